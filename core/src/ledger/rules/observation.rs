//! A verified statement by a provider. A webhook, a buyer's return, a poll and an API reply all become one.

use serde::{Deserialize, Serialize};

use super::RefundReport;
use crate::{Currency, Money, NextAction, PaymentStatus, SubscriptionStatus};

/// How an observation reached the ledger, which decides what its time is worth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// Its time is the provider's, if there is one.
    #[default]
    Webhook,
    /// The answer to a create, which is older than anything else.
    Creation,
    /// The answer to any other call: the present state, as of when we asked.
    Answer,
}

/// It is stored while it matches nothing, so its fields are part of the ledger's format.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Observation {
    pub(crate) source: Source,
    /// The provider's ids of the payment, the main one first.
    pub(crate) ids: Vec<String>,
    /// Which of the payment's transactions it is about, where the provider can take one payment several times.
    pub(crate) transaction_id: Option<String>,
    pub(crate) attempt_token: Option<String>,
    pub(crate) reference: Option<String>,
    pub(crate) livemode: Option<bool>,
    pub(crate) time: Option<i64>,
    pub(crate) status: Option<PaymentStatus>,
    /// The buyer has agreed, and nothing is held or taken until the server confirms.
    pub(crate) approved: bool,
    /// What was authorised or taken. Absent where the provider does not say, or may have added a fee.
    pub(crate) amount: Option<i64>,
    pub(crate) amount_unreadable: bool,
    pub(crate) currency: Option<Currency>,
    pub(crate) failure_reason: Option<String>,
    /// The driver's reason for a person to look.
    pub(crate) review: Option<String>,
    pub(crate) next_action: Option<NextAction>,
    pub(crate) expires_at: Option<i64>,
    pub(crate) refunds: Vec<RefundReport>,
    pub(crate) refunded_total: Option<i64>,
    pub(crate) dispute: Option<DisputeReport>,
    pub(crate) subscription: Option<SubscriptionReport>,
    pub(crate) method: Option<MethodReport>,
    /// The row of the audit log that it came from.
    pub(crate) webhook: Option<i64>,
}

impl Observation {
    /// An answer that only gives a status, or the ledger's own conclusion.
    pub(crate) fn of_status(status: PaymentStatus, time: i64) -> Self {
        Self { source: Source::Answer, status: Some(status), time: Some(time), ..Self::default() }
    }

    pub(crate) fn differs_from(&self, expected: Money) -> bool {
        self.amount_unreadable
            || self.amount.is_some_and(|amount| amount != expected.amount)
            || self.currency.is_some_and(|currency| currency != expected.currency)
    }

    /// Every id that could lead to what it is about.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &String> {
        self.subscription.iter().filter_map(|report| report.subscription_id.as_ref()).chain(&self.ids)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DisputeReport {
    /// Empty where the provider gives none.
    pub(crate) dispute_id: String,
    pub(crate) closed: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SubscriptionReport {
    pub(crate) subscription_id: Option<String>,
    pub(crate) status: Option<SubscriptionStatus>,
    pub(crate) cancel_at_period_end: Option<bool>,
    pub(crate) plan: Option<String>,
    pub(crate) customer_id: Option<String>,
    /// The start of the invoice's period.
    pub(crate) period_start: Option<i64>,
    /// The end of the invoice's period, or else of the current one.
    pub(crate) period_end: Option<i64>,
    pub(crate) invoice: Option<Invoice>,
}

/// What became of a subscription's charge.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Invoice {
    Paid,
    Renewed,
    Failed,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct MethodReport {
    pub(crate) method_id: String,
    pub(crate) detached: bool,
    pub(crate) customer_id: Option<String>,
    pub(crate) method_type: Option<String>,
    pub(crate) brand: Option<String>,
    pub(crate) last4: Option<String>,
    pub(crate) exp_month: Option<i64>,
    pub(crate) exp_year: Option<i64>,
}
