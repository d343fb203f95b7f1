//! Razorpay's errors and events.

use serde_json::{Map, Value, json};

use super::entities::{Order, Refund};
use crate::http::Response;
use crate::kit::crypto::Hash;
use crate::kit::{credential, ids, time};
use crate::webhook::Draft;
use crate::{Result, Sample};

pub fn error(status: u16, field: Option<&str>, description: &str) -> Response {
    let code = if status >= 500 { "SERVER_ERROR" } else { "BAD_REQUEST_ERROR" };
    let reason = field.map_or("NA", |_| "input_validation_failed");
    let error = json!({
        "code": code, "description": description, "field": field, "source": "NA", "step": "NA", "reason": reason,
        "metadata": {},
    });
    Response::json(status, &json!({"error": error}))
}

pub fn invalid(field: &str, description: &str) -> Response {
    error(400, Some(field), description)
}

/// An event about the order's latest payment and, if given, a second entity.
pub fn event(event: &str, order: &Order, other: Option<(&str, Value)>, secret: String) -> Draft {
    let payment = order.payments.last().map(|payment| ("payment", order.payment_view(payment)));
    let entities = payment.into_iter().chain(other);
    let payload: Map<_, _> = entities.map(|(name, entity)| (name.to_owned(), json!({"entity": entity}))).collect();
    let body = json!({
        "entity": "event", "account_id": "acc_Simulator00001", "event": event,
        "contains": payload.keys().collect::<Vec<_>>(), "payload": payload, "created_at": time::now(),
    });
    let id = ids::mixed("", 14);
    // Razorpay escapes slashes, which is what breaks a check on re-serialised JSON.
    Draft::new(event, &order.id, "application/json", body.to_string().replace('/', "\\/")).signed(move |body| {
        vec![("X-Razorpay-Signature", Hash::Sha256.hmac_hex(&secret, body)), ("X-Razorpay-Event-Id", id.clone())]
    })
}

/// Tillway's event type, then Razorpay's, the payment's status, and that of the refund or dispute.
const EVENTS: &[(&str, (&str, &str, &str))] = &[
    ("payment.requires_capture", ("payment.authorized", "authorized", "")),
    ("payment.succeeded", ("payment.captured", "captured", "")),
    ("payment.failed", ("payment.failed", "failed", "")),
    ("payment.refunded", ("refund.processed", "refunded", "processed")),
    ("refund.pending", ("refund.created", "refunded", "pending")),
    ("refund.failed", ("refund.failed", "captured", "failed")),
    ("dispute.opened", ("payment.dispute.created", "captured", "open")),
    ("dispute.closed", ("payment.dispute.won", "captured", "won")),
];

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let (name, payment_status, status) = sample.pick(EVENTS)?;
    let amount = sample.amount;
    let mut order = Order::new(amount, &sample.currency_or("INR"), None, json!({"reference": sample.reference}));
    order.id = sample.payment_id.clone().unwrap_or(order.id);
    let mut payment = order.new_payment();
    payment.status = payment_status;
    payment.captured = matches!(payment_status, "captured" | "refunded");
    payment.refunded = if payment_status == "refunded" { amount } else { 0 };
    payment.error_reason = (payment_status == "failed").then(|| "card_declined".into());
    order.payments.push(payment);
    let other = if name.starts_with("refund.") {
        let id = ids::mixed("rfnd_", 14);
        let refund = Refund { id, amount, status, receipt: None, notes: json!([]), created_at: time::now() };
        Some(("refund", order.refund_view(&refund)))
    } else {
        name.contains("dispute").then(|| ("dispute", order.dispute_view(status)))
    };
    Ok(event(name, &order, other, credential(config, "webhook_secret")?))
}
