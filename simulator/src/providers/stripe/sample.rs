//! Made-up events for any endpoint secret.

use serde_json::{Value, json};

use super::wire;
use crate::kit::{Json, credential, ids, time};
use crate::webhook::Draft;
use crate::{Result, Sample};

/// Tillway's event type, then Stripe's, then the object's status.
const EVENTS: &[(&str, (&str, &str))] = &[
    ("payment.created", ("payment_intent.created", "requires_payment_method")),
    ("payment.processing", ("payment_intent.processing", "processing")),
    ("payment.requires_action", ("payment_intent.requires_action", "requires_action")),
    ("payment.requires_capture", ("payment_intent.amount_capturable_updated", "requires_capture")),
    ("payment.succeeded", ("payment_intent.succeeded", "succeeded")),
    ("payment.failed", ("payment_intent.payment_failed", "requires_payment_method")),
    ("payment.canceled", ("payment_intent.canceled", "canceled")),
    ("payment.expired", ("checkout.session.expired", "expired")),
    ("payment.refunded", ("refund.created", "succeeded")),
    ("refund.pending", ("refund.created", "pending")),
    ("refund.failed", ("refund.failed", "failed")),
    ("dispute.opened", ("charge.dispute.created", "needs_response")),
    ("dispute.closed", ("charge.dispute.closed", "won")),
    ("subscription.created", ("customer.subscription.created", "active")),
    ("subscription.updated", ("customer.subscription.updated", "active")),
    ("subscription.canceled", ("customer.subscription.deleted", "canceled")),
    ("subscription.renewed", ("invoice.paid", "paid")),
    ("subscription.payment_failed", ("invoice.payment_failed", "open")),
];

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let (event, status) = sample.pick(EVENTS)?;
    let currency = sample.currency_or("USD").to_ascii_lowercase();
    let amount = wire::from_iso(sample.amount, &currency);
    let amount_if = |wanted| if status == wanted { amount } else { 0 };
    let id = |prefix| ids::mixed(prefix, 24);
    let payment = |prefix| sample.payment_id.clone().unwrap_or_else(|| id(prefix));
    let metadata = json!({"reference": sample.reference});
    let mut object = match event.rsplit_once('.').unwrap_or_default().0 {
        "payment_intent" => json!({
            "id": payment("pi_"), "object": "payment_intent", "amount": amount,
            "amount_capturable": amount_if("requires_capture"), "amount_received": amount_if("succeeded"),
            "last_payment_error": event.ends_with("failed").then(|| json!({"type": "card_error", "code": "card_declined"})),
        }),
        "checkout.session" => json!({
            "id": payment("cs_test_"), "object": "checkout.session", "mode": "payment", "amount_total": amount,
            "payment_intent": null, "payment_status": "unpaid",
        }),
        "refund" => json!({"id": id("re_"), "object": "refund", "amount": amount, "payment_intent": payment("pi_")}),
        "charge.dispute" => {
            json!({"id": id("du_"), "object": "dispute", "amount": amount, "payment_intent": payment("pi_")})
        }
        "invoice" => json!({
            "id": payment("in_"), "object": "invoice", "amount_due": amount, "amount_paid": amount_if("paid"),
            "billing_reason": "subscription_cycle",
            "parent": {"subscription_details": {"subscription": id("sub_"), "metadata": metadata}},
        }),
        _ => json!({"id": id("sub_"), "object": "subscription", "customer": id("cus_")}),
    };
    object.set("created", time::now());
    object.set("currency", currency);
    object.set("metadata", metadata);
    object.set("status", status);
    let live_key = config.text("/api_key").is_some_and(|key| key.contains("k_live_"));
    let live = config.at("/sandbox").and_then(Value::as_bool).map_or(live_key, |sandbox| !sandbox);
    let secret = credential(config, "webhook_secret")?;
    Ok(wire::event(event, &json!({"object": object}), secret, live, config.text("/account")))
}
