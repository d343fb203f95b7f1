//! Authorizations and captures.

use serde_json::{Value, json};

use super::PayPal;
use super::orders::{Order, paid_amount};
use super::refunds::Dispute;
use super::wire::{self, Body, Money};
use crate::kit::Json;
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

/// An authorization.
#[derive(Clone)]
pub struct Hold {
    pub id: String,
    status: &'static str,
    amount: Money,
    created: String,
}

/// A capture of an order, or without one, a subscription's sale.
#[derive(Clone)]
pub struct Capture {
    pub id: String,
    pub order: Option<String>,
    hold: Option<String>,
    pub status: &'static str,
    pub amount: Money,
    pub custom_id: Option<String>,
    invoice_id: Option<String>,
    pub refunds: Vec<String>,
    pub dispute: Option<Dispute>,
    created: String,
    updated: String,
}

impl Order {
    pub fn render_hold(&self, cx: &Context) -> Option<Value> {
        let hold = self.hold.as_ref()?;
        let rendered = json!({
            "id": hold.id, "status": hold.status, "amount": hold.amount.render(), "custom_id": self.custom_id,
            "invoice_id": self.invoice_id, "supplementary_data": {"related_ids": {"order_id": self.id}},
            "create_time": hold.created, "update_time": self.updated,
            "links": [
                wire::link(cx, "self", &format!("/v2/payments/authorizations/{}", hold.id)),
                wire::link(cx, "up", &format!("/v2/checkout/orders/{}", self.id)),
            ],
        });
        Some(rendered.without_nulls())
    }

    fn move_hold(&mut self, cx: &mut Context, status: &'static str) {
        self.updated = wire::now();
        if let Some(hold) = &mut self.hold {
            hold.status = status;
        }
        // The other statuses have no event.
        if let ("CREATED" | "VOIDED", Some(hold)) = (status, self.render_hold(cx)) {
            wire::emit(cx, &format!("PAYMENT.AUTHORIZATION.{status}"), &hold);
        }
    }
}

impl Capture {
    pub fn completed(amount: Money, custom_id: Option<String>) -> Self {
        Self {
            id: wire::new_id(),
            order: None,
            hold: None,
            status: "COMPLETED",
            amount,
            custom_id,
            invoice_id: None,
            refunds: Vec::new(),
            dispute: None,
            created: wire::now(),
            updated: wire::now(),
        }
    }

    pub fn render(&self, cx: &Context) -> Value {
        let mut links = vec![wire::link(cx, "self", &format!("/v2/payments/captures/{}", self.id))];
        let up = self.hold.as_ref().map(|hold| format!("/v2/payments/authorizations/{hold}"));
        let up = up.or_else(|| self.order.as_ref().map(|order| format!("/v2/checkout/orders/{order}")));
        links.extend(up.map(|path| wire::link(cx, "up", &path)));
        let related = |order| json!({"related_ids": {"order_id": order, "authorization_id": self.hold}});
        let rendered = json!({
            "id": self.id, "status": self.status, "amount": self.amount.render(), "final_capture": true,
            "status_details": (self.status == "PENDING").then(|| json!({"reason": "PENDING_REVIEW"})),
            "custom_id": self.custom_id, "invoice_id": self.invoice_id,
            "supplementary_data": self.order.as_ref().map(related),
            "create_time": self.created, "update_time": self.updated, "links": links,
        });
        rendered.without_nulls()
    }

    /// Gives it the outcome that `action` stands for.
    fn decide(&mut self, cx: &mut Context, action: &Action) {
        (self.status, self.updated) = (outcome(action, "COMPLETED", "DECLINED"), wire::now());
        if self.status == "COMPLETED" {
            cx.books.charge(&self.id, self.amount.minor);
        }
        wire::emit(cx, &format!("PAYMENT.CAPTURE.{}", self.status), &self.render(cx));
    }
}

fn outcome(action: &Action, good: &'static str, bad: &'static str) -> &'static str {
    match action {
        Action::LeavePending => "PENDING",
        Action::Decline { .. } => bad,
        _ => good,
    }
}

impl PayPal {
    pub(super) fn authorize(&mut self, cx: &mut Context, order: &mut Order, amount: Money, funding: &Action) {
        let id = wire::new_id();
        cx.books.alias(&order.id, &id);
        self.authorizations.insert(id.clone(), order.id.clone());
        order.hold = Some(Hold { id, status: "PENDING", amount, created: wire::now() });
        order.move_hold(cx, outcome(funding, "CREATED", "DENIED"));
    }

    pub(super) fn capture(&mut self, cx: &mut Context, order: &mut Order, amount: Money, funding: &Action) -> Value {
        let mut capture = Capture {
            order: Some(order.id.clone()),
            hold: order.hold.as_ref().map(|hold| hold.id.clone()),
            invoice_id: order.invoice_id.clone(),
            ..Capture::completed(amount, order.custom_id.clone())
        };
        cx.books.alias(&order.id, &capture.id);
        capture.decide(cx, funding);
        order.captures.push(capture.id.clone());
        self.captures.entry(capture.id.clone()).or_insert(capture).render(cx)
    }

    pub(super) fn capture_hold(&mut self, cx: &mut Context, id: &str, body: &Body) -> Reply<Value> {
        let (mut order, hold) = self.hold(id)?;
        let left = hold.amount.minor - cx.books.get(id).map_or(0, |entry| entry.captured);
        let amount = body.money("/amount")?.unwrap_or_else(|| hold.amount.with(left));
        body.text("/note_to_payer", 255)?;
        let issue = match hold.status {
            "CAPTURED" => "AUTHORIZATION_ALREADY_CAPTURED",
            "VOIDED" => "AUTHORIZATION_VOIDED",
            "DENIED" | "PENDING" => "AUTHORIZATION_DENIED",
            _ if amount.currency != hold.amount.currency => "AUTH_CAPTURE_CURRENCY_MISMATCH",
            _ if amount.minor > left => "MAX_CAPTURE_AMOUNT_EXCEEDED",
            _ => {
                let last = body.0.flag("/final_capture") || amount.minor == left;
                order.move_hold(cx, if last { "CAPTURED" } else { "PARTIALLY_CAPTURED" });
                let capture = self.capture(cx, &mut order, amount, &Action::Pay);
                self.save(order);
                return Ok(capture);
            }
        };
        Err(wire::refusal(issue))
    }

    pub(super) fn void_hold(&mut self, cx: &mut Context, id: &str) -> Reply<()> {
        let (mut order, hold) = self.hold(id)?;
        match hold.status {
            "CAPTURED" => return Err(wire::refusal("PREVIOUSLY_CAPTURED")),
            "VOIDED" => return Err(wire::refusal("PREVIOUSLY_VOIDED")),
            "DENIED" => return Err(wire::refusal("CANNOT_BE_VOIDED")),
            _ => order.move_hold(cx, "VOIDED"),
        }
        self.save(order);
        Ok(())
    }

    /// Ends a pending capture or authorization.
    pub(super) fn settle(&mut self, cx: &mut Context, mut order: Order, action: &Action) -> Result<()> {
        let capture = order.captures.last().and_then(|id| self.captures.get_mut(id));
        let status = capture.as_ref().map(|capture| capture.status).or(order.hold.as_ref().map(|hold| hold.status));
        if status != Some("PENDING") || *action == Action::LeavePending {
            return Err(Error::wrong_state(action, &order.id, &status.unwrap_or_default().to_ascii_lowercase()));
        }
        match capture {
            Some(capture) => {
                capture.amount = paid_amount(&capture.amount, action);
                capture.decide(cx, action);
            }
            None => order.move_hold(cx, outcome(action, "CREATED", "DENIED")),
        }
        self.save(order);
        Ok(())
    }

    fn hold(&self, id: &str) -> Reply<(Order, Hold)> {
        let order = self.order(self.authorizations.get(id).ok_or_else(wire::missing)?)?;
        let hold = order.hold.clone().ok_or_else(wire::missing)?;
        Ok((order, hold))
    }
}
