//! A payment, and its refunds.

use serde::{Deserialize, Serialize};

use crate::{CaptureMethod, Currency, Customer, Item, Metadata, NextAction};

text_enum! {
    /// Where a payment stands in the ledger.
    pub enum PaymentStatus {
        /// Stored, and the provider has not answered yet.
        Pending = "pending",
        /// The buyer has to give a way to pay.
        RequiresPaymentMethod = "requires_payment_method",
        /// The buyer has agreed, and the provider is yet to be told to go ahead.
        RequiresConfirmation = "requires_confirmation",
        /// The buyer has to follow `next_action`.
        RequiresAction = "requires_action",
        /// The provider is waiting for the money.
        Processing = "processing",
        /// Authorised: capture or cancel it.
        RequiresCapture = "requires_capture",
        /// Paid.
        Succeeded = "succeeded",
        /// Declined or rejected. A declined payment may still be paid.
        Failed = "failed",
        /// Called off.
        Canceled = "canceled",
        /// Not paid in time.
        Expired = "expired",
        /// Paid or authorised, but not as asked: approve, reject or refund it.
        Held = "held",
        /// Paid, and refunded in part.
        PartiallyRefunded = "partially_refunded",
        /// Everything that was taken has been given back.
        Refunded = "refunded",
    }
}

impl PaymentStatus {
    /// Whether the payment was accepted, and not all of it has been refunded.
    pub const fn is_paid(self) -> bool {
        matches!(self, Self::Succeeded | Self::PartiallyRefunded)
    }

    /// Whether the payment is still on its way.
    pub const fn is_open(self) -> bool {
        self.awaits_buyer()
            || matches!(self, Self::Pending | Self::RequiresConfirmation | Self::Processing | Self::RequiresCapture)
    }

    /// Whether the payment failed, was canceled or expired.
    pub const fn is_failed(self) -> bool {
        matches!(self, Self::Failed | Self::Canceled | Self::Expired)
    }

    pub(crate) const fn awaits_buyer(self) -> bool {
        matches!(self, Self::RequiresPaymentMethod | Self::RequiresAction)
    }
}

/// One attempt to pay for a reference.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Payment {
    /// The ledger's id of this attempt.
    pub id: String,
    /// The application's own reference, such as an order number.
    pub reference: String,
    /// Which attempt on the reference this is, from 1.
    pub attempt: i64,
    /// The gateway's name.
    pub gateway: String,
    /// The provider's id, once it is known.
    pub payment_id: Option<String>,
    /// Where it stands.
    pub status: PaymentStatus,
    /// The amount asked for, in minor units.
    pub amount: i64,
    /// The currency asked for.
    pub currency: Currency,
    /// The amount that the provider took.
    pub captured_amount: i64,
    /// The currency of the captured and refunded amounts, where it is not the one asked for.
    pub captured_currency: Option<Currency>,
    /// The amount that has been given back.
    pub refunded_amount: i64,
    /// The refunds, those made elsewhere included.
    pub refunds: Vec<PaymentRefund>,
    /// Why it failed.
    pub failure_reason: Option<String>,
    /// What the buyer does next, while there is something to do.
    pub next_action: Option<NextAction>,
    /// Whether an authorisation waits for `capture`.
    pub capture_method: CaptureMethod,
    /// Whether a person has to look at it.
    pub needs_review: bool,
    /// The latest reason for a review, such as `amount_mismatch`.
    pub review_reason: Option<String>,
    /// Whether a dispute is open.
    pub disputed: bool,
    /// Whether a later `start` replaced this attempt.
    pub superseded: bool,
    /// False for a test payment, where that is known.
    pub livemode: Option<bool>,
    /// The unguessable token in the addresses of the buyer's pages.
    pub token: String,
    /// The page that takes the buyer through any `next_action`, if `public_url` was set when it was stored.
    pub pay_url: Option<String>,
    /// The page that shows the buyer how it stands, likewise.
    pub status_url: Option<String>,
    /// The buyer.
    pub customer: Option<Customer>,
    /// What is being paid for.
    pub description: Option<String>,
    /// The lines of the order.
    pub items: Vec<Item>,
    /// The application's own data.
    pub metadata: Metadata,
    /// Where the buyer goes after paying.
    pub success_url: Option<String>,
    /// Where the buyer goes after a failure.
    pub failure_url: Option<String>,
    /// The buyer's note of how a manual payment was made.
    pub proof: Option<String>,
    /// The saved method that was charged, or that this payment saved.
    pub payment_method_id: Option<String>,
    /// The provider's id of the subscription, if this is one of its invoices.
    pub subscription_id: Option<String>,
    /// When it can no longer be paid, where that is known.
    pub expires_at: Option<i64>,
    /// When the ledger accepted it as paid.
    pub paid_at: Option<i64>,
    /// When it was stored.
    pub created_at: i64,
    /// When it last changed.
    pub updated_at: i64,
}

impl Payment {
    /// Whether the payment was accepted, and not all of it has been refunded.
    pub const fn is_paid(&self) -> bool {
        self.status.is_paid()
    }

    /// Whether the payment is still on its way.
    pub const fn is_open(&self) -> bool {
        self.status.is_open()
    }

    /// Whether the payment failed, was canceled or expired.
    pub const fn is_failed(&self) -> bool {
        self.status.is_failed()
    }
}

text_enum! {
    /// Where a refund stands in the ledger.
    pub enum PaymentRefundStatus {
        /// Stored, and the provider's answer is not known.
        Unknown = "unknown",
        /// Accepted, and the money has not moved yet.
        Pending = "pending",
        /// Given back.
        Succeeded = "succeeded",
        /// Not given back.
        Failed = "failed",
    }
}

impl PaymentRefundStatus {
    /// Whether the refund is neither done nor failed.
    pub const fn is_open(self) -> bool {
        matches!(self, Self::Unknown | Self::Pending)
    }
}

/// A refund of a payment in the ledger.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PaymentRefund {
    /// The ledger's id.
    pub id: String,
    /// The provider's id, where it gives one.
    pub refund_id: Option<String>,
    /// Where it stands.
    pub status: PaymentRefundStatus,
    /// The amount, in minor units.
    pub amount: i64,
    /// The reason that the application gave.
    pub reason: Option<String>,
    /// The key that the application gave.
    pub idempotency_key: Option<String>,
    /// Where the buyer claims the money, at providers that pay a refund so. Show it to the buyer only.
    pub claim_url: Option<String>,
    /// Why it failed.
    pub failure_reason: Option<String>,
    /// When it was asked for, or first reported.
    pub created_at: i64,
}

/// A page of payments, newest first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PaymentPage {
    /// The payments.
    pub items: Vec<Payment>,
    /// The filter's `cursor` for the next page, if there is one.
    pub next_cursor: Option<String>,
}
