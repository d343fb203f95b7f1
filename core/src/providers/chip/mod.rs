//! CHIP Collect: hosted purchases in ringgit, with holds, refunds, customers and saved cards.

mod api;
mod clients;
mod keys;
mod purchase;
mod request;
mod webhook;

use serde_json::json;

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{Request, Response};
use crate::{
    Capabilities, Currency, Customer, IntentStatus, Operation, PaymentAction, PaymentError, PaymentIntent,
    PaymentMethod, PaymentRef, Refund, RefundRequest, Result,
};
use api::Api;
use keys::Keys;

const MYR: Currency = Currency::known(b"MYR");

const OPERATIONS: &[Operation] = &[
    Operation::CreateCheckout,
    Operation::CreatePaymentIntent,
    Operation::ChargePaymentMethod,
    Operation::SavePaymentMethod,
    Operation::RetrievePaymentIntent,
    Operation::CapturePaymentIntent,
    Operation::PartialCapture,
    Operation::CancelPaymentIntent,
    Operation::CreateRefund,
    Operation::PartialRefund,
    Operation::CreateCustomer,
    Operation::RetrieveCustomer,
    Operation::UpdateCustomer,
    Operation::DeleteCustomer,
    Operation::DetachPaymentMethod,
    Operation::ListPaymentMethods,
];

struct Chip {
    api: Api,
    brand_id: Credential,
    keys: Keys,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    // There is no sandbox host: the key alone decides between test and live.
    setup.flag("sandbox")?;
    Ok(Box::new(Chip { api: Api::new(setup)?, brand_id: setup.identifier("brand_id")?, keys: Keys::new(setup)? }))
}

impl Driver for Chip {
    fn capabilities(&self) -> Capabilities {
        let events: Vec<_> = webhook::EVENTS.iter().map(|(_, event)| *event).collect();
        Capabilities { currencies: vec![MYR], ..Capabilities::new(OPERATIONS, &events) }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        if payment.payment_method_id.is_some() {
            return self.charge_payment_method(payment);
        }
        let intent = self.create(payment)?;
        if intent.next_action.is_none() {
            return Err(PaymentError::bad_reply("CHIP's purchase has no checkout_url"));
        }
        Ok(intent)
    }

    fn charge_payment_method(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let token = payment.require("payment_method_id", payment.payment_method_id.as_deref())?;
        let mut payment = payment.clone();
        if payment.customer_id.is_none() && request::email(&payment).is_none() {
            // A purchase needs a client. The token is the id of the purchase that saved the card, which names one.
            let saved = self.retrieve_payment_intent(&token.into())?;
            (payment.request.customer_id, payment.request.receipt_email) = (saved.customer_id, saved.receipt_email);
        }
        let id = self.create(&payment)?.id;
        let charged = self.api.operate(&id, "charge", json!({"recurring_token": token})).and_then(|reply| read(&reply));
        charged.map_err(|mut error| {
            error.payment_id = Some(id);
            error
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        read(&self.api.purchase(&payment.id)?)
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        // A capture or a refund names no currency, so an amount in another would be taken for sen.
        MYR.require_same(action.currency.as_deref())?;
        read(&self.api.operate(&payment.id, "capture", json!({"amount": action.amount}))?)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let current = self.retrieve_payment_intent(payment)?;
        match current.status {
            IntentStatus::Canceled => Ok(current),
            IntentStatus::RequiresCapture => read(&self.api.operate(&payment.id, "release", json!({}))?),
            _ => read(&self.api.operate(&payment.id, "cancel", json!({}))?),
        }
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        MYR.require_same(refund.currency.as_deref())?;
        let response = self.api.operate(&payment.id, "refund", json!({"amount": refund.amount}))?;
        purchase::refund(response.json()?, &payment.id, refund.amount).ok_or_else(|| response.unreadable("a refund"))
    }

    fn create_customer(&self, customer: &Customer, _: &str) -> Result<Customer> {
        clients::read(&self.api.send(Request::post(self.api.url("/clients/", &[])?).json(clients::new(customer)?))?)
    }

    fn retrieve_customer(&self, id: &str) -> Result<Customer> {
        clients::read(&self.api.send(Request::get(self.api.url("/clients/{}/", &[id])?))?)
    }

    fn update_customer(&self, id: &str, customer: &Customer, _: &str) -> Result<Customer> {
        let request = Request::patch(self.api.url("/clients/{}/", &[id])?).json(clients::details(customer)?);
        clients::read(&self.api.send(request)?)
    }

    fn delete_customer(&self, id: &str) -> Result<()> {
        self.api.send(Request::delete(self.api.url("/clients/{}/", &[id])?))?.acknowledgement()
    }

    fn detach_payment_method(&self, id: &str, customer_id: Option<&str>, _: &str) -> Result<()> {
        match customer_id {
            Some(client) => {
                self.api.send(Request::delete(self.api.url("/clients/{}/recurring_tokens/{}/", &[client, id])?))
            }
            None => self.api.operate(id, "delete_recurring_token", json!({})),
        }?
        .acknowledgement()
    }

    fn list_payment_methods(&self, customer_id: &str) -> Result<Vec<PaymentMethod>> {
        clients::cards(&self.api, customer_id)
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.keys.verify(&self.api, request)?;
        webhook::event(request)
    }
}

impl Chip {
    fn create(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let body = request::purchase(payment, self.brand_id.require()?)?;
        read(&self.api.send(Request::post(self.api.url("/purchases/", &[])?).json(body))?)
    }
}

fn read(response: &Response) -> Result<PaymentIntent> {
    purchase::read(response.json()?).ok_or_else(|| response.unreadable("a purchase with a known status"))
}
