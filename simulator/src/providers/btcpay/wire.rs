//! Errors and signed deliveries.

use serde_json::{Value, json};

use crate::http::Response;
use crate::kit::crypto::Hash;
use crate::kit::{Json, credential, ids, time};
use crate::provider::Context;
use crate::webhook::Draft;
use crate::{Result, Sample};

pub const STORE_ID: &str = "SimuLatedStore11111111111111111111111111111";
pub const WEBHOOK_SECRET: &str = "simulator-btcpay-secret";

pub fn new_id() -> String {
    ids::from_alphabet(b"123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz", 22)
}

pub fn error(status: u16, code: &str, message: &str) -> Response {
    Response::json(status, &json!({"code": code, "message": message}))
}

/// A validation error, which is an array.
pub fn invalid(path: &str, message: &str) -> Response {
    Response::json(422, &json!([{"path": path, "message": message}]))
}

pub fn emit(cx: &mut Context, kind: &str, subject: &str, fields: Value) {
    cx.send(delivery(kind, subject, fields, STORE_ID, WEBHOOK_SECRET.into()));
}

fn delivery(kind: &str, subject: &str, fields: Value, store: &str, secret: String) -> Draft {
    let id = new_id();
    let mut body = json!({
        "deliveryId": id, "webhookId": "SimuLatedWebhook111111", "originalDeliveryId": id, "isRedelivery": false,
        "type": kind, "timestamp": time::now(), "storeId": store,
    });
    for (name, value) in fields.as_object().into_iter().flatten() {
        body.set(name, value.clone());
    }
    Draft::new(kind, subject, "application/json", format!("{body:#}"))
        .signed(move |body| vec![("BTCPay-Sig", format!("sha256={}", Hash::Sha256.hmac_hex(&secret, body)))])
}

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let kind = sample.pick(&[
        ("payment.created", "InvoiceCreated"),
        ("payment.processing", "InvoiceProcessing"),
        ("payment.succeeded", "InvoiceSettled"),
        ("payment.expired", "InvoiceExpired"),
        ("payment.failed", "InvoiceInvalid"),
        ("payment.canceled", "InvoiceInvalid"),
        ("refund.pending", "InvoiceRefund"),
    ])?;
    let id = sample.payment_id.clone().unwrap_or_else(new_id);
    let fields = json!({
        "invoiceId": id, "metadata": {"orderId": sample.reference},
        "manuallyMarked": matches!(kind, "InvoiceSettled" | "InvoiceInvalid").then(|| sample.event_type == "payment.canceled"),
        "pullPaymentId": (kind == "InvoiceRefund").then(new_id),
    });
    let store = config.text("/store_id").unwrap_or(STORE_ID);
    Ok(delivery(kind, &id, fields.without_nulls(), store, credential(config, "webhook_secret")?))
}
