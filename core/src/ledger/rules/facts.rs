//! What is known about one attempt, and the one function that adds to it.
//!
//! Observations add facts and the status is derived from them, so that their order does not matter.

use serde::{Deserialize, Serialize};

use super::progress::Progress;
use super::refunds::{Refunds, Tally};
use super::review::{self, Review};
use super::{DisputeReport, Observation, Source};
use crate::ledger::sparse::sparse;
use crate::{Currency, Money, NextAction, PaymentStatus};

/// What an observation is judged against.
pub(crate) struct Terms {
    pub(crate) price: Money,
    /// A subscription's invoice, whose amount the provider decides.
    pub(crate) is_invoice: bool,
    pub(crate) other_attempt_paid: bool,
    /// A later attempt asks for another amount.
    pub(crate) price_outdated: bool,
    /// The observation also names an id that belongs to another reference.
    pub(crate) id_in_use: bool,
    pub(crate) accept_mismatch: bool,
}

/// Money that the provider says it has taken or is holding.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Taken {
    /// Absent if it could not be read.
    pub(crate) amount: Option<i64>,
    pub(crate) currency: Currency,
}

/// A capture that was asked for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Capture {
    pub(crate) amount: i64,
    pub(crate) key: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Approved,
    Rejected,
}

sparse! {
    pub(crate) struct Facts {
        /// The provider's ids, the one from creation first.
        pub(crate) ids: Vec<String>,
        pub(crate) livemode: Option<bool>,
        pub(crate) progress: Progress,
        pub(crate) failure_reason: Option<String>,
        pub(crate) next_action: Option<NextAction>,
        pub(crate) expires_at: Option<i64>,
        pub(crate) payment_method_id: Option<String>,
        pub(crate) proof: Option<String>,

        /// The buyer has agreed, and the provider is waiting for the server to confirm.
        pub(crate) approved: bool,
        pub(crate) authorised: Option<Taken>,
        /// When an authorisation was last reported, by our clock.
        pub(crate) authorised_at: Option<i64>,
        pub(crate) capture: Option<Capture>,
        pub(crate) taken: Option<Taken>,
        /// The transactions that succeeded, where the provider names them. There should be one.
        pub(crate) transactions: Vec<String>,
        /// The provider gave no amount that can be compared, so `taken` is the one that was expected.
        pub(crate) amount_assumed: bool,
        pub(crate) paid_at: Option<i64>,
        /// Why it is held.
        pub(crate) hold: Option<String>,
        pub(crate) verdict: Option<Verdict>,
        /// Why it was held when a person last approved it.
        pub(crate) excused: Option<String>,
        pub(crate) refunds: Refunds,
        pub(crate) disputes: Vec<DisputeReport>,
        pub(crate) reviews: Vec<Review>,
        /// Successes that named the reference while the provider's answer to `start` was awaited. Each may yet be ours.
        pub(crate) strays: Vec<String>,

        pub(crate) superseded: bool,
        /// The row of the attempt that turned out to be the same payment, and stands for this one since.
        pub(crate) same_as: Option<i64>,
        /// On a reference's first attempt, how many it has.
        pub(crate) attempts: i64,
        /// The create request, until the provider answers it.
        pub(crate) request: Option<serde_json::Value>,
        /// Until when a caller is taken to be in a create, confirm or capture call.
        pub(crate) busy_until: i64,
        /// How many confirmations were declined. The next needs a new key.
        pub(crate) declines: u32,
        /// Something was reported that only a poll can settle.
        pub(crate) recheck: bool,
        /// The payment can no longer be paid, so polling has ended.
        pub(crate) lapsed: bool,
    }
}

impl Facts {
    /// Applies an observation that is known to be about this attempt.
    pub(crate) fn apply(&mut self, seen: &Observation, terms: &Terms, now: i64) {
        self.livemode = self.livemode.or(seen.livemode);
        self.expires_at = self.expires_at.or(seen.expires_at);
        if let Some(method) = &seen.method {
            self.payment_method_id.get_or_insert_with(|| method.method_id.clone());
        }
        match seen.status {
            Some(PaymentStatus::Succeeded) => self.succeed(seen, terms, now),
            Some(status) => self.advance(status, seen, terms, now),
            None => {}
        }
        if terms.id_in_use {
            self.flag(review::ID_IN_USE, "");
        }

        let time = seen.time.unwrap_or(now);
        seen.refunds.iter().for_each(|report| self.refunds.report(report, time));
        if let Some(total) = seen.refunded_total {
            self.refunds.report_total(total, time);
        }
        if seen.source == Source::Webhook {
            // A refund of what we never saw paid, or of an amount that is not given.
            let unclear = |report: &super::RefundReport| report.amount.is_none() && seen.refunded_total.is_none();
            let refunded = !seen.refunds.is_empty() || seen.refunded_total.is_some();
            self.recheck |= refunded && self.taken.is_none() || seen.refunds.iter().any(unclear);
            self.recheck |= refunded && self.refunds.has_doubtful_total();
        }
        if let Some(report) = &seen.dispute {
            match self.disputes.iter_mut().find(|known| known.dispute_id == report.dispute_id) {
                Some(known) => known.closed |= report.closed,
                None => self.disputes.push(report.clone()),
            }
        }
        if let Some(reason) = &seen.review {
            self.flag(reason, "");
        }
    }

    fn succeed(&mut self, seen: &Observation, terms: &Terms, now: i64) {
        let expected = self.expected(terms.price);
        let mismatch = !terms.is_invoice && seen.differs_from(expected);
        let is_first = self.taken.is_none();
        let is_exact = !mismatch && seen.amount.is_some();
        if is_first || is_exact && self.paid_at.is_none() || self.amount_assumed && seen.amount.is_some() {
            self.taken = Some(Taken::reported(seen, expected));
            self.amount_assumed = seen.amount.is_none() && !seen.amount_unreadable;
        }
        self.approved = false;

        // Of two references that share a payment, both are polled, but only one is given its webhooks.
        let is_webhook = seen.source == Source::Webhook;
        // Only the right amount lifts a hold for a wrong one. A success that gives none proves nothing about it.
        let lifts = |hold: &str| hold == review::AMOUNT_MISMATCH && is_exact || hold == review::ID_IN_USE && is_webhook;
        if self.verdict == Some(Verdict::Rejected) {
            if is_first {
                self.flag(review::PAID_AFTER_REJECTION, "");
            }
        } else if self.paid_at.is_some() {
            if mismatch {
                self.flag(review::AMOUNT_MISMATCH, "");
            }
        } else if let Some(reason) = self.objection(terms) {
            self.hold_for(reason);
        } else if mismatch && !terms.accept_mismatch {
            self.hold_for(review::AMOUNT_MISMATCH);
        } else if terms.id_in_use && !is_webhook {
            if self.hold.as_deref().is_none_or(lifts) {
                self.hold_for(review::ID_IN_USE);
            }
        } else if self.hold.as_deref().is_none_or(lifts) {
            if mismatch {
                self.flag(review::AMOUNT_MISMATCH, "");
            }
            self.hold = None;
            self.paid_at = Some(now);
        }
        if let Some(id) = &seen.transaction_id {
            self.count_transaction(id);
        }
    }

    /// Each transaction after the first needs a person, but undoes no success.
    fn count_transaction(&mut self, id: &str) {
        if self.transactions.iter().any(|known| known == id) {
            return;
        }
        self.transactions.push(id.to_owned());
        match self.transactions.len() {
            1 => {}
            // A driver that sees both in one poll raises this same review.
            2 => self.flag(review::PAID_TWICE, ""),
            _ => self.flag(review::PAID_TWICE, id),
        }
    }

    /// Why the reference's other attempts leave no room for this one's money, unless a person has accepted that.
    pub(crate) fn objection(&self, terms: &Terms) -> Option<&'static str> {
        let reason = if terms.other_attempt_paid {
            Some(review::PAID_TWICE)
        } else {
            terms.price_outdated.then_some(review::SUPERSEDED)
        };
        reason.filter(|reason| self.excused.as_deref() != Some(reason))
    }

    fn advance(&mut self, status: PaymentStatus, seen: &Observation, terms: &Terms, now: i64) {
        let time = match seen.source {
            Source::Creation => Some(0),
            // Providers also answer so when they know of no try, or of one that failed. It never undoes more.
            Source::Answer if status.awaits_buyer() || seen.approved => None,
            _ => seen.time,
        };
        let was_authorised = self.is_authorised();
        self.progress.report(status, time);
        self.follow_authorisation(status, seen, was_authorised, now);
        if self.progress.status() == status {
            self.next_action = seen.next_action.clone().or(self.next_action.take());
        } else if self.next_action.is_none() {
            self.next_action.clone_from(&seen.next_action);
        }
        if status.is_failed() && self.verdict != Some(Verdict::Rejected) {
            let wins = self.progress.status() == status && seen.failure_reason.is_some();
            if wins || self.failure_reason.is_none() {
                self.failure_reason.clone_from(&seen.failure_reason);
            }
        }

        self.approved |= seen.approved && self.taken.is_none();
        if (seen.approved || status == PaymentStatus::RequiresCapture) && !terms.is_invoice {
            let mismatch = seen.differs_from(terms.price);
            if !seen.approved || mismatch {
                self.authorised.get_or_insert(Taken::reported(seen, terms.price));
            }
            if mismatch && self.verdict.is_none() {
                self.flag(review::AMOUNT_MISMATCH, "");
                if !terms.accept_mismatch && self.paid_at.is_none() {
                    self.hold.get_or_insert_with(|| review::AMOUNT_MISMATCH.into());
                }
            }
        }

        // A failure after a success is mostly an earlier try. Only the provider's present state shows a reversal.
        if let Some(paid_at) = self.paid_at
            && matches!(status, PaymentStatus::Failed | PaymentStatus::Canceled)
            && self.refunds.is_empty()
        {
            match seen.source {
                Source::Answer if seen.time.unwrap_or(now) > paid_at => self.flag(review::REVERSED, ""),
                Source::Creation => {}
                _ => self.recheck = true,
            }
        }
    }

    /// The price, or the other amount that was authorised if a person approved that.
    pub(crate) fn agreed(&self, price: Money) -> Money {
        let accepted = self.authorised.filter(|_| self.verdict == Some(Verdict::Approved));
        accepted.map_or(price, |held| Money::new(held.amount.unwrap_or(price.amount), held.currency))
    }

    /// What a success should report: the amount that we asked to capture, else the one that was agreed to.
    fn expected(&self, price: Money) -> Money {
        let agreed = self.agreed(price);
        Money::new(self.capture.as_ref().map_or(agreed.amount, |capture| capture.amount), agreed.currency)
    }

    pub(crate) fn status(&self) -> PaymentStatus {
        let unpaid = self.unpaid_status();
        let refunded = self.tally().refunded;
        match self.taken {
            Some(taken) if refunded > 0 && taken.amount.is_some_and(|amount| refunded >= amount) => {
                PaymentStatus::Refunded
            }
            _ if self.paid_at.is_some() && refunded > 0 => PaymentStatus::PartiallyRefunded,
            _ if self.paid_at.is_some() => PaymentStatus::Succeeded,
            _ if self.verdict == Some(Verdict::Rejected) => PaymentStatus::Failed,
            Some(_) => PaymentStatus::Held,
            None if self.hold.is_some() && !unpaid.is_failed() => PaymentStatus::Held,
            None => unpaid,
        }
    }

    /// The provider's state, leaving aside any success, hold or verdict.
    pub(crate) fn unpaid_status(&self) -> PaymentStatus {
        match self.progress.status() {
            // A checkout that ends in an authorisation is also reported as completed but unpaid.
            PaymentStatus::Processing if self.authorised.is_some() && self.capture.is_none() => {
                PaymentStatus::RequiresCapture
            }
            status => status,
        }
    }

    /// The refunds. Those seen before any money was taken wait, uncounted.
    pub(crate) fn tally(&self) -> Tally {
        let Some(taken) = self.taken else { return Tally::default() };
        let tally = self.refunds.tally();
        Tally { refunded: tally.refunded.min(taken.amount.unwrap_or(i64::MAX)), ..tally }
    }

    /// A person's decision on a held or manual payment.
    pub(crate) fn decide(&mut self, verdict: Verdict, now: i64) {
        self.verdict = Some(verdict);
        self.excused = self.hold.take().filter(|_| verdict == Verdict::Approved);
        if verdict == Verdict::Approved && self.taken.is_some() {
            self.paid_at = Some(now);
        }
        self.close_reviews(|_, _| true);
    }

    /// Whether the buyer's approval is still to be confirmed.
    pub(crate) fn awaits_confirmation(&self) -> bool {
        self.approved
            && matches!(self.status(), PaymentStatus::RequiresConfirmation | PaymentStatus::Failed)
            && self.verdict != Some(Verdict::Rejected)
            && self.hold.is_none()
    }

    /// The create call is over, and will not be repeated.
    pub(crate) fn end_creation(&mut self) {
        (self.request, self.busy_until) = (None, 0);
    }

    /// Starts an attempt anew that has taken no money, where the provider's id cannot change.
    pub(crate) fn reopen(&mut self, expires_at: i64) {
        (self.progress, self.failure_reason, self.verdict) = (Progress::default(), None, None);
        (self.authorised, self.capture, self.hold, self.excused) = (None, None, None, None);
        (self.lapsed, self.expires_at) = (false, Some(expires_at));
    }

    /// Whether the provider may yet take money for it.
    pub(crate) fn is_payable(&self) -> bool {
        let unpaid = self.unpaid_status();
        let can_try_again = unpaid == PaymentStatus::Failed && !self.ids.is_empty();
        self.taken.is_none() && !self.lapsed && (unpaid.is_open() || can_try_again)
    }

    /// Whether `reconcile` has anything to find out.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.recheck
            || self.is_payable()
            || self.refunds.tally().refunds.iter().any(|refund| {
                refund.status.is_open() && self.taken.is_some() && !self.is_flagged(review::REFUND_UNKNOWN, &refund.id)
            })
    }
}

impl Taken {
    fn reported(seen: &Observation, expected: Money) -> Self {
        let amount = (!seen.amount_unreadable).then(|| seen.amount.unwrap_or(expected.amount));
        Self { amount, currency: seen.currency.unwrap_or(expected.currency) }
    }
}
