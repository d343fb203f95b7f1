//! Stripe's parameters, errors, amounts and events.

use serde_json::{Map, Value, json};

use crate::http::Response;
use crate::kit::crypto::Hash;
use crate::kit::{Form, Json, ids, is_web_url, longer_than, time};
use crate::provider::{Context, Reply};
use crate::webhook::Draft;

pub const API_VERSION: &str = "2026-12-16.endive";
pub const WEBHOOK_SECRET: &str = "whsec_simulator";

pub type Metadata = Vec<(String, String)>;

pub fn error(status: u16, kind: &str, code: Option<&str>, param: Option<&str>, message: &str) -> Response {
    let error = json!({"type": kind, "code": code, "param": param, "message": message});
    Response::json(status, &json!({"error": error.without_nulls()}))
}

pub fn invalid(param: &str, message: &str) -> Response {
    error(400, "invalid_request_error", None, Some(param).filter(|param| !param.is_empty()), message)
}

pub fn coded(code: &str, param: Option<&str>, message: &str) -> Response {
    error(400, "invalid_request_error", Some(code), param, message)
}

/// No such object: a 404 when the path names it, a 400 when a parameter does.
pub fn missing(kind: &str, id: &str, param: Option<&str>) -> Response {
    let (status, message) = (if param.is_some() { 400 } else { 404 }, format!("No such {kind}: '{id}'"));
    error(status, "invalid_request_error", Some("resource_missing"), param.or(Some("id")), &message)
}

pub fn required(name: &str) -> Response {
    coded("parameter_missing", Some(name), &format!("Missing required param: {name}."))
}

/// A request's parameters, under their bracketed names.
pub struct Params(pub Form);

impl Params {
    /// Refuses any name not in `known`, a list split at white space in which `[*]` stands for any one key.
    pub fn allow(&self, known: &str) -> Reply<()> {
        let is_known = |name| known.split_whitespace().chain(["expand[*]"]).any(|pattern| fits(pattern, name));
        self.0.iter().find(|(name, _)| !is_known(name)).map_or(Ok(()), |(name, _)| {
            Err(coded("parameter_unknown", Some(name), &format!("Received unknown parameter: {name}")))
        })
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name)
    }

    pub fn owned(&self, name: &str) -> Option<String> {
        self.get(name).map(Into::into)
    }

    /// Whether the parameter, or anything under it, was sent.
    pub fn has(&self, name: &str) -> bool {
        self.0
            .iter()
            .any(|(key, _)| key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('[')))
    }

    pub fn require(&self, name: &str) -> Reply<&str> {
        self.get(name).ok_or_else(|| required(name))
    }

    pub fn text(&self, name: &str, limit: usize) -> Reply<Option<String>> {
        if self.get(name).is_some_and(|value| longer_than(value, limit)) {
            return Err(invalid(name, &format!("Invalid string; must be at most {limit} characters")));
        }
        Ok(self.owned(name))
    }

    pub fn integer(&self, name: &str) -> Reply<Option<i64>> {
        let refusal = |text| coded("parameter_invalid_integer", Some(name), &format!("Invalid integer: {text}"));
        self.get(name).map(|text| text.parse().ok().filter(|n| *n >= 0).ok_or_else(|| refusal(text))).transpose()
    }

    pub fn flag(&self, name: &str) -> Reply<bool> {
        // Stripe's own Python library has sent the capitalised spelling.
        Ok(matches!(self.choice(name, &["true", "false", "True", "False"])?, Some("true" | "True")))
    }

    pub fn choice(&self, name: &str, choices: &[&'static str]) -> Reply<Option<&'static str>> {
        let refusal = || invalid(name, &format!("Invalid {name}: must be one of {}", choices.join(", ")));
        self.get(name)
            .map(|text| choices.iter().copied().find(|choice| *choice == text).ok_or_else(refusal))
            .transpose()
    }

    pub fn url(&self, name: &str) -> Reply<Option<String>> {
        if self.get(name).is_some_and(|url| !is_web_url(url)) {
            return Err(coded("url_invalid", Some(name), "Not a valid URL"));
        }
        Ok(self.owned(name))
    }

    pub fn email(&self, name: &str) -> Reply<Option<String>> {
        if self.get(name).is_some_and(|email| !email.contains('@')) {
            return Err(coded("email_invalid", Some(name), "Invalid email address"));
        }
        self.text(name, 512)
    }

    pub fn currency(&self, name: &str) -> Reply<String> {
        let currency = self.require(name)?.to_ascii_lowercase();
        if currency.len() != 3 || !currency.bytes().all(|b| b.is_ascii_lowercase()) {
            return Err(invalid(name, &format!("Invalid currency: {currency}.")));
        }
        Ok(currency)
    }

    /// The members one level under `name`.
    pub fn members(&self, name: &str) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(move |(key, value)| {
            let member = key.strip_prefix(name)?.strip_prefix('[')?.strip_suffix(']')?;
            (!member.contains(['[', ']'])).then_some((member, value))
        })
    }

    pub fn metadata(&self, name: &str) -> Reply<Metadata> {
        self.merged_metadata(name, Metadata::new())
    }

    /// `metadata` with the request's changes; an empty value removes its key.
    pub fn merged_metadata(&self, name: &str, mut metadata: Metadata) -> Reply<Metadata> {
        for (key, value) in self.members(name) {
            if longer_than(key, 40) || longer_than(value, 500) {
                return Err(invalid(name, "Metadata keys can have up to 40 characters, and values up to 500."));
            }
            metadata.retain(|(other, _)| other != key);
            metadata.extend((!value.is_empty()).then(|| (key.into(), value.into())));
            if metadata.len() > 50 {
                return Err(invalid(name, "Metadata can have up to 50 keys."));
            }
        }
        Ok(metadata)
    }

    /// One page of a list, from its ids, newest first.
    pub fn page<'a>(
        &self,
        ids: impl Iterator<Item = &'a String>,
        render: impl Fn(&str) -> Option<Value>,
    ) -> Reply<Value> {
        let limit = self.integer("limit")?.map_or(Ok(10), usize::try_from).ok().filter(|n| (1..=100).contains(n));
        let limit = limit.ok_or_else(|| invalid("limit", "Invalid limit: must be between 1 and 100"))?;
        let mut ids = ids;
        if let Some(after) = self.get("starting_after") {
            ids.find(|id| *id == after).ok_or_else(|| missing("object", after, Some("starting_after")))?;
        }
        let data: Vec<_> = ids.by_ref().take(limit).filter_map(|id| render(id)).collect();
        Ok(json!({"object": "list", "data": data, "has_more": ids.next().is_some()}))
    }
}

fn fits(pattern: &str, name: &str) -> bool {
    let Some((before, after)) = pattern.split_once("[*]") else { return pattern == name };
    let member = name.strip_prefix(before).and_then(|rest| rest.strip_prefix('[')?.split_once(']'));
    member.is_some_and(|(key, rest)| !key.contains('[') && fits(after, rest))
}

pub fn object(metadata: &Metadata) -> Value {
    metadata.iter().map(|(key, value)| (key.clone(), value.as_str().into())).collect::<Map<_, _>>().into()
}

pub fn reference(metadata: &Metadata) -> Option<&str> {
    let find = |name| metadata.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str());
    find("reference").or_else(|| find("order_id"))
}

/// ISO 4217 minor units from Stripe's.
pub fn to_iso(amount: i64, currency: &str) -> i64 {
    match currency {
        "isk" | "ugx" => amount / 100,
        "mga" => amount.saturating_mul(100),
        _ => amount,
    }
}

pub fn from_iso(amount: i64, currency: &str) -> i64 {
    match currency {
        "isk" | "ugx" => amount.saturating_mul(100),
        "mga" => amount / 100,
        _ => amount,
    }
}

/// Refuses a sum that Stripe would not charge.
pub fn check_charge(amount: i64, currency: &str, param: &str) -> Reply<()> {
    if amount < 50 {
        return Err(coded("amount_too_small", Some(param), "Amount must convert to at least 50 cents."));
    }
    if amount > 99_999_999 {
        return Err(coded("amount_too_large", Some(param), "Amount must be no more than 8 digits."));
    }
    check_step(amount, currency, param)
}

/// Refuses a sum that the currency cannot express.
pub fn check_step(amount: i64, currency: &str, param: &str) -> Reply<()> {
    let step = match currency {
        "isk" | "ugx" => 100,
        "bhd" | "jod" | "kwd" | "omr" | "tnd" => 10,
        _ => 1,
    };
    if amount <= 0 || amount % step != 0 {
        return Err(invalid(
            param,
            &format!("Invalid amount: in {currency} it must be a positive multiple of {step}."),
        ));
    }
    Ok(())
}

pub fn event(kind: &str, data: &Value, secret: String, live: bool, account: Option<&str>) -> Draft {
    let mut event = json!({
        "id": ids::mixed("evt_", 24), "object": "event", "api_version": API_VERSION, "created": time::now(),
        "data": data, "livemode": live, "pending_webhooks": 1,
        "request": {"id": null, "idempotency_key": null}, "type": kind,
    });
    if let Some(account) = account {
        event.set("account", account);
    }
    // Indented, as Stripe sends it: a receiver that serialises the body again must fail here too.
    let body = format!("{event:#}");
    let draft = Draft::new(kind, data.text("/object/id").unwrap_or_default(), "application/json; charset=utf-8", body);
    draft.signed(move |body| {
        let now = time::now();
        vec![("Stripe-Signature", format!("t={now},v1={}", Hash::Sha256.hmac_hex(&secret, format!("{now}.{body}"))))]
    })
}

pub fn emit(cx: &mut Context, kind: &str, object: &Value) {
    cx.send(event(kind, &json!({"object": object}), WEBHOOK_SECRET.into(), false, None));
}

pub fn emit_change(cx: &mut Context, kind: &str, object: &Value, previous: Value) {
    let data = json!({"object": object, "previous_attributes": previous});
    cx.send(event(kind, &data, WEBHOOK_SECRET.into(), false, None));
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::fits;

    proptest! {
        #![proptest_config(crate::kit::seeded())]

        #[test]
        fn a_star_stands_for_exactly_one_key(key in "[^\\[\\]]{0,8}", extra in "[a-z\\[\\]]{1,6}") {
            let name = format!("items[{key}][price]");
            prop_assert!(fits("items[*][price]", &name));
            for other in [format!("{name}{extra}"), format!("{extra}{name}"), format!("items[{key}][{key}][price]")] {
                prop_assert!(!fits("items[*][price]", &other));
            }
        }
    }
}
