//! Callbacks are unsigned, so only their id is read: the event is what FIB's API says about it.

use super::{Fib, status};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::{PaymentError, WebhookEvent, WebhookEventType as Event, WebhookProcessingResult as Stop};

pub(super) const EVENTS: &[Event] = &[
    Event::PaymentRequiresAction,
    Event::PaymentSucceeded,
    Event::PaymentFailed,
    Event::PaymentCanceled,
    Event::PaymentExpired,
    Event::PaymentRefunded,
    Event::RefundPending,
];

impl Fib {
    pub(super) fn confirm_callback(&self, request: &WebhookScope) -> WebhookOutcome {
        let Some(body) = request.json()?.filter(|body| body.is_object()) else {
            return Err(Stop::validation_failed("fib_payload_malformed_json", "the body is not a JSON object"));
        };
        let Some(id) = body.get("id").string() else {
            return Err(Stop::validation_failed("fib_payment_id_missing", "the body has no id"));
        };
        if !is_uuid(&id) {
            return Err(Stop::validation_failed("fib_payment_id_invalid", "the body's id is not a UUID"));
        }
        request.admit_lookup(Some(&id))?;
        let response = self.fetch_status(&id).map_err(unconfirmed)?;
        let object = response.json().map_err(unconfirmed)?;
        let (event_type, payment) = status::read(object).ok_or_else(|| Stop::unknown_event(None))?;
        let occurred_at = match event_type {
            Event::PaymentSucceeded => status::moment(object.get("paidAt")),
            _ => status::moment(object.get("declinedAt")),
        };
        Ok(WebhookEvent {
            fingerprint: payment.provider_status.as_ref().map(|status| format!("{}:{status}", payment.id)),
            occurred_at,
            // The one refund is the event itself.
            refunds: Vec::new(),
            ..WebhookEvent::about(event_type, payment)
        })
    }
}

fn unconfirmed(error: PaymentError) -> Stop {
    if error.is_not_found() {
        return Stop::validation_failed("fib_payment_not_found", "FIB knows no payment with this id");
    }
    Stop::validation_failed("fib_refetch_failed", format!("FIB could not be asked about the payment: {error}"))
        .retryable()
}

fn is_uuid(id: &str) -> bool {
    id.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && id.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}
