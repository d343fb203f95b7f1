//! Recurring payments that the provider collects.

use serde::{Deserialize, Serialize};

use super::{Customer, Metadata, NextAction, Options};

text_enum! {
    /// Where a subscription stands.
    #[derive(Default)]
    pub enum SubscriptionStatus {
        /// The first payment has not been made.
        #[default]
        Incomplete = "incomplete",
        /// The first payment was not made in time.
        IncompleteExpired = "incomplete_expired",
        /// It is in its free trial.
        Trialing = "trialing",
        /// It is paid up.
        Active = "active",
        /// A renewal failed, and the provider is trying again.
        PastDue = "past_due",
        /// The provider has given up on a renewal.
        Unpaid = "unpaid",
        /// Collection is suspended.
        Paused = "paused",
        /// It has ended.
        Canceled = "canceled",
    }
}

/// A subscription, as its provider sees it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Subscription {
    /// The provider's id. Until the buyer has finished a hosted checkout, it may be the checkout's.
    pub id: String,
    /// Where it stands.
    pub status: SubscriptionStatus,
    /// The provider's own word for that.
    pub provider_status: Option<String>,
    /// The provider's other ids of it, such as a checkout's.
    #[serde(default)]
    pub related_ids: Vec<String>,
    /// The provider's id of the plan or price.
    pub plan: Option<String>,
    /// The provider's id of the customer.
    pub customer_id: Option<String>,
    /// The application's own reference.
    pub reference: Option<String>,
    /// The token that was sent with the request.
    pub attempt_token: Option<String>,
    /// The end of the current period, in Unix seconds.
    pub current_period_end: Option<i64>,
    /// Whether it ends with the current period.
    #[serde(default)]
    pub cancel_at_period_end: bool,
    /// What the buyer must do.
    pub next_action: Option<NextAction>,
    /// The application's own data.
    #[serde(default)]
    pub metadata: Metadata,
    /// Whether real money moves.
    pub livemode: Option<bool>,
    /// When it was created, in Unix seconds.
    pub created_at: Option<i64>,
}

impl Subscription {
    /// A subscription of which only the id and the status are known.
    pub fn new(id: impl Into<String>, status: SubscriptionStatus) -> Self {
        Self { id: id.into(), status, ..Self::default() }
    }
}

/// A subscription to create.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SubscriptionRequest {
    /// The provider's id of the plan or price.
    pub plan: String,
    /// The application's own reference.
    pub reference: Option<String>,
    /// A random token that the provider gives back with events, where it can.
    pub attempt_token: Option<String>,
    /// The buyer.
    pub customer: Option<Customer>,
    /// The provider's id of the customer. The default is `customer.id`.
    pub customer_id: Option<String>,
    /// A saved method to charge, in place of the hosted checkout.
    pub payment_method_id: Option<String>,
    /// Where the provider sends the buyer afterwards.
    pub return_url: Option<String>,
    /// Where the provider sends a buyer who gives up. The default is `return_url`.
    pub cancel_url: Option<String>,
    /// The application's own data.
    #[serde(default)]
    pub metadata: Metadata,
    /// Makes a repeat of this request safe. The default is a new random key.
    pub idempotency_key: Option<String>,
    /// Options of one provider.
    #[serde(default)]
    pub options: Options,
}

impl SubscriptionRequest {
    /// A subscription to `plan`.
    pub fn new(plan: impl Into<String>) -> Self {
        Self { plan: plan.into(), ..Self::default() }
    }
}

setters!(SubscriptionRequest {
    reference: String,
    attempt_token: String,
    customer: Customer,
    customer_id: String,
    payment_method_id: String,
    return_url: String,
    cancel_url: String,
    idempotency_key: String,
});
