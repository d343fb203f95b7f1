//! PayPal's sandbox: Orders v2, Payments v2, Subscriptions v1 and webhook verification.
//!
//! Every action of the buyer on a new order only approves it. What was chosen shows when the merchant captures.

mod auth;
mod billing;
mod orders;
mod payments;
mod refunds;
mod sample;
mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Idempotency, Json, Seen, crypto, ids, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use wire::{Body, Money};

pub(super) const REGISTRATION: Registration =
    Registration { name: "paypal", title: "PayPal", new: || Box::<PayPal>::default(), sample: sample::sample };

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// Goes into the gateway's config.
    verification: Verification,
    /// How long a new access token lasts.
    token_seconds: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verification {
    Api,
    Certificate,
}

impl Default for Settings {
    fn default() -> Self {
        Self { verification: Verification::Api, token_seconds: 32_400 }
    }
}

#[derive(Default)]
struct PayPal {
    settings: Settings,
    /// Each access token, and when it ends.
    tokens: HashMap<String, i64>,
    idempotency: Idempotency,
    orders: HashMap<String, orders::Order>,
    /// From an authorization's id to its order's.
    authorizations: HashMap<String, String>,
    /// The orders' captures and the subscriptions' sales.
    captures: HashMap<String, payments::Capture>,
    refunds: HashMap<String, refunds::Refund>,
    plans: HashMap<String, Money>,
    subscriptions: HashMap<String, billing::Subscription>,
}

impl Provider for PayPal {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "paypal", "client_id": auth::CLIENT_ID, "client_secret": auth::CLIENT_SECRET,
            "webhook_id": wire::WEBHOOK_ID, "verification": self.settings.verification, "sandbox": true,
            "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        self.settings = merge_settings(&self.settings, changes)?;
        Ok(())
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let reply = self.answer(cx, request).unwrap_or_else(|refusal| refusal);
        let debug_id = parse(&reply).text("/debug_id").map_or_else(|| ids::hex(13), Into::into);
        Ok(reply.header("Paypal-Debug-Id", debug_id))
    }

    fn error(&self, status: u16) -> Response {
        match status {
            401 => wire::oauth_error(401, "invalid_token", "A simulated fault."),
            404 => wire::missing(),
            409 => wire::error(409, Some("PREVIOUS_REQUEST_IN_PROGRESS"), None),
            422 => wire::refusal("TRANSACTION_REFUSED"),
            _ => wire::error(status, None, None),
        }
    }

    fn describe(&self, id: &str) -> Option<String> {
        self.subscriptions.get(id).map(billing::Subscription::describe)
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        match action {
            Action::Refund { .. } | Action::Reverse | Action::SettleRefund | Action::FailRefund => {
                self.act_on_refund(cx, id, action).map(|()| None)
            }
            Action::Dispute | Action::CloseDispute { .. } => self.act_on_dispute(cx, id, action).map(|()| None),
            _ if self.subscriptions.contains_key(id) => self.act_on_subscription(cx, id, action),
            _ => self.act_on_order(cx, id, action),
        }
    }

    fn test_plan(&mut self, amount: i64, currency: &str) -> Result<String> {
        let id = ids::upper("P-", 24);
        self.plans.insert(id.clone(), Money { minor: amount, currency: currency.into() });
        Ok(id)
    }
}

impl PayPal {
    fn answer(&mut self, cx: &mut Context, request: &Request) -> Reply {
        match (request.method.as_str(), request.path.strip_prefix("/v1/notifications/certs/")) {
            ("POST", None) if request.path == "/v1/oauth2/token" => return self.issue_token(request),
            ("GET", Some(wire::CERTIFICATE_ID)) => return Ok(Response::text(200, crypto::CERTIFICATE)),
            (_, Some(_)) => return Err(wire::missing()),
            _ => self.check_token(request)?,
        }
        if request.method != "POST" {
            return self.read(cx, request).map(|object| Response::json(200, &object)).ok_or_else(wire::missing);
        }
        if !request.is("application/json") {
            return Err(wire::error(415, None, None));
        }
        let body = request.json().or_else(|| request.body.is_empty().then(|| json!({})));
        let body = Body(body.ok_or_else(|| wire::invalid("MALFORMED_REQUEST_JSON", "/"))?);
        if request.path == "/v1/notifications/verify-webhook-signature" {
            return auth::verify(request, &body);
        }
        let reply = self.write_once(cx, request, &body)?;
        Ok(if request.header("Prefer") == Some("return=representation") { reply } else { minimal(reply) })
    }

    fn write_once(&mut self, cx: &mut Context, request: &Request, body: &Body) -> Reply {
        let Some(key) = request.header("PayPal-Request-Id") else { return self.write(cx, request, body) };
        if !(1..=108).contains(&key.len()) {
            return Err(wire::invalid("INVALID_STRING_LENGTH", "PayPal-Request-Id"));
        }
        match self.idempotency.check(key, &request.path) {
            // The body is not compared: the first result comes back whatever is asked for now.
            Seen::Same(reply) => Ok(Response { status: if reply.status == 201 { 200 } else { reply.status }, ..reply }),
            Seen::Different => Err(wire::refusal("DUPLICATE_REQUEST_ID")),
            Seen::Never => {
                let reply = self.write(cx, request, body).unwrap_or_else(|refusal| refusal);
                // PayPal does not say whether it replays a decline, so a client must be ready for it.
                if reply.status < 300 || reply.body.contains("INSTRUMENT_DECLINED") {
                    self.idempotency.store(key, &request.path, &reply);
                }
                Ok(reply)
            }
        }
    }

    fn write(&mut self, cx: &mut Context, request: &Request, body: &Body) -> Reply {
        let created = |object| Response::json(201, &object);
        request.route(|_, path| match path {
            ["v2", "checkout", "orders"] => self.create_order(cx, body),
            ["v2", "checkout", "orders", id, "capture"] => self.complete_order(cx, id, "CAPTURE").map(created),
            ["v2", "checkout", "orders", id, "authorize"] => self.complete_order(cx, id, "AUTHORIZE").map(created),
            ["v2", "payments", "authorizations", id, "capture"] => self.capture_hold(cx, id, body).map(created),
            ["v2", "payments", "authorizations", id, "void"] => self.void_hold(cx, id).map(|()| Response::empty(204)),
            ["v2", "payments", "captures", id, "refund"] => self.create_refund(cx, id, body).map(created),
            ["v1", "billing", "subscriptions"] => self.create_subscription(cx, body).map(created),
            ["v1", "billing", "subscriptions", id, verb] => self.change_subscription(cx, id, verb, body),
            _ => Err(wire::missing()),
        })
    }

    fn read(&self, cx: &Context, request: &Request) -> Option<Value> {
        request.route(|method, path| match (method, path) {
            ("GET", ["v2", "checkout", "orders", id]) => Some(self.render_order(cx, &self.order(id).ok()?)),
            ("GET", ["v2", "payments", "authorizations", id]) => {
                self.orders.get(self.authorizations.get(*id)?)?.render_hold(cx)
            }
            ("GET", ["v2", "payments", "captures", id]) => Some(self.captures.get(*id)?.render(cx)),
            ("GET", ["v2", "payments", "refunds", id]) => Some(self.refunds.get(*id)?.render(cx)),
            ("GET", ["v1", "billing", "plans", id]) => self.render_plan(id),
            ("GET", ["v1", "billing", "subscriptions", id]) => Some(self.subscriptions.get(*id)?.render(cx)),
            _ => None,
        })
    }
}

fn parse(reply: &Response) -> Value {
    serde_json::from_str(&reply.body).unwrap_or_default()
}

/// A success as it is sent when no representation was asked for.
fn minimal(reply: Response) -> Response {
    match parse(&reply) {
        Value::Object(mut members) if reply.status < 300 => {
            members.retain(|key, _| matches!(key.as_str(), "id" | "status" | "links"));
            Response::json(reply.status, &members.into())
        }
        _ => reply,
    }
}

/// An API refusal as the error of a control.
fn refused(refusal: Response) -> Error {
    Error::refused(parse(&refusal).text("/details/0/description").unwrap_or_default())
}
