//! Payment intents. Every charge goes through one, also a checkout's and an invoice's.

use serde_json::{Value, json};

use super::Stripe;
use super::wire::{self, Metadata, Params};
use crate::http::Response;
use crate::kit::{Form, Json, ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

const CREATE: &str = "amount currency customer payment_method description receipt_email metadata[*] capture_method
    statement_descriptor statement_descriptor_suffix confirm off_session return_url setup_future_usage
    automatic_payment_methods[enabled] automatic_payment_methods[allow_redirects]";

#[derive(Clone, Default)]
pub struct Intent {
    pub id: String,
    pub status: &'static str,
    pub amount: i64,
    pub received: i64,
    pub currency: String,
    pub customer: Option<String>,
    pub method: Option<String>,
    pub description: Option<String>,
    pub metadata: Metadata,
    pub charge: Option<String>,
    pub session: Option<String>,
    pub invoice: Option<String>,
    pub refunds: Vec<String>,
    pub dispute: Option<String>,
    pub created: i64,
    /// The `decline_code` of the last attempt, if it failed.
    pub decline: Option<String>,
    capture_method: &'static str,
    future_usage: Option<&'static str>,
    receipt_email: Option<String>,
    suffix: Option<String>,
    return_url: Option<String>,
    no_redirects: bool,
    cancellation_reason: Option<&'static str>,
}

/// How an attempt to charge ends.
pub enum Verdict {
    Approved,
    Declined(String),
    Pending,
    Challenge,
}

impl Verdict {
    pub fn of_method(behaviour: TestMethod, off_session: bool) -> Self {
        match behaviour {
            TestMethod::Succeeds => Self::Approved,
            TestMethod::Declines => Self::Declined("generic_decline".into()),
            TestMethod::RequiresAction if off_session => Self::Declined("authentication_required".into()),
            TestMethod::RequiresAction => Self::Challenge,
            TestMethod::StaysPending => Self::Pending,
        }
    }

    pub fn of_action(action: &Action) -> Result<Self> {
        match action {
            Action::Pay | Action::PayAmount { .. } => Ok(Self::Approved),
            Action::Decline { reason } => {
                Ok(Self::Declined(reason.clone().unwrap_or_else(|| "generic_decline".into())))
            }
            Action::LeavePending => Ok(Self::Pending),
            _ => Err(Error::no_such_action(action)),
        }
    }
}

impl Intent {
    pub fn new(amount: i64, currency: &str) -> Self {
        Self {
            id: ids::mixed("pi_", 24),
            status: "requires_payment_method",
            amount,
            currency: currency.into(),
            capture_method: "automatic",
            created: time::now(),
            ..Self::default()
        }
    }

    /// Reads what a checkout can also pass on; `name` gives each field's parameter.
    pub fn read_options(&mut self, p: &Params, name: impl Fn(&str) -> String) -> Reply<()> {
        if p.has(&name("statement_descriptor")) {
            let message = "A card charge takes no statement_descriptor; use statement_descriptor_suffix.";
            return Err(wire::invalid(&name("statement_descriptor"), message));
        }
        let capture_method = p.choice(&name("capture_method"), &["automatic", "automatic_async", "manual"])?;
        self.capture_method = capture_method.unwrap_or(self.capture_method);
        self.future_usage = p.choice(&name("setup_future_usage"), &["off_session", "on_session"])?;
        self.description = p.text(&name("description"), 1000)?;
        self.receipt_email = p.email(&name("receipt_email"))?;
        self.suffix = p.text(&name("statement_descriptor_suffix"), 22)?;
        self.metadata = p.metadata(&name("metadata"))?;
        Ok(())
    }

    /// Takes the sum of an [`Action::PayAmount`].
    pub fn reprice(&mut self, action: &Action) {
        if let Action::PayAmount { amount, currency } = action {
            self.currency = currency.as_deref().unwrap_or(&self.currency).to_ascii_lowercase();
            self.amount = wire::from_iso(*amount, &self.currency);
        }
    }

    pub fn render(&self, cx: &Context) -> Value {
        let next_action = (self.status == "requires_action").then(|| match &self.return_url {
            Some(back) => {
                json!({"type": "redirect_to_url", "redirect_to_url": {"url": cx.checkout_url(&self.id), "return_url": back}})
            }
            None => json!({"type": "use_stripe_sdk", "use_stripe_sdk": {"type": "three_d_secure_redirect"}}),
        });
        json!({
            "id": self.id, "object": "payment_intent", "amount": self.amount,
            "amount_capturable": if self.status == "requires_capture" { self.amount } else { 0 },
            "amount_received": self.received, "cancellation_reason": self.cancellation_reason,
            "capture_method": self.capture_method, "client_secret": self.client_secret(), "created": self.created,
            "currency": self.currency, "customer": self.customer, "description": self.description,
            "last_payment_error": self.error(), "latest_charge": self.charge, "livemode": false,
            "metadata": wire::object(&self.metadata), "next_action": next_action, "payment_method": self.method,
            "receipt_email": self.receipt_email, "setup_future_usage": self.future_usage,
            "statement_descriptor_suffix": self.suffix, "status": self.status,
        })
    }

    pub fn client_secret(&self) -> String {
        format!("{}_secret_simulator", self.id)
    }

    pub fn is_open(&self) -> bool {
        matches!(self.status, "requires_payment_method" | "requires_confirmation" | "requires_action")
    }

    fn error(&self) -> Option<Value> {
        let decline = self.decline.as_deref()?;
        let (code, message) = match decline {
            "authentication_required" => (decline, "Your card was declined. This transaction requires authentication."),
            _ => ("card_declined", "Your card was declined."),
        };
        Some(
            json!({"type": "card_error", "code": code, "decline_code": decline, "message": message, "charge": self.charge}),
        )
    }

    /// The 402 for a failed attempt, else the intent.
    pub fn reply(&self, cx: &Context) -> Reply<Value> {
        let Some(mut error) = self.error() else { return Ok(self.render(cx)) };
        error.set("payment_intent", self.render(cx));
        Err(Response::json(402, &json!({"error": error})))
    }

    fn unexpected_state(&self, cx: &Context, verb: &str) -> Response {
        let message = format!("You cannot {verb} this PaymentIntent because it has a status of {}.", self.status);
        let error = json!({
            "type": "invalid_request_error", "code": "payment_intent_unexpected_state", "message": message,
            "payment_intent": self.render(cx),
        });
        Response::json(400, &json!({"error": error}))
    }
}

impl Stripe {
    pub(super) fn intent(&self, id: &str, param: Option<&str>) -> Reply<Intent> {
        self.intents.get(id).cloned().ok_or_else(|| wire::missing("payment_intent", id, param))
    }

    pub(super) fn create_intent(&mut self, cx: &mut Context, p: &Params) -> Reply<Value> {
        p.allow(CREATE)?;
        let amount = p.integer("amount")?.ok_or_else(|| wire::required("amount"))?;
        let mut intent = Intent::new(amount, &p.currency("currency")?);
        wire::check_charge(amount, &intent.currency, "amount")?;
        intent.read_options(p, str::to_owned)?;
        intent.customer = self.customer_param(p)?;
        let redirects = p.choice("automatic_payment_methods[allow_redirects]", &["always", "never"])?;
        if p.has("automatic_payment_methods") {
            p.require("automatic_payment_methods[enabled]")?;
        }
        intent.no_redirects = redirects == Some("never");
        let confirm = p.flag("confirm")?;
        if let Some(name) = ["off_session", "return_url"].into_iter().find(|name| !confirm && p.has(name)) {
            return Err(wire::invalid(name, &format!("`{name}` cannot be passed unless `confirm` is set to true.")));
        }
        self.choose_method(&mut intent, p)?;
        let verdict = confirm.then(|| self.check_confirmation(&mut intent, p)).transpose()?;

        let (amount, reference) = (wire::to_iso(amount, &intent.currency), wire::reference(&intent.metadata));
        cx.books.open(&intent.id, amount, &intent.currency, reference, intent.description.as_deref());
        self.publish(cx, &intent, "payment_intent.created");
        if let Some(verdict) = verdict {
            self.attempt(cx, &mut intent, verdict);
        }
        intent.reply(cx)
    }

    pub(super) fn confirm_intent(&mut self, cx: &mut Context, id: &str, p: &Params) -> Reply<Value> {
        p.allow("payment_method return_url off_session receipt_email")?;
        let mut intent = self.intent(id, None)?;
        if !intent.is_open() {
            return Err(intent.unexpected_state(cx, "confirm"));
        }
        if intent.session.is_some() {
            return Err(wire::invalid("", "You cannot confirm a PaymentIntent created by Checkout."));
        }
        intent.receipt_email = p.email("receipt_email")?.or(intent.receipt_email);
        self.choose_method(&mut intent, p)?;
        let verdict = self.check_confirmation(&mut intent, p)?;
        self.attempt(cx, &mut intent, verdict);
        intent.reply(cx)
    }

    pub(super) fn capture_intent(&mut self, cx: &mut Context, id: &str, p: &Params) -> Reply<Value> {
        p.allow("amount_to_capture metadata[*]")?;
        let mut intent = self.intent(id, None)?;
        if intent.status != "requires_capture" {
            return Err(intent.unexpected_state(cx, "capture"));
        }
        let amount = p.integer("amount_to_capture")?.unwrap_or(intent.amount);
        wire::check_step(amount, &intent.currency, "amount_to_capture")?;
        if amount > intent.amount {
            let message = "The amount to capture is greater than the amount that can be captured.";
            return Err(wire::coded("amount_too_large", Some("amount_to_capture"), message));
        }
        intent.metadata = p.merged_metadata("metadata", intent.metadata)?;
        self.collect(cx, &mut intent, amount);
        Ok(intent.render(cx))
    }

    pub(super) fn cancel_intent(&mut self, cx: &mut Context, id: &str, p: &Params) -> Reply<Value> {
        p.allow("cancellation_reason")?;
        let reason =
            p.choice("cancellation_reason", &["duplicate", "fraudulent", "requested_by_customer", "abandoned"])?;
        let mut intent = self.intent(id, None)?;
        if !intent.is_open() && intent.status != "requires_capture" {
            return Err(intent.unexpected_state(cx, "cancel"));
        }
        if intent.session.is_some() && intent.is_open() {
            return Err(wire::invalid(
                "",
                "You cannot cancel a PaymentIntent created by Checkout. Expire the Session.",
            ));
        }
        self.void(cx, &mut intent, reason);
        Ok(intent.render(cx))
    }

    pub(super) fn act_on_intent(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let mut intent = self.intent_behind(id).ok_or_else(|| Error::unknown_id(id))?;
        if let Some(session) =
            intent.session.as_deref().filter(|id| self.sessions.get(*id).is_some_and(|s| s.is_open()))
        {
            return self.act_on_session(cx, session, action);
        }
        let (was_open, was_pending) = (intent.is_open(), intent.status == "processing");
        match action {
            Action::Cancel if was_open => self.void(cx, &mut intent, Some("abandoned")),
            Action::Expire if was_open || intent.status == "requires_capture" => {
                self.void(cx, &mut intent, Some("automatic"));
                return Ok(None);
            }
            Action::Cancel | Action::Expire | Action::LeavePending if !was_open => {
                return Err(Error::wrong_state(action, id, intent.status));
            }
            _ if was_open || was_pending => {
                intent.reprice(action);
                self.attempt(cx, &mut intent, Verdict::of_action(action)?);
            }
            _ => return Err(Error::wrong_state(action, id, intent.status)),
        }
        let redirect_status = match intent.status {
            "succeeded" | "requires_capture" => "succeeded",
            "processing" => "pending",
            _ => "failed",
        };
        let fields = Form::of(&[
            ("payment_intent", &intent.id),
            ("payment_intent_client_secret", &intent.client_secret()),
            ("redirect_status", redirect_status),
        ]);
        Ok(intent.return_url.filter(|_| was_open).map(|url| BuyerReturn::get(&url, &fields)))
    }

    /// Ends one attempt to charge the intent.
    pub(super) fn attempt(&mut self, cx: &mut Context, intent: &mut Intent, verdict: Verdict) {
        if intent.status != "processing" && !matches!(verdict, Verdict::Challenge) {
            let charge = intent.charge.insert(ids::mixed("ch_", 24));
            self.charges.insert(charge.clone(), intent.id.clone());
            cx.books.alias(&intent.id, charge);
        }
        let method = intent.method.get_or_insert_with(|| self.new_test_method(TestMethod::Succeeds));
        if let (Verdict::Approved, Some(customer), Some(_)) = (&verdict, &intent.customer, intent.future_usage) {
            // A customer deleted meanwhile keeps no card, and the charge stands.
            let _ = self.attach(cx, method, customer);
        }
        intent.decline = None;
        let (status, event) = match verdict {
            Verdict::Approved if intent.capture_method != "manual" => return self.collect(cx, intent, intent.amount),
            Verdict::Approved => ("requires_capture", "payment_intent.amount_capturable_updated"),
            Verdict::Pending => ("processing", "payment_intent.processing"),
            Verdict::Challenge => ("requires_action", "payment_intent.requires_action"),
            Verdict::Declined(code) => {
                (intent.decline, intent.method) = (Some(code), None);
                ("requires_payment_method", "payment_intent.payment_failed")
            }
        };
        intent.status = status;
        self.publish(cx, intent, event);
    }

    pub(super) fn void(&mut self, cx: &mut Context, intent: &mut Intent, reason: Option<&'static str>) {
        (intent.status, intent.cancellation_reason, intent.decline) = ("canceled", reason, None);
        self.publish(cx, intent, "payment_intent.canceled");
    }

    /// Stores the intent, announces it, and lets its invoice and its session follow.
    pub(super) fn publish(&mut self, cx: &mut Context, intent: &Intent, event: &str) {
        self.intents.insert(intent.id.clone(), intent.clone());
        wire::emit(cx, event, &intent.render(cx));
        self.invoice_follows(cx, intent);
        self.session_follows(cx, intent);
    }

    fn collect(&mut self, cx: &mut Context, intent: &mut Intent, amount: i64) {
        (intent.status, intent.received) = ("succeeded", amount);
        cx.books.charge(&intent.id, wire::to_iso(amount, &intent.currency));
        self.publish(cx, intent, "payment_intent.succeeded");
    }

    fn choose_method(&mut self, intent: &mut Intent, p: &Params) -> Reply<()> {
        if let Some(method) = p.get("payment_method") {
            intent.method = Some(self.usable_method(method, intent.customer.as_deref(), Some("payment_method"))?);
            intent.status = "requires_confirmation";
        }
        Ok(())
    }

    fn check_confirmation(&self, intent: &mut Intent, p: &Params) -> Reply<Verdict> {
        let off_session = p.flag("off_session")?;
        intent.return_url = p.url("return_url")?.or(intent.return_url.take());
        let Some(method) = &intent.method else {
            let message = "You cannot confirm this PaymentIntent because it's missing a payment method.";
            return Err(wire::coded("payment_intent_unexpected_state", None, message));
        };
        if intent.return_url.is_none() && !intent.no_redirects && !off_session && intent.invoice.is_none() {
            let message = "Some payment methods redirect your customer, so you must provide a `return_url`, or set \
                `automatic_payment_methods[enabled]` to `true` and `automatic_payment_methods[allow_redirects]` to `never`.";
            return Err(wire::invalid("", message));
        }
        Ok(Verdict::of_method(self.behaviour(method), off_session))
    }
}
