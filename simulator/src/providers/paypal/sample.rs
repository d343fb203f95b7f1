//! Made-up events. They are signed with the simulation-only key, so only a simulated PayPal vouches for them.

use serde_json::{Value, json};

use super::wire::{self, Money};
use crate::kit::{Json, credential, ids};
use crate::webhook::Draft;
use crate::{Result, Sample};

/// Tillway's event type, then PayPal's, then the resource's status.
const EVENTS: &[(&str, (&str, &str))] = &[
    ("payment.processing", ("PAYMENT.CAPTURE.PENDING", "PENDING")),
    ("payment.requires_capture", ("PAYMENT.AUTHORIZATION.CREATED", "CREATED")),
    ("payment.succeeded", ("PAYMENT.CAPTURE.COMPLETED", "COMPLETED")),
    ("payment.failed", ("PAYMENT.CAPTURE.DECLINED", "DECLINED")),
    ("payment.canceled", ("PAYMENT.AUTHORIZATION.VOIDED", "VOIDED")),
    ("payment.refunded", ("PAYMENT.CAPTURE.REFUNDED", "COMPLETED")),
    ("refund.pending", ("PAYMENT.REFUND.PENDING", "PENDING")),
    ("refund.failed", ("PAYMENT.REFUND.FAILED", "FAILED")),
    ("dispute.opened", ("CUSTOMER.DISPUTE.CREATED", "OPEN")),
    ("dispute.closed", ("CUSTOMER.DISPUTE.RESOLVED", "RESOLVED")),
    ("subscription.created", ("BILLING.SUBSCRIPTION.CREATED", "APPROVAL_PENDING")),
    ("subscription.updated", ("BILLING.SUBSCRIPTION.ACTIVATED", "ACTIVE")),
    ("subscription.canceled", ("BILLING.SUBSCRIPTION.CANCELLED", "CANCELLED")),
    ("subscription.renewed", ("PAYMENT.SALE.COMPLETED", "completed")),
    ("subscription.payment_failed", ("BILLING.SUBSCRIPTION.PAYMENT.FAILED", "ACTIVE")),
];

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let (event, status) = sample.pick(EVENTS)?;
    let money = Money { minor: sample.amount, currency: sample.currency_or("USD") };
    let payment = sample.payment_id.clone().unwrap_or_else(wire::new_id);
    let usual = if config.flag("/sandbox") { "https://api.sandbox.paypal.com" } else { "https://api.paypal.com" };
    let origin = config.text("/base_url").unwrap_or(usual).trim_end_matches('/');
    let mut resource = if event.starts_with("PAYMENT.SALE") {
        json!({
            "id": payment, "state": status, "amount": money.render_v1(), "custom": sample.reference,
            "billing_agreement_id": ids::upper("I-", 12),
        })
    } else if event.starts_with("BILLING") {
        let failure = event.ends_with("FAILED").then(|| json!({"last_failed_payment": {"amount": money.render()}}));
        json!({"id": ids::upper("I-", 12), "status": status, "custom_id": sample.reference, "billing_info": failure})
    } else if event.starts_with("CUSTOMER") {
        json!({
            "dispute_id": format!("PP-R-SIM-{}", ids::digits(8)), "status": status, "dispute_amount": money.render(),
            "disputed_transactions": [{"seller_transaction_id": payment, "custom": sample.reference}],
        })
    } else {
        let parent = if event.contains("REFUND") { "payments/captures" } else { "checkout/orders" };
        json!({
            "id": wire::new_id(), "status": status, "amount": money.render(), "custom_id": sample.reference,
            "links": [{"href": format!("{origin}/v2/{parent}/{payment}"), "rel": "up", "method": "GET"}],
        })
    };
    resource.set("create_time", wire::now());
    Ok(wire::event(event, &resource.without_nulls(), origin, credential(config, "webhook_id")?))
}
