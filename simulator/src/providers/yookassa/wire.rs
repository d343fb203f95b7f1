//! YooKassa's errors, field checks, lists and notifications.

use serde_json::{Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, Json, amount, crypto, ids, is_web_url, longer_than, time};
use crate::provider::Reply;
use crate::webhook::{Ack, Draft};

pub const SHOP_ID: &str = "100500";
pub const SECRET_KEY: &str = "test_simulator-secret-key";
pub const CURRENCIES: &[&str] = &["RUB", "EUR", "USD", "KZT", "BYN", "UAH", "UZS", "TRY", "INR", "MDL", "AZN", "AMD"];

pub fn new_id() -> String {
    format!("{}-000f-5000-8000-{}", ids::hex(8), ids::hex(12))
}

pub fn error(status: u16, parameter: Option<&str>, description: &str) -> Response {
    let code = match status {
        401 => "invalid_credentials",
        403 => "forbidden",
        404 => "not_found",
        410 => "gone",
        429 => "too_many_requests",
        400..500 => "invalid_request",
        _ => "internal_server_error",
    };
    let body =
        json!({"type": "error", "id": ids::uuid(), "code": code, "description": description, "parameter": parameter});
    Response::json(status, &body.without_nulls())
}

pub fn invalid(parameter: &str, description: &str) -> Response {
    error(400, Some(parameter), description)
}

pub fn missing(parameter: &str) -> Response {
    error(404, Some(parameter), "The object does not exist, or belongs to another shop.")
}

pub fn idempotence_key(request: &Request) -> Reply<&str> {
    let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"+-_.".contains(&byte);
    let key = request.header("Idempotence-Key").filter(|key| (1..=64).contains(&key.len()) && key.bytes().all(allowed));
    key.ok_or_else(|| invalid("Idempotence-Key", "The idempotence key is missing, too long or has other characters."))
}

/// Refuses a member that is not among the space-separated `names`.
pub fn allow(object: &Value, names: &str) -> Reply<()> {
    let mut keys = object.as_object().into_iter().flat_map(|members| members.keys());
    keys.find(|key| !names.split_whitespace().any(|name| name == *key))
        .map_or(Ok(()), |key| Err(invalid(key, "There is no such parameter.")))
}

pub fn text(object: &Value, name: &str, limit: usize) -> Reply<Option<String>> {
    match object.get(name) {
        None => Ok(None),
        Some(Value::String(text)) if !longer_than(text, limit) => Ok(Some(text.clone())),
        Some(_) => Err(invalid(name, &format!("The value must be a string of at most {limit} characters."))),
    }
}

pub fn flag(object: &Value, name: &str) -> Reply<bool> {
    object.get(name).map_or(Some(false), Value::as_bool).ok_or_else(|| invalid(name, "The value must be a boolean."))
}

/// The `amount` member, as minor units and a currency.
pub fn amount(object: &Value) -> Reply<(i64, String)> {
    let minor = object.text("/amount/value").and_then(|value| amount::parse(value, 2)).filter(|&minor| minor > 0);
    let minor = minor.ok_or_else(|| invalid("amount.value", "The amount must be a positive decimal string."))?;
    let currency = object.text("/amount/currency").filter(|code| CURRENCIES.contains(code));
    Ok((minor, currency.ok_or_else(|| invalid("amount.currency", "The currency is not supported."))?.into()))
}

pub fn money(minor: i64, currency: &str) -> Value {
    json!({"value": amount::format(minor, 2), "currency": currency})
}

pub fn metadata(object: &Value) -> Reply<Value> {
    let fits = |(key, value): (&String, &Value)| {
        !longer_than(key, 32) && (value.is_null() || value.as_str().is_some_and(|text| !longer_than(text, 512)))
    };
    match object.get("metadata") {
        None => Ok(json!({})),
        Some(Value::Object(members)) if members.len() <= 16 && members.iter().all(fits) => Ok(members.clone().into()),
        Some(_) => Err(invalid("metadata", "At most 16 keys of 32 characters, with strings of 512 as values.")),
    }
}

pub fn return_url(confirmation: &Value) -> Reply<String> {
    let url = confirmation.text("/return_url").filter(|url| is_web_url(url) && !longer_than(url, 2048));
    url.map(Into::into).ok_or_else(|| invalid("confirmation.return_url", "The return URL is missing or illegal."))
}

/// Checks the `receipt` member, and says whether there is one.
pub fn receipt(object: &Value, required: bool) -> Reply<bool> {
    let illegal = |parameter| Err(invalid(parameter, "Receipt is missing or illegal"));
    let Some(receipt) = object.get("receipt") else { return if required { illegal("receipt") } else { Ok(false) } };
    let within = |value: &Value, most| value.as_i64().is_some_and(|code| (1..=most).contains(&code));
    let is_phone = |phone: &str| (4..=15).contains(&phone.len()) && phone.bytes().all(|byte| byte.is_ascii_digit());
    let (email, phone) = (receipt.text("/customer/email"), receipt.text("/customer/phone"));
    if email.or(phone).is_none() || !email.is_none_or(|email| email.contains('@')) || !phone.is_none_or(is_phone) {
        return illegal("receipt.customer");
    }
    if !receipt.at("/tax_system_code").is_none_or(|code| within(code, 6)) {
        return illegal("receipt.tax_system_code");
    }
    let is_item = |item: &Value| {
        item.text("/description").is_some_and(|text| !text.is_empty() && !longer_than(text, 128))
            && item.at("/quantity").is_some_and(|quantity| quantity.is_number() || quantity.is_string())
            && item.at("/vat_code").is_some_and(|code| within(code, 12))
            && item.text("/amount/value").and_then(|value| amount::parse(value, 2)).is_some()
            && item.text("/amount/currency").is_some_and(|code| CURRENCIES.contains(&code))
    };
    match receipt.at("/items").and_then(Value::as_array) {
        Some(items) if (1..=100).contains(&items.len()) && items.iter().all(is_item) => Ok(true),
        _ => illegal("receipt.items"),
    }
}

/// One page of a list, newest first. The cursor is the id that the page starts with.
pub fn page(query: &Form, ids: &[String], render: impl Fn(&str) -> Option<Value>) -> Reply<Value> {
    let limit = query.get("limit").map_or(Some(10), |text| text.parse().ok()).filter(|n| (1..=100_usize).contains(n));
    let limit = limit.ok_or_else(|| invalid("limit", "The limit is from 1 to 100."))?;
    let since = query.get("created_at.gte").map(|text| time::parse_ms(text, 0));
    let since = since.map(|time| time.ok_or_else(|| invalid("created_at.gte", "The time is illegal."))).transpose()?;
    let wanted = |object: &Value| {
        let same = |name| query.get(name).is_none_or(|value| object.get(name).is_some_and(|own| own == value));
        same("status") && same("payment_id") && object.text("/created_at").and_then(|at| time::parse_ms(at, 0)) >= since
    };
    let rest = ids.iter().rev().skip_while(|id| query.get("cursor").is_some_and(|cursor| cursor != *id));
    let mut found = rest.filter_map(|id| render(id)).filter(wanted);
    let items: Vec<_> = found.by_ref().take(limit).collect();
    let next = found.next().and_then(|object| object.get("id").cloned());
    Ok(json!({"type": "list", "items": items, "next_cursor": next}).without_nulls())
}

/// A notification has no signature. `basic` is the `user:password` that a merchant's proxy would add.
pub fn notification(event: &str, object: &Value, basic: Option<String>) -> Draft {
    let body = json!({"type": "notification", "event": event, "object": object});
    let header = basic.map(|pair| ("Authorization", format!("Basic {}", crypto::base64(pair))));
    Draft::json(event, object.text("/id").unwrap_or_default(), &body)
        .sent_from("185.71.76.10")
        .ack(Ack::Status(200))
        .signed(move |_| header.iter().cloned().collect())
}
