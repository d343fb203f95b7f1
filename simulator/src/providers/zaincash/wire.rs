//! A ZainCash transaction, and the shapes that it is reported in.

use serde_json::{Value, json};

use crate::http::Response;
use crate::kit::crypto::{self, Hash};
use crate::kit::{Json, amount, credential, ids, time};
use crate::webhook::Draft;
use crate::{Result, Sample};

const LIFETIME_MS: i64 = 15 * 60_000;
const WALLET: &str = "9647800000000";

pub struct Transaction {
    pub id: String,
    pub amount: i64,
    /// The body that created it.
    pub request: Value,
    /// ZainCash's status; or `REVERSING`, a success whose refund is pending, which is reported as `SUCCESS`.
    pub status: &'static str,
    previous: &'static str,
    operation: Option<i64>,
    created: i64,
    updated: i64,
}

impl Transaction {
    pub fn new(id: String, amount: i64, request: Value) -> Self {
        let now = time::now_ms();
        Self {
            id,
            amount,
            request,
            status: "PENDING",
            previous: "PENDING",
            operation: None,
            created: now,
            updated: now,
        }
    }

    pub fn move_to(&mut self, status: &'static str) {
        (self.previous, self.status, self.updated) = (self.reported(), status, time::now_ms());
        if status == "SUCCESS" {
            self.operation.get_or_insert_with(|| number(16));
        }
    }

    fn reported(&self) -> &'static str {
        if self.status == "REVERSING" { "SUCCESS" } else { self.status }
    }

    fn sum(&self) -> Value {
        json!({"currency": "IQD", "value": dinars(self.amount), "feeValue": 0})
    }

    pub fn created(&self, url: &str) -> Value {
        json!({
            "status": "SUCCESS", "redirectUrl": url, "createdAt": stamp(self.created),
            "expiryTime": stamp(self.created + LIFETIME_MS),
            "transactionDetails": {
                "transactionId": self.id, "externalReferenceId": self.request.at("/externalReferenceId"),
                "orderId": self.request.at("/orderId"), "amount": {"currency": "IQD", "value": dinars(self.amount)},
            },
        })
    }

    pub fn inquiry(&self) -> Value {
        json!({
            "status": self.reported(), "customer": {"phone": WALLET},
            "transactionDetails": {
                "transactionId": self.id, "externalReferenceId": self.request.at("/externalReferenceId"),
                "orderId": self.request.at("/orderId"), "operationId": self.operation, "amount": self.sum(),
            },
            "timeStamps": {
                "expiryTime": stamp(self.created + LIFETIME_MS), "createdAt": stamp(self.created),
                "updatedAt": stamp(self.updated), "completedAt": self.operation.map(|_| stamp(self.updated)),
            },
        })
    }

    /// The signed token of the webhook and of the buyer's return.
    pub fn token(&self, event: &str, key: &str) -> String {
        let claims = json!({
            "eventType": event, "eventId": ids::uuid(), "timestamp": stamp(self.updated),
            "data": {
                "transactionId": self.id, "merchantReferenceId": self.request.at("/externalReferenceId"),
                "customerMsisdn": WALLET, "orderId": self.request.at("/orderId"), "operationId": self.operation,
                "serviceType": self.request.at("/serviceType"), "language": self.request.at("/language"),
                "errorMessage": (self.status == "FAILED").then_some("The payment was not completed"),
                "previousStatus": self.previous, "currentStatus": self.reported(), "amount": self.sum(),
            },
        });
        crypto::jws("HS256", &claims, |signed| Hash::Sha256.hmac(key, signed))
    }
}

/// A number when it is whole, else a decimal string.
pub fn dinars(fils: i64) -> Value {
    if fils % 1000 == 0 { (fils / 1000).into() } else { amount::format(fils, 3).into() }
}

pub fn number(digits: usize) -> i64 {
    ids::digits(digits).parse().unwrap_or_default()
}

pub fn stamp(millis: i64) -> String {
    time::iso_ms(millis).replace('Z', "+00:00")
}

pub fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12]) && text.bytes().all(|b| b == b'-' || b.is_ascii_hexdigit())
}

pub fn refusal(status: u16, code: &str, message: &str) -> Response {
    Response::json(status, &json!({"code": code, "message": message}))
}

pub fn bad_field(name: &str) -> Response {
    let name = name.trim_start_matches('/').replace('/', ".");
    refusal(400, "VALIDATION_ERROR", &format!("{name} is missing or badly formed"))
}

pub fn webhook(event: &str, id: &str, token: &str) -> Draft {
    Draft::json(event, id, &json!({"webhook_token": token}))
}

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let (event, status) = sample.pick(&[
        ("payment.requires_action", ("STATUS_CHANGED", "OTP_SENT")),
        ("payment.succeeded", ("STATUS_CHANGED", "SUCCESS")),
        ("payment.failed", ("STATUS_CHANGED", "FAILED")),
        ("payment.expired", ("STATUS_CHANGED", "EXPIRED")),
        ("payment.refunded", ("REFUND_COMPLETED", "REFUNDED")),
        ("refund.failed", ("REFUND_FAILED", "SUCCESS")),
    ])?;
    let request = json!({
        "orderId": sample.reference, "externalReferenceId": ids::uuid(), "language": "en",
        "serviceType": config.text("/service_type").unwrap_or("Shop"),
    });
    let mut transaction = Transaction::new(sample.payment_id.clone().unwrap_or_else(ids::uuid), sample.amount, request);
    transaction.move_to(status);
    Ok(webhook(event, &transaction.id, &transaction.token(event, &credential(config, "api_key")?)))
}
