//! Razorpay's entities and errors, as ours.

use crate::http::Response;
use crate::wire::json::Json;
use crate::{
    AmountQuality, Currency, IntentStatus, Metadata, PaymentError, PaymentIntent, Refund, RefundStatus, Result,
};

pub(super) const REFERENCE: &str = "reference";
pub(super) const ATTEMPT_TOKEN: &str = "tillway_attempt";

/// The payments of a collection, or the one payment; newest first.
pub(super) fn tries(reply: Json) -> Vec<Json> {
    let mut tries: Vec<_> = if reply.get("id").exists() { vec![reply] } else { reply.get("items").items().collect() };
    tries.sort_by_key(|one| std::cmp::Reverse(one.get("created_at").int()));
    tries
}

/// `refunded` is also the status of a hold that lapsed; only the flag tells the two apart.
pub(super) fn is_captured(payment: Json) -> bool {
    payment.get("status").is("captured") || payment.get("captured").bool() == Some(true)
}

pub(super) fn captured<'a>(tries: &[Json<'a>]) -> Option<Json<'a>> {
    tries.iter().copied().find(|one| is_captured(*one))
}

pub(super) fn payment_id(payment: Json) -> Option<String> {
    payment.get("order_id").string().or_else(|| payment.get("id").string())
}

pub(super) fn currency(entity: Json) -> Option<Currency> {
    Currency::new(&entity.get("currency").text()?)
}

/// Every entity has an amount and a currency, so their absence is a fault.
pub(super) fn quality(amount: Option<i64>, currency: Option<Currency>) -> AmountQuality {
    if amount.is_some() && currency.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable }
}

pub(super) fn reference(order: Json, payment: Json) -> Option<String> {
    let noted = [order, payment]
        .into_iter()
        .flat_map(|entity| [REFERENCE, "order_id"].map(|name| entity.get("notes").get(name)));
    noted.chain([order.get("receipt")]).find_map(Json::scalar)
}

/// Only from the order: the browser can set a payment's notes.
pub(super) fn attempt_token(order: Json) -> Option<String> {
    order.get("notes").get(ATTEMPT_TOKEN).string()
}

pub(super) fn failure_reason(payment: Json) -> Option<String> {
    ["error_description", "error_reason", "error_code"].iter().find_map(|name| payment.get(name).string())
}

/// An order with its payments. Either may be absent.
pub(super) fn intent(order: Json, tries: &[Json]) -> PaymentIntent {
    let with_status = |status| tries.iter().copied().find(|one| one.get("status").is(status));
    let (paid, held, started) = (captured(tries), with_status("authorized"), with_status("created"));
    let status = if order.get("status").is("paid") || paid.is_some() {
        IntentStatus::Succeeded
    } else if held.is_some() {
        IntentStatus::RequiresCapture
    } else if started.is_some() {
        IntentStatus::Processing
    } else if order.get("status").is("attempted") || !tries.is_empty() {
        IntentStatus::RequiresPaymentMethod
    } else {
        IntentStatus::RequiresAction
    };
    let payment = paid.or(held).or(started).or(tries.first().copied()).unwrap_or_default();
    let amount = order.or(payment).get("amount").int();
    let amount_received = match status {
        IntentStatus::Succeeded => paid.map_or(order.get("amount_paid"), |paid| paid.get("amount")).int(),
        _ => held.and_then(|held| held.get("amount").int()),
    };
    let currency = currency(paid.or(held).unwrap_or(order.or(payment)));
    let mut metadata = Metadata::from_json(order.get("notes"));
    metadata.retain(|name, _| name != REFERENCE && name != ATTEMPT_TOKEN);
    PaymentIntent {
        provider_status: order.or(payment).get("status").string(),
        amount,
        amount_received,
        amount_quality: quality(if paid.or(held).is_some() { amount_received } else { amount }, currency),
        currency,
        reference: reference(order, payment),
        attempt_token: attempt_token(order),
        related_ids: tries.iter().filter_map(|one| one.get("id").string()).collect(),
        metadata,
        charges: tries.iter().filter_map(|one| one.to_value()?.as_object().cloned()).collect(),
        failure_reason: failure_reason(payment).filter(|_| status == IntentStatus::RequiresPaymentMethod),
        refunded_total: paid.and_then(|paid| paid.get("amount_refunded").int()),
        created_at: order.or(payment).get("created_at").int(),
        ..PaymentIntent::new(order.get("id").string().or_else(|| payment_id(payment)).unwrap_or_default(), status)
    }
}

pub(super) fn refund(refund: Json, payment_id: &str) -> Result<Refund> {
    let id = refund.get("id").string().ok_or_else(|| PaymentError::bad_reply("Razorpay's reply names no refund"))?;
    let provider_status = refund.get("status").string();
    let status = match provider_status.as_deref() {
        Some("processed") => RefundStatus::Succeeded,
        Some("failed") => RefundStatus::Failed,
        _ => RefundStatus::Pending,
    };
    Ok(Refund {
        provider_status,
        payment_id: Some(payment_id.to_owned()),
        amount: refund.get("amount").int(),
        currency: currency(refund),
        created: refund.get("created_at").int(),
        ..Refund::new(Some(id), status)
    })
}

/// Nearly every refusal is a 400 with one code, so wrong keys and unknown ids are told by their description.
pub(super) fn error(response: &Response) -> PaymentError {
    let details = response.json().unwrap_or_default().get("error");
    let description = details.get("description").string();
    let says = |words: &[&str]| {
        description.as_ref().is_some_and(|text| words.iter().any(|word| text.to_ascii_lowercase().contains(word)))
    };
    let status = match response.status() {
        400 if says(&["authentication failed", "api key", "api secret"]) => 401,
        400 if says(&["does not exist", "is not a valid id"]) => 404,
        status => status,
    };
    let mut error = response.error_with_status(status, description);
    error.provider_code = details.get("code").string();
    error.error_type = details.get("reason").string().filter(|reason| reason != "NA");
    error.param = details.get("field").string();
    error
}
