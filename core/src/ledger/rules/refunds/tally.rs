//! Joins what is known of a payment's refunds, so that each counts once.

use sha2::{Digest, Sha256};

use super::{Asked, Refunds, Reported, Total, further};
use crate::{PaymentRefund, PaymentRefundStatus as Status};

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
    pub(crate) fn tally(&self) -> Tally {
        let is_ours =
            |known: &Reported| self.asked.iter().any(|asked| asked.refund_id.as_ref() == Some(&known.refund_id));
        let mut unclaimed: Vec<_> = self.reported.iter().enumerate().filter(|(_, known)| !is_ours(known)).collect();
        let mut refunds = Vec::new();
        for asked in &self.asked {
            let known = match &asked.refund_id {
                Some(id) => self.reported.iter().find(|known| known.refund_id == *id),
                None if asked.status_with(None) == Status::Failed => None,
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
        let totals = self.totals.iter().enumerate().map(|(index, total)| self.at_least(total, index, &refunds));
        let refunded = totals.fold(counted, i64::max);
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

    /// Whether a total may or may not have counted a refund that failed. Only the provider's list can tell.
    pub(crate) fn has_doubtful_total(&self) -> bool {
        let counted = sum(&self.tally().refunds, |status| status == Status::Succeeded);
        let mut totals = self.totals.iter().enumerate();
        totals.any(|(index, total)| total.amount > counted && self.failed_within(total, index) > 0)
    }

    /// The least that is refunded now, going by the total at `index`. `joined` starts with our own refunds.
    fn at_least(&self, total: &Total, index: usize, joined: &[PaymentRefund]) -> i64 {
        // One that was matched to a report by its amount alone may be an older refund, which the total has.
        let made_since = self.asked.iter().zip(joined).filter(|(asked, refund)| {
            index < asked.totals_before && refund.status == Status::Succeeded && refund.refund_id == asked.refund_id
        });
        let left = total.amount.saturating_sub(self.failed_within(total, index)).max(0);
        made_since.map(|(asked, _)| asked.amount).fold(left, i64::saturating_add)
    }

    /// The sum of the failed refunds that the total at `index` can have counted.
    fn failed_within(&self, total: &Total, index: usize) -> i64 {
        let is_later = |known: &Reported| {
            let mut later = self.asked.iter().filter(|asked| index < asked.totals_before);
            later.any(|asked| asked.refund_id.as_ref() == Some(&known.refund_id))
        };
        self.reported
            .iter()
            .filter(|known| known.failed_at.is_some_and(|failed| failed >= total.time) && !is_later(known))
            .filter_map(|known| known.amount.filter(|amount| *amount <= total.amount))
            .fold(0, i64::saturating_add)
    }
}

impl Asked {
    /// The provider's word, else a person's.
    fn status_with(&self, known: Option<&Reported>) -> Status {
        match known.map_or(self.status, |known| further(self.status, known.status)) {
            Status::Unknown => self.resolved.unwrap_or(Status::Unknown),
            status => status,
        }
    }

    fn joined(&self, known: Option<&Reported>) -> PaymentRefund {
        PaymentRefund {
            id: self.id.clone(),
            refund_id: known.map(|known| known.refund_id.clone()).or_else(|| self.refund_id.clone()),
            status: self.status_with(known),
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

fn sum(refunds: &[PaymentRefund], wanted: impl Fn(Status) -> bool) -> i64 {
    refunds.iter().filter(|refund| wanted(refund.status)).map(|refund| refund.amount).fold(0, i64::saturating_add)
}

#[cfg(test)]
mod tests {
    use super::super::RefundReport;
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
            resolved: None,
            refund_id: None,
            claim_url: None,
            failure_reason: None,
            reported_before,
            totals_before: refunds.total_count(),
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
    fn our_refund_is_no_part_of_a_total_from_before_it() {
        let mut refunds = Refunds::default();
        refunds.report_total(700, 1);
        ask(&mut refunds, "a", 500);
        refunds.answer("a", &report(Some("re_1"), 500, Status::Succeeded), 1);
        assert_eq!(refunds.tally().refunded, 1200);
        refunds.report_total(1200, 1);
        assert_eq!(refunds.tally().refunded, 1200);
        refunds.report(&report(Some("re_1"), 500, Status::Failed), 1);
        assert_eq!(refunds.tally().refunded, 700);
    }

    #[test]
    fn a_guess_is_never_added_to_a_total() {
        let mut refunds = Refunds::default();
        refunds.report_total(500, 1);
        ask(&mut refunds, "a", 500);
        refunds.report(&report(Some("re_dashboard"), 500, Status::Succeeded), 1);
        assert_eq!(refunds.tally().refunded, 500);
    }

    #[test]
    fn a_failure_is_taken_only_off_a_total_that_can_hold_it() {
        for (amount, failed_at, expected) in [(900, 6, (700, false)), (500, 4, (700, false)), (500, 6, (200, true))] {
            let mut refunds = Refunds::default();
            refunds.report_total(700, 5);
            refunds.report(&report(Some("re_1"), amount, Status::Failed), failed_at);
            assert_eq!((refunds.tally().refunded, refunds.has_doubtful_total()), expected);
        }
    }

    #[test]
    fn the_providers_word_overrules_a_persons() {
        type Word = fn(&mut Refunds);
        let cases: [(Status, Word, _); 6] = [
            (Status::Failed, |it| it.answer("a", &report(Some("re_1"), 500, Status::Succeeded), 1), (500, 500)),
            (Status::Failed, |it| it.report(&report(Some("re_1"), 500, Status::Succeeded), 1), (500, 500)),
            (Status::Failed, |it| it.report_total(500, 1), (500, 500)),
            (Status::Succeeded, |it| it.report(&report(Some("re_1"), 500, Status::Pending), 1), (0, 500)),
            (Status::Succeeded, |it| it.report(&report(Some("re_1"), 500, Status::Failed), 1), (0, 0)),
            (Status::Succeeded, |it| it.report(&RefundReport::of_status(Status::Failed), 1), (0, 0)),
        ];
        for (case, (finding, word, expected)) in cases.into_iter().enumerate() {
            let mut refunds = Refunds::default();
            ask(&mut refunds, "a", 500);
            refunds.resolve("a", finding);
            assert_eq!(refunds.tally().refunds[0].status, finding);
            word(&mut refunds);
            assert_eq!((refunds.tally().refunded, refunds.tally().committed()), expected, "case {case}");
        }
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
