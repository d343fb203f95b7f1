//! The callback and the buyer's return, which have the same signed fields and no amount.

use super::{SenangPay, deciding, transaction};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::hex_matches;
use crate::wire::form::Form;
use crate::{IntentStatus, PaymentIntent, WebhookEvent, WebhookEventType, WebhookProcessingResult as Stop};

const ACK: &str = "OK";

pub(super) fn fields(request: &WebhookScope) -> Result<Form, Stop> {
    let is_get = request.method.as_deref().is_some_and(|method| method.eq_ignore_ascii_case("GET"));
    if is_get { request.query() } else { request.form() }
}

impl SenangPay {
    pub(super) fn read_callback(&self, request: &WebhookScope) -> WebhookOutcome {
        let form = self.verify(request)?;
        let claimed = match form.bytes("status_id") {
            Some(b"0") => IntentStatus::Failed,
            Some(b"1") => IntentStatus::Succeeded,
            Some(b"2") => IntentStatus::Processing,
            _ => return Err(Stop::unknown_event(None).with_ack(ACK)),
        };
        request.admit(event_type(claimed), None).map_err(|stop| stop.with_ack(ACK))?;
        let [order_id, transaction_id] =
            ["order_id", "transaction_id"].map(|name| form.string(name).unwrap_or_default());
        let payment = if self.refetch {
            self.confirm(&order_id, &transaction_id, claimed)?
        } else {
            transaction(&order_id, Some(&transaction_id), claimed)
        };
        let (event_type, failed) = (event_type(payment.status), [claimed, payment.status] == [IntentStatus::Failed; 2]);
        Ok(WebhookEvent {
            payment_status: form.string("status_id"),
            fingerprint: Some(format!("{order_id}:{transaction_id}:{event_type}")),
            failure_reason: form.string("msg").filter(|_| failed).map(|message| message.replace('_', " ")),
            ack_body: Some(ACK.to_owned()),
            ..WebhookEvent::about(event_type, payment)
        })
    }

    fn verify(&self, request: &WebhookScope) -> Result<Form, Stop> {
        let Some(key) = self.secret_key.get() else {
            return Err(Stop::validation_failed("senangpay_webhook_secret_missing", "no secret_key is configured"));
        };
        let form = fields(request)?;
        let [status, order, transaction, message, hash] =
            ["status_id", "order_id", "transaction_id", "msg", "hash"].map(|name| form.bytes(name).unwrap_or_default());
        if hash.is_empty() {
            return Err(Stop::validation_failed("senangpay_signature_missing", "the request has no hash field"));
        }
        if !hex_matches(&self.digest(key, &[key.as_bytes(), status, order, transaction, message].concat()), hash) {
            return Err(Stop::validation_failed(
                "senangpay_signature_mismatch",
                "the hash differs; check secret_key and hash_type, and leave the dashboard's Return URL Parameters empty",
            ));
        }
        Ok(form)
    }

    /// The query's row for this transaction.
    fn confirm(&self, order_id: &str, transaction_id: &str, claimed: IntentStatus) -> Result<PaymentIntent, Stop> {
        let attempts = self.attempts(order_id).map_err(|error| {
            Stop::validation_failed("senangpay_refetch_failed", format!("the order query failed: {error}")).retryable()
        })?;
        let rows = attempts.into_iter().filter(|row| row.transaction_id.as_deref() == Some(transaction_id));
        deciding(rows)
            .filter(|row| claimed != IntentStatus::Succeeded || row.status == IntentStatus::Succeeded)
            .ok_or_else(|| {
                let message = "senangPay's order query does not confirm this transaction yet";
                Stop::validation_failed("senangpay_payment_not_confirmed", message).retryable()
            })
    }
}

fn event_type(status: IntentStatus) -> WebhookEventType {
    match status {
        IntentStatus::Failed => WebhookEventType::PaymentFailed,
        IntentStatus::Succeeded => WebhookEventType::PaymentSucceeded,
        _ => WebhookEventType::PaymentProcessing,
    }
}
