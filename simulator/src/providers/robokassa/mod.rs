//! Robokassa: one shop, with its payment page, its services and both callbacks on one origin.

mod callbacks;
mod invoices;
mod link;
mod operations;
mod refunds;
mod sample;
mod services;
mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::crypto::{self, Hash};
use crate::kit::{Json, ids, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};
use operations::Operation;

pub(super) const REGISTRATION: Registration =
    Registration { name: "robokassa", title: "Robokassa", new: || Box::<Robokassa>::default(), sample: sample::sample };

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    hash_algorithm: Hash,
    currency: Currency,
    /// The config has the test passwords. As at Robokassa, a test payment then has no status and no ResultUrl2.
    sandbox: bool,
    /// Whether the shop may use `StepByStep` and `Recurring`.
    holds: bool,
    recurring: bool,
    result_method: Method,
    result_url: Option<String>,
    success_url: Option<String>,
    fail_url: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Method {
    Get,
    Post,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Currency {
    Rub,
    Kzt,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hash_algorithm: Hash::Md5,
            currency: Currency::Rub,
            sandbox: false,
            holds: true,
            recurring: true,
            result_method: Method::Post,
            result_url: None,
            success_url: None,
            fail_url: None,
        }
    }
}

#[derive(Default)]
struct Robokassa {
    settings: Settings,
    /// By `InvId`.
    operations: HashMap<String, Operation>,
    /// The payments that later charges may name, and what such a charge does.
    parents: HashMap<String, TestMethod>,
    /// From an `OpKey`, and from an invoice's id, to the `InvId`.
    keys: HashMap<String, String>,
    refunds: HashMap<String, refunds::Refund>,
}

impl Provider for Robokassa {
    fn config(&self, cx: &Context) -> Value {
        let test = self.settings.sandbox;
        let mut config = json!({
            "driver": "robokassa", "merchant_login": wire::LOGIN, "password1": wire::password1(test),
            "password2": wire::password2(test), "password3": wire::PASSWORD3,
            "hash_algorithm": self.settings.hash_algorithm, "currency": self.settings.currency,
            "result2_certificate": crypto::CERTIFICATE, "base_url": cx.origin,
        });
        if test {
            config.set("sandbox", true);
        }
        config
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        self.settings = merge_settings(&self.settings, changes)?;
        Ok(())
    }

    fn register_shop(&mut self, webhook_url: &str, return_url: &str) {
        self.settings.result_url = Some(webhook_url.into());
        self.settings.success_url = Some(return_url.into());
        self.settings.fail_url = Some(return_url.into());
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        request.route(|method, path| match (method, path) {
            ("GET", ["Merchant", "WebService", "Service.asmx", "OpStateExt"]) => Ok(self.state(&request.query())),
            ("POST", ["Merchant", "Payment", "Confirm"]) => Ok(services::verdict(self.confirm(cx, &request.form()))),
            ("POST", ["Merchant", "Payment", "Cancel"]) => Ok(services::verdict(self.release(&request.form()))),
            ("POST", ["Merchant", "Recurring"]) => self.charge_again(cx, &request.form()),
            ("POST", ["InvoiceServiceWebApi", "api", "CreateInvoice"]) => self.create_invoice(cx, request),
            ("POST", ["InvoiceServiceWebApi", "api", "DeactivateInvoice"]) => self.deactivate_invoice(request),
            ("POST", ["RefundService", "Refund", "Create"]) => self.create_refund(cx, request),
            ("GET", ["RefundService", "Refund", "GetState"]) => Ok(self.refund_state(&request.query())),
            _ => Err(Response::text(404, "The resource cannot be found.")),
        })
    }

    fn error(&self, status: u16) -> Response {
        Response::json(status, &json!({"success": false, "message": "A simulated fault.", "requestId": null}))
    }

    fn visit(&mut self, cx: &mut Context, request: &Request) -> Option<Result<String>> {
        request.route(|method, path| match (method, path) {
            ("GET", ["Merchant", "Index.aspx"]) => Some(self.open_link(cx, &request.query())),
            ("POST", ["Merchant", "Index.aspx"]) => Some(self.open_link(cx, &request.form())),
            ("GET", ["Merchant", "Invoice", id]) => Some(self.open_invoice(id)),
            _ => None,
        })
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        match action {
            Action::Refund { .. } | Action::SettleRefund | Action::FailRefund => {
                self.act_on_refund(cx, id, action).map(|()| None)
            }
            _ => self.act_on_operation(cx, id, action),
        }
    }

    fn test_method(&mut self, _cx: &mut Context, kind: TestMethod, _customer: Option<&str>) -> Result<String> {
        if kind == TestMethod::RequiresAction {
            return Err(Error::unsupported("a recurring charge at Robokassa never asks the buyer"));
        }
        let id = ids::digits(12);
        self.parents.insert(id.clone(), kind);
        Ok(id)
    }
}
