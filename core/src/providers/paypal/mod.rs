//! PayPal: Orders v2, Payments v2 and Subscriptions v1.

mod api;
mod billing;
mod certificate;
mod events;
mod orders;
mod read;
mod verify;

use self::api::Api;
use self::certificate::Certificates;
use self::verify::{Listener, Mode};
use crate::driver::{Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, TokenCache};
use crate::{
    Capabilities, Operation, PaymentAction, PaymentIntent, PaymentRef, Refund, RefundRequest, Result, Subscription,
    SubscriptionRequest,
};

const HOUR: i64 = 60 * 60;

struct PayPal {
    api: Api,
    listener: Listener,
    livemode: Option<bool>,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (sandbox, base_url) = (setup.flag("sandbox")?, setup.base_url("base_url")?);
    let livemode = sandbox.map(|sandbox| !sandbox).or(base_url.is_none().then_some(true));
    let origins = match sandbox {
        Some(true) => ["https://api-m.sandbox.paypal.com", "https://api.sandbox.paypal.com"],
        _ => ["https://api-m.paypal.com", "https://api.paypal.com"],
    };
    let certificates = Certificates::new(setup, origins, base_url.as_ref())?;
    let by_certificate = setup.choice("verification", &[("api", false), ("certificate", true)])?;
    let mode = match setup.signature_verifier() {
        Some(verifier) => Mode::Custom(verifier),
        None if by_certificate == Some(true) => Mode::Certificate(certificates.into()),
        None => Mode::Api,
    };
    let listener = Listener { webhook_id: setup.identifier("webhook_id")?, mode };
    let [root, _] = origins;
    let api = Api {
        http: setup.http(),
        root: base_url.unwrap_or(BaseUrl::fixed(root)),
        client_id: setup.identifier("client_id")?,
        client_secret: setup.secret("client_secret")?,
        tokens: TokenCache::default(),
    };
    Ok(Box::new(PayPal { api, listener, livemode }))
}

impl Driver for PayPal {
    fn capabilities(&self) -> Capabilities {
        use Operation::*;
        let operations = [
            CreateCheckout,
            CreatePaymentIntent,
            RetrievePaymentIntent,
            ConfirmPaymentIntent,
            CapturePaymentIntent,
            PartialCapture,
            CancelPaymentIntent,
            CreateRefund,
            PartialRefund,
            RetrieveRefund,
            ListRefunds,
            CreateSubscription,
            RetrieveSubscription,
            CancelSubscription,
        ];
        Capabilities {
            create_repeatable_seconds: Some(6 * HOUR),
            refund_repeatable_seconds: Some(45 * 24 * HOUR),
            payment_lifetime_seconds: Some(6 * HOUR),
            livemode: self.livemode,
            ..Capabilities::new(&operations, &events::types())
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.api.create_order(payment)
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        self.api.retrieve(&payment.id)
    }

    fn confirm_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        self.api.complete(self.api.order(&payment.id)?).map(|order| order.intent)
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        self.api.capture(&payment.id, action)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        self.api.void(&payment.id, action)
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        self.api.refund(&payment.id, refund)
    }

    fn retrieve_refund(&self, refund_id: &str, payment: &PaymentRef) -> Result<Refund> {
        read::refund(self.api.get("/v2/payments/refunds/{}", refund_id)?.json()?, &payment.id)
    }

    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        self.api.order(&payment.id).map(|order| order.intent.refunds)
    }

    fn create_subscription(&self, subscription: &SubscriptionRequest) -> Result<Subscription> {
        self.api.subscribe(subscription)
    }

    fn retrieve_subscription(&self, id: &str) -> Result<Subscription> {
        self.api.subscription_with_period(id)
    }

    fn cancel_subscription(&self, id: &str, at_period_end: bool, idempotency_key: &str) -> Result<Subscription> {
        self.api.unsubscribe(id, at_period_end, idempotency_key)
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        let query = request.query().ok()?;
        query.string("subscription_id").or_else(|| query.string("token"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        let envelope = self.listener.verify(&self.api, request)?;
        Ok(crate::WebhookEvent { livemode: self.livemode, ..events::read(&self.api, request, envelope)? })
    }
}
