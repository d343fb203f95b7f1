//! Refunds. One that fails sends no notification.

use serde_json::{Value, json};

use super::payments::Payment;
use super::{YooKassa, refused, wire};
use crate::kit::{Json, time};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

pub struct Refund {
    id: String,
    payment: String,
    status: &'static str,
    amount: i64,
    currency: String,
    description: Option<String>,
    metadata: Value,
    created_ms: i64,
}

impl Refund {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "payment_id": self.payment, "status": self.status,
            "amount": wire::money(self.amount, &self.currency), "created_at": time::iso_ms(self.created_ms),
            "description": self.description, "metadata": self.metadata,
            "cancellation_details":
                (self.status == "canceled").then(|| json!({"party": "refund_network", "reason": "rejected_by_payee"})),
        })
        .without_nulls()
    }
}

impl YooKassa {
    pub(super) fn create_refund(&mut self, cx: &mut Context, body: &Value) -> Reply<Value> {
        wire::allow(body, "payment_id amount description receipt sources deal refund_method_data metadata")?;
        self.refund(cx, body, self.settings.receipts_required)
    }

    pub(super) fn act_on_refund(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let payment = self.payments.get(id);
        if let Action::Refund { amount } = action {
            let currency = &payment.ok_or_else(|| Error::unknown_id(id))?.currency;
            let body = json!({"payment_id": id, "amount": wire::money(amount.unwrap_or(cx.books.left(id)), currency)});
            return self.refund(cx, &body, false).map(drop).map_err(refused);
        }
        let newest = payment.map(|payment| payment.refunds.last());
        let newest = newest.map(|id_of| id_of.ok_or_else(|| Error::wrong_state(action, id, "without refunds")));
        let refund_id = newest.transpose()?.map_or(id, String::as_str);
        let refund = self.refunds.get_mut(refund_id).ok_or_else(|| Error::unknown_id(id))?;
        match (action, refund.status) {
            (Action::SettleRefund, "pending") => {
                refund.status = "succeeded";
                self.settings.notify(cx, "refund.succeeded", &refund.render());
            }
            (Action::FailRefund, "pending") => {
                refund.status = "canceled";
                cx.books.undo_refund(&refund.payment, refund.amount);
            }
            (_, status) => return Err(Error::wrong_state(action, id, status)),
        }
        Ok(())
    }

    pub(super) fn refunded(&self, payment: &Payment) -> i64 {
        let refunds = payment.refunds.iter().filter_map(|id| self.refunds.get(id));
        refunds.filter(|refund| refund.status == "succeeded").map(|refund| refund.amount).sum()
    }

    fn refund(&mut self, cx: &mut Context, body: &Value, receipts_required: bool) -> Reply<Value> {
        let id = body.text("/payment_id").ok_or_else(|| wire::invalid("payment_id", "The payment id is missing."))?;
        let payment = self.payments.get_mut(id).ok_or_else(|| wire::missing("payment_id"))?;
        if payment.status != "succeeded" {
            return Err(wire::invalid("payment_id", &format!("The payment is {}, not succeeded.", payment.status)));
        }
        let (amount, currency) = wire::amount(body)?;
        if amount > cx.books.left(id) || currency != payment.currency {
            return Err(wire::invalid("amount", "The amount exceeds what is left, or is in another currency."));
        }
        // The receipt of a whole refund is made from the payment's.
        wire::receipt(body, receipts_required && amount < payment.amount)?;
        let refund = Refund {
            id: wire::new_id(),
            payment: id.into(),
            status: if cx.pending_refunds { "pending" } else { "succeeded" },
            amount,
            currency,
            description: wire::text(body, "description", 250)?,
            metadata: wire::metadata(body)?,
            created_ms: time::now_ms(),
        };
        let rendered = refund.render();
        cx.books.refund(id, amount);
        if !cx.pending_refunds {
            self.settings.notify(cx, "refund.succeeded", &rendered);
        }
        payment.refunds.push(refund.id.clone());
        self.refund_ids.push(refund.id.clone());
        self.refunds.insert(refund.id.clone(), refund);
        Ok(rendered)
    }
}
