//! Prices, subscriptions and their invoices.

use serde_json::{Value, json};

use super::intents::{Intent, Verdict};
use super::wire::{self, Metadata, Params};
use super::{Stripe, refused};
use crate::kit::{ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

const CREATE: &str = "customer items[*][price] items[*][quantity] metadata[*] default_payment_method description
    payment_behavior trial_period_days cancel_at_period_end off_session payment_settings[save_default_payment_method]";

#[derive(Clone)]
pub struct Price {
    pub id: String,
    pub amount: i64,
    pub currency: String,
    pub interval: Option<(&'static str, i64)>,
    pub name: String,
}

#[derive(Clone)]
pub struct Subscription {
    pub id: String,
    pub customer: String,
    pub method: Option<String>,
    pub latest_invoice: Option<String>,
    pub session: Option<String>,
    status: &'static str,
    items: Vec<(Price, i64)>,
    metadata: Metadata,
    trial_days: Option<i64>,
    period: (i64, i64),
    cancel_at_period_end: bool,
    created: i64,
    ended: Option<i64>,
}

pub struct Invoice {
    id: String,
    pub intent: Option<String>,
    subscription: String,
    customer: String,
    metadata: Metadata,
    reason: &'static str,
    amount: i64,
    currency: String,
    period: (i64, i64),
    paid: bool,
    created: i64,
}

impl Price {
    pub fn new(amount: i64, currency: String, interval: Option<(&'static str, i64)>, name: &str) -> Self {
        Self { id: ids::mixed("price_", 24), amount, currency, interval, name: name.into() }
    }

    /// Reads a new price; `name` gives the parameter of a field and its member.
    fn read(p: &Params, name: impl Fn(&str, &str) -> String) -> Reply<Self> {
        let amount = p.integer(&name("unit_amount", ""))?.ok_or_else(|| wire::required(&name("unit_amount", "")))?;
        let interval = p.choice(&name("recurring", "[interval]"), &["day", "week", "month", "year"])?;
        let count = p.integer(&name("recurring", "[interval_count]"))?.unwrap_or(1).clamp(1, 1095);
        let (currency, product) = (p.currency(&name("currency", ""))?, p.require(&name("product_data", "[name]"))?);
        Ok(Self::new(amount, currency, interval.map(|interval| (interval, count)), product))
    }

    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "price", "active": true, "currency": self.currency, "livemode": false,
            "recurring": self.interval.map(|(interval, count)| json!({"interval": interval, "interval_count": count})),
            "type": if self.interval.is_some() { "recurring" } else { "one_time" }, "unit_amount": self.amount,
        })
    }
}

impl Subscription {
    pub fn new(items: Vec<(Price, i64)>, metadata: Metadata, trial_days: Option<i64>) -> Reply<Self> {
        if trial_days.is_some_and(|days| days > 730) {
            return Err(wire::invalid("trial_period_days", "A trial lasts at most 730 days."));
        }
        Ok(Self {
            id: ids::mixed("sub_", 24),
            customer: String::new(),
            method: None,
            latest_invoice: None,
            session: None,
            status: "incomplete",
            items,
            metadata,
            trial_days: trial_days.filter(|days| *days > 0),
            period: (0, 0),
            cancel_at_period_end: false,
            created: time::now(),
            ended: None,
        })
    }

    pub fn has_trial(&self) -> bool {
        self.trial_days.is_some()
    }

    pub fn amount(&self) -> i64 {
        self.items.iter().fold(0, |sum, (price, quantity)| sum.saturating_add(price.amount.saturating_mul(*quantity)))
    }

    fn currency(&self) -> &str {
        self.items.first().map_or("", |(price, _)| &price.currency)
    }

    fn period_days(&self) -> i64 {
        match self.items.first().and_then(|(price, _)| price.interval) {
            Some(("day", count)) => count,
            Some(("week", count)) => 7 * count,
            Some(("year", count)) => 365 * count,
            Some((_, count)) => 30 * count,
            None => 30,
        }
    }

    pub fn render(&self) -> Value {
        let item = |(index, (price, quantity)): (usize, &(Price, i64))| {
            json!({
                "id": format!("{}{index}", self.id.replacen("sub_", "si_", 1)), "object": "subscription_item",
                "current_period_start": self.period.0, "current_period_end": self.period.1, "price": price.render(),
                "quantity": quantity, "subscription": self.id,
            })
        };
        json!({
            "id": self.id, "object": "subscription", "cancel_at_period_end": self.cancel_at_period_end,
            "canceled_at": self.ended, "created": self.created, "currency": self.currency(), "customer": self.customer,
            "default_payment_method": self.method, "ended_at": self.ended,
            "items": {"object": "list", "data": self.items.iter().enumerate().map(item).collect::<Value>(), "has_more": false},
            "latest_invoice": self.latest_invoice, "livemode": false, "metadata": wire::object(&self.metadata),
            "start_date": self.created, "status": self.status,
            "trial_end": self.trial_days.map(|days| self.created + days * time::DAY),
        })
    }
}

impl Invoice {
    pub fn render(&self, cx: &Context) -> Value {
        let paid = if self.paid { self.amount } else { 0 };
        let line = json!({
            "id": self.id.replacen("in_", "il_", 1), "object": "line_item", "amount": self.amount,
            "currency": self.currency, "period": {"start": self.period.0, "end": self.period.1},
            "parent": {"type": "subscription_item_details", "subscription_item_details": {"subscription": self.subscription}},
        });
        let secret = |id| json!({"type": "payment_intent", "client_secret": format!("{id}_secret_simulator")});
        json!({
            "id": self.id, "object": "invoice", "amount_due": self.amount, "amount_paid": paid,
            "amount_remaining": self.amount - paid, "billing_reason": self.reason,
            "confirmation_secret": self.intent.as_ref().map(secret), "created": self.created, "currency": self.currency,
            "customer": self.customer, "hosted_invoice_url": cx.checkout_url(&self.id),
            "lines": {"object": "list", "data": [line], "has_more": false}, "livemode": false, "metadata": {},
            "parent": {
                "type": "subscription_details",
                "subscription_details": {"metadata": wire::object(&self.metadata), "subscription": self.subscription},
            },
            // As at Stripe, these two are not the period paid for.
            "period_start": self.created, "period_end": self.created,
            "status": if self.paid { "paid" } else { "open" }, "total": self.amount,
        })
    }

    fn announce_paid(&mut self, cx: &mut Context) {
        self.paid = true;
        let rendered = self.render(cx);
        wire::emit(cx, "invoice.paid", &rendered);
        wire::emit(cx, "invoice.payment_succeeded", &rendered);
    }
}

impl Stripe {
    pub(super) fn create_price(&mut self, p: &Params) -> Reply<Value> {
        p.allow("currency unit_amount product_data[name] recurring[interval] recurring[interval_count]")?;
        let price = Price::read(p, |field, member| format!("{field}{member}"))?;
        Ok(self.prices.entry(price.id.clone()).or_insert(price).render())
    }

    /// The `price` or `price_data` under the parameter `line`.
    pub(super) fn line_price(&self, p: &Params, line: &str) -> Reply<Price> {
        let name = format!("{line}[price]");
        match (p.get(&name), p.has(&format!("{line}[price_data]"))) {
            (Some(id), false) => self.prices.get(id).cloned().ok_or_else(|| wire::missing("price", id, Some(&name))),
            (None, true) => Price::read(p, |field, member| format!("{line}[price_data][{field}]{member}")),
            _ => Err(wire::invalid(line, "You must provide exactly one of `price` and `price_data`.")),
        }
    }

    pub(super) fn create_subscription(&mut self, cx: &mut Context, p: &Params) -> Reply<Value> {
        p.allow(CREATE)?;
        let customer = p.require("customer")?;
        let default_method = self.customer(customer, Some("customer"))?.default_method.clone();
        p.require("items[0][price]")?;
        let mut items = Vec::new();
        for item in (0..20).map(|index| format!("items[{index}]")).take_while(|item| p.has(item)) {
            let price = self.line_price(p, &item)?;
            if price.interval.is_none() {
                return Err(wire::invalid(&item, "A subscription only accepts prices with `type=recurring`."));
            }
            items.push((price, p.integer(&format!("{item}[quantity]"))?.unwrap_or(1)));
        }
        let mut subscription = Subscription::new(items, p.metadata("metadata")?, p.integer("trial_period_days")?)?;
        subscription.customer = customer.into();
        subscription.cancel_at_period_end = p.flag("cancel_at_period_end")?;
        subscription.method = self.default_method_param(p, customer)?.or(default_method);
        let behaviours = ["allow_incomplete", "default_incomplete", "error_if_incomplete"];
        let behaviour = p.choice("payment_behavior", &behaviours)?;
        let amount = if subscription.has_trial() { 0 } else { subscription.amount() };
        let verdict = match &subscription.method {
            _ if amount == 0 || behaviour == Some("default_incomplete") => None,
            Some(method) => Some(Verdict::of_method(self.behaviour(method), p.flag("off_session")?)),
            None => {
                let message = "This customer has no attached payment source or default payment method.";
                return Err(wire::coded("resource_missing", None, message));
            }
        };
        if behaviour == Some("error_if_incomplete")
            && matches!(verdict, Some(Verdict::Declined(_) | Verdict::Challenge))
        {
            return Err(wire::error(402, "card_error", Some("card_declined"), None, "Your card was declined."));
        }
        if let (Some(mut intent), Some(verdict)) = (self.start_subscription(cx, &mut subscription, amount), verdict) {
            self.attempt(cx, &mut intent, verdict);
        }
        Ok(self.subscriptions.get(&subscription.id).unwrap_or(&subscription).render())
    }

    pub(super) fn update_subscription(&mut self, cx: &mut Context, id: &str, p: &Params) -> Reply<Value> {
        p.allow("cancel_at_period_end metadata[*] default_payment_method")?;
        let mut subscription = self.running_subscription(id)?;
        if p.has("cancel_at_period_end") {
            subscription.cancel_at_period_end = p.flag("cancel_at_period_end")?;
        }
        subscription.method = self.default_method_param(p, &subscription.customer)?.or(subscription.method);
        subscription.metadata = p.merged_metadata("metadata", subscription.metadata)?;
        Ok(self.announce(cx, &subscription, "customer.subscription.updated"))
    }

    pub(super) fn end_subscription(&mut self, cx: &mut Context, id: &str) -> Reply<Value> {
        let mut subscription = self.running_subscription(id)?;
        (subscription.status, subscription.ended) = ("canceled", Some(time::now()));
        Ok(self.announce(cx, &subscription, "customer.subscription.deleted"))
    }

    pub(super) fn list_invoice_payments(&self, p: &Params) -> Reply<Value> {
        p.allow("invoice status limit starting_after payment[type] payment[payment_intent]")?;
        let invoice = match p.get("payment[payment_intent]") {
            Some(intent) => self.intents.get(intent).and_then(|intent| self.invoices.get(intent.invoice.as_ref()?)),
            None => {
                let id = p.require("invoice")?;
                Some(self.invoices.get(id).ok_or_else(|| wire::missing("invoice", id, Some("invoice")))?)
            }
        };
        let payment = invoice.and_then(|invoice| {
            let status = if invoice.paid { "paid" } else { "open" };
            let payment = json!({
                "id": invoice.id.replacen("in_", "inpay_", 1), "object": "invoice_payment",
                "amount_paid": invoice.paid.then_some(invoice.amount), "amount_requested": invoice.amount,
                "currency": invoice.currency, "invoice": invoice.id, "is_default": true, "status": status,
                "payment": {"type": "payment_intent", "payment_intent": invoice.intent.as_ref()?},
            });
            p.get("status").is_none_or(|wanted| wanted == status).then_some(payment)
        });
        Ok(json!({"object": "list", "data": payment.as_slice(), "has_more": false}))
    }

    /// Opens the first period. Gives the intent of its invoice, unless there is nothing to pay.
    pub(super) fn start_subscription(
        &mut self,
        cx: &mut Context,
        new: &mut Subscription,
        amount: i64,
    ) -> Option<Intent> {
        new.created = time::now();
        new.period = (new.created, new.created + new.trial_days.unwrap_or(new.period_days()) * time::DAY);
        if amount == 0 {
            new.status = if new.has_trial() { "trialing" } else { "active" };
        }
        self.bill(cx, new, amount, "subscription_create")
    }

    pub(super) fn renew(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let id = self.sessions.get(id).and_then(|session| session.subscription.as_deref()).unwrap_or(id);
        let mut subscription = self.subscriptions.get(id).cloned().ok_or_else(|| Error::unknown_id(id))?;
        let intent = match subscription.status {
            "active" | "trialing" if subscription.cancel_at_period_end => {
                return self.end_subscription(cx, &subscription.id).map(drop).map_err(refused);
            }
            "active" | "trialing" => {
                let (start, amount) = (subscription.period.1, subscription.amount());
                subscription.period = (start, start + subscription.period_days() * time::DAY);
                subscription.status = "active";
                self.bill(cx, &mut subscription, amount, "subscription_cycle")
            }
            // The unpaid invoice is tried again.
            "past_due" => self.intent_behind(&subscription.id).filter(Intent::is_open),
            status => return Err(Error::wrong_state(action, id, status)),
        };
        if let Some(mut intent) = intent {
            intent.method = subscription.method;
            let declined = Verdict::Declined("insufficient_funds".into());
            self.attempt(cx, &mut intent, if *action == Action::Renew { Verdict::Approved } else { declined });
        }
        Ok(())
    }

    pub(super) fn invoice_follows(&mut self, cx: &mut Context, intent: &Intent) {
        let Some(invoice) = intent.invoice.as_ref().and_then(|id| self.invoices.get_mut(id)) else { return };
        if intent.status == "succeeded" {
            (invoice.amount, invoice.currency) = (intent.received, intent.currency.clone());
            invoice.announce_paid(cx);
        } else if intent.decline.is_some() {
            wire::emit(cx, "invoice.payment_failed", &invoice.render(cx));
        } else {
            return;
        }
        let Some(subscription) = self.subscriptions.get_mut(&invoice.subscription) else { return };
        let previous = subscription.status;
        subscription.status = match (previous, invoice.paid) {
            ("incomplete", true) if subscription.has_trial() => "trialing",
            ("incomplete" | "past_due", true) => "active",
            ("active", false) => "past_due",
            _ => return,
        };
        wire::emit_change(cx, "customer.subscription.updated", &subscription.render(), json!({"status": previous}));
    }

    /// Invoices the current period and announces the subscription.
    fn bill(
        &mut self,
        cx: &mut Context,
        owner: &mut Subscription,
        amount: i64,
        reason: &'static str,
    ) -> Option<Intent> {
        let (id, currency, first) =
            (ids::mixed("in_", 24), owner.currency().to_owned(), reason == "subscription_create");
        let session = owner.session.clone().filter(|_| first);
        match &session {
            Some(session) => cx.books.alias(session, &id),
            None => {
                cx.books.open(&id, wire::to_iso(amount, &currency), &currency, wire::reference(&owner.metadata), None)
            }
        }
        let intent = (amount > 0).then(|| {
            let mut intent = Intent::new(amount, &currency);
            (intent.customer, intent.method) = (Some(owner.customer.clone()), owner.method.clone());
            (intent.invoice, intent.session) = (Some(id.clone()), session);
            cx.books.alias(&id, &intent.id);
            self.intents.insert(intent.id.clone(), intent.clone());
            intent
        });
        let mut invoice = Invoice {
            id: id.clone(),
            intent: intent.as_ref().map(|intent| intent.id.clone()),
            subscription: owner.id.clone(),
            customer: owner.customer.clone(),
            metadata: owner.metadata.clone(),
            reason,
            amount,
            currency,
            period: owner.period,
            paid: false,
            created: time::now(),
        };
        owner.latest_invoice = Some(id.clone());
        self.announce(cx, owner, if first { "customer.subscription.created" } else { "customer.subscription.updated" });
        if intent.is_none() {
            invoice.announce_paid(cx);
        }
        self.invoices.insert(id, invoice);
        intent
    }

    fn announce(&mut self, cx: &mut Context, subscription: &Subscription, event: &str) -> Value {
        let rendered = subscription.render();
        wire::emit(cx, event, &rendered);
        self.subscriptions.insert(subscription.id.clone(), subscription.clone());
        rendered
    }

    fn running_subscription(&self, id: &str) -> Reply<Subscription> {
        let running = self.subscriptions.get(id).filter(|subscription| subscription.ended.is_none());
        running.cloned().ok_or_else(|| wire::missing("subscription", id, None))
    }

    fn default_method_param(&self, p: &Params, customer: &str) -> Reply<Option<String>> {
        let Some(id) = p.get("default_payment_method") else { return Ok(None) };
        if self.methods.get(id).and_then(|method| method.customer.as_deref()) != Some(customer) {
            return Err(wire::invalid(
                "default_payment_method",
                "The payment method must be attached to the customer.",
            ));
        }
        Ok(Some(id.into()))
    }
}
