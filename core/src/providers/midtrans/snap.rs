//! The request that creates a Snap checkout.

use serde_json::{Value, json};

use crate::driver::{NewPayment, read_options};
use crate::signature::Hash;
use crate::wire::text::{keep_only, truncate};
use crate::wire::time;
use crate::{Customer, Result};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct SnapOptions {
    enabled_payments: Option<Vec<String>>,
    expiry_minutes: Option<std::num::NonZeroU32>,
}

const MAX_ORDER_ID: usize = 50;
const SUFFIX: usize = 16;

/// The reference, as far as it fits, and a suffix from `seed`: Midtrans takes an order id only once.
pub(super) fn order_id(reference: Option<&str>, seed: &str) -> String {
    let words = keep_only(reference.unwrap_or_default(), |c| c.is_ascii_alphanumeric() || "-_~.".contains(c));
    let stem = if words.is_empty() { "order".to_owned() } else { words.replace(' ', "-") };
    let digest = hex::encode(Hash::Sha256.digest(json!([reference, seed]).to_string()));
    format!("{}-{}", truncate(&stem, MAX_ORDER_ID - SUFFIX - 1), truncate(&digest, SUFFIX))
}

pub(super) fn body(payment: &NewPayment, order_id: &str) -> Result<Value> {
    let amount = payment.money.to_units(0)?;
    let name = keep_only(&payment.line(), |c| !c.is_control());
    let hold = payment.is_manual_capture();
    let SnapOptions { enabled_payments, .. } = read_options(&payment.options)?;
    // Any other method would take the money at once.
    let methods = if hold { Some(json!(["credit_card"])) } else { enabled_payments.map(Value::from) };
    Ok(json!({
        "transaction_details": {"order_id": order_id, "gross_amount": amount},
        "item_details": (!name.is_empty()).then(|| json!([{"name": truncate(&name, 50), "price": amount, "quantity": 1}])),
        "customer_details": payment.customer.as_ref().map(customer),
        "custom_field1": payment.plain_reference(255)?,
        "custom_field2": payment.attempt_token,
        "callbacks": payment.return_url.as_ref().map(|url| json!({"finish": url})),
        "credit_card": {"secure": true, "type": hold.then_some("authorize")},
        "enabled_payments": methods,
        "expiry": expiry_minutes(payment)?.map(expiry),
    }))
}

pub(super) fn expiry_minutes(payment: &NewPayment) -> Result<Option<i64>> {
    Ok(read_options::<SnapOptions>(&payment.options)?.expiry_minutes.map(|minutes| minutes.get().into()))
}

/// Without a start, the time would run only from when the buyer picks a method.
fn expiry(minutes: i64) -> Value {
    let start = time::format_local(time::now(), "%Y-%m-%d %H:%M:%S +0700", 7);
    json!({"start_time": start, "duration": minutes, "unit": "minute"})
}

fn customer(buyer: &Customer) -> Value {
    json!({
        "first_name": buyer.name.as_deref().map(|name| truncate(name, 255)),
        "email": buyer.email,
        "phone": buyer.phone,
    })
}
