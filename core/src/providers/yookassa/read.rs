//! YooKassa's objects as Tillway's models.

use super::requests::{ATTEMPT, REFERENCE};
use crate::wire::json::Json;
use crate::wire::time::parse_rfc3339;
use crate::{
    AmountQuality, Currency, IntentStatus, Metadata, Money, NextAction, NextActionType, Options, PaymentError,
    PaymentIntent, PaymentMethod, PaymentMethodType, Refund, RefundStatus, Result, WebhookEvent, WebhookEventType,
};

pub(super) fn intent(object: Json) -> Result<PaymentIntent> {
    let confirmation = object.get("confirmation");
    let status = match object.get("status").text().as_deref() {
        Some("pending") if confirmation.exists() => IntentStatus::RequiresAction,
        Some("pending") => IntentStatus::Processing,
        Some("waiting_for_capture") => IntentStatus::RequiresCapture,
        Some("succeeded") => IntentStatus::Succeeded,
        Some("canceled") => IntentStatus::Canceled,
        _ => return Err(PaymentError::bad_reply("YooKassa's reply has no known status of a payment")),
    };
    let sum = money(object.get("amount"));
    let is_paid = matches!(status, IntentStatus::RequiresCapture | IntentStatus::Succeeded);
    let next_action = next_action(confirmation).filter(|_| status == IntentStatus::RequiresAction);
    let mut metadata = Metadata::from_json(object.get("metadata"));
    metadata.remove(ATTEMPT);
    Ok(PaymentIntent {
        provider_status: object.get("status").string(),
        amount: sum.map(|sum| sum.amount),
        amount_received: sum.map(|sum| sum.amount).filter(|_| is_paid),
        amount_quality: quality(sum),
        currency: currency(object),
        reference: reference(object),
        attempt_token: attempt_token(object),
        customer_id: object.get("merchant_customer_id").string(),
        payment_method_id: saved_method(object).and_then(|method| method.id),
        client_secret: next_action.as_ref().and_then(|action| action.client_token.clone()),
        description: object.get("description").string(),
        metadata,
        next_action,
        failure_reason: failure_reason(object),
        refunded_total: money(object.get("refunded_amount")).map(|sum| sum.amount),
        livemode: object.get("test").bool().map(|test| !test),
        created_at: time(object, "created_at"),
        expires_at: time(object, "expires_at"),
        ..PaymentIntent::new(id(object)?, status)
    })
}

pub(super) fn refund(object: Json) -> Result<Refund> {
    let status = match object.get("status").text().as_deref() {
        Some("pending") => RefundStatus::Pending,
        Some("succeeded") => RefundStatus::Succeeded,
        Some("canceled") => RefundStatus::Failed,
        _ => return Err(PaymentError::bad_reply("YooKassa's reply has no known status of a refund")),
    };
    Ok(Refund {
        provider_status: object.get("status").string(),
        payment_id: object.get("payment_id").string(),
        amount: money(object.get("amount")).map(|sum| sum.amount),
        currency: currency(object),
        created: time(object, "created_at"),
        failure_reason: failure_reason(object),
        ..Refund::new(Some(id(object)?), status)
    })
}

pub(super) fn method(object: Json) -> Result<PaymentMethod> {
    let text = |name: &str, path| Some((name.to_owned(), object.at(path).string()?.into()));
    let number = |name: &str, path| Some((name.to_owned(), object.at(path).scalar()?.parse::<u16>().ok()?.into()));
    let details = [
        text("brand", "card.card_type"),
        text("last4", "card.last4"),
        number("exp_month", "card.expiry_month"),
        number("exp_year", "card.expiry_year"),
        text("status", "status"),
        text("confirmation_url", "confirmation.confirmation_url"),
    ];
    Ok(PaymentMethod {
        id: Some(id(object)?),
        method_type: object.get("type").is("bank_card").then_some(PaymentMethodType::Card),
        details: details.into_iter().flatten().collect::<Options>(),
        ..PaymentMethod::default()
    })
}

/// What a verified object says, as an event of this type.
pub(super) fn event(event_type: WebhookEventType, object: Json) -> WebhookEvent {
    let mut event = WebhookEvent { payment_status: object.get("status").string(), ..WebhookEvent::new(event_type) };
    let method = match event_type {
        WebhookEventType::PaymentMethodAttached => method(object).ok(),
        _ => saved_method(object),
    };
    event.payment_method_id = method.as_ref().and_then(|method| method.id.clone());
    event.payment_method = method.map(Box::new);
    match event_type {
        WebhookEventType::PaymentMethodAttached => return event,
        WebhookEventType::PaymentRefunded => {
            event.refund_id = object.get("id").string();
            event.payment_id = object.get("payment_id").string();
        }
        _ => {
            event.payment_id = object.get("id").string();
            event.attempt_token = attempt_token(object);
            event.customer_id = object.get("merchant_customer_id").string();
        }
    }
    let sum = money(object.get("amount"));
    WebhookEvent {
        amount: sum.map(|sum| sum.amount),
        amount_quality: quality(sum),
        currency: currency(object),
        reference: reference(object),
        failure_reason: failure_reason(object),
        livemode: object.get("test").bool().map(|test| !test),
        occurred_at: time(object, "captured_at"),
        ..event
    }
}

pub(super) fn money(amount: Json) -> Option<Money> {
    let currency = Currency::new(&amount.get("currency").text()?)?;
    Money::from_decimal(&amount.get("value").scalar()?, currency).ok().filter(|money| money.amount >= 0)
}

pub(super) fn reference(object: Json) -> Option<String> {
    let metadata = object.get("metadata");
    metadata.get(REFERENCE).scalar().or_else(|| metadata.get("order_id").scalar())
}

pub(super) fn attempt_token(object: Json) -> Option<String> {
    object.get("metadata").get(ATTEMPT).string()
}

fn id(object: Json) -> Result<String> {
    object.get("id").string().ok_or_else(|| PaymentError::bad_reply("YooKassa's reply has no id"))
}

fn next_action(confirmation: Json) -> Option<NextAction> {
    let widget = |token| NextAction::new(NextActionType::ClientToken).client_token(token);
    let qr_code = |data| NextAction::new(NextActionType::QrCode).qr_code(data);
    (confirmation.get("confirmation_url").string().map(NextAction::redirect))
        .or_else(|| confirmation.get("confirmation_token").string().map(widget))
        .or_else(|| confirmation.get("confirmation_data").string().map(qr_code))
}

/// Every payment names a method, but only a saved one can be charged again.
fn saved_method(payment: Json) -> Option<PaymentMethod> {
    let object = payment.get("payment_method");
    object.get("saved").bool()?.then(|| method(object).ok())?
}

fn currency(object: Json) -> Option<Currency> {
    Currency::new(&object.at("amount.currency").text()?)
}

/// YooKassa always reports an amount, so one that is absent is as bad as one that is garbled.
fn quality(sum: Option<Money>) -> AmountQuality {
    if sum.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable }
}

fn failure_reason(object: Json) -> Option<String> {
    object.at("cancellation_details.reason").string()
}

fn time(object: Json, name: &str) -> Option<i64> {
    parse_rfc3339(&object.get(name).text()?)
}
