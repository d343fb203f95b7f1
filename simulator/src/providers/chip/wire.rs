//! Errors, field checks, and the two kinds of signed post.

use std::sync::LazyLock;

use rsa::pkcs8::{DecodePrivateKey, EncodePublicKey, LineEnding};
use serde_json::{Value, json};
use sha2::Sha256;

use crate::http::Response;
use crate::kit::{Json, crypto, ids, longer_than, time};
use crate::provider::Reply;
use crate::webhook::Draft;
use crate::{Result, Sample};

/// Both keys are published with this source, so they prove nothing outside a simulation.
#[derive(Clone, Copy)]
pub enum Key {
    /// Signs `success_callback` posts.
    Company,
    /// Signs the account webhook.
    Webhook,
}

impl Key {
    pub fn public_pem(self) -> Option<String> {
        self.private()?.to_public_key().to_public_key_pem(LineEnding::LF).ok()
    }

    /// The object itself, with no envelope.
    pub fn post(self, event: &str, subject: &str, mut object: Value) -> Draft {
        object.set("event_type", event);
        Draft::json(event, subject, &object).signed(move |body| {
            let signature = self.private().and_then(|key| key.pkcs1v15_sign::<Sha256>(body.as_bytes()).ok());
            vec![("X-Signature", crypto::base64(signature.unwrap_or_default()))]
        })
    }

    fn private(self) -> Option<&'static rsa::PrivateKey> {
        static WEBHOOK: LazyLock<Option<rsa::PrivateKey>> =
            LazyLock::new(|| rsa::PrivateKey::from_pkcs8_pem(include_str!("simulation-only-webhook-key.pem")).ok());
        match self {
            Self::Company => crypto::rsa_key(),
            Self::Webhook => WEBHOOK.as_ref(),
        }
    }
}

pub fn error(status: u16, code: &str, message: &str) -> Response {
    Response::json(status, &json!({"__all__": [{"message": message, "code": code}]}))
}

pub fn not_found() -> Response {
    error(404, "not_found", "Not found.")
}

/// An error under the name of its field. `pointer` is a JSON pointer.
pub fn invalid(pointer: &str, code: &str, message: &str) -> Response {
    let leaf = json!([{"message": message, "code": code}]);
    let names = pointer.rsplit('/').filter(|name| !name.is_empty());
    Response::json(400, &names.fold(leaf, |inner, name| json!({name: inner})))
}

/// A field that may be left out, but is otherwise text of at most `limit` characters.
pub fn text<'a>(body: &'a Value, pointer: &str, limit: usize) -> Reply<Option<&'a str>> {
    match body.pointer(pointer) {
        None => Ok(None),
        Some(Value::String(text)) if !longer_than(text, limit) => Ok(Some(text)),
        Some(Value::String(_)) => {
            Err(invalid(pointer, "max_length", &format!("Ensure this field has no more than {limit} characters.")))
        }
        Some(_) => Err(invalid(pointer, "invalid", "Not a valid string.")),
    }
}

pub fn required<'a>(body: &'a Value, pointer: &str, limit: usize) -> Reply<&'a str> {
    let given = text(body, pointer, limit)?.filter(|text| !text.trim().is_empty());
    given.ok_or_else(|| invalid(pointer, "required", "This field is required."))
}

/// A sum of money that may be left out.
pub fn money(body: &Value, pointer: &str) -> Reply<Option<i64>> {
    let refusal = || invalid(pointer, "invalid", "A valid integer, not negative, is required.");
    body.at(pointer).map(|sum| sum.as_i64().filter(|&sum| sum >= 0).ok_or_else(refusal)).transpose()
}

/// Checks the details of a client, found under `root`.
pub fn check_client(body: &Value, root: &str) -> Reply<()> {
    let email = format!("{root}/email");
    if !required(body, &email, 254)?.contains('@') {
        return Err(invalid(&email, "invalid", "Enter a valid email address."));
    }
    let limits =
        [("full_name", 128), ("phone", 32), ("street_address", 128), ("city", 128), ("zip_code", 32), ("country", 2)];
    limits.iter().try_for_each(|(field, limit)| text(body, &format!("{root}/{field}"), *limit).map(drop))
}

/// The `payment` member of a purchase or a Payment.
pub fn details(kind: &str, amount: i64, currency: &str) -> Value {
    let fee = if kind == "purchase" { amount.min(100) } else { 0 };
    json!({
        "is_outgoing": kind != "purchase", "payment_type": kind, "amount": amount, "currency": currency,
        "net_amount": amount - fee, "fee_amount": fee, "pending_amount": 0, "description": "", "paid_on": time::now(),
    })
}

/// A Payment: money that leaves again after a purchase.
pub fn payment(kind: &str, amount: i64, currency: &str, purchase: &str, reference: &str) -> Value {
    json!({
        "type": "payment", "id": ids::uuid(), "status": "success", "created_on": time::now(), "updated_on": time::now(),
        "payment": details(kind, amount, currency), "is_test": true, "reference": "",
        "reference_generated": format!("CH{}", ids::digits(4)),
        "related_to": {"type": "purchase", "id": purchase, "reference": reference},
    })
}

pub fn sample(_config: &Value, sample: &Sample) -> Result<Draft> {
    let (event, status) = sample.pick(&[
        ("payment.created", ("purchase.created", "created")),
        ("payment.processing", ("purchase.pending_execute", "pending_execute")),
        ("payment.requires_capture", ("purchase.hold", "hold")),
        ("payment.succeeded", ("purchase.paid", "paid")),
        ("payment.failed", ("purchase.payment_failure", "error")),
        ("payment.canceled", ("purchase.cancelled", "cancelled")),
        ("payment.refunded", ("payment.refunded", "refund")),
        ("refund.pending", ("purchase.pending_refund", "pending_refund")),
        ("refund.failed", ("purchase.refund_failure", "paid")),
        ("payment_method.attached", ("purchase.preauthorized", "preauthorized")),
        ("payment_method.detached", ("purchase.recurring_token_deleted", "paid")),
        ("dispute.opened", ("payment.charged_back", "custom")),
        ("dispute.closed", ("payment.chargeback_reversed", "custom")),
    ])?;
    let (id, currency) = (sample.payment_id.clone().unwrap_or_else(ids::uuid), sample.currency_or("MYR"));
    let object = if event.starts_with("payment.") {
        payment(status, sample.amount, &currency, &id, &sample.reference)
    } else {
        json!({
            "type": "purchase", "id": id, "status": status, "created_on": time::now(), "updated_on": time::now(),
            "reference": sample.reference, "is_test": true, "purchase": {"total": sample.amount, "currency": currency},
            "payment": (status == "paid").then(|| details("purchase", sample.amount, &currency)),
        })
    };
    Ok(Key::Webhook.post(event, &id, object))
}
