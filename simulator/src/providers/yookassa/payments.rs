//! Payments: creation, the buyer's part, capture and cancellation.

use serde_json::{Value, json};

use super::methods::{self, Method};
use super::{YooKassa, wire};
use crate::kit::{Form, Json, is_web_url, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

const HOLD_MS: i64 = 7 * time::DAY * 1000;

#[derive(Clone)]
pub struct Payment {
    pub id: String,
    pub status: &'static str,
    pub amount: i64,
    pub currency: String,
    pub refunds: Vec<String>,
    capture: bool,
    save: bool,
    has_receipt: bool,
    description: Option<String>,
    customer: Option<String>,
    metadata: Value,
    confirmation: Option<Confirmation>,
    /// The buyer has done their part, so the reply no longer shows the confirmation.
    confirmed: bool,
    method: Option<String>,
    cancellation: Option<(&'static str, String)>,
    created_ms: i64,
    changed_ms: i64,
}

#[derive(Clone)]
enum Confirmation {
    Redirect(Option<String>),
    /// The widget is told the return URL in the browser.
    Embedded(Option<String>),
    Qr,
    External,
}

impl Confirmation {
    fn read(confirmation: &Value) -> Reply<Self> {
        wire::allow(confirmation, "type return_url locale enforce")?;
        match confirmation.text("/type") {
            Some("redirect") => Ok(Self::Redirect(Some(wire::return_url(confirmation)?))),
            Some("embedded") => Ok(Self::Embedded(None)),
            Some("qr") => Ok(Self::Qr),
            Some("external") => Ok(Self::External),
            _ => Err(wire::invalid("confirmation.type", "The confirmation type is missing or illegal.")),
        }
    }

    fn render(&self, cx: &Context, id: &str) -> Value {
        match self {
            Self::Redirect(back) => {
                json!({"type": "redirect", "return_url": back, "confirmation_url": cx.checkout_url(id)})
            }
            Self::Embedded(_) => json!({"type": "embedded", "confirmation_token": format!("ct-{id}")}),
            Self::Qr => json!({"type": "qr", "confirmation_data": cx.checkout_url(id)}),
            Self::External => json!({"type": "external"}),
        }
    }
}

impl Payment {
    fn cancel(&mut self, party: &'static str, reason: &str) {
        self.status = "canceled";
        self.cancellation = Some((party, reason.into()));
    }

    fn authorize(&mut self) {
        self.status = if self.capture { "succeeded" } else { "waiting_for_capture" };
        self.method.get_or_insert_with(|| self.id.clone());
    }
}

impl YooKassa {
    pub(super) fn render_payment(&self, cx: &Context, payment: &Payment) -> Value {
        let (held, succeeded) = (payment.status == "waiting_for_capture", payment.status == "succeeded");
        let money = |minor| wire::money(minor, &payment.currency);
        let confirmation = payment.confirmation.as_ref().filter(|_| payment.status == "pending" && !payment.confirmed);
        let method = payment.method.as_ref().map(|id| methods::card(id, self.methods.contains_key(id)));
        json!({
            "id": payment.id, "status": payment.status, "amount": money(payment.amount),
            "income_amount": succeeded.then(|| money(payment.amount - payment.amount / 1000 * 35)),
            "description": payment.description, "recipient": {"account_id": wire::SHOP_ID, "gateway_id": "100700"},
            "payment_method": method, "created_at": time::iso_ms(payment.created_ms),
            "captured_at": succeeded.then(|| time::iso_ms(payment.changed_ms)),
            "expires_at": held.then(|| time::iso_ms(payment.changed_ms + HOLD_MS)),
            "confirmation": confirmation.map(|confirmation| confirmation.render(cx, &payment.id)),
            "test": true, "refunded_amount": succeeded.then(|| money(self.refunded(payment))),
            "paid": held || succeeded, "refundable": succeeded && cx.books.left(&payment.id) > 0,
            "receipt_registration": payment.has_receipt.then_some(if succeeded { "succeeded" } else { "pending" }),
            "metadata": payment.metadata, "merchant_customer_id": payment.customer,
            "cancellation_details":
                payment.cancellation.as_ref().map(|(party, reason)| json!({"party": party, "reason": reason})),
        })
        .without_nulls()
    }

    pub(super) fn create_payment(&mut self, cx: &mut Context, body: &Value) -> Reply<Value> {
        wire::allow(
            body,
            "amount description receipt recipient payment_token payment_method_id payment_method_data confirmation
            save_payment_method capture client_ip metadata airline transfers deal merchant_customer_id payment_order
            receiver statements",
        )?;
        let (amount, currency) = wire::amount(body)?;
        let mut payment = Payment {
            id: wire::new_id(),
            status: "pending",
            amount,
            currency,
            refunds: Vec::new(),
            capture: wire::flag(body, "capture")?,
            save: wire::flag(body, "save_payment_method")?,
            has_receipt: wire::receipt(body, self.settings.receipts_required)?,
            description: wire::text(body, "description", 128)?,
            customer: wire::text(body, "merchant_customer_id", 200)?,
            metadata: wire::metadata(body)?,
            confirmation: body.get("confirmation").map(Confirmation::read).transpose()?,
            confirmed: false,
            method: wire::text(body, "payment_method_id", 64)?,
            cancellation: None,
            created_ms: time::now_ms(),
            changed_ms: 0,
        };
        if payment.save || payment.method.is_some() {
            self.check_autopayments()?;
        }
        if body.get("payment_method_data").is_some_and(|data| !data.text("/type").is_some_and(methods::is_type)) {
            return Err(wire::invalid("payment_method_data.type", "The payment method type is missing or illegal."));
        }
        let saved = payment.method.as_ref().map(|id| {
            let behaviour = self.methods.get(id).and_then(Method::behaviour);
            behaviour.ok_or_else(|| wire::invalid("payment_method_id", "This payment method is not saved."))
        });
        match saved.transpose()? {
            _ if payment.confirmation.is_some() => {}
            Some(TestMethod::Succeeds) => payment.authorize(),
            Some(TestMethod::Declines) => payment.cancel("payment_network", "insufficient_funds"),
            Some(TestMethod::RequiresAction) => payment.confirmation = Some(Confirmation::Redirect(None)),
            Some(TestMethod::StaysPending) => {}
            None if body.text("/payment_token").is_some() => payment.authorize(),
            None => return Err(wire::invalid("confirmation", "A confirmation or a saved method is needed.")),
        }
        let reference = payment.metadata.text("/reference").or(payment.metadata.text("/order_id"));
        cx.books.open(&payment.id, amount, &payment.currency, reference, payment.description.as_deref());
        self.payment_ids.push(payment.id.clone());
        Ok(self.commit(cx, payment))
    }

    pub(super) fn capture(&mut self, cx: &mut Context, id: &str, body: &Value) -> Reply<Value> {
        wire::allow(body, "amount receipt airline transfers deal")?;
        let mut payment = self.held(id)?;
        let whole = payment.amount;
        if body.get("amount").is_some() {
            let (amount, currency) = wire::amount(body)?;
            if amount > whole || currency != payment.currency {
                return Err(wire::invalid("amount", "The amount exceeds the payment's, or is in another currency."));
            }
            payment.amount = amount;
        }
        payment.has_receipt |= wire::receipt(body, self.settings.receipts_required && payment.amount < whole)?;
        payment.status = "succeeded";
        Ok(self.commit(cx, payment))
    }

    pub(super) fn cancel(&mut self, cx: &mut Context, id: &str) -> Reply<Value> {
        let mut payment = self.held(id)?;
        payment.cancel("merchant", "canceled_by_merchant");
        Ok(self.commit(cx, payment))
    }

    pub(super) fn act_on_payment(
        &mut self,
        cx: &mut Context,
        id: &str,
        action: &Action,
    ) -> Result<Option<BuyerReturn>> {
        let mut payment = self.payments.get(id).cloned().ok_or_else(|| Error::unknown_id(id))?;
        match (action, payment.status) {
            (Action::Pay, "pending") => payment.authorize(),
            (Action::PayAmount { amount, currency }, "pending") => {
                payment.amount = *amount;
                payment.currency = currency.as_deref().unwrap_or(&payment.currency).to_ascii_uppercase();
                payment.authorize();
            }
            (Action::Decline { reason }, "pending") => {
                payment.cancel("payment_network", reason.as_deref().unwrap_or("insufficient_funds"));
            }
            (Action::LeavePending, "pending") => payment.confirmed = true,
            // A buyer who leaves cancels nothing: the payment lapses.
            (Action::Cancel | Action::Expire, "pending") => payment.cancel("yoo_money", "expired_on_confirmation"),
            (Action::Expire, "waiting_for_capture") => payment.cancel("yoo_money", "expired_on_capture"),
            (
                Action::Dispute | Action::CloseDispute { .. } | Action::Reverse | Action::Renew | Action::FailRenewal,
                _,
            ) => {
                return Err(Error::no_such_action(action));
            }
            (_, status) => return Err(Error::wrong_state(action, id, status)),
        }
        let back = match &payment.confirmation {
            Some(Confirmation::Redirect(Some(url)) | Confirmation::Embedded(Some(url)))
                if *action != Action::Expire =>
            {
                Some(BuyerReturn::get(url, &Form::default()))
            }
            _ => None,
        };
        self.commit(cx, payment);
        Ok(back)
    }

    pub(super) fn open_widget(&mut self, query: &Form) -> Result<String> {
        let id = query.get("token").and_then(|token| token.strip_prefix("ct-")).unwrap_or_default();
        let Some(Confirmation::Embedded(back)) = self.payments.get_mut(id).and_then(|own| own.confirmation.as_mut())
        else {
            return Err(Error::refused("the confirmation token is wrong"));
        };
        *back = query.get("return_url").filter(|url| is_web_url(url)).map(Into::into);
        Ok(id.into())
    }

    fn held(&self, id: &str) -> Reply<Payment> {
        let payment = self.payments.get(id).ok_or_else(|| wire::missing("payment_id"))?;
        if payment.status != "waiting_for_capture" {
            return Err(wire::invalid("payment_id", &format!("The payment is {}, not held.", payment.status)));
        }
        Ok(payment.clone())
    }

    /// Stores a payment that has just taken its status, and does what follows from that status.
    fn commit(&mut self, cx: &mut Context, mut payment: Payment) -> Value {
        payment.changed_ms = time::now_ms();
        if payment.status == "succeeded" {
            cx.books.charge(&payment.id, payment.amount);
        }
        if payment.save && payment.method.as_ref() == Some(&payment.id) {
            self.methods.insert(payment.id.clone(), Method::active(&payment.id, TestMethod::Succeeds));
        }
        let rendered = self.render_payment(cx, &payment);
        if payment.status != "pending" {
            self.settings.notify(cx, &format!("payment.{}", payment.status), &rendered);
        }
        self.payments.insert(payment.id.clone(), payment);
        rendered
    }
}
