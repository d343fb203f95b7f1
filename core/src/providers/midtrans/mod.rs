//! Midtrans: Snap creates the checkout, and the Core API does the rest. Our payment is an `order_id` of our making.

mod read;
mod snap;
mod webhook;

use serde_json::{Value, json};

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request, Response};
use crate::signature::Hash;
use crate::wire::text::truncate;
use crate::wire::time;
use crate::{
    Capabilities, Currency, ErrorKind, IntentStatus, Money, NextAction, NextActionType, Operation, PaymentAction,
    PaymentError, PaymentIntent, PaymentRef, Refund, RefundRequest, Result,
};

const IDR: Currency = Currency::known(b"IDR");
const DAY: i64 = 24 * 60 * 60;

struct Midtrans {
    server_key: Credential,
    client_key: Option<String>,
    livemode: Option<bool>,
    snap: BaseUrl,
    core: BaseUrl,
    http: Http,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (snap, livemode) = setup.environment("https://app.midtrans.com", "https://app.sandbox.midtrans.com")?;
    let (core, _) = setup.environment("https://api.midtrans.com", "https://api.sandbox.midtrans.com")?;
    Ok(Box::new(Midtrans {
        server_key: setup.secret("server_key")?,
        client_key: setup.text("client_key")?,
        livemode,
        snap,
        core,
        http: setup.http(),
    }))
}

impl Driver for Midtrans {
    fn capabilities(&self) -> Capabilities {
        let operations = [
            Operation::CreateCheckout,
            Operation::CreatePaymentIntent,
            Operation::ClientToken,
            Operation::RetrievePaymentIntent,
            Operation::FindPayment,
            Operation::CapturePaymentIntent,
            Operation::PartialCapture,
            Operation::CancelPaymentIntent,
            Operation::CreateRefund,
            Operation::PartialRefund,
            Operation::ListRefunds,
        ];
        Capabilities {
            currencies: vec![IDR],
            refund_repeatable_seconds: Some(DAY),
            payment_lifetime_seconds: Some(DAY),
            livemode: self.livemode,
            ..Capabilities::new(&operations, webhook::EVENTS)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let seed = payment.attempt_token.as_ref().unwrap_or(&payment.idempotency_key);
        let id = snap::order_id(payment.reference.as_deref(), seed);
        let lifetime = snap::expiry_minutes(payment)?.map_or(DAY, |minutes| minutes * 60);
        let mut request = Request::post(self.snap.path("/snap/v1/transactions")).json(snap::body(payment, &id)?);
        if let Some(url) = &payment.webhook_url {
            request = request.header("X-Override-Notification", url);
        }
        let response = self.send(request)?;
        let reply = response.json()?;
        let (Some(token), Some(url)) = (reply.get("token").string(), reply.get("redirect_url").string()) else {
            return Err(response.unreadable("a token and a redirect_url"));
        };
        let kind = if payment.client_token { NextActionType::ClientToken } else { NextActionType::Redirect };
        let mut action = NextAction::new(kind).url(url);
        if payment.client_token {
            action = action.client_token(&token).script_url(self.snap.path("/snap/snap.js"));
            action.client_options.extend(self.client_key.clone().map(|key| ("client_key".to_owned(), key.into())));
        }
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            currency: Some(IDR),
            reference: payment.reference.clone(),
            attempt_token: payment.attempt_token.clone(),
            client_secret: Some(token),
            next_action: Some(action),
            expires_at: Some(time::now() + lifetime),
            ..PaymentIntent::new(id, IntentStatus::RequiresAction)
        })
    }

    /// Until the buyer picks a method, Midtrans does not know the order.
    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        Ok(self.known(&payment.id)?.unwrap_or_else(|| PaymentIntent::new(&payment.id, IntentStatus::RequiresAction)))
    }

    fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        let token = payment.attempt_token.as_deref().ok_or_else(|| {
            PaymentError::missing(
                "attempt_token",
                "Midtrans finds a payment by the reference and attempt_token that it was created with",
            )
        })?;
        self.known(&snap::order_id(payment.reference.as_deref(), token))
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let amount = rupiah(action.amount, action.currency.as_deref())?;
        let held = self.status(&payment.id)?;
        let held = held.json()?;
        let whole = || rupiah(read::amount(held.get("gross_amount")), None);
        let amount = amount.map_or_else(whole, |amount| Ok(Some(amount)))?;
        let body = json!({"transaction_id": held.get("transaction_id").string(), "gross_amount": amount});
        self.change(self.core.path("/v2/capture"), body)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        self.change(self.core.path_with("/v2/{}/cancel", &[&payment.id])?, json!({})).map_err(|mut error| {
            if error.is_not_found() {
                error.message.push_str(" (an order cannot be canceled until the buyer has picked a method)");
            }
            error
        })
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        // Hashed, since Midtrans's keys have a small alphabet.
        let key = hex::encode(Hash::Md5.digest(refund.idempotency_key.as_deref().unwrap_or_default()));
        let body = json!({
            "refund_key": key,
            "amount": rupiah(refund.amount, refund.currency.as_deref())?,
            "reason": refund.reason.as_deref().map(|reason| truncate(reason, 255)),
        });
        let request = Request::post(self.core.path_with("/v2/{}/refund", &[&payment.id])?).json(body);
        match self.send(request).and_then(|response| read::new_refund(&response, &payment.id, refund.amount)) {
            // A repeat is refused, as a duplicate or for the state that the first one left.
            Err(error) if matches!(error.kind, ErrorKind::OutcomeUnknown | ErrorKind::InvalidRequest) => {
                self.refund_with_key(&payment.id, &key, refund.amount, error)
            }
            result => result,
        }
    }

    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        Ok(self.retrieve_payment_intent(payment)?.refunds)
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        request.query().ok()?.string("order_id")
    }

    fn launcher(&self) -> Option<&str> {
        Some(include_str!("launcher.js"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.read_notification(request)
    }
}

impl Midtrans {
    /// The refund that an earlier or unanswered request with this key made; else that request's `error`.
    fn refund_with_key(&self, id: &str, key: &str, amount: Option<i64>, error: PaymentError) -> Result<Refund> {
        let Ok(response) = self.status(id) else {
            // These are also how a repeat of a refund that went through is refused.
            let may_be_repeat = matches!(error.provider_code.as_deref(), Some("406" | "412" | "414"));
            return Err(if may_be_repeat { error.with_kind(ErrorKind::OutcomeUnknown) } else { error });
        };
        let mut entries = response.json().unwrap_or_default().get("refunds").items();
        let found = entries.find(|entry| entry.get("refund_key").is(key)).map(|entry| read::refund(entry, id));
        match found {
            Some(refund) if amount.is_none_or(|amount| refund.amount == Some(amount)) => Ok(refund),
            Some(_) => Err(PaymentError::invalid("this idempotency_key was used for a refund of another amount")
                .with_param("idempotency_key")),
            // Midtrans knows the key, so the refund must not count as never made.
            None if error.provider_code.as_deref() == Some("406") => Err(error.with_kind(ErrorKind::OutcomeUnknown)),
            None => Err(error),
        }
    }

    fn known(&self, id: &str) -> Result<Option<PaymentIntent>> {
        match self.status(id) {
            Err(error) if error.is_not_found() => Ok(None),
            response => read::intent(&response?).map(Some),
        }
    }

    /// `id` is an order's or a transaction's.
    fn status(&self, id: &str) -> Result<Response> {
        self.send(Request::get(self.core.path_with("/v2/{}/status", &[id])?).header("Content-Type", "application/json"))
    }

    fn change(&self, url: String, body: Value) -> Result<PaymentIntent> {
        read::intent(&self.send(Request::post(url).json(body))?)
    }

    fn send(&self, request: Request) -> Result<Response> {
        let request = request.basic(self.server_key.require()?, "").header("Accept", "application/json");
        read::accepted(self.http.send(&request)?)
    }
}

/// Requests take whole rupiah.
fn rupiah(amount: Option<i64>, currency: Option<&str>) -> Result<Option<i64>> {
    IDR.require_same(currency)?;
    amount.map(|amount| Money::new(amount, IDR).to_units(0)).transpose()
}
