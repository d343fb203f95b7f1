//! Counts a payment's refunds once each, however many ways they are reported.
//!
//! Three kinds of fact are kept apart: what we asked for, what the provider reported under an id, and its running
//! totals. They are joined only when read, so a guess about which is which is never stored.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{PaymentRefund, PaymentRefundStatus as Status};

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
    pub(crate) refund_id: Option<String>,
    pub(crate) claim_url: Option<String>,
    pub(crate) failure_reason: Option<String>,
    /// What the provider had reported before: none of it can be this refund.
    pub(crate) reported_before: usize,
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

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Refunds {
    pub(crate) asked: Vec<Asked>,
    reported: Vec<Reported>,
    /// Each running total, with the last time that it was reported.
    totals: Vec<(i64, i64)>,
}

/// The facts, joined.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) refunds: Vec<PaymentRefund>,
    pub(crate) refunded: i64,
    /// The part of `refunded` that no refund accounts for.
    pub(crate) surplus: i64,
}

impl Tally {
    /// What is refunded, pending or unknown.
    pub(crate) fn committed(&self) -> i64 {
        self.refunded.saturating_add(sum(&self.refunds, Status::is_open))
    }
}

impl Refunds {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn reported_count(&self) -> usize {
        self.reported.len()
    }

    pub(crate) fn asked_mut(&mut self, id: &str) -> Option<&mut Asked> {
        self.asked.iter_mut().find(|asked| asked.id == id)
    }

    pub(crate) fn report_total(&mut self, total: i64, time: i64) {
        match self.totals.iter_mut().find(|(known, _)| *known == total) {
            Some((_, last)) => *last = time.max(*last),
            None if total > 0 => self.totals.push((total, time)),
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
        let tally = self.tally();
        let open = tally.refunds.iter().filter(|refund| refund.status.is_open());
        let mut candidates = open.filter(|refund| report.amount.is_none_or(|amount| amount == refund.amount));
        // With two candidates, a wrong guess would free an amount that is still on its way.
        if let (Some(only), None) = (candidates.next(), candidates.next())
            && let Some(asked) = self.asked_mut(&only.id)
        {
            asked.status = further(asked.status, report.status);
            asked.failure_reason = report.failure_reason.clone();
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

    pub(crate) fn tally(&self) -> Tally {
        let is_ours =
            |known: &Reported| self.asked.iter().any(|asked| asked.refund_id.as_ref() == Some(&known.refund_id));
        let mut unclaimed: Vec<_> = self.reported.iter().enumerate().filter(|(_, known)| !is_ours(known)).collect();
        let mut refunds = Vec::new();
        for asked in &self.asked {
            let known = match &asked.refund_id {
                Some(id) => self.reported.iter().find(|known| known.refund_id == *id),
                None if asked.status == Status::Failed => None,
                None => unclaimed
                    .iter()
                    .position(|(index, known)| {
                        *index >= asked.reported_before && known.amount.is_none_or(|amount| amount == asked.amount)
                    })
                    .map(|position| unclaimed.remove(position).1),
            };
            refunds.push(asked.joined(known));
        }
        refunds.extend(unclaimed.into_iter().map(|(_, known)| known.alone()));

        let counted = sum(&refunds, |status| status == Status::Succeeded);
        let refunded = counted.max(self.total());
        let mut surplus = refunded - counted;
        for (asked, refund) in self.asked.iter().zip(&mut refunds) {
            if refund.refund_id.is_none() && refund.status.is_open() && surplus - asked.surplus_before >= refund.amount
            {
                refund.status = Status::Succeeded;
                surplus -= refund.amount;
            }
        }
        Tally { refunds, refunded, surplus }
    }

    /// The highest running total, less the refunds that failed after it was reported.
    fn total(&self) -> i64 {
        let failed_since = |time: i64| {
            let failed = self.reported.iter().filter(|known| known.failed_at.is_some_and(|failed| failed >= time));
            failed.filter_map(|known| known.amount).fold(0, i64::saturating_add)
        };
        self.totals.iter().map(|&(total, time)| total.saturating_sub(failed_since(time))).max().unwrap_or(0)
    }
}

impl Asked {
    fn joined(&self, known: Option<&Reported>) -> PaymentRefund {
        PaymentRefund {
            id: self.id.clone(),
            refund_id: known.map(|known| known.refund_id.clone()).or_else(|| self.refund_id.clone()),
            status: known.map_or(self.status, |known| further(self.status, known.status)),
            amount: self.amount,
            reason: self.reason.clone(),
            idempotency_key: self.idempotency_key.clone(),
            claim_url: self.claim_url.clone(),
            failure_reason: self.failure_reason.clone().or_else(|| known?.failure_reason.clone()),
            created_at: self.created_at,
        }
    }
}

impl Reported {
    /// A refund that was made elsewhere, such as in the provider's dashboard.
    fn alone(&self) -> PaymentRefund {
        let digest = Sha256::digest(&self.refund_id);
        PaymentRefund {
            id: format!("rfd_{}", hex::encode(digest.get(..16).unwrap_or_default())),
            refund_id: Some(self.refund_id.clone()),
            status: self.status,
            amount: self.amount.unwrap_or(0),
            reason: None,
            idempotency_key: None,
            claim_url: None,
            failure_reason: self.failure_reason.clone(),
            created_at: self.seen_at,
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

fn sum(refunds: &[PaymentRefund], wanted: impl Fn(Status) -> bool) -> i64 {
    refunds.iter().filter(|refund| wanted(refund.status)).map(|refund| refund.amount).fold(0, i64::saturating_add)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(id: Option<&str>, amount: i64, status: Status) -> RefundReport {
        RefundReport {
            refund_id: id.map(Into::into),
            amount: Some(amount),
            status,
            claim_url: None,
            failure_reason: None,
        }
    }

    fn ask(refunds: &mut Refunds, id: &str, amount: i64) {
        let (reported_before, surplus_before) = (refunds.reported_count(), refunds.tally().surplus);
        refunds.asked.push(Asked {
            id: id.into(),
            idempotency_key: None,
            amount,
            reason: None,
            options: None,
            created_at: 0,
            sending_until: 0,
            status: Status::Unknown,
            refund_id: None,
            claim_url: None,
            failure_reason: None,
            reported_before,
            surplus_before,
        });
    }

    #[test]
    fn a_refund_reported_three_ways_and_then_failed_counts_for_nothing_in_any_order() {
        let steps: [fn(&mut Refunds); 4] = [
            |refunds| refunds.answer("a", &report(Some("re_1"), 500, Status::Succeeded), 1),
            |refunds| refunds.report(&report(Some("re_1"), 500, Status::Succeeded), 1),
            |refunds| refunds.report_total(500, 1),
            |refunds| refunds.report(&report(Some("re_1"), 500, Status::Failed), 2),
        ];
        for order in (0..256_usize).map(|n| [n % 4, n / 4 % 4, n / 16 % 4, n / 64]) {
            let mut refunds = Refunds::default();
            ask(&mut refunds, "a", 500);
            order.iter().for_each(|&step| steps[step](&mut refunds));
            let tally = refunds.tally();
            let expected = if order.contains(&3) { 0 } else { 500 };
            assert_eq!((tally.refunds.len(), tally.refunded, tally.committed()), (1, expected, expected), "{order:?}");
        }
    }

    #[test]
    fn an_answer_corrects_a_wrong_guess() {
        let mut refunds = Refunds::default();
        ask(&mut refunds, "a", 500);
        refunds.report(&report(Some("re_dashboard"), 500, Status::Succeeded), 1);
        refunds.answer("a", &report(Some("re_ours"), 500, Status::Succeeded), 1);
        assert_eq!((refunds.tally().refunds.len(), refunds.tally().refunded), (2, 1000));
    }

    #[test]
    fn what_was_refunded_before_never_settles_a_new_request() {
        let mut refunds = Refunds::default();
        refunds.report(&report(Some("re_1"), 500, Status::Succeeded), 1);
        refunds.report_total(1000, 1);
        ask(&mut refunds, "a", 500);
        assert_eq!((refunds.tally().refunds[0].status, refunds.tally().committed()), (Status::Unknown, 1500));
        refunds.report_total(1500, 2);
        assert_eq!((refunds.tally().refunds[0].status, refunds.tally().committed()), (Status::Succeeded, 1500));
    }

    #[test]
    fn reports_without_an_id_are_never_added_up() {
        let mut refunds = Refunds::default();
        ask(&mut refunds, "a", 700);
        refunds.answer("a", &report(Some("rev_1"), 700, Status::Succeeded), 1);
        refunds.report(&report(None, 700, Status::Succeeded), 2);
        refunds.report(&report(None, 700, Status::Succeeded), 3);
        assert_eq!(refunds.tally().refunded, 700);
    }
}
