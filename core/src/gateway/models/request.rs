//! What is asked of a provider about a payment.

use serde::{Deserialize, Serialize};

use super::{CaptureMethod, Customer, IntentStatus, Metadata, Options, PaymentIntent};
use crate::Currency;

/// A payment to create.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PaymentRequest {
    /// The amount, in minor units.
    pub amount: i64,
    /// The ISO 4217 code. The default is `default_currency`.
    pub currency: Option<String>,
    /// The application's own reference, such as an order number. It is never altered: one that cannot travel is refused.
    pub reference: Option<String>,
    /// A random token that the provider gives back with events, where it can.
    pub attempt_token: Option<String>,
    /// What is being paid for.
    pub description: Option<String>,
    /// The lines of the order. The provider is charged one line, for `amount`.
    #[serde(default)]
    pub items: Vec<Item>,
    /// The buyer.
    pub customer: Option<Customer>,
    /// The provider's id of the customer. The default is `customer.id`.
    pub customer_id: Option<String>,
    /// The provider's id of the method to use.
    pub payment_method_id: Option<String>,
    /// Asks the provider to save the buyer's method for later charges.
    #[serde(default)]
    pub save_payment_method: bool,
    /// Asks for a token for the provider's script, in place of a redirect.
    #[serde(default)]
    pub client_token: bool,
    /// `manual` only authorises.
    pub capture_method: Option<CaptureMethod>,
    /// Confirms the payment as it is created.
    #[serde(default)]
    pub confirm: bool,
    /// Says that the buyer is absent.
    #[serde(default)]
    pub off_session: bool,
    /// Where the provider sends its receipt.
    pub receipt_email: Option<String>,
    /// The text on the buyer's statement.
    pub statement_descriptor: Option<String>,
    /// Where the provider sends the buyer afterwards.
    pub return_url: Option<String>,
    /// Where the provider sends a buyer who gives up. The default is `return_url`.
    pub cancel_url: Option<String>,
    /// Where the provider sends this payment's webhooks, if it takes an address with each payment.
    pub webhook_url: Option<String>,
    /// The application's own data.
    #[serde(default)]
    pub metadata: Metadata,
    /// Makes a repeat of this request safe, where the provider has such keys. The default is a new random key.
    pub idempotency_key: Option<String>,
    /// Options of one provider, such as a fiscal receipt.
    #[serde(default)]
    pub options: Options,
}

impl PaymentRequest {
    /// A payment of `amount` minor units.
    pub fn new(amount: i64) -> Self {
        Self { amount, ..Self::default() }
    }
}

setters!(PaymentRequest {
    currency: String,
    reference: String,
    attempt_token: String,
    description: String,
    customer: Customer,
    customer_id: String,
    payment_method_id: String,
    capture_method: CaptureMethod,
    receipt_email: String,
    statement_descriptor: String,
    return_url: String,
    cancel_url: String,
    webhook_url: String,
    idempotency_key: String,
});

/// A line of an order.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Item {
    /// What it is.
    pub name: String,
    /// How many. The default is one.
    pub quantity: Option<u32>,
    /// The price of one, in minor units.
    pub amount: Option<i64>,
}

impl Item {
    /// One of `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

setters!(Item { quantity: u32, amount: i64 });

/// Names a payment. The id is enough for most providers; a few need its amount or its reference as well.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PaymentRef {
    /// The provider's id. Empty to find a payment whose id never arrived.
    #[serde(default)]
    pub id: String,
    /// The amount that the payment was created with.
    pub amount: Option<i64>,
    /// Its currency.
    pub currency: Option<Currency>,
    /// Its reference.
    pub reference: Option<String>,
    /// Its attempt token.
    pub attempt_token: Option<String>,
    /// When it was created, in Unix seconds.
    pub created_at: Option<i64>,
}

setters!(PaymentRef { amount: i64, currency: Currency, reference: String, attempt_token: String, created_at: i64 });

impl PaymentRef {
    /// For a driver whose provider answers an action with no object: the payment as it is known, in its new status.
    pub(crate) fn with_status(&self, status: IntentStatus) -> PaymentIntent {
        PaymentIntent { amount: self.amount, currency: self.currency, ..PaymentIntent::new(&self.id, status) }
    }
}

impl From<&str> for PaymentRef {
    fn from(id: &str) -> Self {
        Self { id: id.to_owned(), ..Self::default() }
    }
}

impl From<&String> for PaymentRef {
    fn from(id: &String) -> Self {
        id.as_str().into()
    }
}

impl From<&Self> for PaymentRef {
    fn from(payment: &Self) -> Self {
        payment.clone()
    }
}

impl From<&PaymentIntent> for PaymentRef {
    fn from(intent: &PaymentIntent) -> Self {
        Self {
            id: intent.id.clone(),
            amount: intent.amount,
            currency: intent.currency,
            reference: intent.reference.clone(),
            attempt_token: intent.attempt_token.clone(),
            created_at: intent.created_at,
        }
    }
}

/// How to confirm, capture or cancel a payment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PaymentAction {
    /// To capture a part: how much, in minor units.
    pub amount: Option<i64>,
    /// The currency of `amount`. The default is the payment's.
    pub currency: Option<String>,
    /// To confirm: the method to use.
    pub payment_method_id: Option<String>,
    /// To confirm: where the provider sends the buyer afterwards.
    pub return_url: Option<String>,
    /// To cancel: why.
    pub reason: Option<String>,
    /// Makes a repeat of this request safe, where the provider has such keys. The default is a new random key.
    pub idempotency_key: Option<String>,
    /// Options of one provider.
    pub options: Options,
}

setters!(PaymentAction {
    amount: i64,
    currency: String,
    payment_method_id: String,
    return_url: String,
    reason: String,
    idempotency_key: String,
});

/// A refund to make.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RefundRequest {
    /// How much, in minor units. The default is all that is left.
    pub amount: Option<i64>,
    /// The currency of `amount`. The default is the payment's.
    pub currency: Option<String>,
    /// Why.
    pub reason: Option<String>,
    /// The application's own data.
    pub metadata: Metadata,
    /// Makes a repeat of this request safe, where the provider has such keys. The default is a new random key.
    pub idempotency_key: Option<String>,
    /// Options of one provider, such as a fiscal receipt.
    pub options: Options,
}

setters!(RefundRequest { amount: i64, currency: String, reason: String, idempotency_key: String });
