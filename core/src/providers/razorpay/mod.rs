//! Razorpay: an order that Checkout.js pays. Our payment is the order; each of the buyer's tries is a `pay_…` of it.

mod order;
mod read;
mod webhook;

use serde_json::json;

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{Advice, BaseUrl, Http, Request, Response};
use crate::signature::{Hash, HmacSha256};
use crate::wire::json::{Document, Json};
use crate::{
    Capabilities, ErrorKind, IntentStatus, Money, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentRef,
    Refund, RefundRequest, RefundStatus, Result,
};

const PAGE_SIZE: usize = 100;
const MAX_PAGES: usize = 20;

struct Razorpay {
    key_id: Credential,
    key_secret: Credential,
    webhook_keys: Vec<HmacSha256>,
    root: BaseUrl,
    script_root: BaseUrl,
    http: Http,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let root = setup.base_url("base_url")?;
    let api = BaseUrl::fixed("https://api.razorpay.com");
    // A 409 says that the first request with this refund key is still running.
    let rule = |response: &Response| if response.status() == 409 { Advice::InProgress(None) } else { Advice::Default };
    Ok(Box::new(Razorpay {
        key_id: setup.identifier("key_id")?,
        key_secret: setup.secret("key_secret")?,
        webhook_keys: setup.hmac_keys("webhook_secret")?,
        script_root: root
            .clone()
            .filter(|root| *root != api)
            .unwrap_or(BaseUrl::fixed("https://checkout.razorpay.com")),
        root: root.unwrap_or(api),
        http: setup.http().with_retry_rule(rule),
    }))
}

impl Driver for Razorpay {
    fn capabilities(&self) -> Capabilities {
        let operations = [
            Operation::CreateCheckout,
            Operation::CreatePaymentIntent,
            Operation::ClientToken,
            Operation::RetrievePaymentIntent,
            Operation::FindPayment,
            Operation::CapturePaymentIntent,
            Operation::CreateRefund,
            Operation::PartialRefund,
            Operation::RetrieveRefund,
            Operation::ListRefunds,
        ];
        let mode = self.key_id.get().and_then(|key| key.split('_').nth(1));
        Capabilities {
            // Razorpay does not say how long it keeps a key. Later than this, the list of refunds is asked instead.
            refund_repeatable_seconds: Some(60 * 60),
            livemode: mode.filter(|mode| matches!(*mode, "live" | "test")).map(|mode| mode == "live"),
            ..Capabilities::new(&operations, webhook::EVENTS)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let create = |body| self.send(Request::post(self.root.path("/v1/orders")).json(body));
        let receipt = payment.reference.as_deref().filter(|reference| order::fits_receipt(reference));
        let response = match create(order::body(payment, receipt)?) {
            // An account may demand unique receipts, and a second attempt has the first one's reference.
            Err(error) if receipt.is_some() && is_about_receipt(&error) => create(order::body(payment, None)?),
            other => other,
        }?;
        let intent = read::intent(response.json()?, &[]);
        let action = order::checkout(payment, &intent.id, self.key_id.require()?);
        let action = action.script_url(self.script_root.path("/v1/checkout.js"));
        Ok(PaymentIntent { client_secret: Some(intent.id.clone()), next_action: Some(action), ..intent })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let order = (!is_try(&payment.id)).then(|| self.get("/v1/orders/{}", &payment.id)).transpose()?;
        let order = order.as_ref().map(Response::json).transpose()?.unwrap_or_default();
        let tries = self.tries(&payment.id)?;
        let tries = read::tries(tries.json()?);
        let mut intent = read::intent(order, &tries);
        if let Some(paid) = read::captured(&tries).filter(|_| intent.refunded_total > Some(0)) {
            intent.refunds = self.refunds(paid, &intent.id)?;
            // Razorpay's own total counts pending refunds too.
            let done = intent.refunds.iter().filter(|refund| refund.status == RefundStatus::Succeeded);
            intent.refunded_total = Some(done.filter_map(|refund| refund.amount).fold(0, i64::saturating_add));
        }
        Ok(intent)
    }

    /// An order without a receipt cannot be found. Nobody was given its id, so it can never be paid.
    fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        let Some(receipt) = payment.reference.as_deref().filter(|reference| order::fits_receipt(reference)) else {
            return Ok(None);
        };
        let orders = self.list(&Request::get(self.root.path("/v1/orders")).query("receipt", receipt), |order| {
            read::intent(order, &[])
        })?;
        let ours = |order: &PaymentIntent| {
            order.reference == payment.reference
                && (payment.attempt_token.is_none() || order.attempt_token == payment.attempt_token)
        };
        orders.iter().find(|order| ours(order)).map(|order| self.retrieve_payment_intent(&order.into())).transpose()
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let tries = self.tries(&payment.id)?;
        let tries = read::tries(tries.json()?);
        let held = tries.iter().copied().find(|one| one.get("status").is("authorized"));
        let chosen = read::captured(&tries).or(held).ok_or_else(|| nothing_to("capture", "authorised"))?;
        let amount = chosen.get("amount").int();
        if action.amount.is_some_and(|asked| Some(asked) != amount) {
            return Err(PaymentError::unsupported("Razorpay captures only the whole amount").with_param("amount"));
        }
        if read::is_captured(chosen) {
            return self.retrieve_payment_intent(payment);
        }
        let body = json!({"amount": amount, "currency": chosen.get("currency").string()});
        match self.send(Request::post(self.try_url("/v1/payments/{}/capture", chosen)?).json(body)) {
            Ok(response) => Ok(read::intent(Json::default(), &[response.json()?])),
            // A capture has no key, and may have raced the account's own: the payment tells what happened.
            Err(error) => self
                .retrieve_payment_intent(payment)
                .ok()
                .filter(|now| now.status == IntentStatus::Succeeded)
                .ok_or(error),
        }
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        let tries = self.tries(&payment.id)?;
        let paid = read::captured(&read::tries(tries.json()?)).ok_or_else(|| nothing_to("refund", "captured"))?;
        if let Some(currency) = read::currency(paid) {
            currency.require_same(refund.currency.as_deref())?;
            refund.amount.map(|amount| order::check_amount(Money::new(amount, currency))).transpose()?;
        }
        let body =
            json!({"amount": refund.amount, "notes": order::notes(&refund.metadata, &[("reason", &refund.reason)])?});
        // Hashed, since Razorpay's keys have a least length and a small alphabet.
        let key = hex::encode(Hash::Md5.digest(refund.idempotency_key.as_deref().unwrap_or_default()));
        let request = Request::post(self.try_url("/v1/payments/{}/refund", paid)?).json(body);
        read::refund(self.send(request.idempotent("X-Refund-Idempotency", &key))?.json()?, &payment.id)
    }

    fn retrieve_refund(&self, refund_id: &str, payment: &PaymentRef) -> Result<Refund> {
        let response = self.get("/v1/refunds/{}", refund_id)?;
        let refund = response.json()?;
        if !payment.id.is_empty() {
            return read::refund(refund, &payment.id);
        }
        let paid = self.get("/v1/payments/{}", &refund.get("payment_id").string().unwrap_or_default())?;
        read::refund(refund, &read::payment_id(paid.json()?).unwrap_or_default())
    }

    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        let tries = self.tries(&payment.id)?;
        read::captured(&read::tries(tries.json()?)).map_or(Ok(Vec::new()), |paid| self.refunds(paid, &payment.id))
    }

    /// The signature beside it covers neither status nor amount, so it would add nothing to the poll that follows.
    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        let form = request.form().ok()?;
        form.string("razorpay_order_id")
            .or_else(|| Document::parse(form.bytes("error[metadata]")?)?.root().get("order_id").string())
    }

    fn launcher(&self) -> Option<&str> {
        Some(include_str!("launcher.js"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        webhook::read(&self.webhook_keys, request)
    }
}

impl Razorpay {
    /// An order's payments; or, for a payment that was made without an order, itself.
    fn tries(&self, id: &str) -> Result<Response> {
        self.get(if is_try(id) { "/v1/payments/{}" } else { "/v1/orders/{}/payments" }, id)
    }

    fn refunds(&self, paid: Json, payment_id: &str) -> Result<Vec<Refund>> {
        let request = Request::get(self.try_url("/v1/payments/{}/refunds", paid)?);
        self.list(&request, |refund| read::refund(refund, payment_id))?.into_iter().collect()
    }

    fn list<T>(&self, request: &Request, read: impl Fn(Json) -> T) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for page in 1..=MAX_PAGES {
            let request = request.clone().query("count", &PAGE_SIZE.to_string()).query("skip", &all.len().to_string());
            let response = self.send(request)?;
            let items = Some(response.json()?.get("items")).filter(|items| items.is_array());
            all.extend(items.ok_or_else(|| response.unreadable("items"))?.items().map(&read));
            if all.len() < page * PAGE_SIZE {
                return Ok(all);
            }
        }
        Err(PaymentError::bad_reply(format!("Razorpay lists more than {} entries", PAGE_SIZE * MAX_PAGES)))
    }

    fn try_url(&self, template: &str, one: Json) -> Result<String> {
        self.root.path_with(template, &[&one.get("id").string().unwrap_or_default()])
    }

    fn get(&self, template: &str, id: &str) -> Result<Response> {
        self.send(Request::get(self.root.path_with(template, &[id])?))
    }

    fn send(&self, request: Request) -> Result<Response> {
        let response = self.http.send(&request.basic(self.key_id.require()?, self.key_secret.require()?))?;
        if !response.is_success() {
            return Err(read::error(&response));
        }
        if !response.json()?.get("id").or(response.json()?.get("items")).exists() {
            return Err(response.unreadable("an entity or a collection"));
        }
        Ok(response)
    }
}

fn is_try(id: &str) -> bool {
    id.starts_with("pay_")
}

fn is_about_receipt(error: &PaymentError) -> bool {
    error.kind == ErrorKind::InvalidRequest && error.message.to_ascii_lowercase().contains("receipt")
}

fn nothing_to(verb: &str, state: &str) -> PaymentError {
    PaymentError::invalid(format!("this order has no {state} payment to {verb}")).with_code("invalid_state")
}
