//! What is known of a payment's refunds, however many ways they are reported.
//!
//! Three kinds of fact are kept apart: what we asked for, what the provider reported under an id, and its running
//! totals. They are joined only when read, so a guess about which is which is never stored.

mod tally;

use serde::{Deserialize, Serialize};

pub(crate) use self::tally::Tally;
use crate::PaymentRefundStatus as Status;

/// What the provider says about one refund.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct RefundReport {
    pub(crate) refund_id: Option<String>,
    pub(crate) amount: Option<i64>,
    pub(crate) status: Status,
    pub(crate) claim_url: Option<String>,
    pub(crate) failure_reason: Option<String>,
}

impl RefundReport {
    pub(crate) const fn of_status(status: Status) -> Self {
        Self { refund_id: None, amount: None, status, claim_url: None, failure_reason: None }
    }
}

/// A refund that the application asked for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Asked {
    /// Our id, and the key that the provider is given.
    pub(crate) id: String,
    pub(crate) idempotency_key: Option<String>,
    pub(crate) amount: i64,
    pub(crate) reason: Option<String>,
    /// Kept until the provider answers, since a repeat must be the same request.
    pub(crate) options: Option<serde_json::Map<String, serde_json::Value>>,
    pub(crate) created_at: i64,
    /// Until when a caller is taken to be still waiting for the provider.
    pub(crate) sending_until: i64,
    pub(crate) status: Status,
    /// What a person found out. It holds only while the provider has said nothing.
    pub(crate) resolved: Option<Status>,
    pub(crate) refund_id: Option<String>,
    pub(crate) claim_url: Option<String>,
    pub(crate) failure_reason: Option<String>,
    /// What the provider had reported before: none of it can be this refund.
    pub(crate) reported_before: usize,
    pub(crate) totals_before: usize,
    pub(crate) surplus_before: i64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Reported {
    refund_id: String,
    amount: Option<i64>,
    status: Status,
    failure_reason: Option<String>,
    seen_at: i64,
    failed_at: Option<i64>,
}

/// A running total, with the last time that it was reported.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Total {
    amount: i64,
    time: i64,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Refunds {
    pub(crate) asked: Vec<Asked>,
    reported: Vec<Reported>,
    totals: Vec<Total>,
}

impl Refunds {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn reported_count(&self) -> usize {
        self.reported.len()
    }

    pub(crate) fn total_count(&self) -> usize {
        self.totals.len()
    }

    pub(crate) fn asked_mut(&mut self, id: &str) -> Option<&mut Asked> {
        self.asked.iter_mut().find(|asked| asked.id == id)
    }

    pub(crate) fn report_total(&mut self, amount: i64, time: i64) {
        // A total from before our last request says something else than an equal one after it.
        let earlier = self.asked.last().map_or(0, |asked| asked.totals_before);
        match self.totals.iter_mut().skip(earlier).find(|known| known.amount == amount) {
            Some(known) => known.time = known.time.max(time),
            None if amount > 0 => self.totals.push(Total { amount, time }),
            None => {}
        }
    }

    /// Takes in a report that does not say which of our requests it is about.
    pub(crate) fn report(&mut self, report: &RefundReport, time: i64) {
        let Some(refund_id) = &report.refund_id else {
            return self.report_nameless(report, time);
        };
        if !self.reported.iter().any(|known| known.refund_id == *refund_id) {
            self.reported.push(Reported {
                refund_id: refund_id.clone(),
                amount: None,
                status: report.status,
                failure_reason: None,
                seen_at: time,
                failed_at: None,
            });
        }
        if let Some(known) = self.reported.iter_mut().find(|known| known.refund_id == *refund_id) {
            known.amount = known.amount.max(report.amount);
            known.status = further(known.status, report.status);
            known.failure_reason = known.failure_reason.take().or_else(|| report.failure_reason.clone());
            known.seen_at = known.seen_at.min(time);
            if report.status == Status::Failed {
                known.failed_at = known.failed_at.max(Some(time));
            }
        }
    }

    fn report_nameless(&mut self, report: &RefundReport, time: i64) {
        if report.status == Status::Succeeded {
            // Without an id a repeat cannot be told from another refund, so the amount is only a lower bound.
            return self.report_total(report.amount.unwrap_or(0), time);
        }
        let mut candidates = self.tally().refunds;
        candidates.retain(|refund| report.amount.is_none_or(|amount| amount == refund.amount));
        if candidates.iter().any(|refund| refund.status.is_open()) {
            candidates.retain(|refund| refund.status.is_open());
        } else {
            // Only a person's word says that these were made, and a failure overrules it.
            let is_vouched =
                |asked: &&Asked| asked.status == Status::Unknown && asked.resolved == Some(Status::Succeeded);
            candidates.retain(|refund| {
                report.status == Status::Failed
                    && refund.refund_id.is_none()
                    && self.asked.iter().filter(is_vouched).any(|asked| asked.id == refund.id)
            });
        }
        // With two candidates, a wrong guess would free an amount that is still on its way.
        if let [only] = candidates.as_slice()
            && let Some(asked) = self.asked_mut(&only.id)
        {
            asked.status = further(asked.status, report.status);
            asked.failure_reason = report.failure_reason.clone();
        }
    }

    /// Takes in a person's finding about the refund that has our `id`.
    pub(crate) fn resolve(&mut self, id: &str, status: Status) {
        if let Some(asked) = self.asked_mut(id) {
            (asked.resolved, asked.options) = (Some(status), None);
        }
    }

    /// Takes in the provider's answer about the refund that has our `id`.
    pub(crate) fn answer(&mut self, id: &str, report: &RefundReport, time: i64) {
        if let Some(asked) = self.asked_mut(id) {
            asked.status = further(asked.status, report.status);
            asked.refund_id = asked.refund_id.take().or_else(|| report.refund_id.clone());
            asked.claim_url = report.claim_url.clone().or(asked.claim_url.take());
            asked.failure_reason = report.failure_reason.clone().or(asked.failure_reason.take());
            asked.options = None;
        }
        if report.refund_id.is_some() {
            self.report(report, time);
        }
    }
}

/// A refund only moves one way: one that succeeded can still fail, and one that failed never succeeds.
fn further(a: Status, b: Status) -> Status {
    let rank = |status| match status {
        Status::Unknown => 0,
        Status::Pending => 1,
        Status::Succeeded => 2,
        Status::Failed => 3,
    };
    if rank(b) > rank(a) { b } else { a }
}
