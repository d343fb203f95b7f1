//! The answers to a provider's and a buyer's requests, and the audit log.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Payment, SubscriptionRecord};

text_enum! {
    /// What became of a webhook.
    pub enum ReplyOutcome {
        /// Recorded against a payment, subscription or saved method.
        Applied = "applied",
        /// Recorded before.
        Duplicate = "duplicate",
        /// An event that the ledger has no use for.
        Ignored = "ignored",
        /// Kept until its id is known.
        Unmatched = "unmatched",
        /// Verification failed.
        Rejected = "rejected",
        /// Older than `max_event_age_seconds`.
        Stale = "stale",
        /// No enabled gateway has that name.
        UnknownGateway = "unknown_gateway",
        /// Over the body limit.
        TooLarge = "too_large",
        /// Verification failed, from an address that keeps failing.
        Throttled = "throttled",
        /// Recorded, but a listener raised.
        ListenerFailed = "listener_failed",
        /// The provider's API or the database could not be reached.
        Retry = "retry",
    }
}

/// The HTTP response to send to the provider.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Reply {
    /// The HTTP status.
    pub status: u16,
    /// The HTTP headers.
    pub headers: BTreeMap<String, String>,
    /// The body, which some providers need exactly.
    pub body: String,
    /// What became of the webhook.
    pub outcome: ReplyOutcome,
    /// Why it was not applied.
    pub reason_code: Option<String>,
    /// The reference of the payment or subscription that it matched.
    pub reference: Option<String>,
    /// The id that runs through the logs and the audit record.
    pub correlation_id: String,
}

/// What a buyer came back from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ReturnResult {
    /// The payment, unless it was a subscription.
    pub payment: Option<Payment>,
    /// The subscription, unless it was a payment.
    pub subscription: Option<SubscriptionRecord>,
    /// False if the provider could not be asked, so that the status is the stored one.
    pub confirmed: bool,
    /// False if the request named the payment only by an id that a stranger could guess. Then show nothing of it.
    pub authentic: bool,
}

/// An entry of the audit log.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WebhookRecord {
    /// The entry's id.
    pub id: String,
    /// The gateway's name.
    pub gateway: String,
    /// What became of it.
    pub outcome: ReplyOutcome,
    /// Why it was not applied.
    pub reason_code: Option<String>,
    /// The normalised type.
    pub event_type: Option<String>,
    /// The provider's own type.
    pub provider_event_type: Option<String>,
    /// The provider's id of the event.
    pub event_id: Option<String>,
    /// The provider's id of the payment.
    pub payment_id: Option<String>,
    /// The provider's id of the subscription.
    pub subscription_id: Option<String>,
    /// The reference of the payment or subscription that it is linked to.
    pub reference: Option<String>,
    /// The sender's address.
    pub remote_addr: Option<String>,
    /// The sender's `User-Agent`.
    pub user_agent: Option<String>,
    /// The id that runs through the logs and the reply.
    pub correlation_id: String,
    /// How often it came again.
    pub repeats: i64,
    /// When it came.
    pub received_at: i64,
    /// The headers, with secrets and signatures redacted. Empty in a list.
    pub headers: BTreeMap<String, String>,
    /// The body, or the query if it had none. Absent in a list, and if it is not UTF-8.
    pub body: Option<String>,
    /// The body, if it is not UTF-8.
    pub body_base64: Option<String>,
    /// Whether only the start of the body was kept.
    pub truncated: bool,
}

/// A page of the audit log, newest first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WebhookPage {
    /// The entries.
    pub items: Vec<WebhookRecord>,
    /// The filter's `cursor` for the next page, if there is one.
    pub next_cursor: Option<String>,
}
