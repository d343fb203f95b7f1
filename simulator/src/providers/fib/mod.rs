//! First Iraqi Bank: short-lived tokens, payments made in its app, and unsigned callbacks.

mod qr;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, Json, amount, ids, is_web_url, longer_than, merge_settings, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::webhook::Draft;
use crate::{Action, BuyerReturn, Error, Result, Sample};

pub(super) const REGISTRATION: Registration =
    Registration { name: "fib", title: "First Iraqi Bank", new: || Box::<Fib>::default(), sample };

const CLIENT_ID: &str = "simulator-shop";
const CLIENT_SECRET: &str = "simulator-fib-secret";
const TOKEN_PATH: &str = "/auth/realms/fib-online-shop/protocol/openid-connect/token";
const FILS: i64 = 1000;
const HOUR: i64 = 3600;
const CATEGORIES: &[&str] =
    &["ERP", "POS", "ECOMMERCE", "UTILITY", "PAYROLL", "SUPPLIER", "LOAN", "GOVERNMENT", "MISCELLANEOUS", "OTHER"];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// How long a token lasts. Changing the settings also revokes every token.
    token_seconds: i64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { token_seconds: 60 }
    }
}

#[derive(Default)]
struct Fib {
    settings: Settings,
    /// Each with the time at which it lapses.
    tokens: HashMap<String, i64>,
    payments: HashMap<String, Payment>,
}

struct Payment {
    id: String,
    fils: i64,
    status: &'static str,
    declined: Option<(String, i64)>,
    paid_at: Option<i64>,
    valid_until: i64,
    refundable_for: Option<i64>,
    callback: Option<String>,
    redirect: Option<String>,
}

impl Provider for Fib {
    fn config(&self, cx: &Context) -> Value {
        json!({"driver": "fib", "client_id": CLIENT_ID, "client_secret": CLIENT_SECRET, "base_url": cx.origin})
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        if !changes.is_empty() {
            self.settings = merge_settings(&self.settings, changes)?;
            self.tokens.clear();
        }
        Ok(())
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.method == "POST" && request.path == TOKEN_PATH {
            return self.issue_token(request);
        }
        if request.bearer().and_then(|token| self.tokens.get(token)).is_none_or(|&lapses| lapses <= time::now()) {
            return Err(error(401, "UNAUTHORIZED"));
        }
        request.route(|method, path| match (method, path.strip_prefix(&["protected", "v1"]).unwrap_or_default()) {
            ("POST", ["payments"]) => self.create(cx, &request.json().ok_or_else(|| error(400, "INVALID_REQUEST"))?),
            ("GET", ["payments", id, "status"]) => Ok(Response::json(200, &self.payment(cx, id)?.render())),
            ("POST", ["payments", id, "cancel"]) => match self.payment(cx, id)? {
                payment if payment.status == "UNPAID" => {
                    payment.decline(cx, "PAYMENT_CANCELLATION");
                    Ok(Response::empty(204))
                }
                _ => Err(error(400, "ILLEGAL_PAYMENT_STATUS")),
            },
            ("POST", ["payments", id, "refund"]) => {
                self.payment(cx, id)?.refund(cx).map(|()| Response::empty(202)).map_err(|code| error(400, code))
            }
            _ => Err(error(404, "NOT_FOUND")),
        })
    }

    fn error(&self, status: u16) -> Response {
        error(status, "SIMULATED_FAULT")
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let payment = self.payment(cx, id).map_err(|_| Error::unknown_id(id))?;
        match (action, payment.status) {
            (Action::Pay, "UNPAID") => payment.pay(cx, payment.fils),
            (Action::PayAmount { currency: Some(other), .. }, _) if !other.eq_ignore_ascii_case("IQD") => {
                return Err(Error::unsupported("FIB takes only IQD"));
            }
            (Action::PayAmount { amount, .. }, "UNPAID") => payment.pay(cx, *amount),
            (Action::Decline { reason }, "UNPAID") => {
                payment.decline(cx, reason.as_deref().unwrap_or("SERVER_FAILURE"));
            }
            (Action::Cancel, "UNPAID") => payment.decline(cx, "PAYMENT_CANCELLATION"),
            (Action::Expire, "UNPAID") => payment.decline(cx, "PAYMENT_EXPIRATION"),
            (Action::Refund { amount: Some(part) }, _) if *part != payment.fils => {
                return Err(Error::unsupported("FIB refunds only the whole amount"));
            }
            (Action::Refund { .. }, "PAID") => payment.refund(cx).map_err(Error::refused)?,
            (Action::SettleRefund, "REFUND_REQUESTED") => payment.change(cx, "REFUNDED"),
            (
                Action::Pay
                | Action::PayAmount { .. }
                | Action::Decline { .. }
                | Action::Cancel
                | Action::Expire
                | Action::Refund { .. }
                | Action::SettleRefund,
                status,
            ) => return Err(Error::wrong_state(action, id, status)),
            _ => return Err(Error::no_such_action(action)),
        }
        let by_buyer = !matches!(action, Action::Expire | Action::Refund { .. } | Action::SettleRefund);
        Ok(payment.redirect.as_deref().filter(|_| by_buyer).map(|url| BuyerReturn::get(url, &Form::default())))
    }
}

impl Fib {
    fn issue_token(&mut self, request: &Request) -> Reply {
        let form = request.form();
        if form.get("grant_type") != Some("client_credentials") {
            return Err(Response::json(400, &json!({"error": "unsupported_grant_type"})));
        }
        let in_form = || Some((form.get("client_id")?.to_owned(), form.get("client_secret")?.to_owned()));
        if request.basic().or_else(in_form).is_none_or(|(id, secret)| id != CLIENT_ID || secret != CLIENT_SECRET) {
            let body = json!({"error": "invalid_client", "error_description": "Invalid client credentials"});
            return Err(Response::json(401, &body));
        }
        let (token, now, lifetime) = (ids::mixed("", 48), time::now(), self.settings.token_seconds);
        self.tokens.retain(|_, lapses| *lapses > now);
        self.tokens.insert(token.clone(), now.saturating_add(lifetime));
        let body = json!({
            "access_token": token, "expires_in": lifetime, "refresh_expires_in": 0, "token_type": "Bearer",
            "not-before-policy": 0, "scope": "profile email",
        });
        Ok(Response::json(200, &body))
    }

    fn create(&mut self, cx: &mut Context, body: &Value) -> Reply {
        let dinars = body.at("/monetaryValue/amount").map(|sum| sum.as_str().map_or(sum.to_string(), Into::into));
        let fils = dinars.and_then(|text| amount::parse(&text, 0)?.checked_mul(FILS));
        let fils = fils.filter(|&fils| fils >= 250 * FILS).ok_or_else(|| error(400, "INVALID_AMOUNT"))?;
        if body.text("/monetaryValue/currency") != Some("IQD") {
            return Err(error(400, "INVALID_CURRENCY"));
        }
        let description = optional(body, "description", |text| (!longer_than(text, 50)).then_some(text))?;
        optional(body, "category", |text| CATEGORIES.contains(&text).then_some(()))?;
        if body.get("extraData").is_some_and(|extra| extra.as_array().is_none_or(|pairs| pairs.len() > 10)) {
            return Err(error(400, "INVALID_extraData"));
        }
        let lifetime = optional(body, "expiresIn", |text| duration(text, 300..=48 * HOUR))?;
        let payment = Payment {
            id: ids::uuid(),
            fils,
            status: "UNPAID",
            declined: None,
            paid_at: None,
            valid_until: time::now_ms() + lifetime.unwrap_or(HOUR) * 1000,
            refundable_for: optional(body, "refundableFor", |text| duration(text, 12 * HOUR..=7 * time::DAY))?,
            callback: optional(body, "statusCallbackUrl", |url| is_web_url(url).then(|| url.into()))?,
            redirect: optional(body, "redirectUri", |url| Some(url.into()))?,
        };
        let link = cx.checkout_url(&payment.id);
        let reply = json!({
            "paymentId": payment.id, "readableCode": ([(); 3].map(|()| ids::upper("", 4)).join("-")),
            "qrCode": qr::data_url(&link), "validUntil": time::iso_ms(payment.valid_until), "personalAppLink": link,
            "businessAppLink": format!("{link}?app=business"), "corporateAppLink": format!("{link}?app=corporate"),
        });
        cx.books.open(&payment.id, fils, "IQD", None, description);
        self.payments.insert(payment.id.clone(), payment);
        Ok(Response::json(201, &reply))
    }

    fn payment(&mut self, cx: &mut Context, id: &str) -> Reply<&mut Payment> {
        let payment = self.payments.get_mut(id).ok_or_else(|| error(404, "PAYMENT_NOT_FOUND"))?;
        if payment.status == "UNPAID" && payment.valid_until < time::now_ms() {
            payment.decline(cx, "PAYMENT_EXPIRATION");
        }
        Ok(payment)
    }
}

impl Payment {
    fn render(&self) -> Value {
        let dinars = amount::format(self.fils, 3);
        let dinars: Value = dinars.strip_suffix(".000").unwrap_or(&dinars).parse().unwrap_or_default();
        json!({
            "paymentId": self.id, "status": self.status, "amount": {"amount": dinars, "currency": "IQD"},
            "paidAt": self.paid_at.map(time::iso_ms), "decliningReason": self.declined.as_ref().map(|(why, _)| why),
            "declinedAt": self.declined.as_ref().map(|(_, at)| time::iso_ms(*at)),
            "paidBy": self.paid_at.map(|_| json!({"name": "Simulated Buyer", "iban": "IQ00FIQB000000000000001"})),
        })
    }

    fn change(&mut self, cx: &mut Context, status: &'static str) {
        self.status = status;
        cx.send(callback(&self.id, status).to(self.callback.as_deref()));
    }

    fn pay(&mut self, cx: &mut Context, fils: i64) {
        (self.fils, self.paid_at) = (fils, Some(time::now_ms()));
        cx.books.charge(&self.id, fils);
        self.change(cx, "PAID");
    }

    fn decline(&mut self, cx: &mut Context, reason: &str) {
        self.declined = Some((reason.into(), time::now_ms()));
        self.change(cx, "DECLINED");
    }

    fn refund(&mut self, cx: &mut Context) -> Result<(), &'static str> {
        let paid_at = self.paid_at.filter(|_| self.status == "PAID").ok_or("ILLEGAL_PAYMENT_STATUS")?;
        if self.refundable_for.is_none_or(|window| paid_at + window * 1000 < time::now_ms()) {
            return Err("PAYMENT_NOT_REFUNDABLE");
        }
        cx.books.refund(&self.id, self.fils);
        self.change(cx, "REFUND_REQUESTED");
        if !cx.pending_refunds {
            self.change(cx, "REFUNDED");
        }
        Ok(())
    }
}

/// A field that may be left out, but is otherwise text that `read` accepts.
fn optional<'a, T>(body: &'a Value, field: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Reply<Option<T>> {
    let invalid = || error(400, &format!("INVALID_{field}"));
    body.get(field).map(|value| value.as_str().and_then(read).ok_or_else(invalid)).transpose()
}

/// The seconds of an ISO 8601 duration in days and smaller units, if they are `allowed`.
fn duration(text: &str, allowed: RangeInclusive<i64>) -> Option<i64> {
    let (mut rest, mut seconds) = (text.strip_prefix('P')?, 0);
    for (unit, size) in [('D', time::DAY), ('H', HOUR), ('M', 60), ('S', 1)] {
        if unit == 'H' && !rest.is_empty() {
            rest = rest.strip_prefix('T')?;
        }
        if let Some((count, after)) = rest.split_once(unit) {
            (rest, seconds) = (after, seconds + i64::from(count.parse::<u32>().ok()?) * size);
        }
    }
    (rest.is_empty() && allowed.contains(&seconds)).then_some(seconds)
}

/// FIB publishes no list of codes, so these are made up.
fn error(status: u16, code: &str) -> Response {
    Response::json(status, &json!({"traceId": ids::hex(32), "errors": [{"code": code.to_ascii_uppercase()}]}))
}

fn callback(id: &str, status: &str) -> Draft {
    Draft::json(status, id, &json!({"id": id, "status": status}))
}

fn sample(_config: &Value, sample: &Sample) -> Result<Draft> {
    let status = sample.pick(&[
        ("payment.requires_action", "UNPAID"),
        ("payment.succeeded", "PAID"),
        ("payment.failed", "DECLINED"),
        ("payment.canceled", "DECLINED"),
        ("payment.expired", "DECLINED"),
        ("refund.pending", "REFUND_REQUESTED"),
        ("payment.refunded", "REFUNDED"),
    ])?;
    Ok(callback(&sample.payment_id.clone().unwrap_or_else(ids::uuid), status))
}
