//! Which rows to list, and how much a worker's run takes up.

use serde::{Deserialize, Serialize};

use crate::{Consumer, EventType, PaymentStatus, ReplyOutcome};

/// Which payments to list. Every attempt is listed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PaymentFilter {
    /// Only those with this status.
    pub status: Option<PaymentStatus>,
    /// Only those of this gateway.
    pub gateway: Option<String>,
    /// Only those with exactly this reference.
    pub reference: Option<String>,
    /// Only those of the buyer with this address, in either case.
    pub email: Option<String>,
    /// Only those that do, or do not, need a review.
    pub needs_review: Option<bool>,
    /// Only those stored at or after this time.
    pub created_from: Option<i64>,
    /// Only those stored before this time.
    pub created_before: Option<i64>,
    /// The size of the page: 50 by default, and at most 1,000.
    pub limit: Option<u32>,
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
}

setters!(PaymentFilter {
    status: PaymentStatus,
    gateway: String,
    reference: String,
    email: String,
    needs_review: bool,
    created_from: i64,
    created_before: i64,
    limit: u32,
    cursor: String,
});

/// Which events to list.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EventFilter {
    /// Only those of this reference.
    pub reference: Option<String>,
    /// Only those of this type.
    pub event_type: Option<EventType>,
    /// Only those that some consumer has not had yet.
    pub undelivered: bool,
    /// Only those that wait for `replay`.
    pub set_aside: bool,
    /// The size of the page: 50 by default, and at most 1,000.
    pub limit: Option<u32>,
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
}

setters!(EventFilter { reference: String, event_type: EventType, limit: u32, cursor: String });

/// Which entries of the audit log to list.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WebhookFilter {
    /// Only those linked to this reference.
    pub reference: Option<String>,
    /// Only those of this gateway.
    pub gateway: Option<String>,
    /// Only those with this outcome.
    pub outcome: Option<ReplyOutcome>,
    /// The size of the page: 50 by default, and at most 1,000.
    pub limit: Option<u32>,
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
}

setters!(WebhookFilter { reference: String, gateway: String, outcome: ReplyOutcome, limit: u32, cursor: String });

/// How much one run of `reconcile` takes up.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReconcileOptions {
    /// Leaves alone what changed more recently. The default is `reconcile_min_age_seconds`.
    pub min_age_seconds: Option<u32>,
    /// The most payments, and the most subscriptions, to check: 100 by default.
    pub limit: Option<u32>,
    /// Also checks those whose next check is not due yet.
    pub ignore_backoff: bool,
}

setters!(ReconcileOptions { min_age_seconds: u32, limit: u32 });

/// How much one run of `deliver` takes up.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DeliverOptions {
    /// The most references to deliver events of, for each consumer: 1,000 by default.
    pub limit: Option<u32>,
    /// Only the events of this reference.
    pub reference: Option<String>,
    /// Only to this consumer.
    pub consumer: Option<Consumer>,
    /// Also tries the events whose next try is not due yet.
    pub ignore_backoff: bool,
}

setters!(DeliverOptions { limit: u32, reference: String, consumer: Consumer });

/// What `prune` removes. Payments, and the keys that deduplication needs, are always kept.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PruneOptions {
    /// The age past which webhooks and events are removed: 90 days by default.
    pub older_than_days: Option<u32>,
    /// Also removes events that some consumer has not had, as in an application that has no listeners.
    pub undelivered: bool,
}

setters!(PruneOptions { older_than_days: u32 });
