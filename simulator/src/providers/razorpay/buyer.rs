//! What the buyer, the bank and the dashboard do to an order.

use serde_json::json;

use super::KEY_SECRET;
use super::entities::Order;
use crate::kit::crypto::Hash;
use crate::kit::{Form, Json};
use crate::provider::Context;
use crate::{Action, Error, Result};

impl Order {
    /// One try at paying. Gives the fields that Checkout hands back, once there is an outcome.
    pub fn attempt(&mut self, cx: &mut Context, action: &Action, manual_account: bool) -> Result<Option<Form>> {
        if self.paid().is_some() || self.state() == "authorized" {
            return Err(Error::wrong_state(action, &self.id, self.state()));
        }
        let mut payment = self.payments.pop_if(|payment| payment.status == "created").unwrap_or_else(|| {
            let payment = self.new_payment();
            cx.books.alias(&self.id, &payment.id);
            payment
        });
        let id = payment.id.clone();
        match action {
            Action::LeavePending => {}
            Action::Cancel => payment.error_reason = Some("payment_cancelled".into()),
            Action::Decline { reason } => {
                payment.error_reason = Some(reason.as_deref().unwrap_or("card_declined").into())
            }
            _ => payment.status = "authorized",
        }
        if let Action::PayAmount { amount, currency } = action {
            (payment.amount, payment.currency) = (*amount, currency.clone().unwrap_or(payment.currency));
        }
        let failure = payment.error_reason.clone();
        if failure.is_some() {
            payment.status = "failed";
        }
        self.payments.push(payment);
        if let Some(reason) = failure {
            self.announce(cx, "payment.failed", None);
            return Ok(Some(Form::of(&[
                ("error[code]", "BAD_REQUEST_ERROR"),
                ("error[description]", "Payment failed"),
                ("error[reason]", &reason),
                ("error[metadata]", &json!({"payment_id": id, "order_id": self.id}).to_string()),
            ])));
        }
        if *action == Action::LeavePending {
            return Ok(None);
        }
        self.announce(cx, "payment.authorized", None);
        if !self.manual_capture.unwrap_or(manual_account) {
            self.capture(cx);
        }
        let signature = Hash::Sha256.hmac_hex(KEY_SECRET, format!("{}|{id}", self.id));
        Ok(Some(Form::of(&[
            ("razorpay_payment_id", &id),
            ("razorpay_order_id", &self.id),
            ("razorpay_signature", &signature),
        ])))
    }

    /// What can happen once a payment is authorised. `id` may name a refund.
    pub fn afterwards(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let wrong_state = Error::wrong_state(action, id, self.state());
        match action {
            // Orders do not expire; a hold that is not captured goes back by itself.
            Action::Expire => {
                let hold = self.payments.last_mut().filter(|payment| payment.status == "authorized");
                let hold = hold.ok_or_else(|| Error::no_such_action(action))?;
                (hold.status, hold.refunded) = ("refunded", hold.amount);
            }
            Action::Refund { amount } => {
                let left = cx.books.left(id);
                let amount = Some(amount.unwrap_or(left)).filter(|amount| (1..=left).contains(amount));
                self.refund(cx, amount.ok_or(wrong_state)?, None, json!([]));
            }
            Action::SettleRefund | Action::FailRefund => self.end_refund(cx, id, action)?,
            Action::Dispute if self.paid().is_some() && self.dispute.is_none() => {
                let dispute = self.dispute_view("open");
                self.announce(cx, "payment.dispute.created", Some(("dispute", dispute.clone())));
                self.dispute = Some(dispute);
            }
            Action::Dispute => return Err(wrong_state),
            Action::CloseDispute { won } => {
                let (mut dispute, status) =
                    (self.dispute.take().ok_or(wrong_state)?, if *won { "won" } else { "lost" });
                dispute.set("status", status);
                self.announce(cx, &format!("payment.dispute.{status}"), Some(("dispute", dispute)));
            }
            _ => return Err(Error::no_such_action(action)),
        }
        Ok(())
    }

    fn end_refund(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let refund = self.refunds.iter_mut().rfind(|refund| refund.id == id || !id.starts_with("rfnd_"));
        let refund = refund.ok_or_else(|| Error::wrong_state(action, id, "not refunded"))?;
        refund.status = match (action, refund.status) {
            (Action::SettleRefund, "pending") => "processed",
            (Action::FailRefund, "pending" | "processed") => "failed",
            (_, status) => return Err(Error::wrong_state(action, id, status)),
        };
        let (id, amount, status) = (refund.id.clone(), refund.amount, refund.status);
        if status == "failed" {
            cx.books.undo_refund(&id, amount);
            self.count_refund(-amount);
        }
        let view = self.refunds.iter().find(|refund| refund.id == id).map(|refund| self.refund_view(refund));
        self.announce(cx, &format!("refund.{status}"), view.map(|view| ("refund", view)));
        Ok(())
    }
}
