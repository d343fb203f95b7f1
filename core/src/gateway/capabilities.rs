//! What a driver declares about itself, so that callers and the ledger never have to know which one it is.

use serde::{Deserialize, Serialize};

use crate::{Currency, WebhookCapabilities, WebhookEventType};

text_enum! {
    /// Something that a gateway may be able to do.
    pub enum Operation {
        /// Create a payment that the buyer finishes at the provider, or by its instructions.
        CreateCheckout = "create_checkout",
        /// Create a payment.
        CreatePaymentIntent = "create_payment_intent",
        /// Give a token for the provider's script.
        ClientToken = "client_token",
        /// Charge a saved method while the buyer is absent.
        ChargePaymentMethod = "charge_payment_method",
        /// Save the method that the buyer pays with.
        SavePaymentMethod = "save_payment_method",
        /// Read a payment.
        RetrievePaymentIntent = "retrieve_payment_intent",
        /// Find a payment whose id never arrived.
        FindPayment = "find_payment",
        /// Confirm a payment.
        ConfirmPaymentIntent = "confirm_payment_intent",
        /// Hold money, and capture it later.
        CapturePaymentIntent = "capture_payment_intent",
        /// Capture less than is held.
        PartialCapture = "partial_capture",
        /// Cancel a payment, or release a hold.
        CancelPaymentIntent = "cancel_payment_intent",
        /// Refund a payment.
        CreateRefund = "create_refund",
        /// Refund a part of a payment.
        PartialRefund = "partial_refund",
        /// Read a refund.
        RetrieveRefund = "retrieve_refund",
        /// List a payment's refunds.
        ListRefunds = "list_refunds",
        /// Create a customer.
        CreateCustomer = "create_customer",
        /// Read a customer.
        RetrieveCustomer = "retrieve_customer",
        /// Change a customer.
        UpdateCustomer = "update_customer",
        /// Delete a customer.
        DeleteCustomer = "delete_customer",
        /// Create a payment method.
        CreatePaymentMethod = "create_payment_method",
        /// Save a payment method for a customer.
        AttachPaymentMethod = "attach_payment_method",
        /// Remove a saved method.
        DetachPaymentMethod = "detach_payment_method",
        /// List a customer's saved methods.
        ListPaymentMethods = "list_payment_methods",
        /// Create a subscription.
        CreateSubscription = "create_subscription",
        /// Read a subscription.
        RetrieveSubscription = "retrieve_subscription",
        /// Cancel a subscription.
        CancelSubscription = "cancel_subscription",
    }
}

/// What a gateway can do, and how its provider behaves. Each default is the cautious one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Capabilities {
    /// The operations that it offers. Any other raises an unsupported error.
    pub operations: Vec<Operation>,
    /// Each event type, and whether its webhooks can report it.
    pub webhooks: WebhookCapabilities,
    /// The only currencies that it takes. Empty if it leaves that to the provider.
    pub currencies: Vec<Currency>,
    /// The driver rests on second-hand sources.
    pub experimental: bool,
    /// The provider's id of a payment is the application's reference.
    pub reference_is_payment_id: bool,
    /// For how long a create can be repeated with its key without making a second payment. Empty if it cannot.
    pub create_repeatable_seconds: Option<i64>,
    /// The same for a refund.
    pub refund_repeatable_seconds: Option<i64>,
    /// A failed payment can never be paid.
    pub failed_is_final: bool,
    /// For how long a payment can be paid, where the payment does not say.
    pub payment_lifetime_seconds: Option<i64>,
    /// The least time that the provider allows between two polls of one payment.
    pub min_poll_interval_seconds: Option<i64>,
    /// There is no provider: a person approves or rejects each payment.
    pub manual: bool,
    /// Whether the credentials move real money, if that is known.
    pub livemode: Option<bool>,
    /// The HTTP statuses that the provider needs in answer to its webhooks.
    pub reply_codes: ReplyCodes,
}

impl Capabilities {
    /// A gateway with these operations, whose webhooks report these event types.
    pub fn new(operations: &[Operation], events: &[WebhookEventType]) -> Self {
        Self { operations: operations.to_vec(), webhooks: WebhookCapabilities::new(events), ..Self::default() }
    }

    /// Whether it offers `operation`.
    pub fn supports(&self, operation: Operation) -> bool {
        self.operations.contains(&operation)
    }
}

/// The HTTP statuses with which a provider's webhooks are answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReplyCodes {
    /// It is recorded.
    pub accepted: u16,
    /// It failed verification.
    pub rejected: u16,
    /// It should be sent again.
    pub retry: u16,
}

impl Default for ReplyCodes {
    fn default() -> Self {
        Self { accepted: 200, rejected: 401, retry: 503 }
    }
}
