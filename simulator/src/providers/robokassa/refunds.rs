//! The refund service. It has no idempotency key and sends no callback.

use serde_json::json;

use super::Robokassa;
use super::operations::State;
use super::wire::{self, BadToken, Claims};
use crate::http::{Request, Response};
use crate::kit::{Form, Json, ids};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

pub struct Refund {
    operation: String,
    amount: i64,
    label: &'static str,
}

impl Robokassa {
    pub(super) fn create_refund(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let refusal =
            |status, message| Response::json(status, &json!({"success": false, "message": message, "requestId": null}));
        let claims = Claims::read(request, wire::PASSWORD3, true).map_err(|bad| match bad {
            BadToken::Malformed => refusal(400, "BadRequest"),
            BadToken::Signature => refusal(401, "Unauthorized"),
        })?;
        let amount = claims.written("RefundSum").map(wire::sum);
        if amount == Some(None) || !claims.has_valid_items() {
            return Err(refusal(400, "BadRequest"));
        }
        let id = claims.value.text("/OpKey").and_then(|key| self.keys.get(key)).cloned().unwrap_or_default();
        let request_id = self.refund(cx, &id, amount.flatten()).map_err(|message| refusal(200, message))?;
        Ok(Response::json(200, &json!({"success": true, "message": null, "requestId": request_id})))
    }

    pub(super) fn refund_state(&self, query: &Form) -> Response {
        let Some((id, refund)) = query.get("id").and_then(|id| self.refunds.get_key_value(id)) else {
            return Response::json(200, &json!({"message": "Id is invalid or request id does not exist"}));
        };
        let (amount, label) = (wire::long_sum(refund.amount), refund.label);
        Response::new(200, "application/json", format!(r#"{{"requestId":"{id}","amount":{amount},"label":"{label}"}}"#))
    }

    pub(super) fn act_on_refund(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<()> {
        if let Action::Refund { amount } = action {
            self.operation(id)?;
            return self.refund(cx, id, *amount).map(drop).map_err(Error::refused);
        }
        let newest = self.operations.get(id).and_then(|operation| operation.refunds.last());
        let refund = self.refunds.get_mut(newest.map_or(id, String::as_str)).ok_or_else(|| Error::unknown_id(id))?;
        match (action, refund.label) {
            (Action::SettleRefund, "processing") => refund.label = "finished",
            (Action::FailRefund, "processing") => {
                refund.label = "canceled";
                cx.books.undo_refund(&refund.operation, refund.amount);
            }
            (_, label) => return Err(Error::wrong_state(action, id, label)),
        }
        Ok(())
    }

    fn refund(&mut self, cx: &mut Context, id: &str, amount: Option<i64>) -> Result<String, &'static str> {
        let operation = self.operations.get_mut(id).filter(|operation| operation.state == State::Paid);
        let operation = operation.ok_or("OperationNotFound")?;
        let amount = amount.unwrap_or(cx.books.left(id));
        if amount == 0 || amount > cx.books.left(id) {
            return Err("NotEnoughOperationFunds");
        }
        let (request_id, label) = (ids::uuid(), if cx.pending_refunds { "processing" } else { "finished" });
        cx.books.refund(id, amount);
        operation.refunds.push(request_id.clone());
        self.refunds.insert(request_id.clone(), Refund { operation: id.into(), amount, label });
        Ok(request_id)
    }
}
