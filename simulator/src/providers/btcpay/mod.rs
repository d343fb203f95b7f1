//! BTCPay Server's Greenfield API, for one store.

mod invoice;
mod refunds;
mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, Json, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use invoice::Invoice;
use refunds::PullPayment;
use wire::{STORE_ID, WEBHOOK_SECRET};

pub(super) const REGISTRATION: Registration =
    Registration { name: "btcpay", title: "BTCPay Server", new: || Box::<BtcPay>::default(), sample: wire::sample };

const API_KEY: &str = "simulatorbtcpayapikey";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// Answers as version 1.x does.
    legacy: bool,
}

#[derive(Default)]
struct BtcPay {
    settings: Settings,
    invoices: HashMap<String, Invoice>,
    /// Oldest first.
    pull_payments: Vec<PullPayment>,
}

impl Provider for BtcPay {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "btcpay", "base_url": cx.origin, "api_key": API_KEY, "store_id": STORE_ID,
            "webhook_secret": WEBHOOK_SECRET,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        merge_settings(&self.settings, changes).map(|settings| self.settings = settings)
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let authorization = request.header("Authorization").and_then(|value| value.strip_prefix("token "));
        let body =
            request.route(|method, path| match (method, path.strip_prefix(&["api", "v1"]).unwrap_or_default()) {
                // Whoever knows a pull payment's id may read it.
                ("GET", ["pull-payments", id]) => Ok(self.pull_payment(id)?.render(cx)),
                ("GET", ["pull-payments", id, "payouts"]) => Ok(self.pull_payment(id)?.render_payouts()),
                _ if authorization != Some(API_KEY) => Err(self.error(401)),
                (_, ["stores", STORE_ID, "invoices", rest @ ..]) => self.invoices(cx, request, rest),
                (_, ["stores", ..]) => Err(self.error(403)),
                _ => Err(Response::empty(404)),
            })?;
        Ok(Response::json(200, &body))
    }

    fn error(&self, status: u16) -> Response {
        match status {
            401 => wire::error(status, "unauthenticated", "Authentication is required for accessing this endpoint"),
            403 => {
                let body = json!({
                    "code": "missing-permission", "missingPermission": "btcpay.store.canviewinvoices",
                    "message": "Insufficient API Permissions.",
                });
                Response::json(status, &body)
            }
            404 => wire::error(status, "invoice-not-found", "The invoice was not found"),
            422 => wire::invalid("", "A simulated fault."),
            // From the proxy in front of the server.
            429 | 502..=504 => Response::new(status, "text/html", format!("<html><h1>Error {status}</h1></html>")),
            _ => wire::error(status, "generic-error", "A simulated fault."),
        }
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        request.route(|method, path| match (method, path) {
            ("GET", ["i" | "pull-payments", id]) => Some(Ok((*id).into())),
            _ => None,
        })
    }

    fn describe(&self, id: &str) -> Option<String> {
        self.pull_payment(id).ok().map(PullPayment::describe)
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let on_refund = matches!(action, Action::SettleRefund | Action::FailRefund);
        if let Some(pull) = self.pull_payments.iter_mut().rfind(|pull| pull.id == id || on_refund && pull.invoice == id)
        {
            return pull.act(cx, action).map(|()| None);
        }
        let invoice = self.invoice(cx, id).map_err(|_| Error::unknown_id(id))?;
        let Action::Refund { amount } = action else { return invoice.act(cx, action) };
        let body = json!({
            "refundVariant": "Custom", "customAmount": invoice.decimal(amount.unwrap_or(cx.books.left(id))),
            "customCurrency": invoice.currency,
        });
        let pull = PullPayment::create(cx, invoice, &body, false);
        self.pull_payments.push(pull.map_err(|_| Error::wrong_state(action, id, "not refundable"))?);
        Ok(None)
    }
}

impl BtcPay {
    fn invoices(&mut self, cx: &mut Context, request: &Request, path: &[&str]) -> Reply<Value> {
        let body = || request.json().ok_or_else(|| Response::empty(415));
        let legacy = self.settings.legacy;
        match (request.method.as_str(), path) {
            ("POST", []) => {
                let invoice = Invoice::create(cx, &body()?, legacy)?;
                Ok(self.invoices.entry(invoice.id.clone()).or_insert(invoice).render(cx))
            }
            ("GET", []) => Ok(self.list(cx, &request.query())),
            ("GET", [id]) => Ok(self.invoice(cx, id)?.render(cx)),
            ("GET", [id, "payment-methods"]) => Ok(self.invoice(cx, id)?.render_methods()),
            ("POST", [id, "status"]) => {
                let invoice = self.invoice(cx, id)?;
                invoice.mark(cx, body()?.text("/status").unwrap_or_default())?;
                Ok(invoice.render(cx))
            }
            ("POST", [id, "refund"]) => {
                let forbidden = self.error(403);
                let invoice = self.invoice(cx, id).map_err(|_| forbidden)?;
                let pull = PullPayment::create(cx, invoice, &body()?, legacy)?;
                let rendered = pull.render(cx);
                self.pull_payments.push(pull);
                Ok(rendered)
            }
            _ => Err(Response::empty(404)),
        }
    }

    /// Newest first.
    fn list(&self, cx: &Context, query: &Form) -> Value {
        let number = |name| query.get(name).and_then(|text| text.parse().ok());
        let all = cx.books.all().iter().rev().filter_map(|entry| self.invoices.get(&entry.payment_id));
        all.filter(|invoice| query.get("orderId").is_none_or(|order| invoice.order_id() == Some(order)))
            .filter(|invoice| query.get("status").is_none_or(|status| status == invoice.status))
            .skip(number("skip").unwrap_or(0))
            .take(number("take").unwrap_or(usize::MAX))
            .map(|invoice| invoice.render(cx))
            .collect()
    }

    fn invoice(&mut self, cx: &mut Context, id: &str) -> Reply<&mut Invoice> {
        let missing = self.error(404);
        let invoice = self.invoices.get_mut(id).ok_or(missing)?;
        invoice.age(cx);
        Ok(invoice)
    }

    fn pull_payment(&self, id: &str) -> Reply<&PullPayment> {
        let found = self.pull_payments.iter().rfind(|pull| pull.id == id);
        found.ok_or_else(|| wire::error(404, "pullpayment-not-found", "The pull payment was not found"))
    }
}
