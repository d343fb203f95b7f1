//! Stripe.

mod amount;
mod api;
mod billing;
mod events;
mod params;
mod payments;
mod read;
mod verify;

use self::api::Api;
use self::params::Params;
use self::verify::Endpoint;
use crate::driver::{Driver, NewPayment, Setup, WebhookOutcome, WebhookScope};
use crate::http::BaseUrl;
use crate::{
    Capabilities, Customer, Operation, PaymentAction, PaymentIntent, PaymentMethod, PaymentRef, Refund, RefundRequest,
    Result, Subscription, SubscriptionRequest, WebhookEventType,
};

const API_VERSION: &str = "2026-12-16.endive";
const DAY: i64 = 24 * 60 * 60;

struct Stripe {
    api: Api,
    endpoint: Endpoint,
    key_is_live: bool,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let key = setup.secret("api_key")?;
    let key_is_live = match key.get().and_then(|key| key.get(..8)) {
        Some("sk_live_" | "rk_live_") => Some(true),
        Some("sk_test_" | "rk_test_") => Some(false),
        _ => None,
    };
    let publishable_key = setup.text("publishable_key")?;
    if publishable_key.as_ref().is_some_and(|key| !key.starts_with("pk_")) {
        return Err(setup.error("publishable_key", "must start with pk_, since it is sent to buyers' browsers"));
    }
    let account = setup.text("account")?;
    let endpoint = Endpoint {
        secrets: setup.hmac_keys("webhook_secret")?,
        tolerance: setup.number("tolerance_seconds", 1)?.unwrap_or(300),
        livemode: setup.flag("sandbox")?.map(|sandbox| !sandbox).or(key_is_live),
        account: account.clone(),
    };
    let api = Api {
        http: setup.http().with_retry_rule(api::retry_rule),
        root: setup.base_url("base_url")?.unwrap_or(BaseUrl::fixed("https://api.stripe.com")).without_suffix("/v1"),
        key,
        publishable_key,
        version: setup.text("api_version")?.unwrap_or_else(|| API_VERSION.to_owned()),
        account,
    };
    Ok(Box::new(Stripe { api, endpoint, key_is_live: key_is_live == Some(true) }))
}

impl Driver for Stripe {
    fn capabilities(&self) -> Capabilities {
        use Operation::*;
        let operations = [
            CreateCheckout,
            CreatePaymentIntent,
            ClientToken,
            ChargePaymentMethod,
            SavePaymentMethod,
            RetrievePaymentIntent,
            ConfirmPaymentIntent,
            CapturePaymentIntent,
            PartialCapture,
            CancelPaymentIntent,
            CreateRefund,
            PartialRefund,
            RetrieveRefund,
            ListRefunds,
            CreateCustomer,
            RetrieveCustomer,
            UpdateCustomer,
            DeleteCustomer,
            CreatePaymentMethod,
            AttachPaymentMethod,
            DetachPaymentMethod,
            ListPaymentMethods,
            CreateSubscription,
            RetrieveSubscription,
            CancelSubscription,
        ];
        Capabilities {
            create_repeatable_seconds: Some(DAY),
            refund_repeatable_seconds: Some(DAY),
            // `sandbox` cannot make a live key harmless.
            livemode: if self.key_is_live { Some(true) } else { self.endpoint.livemode },
            ..Capabilities::new(&operations, WebhookEventType::ALL)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.api.create_checkout(payment)
    }

    fn create_payment_intent(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.api.create_intent(payment, payment.confirm, payment.off_session)
    }

    fn charge_payment_method(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.api.create_intent(payment, true, true)
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        self.api.retrieve(&payment.id)
    }

    fn confirm_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.api.confirm(payment, action)
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.api.capture(payment, action)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.api.cancel(payment, action)
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        self.api.refund(payment, refund)
    }

    fn retrieve_refund(&self, refund_id: &str, _: &PaymentRef) -> Result<Refund> {
        read::refund(self.api.get("/v1/refunds/{}", &[refund_id], &[])?.json()?)
    }

    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        self.api.refunds(&payment.id)
    }

    fn create_customer(&self, customer: &Customer, idempotency_key: &str) -> Result<Customer> {
        self.api.save_customer(None, customer, idempotency_key)
    }

    fn retrieve_customer(&self, id: &str) -> Result<Customer> {
        self.api.customer(id)
    }

    fn update_customer(&self, id: &str, customer: &Customer, idempotency_key: &str) -> Result<Customer> {
        self.api.save_customer(Some(id), customer, idempotency_key)
    }

    fn delete_customer(&self, id: &str) -> Result<()> {
        self.api.delete("/v1/customers/{}", id)?.json().map(drop)
    }

    fn create_payment_method(&self, method: &PaymentMethod, idempotency_key: &str) -> Result<PaymentMethod> {
        self.api.create_method(method, idempotency_key)
    }

    fn attach_payment_method(&self, id: &str, customer_id: &str, idempotency_key: &str) -> Result<PaymentMethod> {
        self.api.attach(id, customer_id, idempotency_key)
    }

    fn detach_payment_method(&self, id: &str, _: Option<&str>, idempotency_key: &str) -> Result<()> {
        self.api.post("/v1/payment_methods/{}/detach", &[id], Params::default(), idempotency_key)?.json().map(drop)
    }

    fn list_payment_methods(&self, customer_id: &str) -> Result<Vec<PaymentMethod>> {
        self.api.methods(customer_id)
    }

    fn create_subscription(&self, subscription: &SubscriptionRequest) -> Result<Subscription> {
        self.api.subscribe(subscription)
    }

    fn retrieve_subscription(&self, id: &str) -> Result<Subscription> {
        self.api.subscription(id)
    }

    fn cancel_subscription(&self, id: &str, at_period_end: bool, idempotency_key: &str) -> Result<Subscription> {
        self.api.unsubscribe(id, at_period_end, idempotency_key)
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        let query = request.query().ok()?;
        query.string("session_id").or_else(|| query.string("payment_intent"))
    }

    fn launcher(&self) -> Option<&str> {
        self.api.publishable_key.is_some().then_some(include_str!("launcher.js"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.endpoint.verify(request)?;
        let event = request.json()?.unwrap_or_default();
        events::read(request, event, &self.endpoint.accept(event)?)
    }
}
