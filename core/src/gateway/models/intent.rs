//! A payment, as its provider sees it.

use serde::{Deserialize, Serialize};

use super::{Metadata, NextAction, Options, Refund};
use crate::{Currency, Money};

text_enum! {
    /// Where a payment stands at its provider.
    #[derive(Default)]
    pub enum IntentStatus {
        /// The buyer has not chosen how to pay.
        RequiresPaymentMethod = "requires_payment_method",
        /// It waits for `confirm_payment_intent`.
        RequiresConfirmation = "requires_confirmation",
        /// It waits for the buyer: see `next_action`.
        #[default]
        RequiresAction = "requires_action",
        /// The provider is deciding.
        Processing = "processing",
        /// The money is held, or the buyer has agreed, and it waits for a capture.
        RequiresCapture = "requires_capture",
        /// It is paid.
        Succeeded = "succeeded",
        /// The last try failed. At most providers the buyer can try again.
        Failed = "failed",
        /// It was called off.
        Canceled = "canceled",
        /// Its time ran out.
        Expired = "expired",
    }
}

text_enum! {
    /// When the money is taken.
    pub enum CaptureMethod {
        /// As soon as the buyer pays.
        Automatic = "automatic",
        /// It is only held, until it is captured.
        Manual = "manual",
    }
}

text_enum! {
    /// How far a reported amount can be compared with the amount that was asked for.
    #[derive(Default)]
    pub enum AmountQuality {
        /// It can be compared. If it is empty, the provider does not report one.
        #[default]
        Exact = "exact",
        /// The provider may have added a fee.
        MayIncludeFees = "may_include_fees",
        /// The provider sent an amount or currency that cannot be read exactly.
        Unreadable = "unreadable",
    }
}

/// A payment, as its provider sees it. A field that the provider does not report is empty.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PaymentIntent {
    /// The provider's id.
    pub id: String,
    /// Where it stands.
    pub status: IntentStatus,
    /// The provider's own word for that.
    pub provider_status: Option<String>,
    /// Further facts under the provider's own names. Each provider's page lists its own.
    #[serde(default)]
    pub provider_details: Metadata,
    /// The amount asked for, in minor units.
    pub amount: Option<i64>,
    /// The amount held or taken, where the provider reports it apart from `amount`.
    pub amount_received: Option<i64>,
    /// How far the amounts can be compared with the application's.
    #[serde(default)]
    pub amount_quality: AmountQuality,
    /// The currency.
    pub currency: Option<Currency>,
    /// The application's own reference.
    pub reference: Option<String>,
    /// The token that was sent with the request, if the provider gives it back and nobody else can set it.
    pub attempt_token: Option<String>,
    /// The provider's other ids of this payment, such as a checkout's or a capture's.
    #[serde(default)]
    pub related_ids: Vec<String>,
    /// The provider's id of the customer.
    pub customer_id: Option<String>,
    /// The provider's id of the method.
    pub payment_method_id: Option<String>,
    /// The subscription that it pays for.
    pub subscription_id: Option<String>,
    /// The token for the provider's script. Give it to the buyer alone.
    pub client_secret: Option<String>,
    /// What is being paid for.
    pub description: Option<String>,
    /// The application's own data.
    #[serde(default)]
    pub metadata: Metadata,
    /// What the buyer must do.
    pub next_action: Option<NextAction>,
    /// The provider's records of each try or capture, in its own shape.
    #[serde(default)]
    pub charges: Vec<Options>,
    /// When the money is taken.
    pub capture_method: Option<CaptureMethod>,
    /// Whether it was confirmed as it was created.
    pub confirm: Option<bool>,
    /// Whether the buyer was absent.
    pub off_session: Option<bool>,
    /// Where the provider sends its receipt.
    pub receipt_email: Option<String>,
    /// The text on the buyer's statement.
    pub statement_descriptor: Option<String>,
    /// The buyer has agreed, but nothing is held or taken until `confirm_payment_intent`.
    #[serde(default)]
    pub needs_confirmation: bool,
    /// Why the last try failed.
    pub failure_reason: Option<String>,
    /// Why a person should look at it, such as a late or partial payment.
    pub review_reason: Option<String>,
    /// The refunds that the provider listed with it.
    #[serde(default)]
    pub refunds: Vec<Refund>,
    /// The provider's running total of refunds.
    pub refunded_total: Option<i64>,
    /// Whether real money moves.
    pub livemode: Option<bool>,
    /// When it was created, in Unix seconds.
    pub created_at: Option<i64>,
    /// When it can no longer be paid or captured, in Unix seconds.
    pub expires_at: Option<i64>,
}

impl PaymentIntent {
    /// A payment of which only the id and the status are known.
    pub fn new(id: impl Into<String>, status: IntentStatus) -> Self {
        Self { id: id.into(), status, ..Self::default() }
    }

    /// Sets the amount from major units, such as `"25.99"`. One that is absent or not exact is marked unreadable.
    pub fn read_decimal(&mut self, amount: Option<&str>, currency: Option<&str>) {
        self.currency = currency.and_then(Currency::new);
        let money = amount.zip(self.currency).and_then(|(text, currency)| Money::from_decimal(text, currency).ok());
        self.amount = money.map(|money| money.amount);
        if self.amount.is_none() {
            self.amount_quality = AmountQuality::Unreadable;
        }
    }
}

/// `client_secret` is left out, and so is what describes the buyer.
impl std::fmt::Debug for PaymentIntent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PaymentIntent")
            .field("id", &self.id)
            .field("status", &self.status)
            .field("amount", &self.amount)
            .field("amount_received", &self.amount_received)
            .field("currency", &self.currency)
            .field("reference", &self.reference)
            .field("next_action", &self.next_action)
            .field("failure_reason", &self.failure_reason)
            .field("refunded_total", &self.refunded_total)
            .finish_non_exhaustive()
    }
}
