//! Refunds: pull payments that wait for the buyer's claim.

use serde_json::{Value, json};

use super::invoice::Invoice;
use super::wire;
use crate::kit::{Json, amount};
use crate::provider::{Context, Reply};
use crate::{Action, Error, Result};

pub struct PullPayment {
    pub id: String,
    pub invoice: String,
    amount: i64,
    currency: String,
    /// The id and state of the buyer's claim.
    payout: Option<(String, &'static str)>,
}

impl PullPayment {
    /// Like the server, it compares the amount with neither the invoice nor earlier refunds.
    pub fn create(cx: &mut Context, invoice: &Invoice, body: &Value, legacy: bool) -> Reply<Self> {
        if !(matches!(invoice.status, "Settled" | "Invalid") || invoice.status == "Expired" && invoice.paid > 0) {
            return Err(wire::error(400, "non-refundable", "Cannot refund this invoice"));
        }
        if legacy && body.text("/paymentMethod") != Some("BTC") {
            return Err(wire::invalid("PaymentMethod", "Please select one of the invoice's payment methods"));
        }
        let (amount, currency) = match body.text("/refundVariant") {
            Some("Custom") => {
                let currency = body.text("/customCurrency");
                let currency = currency.ok_or_else(|| wire::invalid("CustomCurrency", "Invalid currency"))?;
                let sum = body.text("/customAmount").and_then(|sum| amount::parse(sum, amount::exponent(currency)));
                let sum = sum.filter(|&sum| sum > 0);
                (sum.ok_or_else(|| wire::invalid("CustomAmount", "Amount must be greater than 0"))?, currency)
            }
            Some("Fiat" | "RateThen" | "CurrentRate") => (invoice.paid, invoice.currency.as_str()),
            _ => return Err(wire::invalid("RefundVariant", "Please select a valid refund option")),
        };
        let pull =
            Self { id: wire::new_id(), invoice: invoice.id.clone(), amount, currency: currency.into(), payout: None };
        cx.books.refund(&invoice.id, amount);
        invoice.emit(cx, "InvoiceRefund", json!({"pullPaymentId": pull.id}));
        Ok(pull)
    }

    pub fn render(&self, cx: &Context) -> Value {
        json!({
            "id": self.id, "name": format!("Refund {}", self.invoice), "description": "", "currency": self.currency,
            "amount": self.decimal(), "autoApproveClaims": false, "archived": matches!(self.payout, Some((_, "Cancelled"))),
            "viewLink": format!("{}/pull-payments/{}", cx.origin, self.id),
        })
    }

    pub fn render_payouts(&self) -> Value {
        let render = |(id, state): &(String, &str)| {
            json!({
                "id": id, "pullPaymentId": self.id, "state": state, "originalAmount": self.decimal(),
                "originalCurrency": self.currency, "payoutMethodId": "BTC-CHAIN", "destination": "bcrt1qsimulated",
            })
        };
        self.payout.iter().map(render).collect()
    }

    /// The buyer claims it and is paid; or the merchant cancels the claim and archives the pull payment.
    pub fn act(&mut self, cx: &mut Context, action: &Action) -> Result<()> {
        let state = match (action, &self.payout) {
            (Action::LeavePending, None) => "AwaitingApproval",
            (Action::SettleRefund | Action::Pay, None | Some((_, "AwaitingApproval"))) => "Completed",
            (Action::FailRefund | Action::Decline { .. } | Action::Cancel, None | Some((_, "AwaitingApproval"))) => {
                cx.books.undo_refund(&self.invoice, self.amount);
                "Cancelled"
            }
            (_, Some((_, state))) => return Err(Error::wrong_state(action, &self.id, state)),
            (_, None) => return Err(Error::no_such_action(action)),
        };
        let id = self.payout.take().map_or_else(wire::new_id, |(id, _)| id);
        let fields = json!({"payoutId": id, "pullPaymentId": self.id, "payoutState": state});
        wire::emit(cx, if state == "AwaitingApproval" { "PayoutCreated" } else { "PayoutUpdated" }, &self.id, fields);
        self.payout = Some((id, state));
        Ok(())
    }

    pub fn describe(&self) -> String {
        format!("Claim a refund of {} {}", self.decimal(), self.currency)
    }

    fn decimal(&self) -> String {
        amount::format(self.amount, amount::exponent(&self.currency))
    }
}
