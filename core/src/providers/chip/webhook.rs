//! A post is the object itself, with an `event_type`. That decides the event; `status` never does.

use super::purchase::{self, CHARGEBACK};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::{
    PaymentMethod, PaymentMethodType, WebhookEvent, WebhookEventType as Event, WebhookProcessingResult as Stop,
};

pub(super) const EVENTS: &[(&str, Event)] = &[
    ("purchase.created", Event::PaymentCreated),
    ("purchase.pending_execute", Event::PaymentProcessing),
    ("purchase.pending_charge", Event::PaymentProcessing),
    ("purchase.pending_capture", Event::PaymentProcessing),
    ("purchase.hold", Event::PaymentRequiresCapture),
    ("purchase.paid", Event::PaymentSucceeded),
    ("purchase.captured", Event::PaymentSucceeded),
    ("purchase.payment_failure", Event::PaymentFailed),
    ("purchase.cancelled", Event::PaymentCanceled),
    ("purchase.released", Event::PaymentCanceled),
    ("purchase.preauthorized", Event::PaymentMethodAttached),
    ("purchase.recurring_token_deleted", Event::PaymentMethodDetached),
    ("purchase.pending_refund", Event::RefundPending),
    ("purchase.refund_failure", Event::RefundFailed),
    ("payment.refunded", Event::PaymentRefunded),
    ("payment.charged_back", Event::DisputeOpened),
    ("payment.chargeback_reversed", Event::DisputeClosed),
];

/// The event of a request whose signature has been verified.
pub(super) fn event(request: &WebhookScope) -> WebhookOutcome {
    let Some(body) = request.json()?.filter(|body| body.is_object()) else {
        return Err(Stop::validation_failed("chip_payload_malformed_json", "the body is not a JSON object"));
    };
    let name = body.get("event_type").string();
    let known = EVENTS.iter().find(|(known, _)| Some(*known) == name.as_deref());
    let &(name, event_type) = known.ok_or_else(|| Stop::unknown_event(name.as_deref()))?;
    let (id, updated) = (body.get("id").string(), body.get("updated_on").int());
    let mut event = WebhookEvent {
        provider_event_type: Some(name.to_owned()),
        // The same for a purchase's callback and its account webhook.
        fingerprint: id.as_ref().zip(updated).map(|(id, updated)| format!("{id}:{name}:{updated}")),
        occurred_at: updated,
        ..WebhookEvent::about(event_type, purchase::describe(body))
    };
    if body.get("type").text().map_or(name.starts_with("payment."), |kind| kind == "payment") {
        // A Payment's own id is the refund's or the chargeback's.
        event.payment_id = body.at("related_to.id").string();
        event.reference = purchase::reference(body.get("related_to")).or(event.reference);
        event.refund_id = id.clone().filter(|_| event_type == Event::PaymentRefunded);
    }
    match event_type {
        Event::PaymentFailed => event.failure_reason = purchase::failure(body),
        // The amount in the body is the purchase's, not the refund's.
        Event::RefundPending => event.amount = None,
        Event::RefundFailed => (event.amount, event.failure_reason) = (None, purchase::failure(body)),
        Event::PaymentMethodAttached | Event::PaymentMethodDetached => event.payment_method_id = id,
        // The money is already gone, and no further event comes unless it is given back.
        Event::DisputeOpened => event.review_reason = Some(CHARGEBACK.to_owned()),
        _ => {}
    }
    if body.get("is_recurring_token").bool() == Some(true) {
        // This purchase saved its card.
        event.payment_method = Some(Box::new(PaymentMethod {
            id: event.payment_method_id.clone(),
            method_type: Some(PaymentMethodType::Card),
            customer_id: event.customer_id.clone(),
            ..PaymentMethod::default()
        }));
    }
    Ok(event)
}
