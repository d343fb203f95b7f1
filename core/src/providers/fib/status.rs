//! Reads FIB's status object.

use crate::wire::json::Json;
use crate::wire::time;
use crate::{IntentStatus as Status, PaymentIntent, Refund, RefundStatus, WebhookEventType as Event};

/// The payment, and the event that its state stands for. `None` for an unknown status.
pub(super) fn read(object: Json) -> Option<(Event, PaymentIntent)> {
    let (word, reason) = (object.get("status").string()?, object.get("decliningReason").string());
    let (status, event) = match (word.as_str(), reason.as_deref()) {
        ("UNPAID", _) => (Status::RequiresAction, Event::PaymentRequiresAction),
        ("PAID", _) => (Status::Succeeded, Event::PaymentSucceeded),
        ("DECLINED", Some("PAYMENT_EXPIRATION")) => (Status::Expired, Event::PaymentExpired),
        ("DECLINED", Some("PAYMENT_CANCELLATION")) => (Status::Canceled, Event::PaymentCanceled),
        ("DECLINED", _) => (Status::Failed, Event::PaymentFailed),
        ("REFUND_REQUESTED", _) => (Status::Succeeded, Event::RefundPending),
        ("REFUNDED", _) => (Status::Succeeded, Event::PaymentRefunded),
        _ => return None,
    };
    let mut intent = PaymentIntent {
        provider_status: Some(word),
        failure_reason: reason.filter(|_| status == Status::Failed),
        expires_at: moment(object.get("validUntil")),
        ..PaymentIntent::new(object.get("paymentId").string()?, status)
    };
    intent.read_decimal(object.at("amount.amount").scalar().as_deref(), object.at("amount.currency").text().as_deref());
    match event {
        Event::PaymentRefunded => intent.refunded_total = intent.amount,
        Event::RefundPending => intent.refunds.push(Refund {
            payment_id: Some(intent.id.clone()),
            amount: intent.amount,
            currency: intent.currency,
            ..Refund::new(None, RefundStatus::Pending)
        }),
        _ => {}
    }
    Some((event, intent))
}

pub(super) fn moment(value: Json) -> Option<i64> {
    time::parse_rfc3339(&value.text()?)
}
