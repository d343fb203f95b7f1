//! Subscriptions and their sales.

use serde_json::{Value, json};

use super::PayPal;
use super::orders::paid_amount;
use super::payments::Capture;
use super::wire::{self, Body, Money};
use crate::http::Response;
use crate::kit::{Form, Json, amount, ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result};

const PERIOD: i64 = 30 * time::DAY;

#[derive(Clone)]
pub struct Subscription {
    id: String,
    plan_id: String,
    price: Money,
    status: &'static str,
    custom_id: Option<String>,
    return_url: Option<String>,
    cancel_url: Option<String>,
    pub last_sale: Option<String>,
    periods_paid: i64,
    failures: u32,
    created: i64,
    updated: String,
}

impl Subscription {
    pub fn describe(&self) -> String {
        let Money { minor, currency } = &self.price;
        format!("Subscribe for {} {currency} a month", amount::format(*minor, amount::exponent(currency)))
    }

    pub fn render(&self, cx: &Context) -> Value {
        let mut links = vec![wire::link(cx, "self", &format!("/v1/billing/subscriptions/{}", self.id))];
        let pending = self.status == "APPROVAL_PENDING";
        links.extend(pending.then(|| json!({"href": cx.checkout_url(&self.id), "rel": "approve", "method": "GET"})));
        let payment = |at: i64| json!({"amount": self.price.render(), "time": time::iso(at)});
        let next = self.created + self.periods_paid * PERIOD;
        let billing = json!({
            "outstanding_balance": self.price.with(self.price.minor.saturating_mul(self.failures.into())).render(),
            "cycle_executions": [{"tenure_type": "REGULAR", "sequence": 1, "cycles_completed": self.periods_paid}],
            "failed_payments_count": self.failures,
            "last_payment": (self.periods_paid > 0).then(|| payment(next - PERIOD)),
            "last_failed_payment": (self.failures > 0).then(|| payment(next)),
            "next_billing_time": (self.status == "ACTIVE").then(|| time::iso(next)),
        });
        let rendered = json!({
            "id": self.id, "plan_id": self.plan_id, "status": self.status, "custom_id": self.custom_id,
            "quantity": "1", "billing_info": (!pending).then_some(billing), "start_time": time::iso(self.created),
            "create_time": time::iso(self.created), "update_time": self.updated, "links": links,
        });
        rendered.without_nulls()
    }

    fn announce(&mut self, cx: &mut Context, status: &'static str, event: &str) {
        (self.status, self.updated) = (status, wire::now());
        wire::emit(cx, &format!("BILLING.SUBSCRIPTION.{event}"), &self.render(cx));
    }
}

impl PayPal {
    pub(super) fn render_plan(&self, id: &str) -> Option<Value> {
        let cycle = json!({
            "tenure_type": "REGULAR", "sequence": 1, "total_cycles": 0,
            "frequency": {"interval_unit": "DAY", "interval_count": PERIOD / time::DAY},
            "pricing_scheme": {"fixed_price": self.plans.get(id)?.render()},
        });
        Some(json!({"id": id, "status": "ACTIVE", "billing_cycles": [cycle]}))
    }

    pub(super) fn create_subscription(&mut self, cx: &mut Context, body: &Body) -> Reply<Value> {
        let plan_id = body.require("/plan_id", 50)?;
        let price = self.plans.get(&plan_id).cloned().ok_or_else(wire::missing)?;
        let custom_id = body.text("/custom_id", 127)?;
        if custom_id.as_ref().is_some_and(|id| !id.bytes().all(|byte| (0x20..0x7f).contains(&byte))) {
            return Err(wire::invalid("INVALID_PARAMETER_SYNTAX", "/custom_id"));
        }
        if body.0.at("/application_context").is_some() {
            body.require("/application_context/return_url", 4000)?;
            body.require("/application_context/cancel_url", 4000)?;
            body.choice("/application_context/user_action", &["CONTINUE", "SUBSCRIBE_NOW"])?;
        }
        let mut subscription = Subscription {
            id: ids::upper("I-", 12),
            plan_id,
            price,
            status: "APPROVAL_PENDING",
            custom_id,
            return_url: body.url("/application_context/return_url")?,
            cancel_url: body.url("/application_context/cancel_url")?,
            last_sale: None,
            periods_paid: 0,
            failures: 0,
            created: time::now(),
            updated: wire::now(),
        };
        subscription.announce(cx, "APPROVAL_PENDING", "CREATED");
        Ok(self.subscriptions.entry(subscription.id.clone()).or_insert(subscription).render(cx))
    }

    pub(super) fn change_subscription(&mut self, cx: &mut Context, id: &str, verb: &str, body: &Body) -> Reply {
        let subscription = self.subscriptions.get_mut(id).ok_or_else(wire::missing)?;
        let (status, event) = match (verb, subscription.status) {
            ("cancel", "ACTIVE" | "SUSPENDED") => ("CANCELLED", "CANCELLED"),
            ("suspend", "ACTIVE") => ("SUSPENDED", "SUSPENDED"),
            ("activate", "SUSPENDED") => ("ACTIVE", "ACTIVATED"),
            ("cancel" | "suspend" | "activate", _) => return Err(wire::refusal("SUBSCRIPTION_STATUS_INVALID")),
            _ => return Err(wire::missing()),
        };
        if verb != "activate" {
            body.require("/reason", 128)?;
        }
        subscription.announce(cx, status, event);
        Ok(Response::empty(204))
    }

    pub(super) fn act_on_subscription(
        &mut self,
        cx: &mut Context,
        id: &str,
        action: &Action,
    ) -> Result<Option<BuyerReturn>> {
        let mut subscription = self.subscriptions.get(id).cloned().ok_or_else(|| Error::unknown_id(id))?;
        let (ba_token, token) = (ids::upper("BA-", 17), wire::new_id());
        let fields = Form::of(&[("subscription_id", id), ("ba_token", &ba_token), ("token", &token)]);
        let mut back = None;
        match (action, subscription.status) {
            (Action::Pay | Action::PayAmount { .. }, "APPROVAL_PENDING") => {
                subscription.periods_paid = 1;
                subscription.announce(cx, "ACTIVE", "ACTIVATED");
                self.sell(cx, &mut subscription, action);
                back = subscription.return_url.clone();
            }
            (Action::Decline { .. }, "APPROVAL_PENDING") => {}
            (Action::Cancel, "APPROVAL_PENDING") => back = subscription.cancel_url.clone(),
            (Action::Renew, "ACTIVE") => {
                (subscription.periods_paid, subscription.failures) = (subscription.periods_paid + 1, 0);
                self.sell(cx, &mut subscription, action);
            }
            (Action::FailRenewal, "ACTIVE") => {
                subscription.failures += 1;
                subscription.announce(cx, "ACTIVE", "PAYMENT.FAILED");
            }
            (Action::Cancel, "ACTIVE" | "SUSPENDED") => subscription.announce(cx, "CANCELLED", "CANCELLED"),
            (Action::Expire, "ACTIVE" | "SUSPENDED") => subscription.announce(cx, "EXPIRED", "EXPIRED"),
            (_, status) => return Err(Error::wrong_state(action, id, &status.to_ascii_lowercase())),
        }
        self.subscriptions.insert(id.into(), subscription);
        Ok(back.map(|url| BuyerReturn::get(&url, &fields)))
    }

    fn sell(&mut self, cx: &mut Context, subscription: &mut Subscription, action: &Action) {
        let sale = Capture::completed(paid_amount(&subscription.price, action), subscription.custom_id.clone());
        let Money { minor, currency } = &subscription.price;
        cx.books.open(&sale.id, *minor, currency, sale.custom_id.as_deref(), None);
        cx.books.charge(&sale.id, sale.amount.minor);
        let resource = json!({
            "id": sale.id, "state": "completed", "amount": sale.amount.render_v1(), "custom": sale.custom_id,
            "billing_agreement_id": subscription.id, "invoice_number": "", "create_time": wire::now(),
        });
        wire::emit(cx, "PAYMENT.SALE.COMPLETED", &resource.without_nulls());
        subscription.last_sale = Some(sale.id.clone());
        self.captures.insert(sale.id.clone(), sale);
    }
}
