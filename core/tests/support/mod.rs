//! A gateway joined to its simulated provider, with the steps that most tests share.

#![allow(dead_code, reason = "each test binary uses a part of this")]

pub mod till;

use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::{Value, json};
use tillway::{
    CaptureMethod, Config, Currency, Customer, Gateway, Operation, PaymentAction, PaymentIntent, PaymentRequest,
    WebhookContext, WebhookInput, WebhookProcessor,
};
use tillway_simulator::{Action, BookEntry, Exchange, Options, Simulator};

pub const RETURN_URL: &str = "https://shop.example/return?visit=1";
pub const WEBHOOK_URL: &str = "https://shop.example/webhook";

/// One account at one simulated provider. It dereferences to its [`Gateway`].
pub struct Shop {
    pub driver: &'static str,
    pub simulator: Simulator,
    pub config: Config,
    gateway: Gateway,
}

impl Shop {
    pub fn new(driver: &'static str) -> Self {
        Self::with(driver, json!({}), json!({}))
    }

    /// `account` changes the simulated account, and `changes` the gateway's config.
    pub fn with(driver: &'static str, account: Value, changes: Value) -> Self {
        let simulator = Simulator::start_with(&Options::default().providers([driver])).unwrap();
        simulator.configure(driver, account).unwrap();
        let config = config(&simulator, driver, changes).unwrap();
        Self { driver, gateway: Gateway::new(&config, driver).unwrap(), simulator, config }
    }

    /// Another config for the same account. A null removes a key.
    pub fn config_with(&self, changes: Value) -> tillway::Result<Config> {
        config(&self.simulator, self.driver, changes)
    }

    pub fn gateway_with(&self, changes: Value) -> Gateway {
        Gateway::new(&self.config_with(changes).unwrap(), self.driver).unwrap()
    }

    pub fn offers(&self, operations: &[Operation]) -> bool {
        operations.iter().all(|&operation| self.supports(operation))
    }

    /// The first that the gateway lists, else one that every simulated account without a list takes.
    pub fn currency(&self) -> Currency {
        self.capabilities().currencies.first().copied().unwrap_or_else(|| "MYR".parse().unwrap())
    }

    /// Whole units of the currency, which every provider can express, in minor units.
    pub fn units(&self, whole: i64) -> i64 {
        whole * 10_i64.pow(self.currency().exponent().unwrap().into())
    }

    /// A payment of 2,000 units with all that any provider needs, and a reference of its own.
    pub fn request(&self) -> PaymentRequest {
        static COUNT: AtomicU32 = AtomicU32::new(1);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        PaymentRequest::new(self.units(2000))
            .currency(self.currency().as_str())
            .reference(format!("ORD-{number}"))
            .attempt_token(format!("{number:032x}"))
            .idempotency_key(format!("key {number}"))
            .description("Tea & <biscuits>, \"чай\"")
            .customer(Customer::default().name("Test Buyer").email("buyer@example.com").phone("+60123456789"))
            .return_url(RETURN_URL)
            .webhook_url(WEBHOOK_URL)
    }

    /// Creates a checkout, and has the buyer open it.
    pub fn open(&self, request: &PaymentRequest) -> PaymentIntent {
        let intent = self.create_checkout(request).unwrap();
        self.simulator.open(self.driver, intent.next_action.as_ref().unwrap()).unwrap();
        intent
    }

    /// The buyer acts, and the merchant confirms where the provider waits for that. Gives the webhooks of both.
    pub fn finish(&self, intent: &PaymentIntent, action: Action) -> Vec<WebhookInput> {
        self.try_finish(intent, action).unwrap()
    }

    /// As [`finish`](Self::finish), or `None` if this cannot happen at this provider.
    pub fn try_finish(&self, intent: &PaymentIntent, action: Action) -> Option<Vec<WebhookInput>> {
        let outcome = match self.simulator.act(self.driver, &intent.id, action) {
            Err(error) if error.kind == tillway_simulator::ErrorKind::Unsupported => return None,
            outcome => outcome.unwrap(),
        };
        if self.supports(Operation::ConfirmPaymentIntent)
            && self.retrieve_payment_intent(intent).is_ok_and(|now| now.needs_confirmation)
        {
            let confirmed = self.confirm_payment_intent(intent, &PaymentAction::default());
            assert!(
                confirmed.as_ref().err().is_none_or(|error| error.kind == tillway::ErrorKind::Declined),
                "{confirmed:?}"
            );
        }
        Some(outcome.webhooks.iter().map(|webhook| webhook.to_input()).chain(self.webhooks()).collect())
    }

    pub fn paid(&self) -> PaymentIntent {
        let intent = self.open(&self.request());
        self.finish(&intent, Action::Pay);
        intent
    }

    pub fn held(&self) -> PaymentIntent {
        let intent = self.open(&self.request().capture_method(CaptureMethod::Manual));
        self.finish(&intent, Action::Pay);
        intent
    }

    pub fn poll(&self, intent: &PaymentIntent) -> PaymentIntent {
        self.retrieve_payment_intent(intent).unwrap()
    }

    /// The webhooks that API calls have caused since the last time.
    pub fn webhooks(&self) -> Vec<WebhookInput> {
        self.simulator.take_webhooks(self.driver).unwrap()
    }

    pub fn process(&self, input: &WebhookInput) -> WebhookContext {
        WebhookProcessor::new(&self.config).process(input.clone()).unwrap()
    }

    pub fn book(&self, intent: &PaymentIntent) -> BookEntry {
        self.simulator.book(self.driver, &intent.id).unwrap()
    }

    pub fn exchanges(&self) -> Vec<Exchange> {
        self.simulator.exchanges(self.driver).unwrap()
    }
}

impl std::ops::Deref for Shop {
    type Target = Gateway;

    fn deref(&self) -> &Gateway {
        &self.gateway
    }
}

fn config(simulator: &Simulator, driver: &str, changes: Value) -> tillway::Result<Config> {
    let mut gateway = simulator.config(driver).unwrap();
    gateway.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    Config::from_value(json!({"gateways": {driver: gateway}}))
}

/// A JSON object as a request's options.
pub fn options(object: Value) -> tillway::Options {
    serde_json::from_value(object).unwrap()
}
