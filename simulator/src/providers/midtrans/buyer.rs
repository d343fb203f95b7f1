//! What the buyer, the bank and the dashboard do to an order.

use super::transaction::Transaction;
use super::{Method, Order, Settings};
use crate::kit::{Form, Json, ids};
use crate::provider::Context;
use crate::{Action, BuyerReturn, Error, Result};

impl Order {
    pub(super) fn act(
        &mut self,
        cx: &mut Context,
        id: &str,
        action: &Action,
        settings: &Settings,
    ) -> Result<Option<BuyerReturn>> {
        let at_checkout = matches!(
            action,
            Action::Pay | Action::PayAmount { .. } | Action::Decline { .. } | Action::LeavePending | Action::Cancel
        );
        let holds = self.request.text("/credit_card/type") == Some("authorize");
        if self.attempts.last().is_none_or(Transaction::is_over) {
            match (action, &self.token) {
                // Nothing reports that the page has expired.
                (Action::Expire, Some(_)) => {
                    self.token = None;
                    return Ok(None);
                }
                (_, Some(_)) if at_checkout => {
                    self.begin(cx, id, if holds { Method::CreditCard } else { settings.payment_type }, settings)
                }
                _ => return Err(Error::wrong_state(action, id, "unpaid or expired")),
            }
        }
        let attempt = self.attempts.last_mut().ok_or_else(|| Error::unknown_id(id))?;
        let (card, pending) = (attempt.method == Method::CreditCard, attempt.status == "pending");
        if let (Action::PayAmount { amount, currency }, true) = (action, pending) {
            (attempt.amount, attempt.currency) = (*amount, currency.as_deref().unwrap_or("IDR").into());
        }
        let status = match (action, attempt.status) {
            (Action::Pay | Action::PayAmount { .. }, "pending") if holds => "authorize",
            (Action::Pay | Action::PayAmount { .. }, "pending") if card => "capture",
            (Action::Pay, "capture") if attempt.challenged => "capture",
            (Action::Pay | Action::PayAmount { .. }, "pending") | (Action::Pay, "capture") => "settlement",
            (Action::LeavePending, "pending") => "pending",
            (Action::Decline { .. }, "pending") => "deny",
            (Action::Decline { .. }, "capture") if attempt.challenged => "deny",
            (Action::Cancel, "pending") | (Action::Reverse, "capture") => "cancel",
            (Action::Expire, "pending" | "authorize") => "expire",
            (Action::Reverse, "settlement") => "deny",
            (Action::Dispute, "settlement" | "capture") => "chargeback",
            (Action::Refund { amount }, _) if attempt.is_refundable() => {
                let left = attempt.amount - attempt.refunded;
                let amount = Some(amount.unwrap_or(left)).filter(|&amount| amount <= left);
                attempt.refund(
                    cx,
                    amount.ok_or_else(|| Error::refused("that is more than is left"))?,
                    &ids::hex(16),
                    None,
                );
                return Ok(None);
            }
            (Action::Expire | Action::Reverse | Action::Dispute | Action::Refund { .. }, state) => {
                return Err(Error::wrong_state(action, id, state));
            }
            (_, state) if at_checkout => return Err(Error::wrong_state(action, id, state)),
            _ => return Err(Error::no_such_action(action)),
        };
        attempt.move_to(cx, status, pending && status == "capture" && settings.challenge);
        if status == "expire" {
            self.token = None;
        }
        let fields =
            Form::of(&[("order_id", id), ("status_code", attempt.status_code()), ("transaction_status", status)]);
        let finish = self.request.text("/callbacks/finish").filter(|_| at_checkout && pending);
        Ok(finish.map(|url| BuyerReturn::get(url, &fields)))
    }

    /// The buyer picks a method, and only now does the Core API know the order.
    fn begin(&mut self, cx: &mut Context, id: &str, method: Method, settings: &Settings) {
        let mut attempt = Transaction::new(id, self.amount, method, self.request.clone());
        attempt.fee = i64::from(settings.buyer_fee) * 100;
        attempt.notification_url.clone_from(&self.notification_url);
        cx.books.alias(id, &attempt.id);
        self.attempts.push(attempt);
    }
}
