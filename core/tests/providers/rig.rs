//! Short steps for tests that read the events and the calls one by one, and a provider of canned replies.

use serde_json::{Value, json};
use tillway::{Customer, PaymentIntent, PaymentRef, PaymentRequest, WebhookContext, WebhookInput};
use tillway_simulator::{Action, Exchange, Fault};

use crate::canned::Api;
use crate::support::Shop;

/// It dereferences to the [`Shop`].
pub struct Rig(Shop);

impl std::ops::Deref for Rig {
    type Target = Shop;

    fn deref(&self) -> &Shop {
        &self.0
    }
}

impl Rig {
    pub fn new(driver: &'static str) -> Self {
        Self(Shop::new(driver))
    }

    pub fn with(driver: &'static str, account: Value, changes: Value) -> Self {
        Self(Shop::with(driver, account, changes))
    }

    /// What the driver makes of the webhooks that `action` causes.
    pub fn act(&self, id: &str, action: Action) -> Vec<WebhookContext> {
        let outcome = self.simulator.act(self.driver, id, action).unwrap();
        outcome.webhooks.iter().map(|webhook| self.process(webhook.to_input())).collect()
    }

    /// What the driver makes of the webhooks that API calls have caused.
    pub fn events(&self) -> Vec<WebhookContext> {
        self.webhooks().into_iter().map(|input| self.process(input)).collect()
    }

    pub fn process(&self, input: WebhookInput) -> WebhookContext {
        self.0.process(&input.provider_id(self.driver))
    }

    pub fn buyer_return(&self, id: &str) -> WebhookInput {
        self.simulator.buyer_return(self.driver, id).unwrap().unwrap().to_input(self.driver)
    }

    pub fn poll(&self, payment: impl Into<PaymentRef>) -> PaymentIntent {
        self.retrieve_payment_intent(payment).unwrap()
    }

    pub fn inject(&self, fault: Fault) {
        self.simulator.inject(self.driver, fault).unwrap();
    }

    /// The API calls whose path ends with `end`.
    pub fn calls(&self, end: &str) -> Vec<Exchange> {
        self.exchanges().into_iter().filter(|call| call.path.ends_with(end)).collect()
    }

    /// Asserts that `request` is refused for `param`, before any call.
    #[track_caller]
    pub fn refuses(&self, request: &PaymentRequest, param: &str) {
        let before = self.calls("").len();
        assert_eq!(self.create_checkout(request).unwrap_err().param.as_deref(), Some(param));
        assert_eq!(self.calls("").len(), before);
    }
}

/// A gateway whose provider gives these replies. Each is a method, a path and a body.
pub fn canned(name: &'static str, replies: &[(&str, &str, Value)]) -> (Rig, Api) {
    let reply = |(method, path, body): &(_, _, _)| json!({"method": method, "path": path, "status": 200, "body": body});
    let api = Api::serve(&replies.iter().map(reply).collect());
    (Rig::with(name, json!({}), api.fill_in(&json!({"base_url": "{api}"}))), api)
}

/// A request with all that any provider needs.
pub fn order(reference: &str, amount: i64, currency: &str) -> PaymentRequest {
    PaymentRequest::new(amount)
        .currency(currency)
        .reference(reference)
        .customer(Customer::default().name("A Buyer").email("buyer@example.com").phone("0780 000 0000"))
        .return_url("https://shop.example/return")
        .webhook_url("https://shop.example/webhook")
}

pub fn body(call: &Exchange) -> Value {
    serde_json::from_str(&call.body).unwrap()
}

/// The events' types, or the reasons why they have none.
pub fn kinds(events: &[WebhookContext]) -> Vec<&str> {
    events.iter().map(|event| event.reason_code().unwrap_or_else(|| event.event_type.unwrap().as_str())).collect()
}
