//! Two attempts that turn out to be one payment, each having been stored under another of its ids.

use super::{Facts, review};
use crate::PaymentStatus;

/// The `failure_reason` of the one that gives way.
const DUPLICATE: &str = "duplicate";

impl Facts {
    /// The twin that has got further goes on, so that no event is raised again.
    pub(crate) fn seniority(&self) -> impl Ord + use<> {
        let is_contested = !self.refunds.is_empty() || !self.disputes.is_empty();
        (self.paid_at.is_some(), self.taken.is_some(), is_contested, self.authorised.is_some())
    }

    /// Closes this attempt in favour of the one in `row`, and gives what was known about it.
    pub(crate) fn give_way(&mut self, row: i64) -> Self {
        let mut closed = Self {
            ids: self.ids.clone(),
            livemode: self.livemode,
            failure_reason: Some(DUPLICATE.into()),
            superseded: true,
            same_as: Some(row),
            attempts: self.attempts,
            ..Self::default()
        };
        closed.progress.report(PaymentStatus::Canceled, None);
        std::mem::replace(self, closed)
    }

    /// Takes over from a twin that has given way.
    pub(crate) fn absorb(&mut self, mut twin: Self) {
        twin.close_reviews(|reason, about| match reason {
            review::REFERENCE_ONLY => self.ids.iter().any(|id| id == about),
            _ => [review::PAID_TWICE, review::SUPERSEDED].contains(&reason),
        });
        if let Some(reason) = twin.open_review() {
            self.flag(reason, "");
        }
        twin.ids.retain(|id| !self.ids.contains(id));
        self.ids.extend(twin.ids);
        twin.disputes.retain(|dispute| self.disputes.iter().all(|known| known.dispute_id != dispute.dispute_id));
        self.disputes.extend(twin.disputes);
        self.progress.absorb(&twin.progress);
        self.failure_reason = self.failure_reason.take().or(twin.failure_reason);
        self.next_action = self.next_action.take().or(twin.next_action);
        self.superseded &= twin.superseded;
        // A poll lists the refunds.
        self.recheck |= twin.recheck || !twin.refunds.is_empty();
    }
}
