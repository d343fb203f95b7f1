//! Checkout Sessions.

use serde_json::{Value, json};

use super::billing::{Price, Subscription};
use super::customers::Customer;
use super::intents::{Intent, Verdict};
use super::setups::Setup;
use super::wire::{self, Metadata, Params};
use super::{Stripe, refused};
use crate::kit::{Form, ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

const CREATE: &str = "mode success_url cancel_url customer customer_email customer_creation client_reference_id
    expires_at locale currency submit_type metadata[*] line_items[*][quantity] line_items[*][price]
    line_items[*][price_data][currency] line_items[*][price_data][unit_amount]
    line_items[*][price_data][product_data][name] line_items[*][price_data][product_data][description]
    line_items[*][price_data][recurring][interval] line_items[*][price_data][recurring][interval_count]
    payment_intent_data[metadata][*] payment_intent_data[capture_method] payment_intent_data[description]
    payment_intent_data[receipt_email] payment_intent_data[setup_future_usage] payment_intent_data[statement_descriptor]
    payment_intent_data[statement_descriptor_suffix] subscription_data[metadata][*] subscription_data[description]
    subscription_data[trial_period_days] setup_intent_data[metadata][*] setup_intent_data[description]
    adaptive_pricing[enabled]";

#[derive(Clone)]
pub struct Session {
    id: String,
    mode: &'static str,
    status: &'static str,
    payment_status: &'static str,
    total: Option<i64>,
    currency: Option<String>,
    success_url: String,
    cancel_url: Option<String>,
    customer: Option<String>,
    email: Option<String>,
    always_make_customer: bool,
    client_reference: Option<String>,
    metadata: Metadata,
    created: i64,
    expires_at: i64,
    /// What the session makes once the buyer submits.
    plan: Option<Plan>,
    /// Its last attempt has no outcome yet.
    waiting: bool,
    pub intent: Option<String>,
    pub invoice: Option<String>,
    pub subscription: Option<String>,
    setup: Option<String>,
}

#[derive(Clone)]
enum Plan {
    Payment(Box<Intent>),
    Subscription(Box<Subscription>),
    Setup(Box<Setup>),
}

impl Session {
    pub fn is_open(&self) -> bool {
        self.status == "open"
    }

    pub fn render(&self, cx: &Context) -> Value {
        json!({
            "id": self.id, "object": "checkout.session", "amount_subtotal": self.total, "amount_total": self.total,
            "cancel_url": self.cancel_url, "client_reference_id": self.client_reference, "created": self.created,
            "currency": self.currency, "customer": self.customer, "customer_email": self.email,
            "expires_at": self.expires_at, "invoice": self.invoice, "livemode": false,
            "metadata": wire::object(&self.metadata), "mode": self.mode, "payment_intent": self.intent,
            "payment_status": self.payment_status, "setup_intent": self.setup, "status": self.status,
            "subscription": self.subscription, "success_url": self.success_url,
            "url": self.is_open().then(|| cx.checkout_url(&self.id)),
        })
    }

    fn complete(&mut self, cx: &mut Context) {
        self.status = "complete";
        wire::emit(cx, "checkout.session.completed", &self.render(cx));
    }
}

impl Stripe {
    pub(super) fn create_session(&mut self, cx: &mut Context, p: &Params) -> Reply<Value> {
        p.allow(CREATE)?;
        let mode = p.choice("mode", &["payment", "subscription", "setup"])?.ok_or_else(|| wire::required("mode"))?;
        for (data, its_mode) in
            [("payment_intent_data", "payment"), ("subscription_data", "subscription"), ("setup_intent_data", "setup")]
        {
            if p.has(data) && mode != its_mode {
                return Err(wire::invalid(data, &format!("You can not pass `{data}` in `{mode}` mode.")));
            }
        }
        if p.has("customer") && p.has("customer_email") {
            return Err(wire::invalid("customer", "You may only specify one of: customer, customer_email."));
        }
        let created = time::now();
        let expires_at = p.integer("expires_at")?.unwrap_or(created + time::DAY);
        if !(1800..=time::DAY).contains(&(expires_at - created)) {
            return Err(wire::invalid(
                "expires_at",
                "`expires_at` must be from 30 minutes to 24 hours after creation.",
            ));
        }
        let mut session = Session {
            id: ids::mixed("cs_test_", 40),
            mode,
            status: "open",
            payment_status: if mode == "setup" { "no_payment_required" } else { "unpaid" },
            total: None,
            currency: None,
            success_url: p.url("success_url")?.ok_or_else(|| wire::required("success_url"))?,
            cancel_url: p.url("cancel_url")?,
            customer: self.customer_param(p)?,
            email: p.email("customer_email")?,
            always_make_customer: p.choice("customer_creation", &["always", "if_required"])? == Some("always"),
            client_reference: p.text("client_reference_id", 200)?,
            metadata: p.metadata("metadata")?,
            created,
            expires_at,
            plan: None,
            waiting: false,
            intent: None,
            invoice: None,
            subscription: None,
            setup: None,
        };
        session.plan = Some(match mode {
            "setup" => Plan::Setup(Setup::new(None, p.metadata("setup_intent_data[metadata]")?).into()),
            _ => self.price_session(cx, &mut session, p)?,
        });
        self.session_ids.push(session.id.clone());
        Ok(self.sessions.entry(session.id.clone()).or_insert(session).render(cx))
    }

    /// Adds up the lines, and enters the session in the books.
    fn price_session(&self, cx: &mut Context, session: &mut Session, p: &Params) -> Reply<Plan> {
        let mut lines: Vec<(Price, i64)> = Vec::new();
        for line in (0..=100).map(|index| format!("line_items[{index}]")).take_while(|line| p.has(line)) {
            let name = format!("{line}[quantity]");
            let quantity = p.integer(&name)?.filter(|quantity| *quantity > 0).ok_or_else(|| wire::required(&name))?;
            lines.push((self.line_price(p, &line)?, quantity));
        }
        let (first, _) = lines.first().ok_or_else(|| wire::required("line_items"))?;
        if lines.len() > if session.mode == "payment" { 100 } else { 20 } {
            return Err(wire::invalid("line_items", "There are too many line items."));
        }
        if lines.iter().any(|(price, _)| price.currency != first.currency) {
            return Err(wire::invalid("line_items", "All line items must have the same currency."));
        }
        let mut total = lines.iter().fold(0_i64, |sum, (price, n)| sum.saturating_add(price.amount.saturating_mul(*n)));
        wire::check_charge(total, &first.currency, "line_items")?;
        let recurring: Vec<_> = lines.iter().filter(|(price, _)| price.interval.is_some()).cloned().collect();
        let plan = match (session.mode, recurring.is_empty()) {
            ("payment", true) => {
                let mut intent = Intent::new(total, &first.currency);
                intent.read_options(p, |field| format!("payment_intent_data[{field}]"))?;
                Plan::Payment(intent.into())
            }
            ("subscription", false) => {
                let trial_days = p.integer("subscription_data[trial_period_days]")?;
                let subscription =
                    Subscription::new(recurring, p.metadata("subscription_data[metadata]")?, trial_days)?;
                total -= if subscription.has_trial() { subscription.amount() } else { 0 };
                Plan::Subscription(subscription.into())
            }
            _ => {
                return Err(wire::invalid(
                    "line_items",
                    "Recurring prices go with `subscription` mode, and only with it.",
                ));
            }
        };
        (session.total, session.currency) = (Some(total), Some(first.currency.clone()));
        let reference = wire::reference(&session.metadata).or(session.client_reference.as_deref());
        cx.books.open(&session.id, wire::to_iso(total, &first.currency), &first.currency, reference, Some(&first.name));
        Ok(plan)
    }

    pub(super) fn list_sessions(&self, cx: &Context, p: &Params) -> Reply<Value> {
        p.allow("payment_intent subscription limit starting_after")?;
        let render = |id: &str| self.render(cx, id);
        match (p.get("payment_intent"), p.get("subscription")) {
            (Some(id), _) => {
                let intent = self.intents.get(id).filter(|intent| intent.invoice.is_none());
                p.page(intent.and_then(|intent| intent.session.as_ref()).into_iter(), render)
            }
            (_, Some(id)) => p.page(self.subscriptions.get(id).and_then(|s| s.session.as_ref()).into_iter(), render),
            _ => p.page(self.session_ids.iter().rev(), render),
        }
    }

    pub(super) fn expire_session(&mut self, cx: &mut Context, id: &str) -> Reply<Value> {
        let session = self.sessions.get_mut(id).ok_or_else(|| wire::missing("checkout.session", id, None))?;
        if !session.is_open() {
            let message = format!("Only an open Checkout Session can be expired. This one is {}.", session.status);
            return Err(wire::invalid("", &message));
        }
        session.status = "expired";
        let rendered = session.render(cx);
        if let Some(mut intent) = self.intent_behind(id) {
            self.void(cx, &mut intent, Some("automatic"));
        }
        wire::emit(cx, "checkout.session.expired", &rendered);
        Ok(rendered)
    }

    pub(super) fn act_on_session(
        &mut self,
        cx: &mut Context,
        id: &str,
        action: &Action,
    ) -> Result<Option<BuyerReturn>> {
        let session = self.sessions.get(id).ok_or_else(|| Error::unknown_id(id))?;
        if !session.is_open() {
            if self.intent_behind(id).is_none() {
                return Err(Error::wrong_state(action, id, session.status));
            }
            return self.act_on_intent(cx, id, action);
        }
        let url = match action {
            Action::Cancel => session.cancel_url.clone(),
            Action::Expire => self.expire_session(cx, id).map(|_| None).map_err(refused)?,
            _ => {
                self.submit(cx, session.clone(), action)?;
                let complete = self.sessions.get(id).filter(|session| !session.is_open());
                complete.map(|session| session.success_url.replace("{CHECKOUT_SESSION_ID}", id))
            }
        };
        Ok(url.map(|url| BuyerReturn::get(&url, &Form::default())))
    }

    /// The buyer submits the form. The first time, that makes the intent, subscription or setup.
    fn submit(&mut self, cx: &mut Context, mut session: Session, action: &Action) -> Result<()> {
        let verdict = Verdict::of_action(action)?;
        let declined = matches!(verdict, Verdict::Declined(_));
        if declined && session.mode != "payment" {
            return Ok(());
        }
        if session.customer.is_none() && (session.always_make_customer || session.mode == "subscription") {
            let (id, customer) = Customer::new(session.email.as_deref());
            self.customers.insert(id.clone(), customer);
            session.customer = Some(id);
        }
        let intent = match session.plan.take() {
            None => self.intent_behind(&session.id),
            Some(Plan::Payment(mut intent)) => {
                (intent.session, intent.customer) = (Some(session.id.clone()), session.customer.clone());
                cx.books.alias(&session.id, &intent.id);
                self.intents.insert(intent.id.clone(), (*intent).clone());
                wire::emit(cx, "payment_intent.created", &intent.render(cx));
                session.intent = Some(intent.id.clone());
                Some(*intent)
            }
            Some(Plan::Subscription(mut subscription)) => {
                subscription.customer = session.customer.clone().unwrap_or_default();
                let method = self.new_test_method(TestMethod::Succeeds);
                self.attach(cx, &method, &subscription.customer).map_err(refused)?;
                (subscription.method, subscription.session) = (Some(method), Some(session.id.clone()));
                let intent = self.start_subscription(cx, &mut subscription, session.total.unwrap_or_default());
                (session.subscription, session.invoice) = (Some(subscription.id), subscription.latest_invoice);
                intent
            }
            Some(Plan::Setup(mut setup)) => {
                session.setup = Some(setup.id.clone());
                setup.customer.clone_from(&session.customer);
                self.complete_setup(cx, *setup).map_err(refused)?;
                None
            }
        };
        if intent.is_none() {
            session.payment_status = "no_payment_required";
            session.complete(cx);
        }
        self.sessions.insert(session.id.clone(), session);
        if let Some(mut intent) = intent {
            intent.reprice(action);
            self.attempt(cx, &mut intent, verdict);
        }
        Ok(())
    }

    pub(super) fn session_follows(&mut self, cx: &mut Context, intent: &Intent) {
        let Some(session) = intent.session.as_ref().and_then(|id| self.sessions.get_mut(id)) else { return };
        (session.total, session.currency) = (Some(intent.amount), Some(intent.currency.clone()));
        if intent.status == "succeeded" {
            session.payment_status = "paid";
        }
        let was_waiting = std::mem::replace(&mut session.waiting, intent.status == "processing");
        match intent.status {
            "succeeded" | "requires_capture" | "processing" if session.is_open() => session.complete(cx),
            "succeeded" if was_waiting => {
                wire::emit(cx, "checkout.session.async_payment_succeeded", &session.render(cx))
            }
            "requires_payment_method" if was_waiting => {
                wire::emit(cx, "checkout.session.async_payment_failed", &session.render(cx));
            }
            _ => {}
        }
    }
}
