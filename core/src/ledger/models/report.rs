//! What the operator's calls report.

use serde::{Deserialize, Serialize};

use crate::{EventRecord, Payment, PaymentStatus, WebhookRecord};

/// What one run of `reconcile` did.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ReconcileReport {
    /// How many payments and subscriptions it took up.
    pub checked: u64,
    /// The payments that changed.
    pub changes: Vec<ReconcileChange>,
    /// The references of the subscriptions that changed.
    pub subscriptions_changed: Vec<String>,
    /// Those that could not be checked. They are tried again later.
    pub failures: Vec<ReconcileFailure>,
    /// Whether it stopped at its limit, so that more may be due.
    pub more: bool,
}

/// A payment that `reconcile` changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ReconcileChange {
    /// Its status before.
    pub previous_status: PaymentStatus,
    /// The payment now.
    pub payment: Payment,
}

/// Something that `reconcile` could not check.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ReconcileFailure {
    /// Its reference.
    pub reference: String,
    /// Its gateway's name.
    pub gateway: String,
    /// The error's code.
    pub code: String,
    /// The error's message.
    pub message: String,
}

/// What one run of `deliver` did. An event counts once for each consumer.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct DeliveryReport {
    /// Events that are done.
    pub delivered: u64,
    /// Events that failed, and will be tried again.
    pub failed: u64,
    /// Events that failed for the last time.
    pub set_aside: u64,
    /// Whether it stopped at its limit, so that more may be due.
    pub more: bool,
}

/// What `prune` removed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PruneReport {
    /// Entries of the audit log.
    pub webhooks: u64,
    /// Events that had been delivered.
    pub events: u64,
}

/// What `migrate` did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct MigrationReport {
    /// The format before; 0 if there was no ledger.
    pub previous_format: i64,
    /// The format now.
    pub format: i64,
}

/// The state of the ledger's database and outbox.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Health {
    /// `sqlite`, `postgres` or `mysql`.
    pub store: String,
    /// The database's address, without credentials.
    pub location: String,
    /// The stored format; 0 if there is no ledger yet.
    pub format: i64,
    /// The format that this version writes.
    pub latest_format: i64,
    /// Whether new entries of the audit log are encrypted.
    pub encrypted: bool,
    /// Deliveries that are due. Each count stops at 10,000.
    pub events_waiting: i64,
    /// Deliveries that wait for `replay`.
    pub events_set_aside: i64,
    /// Payments that a person has to look at.
    pub payments_to_review: i64,
    /// Payments that `reconcile` should have checked over an hour ago.
    pub payments_overdue: i64,
}

/// Everything that happened to a reference.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Timeline {
    /// The attempts, oldest first.
    pub attempts: Vec<Payment>,
    /// The webhooks and events, oldest first.
    pub entries: Vec<TimelineEntry>,
}

/// A webhook that came, or an event that was raised.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TimelineEntry {
    /// When it happened.
    pub at: i64,
    /// One line about it.
    pub summary: String,
    /// The webhook, without its body.
    pub webhook: Option<WebhookRecord>,
    /// The event.
    pub event: Option<EventRecord>,
}
