//! One attempt at an order, and how Midtrans reports it.

use serde_json::{Value, json};

use super::{Method, SERVER_KEY};
use crate::kit::crypto::Hash;
use crate::kit::{Json, amount, credential, ids, time};
use crate::provider::Context;
use crate::webhook::Draft;
use crate::{Result, Sample};

/// Amounts are in hundredths of a rupiah.
pub struct Transaction {
    pub id: String,
    pub order_id: String,
    pub method: Method,
    pub status: &'static str,
    pub challenged: bool,
    pub amount: i64,
    pub currency: String,
    pub fee: i64,
    pub refunds: Vec<Value>,
    pub refunded: i64,
    pub notification_url: Option<String>,
    /// The Snap request, whose custom fields come back.
    request: Value,
    created: i64,
}

impl Transaction {
    pub fn new(order_id: &str, amount: i64, method: Method, request: Value) -> Self {
        Self {
            id: ids::uuid(),
            order_id: order_id.into(),
            method,
            status: "pending",
            challenged: false,
            amount,
            currency: "IDR".into(),
            fee: 0,
            refunds: Vec::new(),
            refunded: 0,
            notification_url: None,
            request,
            created: time::now(),
        }
    }

    /// Whether it ended unpaid, which frees its order id.
    pub fn is_over(&self) -> bool {
        matches!(self.status, "deny" | "cancel" | "expire")
    }

    /// Whether the buyer's money has been taken and has not all gone back by a cancellation.
    fn is_charged(&self) -> bool {
        !self.is_over() && !self.challenged && !matches!(self.status, "pending" | "authorize")
    }

    /// Changes the status, keeps the books, and notifies the merchant.
    pub fn move_to(&mut self, cx: &mut Context, status: &'static str, challenged: bool) {
        let was_charged = self.is_charged();
        (self.status, self.challenged) = (status, challenged);
        match (was_charged, self.is_charged()) {
            (false, true) => cx.books.charge(&self.order_id, self.amount),
            (true, false) => cx.books.refund(&self.order_id, self.amount),
            _ => {}
        }
        cx.send(self.notification(SERVER_KEY));
    }

    pub fn is_refundable(&self) -> bool {
        matches!(self.status, "settlement" | "partial_refund") && self.method != Method::BankTransfer
    }

    /// Gives the new entry of `refunds`.
    pub fn refund(&mut self, cx: &mut Context, amount: i64, key: &str, reason: Option<&str>) -> Value {
        let entry = self.note_refund(amount, key, reason);
        cx.books.refund(&self.order_id, amount);
        self.move_to(cx, if self.refunded == self.amount { "refund" } else { "partial_refund" }, false);
        entry
    }

    fn note_refund(&mut self, amount: i64, key: &str, reason: Option<&str>) -> Value {
        let last = self.refunds.last().and_then(|entry| entry.at("/refund_chargeback_id")?.as_i64());
        let id = last.map_or_else(|| ids::digits(9).parse().unwrap_or_default(), |last| last + 1);
        let entry = json!({
            "refund_chargeback_id": id, "refund_amount": amount::format(amount, 2), "refund_key": key,
            "reason": reason.unwrap_or(""), "created_at": jakarta(time::now()),
        });
        self.refunded += amount;
        self.refunds.push(entry.clone());
        entry
    }

    pub fn status_code(&self) -> &'static str {
        match self.status {
            "pending" => "201",
            "capture" if self.challenged => "201",
            "deny" => "202",
            "expire" => "407",
            _ => "200",
        }
    }

    pub fn view(&self, message: &str) -> Value {
        self.signed(message, self.status_code(), SERVER_KEY)
    }

    fn signed(&self, message: &str, code: &str, key: &str) -> Value {
        let gross = amount::format(self.amount.saturating_add(self.fee), 2);
        let fee_info = json!({
            "original_amount": (self.amount / 100).to_string(), "gross_amount": gross,
            "customer_imposed_payment_fee": (self.fee / 100).to_string(),
        });
        let refunded = !self.refunds.is_empty();
        json!({
            "status_code": code, "status_message": message, "transaction_id": self.id, "order_id": self.order_id,
            "merchant_id": "G000000001", "gross_amount": gross, "currency": self.currency, "payment_type": self.method,
            "transaction_status": self.status, "fraud_status": if self.challenged { "challenge" } else { "accept" },
            "transaction_time": jakarta(self.created),
            "signature_key": Hash::Sha512.hex(format!("{}{code}{gross}{key}", self.order_id)),
            "custom_field1": self.request.at("/custom_field1"), "custom_field2": self.request.at("/custom_field2"),
            "custom_field3": self.request.at("/custom_field3"),
            "metadata": (self.fee > 0).then(|| json!({"extra_info": {"gross_amount_info": fee_info}})),
            "refund_amount": refunded.then(|| amount::format(self.refunded, 2)),
            "refunds": refunded.then_some(&self.refunds),
        })
        .without_nulls()
    }

    fn notification(&self, key: &str) -> Draft {
        let code = if matches!(self.status, "expire" | "cancel") { "202" } else { self.status_code() };
        let body = self.signed("midtrans payment notification", code, key);
        Draft::json(self.status, &self.order_id, &body).to(self.notification_url.as_deref())
    }
}

fn jakarta(seconds: i64) -> String {
    time::format(seconds, 7, "%Y-%m-%d %H:%M:%S")
}

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let status = sample.pick(&[
        ("payment.requires_action", "pending"),
        ("payment.processing", "capture"),
        ("payment.requires_capture", "authorize"),
        ("payment.succeeded", "settlement"),
        ("payment.failed", "deny"),
        ("payment.canceled", "cancel"),
        ("payment.expired", "expire"),
        ("payment.refunded", "refund"),
        ("dispute.opened", "chargeback"),
    ])?;
    let (order, request) =
        (sample.payment_id.as_ref().unwrap_or(&sample.reference), json!({"custom_field1": sample.reference}));
    let mut transaction = Transaction::new(order, sample.amount, Method::CreditCard, request);
    (transaction.status, transaction.challenged) = (status, status == "capture");
    transaction.currency = sample.currency_or("IDR");
    if status == "refund" {
        transaction.note_refund(sample.amount, &ids::hex(16), None);
    }
    Ok(transaction.notification(&credential(config, "server_key")?))
}
