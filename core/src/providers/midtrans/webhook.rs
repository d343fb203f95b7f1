//! Notifications. The signature does not cover the status, so the event is built from the status API's reply.

use super::{Midtrans, read};
use crate::WebhookEventType::{
    self, DisputeOpened, PaymentCanceled, PaymentExpired, PaymentFailed, PaymentProcessing, PaymentRefunded,
    PaymentRequiresAction, PaymentRequiresCapture, PaymentSucceeded,
};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::{Hash, constant_time_eq};
use crate::wire::json::Json;
use crate::{AmountQuality, PaymentError, PaymentIntent, WebhookEvent, WebhookProcessingResult as Stop};

pub(super) const EVENTS: &[WebhookEventType] = &[
    PaymentProcessing,
    PaymentRequiresAction,
    PaymentRequiresCapture,
    PaymentSucceeded,
    PaymentFailed,
    PaymentCanceled,
    PaymentExpired,
    PaymentRefunded,
    DisputeOpened,
];

impl Midtrans {
    pub(super) fn read_notification(&self, request: &WebhookScope) -> WebhookOutcome {
        let (body, order_id) = self.verify(request)?;
        if let Some((_, claimed)) = read::state(body) {
            request.admit(claimed, body.get("transaction_status").text().as_deref()).map_err(Stop::unverified)?;
        }
        let id = body.get("transaction_id").string().unwrap_or_else(|| order_id.clone());
        let response = self.status(&id).map_err(fetch_failed)?;
        let payment = read::intent(&response).map_err(fetch_failed)?;
        if payment.id != order_id {
            let message = "the transaction belongs to another order than the signed one";
            return Err(Stop::validation_failed("midtrans_order_mismatch", message));
        }
        event(response.json().map_err(fetch_failed)?, payment)
    }

    /// Gives the body and its signed order id.
    fn verify<'a>(&self, request: &'a WebhookScope) -> Result<(Json<'a>, String), Stop> {
        let refuse = |code, message: &str| Stop::validation_failed(code, message);
        let key = self.server_key.get();
        let key = key.ok_or_else(|| refuse("midtrans_webhook_secret_missing", "no server_key is configured"))?;
        let body = request.json()?.filter(|body| body.is_object());
        let body = body.ok_or_else(|| refuse("midtrans_payload_malformed_json", "the body is not a JSON object"))?;
        let given = body.get("signature_key").scalar().filter(|given| !given.trim().is_empty());
        let given = given.ok_or_else(|| refuse("midtrans_signature_missing", "the body has no signature_key"))?;
        let [Some(order_id), Some(code), Some(amount)] =
            ["order_id", "status_code", "gross_amount"].map(|name| body.get(name).text())
        else {
            return Err(refuse("midtrans_payload_invalid", "order_id, status_code and gross_amount must be strings"));
        };
        if !constant_time_eq(hex::encode(Hash::Sha512.digest(format!("{order_id}{code}{amount}{key}"))), given) {
            let message = "the signature differs; check server_key, which is not the same in the sandbox and live";
            return Err(refuse("midtrans_signature_mismatch", message));
        }
        Ok((body, order_id.into_owned()))
    }
}

fn fetch_failed(error: PaymentError) -> Stop {
    let code = if error.is_not_found() { "midtrans_transaction_not_found" } else { "midtrans_status_fetch_failed" };
    Stop::validation_failed(code, format!("the status call failed: {error}")).retryable()
}

fn event(transaction: Json, payment: PaymentIntent) -> WebhookOutcome {
    let Some((_, event_type)) = read::state(transaction) else {
        return Err(Stop::unknown_event(payment.provider_status.as_deref()));
    };
    let facts = ["transaction_id", "transaction_status", "fraud_status", "refund_amount"];
    let facts = facts.map(|name| transaction.get(name).scalar().unwrap_or_default());
    let mut event = WebhookEvent {
        provider_event_type: payment.provider_status.clone(),
        fingerprint: Some(format!("{}:{}", payment.id, facts.join(":"))),
        ..WebhookEvent::about(event_type, payment)
    };
    if event_type == PaymentRefunded {
        // Two quick refunds can both be fetched as the later one, so the earlier ones stay in `refunds`.
        let newest = event.refunds.pop();
        event.amount = newest.as_ref().map_or(event.refunded_total, |refund| refund.amount);
        event.amount_quality = if event.amount.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable };
        event.refund_id = newest.and_then(|refund| refund.id);
    }
    Ok(event)
}
