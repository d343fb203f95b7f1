//! A purchase, from its checkout to its refunds.

use serde_json::{Value, json};

use super::wire::{self, Key};
use crate::http::Response;
use crate::kit::{Form, Json, ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

pub struct Purchase {
    pub id: String,
    /// As it was created, with the client's details filled in.
    pub request: Value,
    pub status: &'static str,
    /// What charging its saved card does, while it is a recurring token.
    pub token: Option<TestMethod>,
    total: i64,
    payment: Option<Value>,
    refundable: i64,
    /// The sum of a pending refund, and the status to go back to if it fails.
    refunding: Option<(i64, &'static str)>,
    /// Newest first.
    attempts: Vec<Value>,
    /// Newest last.
    history: Vec<Value>,
    created: i64,
    updated: i64,
}

impl Purchase {
    pub fn new(request: Value, total: i64) -> Self {
        let now = time::now();
        Self {
            id: ids::uuid(),
            request,
            status: "created",
            token: None,
            total,
            payment: None,
            refundable: 0,
            refunding: None,
            attempts: Vec::new(),
            history: vec![json!({"status": "created", "timestamp": now})],
            created: now,
            updated: now,
        }
    }

    pub fn render(&self, cx: &Context) -> Value {
        let mut details = self.request.at("/purchase").cloned().unwrap_or_default();
        details.set("total", self.total);
        details.set("currency", "MYR");
        let mut purchase = json!({
            "type": "purchase", "id": self.id, "status": self.status, "created_on": self.created,
            "updated_on": self.updated, "purchase": details, "payment": self.payment, "is_test": true,
            "transaction_data": {"payment_method": "visa", "attempts": self.attempts}, "status_history": self.history,
            "reference": self.reference(), "reference_generated": "CH1", "refundable_amount": self.refundable,
            "refund_availability": if self.refundable > 0 { "all" } else { "none" },
            "is_recurring_token": self.token.is_some(), "checkout_url": format!("{}/p/{}/", cx.origin, self.id),
        });
        for (name, value) in self.request.as_object().into_iter().flatten().filter(|(name, _)| *name != "purchase") {
            purchase.set(name, value.clone());
        }
        purchase
    }

    pub fn announce(&self, cx: &mut Context, event: &str) {
        let event = format!("purchase.{event}");
        if let Some(url) = self.request.text("/success_callback")
            && matches!(event.as_str(), "purchase.paid" | "purchase.captured" | "purchase.preauthorized")
        {
            cx.send(Key::Company.post(&event, &self.id, self.render(cx)).to(Some(url)));
        }
        cx.send(Key::Webhook.post(&event, &self.id, self.render(cx)));
    }

    pub fn cancel(&mut self, cx: &mut Context) -> Reply<()> {
        self.expect(self.is_payable(), "cancel")?;
        self.change(cx, "cancelled", "cancelled");
        Ok(())
    }

    pub fn capture(&mut self, cx: &mut Context, amount: Option<i64>) -> Reply<()> {
        let amount = amount.unwrap_or(self.total);
        self.expect(self.status == "hold" && (1..=self.total).contains(&amount), "capture")?;
        self.attempt("capture", None);
        self.take(cx, amount, "MYR", "captured");
        Ok(())
    }

    pub fn release(&mut self, cx: &mut Context) -> Reply<()> {
        self.expect(self.status == "hold", "release")?;
        self.attempt("release", None);
        self.change(cx, "released", "released");
        Ok(())
    }

    pub fn charge(&mut self, cx: &mut Context, card: Option<TestMethod>) -> Reply<()> {
        self.expect(self.is_payable(), "charge")?;
        match card.ok_or_else(|| wire::error(400, "invalid_recurring_token", "Invalid or inactive recurring token!"))? {
            TestMethod::Succeeds => self.succeed(cx, self.total, "MYR"),
            TestMethod::StaysPending => self.change(cx, "pending_charge", "pending_charge"),
            TestMethod::Declines => self.fail(cx, "insufficient_funds"),
            TestMethod::RequiresAction => self.fail(cx, "3ds_authentication_failed"),
        }
        self.expect(self.status != "error", "charge")
    }

    pub fn forget_card(&mut self, cx: &mut Context) -> Reply<()> {
        self.expect(self.token.is_some(), "delete_recurring_token")?;
        self.token = None;
        self.announce(cx, "recurring_token_deleted");
        Ok(())
    }

    /// Gives the Payment, or itself while the refund is pending.
    pub fn refund(&mut self, cx: &mut Context, amount: Option<i64>) -> Reply<Value> {
        let amount = amount.unwrap_or(self.refundable);
        self.expect(matches!(self.status, "paid" | "refunded") && (1..=self.refundable).contains(&amount), "refund")?;
        self.refundable -= amount;
        cx.books.refund(&self.id, amount);
        if !cx.pending_refunds {
            return Ok(self.finish_refund(cx, amount));
        }
        self.refunding = Some((amount, self.status));
        self.change(cx, "pending_refund", "pending_refund");
        Ok(self.render(cx))
    }

    pub fn act(&mut self, cx: &mut Context, action: &Action) -> Result<Option<BuyerReturn>> {
        let open = self.is_payable() || matches!(self.status, "pending_execute" | "pending_charge");
        let page = match action {
            Action::Pay if open => {
                self.succeed(cx, self.total, "MYR");
                "/success_redirect"
            }
            Action::PayAmount { amount, currency } if open => {
                self.succeed(cx, *amount, &currency.as_deref().unwrap_or("MYR").to_ascii_uppercase());
                "/success_redirect"
            }
            Action::Decline { reason } if open => {
                self.fail(cx, reason.as_deref().unwrap_or("insufficient_funds"));
                "/failure_redirect"
            }
            Action::LeavePending if self.is_payable() => {
                self.change(cx, "pending_execute", "pending_execute");
                "/success_redirect"
            }
            // The link back to the shop cancels nothing.
            Action::Cancel if self.is_payable() => "/cancel_redirect",
            _ => return self.act_without_buyer(cx, action).map(|()| None),
        };
        Ok(self.request.text(page).map(|url| BuyerReturn::get(url, &Form::default())))
    }

    fn act_without_buyer(&mut self, cx: &mut Context, action: &Action) -> Result<()> {
        let refused = Error::wrong_state(action, &self.id, self.status);
        match (action, self.status, self.refunding) {
            // No event announces it.
            (Action::Expire, ..) if self.is_payable() => self.enter("expired", None),
            (Action::Expire, "hold", _) => self.change(cx, "released", "released"),
            (Action::Refund { amount }, ..) => drop(self.refund(cx, *amount).map_err(|_| refused)?),
            (Action::SettleRefund, _, Some((amount, _))) => drop(self.finish_refund(cx, amount)),
            (Action::FailRefund, _, Some((amount, before))) => {
                (self.refundable, self.refunding) = (self.refundable + amount, None);
                cx.books.undo_refund(&self.id, amount);
                self.attempt("refund", Some("general_transaction_error"));
                self.change(cx, before, "refund_failure");
            }
            (Action::Dispute, "paid", _) => {
                self.enter("chargeback", None);
                self.pay_out(cx, "payment.charged_back", "custom", self.refundable);
            }
            (Action::CloseDispute { won: true }, "chargeback", _) => {
                self.enter("paid", None);
                self.pay_out(cx, "payment.chargeback_reversed", "custom", self.refundable);
            }
            // A chargeback that stands is not announced again.
            (Action::CloseDispute { won: false }, "chargeback", _) => {}
            (Action::Reverse | Action::Renew | Action::FailRenewal, ..) => return Err(Error::no_such_action(action)),
            _ => return Err(refused),
        }
        Ok(())
    }

    fn succeed(&mut self, cx: &mut Context, amount: i64, currency: &str) {
        self.attempt("execute", None);
        if self.request.flag("/force_recurring") || self.total == 0 {
            self.token = Some(TestMethod::Succeeds);
        }
        if self.total == 0 {
            self.change(cx, "preauthorized", "preauthorized");
        } else if self.request.flag("/skip_capture") {
            self.total = amount;
            self.change(cx, "hold", "hold");
        } else {
            self.take(cx, amount, currency, "paid");
        }
    }

    fn take(&mut self, cx: &mut Context, amount: i64, currency: &str, event: &str) {
        (self.payment, self.refundable) = (Some(wire::details("purchase", amount, currency)), amount);
        cx.books.charge(&self.id, amount);
        self.change(cx, "paid", event);
    }

    fn fail(&mut self, cx: &mut Context, code: &str) {
        self.attempt("execute", Some(code));
        self.change(cx, "error", "payment_failure");
    }

    fn finish_refund(&mut self, cx: &mut Context, amount: i64) -> Value {
        self.refunding = None;
        self.attempt("refund", None);
        let payment = self.pay_out(cx, "payment.refunded", "refund", amount);
        self.enter("refunded", Some(json!({"type": "payment", "id": payment.at("/id")})));
        payment
    }

    fn pay_out(&self, cx: &mut Context, event: &str, kind: &str, amount: i64) -> Value {
        let payment = wire::payment(kind, amount, "MYR", &self.id, self.reference());
        cx.send(Key::Webhook.post(event, &self.id, payment.clone()));
        payment
    }

    fn change(&mut self, cx: &mut Context, status: &'static str, event: &str) {
        self.enter(status, None);
        self.announce(cx, event);
    }

    fn enter(&mut self, status: &'static str, related: Option<Value>) {
        (self.status, self.updated) = (status, time::now());
        self.history.push(json!({"status": status, "timestamp": self.updated, "related_object": related}));
    }

    fn attempt(&mut self, kind: &str, failure: Option<&str>) {
        let error = failure.map(|code| json!({"code": code, "message": code.replace('_', " ")}));
        let attempt =
            json!({"type": kind, "successful": error.is_none(), "processing_time": time::now(), "error": error});
        self.attempts.insert(0, attempt);
    }

    fn expect(&self, allowed: bool, operation: &str) -> Result<(), Response> {
        let message = format!("Cannot {operation} this purchase; its status is {}.", self.status);
        if allowed { Ok(()) } else { Err(wire::error(400, &format!("purchase_{operation}_error"), &message)) }
    }

    fn is_payable(&self) -> bool {
        matches!(self.status, "created" | "error")
    }

    fn reference(&self) -> &str {
        self.request.text("/reference").unwrap_or_default()
    }
}
