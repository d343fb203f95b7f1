//! Refunds, reversals and disputes.

use serde_json::{Value, json};

use super::payments::Capture;
use super::wire::{self, Body, Money};
use super::{PayPal, refused};
use crate::kit::{Json, ids};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

pub struct Refund {
    id: String,
    capture: String,
    of_sale: bool,
    status: &'static str,
    amount: Money,
    /// All that had been given back once this one was made.
    total: i64,
    custom_id: Option<String>,
    note: Option<String>,
    created: String,
}

#[derive(Clone)]
pub struct Dispute {
    id: String,
    open: bool,
}

impl Refund {
    pub fn render(&self, cx: &Context) -> Value {
        let rendered = json!({
            "id": self.id, "status": self.status, "amount": self.amount.render(), "custom_id": self.custom_id,
            "note_to_payer": self.note, "create_time": self.created,
            "seller_payable_breakdown": {
                "gross_amount": self.amount.render(),
                "total_refunded_amount": (self.status == "COMPLETED").then(|| self.amount.with(self.total).render()),
            },
            "links": [
                wire::link(cx, "self", &format!("/v2/payments/refunds/{}", self.id)),
                wire::link(cx, "up", &format!("/v2/payments/captures/{}", self.capture)),
            ],
        });
        rendered.without_nulls()
    }

    /// `done` is `REFUNDED` or `REVERSED`.
    fn announce(&self, cx: &mut Context, done: &str) {
        match self.status {
            "COMPLETED" if self.of_sale => {
                let resource = json!({
                    "id": self.id, "state": "completed", "sale_id": self.capture, "create_time": self.created,
                    "amount": self.amount.with(-self.amount.minor).render_v1(),
                });
                wire::emit(cx, &format!("PAYMENT.SALE.{done}"), &resource);
            }
            "COMPLETED" => wire::emit(cx, &format!("PAYMENT.CAPTURE.{done}"), &self.render(cx)),
            status => wire::emit(cx, &format!("PAYMENT.REFUND.{status}"), &self.render(cx)),
        }
    }
}

impl PayPal {
    pub(super) fn create_refund(&mut self, cx: &mut Context, id: &str, body: &Body) -> Reply<Value> {
        let capture = self.captures.get(id).cloned().ok_or_else(wire::missing)?;
        if capture.dispute.as_ref().is_some_and(|dispute| dispute.open) {
            return Err(wire::refusal("TRANSACTION_DISPUTED"));
        }
        let labels = (body.text("/custom_id", 127)?, body.text("/note_to_payer", 255)?);
        self.refund(cx, capture, body.money("/amount")?, labels, "REFUNDED")
    }

    pub(super) fn act_on_refund(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let capture = self.capture_behind(cx, id, action)?;
        let (amount, done) = match action {
            Action::Refund { amount } => (amount.map(|minor| capture.amount.with(minor)), "REFUNDED"),
            Action::Reverse => (None, "REVERSED"),
            _ => return self.end_refund(cx, capture, id, action),
        };
        self.refund(cx, capture, amount, (None, None), done).map(drop).map_err(refused)
    }

    pub(super) fn act_on_dispute(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let mut capture = self.capture_behind(cx, id, action)?;
        let (event, status, outcome) = match (action, &capture.dispute) {
            (Action::Dispute, None) if matches!(capture.status, "COMPLETED" | "PARTIALLY_REFUNDED") => {
                ("CREATED", "OPEN", None)
            }
            (Action::CloseDispute { won }, Some(Dispute { open: true, .. })) => {
                ("RESOLVED", "RESOLVED", Some(if *won { "RESOLVED_SELLER_FAVOUR" } else { "RESOLVED_BUYER_FAVOUR" }))
            }
            (_, Some(_)) => return Err(Error::wrong_state(action, id, "already disputed")),
            (_, None) => return Err(Error::wrong_state(action, id, &format!("{} and not disputed", capture.status))),
        };
        let dispute_id = capture.dispute.take().map_or_else(|| format!("PP-R-SIM-{}", ids::digits(8)), |old| old.id);
        let resource = json!({
            "dispute_id": dispute_id, "status": status, "reason": "MERCHANDISE_OR_SERVICE_NOT_RECEIVED",
            "dispute_amount": capture.amount.render(), "update_time": wire::now(),
            "dispute_outcome": outcome.map(|code| json!({"outcome_code": code})),
            "disputed_transactions": [{"seller_transaction_id": capture.id, "custom": capture.custom_id}],
        });
        wire::emit(cx, &format!("CUSTOMER.DISPUTE.{event}"), &resource.without_nulls());
        capture.dispute = Some(Dispute { id: dispute_id, open: outcome.is_none() });
        self.captures.insert(capture.id.clone(), capture);
        Ok(())
    }

    fn refund(
        &mut self,
        cx: &mut Context,
        mut capture: Capture,
        amount: Option<Money>,
        (custom_id, note): (Option<String>, Option<String>),
        done: &str,
    ) -> Reply<Value> {
        let given = self.given_back(&capture, &["COMPLETED", "PENDING"]);
        let left = capture.amount.minor - given;
        let amount = amount.unwrap_or_else(|| capture.amount.with(left));
        match capture.status {
            "PENDING" => Err(wire::refusal("PENDING_CAPTURE")),
            "DECLINED" => Err(wire::refusal("REFUND_NOT_ALLOWED")),
            _ if left == 0 => Err(wire::refusal("CAPTURE_FULLY_REFUNDED")),
            _ if amount.currency != capture.amount.currency => Err(wire::refusal("REFUND_CAPTURE_CURRENCY_MISMATCH")),
            _ if amount.minor > left => Err(wire::refusal("REFUND_AMOUNT_EXCEEDED")),
            _ => Ok(()),
        }?;
        let refund = Refund {
            id: wire::new_id(),
            capture: capture.id.clone(),
            of_sale: capture.order.is_none(),
            status: if cx.pending_refunds && done == "REFUNDED" { "PENDING" } else { "COMPLETED" },
            total: self.given_back(&capture, &["COMPLETED"]) + amount.minor,
            amount,
            custom_id: custom_id.or_else(|| capture.custom_id.clone()),
            note,
            created: wire::now(),
        };
        cx.books.refund(&capture.id, refund.amount.minor);
        refund.announce(cx, done);
        capture.refunds.push(refund.id.clone());
        let rendered = self.refunds.entry(refund.id.clone()).or_insert(refund).render(cx);
        self.restate(capture);
        Ok(rendered)
    }

    fn end_refund(&mut self, cx: &mut Context, capture: Capture, id: &str, action: &Action) -> Result<()> {
        let completed = self.given_back(&capture, &["COMPLETED"]);
        let refund = capture.refunds.iter().find(|refund| *refund == id).or(capture.refunds.last());
        let refund = refund.and_then(|id| self.refunds.get_mut(id));
        let refund = refund.ok_or_else(|| Error::wrong_state(action, id, "without refunds"))?;
        match (action, refund.status) {
            (Action::SettleRefund, "PENDING") => {
                (refund.status, refund.total) = ("COMPLETED", completed + refund.amount.minor);
            }
            (Action::FailRefund, "PENDING" | "COMPLETED") => {
                refund.status = "FAILED";
                cx.books.undo_refund(&capture.id, refund.amount.minor);
            }
            (_, status) => return Err(Error::wrong_state(action, id, &status.to_ascii_lowercase())),
        }
        refund.announce(cx, "REFUNDED");
        self.restate(capture);
        Ok(())
    }

    /// Stores a paid capture with the status that its refunds give it.
    fn restate(&mut self, mut capture: Capture) {
        capture.status = match self.given_back(&capture, &["COMPLETED"]) {
            0 => "COMPLETED",
            given if given < capture.amount.minor => "PARTIALLY_REFUNDED",
            _ => "REFUNDED",
        };
        self.captures.insert(capture.id.clone(), capture);
    }

    fn given_back(&self, capture: &Capture, statuses: &[&str]) -> i64 {
        let refunds = capture.refunds.iter().filter_map(|id| self.refunds.get(id));
        refunds.filter(|refund| statuses.contains(&refund.status)).map(|refund| refund.amount.minor).sum()
    }

    /// The capture behind any of a payment's ids; for a subscription, its latest sale.
    fn capture_behind(&self, cx: &Context, id: &str, action: &Action) -> Result<Capture> {
        let named = self.refunds.get(id).map(|refund| &refund.capture);
        let named = named.or_else(|| self.subscriptions.get(id)?.last_sale.as_ref()).map_or(id, String::as_str);
        let entry = cx.books.get(named).ok_or_else(|| Error::unknown_id(id))?;
        let newest = || entry.other_ids.iter().rev().find_map(|id| self.captures.get(id));
        self.captures.get(named).or_else(newest).cloned().ok_or_else(|| Error::wrong_state(action, id, "not captured"))
    }
}
