//! Subscriptions and saved payment methods, as the ledger keeps them.

use serde::{Deserialize, Serialize};

use crate::{Customer, Metadata, NextAction, SubscriptionStatus};

/// A subscription in the ledger. Each paid invoice is a payment with the same reference.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SubscriptionRecord {
    /// The application's own reference.
    pub reference: String,
    /// The gateway's name.
    pub gateway: String,
    /// The provider's id, once it is known.
    pub subscription_id: Option<String>,
    /// The provider's id of the plan or price.
    pub plan: Option<String>,
    /// Where it stands.
    pub status: SubscriptionStatus,
    /// The end of the latest period that was paid for. It only grows.
    pub paid_until: Option<i64>,
    /// Whether it ends with the current period.
    pub cancel_at_period_end: bool,
    /// What the buyer does next, until it has started.
    pub next_action: Option<NextAction>,
    /// The subscriber.
    pub customer: Option<Customer>,
    /// The application's own data.
    pub metadata: Metadata,
    /// The unguessable token in its return address.
    pub token: String,
    /// Where the buyer goes after subscribing.
    pub success_url: Option<String>,
    /// Where the buyer goes otherwise.
    pub failure_url: Option<String>,
    /// False for a test subscription, where that is known.
    pub livemode: Option<bool>,
    /// When it was stored.
    pub created_at: i64,
    /// When it last changed.
    pub updated_at: i64,
}

/// A customer's saved way to pay.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SavedMethod {
    /// The provider's id, to give to `start`.
    pub payment_method_id: String,
    /// The gateway's name.
    pub gateway: String,
    /// The provider's id of the customer.
    pub customer_id: Option<String>,
    /// Its kind, such as `card`.
    pub method_type: Option<String>,
    /// A card's brand.
    pub brand: Option<String>,
    /// A card's last four digits.
    pub last4: Option<String>,
    /// A card's month of expiry.
    pub exp_month: Option<i64>,
    /// A card's year of expiry.
    pub exp_year: Option<i64>,
    /// Whether it can still be charged.
    pub active: bool,
    /// When it last changed.
    pub updated_at: i64,
}
