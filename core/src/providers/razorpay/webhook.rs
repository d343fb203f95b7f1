//! Razorpay's webhooks, signed over the raw body.

use super::read;
use crate::WebhookEventType::{
    self, DisputeClosed, DisputeOpened, PaymentFailed, PaymentRefunded, PaymentRequiresCapture, PaymentSucceeded,
    RefundFailed, RefundPending,
};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::{HmacSha256, constant_time_eq};
use crate::wire::json::Json;
use crate::{WebhookEvent, WebhookProcessingResult as Stop};

pub(super) const EVENTS: &[WebhookEventType] = &[
    PaymentRequiresCapture,
    PaymentSucceeded,
    PaymentFailed,
    PaymentRefunded,
    RefundPending,
    RefundFailed,
    DisputeOpened,
    DisputeClosed,
];

pub(super) fn read(keys: &[HmacSha256], request: &WebhookScope) -> WebhookOutcome {
    let digest = verify(keys, request)?;
    let body = request.json()?.filter(|body| body.is_object());
    let body = body
        .ok_or_else(|| Stop::validation_failed("razorpay_payload_malformed_json", "the body is not a JSON object"))?;
    let invalid = |message: String| Stop::validation_failed("razorpay_payload_invalid", message);
    let name = body.get("event").string().ok_or_else(|| invalid("the body names no event".to_owned()))?;
    let mut event = WebhookEvent {
        event_id: request.first_header("x-razorpay-event-id").map(str::to_owned),
        // The id's header is not signed: a replay under the id of a coming event must not make that one a duplicate.
        fingerprint: Some(digest),
        occurred_at: body.get("created_at").int(),
        ..WebhookEvent::default()
    };
    if let Some((event_type, subject)) = recognise(&name) {
        let entity = |kind| body.get("payload").get(kind).get("entity");
        if !entity(subject).is_object() {
            return Err(invalid(format!("the {name} event has no {subject}")));
        }
        event = describe(event, subject, entity(subject), entity("order"), entity("payment"));
        event.event_type = Some(event_type);
        event.failure_reason = read::failure_reason(entity("payment")).filter(|_| event_type == PaymentFailed);
        event.review_reason = (name == "payment.dispute.lost").then(|| "dispute_lost".to_owned());
    }
    Ok(WebhookEvent { provider_event_type: Some(name), ..event })
}

/// Gives the signature.
fn verify(keys: &[HmacSha256], request: &WebhookScope) -> Result<String, Stop> {
    if keys.is_empty() {
        return Err(Stop::validation_failed("razorpay_webhook_secret_missing", "no webhook_secret is configured"));
    }
    let given = request.first_header("x-razorpay-signature").ok_or_else(|| {
        Stop::validation_failed("razorpay_signature_missing", "the request has no X-Razorpay-Signature header")
    })?;
    let mut digests = keys.iter().map(|key| hex::encode(key.sign(&[&request.raw_body])));
    digests.find(|digest| constant_time_eq(digest, given)).ok_or_else(|| {
        let message = "the signature differs; pass the raw body, and check webhook_secret, which is not the key_secret";
        Stop::validation_failed("razorpay_signature_mismatch", message)
    })
}

/// Our event, and the entity that gives its amount.
fn recognise(name: &str) -> Option<(WebhookEventType, &'static str)> {
    Some(match name {
        "payment.authorized" => (PaymentRequiresCapture, "payment"),
        "payment.captured" => (PaymentSucceeded, "payment"),
        "order.paid" => (PaymentSucceeded, "order"),
        "payment.failed" => (PaymentFailed, "payment"),
        "refund.created" => (RefundPending, "refund"),
        "refund.processed" => (PaymentRefunded, "refund"),
        "refund.failed" => (RefundFailed, "refund"),
        "payment.dispute.created" => (DisputeOpened, "dispute"),
        "payment.dispute.won" | "payment.dispute.lost" | "payment.dispute.closed" => (DisputeClosed, "dispute"),
        _ => return None,
    })
}

fn describe(event: WebhookEvent, kind: &str, subject: Json, order: Json, payment: Json) -> WebhookEvent {
    let amount = subject.get(if kind == "order" { "amount_paid" } else { "amount" }).int();
    let currency = read::currency(subject);
    let id_of = |wanted| subject.get("id").string().filter(|_| kind == wanted);
    let try_id = payment.get("id").or(subject.get("payment_id")).string();
    WebhookEvent {
        payment_status: payment.get("status").string(),
        payment_id: read::payment_id(payment).or_else(|| id_of("order")).or_else(|| try_id.clone()),
        related_ids: try_id.into_iter().collect(),
        reference: read::reference(order, payment),
        attempt_token: read::attempt_token(order),
        amount,
        amount_quality: read::quality(amount, currency),
        currency,
        refund_id: id_of("refund"),
        refunded_total: payment.get("amount_refunded").int().filter(|_| kind == "refund"),
        total_counts_pending: kind == "refund",
        dispute_id: id_of("dispute"),
        ..event
    }
}
