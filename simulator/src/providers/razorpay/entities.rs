//! An order with its payments and refunds: how they change, and how they are shown.

use serde_json::{Value, json};

use super::{WEBHOOK_SECRET, wire};
use crate::kit::{ids, time};
use crate::provider::Context;

pub struct Order {
    pub id: String,
    pub amount: i64,
    pub currency: String,
    pub receipt: Option<String>,
    pub notes: Value,
    /// The order's own capture setting, which overrides the account's.
    pub manual_capture: Option<bool>,
    pub callback_url: Option<String>,
    pub created_at: i64,
    /// Oldest first. Only the last can be anything but failed or lapsed.
    pub payments: Vec<Payment>,
    pub refunds: Vec<Refund>,
    pub dispute: Option<Value>,
}

pub struct Payment {
    pub id: String,
    pub amount: i64,
    pub currency: String,
    pub status: &'static str,
    pub captured: bool,
    pub refunded: i64,
    pub error_reason: Option<String>,
    pub created_at: i64,
}

pub struct Refund {
    pub id: String,
    pub amount: i64,
    pub status: &'static str,
    pub receipt: Option<String>,
    pub notes: Value,
    pub created_at: i64,
}

impl Order {
    pub fn new(amount: i64, currency: &str, receipt: Option<&str>, notes: Value) -> Self {
        Self {
            id: ids::mixed("order_", 14),
            amount,
            currency: currency.into(),
            receipt: receipt.map(Into::into),
            notes,
            manual_capture: None,
            callback_url: None,
            created_at: time::now(),
            payments: Vec::new(),
            refunds: Vec::new(),
            dispute: None,
        }
    }

    pub fn new_payment(&self) -> Payment {
        Payment {
            id: ids::mixed("pay_", 14),
            amount: self.amount,
            currency: self.currency.clone(),
            status: "created",
            captured: false,
            refunded: 0,
            error_reason: None,
            created_at: time::now(),
        }
    }

    pub fn paid(&self) -> Option<&Payment> {
        self.payments.last().filter(|payment| payment.captured)
    }

    /// The status of the latest attempt.
    pub fn state(&self) -> &'static str {
        self.payments.last().map_or("not attempted", |payment| payment.status)
    }

    pub fn capture(&mut self, cx: &mut Context) {
        if let Some(payment) = self.payments.last_mut() {
            (payment.status, payment.captured) = ("captured", true);
            cx.books.charge(&self.id, payment.amount);
        }
        self.announce(cx, "payment.captured", None);
        self.announce(cx, "order.paid", Some(("order", self.view())));
    }

    /// Gives the refund as it is shown.
    pub fn refund(&mut self, cx: &mut Context, amount: i64, receipt: Option<&str>, notes: Value) -> Value {
        let (id, status) = (ids::mixed("rfnd_", 14), if cx.pending_refunds { "pending" } else { "processed" });
        cx.books.alias(&self.id, &id);
        cx.books.refund(&self.id, amount);
        self.count_refund(amount);
        let refund = Refund { id, amount, status, receipt: receipt.map(Into::into), notes, created_at: time::now() };
        let view = self.refund_view(&refund);
        self.refunds.push(refund);
        self.announce(cx, "refund.created", Some(("refund", view.clone())));
        if !cx.pending_refunds {
            self.announce(cx, "refund.processed", Some(("refund", view.clone())));
        }
        view
    }

    pub fn count_refund(&mut self, change: i64) {
        if let Some(payment) = self.payments.last_mut() {
            payment.refunded += change;
            payment.status = if payment.refunded == payment.amount { "refunded" } else { "captured" };
        }
    }

    /// Sends an event about the latest payment and, if given, a second entity.
    pub fn announce(&self, cx: &mut Context, event: &str, other: Option<(&str, Value)>) {
        cx.send(wire::event(event, self, other, WEBHOOK_SECRET.into()));
    }

    pub fn view(&self) -> Value {
        let paid = self.paid().map(|payment| payment.amount);
        let unpaid = if self.payments.is_empty() { "created" } else { "attempted" };
        json!({
            "id": self.id, "entity": "order", "amount": self.amount, "amount_paid": paid.unwrap_or(0),
            "amount_due": paid.map_or(self.amount, |_| 0),
            "currency": self.paid().map_or(&self.currency, |payment| &payment.currency), "receipt": self.receipt,
            "offer_id": null, "status": paid.map_or(unpaid, |_| "paid"), "attempts": self.payments.len(),
            "notes": self.notes, "created_at": self.created_at,
        })
    }

    pub fn payment_view(&self, payment: &Payment) -> Value {
        let failed = |text: &'static str| payment.error_reason.as_ref().map(|_| text);
        let extent = if payment.refunded == payment.amount { "full" } else { "partial" };
        json!({
            "id": payment.id, "entity": "payment", "amount": payment.amount, "currency": payment.currency,
            "status": payment.status, "order_id": self.id, "invoice_id": null, "international": false,
            "method": "card", "amount_refunded": payment.refunded,
            "refund_status": (payment.refunded > 0).then_some(extent), "captured": payment.captured,
            "email": "buyer@example.com", "contact": "+910000000000", "notes": self.notes,
            "error_code": failed("BAD_REQUEST_ERROR"), "error_description": failed("Payment failed"),
            "error_source": failed("bank"), "error_step": failed("payment_authorization"),
            "error_reason": payment.error_reason, "created_at": payment.created_at,
        })
    }

    pub fn refund_view(&self, refund: &Refund) -> Value {
        json!({
            "id": refund.id, "entity": "refund", "amount": refund.amount,
            "currency": self.paid().map(|payment| &payment.currency),
            "payment_id": self.paid().map(|payment| &payment.id), "notes": refund.notes, "receipt": refund.receipt,
            "status": refund.status, "speed_requested": "normal", "speed_processed": "normal",
            "created_at": refund.created_at,
        })
    }

    pub fn dispute_view(&self, status: &str) -> Value {
        let payment = self.paid();
        json!({
            "id": ids::mixed("disp_", 14), "entity": "dispute", "payment_id": payment.map(|payment| &payment.id),
            "amount": payment.map(|payment| payment.amount), "currency": payment.map(|payment| &payment.currency),
            "reason_code": "chargeback", "phase": "chargeback", "status": status, "created_at": time::now(),
        })
    }
}
