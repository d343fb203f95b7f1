//! Stripe, in test mode and in the shapes of its current API version.

mod billing;
mod checkout;
mod customers;
mod intents;
mod refunds;
mod sample;
mod setups;
mod wire;

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::http::{Request, Response};
use crate::kit::{FORM, Idempotency, Json, Seen, ids};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};
use wire::{Params, WEBHOOK_SECRET};

pub(super) const REGISTRATION: Registration =
    Registration { name: "stripe", title: "Stripe", new: || Box::<Stripe>::default(), sample: sample::sample };

const API_KEY: &str = "sk_test_simulator";

#[derive(Default)]
struct Stripe {
    idempotency: Idempotency,
    customers: HashMap<String, customers::Customer>,
    methods: HashMap<String, customers::Method>,
    setups: HashMap<String, setups::Setup>,
    intents: HashMap<String, intents::Intent>,
    /// From a charge's id to its intent's.
    charges: HashMap<String, String>,
    sessions: HashMap<String, checkout::Session>,
    refunds: HashMap<String, refunds::Refund>,
    disputes: HashMap<String, refunds::Dispute>,
    prices: HashMap<String, billing::Price>,
    subscriptions: HashMap<String, billing::Subscription>,
    invoices: HashMap<String, billing::Invoice>,
    /// Oldest first, for the lists.
    session_ids: Vec<String>,
    refund_ids: Vec<String>,
}

impl Provider for Stripe {
    fn config(&self, cx: &Context) -> Value {
        json!({"driver": "stripe", "api_key": API_KEY, "webhook_secret": WEBHOOK_SECRET, "base_url": cx.origin})
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let reply = self.answer(cx, request).unwrap_or_else(|refusal| refusal);
        Ok(reply.header("Request-Id", ids::mixed("req_", 14)))
    }

    fn error(&self, status: u16) -> Response {
        let (kind, code) = match status {
            402 => ("card_error", Some("card_declined")),
            404 => ("invalid_request_error", Some("resource_missing")),
            409 => ("invalid_request_error", Some("idempotency_key_in_use")),
            429 => ("invalid_request_error", Some("rate_limit")),
            400..500 => ("invalid_request_error", None),
            _ => ("api_error", None),
        };
        wire::error(status, kind, code, None, "A simulated fault.").header("Request-Id", ids::mixed("req_", 14))
    }

    fn describe(&self, id: &str) -> Option<String> {
        (self.sessions.contains_key(id) || self.setups.contains_key(id)).then(|| "Save a card".into())
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        match action {
            Action::Renew | Action::FailRenewal => self.renew(cx, id, action).map(|()| None),
            Action::Refund { .. } | Action::SettleRefund | Action::FailRefund => {
                self.act_on_refund(cx, id, action).map(|()| None)
            }
            Action::Dispute | Action::CloseDispute { .. } => self.act_on_dispute(cx, id, action).map(|()| None),
            Action::Reverse => Err(Error::no_such_action(action)),
            _ if self.sessions.contains_key(id) => self.act_on_session(cx, id, action),
            _ if self.setups.contains_key(id) => self.act_on_setup(cx, id, action),
            Action::Cancel | Action::Expire if self.subscriptions.contains_key(id) => {
                self.end_subscription(cx, id).map(|_| None).map_err(refused)
            }
            _ => self.act_on_intent(cx, id, action),
        }
    }

    fn test_method(&mut self, cx: &mut Context, kind: TestMethod, customer: Option<&str>) -> Result<String> {
        let id = self.new_test_method(kind);
        if let Some(customer) = customer {
            self.attach(cx, &id, customer).map_err(refused)?;
        }
        Ok(id)
    }

    fn test_plan(&mut self, amount: i64, currency: &str) -> Result<String> {
        let currency = currency.to_ascii_lowercase();
        let price = billing::Price::new(wire::from_iso(amount, &currency), currency, Some(("month", 1)), "Test plan");
        Ok(self.prices.entry(price.id.clone()).or_insert(price).id.clone())
    }
}

impl Stripe {
    fn answer(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let key = request.bearer().map(String::from).or_else(|| request.basic().map(|(user, _)| user));
        if key.as_deref() != Some(API_KEY) {
            let message = if key.is_some() { "Invalid API Key provided." } else { "You did not provide an API key." };
            return Err(wire::error(401, "invalid_request_error", None, None, message));
        }
        if !request.body.is_empty() && !request.is(FORM) {
            return Err(wire::invalid("", &format!("Invalid request: the body must be {FORM}.")));
        }
        let mut fields = request.query();
        fields.0.extend(request.form().0);
        let params = Params(fields);
        let Some(key) = request.header("Idempotency-Key").filter(|_| request.method == "POST") else {
            return self.dispatch(cx, request, &params);
        };
        if key.is_empty() || key.len() > 255 {
            return Err(wire::invalid("", "An idempotency key has from 1 to 255 characters."));
        }
        let mut compared = (&request.path, params.0.iter().collect::<Vec<_>>());
        compared.1.sort_unstable();
        match self.idempotency.check(key, &compared) {
            Seen::Same(reply) => Ok(reply.header("Idempotent-Replayed", "true")),
            Seen::Different => {
                let message =
                    "An idempotency key can only be used again with the parameters that it was first used with.";
                Err(wire::error(400, "idempotency_error", None, None, message))
            }
            Seen::Never => {
                let reply = self.dispatch(cx, request, &params).unwrap_or_else(|refusal| refusal);
                // A decline is stored like a success; a request that failed validation is not.
                if matches!(reply.status, 200 | 402) {
                    self.idempotency.store(key, &compared, &reply);
                }
                Ok(reply)
            }
        }
    }

    fn dispatch(&mut self, cx: &mut Context, request: &Request, p: &Params) -> Reply {
        let mut object =
            request.route(|method, path| match (method, path.strip_prefix(&["v1"]).unwrap_or_default()) {
                ("POST", ["customers"]) => self.save_customer(None, p),
                ("POST", ["customers", id]) => self.save_customer(Some(id), p),
                ("DELETE", ["customers", id]) => self.delete_customer(cx, id),
                ("GET", ["customers", id, "payment_methods"]) => self.list_methods(id, p),
                ("GET", ["payment_methods"]) => self.list_methods(p.require("customer")?, p),
                ("POST", ["payment_methods"]) => self.create_method(p),
                ("POST", ["payment_methods", id]) => self.update_method(cx, id, p),
                ("POST", ["payment_methods", id, "attach"]) => {
                    p.allow("customer").and_then(|()| self.attach(cx, id, p.require("customer")?))
                }
                ("POST", ["payment_methods", id, "detach"]) => p.allow("").and_then(|()| self.detach(cx, id)),
                ("POST", ["setup_intents"]) => self.create_setup(cx, p),
                ("POST", ["payment_intents"]) => self.create_intent(cx, p),
                ("POST", ["payment_intents", id, "confirm"]) => self.confirm_intent(cx, id, p),
                ("POST", ["payment_intents", id, "capture"]) => self.capture_intent(cx, id, p),
                ("POST", ["payment_intents", id, "cancel"]) => self.cancel_intent(cx, id, p),
                ("POST", ["checkout", "sessions"]) => self.create_session(cx, p),
                ("GET", ["checkout", "sessions"]) => self.list_sessions(cx, p),
                ("POST", ["checkout", "sessions", id, "expire"]) => {
                    p.allow("").and_then(|()| self.expire_session(cx, id))
                }
                ("POST", ["refunds"]) => self.create_refund(cx, p),
                ("GET", ["refunds"]) => self.list_refunds(cx, p),
                ("POST", ["prices"]) => self.create_price(p),
                ("POST", ["subscriptions"]) => self.create_subscription(cx, p),
                ("POST", ["subscriptions", id]) => self.update_subscription(cx, id, p),
                ("DELETE", ["subscriptions", id]) => self.end_subscription(cx, id),
                ("GET", ["invoice_payments"]) => self.list_invoice_payments(p),
                ("GET", ["checkout", "sessions", id]) => self.retrieve(cx, "checkout.session", id, p),
                ("GET", [kinds, id]) => self.retrieve(cx, kinds.strip_suffix('s').unwrap_or_default(), id, p),
                _ => {
                    let message = format!("Unrecognized request URL ({method}: {}).", request.path);
                    Err(wire::error(404, "invalid_request_error", None, None, &message))
                }
            })?;
        for (_, path) in p.members("expand") {
            self.expand(cx, &mut object, path);
        }
        Ok(Response::json(200, &object))
    }

    fn retrieve(&self, cx: &Context, kind: &str, id: &str, p: &Params) -> Reply<Value> {
        p.allow("")?;
        let found = self.render(cx, id).filter(|object| object.text("/object") == Some(kind));
        found.ok_or_else(|| wire::missing(kind, id, None))
    }

    /// Any object, by its id.
    fn render(&self, cx: &Context, id: &str) -> Option<Value> {
        Some(match id.split_once('_')?.0 {
            "cus" => self.customers.get(id)?.render(),
            "pm" => self.methods.get(id)?.render(),
            "seti" => self.setups.get(id)?.render(),
            "pi" => self.intents.get(id)?.render(cx),
            "ch" => self.render_charge(self.intents.get(self.charges.get(id)?)?, id),
            "cs" => self.sessions.get(id)?.render(cx),
            "re" => self.refunds.get(id)?.render(),
            "du" => self.disputes.get(id)?.render(),
            "price" => self.prices.get(id)?.render(),
            "sub" => self.subscriptions.get(id)?.render(),
            "in" => self.invoices.get(id)?.render(cx),
            _ => return None,
        })
    }

    /// Replaces the ids along a dotted path with their objects.
    fn expand(&self, cx: &Context, value: &mut Value, path: &str) {
        if let Value::Array(items) = value {
            return items.iter_mut().for_each(|item| self.expand(cx, item, path));
        }
        let (field, rest) = path.split_once('.').unwrap_or((path, ""));
        if let Some(member) = value.get_mut(field).filter(|_| field != "id" && rest.matches('.').count() < 4) {
            if let Some(object) = member.as_str().and_then(|id| self.render(cx, id)) {
                *member = object;
            }
            self.expand(cx, member, rest);
        }
    }

    /// The intent behind any of a payment's ids; for a subscription, that of its latest invoice.
    fn intent_behind(&self, id: &str) -> Option<intents::Intent> {
        let next = match id.split_once('_')?.0 {
            "pi" => return self.intents.get(id).cloned(),
            "ch" => self.charges.get(id),
            "cs" => self.sessions.get(id).and_then(|session| session.intent.as_ref().or(session.invoice.as_ref())),
            "in" => self.invoices.get(id)?.intent.as_ref(),
            "sub" => self.subscriptions.get(id)?.latest_invoice.as_ref(),
            "re" => self.refunds.get(id).map(|refund| &refund.intent),
            "du" => self.disputes.get(id).map(|dispute| &dispute.intent),
            _ => None,
        };
        self.intent_behind(next?)
    }
}

/// An API refusal as the error of a control.
fn refused(refusal: Response) -> Error {
    let body: Value = serde_json::from_str(&refusal.body).unwrap_or_default();
    Error::refused(body.text("/error/message").unwrap_or_default())
}
