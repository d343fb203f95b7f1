//! Charges, refunds and disputes.

use serde_json::{Value, json};

use super::intents::Intent;
use super::wire::{self, Metadata, Params};
use super::{Stripe, refused};
use crate::kit::{ids, time};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

pub struct Refund {
    id: String,
    pub intent: String,
    charge: Option<String>,
    amount: i64,
    currency: String,
    status: &'static str,
    reason: Option<&'static str>,
    metadata: Metadata,
    created: i64,
}

pub struct Dispute {
    id: String,
    pub intent: String,
    charge: Option<String>,
    amount: i64,
    currency: String,
    status: &'static str,
    created: i64,
}

impl Refund {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "refund", "amount": self.amount, "charge": self.charge, "created": self.created,
            "currency": self.currency, "failure_reason": (self.status == "failed").then_some("expired_or_canceled_card"),
            "metadata": wire::object(&self.metadata), "payment_intent": self.intent, "reason": self.reason,
            "status": self.status,
        })
    }
}

impl Dispute {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "dispute", "amount": self.amount, "charge": self.charge, "created": self.created,
            "currency": self.currency, "livemode": false, "metadata": {}, "payment_intent": self.intent,
            "reason": "fraudulent", "status": self.status,
        })
    }
}

impl Stripe {
    pub(super) fn render_charge(&self, intent: &Intent, id: &str) -> Value {
        let status = match intent.status {
            _ if intent.charge.as_deref() != Some(id) || intent.is_open() => "failed",
            "processing" => "pending",
            _ => "succeeded",
        };
        let paid = status == "succeeded";
        let (captured, refunded) = if paid { (intent.received, self.refunded(intent, &["succeeded"])) } else { (0, 0) };
        json!({
            "id": id, "object": "charge", "amount": intent.amount, "amount_captured": captured,
            "amount_refunded": refunded, "captured": paid && intent.status == "succeeded", "created": intent.created,
            "currency": intent.currency, "customer": intent.customer, "description": intent.description,
            "disputed": intent.dispute.is_some(), "livemode": false, "metadata": wire::object(&intent.metadata),
            "paid": paid, "payment_intent": intent.id, "payment_method": intent.method,
            "refunded": captured > 0 && refunded == captured, "status": status,
        })
    }

    pub(super) fn create_refund(&mut self, cx: &mut Context, p: &Params) -> Reply<Value> {
        p.allow("payment_intent charge amount reason metadata[*]")?;
        let reason = p.choice("reason", &["duplicate", "fraudulent", "requested_by_customer"])?;
        let intent = self.refunded_intent(p)?.ok_or_else(|| wire::required("payment_intent"))?;
        self.refund(cx, intent, p.integer("amount")?, reason, p.metadata("metadata")?)
    }

    pub(super) fn list_refunds(&self, cx: &Context, p: &Params) -> Reply<Value> {
        p.allow("payment_intent charge limit starting_after")?;
        let intent = self.refunded_intent(p)?;
        let ids = intent.as_ref().map_or(&self.refund_ids, |intent| &intent.refunds);
        p.page(ids.iter().rev(), |id| self.render(cx, id))
    }

    pub(super) fn act_on_refund(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let intent = self.intent_behind(id).ok_or_else(|| Error::unknown_id(id))?;
        if let Action::Refund { amount } = action {
            let amount = amount.map(|amount| wire::from_iso(amount, &intent.currency));
            return self.refund(cx, intent, amount, None, Metadata::new()).map(drop).map_err(refused);
        }
        let refund_id = intent.refunds.iter().find(|refund| *refund == id).or(intent.refunds.last());
        let refund = refund_id.and_then(|id| self.refunds.get_mut(id));
        let refund = refund.ok_or_else(|| Error::wrong_state(action, id, "without refunds"))?;
        match (action, refund.status) {
            (Action::SettleRefund, "pending") => {
                refund.status = "succeeded";
                wire::emit(cx, "refund.updated", &refund.render());
                self.announce_total(cx, &intent);
            }
            (Action::FailRefund, "pending" | "succeeded") => {
                refund.status = "failed";
                cx.books.undo_refund(&intent.id, wire::to_iso(refund.amount, &refund.currency));
                wire::emit(cx, "refund.failed", &refund.render());
                wire::emit(cx, "charge.refund.updated", &refund.render());
            }
            (_, status) => return Err(Error::wrong_state(action, id, status)),
        }
        Ok(())
    }

    pub(super) fn act_on_dispute(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        let mut intent = self.intent_behind(id).ok_or_else(|| Error::unknown_id(id))?;
        match (action, intent.dispute.as_ref().and_then(|id| self.disputes.get_mut(id))) {
            (Action::Dispute, None) if intent.status == "succeeded" => {
                let dispute = Dispute {
                    id: ids::mixed("du_", 24),
                    intent: intent.id.clone(),
                    charge: intent.charge.clone(),
                    amount: intent.received,
                    currency: intent.currency.clone(),
                    status: "needs_response",
                    created: time::now(),
                };
                wire::emit(cx, "charge.dispute.created", &dispute.render());
                intent.dispute = Some(dispute.id.clone());
                self.intents.insert(intent.id.clone(), intent);
                self.disputes.insert(dispute.id.clone(), dispute);
            }
            (Action::CloseDispute { won }, Some(dispute)) if dispute.status == "needs_response" => {
                dispute.status = if *won { "won" } else { "lost" };
                wire::emit(cx, "charge.dispute.closed", &dispute.render());
            }
            (_, Some(dispute)) => {
                return Err(Error::wrong_state(action, id, &format!("disputed ({})", dispute.status)));
            }
            (_, None) => return Err(Error::wrong_state(action, id, &format!("{} and not disputed", intent.status))),
        }
        Ok(())
    }

    /// The intent that the request names, by its own id or its charge's.
    fn refunded_intent(&self, p: &Params) -> Reply<Option<Intent>> {
        let by_charge = |id| self.charges.get(id).ok_or_else(|| wire::missing("charge", id, Some("charge")));
        let id = p.get("payment_intent").or(p.get("charge").map(by_charge).transpose()?.map(String::as_str));
        id.map(|id| self.intent(id, Some("payment_intent"))).transpose()
    }

    fn refund(
        &mut self,
        cx: &mut Context,
        mut intent: Intent,
        amount: Option<i64>,
        reason: Option<&'static str>,
        metadata: Metadata,
    ) -> Reply<Value> {
        if intent.status != "succeeded" {
            return Err(wire::invalid("", &format!("{} does not have a successful charge to refund.", intent.id)));
        }
        if intent.dispute.as_ref().and_then(|id| self.disputes.get(id)).is_some_and(|dispute| dispute.status != "won") {
            return Err(wire::coded(
                "charge_disputed",
                None,
                "The charge has been charged back; cannot issue a refund.",
            ));
        }
        let left = intent.received - self.refunded(&intent, &["succeeded", "pending"]);
        if left == 0 {
            return Err(wire::coded("charge_already_refunded", None, "The charge has already been refunded."));
        }
        let amount = amount.unwrap_or(left);
        wire::check_step(amount, &intent.currency, "amount")?;
        if amount > left {
            let message = format!("Refund amount ({amount}) is greater than unrefunded amount on charge ({left})");
            return Err(wire::invalid("amount", &message));
        }
        let refund = Refund {
            id: ids::mixed("re_", 24),
            intent: intent.id.clone(),
            charge: intent.charge.clone(),
            amount,
            currency: intent.currency.clone(),
            status: if cx.pending_refunds { "pending" } else { "succeeded" },
            reason,
            metadata,
            created: time::now(),
        };
        let rendered = refund.render();
        cx.books.refund(&intent.id, wire::to_iso(amount, &intent.currency));
        intent.refunds.push(refund.id.clone());
        self.refund_ids.push(refund.id.clone());
        self.refunds.insert(refund.id.clone(), refund);
        wire::emit(cx, "refund.created", &rendered);
        if !cx.pending_refunds {
            self.announce_total(cx, &intent);
        }
        self.intents.insert(intent.id.clone(), intent);
        Ok(rendered)
    }

    fn announce_total(&self, cx: &mut Context, intent: &Intent) {
        wire::emit(cx, "charge.refunded", &self.render_charge(intent, intent.charge.as_deref().unwrap_or_default()));
    }

    fn refunded(&self, intent: &Intent, statuses: &[&str]) -> i64 {
        let refunds = intent.refunds.iter().filter_map(|id| self.refunds.get(id));
        refunds.filter(|refund| statuses.contains(&refund.status)).map(|refund| refund.amount).sum()
    }
}
