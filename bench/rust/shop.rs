//! A ledger with a supply of orders.

use serde_json::json;
use tillway::driver::Driver;
use tillway::{
    Capabilities, Config, Customer, IntentStatus, Operation, PaymentIntent, PaymentRef, Payments, RegisterPayment,
    ReplyOutcome,
};

use crate::Result;
use crate::measure::ensure;
use crate::store::Store;
use crate::stripe::{AMOUNT, EVENT, ID_STEM, REFERENCE, Request, SECRET};

/// Says at once that a payment is paid, so that no network time dilutes that of `reconcile`.
struct Instant;

impl Driver for Instant {
    fn capabilities(&self) -> Capabilities {
        Capabilities::new(&[Operation::RetrievePaymentIntent], &[])
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> tillway::Result<PaymentIntent> {
        let mut intent = PaymentIntent::new(&payment.id, IntentStatus::Succeeded);
        (intent.amount, intent.currency) = (payment.amount, payment.currency);
        Ok(intent)
    }
}

pub struct Shop {
    /// It has no listeners, so its events wait for `deliver`.
    pub quiet: Payments,
    /// The same ledger, with a listener that does nothing.
    pub listening: Payments,
    /// The number of the last order.
    pub orders: u64,
    /// How many payments have been read back.
    pub reads: u64,
}

pub fn reference(order: u64) -> String {
    format!("ORD-{order}")
}

/// Spreads consecutive numbers over a wide range, with no two alike, as a provider's ids are.
pub fn scatter(order: u64) -> u64 {
    order * 2_654_435_761 % 4_294_967_291
}

/// What stands for [`ID_STEM`] in an order's ids.
pub fn id_stem(order: u64) -> String {
    format!("{}KYlo2C", scatter(order))
}

pub fn email(order: u64) -> String {
    format!("buyer{}@example.com", scatter(order))
}

impl Shop {
    pub fn open(store: &Store) -> Result<Self> {
        let config = Config::builder().driver("instant", |_| Ok(Box::new(Instant))).build(json!({
            "database": store.url(),
            "gateways": {"stripe": {"webhook_secret": SECRET}, "instant": {}},
        }))?;
        let quiet = Payments::new(&config)?;
        quiet.migrate()?;
        let listening = quiet.without_listeners();
        listening.on("payment.succeeded", |_| Ok(()))?;
        Ok(Self { quiet, listening, orders: 0, reads: 0 })
    }

    /// Stores open payments, delivers their first events, and gives for each the webhook that says it is paid.
    pub fn order(&mut self, gateway: &str, count: u64) -> Result<Vec<Request>> {
        let first = self.orders + 1;
        self.orders += count;
        let place = |order| {
            let (reference, stem) = (reference(order), id_stem(order));
            let payment = RegisterPayment::new(&reference, format!("pi_{stem}1kLm9ZpQ"), AMOUNT)
                .currency("USD")
                .description("A year of the quarterly, by post")
                .customer(Customer::default().name("Example Buyer").email(email(order)));
            self.listening.register(gateway, &payment)?;
            Ok(Request::signed(EVENT.replace(ID_STEM, &stem).replace(REFERENCE, &reference)))
        };
        (first..=self.orders).map(place).collect()
    }
}

pub fn send(payments: &Payments, request: &Request) -> Result {
    let reply = payments.handle_webhook(request.input())?;
    ensure(reply.outcome == ReplyOutcome::Applied, "a webhook was not applied")
}
