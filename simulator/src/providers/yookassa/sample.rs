//! Made-up notifications. A gateway that re-fetches refuses them, since the API has no such object.

use serde_json::{Value, json};

use super::{methods, wire};
use crate::kit::{Json, credential, time};
use crate::webhook::Draft;
use crate::{Result, Sample};

/// Tillway's event type, then YooKassa's.
const EVENTS: &[(&str, &str)] = &[
    ("payment.requires_capture", "payment.waiting_for_capture"),
    ("payment.succeeded", "payment.succeeded"),
    ("payment.canceled", "payment.canceled"),
    ("payment.refunded", "refund.succeeded"),
    ("payment_method.attached", "payment_method.active"),
];

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let event = sample.pick(EVENTS)?;
    let (kind, status) = event.split_once('.').unwrap_or_default();
    let shop = credential(config, "shop_id")?;
    let payment = sample.payment_id.clone().unwrap_or_else(wire::new_id);
    let mut object = match kind {
        "payment" => json!({
            "id": payment, "status": status, "paid": status != "canceled", "refundable": status == "succeeded",
            "test": config.text("/secret_key").is_none_or(|key| key.starts_with("test_")),
            "recipient": {"account_id": shop, "gateway_id": "100700"},
        }),
        "refund" => json!({"id": wire::new_id(), "payment_id": payment, "status": status}),
        _ => methods::card(&wire::new_id(), true),
    };
    if kind == "payment_method" {
        object.set("holder", json!({"account_id": shop}));
    } else {
        object.set("amount", wire::money(sample.amount, &sample.currency_or("RUB")));
        object.set("created_at", time::iso_ms(time::now_ms()));
        object.set("metadata", json!({"reference": sample.reference}));
    }
    let basic = || -> Result<String> {
        let password = credential(config, "webhook_password").or_else(|_| credential(config, "secret_key"))?;
        Ok(format!("{}:{password}", credential(config, "webhook_username").unwrap_or(shop)))
    };
    Ok(wire::notification(event, &object, (config.text("/verification") == Some("basic")).then(basic).transpose()?))
}
