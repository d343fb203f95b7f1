//! What the application asks of the ledger.

use serde::{Deserialize, Serialize};

use crate::{CaptureMethod, Customer, Item, Metadata, Options};

/// A payment to start.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(extend("required" = ["reference", "amount"])))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StartPayment {
    /// The application's own reference, such as an order number: at most 255 bytes.
    pub reference: String,
    /// The amount, in minor units.
    pub amount: i64,
    /// The ISO 4217 code. The default is `default_currency`.
    pub currency: Option<String>,
    /// The buyer.
    pub customer: Option<Customer>,
    /// What is being paid for.
    pub description: Option<String>,
    /// The lines of the order. The provider is charged one line, for `amount`.
    pub items: Vec<Item>,
    /// The application's own data.
    pub metadata: Metadata,
    /// Where the buyer goes after paying.
    pub success_url: Option<String>,
    /// Where the buyer goes after a failure.
    pub failure_url: Option<String>,
    /// Where the provider sends the buyer, in place of the route under `public_url`.
    pub return_url: Option<String>,
    /// Where the provider sends a buyer who gives up. The default is the return URL.
    pub cancel_url: Option<String>,
    /// Where the provider sends this payment's webhooks, in place of the route under `public_url`.
    pub webhook_url: Option<String>,
    /// `manual` only authorises, until `capture` is called.
    pub capture_method: Option<CaptureMethod>,
    /// A saved method to charge, in place of the hosted checkout.
    pub payment_method_id: Option<String>,
    /// Asks the provider to save the buyer's method for later charges.
    pub save_payment_method: bool,
    /// Asks for a token for the provider's script, in place of the hosted checkout.
    pub client_token: bool,
    /// Options of one provider, such as a fiscal receipt.
    pub options: Options,
}

impl StartPayment {
    /// A payment of `amount` minor units for `reference`.
    pub fn new(reference: impl Into<String>, amount: i64) -> Self {
        Self { reference: reference.into(), amount, ..Self::default() }
    }
}

setters!(StartPayment {
    currency: String,
    customer: Customer,
    description: String,
    success_url: String,
    failure_url: String,
    return_url: String,
    cancel_url: String,
    webhook_url: String,
    capture_method: CaptureMethod,
    payment_method_id: String,
});

/// A payment that was made without `start`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(extend("required" = ["reference", "payment_id", "amount"])))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RegisterPayment {
    /// The application's own reference.
    pub reference: String,
    /// The provider's id.
    pub payment_id: String,
    /// The amount to expect, in minor units.
    pub amount: i64,
    /// The ISO 4217 code. The default is `default_currency`.
    pub currency: Option<String>,
    /// The buyer.
    pub customer: Option<Customer>,
    /// What is being paid for.
    pub description: Option<String>,
    /// The application's own data.
    pub metadata: Metadata,
    /// `manual` if an authorisation is to wait for `capture`.
    pub capture_method: Option<CaptureMethod>,
}

impl RegisterPayment {
    /// The provider's payment `payment_id`, of `amount` minor units for `reference`.
    pub fn new(reference: impl Into<String>, payment_id: impl Into<String>, amount: i64) -> Self {
        Self { reference: reference.into(), payment_id: payment_id.into(), amount, ..Self::default() }
    }
}

setters!(RegisterPayment { currency: String, customer: Customer, description: String, capture_method: CaptureMethod });

/// How to capture an authorised payment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CapturePayment {
    /// The part to capture, in minor units. The default is all of it.
    pub amount: Option<i64>,
    /// Options of one provider, such as a fiscal receipt.
    pub options: Options,
}

setters!(CapturePayment { amount: i64 });

/// A refund to make.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RefundPayment {
    /// The amount, in minor units. The default is all that is left.
    pub amount: Option<i64>,
    /// Why it is refunded.
    pub reason: Option<String>,
    /// Identifies the refund within its reference: a repeat gives the first one back.
    pub idempotency_key: Option<String>,
    /// Options of one provider, such as a fiscal receipt.
    pub options: Options,
}

setters!(RefundPayment { amount: i64, reason: String, idempotency_key: String });

/// A subscription to start.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "schema", schemars(extend("required" = ["reference", "plan"])))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StartSubscription {
    /// The application's own reference. No payment from `start` may have the same.
    pub reference: String,
    /// The provider's id of the plan or price.
    pub plan: String,
    /// The subscriber.
    pub customer: Option<Customer>,
    /// A saved method to charge, in place of the hosted checkout.
    pub payment_method_id: Option<String>,
    /// The application's own data.
    pub metadata: Metadata,
    /// Where the buyer goes after subscribing.
    pub success_url: Option<String>,
    /// Where the buyer goes otherwise.
    pub failure_url: Option<String>,
    /// Where the provider sends the buyer, in place of the route under `public_url`.
    pub return_url: Option<String>,
    /// Where the provider sends a buyer who gives up. The default is the return URL.
    pub cancel_url: Option<String>,
    /// Options of one provider.
    pub options: Options,
}

impl StartSubscription {
    /// A subscription to `plan` for `reference`.
    pub fn new(reference: impl Into<String>, plan: impl Into<String>) -> Self {
        Self { reference: reference.into(), plan: plan.into(), ..Self::default() }
    }
}

setters!(StartSubscription {
    customer: Customer,
    payment_method_id: String,
    success_url: String,
    failure_url: String,
    return_url: String,
    cancel_url: String,
});
