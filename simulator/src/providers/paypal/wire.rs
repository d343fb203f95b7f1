//! PayPal's errors, request bodies, amounts and events.

use serde_json::{Value, json};

use crate::http::Response;
use crate::kit::{Json, amount, crypto, ids, is_web_url, time};
use crate::provider::{Context, Reply};
use crate::webhook::Draft;

pub const WEBHOOK_ID: &str = "8SIMULATOR0000001";
pub const CERTIFICATE_ID: &str = "CERT-51401a70-00000000-00000001";

const CURRENCIES: &str =
    "AUD BRL CAD CHF CNY CZK DKK EUR GBP HKD HUF ILS JPY MXN MYR NOK NZD PHP PLN SEK SGD THB TWD USD";

pub fn error(status: u16, issue: Option<&str>, field: Option<&str>) -> Response {
    let (name, message) = match status {
        400 => ("INVALID_REQUEST", "The request is not well-formed, or violates the schema."),
        403 => ("NOT_AUTHORIZED", "The account lacks the permission."),
        404 => ("RESOURCE_NOT_FOUND", "The specified resource does not exist."),
        409 => ("RESOURCE_CONFLICT", "Another request is in progress."),
        415 => ("UNSUPPORTED_MEDIA_TYPE", "The request's media type is not supported."),
        429 => ("RATE_LIMIT_REACHED", "Too many requests."),
        500.. => ("INTERNAL_SERVER_ERROR", "An internal server error occurred."),
        _ => ("UNPROCESSABLE_ENTITY", "The requested action could not be performed."),
    };
    let details = issue.map(
        |issue| json!([{"issue": issue, "field": field, "description": issue.to_ascii_lowercase().replace('_', " ")}]),
    );
    let body = json!({"name": name, "message": message, "debug_id": ids::hex(13), "details": details});
    Response::json(status, &body.without_nulls())
}

/// The token service answers in OAuth's shape, not in the API's.
pub fn oauth_error(status: u16, error: &str, description: &str) -> Response {
    Response::json(status, &json!({"error": error, "error_description": description}))
}

pub fn invalid(issue: &str, field: &str) -> Response {
    error(400, Some(issue), Some(field))
}

pub fn refusal(issue: &str) -> Response {
    error(422, Some(issue), None)
}

pub fn missing() -> Response {
    error(404, Some("INVALID_RESOURCE_ID"), None)
}

/// ISO 4217 minor units of a currency.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Money {
    pub minor: i64,
    pub currency: String,
}

impl Money {
    pub fn with(&self, minor: i64) -> Self {
        Self { minor, currency: self.currency.clone() }
    }

    pub fn render(&self) -> Value {
        json!({"currency_code": self.currency, "value": self.value()})
    }

    /// The shape of the v1 resources.
    pub fn render_v1(&self) -> Value {
        json!({"total": self.value(), "currency": self.currency})
    }

    fn value(&self) -> String {
        let text = amount::format(self.minor, amount::exponent(&self.currency));
        text.strip_suffix(".00").filter(|_| is_whole(&self.currency)).map_or_else(|| text.clone(), Into::into)
    }
}

fn is_whole(currency: &str) -> bool {
    matches!(currency, "HUF" | "JPY" | "TWD")
}

/// A request's JSON, read by pointer.
pub struct Body(pub Value);

impl Body {
    pub fn text(&self, pointer: &str, limit: usize) -> Reply<Option<String>> {
        match self.0.at(pointer) {
            None => Ok(None),
            Some(Value::String(text)) if (1..=limit).contains(&text.chars().count()) => Ok(Some(text.clone())),
            Some(Value::String(_)) => Err(invalid("INVALID_STRING_LENGTH", pointer)),
            Some(_) => Err(invalid("INVALID_PARAMETER_SYNTAX", pointer)),
        }
    }

    pub fn require(&self, pointer: &str, limit: usize) -> Reply<String> {
        self.text(pointer, limit)?.ok_or_else(|| invalid("MISSING_REQUIRED_PARAMETER", pointer))
    }

    pub fn choice(&self, pointer: &str, choices: &[&'static str]) -> Reply<Option<&'static str>> {
        let find = |given: String| choices.iter().copied().find(|choice| *choice == given);
        let given = self.text(pointer, 255)?;
        given.map(|given| find(given).ok_or_else(|| invalid("INVALID_PARAMETER_VALUE", pointer))).transpose()
    }

    pub fn url(&self, pointer: &str) -> Reply<Option<String>> {
        match self.text(pointer, 4000)? {
            Some(url) if !is_web_url(&url) => Err(invalid("INVALID_PARAMETER_SYNTAX", pointer)),
            url => Ok(url),
        }
    }

    pub fn money(&self, pointer: &str) -> Reply<Option<Money>> {
        if self.0.at(pointer).is_none() {
            return Ok(None);
        }
        let field = format!("{pointer}/value");
        let (currency, value) = (self.require(&format!("{pointer}/currency_code"), 3)?, self.require(&field, 32)?);
        let issue = match amount::parse(value.trim_start_matches('-'), amount::exponent(&currency)) {
            _ if !CURRENCIES.split(' ').any(|known| known == currency) => "INVALID_CURRENCY_CODE",
            _ if is_whole(&currency) && amount::decimals(&value) > 0 => "DECIMALS_NOT_SUPPORTED",
            _ if amount::decimals(&value) > 2 => "DECIMAL_PRECISION",
            None => return Err(invalid("INVALID_PARAMETER_SYNTAX", &field)),
            Some(minor) if minor == 0 || value.starts_with('-') => "CANNOT_BE_ZERO_OR_NEGATIVE",
            Some(minor) => return Ok(Some(Money { minor, currency })),
        };
        Err(error(422, Some(issue), Some(&field)))
    }
}

pub fn new_id() -> String {
    ids::upper(&ids::digits(1), 16)
}

pub fn now() -> String {
    time::iso(time::now())
}

pub fn link(cx: &Context, rel: &str, path: &str) -> Value {
    json!({"href": format!("{}{path}", cx.origin), "rel": rel, "method": "GET"})
}

/// What a transmission's signature covers.
pub fn signed_text(transmission_id: &str, time: &str, webhook_id: &str, body: &str) -> String {
    format!("{transmission_id}|{time}|{webhook_id}|{}", crc32fast::hash(body.as_bytes()))
}

pub fn event(kind: &str, resource: &Value, origin: &str, webhook_id: String) -> Draft {
    let resource_type = match kind {
        "PAYMENT.CAPTURE.REFUNDED" | "PAYMENT.CAPTURE.REVERSED" | "PAYMENT.SALE.REFUNDED" => "refund".into(),
        _ if kind.starts_with("CHECKOUT.") => "checkout-order".into(),
        _ => kind.split('.').nth(1).unwrap_or_default().to_ascii_lowercase(),
    };
    let event = json!({
        "id": format!("WH-{}-{}", new_id(), new_id()), "event_version": "1.0",
        "create_time": time::iso_ms(time::now_ms()), "resource_type": resource_type, "event_type": kind,
        "summary": kind.to_ascii_lowercase().replace('.', " "), "resource": resource,
    });
    let subject = ["/id", "/order_id", "/dispute_id"].into_iter().find_map(|pointer| resource.text(pointer));
    let cert_url = format!("{origin}/v1/notifications/certs/{CERTIFICATE_ID}");
    // Indented, so that a receiver which serialises the body again fails here as it can at PayPal.
    Draft::new(kind, subject.unwrap_or_default(), "application/json", format!("{event:#}")).signed(move |body| {
        let (id, time) = (ids::uuid(), now());
        let signature = crypto::base64(crypto::rsa_sign(signed_text(&id, &time, &webhook_id, body)));
        vec![
            ("PAYPAL-TRANSMISSION-ID", id),
            ("PAYPAL-TRANSMISSION-TIME", time),
            ("PAYPAL-TRANSMISSION-SIG", signature),
            ("PAYPAL-CERT-URL", cert_url.clone()),
            ("PAYPAL-AUTH-ALGO", "SHA256withRSA".into()),
        ]
    })
}

pub fn emit(cx: &mut Context, kind: &str, resource: &Value) {
    cx.send(event(kind, resource, &cx.origin, WEBHOOK_ID.into()));
}
