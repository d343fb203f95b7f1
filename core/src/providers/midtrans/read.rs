//! Midtrans's transactions and errors, as ours.

use super::IDR;
use crate::driver::parse_decimal;
use crate::http::Response;
use crate::wire::json::Json;
use crate::wire::time;
use crate::{ErrorKind, IntentStatus, PaymentError, PaymentIntent, Refund, RefundStatus, Result, WebhookEventType};

/// Passes a reply that is no error. The Core API can put one into `status_code`, under HTTP 200.
pub(super) fn accepted(response: Response) -> Result<Response> {
    let reply = response.json().unwrap_or_default();
    let code = reply.get("status_code").scalar();
    let status = match code.as_deref().and_then(|code| code.parse::<u16>().ok()) {
        // An expired transaction, which is no error.
        Some(407) if response.is_success() || reply.get("transaction_status").exists() => return Ok(response),
        Some(code @ 400..) if response.is_success() || code == 404 => code,
        _ if response.is_success() => return Ok(response),
        _ => response.status(),
    };
    let mut error = response.error_with_status(status, message(reply));
    if status == 412 {
        error.message.push_str(" (only a settled payment can be refunded, and only an unsettled one canceled)");
    }
    error.provider_code = code;
    error.request_id = reply.get("id").string();
    Err(error)
}

fn message(reply: Json) -> Option<String> {
    let messages = reply.get("error_messages").or(reply.get("validation_messages"));
    let listed = messages.items().filter_map(Json::string).reduce(|all, next| format!("{all}; {next}"));
    listed.or_else(|| messages.string()).or_else(|| reply.get("status_message").string())
}

pub(super) fn state(transaction: Json) -> Option<(IntentStatus, WebhookEventType)> {
    use {IntentStatus as Status, WebhookEventType as Event};
    let fraud = transaction.get("fraud_status");
    Some(match &*transaction.get("transaction_status").text()? {
        "settlement" => (Status::Succeeded, Event::PaymentSucceeded),
        "capture" if fraud.is("accept") || !fraud.exists() => (Status::Succeeded, Event::PaymentSucceeded),
        "capture" if fraud.is("challenge") => (Status::Processing, Event::PaymentProcessing),
        "capture" if fraud.is("deny") => (Status::Failed, Event::PaymentFailed),
        "pending" => (Status::RequiresAction, Event::PaymentRequiresAction),
        "authorize" => (Status::RequiresCapture, Event::PaymentRequiresCapture),
        "deny" | "failure" => (Status::Failed, Event::PaymentFailed),
        "cancel" => (Status::Canceled, Event::PaymentCanceled),
        "expire" => (Status::Expired, Event::PaymentExpired),
        "refund" | "partial_refund" => (Status::Succeeded, Event::PaymentRefunded),
        "chargeback" | "partial_chargeback" => (Status::Succeeded, Event::DisputeOpened),
        _ => return None,
    })
}

pub(super) fn amount(value: Json) -> Option<i64> {
    parse_decimal(&value.scalar()?, 2)
}

pub(super) fn intent(response: &Response) -> Result<PaymentIntent> {
    let transaction = response.json()?;
    let word =
        transaction.get("transaction_status").string().ok_or_else(|| response.unreadable("a transaction_status"))?;
    let (status, event) = state(transaction).unzip();
    let id = transaction.get("order_id").string().unwrap_or_default();
    let is_charged_back = event == Some(WebhookEventType::DisputeOpened);
    // Chargebacks are listed in the same fields, and are no refunds.
    let refunded = if is_charged_back { Json::default() } else { transaction };
    let mut entries: Vec<_> = refunded.get("refunds").items().collect();
    entries.sort_by_key(|entry| entry.get("refund_chargeback_id").scalar().and_then(|id| id.parse::<u64>().ok()));
    let mut intent = PaymentIntent {
        reference: transaction.get("custom_field1").string().or_else(|| Some(id.clone())),
        attempt_token: transaction.get("custom_field2").string(),
        related_ids: transaction.get("transaction_id").string().into_iter().collect(),
        failure_reason: (status == Some(IntentStatus::Failed))
            .then(|| transaction.get("channel_response_message").string().unwrap_or_else(|| word.clone())),
        provider_status: Some(word),
        review_reason: is_charged_back.then(|| "chargeback".to_owned()),
        refunds: entries.into_iter().map(|entry| refund(entry, &id)).collect(),
        refunded_total: amount(refunded.get("refund_amount")),
        created_at: timestamp(transaction.get("transaction_time")),
        expires_at: timestamp(transaction.get("expiry_time")),
        ..PaymentIntent::new(id, status.unwrap_or(IntentStatus::Processing))
    };
    // A fee that was passed to the buyer is in `gross_amount`.
    let without_fee = transaction.at("metadata.extra_info.gross_amount_info.original_amount").scalar();
    let sum = without_fee.or_else(|| transaction.get("gross_amount").scalar());
    intent.read_decimal(sum.as_deref(), Some(transaction.get("currency").string().as_deref().unwrap_or("IDR")));
    Ok(intent)
}

/// An entry of a transaction's `refunds`.
pub(super) fn refund(entry: Json, payment_id: &str) -> Refund {
    Refund {
        payment_id: Some(payment_id.to_owned()),
        amount: amount(entry.get("refund_amount")),
        currency: Some(IDR),
        created: timestamp(entry.get("created_at")),
        ..Refund::new(entry.get("refund_chargeback_id").scalar(), RefundStatus::Succeeded)
    }
}

/// The reply to a refund of `asked`.
pub(super) fn new_refund(response: &Response, payment_id: &str, asked: Option<i64>) -> Result<Refund> {
    let reply = response.json()?;
    let mut refund = refund(reply, payment_id);
    refund.amount = asked.or(refund.amount);
    refund.provider_status = reply.get("transaction_status").string();
    match reply.get("status_code").scalar().as_deref() {
        Some("200") => Ok(refund),
        Some("201") => Ok(Refund { status: RefundStatus::Pending, ..refund }),
        Some("202") => Ok(Refund { status: RefundStatus::Failed, failure_reason: message(reply), ..refund }),
        _ => Err(PaymentError::bad_reply("Midtrans's reply does not say whether the refund was made")
            .with_kind(ErrorKind::OutcomeUnknown)),
    }
}

/// Midtrans writes Jakarta time without an offset.
fn timestamp(value: Json) -> Option<i64> {
    time::parse_local(&value.text()?, "%Y-%m-%d %H:%M:%S", 7)
}
