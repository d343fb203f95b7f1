//! Money that is authorised and not yet taken: when that begins and ends, and when it is held for a person.

use super::{Facts, Observation, Source, Terms, Verdict, review};
use crate::PaymentStatus;

impl Facts {
    pub(super) fn is_authorised(&self) -> bool {
        self.taken.is_none() && self.unpaid_status() == PaymentStatus::RequiresCapture
    }

    /// Corrects what times and ranks get wrong about an authorisation, just after `status` was reported.
    ///
    /// One can follow a cancellation, and can lapse with no word of it. Only the provider's present state tells.
    pub(super) fn follow_authorisation(
        &mut self,
        status: PaymentStatus,
        seen: &Observation,
        was_authorised: bool,
        now: i64,
    ) {
        if self.taken.is_some() {
            return;
        }
        let asked_at = seen.time.filter(|_| seen.source == Source::Answer);
        // An answer that was on its way when the authorisation was reported may be from before it.
        let asked_since = asked_at.filter(|asked_at| was_authorised && Some(*asked_at) > self.authorised_at);
        match (status, asked_since) {
            (PaymentStatus::RequiresCapture, _) => {
                if let Some(asked_at) = asked_at {
                    self.progress.overrule(status, asked_at);
                }
                self.authorised_at = Some(now);
                self.recheck |= !self.is_authorised();
                self.lapsed &= was_authorised || !self.is_authorised();
            }
            (PaymentStatus::RequiresPaymentMethod, Some(asked_at)) => {
                self.progress.overrule(PaymentStatus::Expired, asked_at);
                self.authorised = None;
            }
            (PaymentStatus::Failed, Some(asked_at)) => self.progress.overrule(status, asked_at),
            _ => {}
        }
    }

    /// Holds an authorisation whose capture would be held, for as long as there is one.
    pub(crate) fn judge_authorisation(&mut self, terms: &Terms) {
        if self.taken.is_some() || self.verdict == Some(Verdict::Rejected) {
            return;
        }
        if self.is_authorised() {
            if let Some(reason) = self.objection(terms).filter(|reason| self.hold.as_deref() != Some(reason)) {
                self.hold_for(reason);
            }
        } else if self.unpaid_status().is_failed() {
            let is_objection = |reason: &str| [review::PAID_TWICE, review::SUPERSEDED].contains(&reason);
            if self.hold.take_if(|reason| is_objection(reason)).is_some() {
                self.close_reviews(|reason, _| is_objection(reason));
            }
        }
    }
}
