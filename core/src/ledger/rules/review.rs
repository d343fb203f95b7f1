//! Why a person has to look at a payment, and when that ends. Drivers add reasons of their own to these.

use serde::{Deserialize, Serialize};

use super::Facts;
use crate::{PaymentRefundStatus, PaymentStatus};

pub(crate) const AMOUNT_MISMATCH: &str = "amount_mismatch";
pub(crate) const PAID_TWICE: &str = "paid_twice";
pub(crate) const SUPERSEDED: &str = "superseded";
pub(crate) const ID_IN_USE: &str = "payment_id_in_use";
pub(crate) const PAID_AFTER_REJECTION: &str = "paid_after_rejection";
pub(crate) const REFERENCE_ONLY: &str = "reference_only";
pub(crate) const REVERSED: &str = "reversed";
pub(crate) const OUTCOME_UNKNOWN: &str = "outcome_unknown";
pub(crate) const REFUND_UNKNOWN: &str = "refund_unknown";
pub(crate) const PROOF_SUBMITTED: &str = "proof_submitted";
pub(crate) const UNRESOLVED: &str = "unresolved";

/// A reason for a person to look. Each is raised once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Review {
    pub(crate) reason: String,
    /// The id that it concerns, where one reason can arise several times.
    about: String,
    open: bool,
}

impl Facts {
    pub(super) fn hold_for(&mut self, reason: &str) {
        self.hold = Some(reason.into());
        self.flag(reason, "");
        // An approval of the authorisation does not cover what is wrong now.
        self.reviews.iter_mut().filter(|known| known.reason == reason).for_each(|known| known.open = true);
    }

    pub(crate) fn flag(&mut self, reason: &str, about: &str) {
        if !self.is_flagged(reason, about) {
            self.reviews.push(Review { reason: reason.into(), about: about.into(), open: true });
        }
    }

    /// Notes a success that names this attempt's reference under an id that is not known to be its own.
    pub(crate) fn note_stray(&mut self, id: &str) {
        // Outsiders can cause these, and a few are enough to get a person to look.
        let flagged = self.reviews.iter().filter(|known| known.open && known.reason == REFERENCE_ONLY);
        if flagged.count() + self.strays.len() < 10 {
            self.strays.push(id.to_owned());
        }
    }

    pub(crate) fn is_flagged(&self, reason: &str, about: &str) -> bool {
        self.reviews.iter().any(|known| known.reason == reason && known.about == about)
    }

    pub(crate) fn close_reviews(&mut self, settled: impl Fn(&str, &str) -> bool) {
        self.reviews
            .iter_mut()
            .filter(|known| settled(&known.reason, &known.about))
            .for_each(|known| known.open = false);
    }

    pub(crate) fn open_review(&self) -> Option<&str> {
        self.reviews.iter().rfind(|known| known.open).map(|known| known.reason.as_str())
    }

    /// Draws the conclusions that follow from several facts together. It runs before each save.
    pub(crate) fn conclude(&mut self) {
        let status = self.status();
        if status != PaymentStatus::Pending || self.lapsed {
            self.request = None;
            for stray in std::mem::take(&mut self.strays) {
                if !self.ids.contains(&stray) {
                    self.flag(REFERENCE_ONLY, &stray);
                }
            }
        }
        if status == PaymentStatus::Held {
            // The refund that settled it may have failed since.
            let hold = self.hold.as_ref();
            self.reviews.iter_mut().filter(|known| Some(&known.reason) == hold).for_each(|known| known.open = true);
        }
        if self.reviews.iter().all(|known| !known.open) {
            return;
        }
        let (ids, hold, refunds) = (self.ids.clone(), self.hold.clone(), self.tally().refunds);
        self.close_reviews(|reason, about| match reason {
            REFERENCE_ONLY => ids.iter().any(|id| id == about),
            OUTCOME_UNKNOWN => status != PaymentStatus::Pending,
            UNRESOLVED => !status.is_open(),
            REFUND_UNKNOWN => {
                !refunds.iter().any(|refund| refund.id == about && refund.status == PaymentRefundStatus::Unknown)
            }
            _ => hold.as_deref() == Some(reason) && status == PaymentStatus::Refunded,
        });
    }
}
