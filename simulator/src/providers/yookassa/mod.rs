//! YooKassa: a test shop on version 3 of the API.

mod methods;
mod payments;
mod refunds;
mod sample;
mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Idempotency, Json, Seen, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};
use wire::{SECRET_KEY, SHOP_ID};

pub(super) const REGISTRATION: Registration =
    Registration { name: "yookassa", title: "YooKassa", new: || Box::<YooKassa>::default(), sample: sample::sample };

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// The shop sends 54-FZ receipts through YooKassa, which then refuses a payment without one.
    receipts_required: bool,
    /// The shop may save methods and charge them.
    autopayments: bool,
    verification: Verification,
}

/// The mode in the gateway's config. With `basic`, notifications come as if through a proxy that adds the header.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verification {
    Refetch,
    Ip,
    Basic,
}

impl Default for Settings {
    fn default() -> Self {
        Self { receipts_required: false, autopayments: true, verification: Verification::Refetch }
    }
}

impl Settings {
    fn notify(&self, cx: &mut Context, event: &str, object: &Value) {
        let basic = (self.verification == Verification::Basic).then(|| format!("{SHOP_ID}:{SECRET_KEY}"));
        cx.send(wire::notification(event, object, basic));
    }
}

#[derive(Default)]
struct YooKassa {
    settings: Settings,
    idempotency: Idempotency,
    payments: HashMap<String, payments::Payment>,
    refunds: HashMap<String, refunds::Refund>,
    methods: HashMap<String, methods::Method>,
    /// Oldest first, for the lists.
    payment_ids: Vec<String>,
    refund_ids: Vec<String>,
}

impl Provider for YooKassa {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "yookassa", "shop_id": SHOP_ID, "secret_key": SECRET_KEY,
            "base_url": format!("{}/v3", cx.origin), "verification": self.settings.verification,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        self.settings = merge_settings(&self.settings, changes)?;
        Ok(())
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.path == "/checkout-widget/v1/checkout-widget.js" {
            return Ok(Response::new(200, "text/javascript", include_str!("widget.js")));
        }
        if !request.basic().is_some_and(|(shop, key)| shop == SHOP_ID && key == SECRET_KEY) {
            return Err(wire::error(401, Some("Authorization"), "Check the shop id and the secret key."));
        }
        if request.method != "POST" {
            return self.read(cx, request).map(|object| Response::json(200, &object));
        }
        let key = wire::idempotence_key(request)?;
        let body = match request.json() {
            Some(body) => body,
            None if request.path.ends_with("/cancel") && matches!(&request.body[..], b"" | b"null") => json!({}),
            None => return Err(wire::error(400, None, "The body must be a JSON object, sent as application/json.")),
        };
        let compared = (&request.path, body.to_string());
        match self.idempotency.check(key, &compared) {
            Seen::Same(reply) => Ok(reply),
            Seen::Different => Err(wire::invalid("Idempotence-Key", "This key was used for another request.")),
            Seen::Never => {
                let reply = Response::json(200, &self.write(cx, request, &body)?);
                self.idempotency.store(key, &compared, &reply);
                Ok(reply)
            }
        }
    }

    fn error(&self, status: u16) -> Response {
        match status {
            202 => Response::json(
                202,
                &json!({"type": "processing", "description": "Request accepted", "retry_after": 20}),
            ),
            _ => wire::error(status, None, "A simulated fault."),
        }
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        (request.path == "/checkout-widget/open").then(|| self.open_widget(&request.query()))
    }

    fn describe(&self, id: &str) -> Option<String> {
        (self.methods.contains_key(id) && !self.payments.contains_key(id)).then(|| "Save a card".into())
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        match action {
            Action::Refund { .. } | Action::SettleRefund | Action::FailRefund => {
                self.act_on_refund(cx, id, action).map(|()| None)
            }
            _ if self.payments.contains_key(id) => self.act_on_payment(cx, id, action),
            _ => self.act_on_method(cx, id, action),
        }
    }

    fn test_method(&mut self, _cx: &mut Context, kind: TestMethod, _customer: Option<&str>) -> Result<String> {
        let id = wire::new_id();
        self.methods.insert(id.clone(), methods::Method::active(&id, kind));
        Ok(id)
    }
}

impl YooKassa {
    fn read(&self, cx: &Context, request: &Request) -> Reply<Value> {
        let payment = |id: &str| self.payments.get(id).map(|payment| self.render_payment(cx, payment));
        let refund = |id: &str| self.refunds.get(id).map(refunds::Refund::render);
        request.route(|method, path| match (method, path) {
            ("GET", ["v3", "me"]) => Ok(json!({
                "account_id": SHOP_ID, "status": "enabled", "test": true, "payment_methods": ["bank_card"],
                "fiscalization_enabled": self.settings.receipts_required,
            })),
            ("GET", ["v3", "payments"]) => wire::page(&request.query(), &self.payment_ids, payment),
            ("GET", ["v3", "payments", id]) => payment(id).ok_or_else(|| wire::missing("payment_id")),
            ("GET", ["v3", "refunds"]) => wire::page(&request.query(), &self.refund_ids, refund),
            ("GET", ["v3", "refunds", id]) => refund(id).ok_or_else(|| wire::missing("refund_id")),
            ("GET", ["v3", "payment_methods", id]) => {
                self.methods.get(*id).map(|method| method.render(cx)).ok_or_else(|| wire::missing("payment_method_id"))
            }
            _ => Err(wire::error(404, None, "There is no such endpoint.")),
        })
    }

    fn write(&mut self, cx: &mut Context, request: &Request, body: &Value) -> Reply<Value> {
        request.route(|_, path| match path {
            ["v3", "payments"] => self.create_payment(cx, body),
            ["v3", "payments", id, "capture"] => self.capture(cx, id, body),
            ["v3", "payments", id, "cancel"] => self.cancel(cx, id),
            ["v3", "refunds"] => self.create_refund(cx, body),
            ["v3", "payment_methods"] => self.create_method(cx, body),
            _ => Err(wire::error(404, None, "There is no such endpoint.")),
        })
    }

    fn check_autopayments(&self) -> Reply<()> {
        let refusal = || wire::error(403, None, "This store cannot make recurring payments.");
        if self.settings.autopayments { Ok(()) } else { Err(refusal()) }
    }
}

/// An API refusal as the error of a control.
fn refused(refusal: Response) -> Error {
    let body: Value = serde_json::from_str(&refusal.body).unwrap_or_default();
    Error::refused(body.text("/description").unwrap_or_default())
}
