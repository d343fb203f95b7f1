//! The events that a change of state raises. They come from comparing facts, never from a delivery.

use super::Facts;
use crate::{EventType, PaymentRefund, PaymentRefundStatus, PaymentStatus};

pub(crate) struct Change {
    pub(crate) event_type: EventType,
    pub(crate) refund: Option<PaymentRefund>,
    pub(crate) amount: Option<i64>,
    pub(crate) reason: Option<String>,
}

impl From<EventType> for Change {
    fn from(event_type: EventType) -> Self {
        Self { event_type, refund: None, amount: None, reason: None }
    }
}

/// `opening` is the event for the provider's first id.
pub(crate) fn changes(before: &Facts, after: &Facts, opening: Option<EventType>) -> Vec<Change> {
    let mut changes = Vec::new();
    if before.ids.is_empty() && !after.ids.is_empty() {
        changes.extend(opening.map(Change::from));
    }
    if before.paid_at.is_none() && after.paid_at.is_some() {
        changes
            .push(Change { amount: after.taken.and_then(|taken| taken.amount), ..EventType::PaymentSucceeded.into() });
    }
    changes.extend(unpaid_change(before.status(), after.status()).map(Change::from));
    refund_changes(before, after, &mut changes);

    for (index, dispute) in after.disputes.iter().enumerate() {
        let known = before.disputes.get(index);
        if known.is_none() {
            changes.push(EventType::DisputeOpened.into());
        }
        if dispute.closed && known.is_none_or(|known| !known.closed) {
            changes.push(EventType::DisputeClosed.into());
        }
    }
    let mut reasons: Vec<_> = after.reviews.iter().skip(before.reviews.len()).map(|review| &review.reason).collect();
    let is_held_again =
        after.hold.is_some() && (before.status(), after.status()) == (PaymentStatus::Refunded, PaymentStatus::Held);
    if (before.hold.is_none() || is_held_again) && reasons.is_empty() {
        reasons.extend(&after.hold);
    }
    let review = |reason: &String| Change { reason: Some(reason.clone()), ..EventType::PaymentNeedsReview.into() };
    changes.extend(reasons.into_iter().map(review));
    changes
}

fn unpaid_change(before: PaymentStatus, after: PaymentStatus) -> Option<EventType> {
    match after {
        _ if before == after => None,
        // The opening event says as much.
        PaymentStatus::RequiresAction if before != PaymentStatus::Pending => Some(EventType::PaymentRequiresAction),
        PaymentStatus::Processing => Some(EventType::PaymentProcessing),
        PaymentStatus::RequiresCapture => Some(EventType::PaymentRequiresCapture),
        PaymentStatus::Failed => Some(EventType::PaymentFailed),
        PaymentStatus::Canceled => Some(EventType::PaymentCanceled),
        PaymentStatus::Expired => Some(EventType::PaymentExpired),
        _ => None,
    }
}

fn refund_changes(before: &Facts, after: &Facts, changes: &mut Vec<Change>) {
    let (before, after) = (before.tally(), after.tally());
    let is_new = |refund: &&PaymentRefund| {
        let same = |known: &PaymentRefund| {
            known.id == refund.id || known.refund_id.is_some() && known.refund_id == refund.refund_id
        };
        !before.refunds.iter().any(|known| same(known) && known.status == refund.status)
    };
    let mut unexplained = after.refunded - before.refunded;
    for refund in after.refunds.iter().filter(is_new) {
        let (event_type, amount) = match refund.status {
            PaymentRefundStatus::Pending => (EventType::RefundPending, refund.amount),
            PaymentRefundStatus::Failed => (EventType::RefundFailed, refund.amount),
            // A running total may have told of this refund already.
            PaymentRefundStatus::Succeeded if unexplained.min(refund.amount) > 0 => {
                let amount = unexplained.min(refund.amount);
                unexplained -= amount;
                (EventType::PaymentRefunded, amount)
            }
            _ => continue,
        };
        changes.push(Change { event_type, refund: Some(refund.clone()), amount: Some(amount), reason: None });
    }
    if unexplained > 0 {
        changes.push(Change { amount: Some(unexplained), ..EventType::PaymentRefunded.into() });
    }
}
