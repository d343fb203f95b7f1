//! The provider-neutral arguments and results of the simulator's controls.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::kit::Form;
use crate::webhook::Webhook;

/// How to start a [`Simulator`](crate::Simulator).
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "SimulatorOptions")]
#[non_exhaustive]
pub struct Options {
    /// The control API's port; each provider takes a fixed one of the ports that follow. By default all are free ports.
    pub port: Option<u16>,
    /// The providers to start. By default, all.
    pub providers: Vec<String>,
}

impl Options {
    /// Sets `port`.
    #[must_use]
    pub fn port(self, port: u16) -> Self {
        Self { port: Some(port), ..self }
    }

    /// Sets `providers`.
    #[must_use]
    pub fn providers(self, providers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { providers: providers.into_iter().map(Into::into).collect(), ..self }
    }
}

/// Something that happens at the provider without the merchant's API call.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Action {
    /// The buyer pays or approves; or a payment left pending goes through.
    Pay,
    /// As `pay`, but the provider takes and reports another sum.
    PayAmount {
        /// In ISO 4217 minor units.
        amount: i64,
        /// Another currency, where the provider reports one.
        #[serde(default)]
        currency: Option<String>,
    },
    /// The buyer's bank refuses; or a payment left pending fails.
    Decline {
        /// The provider's own code for the cause.
        #[serde(default)]
        reason: Option<String>,
    },
    /// The buyer submits, and the outcome stays open until `pay` or `decline`.
    LeavePending,
    /// The buyer gives up, or ends a subscription.
    Cancel,
    /// An unpaid payment or an uncaptured hold lapses.
    Expire,
    /// The buyer disputes a paid payment.
    Dispute,
    /// The dispute ends.
    CloseDispute {
        /// Whether the merchant keeps the money.
        won: bool,
    },
    /// The provider takes a paid payment back.
    Reverse,
    /// The merchant refunds in the provider's dashboard.
    Refund {
        /// In ISO 4217 minor units. By default, all that is left.
        #[serde(default)]
        amount: Option<i64>,
    },
    /// A pending refund goes through. Takes the refund's id, or the payment's for its newest refund.
    SettleRefund,
    /// A refund fails. Takes the refund's id, or the payment's for its newest refund.
    FailRefund,
    /// A subscription's next period is charged.
    Renew,
    /// The charge for a subscription's next period is declined.
    FailRenewal,
}

impl Action {
    /// The action's `type` in JSON.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Pay => "pay",
            Self::PayAmount { .. } => "pay_amount",
            Self::Decline { .. } => "decline",
            Self::LeavePending => "leave_pending",
            Self::Cancel => "cancel",
            Self::Expire => "expire",
            Self::Dispute => "dispute",
            Self::CloseDispute { .. } => "close_dispute",
            Self::Reverse => "reverse",
            Self::Refund { .. } => "refund",
            Self::SettleRefund => "settle_refund",
            Self::FailRefund => "fail_refund",
            Self::Renew => "renew",
            Self::FailRenewal => "fail_renewal",
        }
    }
}

/// What an [`Action`] led to.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ActionOutcome")]
#[non_exhaustive]
pub struct Outcome {
    /// The signed webhooks, in the order that the provider sends them.
    pub webhooks: Vec<Webhook>,
    /// Where the buyer's browser goes next. Empty when it stays at the provider.
    pub buyer_return: Option<BuyerReturn>,
}

/// The request with which the buyer's browser comes back to the merchant.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BuyerReturn {
    /// The whole URL, with the provider's fields in its query for a GET.
    pub url: String,
    /// `GET` or `POST`.
    pub method: String,
    /// The form of a POST; empty for a GET.
    pub fields: Vec<(String, String)>,
}

impl BuyerReturn {
    /// A GET of `url` with `fields` added to its query.
    pub(crate) fn get(url: &str, fields: &Form) -> Self {
        Self { url: fields.append_to(url), method: "GET".into(), fields: Vec::new() }
    }

    /// A form POST to `url`.
    pub(crate) fn post(url: &str, fields: Form) -> Self {
        Self { url: url.into(), method: "POST".into(), fields: fields.0 }
    }

    /// The request as an application would hand it to Tillway.
    pub fn to_input(&self, provider_id: &str) -> tillway::WebhookInput {
        let input = tillway::WebhookInput::new(self.body());
        let input = input.provider_id(provider_id).method(&self.method).query_string(self.query_string());
        if self.fields.is_empty() { input } else { input.header("Content-Type", crate::kit::FORM) }
    }

    /// The URL's query, without its `?`.
    fn query_string(&self) -> &str {
        let address = self.url.split('#').next().unwrap_or_default();
        address.split_once('?').map_or("", |(_, query)| query)
    }

    /// The form-encoded body; empty for a GET.
    fn body(&self) -> String {
        Form(self.fields.clone()).encode()
    }
}

/// What charging a test payment method does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TestMethod {
    /// It is charged at once.
    #[default]
    Succeeds,
    /// It is declined.
    Declines,
    /// The buyer must confirm the charge.
    RequiresAction,
    /// The charge stays pending until `pay` or `decline`.
    StaysPending,
}

/// The event that [`sample_event`](crate::sample_event) signs.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "SampleEvent")]
#[non_exhaustive]
pub struct Sample {
    /// Tillway's name for it, such as `payment.succeeded`.
    pub event_type: String,
    /// The merchant's order reference.
    pub reference: String,
    /// In ISO 4217 minor units.
    pub amount: i64,
    /// By default, the provider's usual currency.
    pub currency: Option<String>,
    /// The provider's id of the payment. By default, a new one.
    pub payment_id: Option<String>,
}

impl Default for Sample {
    fn default() -> Self {
        Self {
            event_type: "payment.succeeded".into(),
            reference: "ORD-1".into(),
            amount: 1000,
            currency: None,
            payment_id: None,
        }
    }
}

impl Sample {
    /// An event of this type, such as `payment.failed`, about the default order.
    pub fn new(event_type: impl Into<String>) -> Self {
        Self { event_type: event_type.into(), ..Self::default() }
    }

    pub(crate) fn currency_or(&self, usual: &str) -> String {
        self.currency.as_deref().unwrap_or(usual).to_ascii_uppercase()
    }

    /// Finds this event's row in a provider's table, or names the events that the table has.
    pub(crate) fn pick<T: Copy>(&self, table: &[(&str, T)]) -> crate::Result<T> {
        table.iter().find(|(name, _)| *name == self.event_type).map(|(_, row)| *row).ok_or_else(|| {
            let known = table.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            crate::Error::unsupported(format!("no sample of {:?} for this provider; it has {known}", self.event_type))
        })
    }
}

/// One API call as the provider saw it. The `Authorization` header and card numbers are masked, long bodies cut.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Exchange {
    /// Counts this provider's calls from 1, so the newest tells how many there have been.
    pub number: u64,
    /// When it arrived, in Unix milliseconds.
    pub at_ms: i64,
    /// The request's method.
    pub method: String,
    /// The request's path, still encoded.
    pub path: String,
    /// The request's query, without its `?`.
    pub query: String,
    /// The request's headers.
    pub headers: Vec<(String, String)>,
    /// The request's body.
    pub body: String,
    /// The provider's status. Empty when a fault kept the request from taking effect.
    pub status: Option<u16>,
    /// The provider's reply, which a fault may have replaced on the wire.
    pub reply: String,
    /// The fault that struck this call.
    pub fault: Option<crate::FaultKind>,
}

impl Exchange {
    /// The first value of a request header, whatever its case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}
