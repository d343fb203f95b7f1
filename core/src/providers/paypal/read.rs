//! PayPal's amounts, links and resources as Tillway's models.

use serde_json::{Value, json};

use crate::driver::format_decimal;
use crate::wire::json::Json;
use crate::wire::time::parse_rfc3339;
use crate::{
    AmountQuality, CaptureMethod, Currency, IntentStatus, Money, NextAction, PaymentError, PaymentIntent, Refund,
    RefundStatus, Result, Subscription, SubscriptionStatus,
};

/// A payment, with the ids by which it is acted on.
pub(super) struct Order {
    pub intent: PaymentIntent,
    pub authorization: Option<String>,
    pub capture: Option<String>,
}

pub(super) fn write_money(money: Money) -> Result<Value> {
    let value = match money.currency.as_str() {
        "HUF" | "JPY" | "TWD" => format_decimal(money.to_units(0)?, 0),
        _ => money.to_decimal()?,
    };
    Ok(json!({"currency_code": money.currency, "value": value}))
}

/// An amount in the shape of either API version. It is negative in some refunds.
pub(super) fn signed_money(amount: Json) -> Option<Money> {
    let currency = Currency::new(&amount.get("currency_code").or(amount.get("currency")).text()?)?;
    let value = amount.get("value").or(amount.get("total")).text().filter(|value| !value.contains(['e', 'E']))?;
    Money::from_decimal(&value, currency).ok()
}

pub(super) fn money(amount: Json) -> Option<Money> {
    signed_money(amount).filter(|money| money.amount >= 0)
}

pub(super) fn refunded_money(amount: Json) -> Option<Money> {
    signed_money(amount).and_then(|money| Some(Money::new(money.amount.checked_abs()?, money.currency)))
}

pub(super) fn reference(object: Json) -> Option<String> {
    ["custom_id", "custom", "invoice_id", "invoice_number"].into_iter().find_map(|name| object.get(name).string())
}

pub(super) fn time(field: Json) -> Option<i64> {
    parse_rfc3339(&field.text()?)
}

/// The last segment of an `up` link whose path holds `within`. The link itself is never followed.
pub(super) fn parent(object: Json, within: &str) -> Option<String> {
    links(object, &["up"]).find_map(|href| {
        let path = href.split(['?', '#']).next()?.trim_end_matches('/');
        path.contains(within).then(|| path.rsplit('/').next().map(str::to_owned))?
    })
}

pub(super) fn order_id(object: Json) -> Option<String> {
    object.at("supplementary_data.related_ids.order_id").string().or_else(|| parent(object, "/v2/checkout/orders/"))
}

fn links(object: Json, rels: &[&str]) -> impl Iterator<Item = String> {
    let wanted = move |link: &Json| rels.iter().any(|rel| link.get("rel").is(rel));
    object.get("links").items().filter(wanted).filter_map(|link| link.get("href").string())
}

fn buyer_link(object: Json) -> Option<NextAction> {
    links(object, &["payer-action", "approve"]).next().map(NextAction::redirect)
}

fn own_id(object: Json) -> Result<String> {
    object.get("id").string().ok_or_else(|| PaymentError::bad_reply("PayPal's reply has no id"))
}

pub(super) fn order(object: Json) -> Result<Order> {
    let unit = object.at("purchase_units.0");
    let all = |kind| unit.get("payments").get(kind).items();
    let newest = |kind| all(kind).max_by_key(|item| time(item.get("create_time")));
    let (capture, authorization) = (newest("captures"), newest("authorizations"));
    let (id, provider_status) = (own_id(object)?, object.get("status").string());
    let status = match (provider_status.as_deref(), capture, authorization) {
        (Some("CREATED" | "PAYER_ACTION_REQUIRED"), ..) => IntentStatus::RequiresAction,
        (Some("APPROVED"), ..) => IntentStatus::RequiresCapture,
        (Some("VOIDED"), ..) => IntentStatus::Canceled,
        // A completed order is not a paid one: its capture may be pending or declined.
        (Some("COMPLETED"), Some(capture), _) => capture_status(capture),
        (Some("COMPLETED"), None, Some(authorization)) => authorization_status(authorization),
        _ => IntentStatus::Processing,
    };
    let moved = capture.or(authorization).unwrap_or_default();
    let mut intent = PaymentIntent {
        needs_confirmation: provider_status.as_deref() == Some("APPROVED"),
        provider_status,
        reference: reference(unit).or_else(|| reference(moved)),
        related_ids: all("authorizations").chain(all("captures")).filter_map(|item| item.get("id").string()).collect(),
        description: unit.get("description").string(),
        statement_descriptor: unit.get("soft_descriptor").string(),
        next_action: buyer_link(object).filter(|_| status == IntentStatus::RequiresAction),
        charges: all("captures").filter_map(|item| item.to_value()?.as_object().cloned()).collect(),
        capture_method: object.get("intent").text().map(|intent| match &*intent {
            "AUTHORIZE" => CaptureMethod::Manual,
            _ => CaptureMethod::Automatic,
        }),
        refunds: all("refunds").map(|item| refund(item, &id)).collect::<Result<_>>()?,
        created_at: time(object.get("create_time")),
        expires_at: time(moved.get("expiration_time")),
        ..PaymentIntent::new(id, status)
    };
    add_outcome(&mut intent, unit.get("amount").or(moved.get("amount")), moved);
    let id_of = |item: Option<Json>| item?.get("id").string();
    Ok(Order { intent, authorization: id_of(authorization), capture: id_of(capture) })
}

/// A capture that is known by its own id, as a subscription's payment is.
pub(super) fn lone_capture(object: Json) -> Result<Order> {
    let mut intent = PaymentIntent {
        provider_status: object.get("status").string(),
        reference: reference(object),
        related_ids: order_id(object).into_iter().collect(),
        created_at: time(object.get("create_time")),
        ..PaymentIntent::new(own_id(object)?, capture_status(object))
    };
    add_outcome(&mut intent, object.get("amount"), object);
    Ok(Order { capture: Some(intent.id.clone()), authorization: None, intent })
}

/// Adds what was asked for, and what the capture or authorization `moved` made of it.
fn add_outcome(intent: &mut PaymentIntent, asked: Json, moved: Json) {
    let asked = money(asked);
    (intent.amount, intent.currency) = (asked.map(|money| money.amount), asked.map(|money| money.currency));
    let mut readable = asked.is_some();
    match intent.status {
        IntentStatus::Succeeded | IntentStatus::RequiresCapture if moved.exists() => {
            let received = money(moved.get("amount"));
            readable &= received.is_some();
            intent.amount_received = received.map(|money| money.amount);
            intent.currency = received.map(|money| money.currency).or(intent.currency);
            intent.refunded_total = intent.amount_received.filter(|_| moved.get("status").is("REFUNDED"));
        }
        IntentStatus::Failed => intent.failure_reason = failure_reason(moved),
        _ => {}
    }
    if !readable {
        intent.amount_quality = AmountQuality::Unreadable;
    }
}

pub(super) fn failure_reason(object: Json) -> Option<String> {
    object.at("status_details.reason").or(object.get("status")).string()
}

fn capture_status(capture: Json) -> IntentStatus {
    match capture.get("status").text().as_deref() {
        Some("COMPLETED" | "PARTIALLY_REFUNDED" | "REFUNDED") => IntentStatus::Succeeded,
        Some("DECLINED" | "FAILED") => IntentStatus::Failed,
        _ => IntentStatus::Processing,
    }
}

fn authorization_status(authorization: Json) -> IntentStatus {
    match authorization.get("status").text().as_deref() {
        Some("CREATED") => IntentStatus::RequiresCapture,
        Some("DENIED") => IntentStatus::Failed,
        Some("VOIDED") => IntentStatus::Canceled,
        Some("EXPIRED") => IntentStatus::Expired,
        _ => IntentStatus::Processing,
    }
}

/// A refund names no order, so `payment_id` is the caller's, and may be empty.
pub(super) fn refund(object: Json, payment_id: &str) -> Result<Refund> {
    let status = match object.get("status").text().as_deref() {
        Some("COMPLETED") => RefundStatus::Succeeded,
        Some("FAILED" | "CANCELLED") => RefundStatus::Failed,
        _ => RefundStatus::Pending,
    };
    let money = refunded_money(object.get("amount"));
    Ok(Refund {
        provider_status: object.get("status").string(),
        payment_id: Some(payment_id.to_owned()).filter(|id| !id.is_empty()),
        amount: money.map(|money| money.amount),
        currency: money.map(|money| money.currency),
        created: time(object.get("create_time")),
        failure_reason: failure_reason(object).filter(|_| status == RefundStatus::Failed),
        ..Refund::new(Some(own_id(object)?), status)
    })
}

pub(super) fn subscription(object: Json) -> Result<Subscription> {
    let billing = object.get("billing_info");
    let status = match object.get("status").text().as_deref() {
        Some("ACTIVE") if billing.get("failed_payments_count").int() > Some(0) => SubscriptionStatus::PastDue,
        Some("ACTIVE") => SubscriptionStatus::Active,
        Some("SUSPENDED") => SubscriptionStatus::Paused,
        Some("CANCELLED" | "EXPIRED") => SubscriptionStatus::Canceled,
        _ => SubscriptionStatus::Incomplete,
    };
    Ok(Subscription {
        provider_status: object.get("status").string(),
        plan: object.get("plan_id").string(),
        reference: reference(object),
        current_period_end: time(billing.get("next_billing_time")).filter(|_| status == SubscriptionStatus::Active),
        next_action: buyer_link(object).filter(|_| status == SubscriptionStatus::Incomplete),
        created_at: time(object.get("create_time")),
        ..Subscription::new(own_id(object)?, status)
    })
}
