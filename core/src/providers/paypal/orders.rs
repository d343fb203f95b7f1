//! Orders, and the authorizations, captures and refunds within them.

use serde_json::{Value, json};

use super::api::{self, Api, has_issue};
use super::read::{self, Order};
use crate::driver::NewPayment;
use crate::wire::text::{keep_only, truncate, truncate_bytes};
use crate::{
    CaptureMethod, IntentStatus, Money, NextAction, PaymentAction, PaymentError, PaymentIntent, Refund, RefundRequest,
    Result, random,
};

impl Api {
    pub fn create_order(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let [invoice_id, brand_name, locale] = api::options(&payment.options, ["invoice_id", "brand_name", "locale"])?;
        let reference = payment.plain_reference(127)?;
        let experience = payment.return_url.as_ref().map(|return_url| {
            json!({"paypal": {"experience_context": {
                "return_url": return_url, "cancel_url": payment.cancel_url, "user_action": "PAY_NOW",
                "shipping_preference": "NO_SHIPPING", "brand_name": brand_name, "locale": locale,
            }}})
        });
        let descriptor = payment.statement_descriptor.as_deref();
        let body = json!({
            "intent": if payment.is_manual_capture() { "AUTHORIZE" } else { "CAPTURE" },
            "purchase_units": [{
                "amount": read::write_money(payment.money)?, "custom_id": reference, "invoice_id": invoice_id,
                "description": truncate_bytes(&payment.line(), 127),
                "soft_descriptor": descriptor.map(|text| truncate(text, 22)),
            }],
            "payment_source": experience,
        });
        let reply = self.post("/v2/checkout/orders", "", body, &payment.idempotency_key)?;
        let created = read::order(reply.json()?)?.intent;
        // A replay can come back minimal, whatever was preferred.
        if created.amount.is_none() { self.retrieve(&created.id) } else { Ok(created) }
    }

    pub fn order(&self, id: &str) -> Result<Order> {
        read::order(self.get("/v2/checkout/orders/{}", id)?.json()?)
    }

    pub fn retrieve(&self, id: &str) -> Result<PaymentIntent> {
        self.order_or_capture(id).map(|order| order.intent)
    }

    /// Captures or authorizes an approved order, as it was created to be. Any other order is returned as it stands.
    pub fn complete(&self, order: Order) -> Result<Order> {
        let PaymentIntent { id, needs_confirmation: true, capture_method, .. } = &order.intent else {
            return Ok(order);
        };
        let path = match capture_method {
            Some(CaptureMethod::Manual) => "/v2/checkout/orders/{}/authorize",
            _ => "/v2/checkout/orders/{}/capture",
        };
        // An order completes only once, so a new key is safe, and an old one might replay a decline.
        match self.post(path, id, json!({}), &random::token()?) {
            Ok(reply) => {
                let done = read::order(reply.json()?)?;
                let whole = done.intent.amount.is_some() && done.intent.capture_method.is_some();
                if whole { Ok(done) } else { self.order(id) }
            }
            Err(error)
                if has_issue(&error, &["ORDER_ALREADY_CAPTURED", "ORDER_ALREADY_AUTHORIZED", "ORDER_NOT_APPROVED"]) =>
            {
                self.order(id)
            }
            Err(error) if has_issue(&error, &["INSTRUMENT_DECLINED", "PAYER_ACTION_REQUIRED"]) => {
                self.send_back(id, error)
            }
            Err(mut error) => {
                error.payment_id = Some(id.clone());
                Err(error)
            }
        }
    }

    pub fn capture(&self, id: &str, action: &PaymentAction) -> Result<PaymentIntent> {
        let order = self.order(id)?;
        let amount = part(&order.intent, action.amount, action.currency.as_deref())?;
        let held = order.intent.capture_method == Some(CaptureMethod::Manual);
        if !held && action.amount.is_some_and(|amount| Some(amount) != order.intent.amount) {
            let message = "PayPal captures a part only of a payment that was created with manual capture";
            return Err(PaymentError::invalid_amount(message));
        }
        let order = self.complete(order)?;
        let (Some(authorization), None) = (&order.authorization, &order.capture) else { return Ok(order.intent) };
        let (body, key) = (json!({"amount": amount, "final_capture": true}), action.idempotency_key.as_deref());
        match self.post("/v2/payments/authorizations/{}/capture", authorization, body, key.unwrap_or_default()) {
            Err(error) if !has_issue(&error, &["AUTHORIZATION_ALREADY_CAPTURED"]) => Err(error),
            _ => self.retrieve(id),
        }
    }

    pub fn void(&self, id: &str, action: &PaymentAction) -> Result<PaymentIntent> {
        let order = self.order(id)?;
        let key = action.idempotency_key.as_deref().unwrap_or_default();
        match (&order.authorization, &order.capture) {
            _ if order.intent.status == IntentStatus::Canceled => Ok(order.intent),
            (_, Some(_)) => Err(PaymentError::invalid(format!("the order {id} has been captured; refund it instead"))),
            (Some(authorization), None) => {
                match self.post("/v2/payments/authorizations/{}/void", authorization, json!({}), key) {
                    Err(error) if !has_issue(&error, &["PREVIOUSLY_VOIDED"]) => Err(error),
                    _ => self.retrieve(id),
                }
            }
            (None, None) => Err(PaymentError::unsupported(
                "PayPal cannot cancel an order that holds no money; it lapses if it is not captured",
            )),
        }
    }

    pub fn refund(&self, id: &str, refund: &RefundRequest) -> Result<Refund> {
        let [invoice_id] = api::options(&refund.options, ["invoice_id"])?;
        let order = self.order_or_capture(id)?;
        let capture = order.capture.as_ref().ok_or_else(|| {
            PaymentError::invalid(format!("nothing has been captured for the order {id}")).with_param("payment_id")
        })?;
        let note = keep_only(refund.reason.as_deref().unwrap_or_default(), |c| !c.is_control());
        let body = json!({
            "amount": part(&order.intent, refund.amount, refund.currency.as_deref())?, "invoice_id": invoice_id,
            "note_to_payer": Some(truncate_bytes(&note, 255)).filter(|note| !note.is_empty()),
        });
        let key = refund.idempotency_key.as_deref().unwrap_or_default();
        read::refund(self.post("/v2/payments/captures/{}/refund", capture, body, key)?.json()?, id)
    }

    /// A subscription's payment has no order, and is named by its capture. The ids look the same.
    fn order_or_capture(&self, id: &str) -> Result<Order> {
        match self.order(id) {
            Err(missing) if missing.is_not_found() => {
                read::lone_capture(self.find("/v2/payments/captures/{}", id)?.ok_or(missing)?.json()?)
            }
            order => order,
        }
    }

    /// The buyer can choose another way to pay for the same order.
    fn send_back(&self, id: &str, mut refusal: PaymentError) -> Result<Order> {
        let mut order = self.order(id)?;
        if order.capture.is_some() || order.authorization.is_some() {
            return Ok(order);
        }
        let offered = || {
            let links = refusal.details.as_ref()?.get("links")?.as_array()?;
            let is_for_buyer =
                |link: &&Value| link.get("rel").is_some_and(|rel| rel == "redirect" || rel == "payer-action");
            links.iter().find(is_for_buyer)?.get("href")?.as_str().map(NextAction::redirect)
        };
        let Some(link) = order.intent.next_action.take().or_else(offered) else {
            refusal.payment_id = Some(id.to_owned());
            return Err(refusal);
        };
        order.intent = PaymentIntent {
            status: IntentStatus::RequiresAction,
            needs_confirmation: false,
            next_action: Some(link),
            failure_reason: refusal.provider_code.take(),
            ..order.intent
        };
        Ok(order)
    }
}

/// A part of a payment, in the payment's own currency.
fn part(payment: &PaymentIntent, amount: Option<i64>, given: Option<&str>) -> Result<Option<Value>> {
    let currency = payment.currency.ok_or_else(|| PaymentError::bad_reply("PayPal's order has no readable amount"))?;
    currency.require_same(given)?;
    amount.map(|amount| read::write_money(Money::new(amount, currency))).transpose()
}
