//! Which unpaid state wins, whatever the order in which they are reported.

use serde::{Deserialize, Serialize};

use crate::PaymentStatus;

/// The best report that has a time, and the best that has none. Both are maxima, so order cannot matter.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Progress {
    timed: Option<(i64, PaymentStatus)>,
    untimed: Option<PaymentStatus>,
}

impl Progress {
    pub(crate) fn report(&mut self, status: PaymentStatus, time: Option<i64>) {
        match time {
            Some(time) => {
                self.timed = self.timed.into_iter().chain([(time, status)]).max_by_key(|&(time, it)| (time, rank(it)));
            }
            None => self.untimed = self.untimed.into_iter().chain([status]).max_by_key(|&it| rank(it)),
        }
    }

    /// Takes in the provider's present state, which a report that has no time cannot be later than.
    pub(super) fn overrule(&mut self, status: PaymentStatus, time: i64) {
        self.untimed = None;
        self.report(status, Some(time));
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.timed.into_iter().for_each(|(time, status)| self.report(status, Some(time)));
        other.untimed.into_iter().for_each(|status| self.report(status, None));
    }

    pub(crate) fn status(&self) -> PaymentStatus {
        let best = self.timed.map(|(_, status)| status).into_iter().chain(self.untimed).max_by_key(|&it| rank(it));
        best.unwrap_or(PaymentStatus::Pending)
    }
}

/// A failure outranks what led to it, and is outranked by a later try that was authorised.
fn rank(status: PaymentStatus) -> u8 {
    match status {
        PaymentStatus::RequiresPaymentMethod => 1,
        PaymentStatus::RequiresAction => 2,
        PaymentStatus::RequiresConfirmation => 3,
        PaymentStatus::Processing => 4,
        PaymentStatus::Failed => 5,
        PaymentStatus::RequiresCapture => 6,
        PaymentStatus::Expired => 7,
        PaymentStatus::Canceled => 8,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use PaymentStatus::{Canceled, Expired, Failed, Processing, RequiresAction, RequiresCapture};
    use proptest::prelude::*;

    use super::*;

    fn after(reports: &[(PaymentStatus, Option<i64>)]) -> PaymentStatus {
        let mut progress = Progress::default();
        reports.iter().for_each(|&(status, time)| progress.report(status, time));
        progress.status()
    }

    #[test]
    fn the_later_time_wins_and_then_the_rank() {
        assert_eq!(after(&[(Processing, Some(2)), (Failed, Some(1))]), Processing);
        assert_eq!(after(&[(Failed, Some(2)), (Processing, Some(2))]), Failed);
        assert_eq!(after(&[(Failed, None), (Processing, None)]), Failed);
        assert_eq!(after(&[(Failed, None), (RequiresCapture, Some(1))]), RequiresCapture);
    }

    proptest! {
        #[test]
        fn order_never_matters((reports, shuffled) in {
            let status = prop::sample::select(vec![RequiresAction, Processing, Failed, RequiresCapture, Expired, Canceled]);
            prop::collection::vec((status, prop::option::of(0..3_i64)), 0..6)
                .prop_flat_map(|reports| (Just(reports.clone()), Just(reports).prop_shuffle()))
        }) {
            prop_assert_eq!(after(&reports), after(&shuffled));
        }
    }
}
