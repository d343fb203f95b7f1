//! A shop with a ledger, the simulated providers, and a clock that can be put forward.

use std::sync::atomic::{AtomicI64, AtomicU32, Ordering};
use std::sync::{Arc, Barrier, Mutex};

use serde_json::{Value, json};
use tillway::internal::HmacSha256;
use tillway::internal::time;
use tillway::{
    Config, Customer, Event, Gateway, Payment, Payments, ReconcileOptions, ReconcileReport, Reply, ReplyOutcome,
    Result, ReturnResult, StartPayment, WebhookInput,
};
use tillway_simulator::{Fault, FaultKind, Simulator};

pub use crate::stores::Store;

/// An amount that every provider can express.
pub const PRICE: i64 = 2_500_000;

/// It dereferences to its `Payments`, which has one listener that notes every event.
pub struct Shop {
    pub sim: Simulator,
    pub settings: Value,
    pub url: String,
    pub folder: tempfile::TempDir,
    payments: Payments,
    ahead: Arc<AtomicI64>,
    heard: Arc<Mutex<Vec<Event>>>,
}

impl std::ops::Deref for Shop {
    type Target = Payments;

    fn deref(&self) -> &Payments {
        &self.payments
    }
}

impl Shop {
    pub fn new(store: Store) -> Self {
        Self::with(store, json!({}))
    }

    pub fn with(store: Store, settings: Value) -> Self {
        Self::build(store, settings, false)
    }

    /// A shop with a database to itself, which has no tables yet.
    pub fn alone(store: Store, settings: Value) -> Self {
        Self::build(store, settings, true)
    }

    fn build(store: Store, changes: Value, fresh: bool) -> Self {
        static TENANTS: AtomicU32 = AtomicU32::new(0);
        let (sim, folder) = (Simulator::start().unwrap(), tempfile::tempdir().unwrap());
        let url = store.url(folder.path(), fresh);
        let mut settings = json!({
            "database": url,
            "tenant": format!("shop {}", TENANTS.fetch_add(1, Ordering::Relaxed)),
            "public_url": "https://shop.example/payments",
            "http": {"max_retries": 0, "breaker_failures": 1000},
            "gateways": {"manual": {"message": "Pay into our account."}},
        });
        for name in sim.providers() {
            settings["gateways"][name] = sim.config(name).unwrap();
        }
        merge(&mut settings, changes);
        let (ahead, heard) = (Arc::default(), Arc::<Mutex<Vec<Event>>>::default());
        let payments = open(settings.clone(), &ahead).unwrap();
        let shop = Self { sim, settings, url, folder, payments, ahead, heard };
        shop.listen(&shop.payments);
        shop
    }

    /// Another process on the same ledger and clock, with these changes to the config and no listeners.
    pub fn process(&self, changes: Value) -> Payments {
        self.try_process(changes).unwrap()
    }

    pub fn try_process(&self, changes: Value) -> Result<Payments> {
        let mut settings = self.settings.clone();
        merge(&mut settings, changes);
        open(settings, &self.ahead)
    }

    /// Has what `payments` delivers noted too.
    pub fn listen(&self, payments: &Payments) {
        let heard = Arc::clone(&self.heard);
        let note = move |event: &Event| {
            heard.lock().unwrap().push(event.clone());
            Ok(())
        };
        payments.on("*", note).unwrap();
    }

    pub fn wait(&self, seconds: i64) {
        self.ahead.fetch_add(seconds, Ordering::Relaxed);
    }

    pub fn gateway(&self, name: &str) -> Gateway {
        Gateway::new(self.config(), name).unwrap()
    }

    /// A request that this gateway takes.
    pub fn order(&self, gateway: &str, reference: &str) -> StartPayment {
        let usual = match gateway {
            "yookassa" => "RUB",
            "ipay88" => "MYR",
            _ => "USD",
        };
        let currency =
            self.gateway(gateway).capabilities().currencies.first().map_or(usual.into(), ToString::to_string);
        let buyer = Customer::default().name("A Buyer").email("Buyer@example.com").phone("60123456789");
        StartPayment::new(reference, PRICE).currency(currency).customer(buyer).description("A bicycle")
    }

    /// Starts a payment and brings the buyer to the provider. Gives the provider's id.
    pub fn checkout(&self, gateway: &str, reference: &str) -> String {
        self.checkout_with(gateway, &self.order(gateway, reference))
    }

    pub fn checkout_with(&self, gateway: &str, order: &StartPayment) -> String {
        let payment = self.start(gateway, order).unwrap();
        if ["razorpay", "robokassa", "senangpay", "ipay88"].contains(&gateway) {
            self.sim.open(gateway, payment.next_action.as_ref().unwrap()).unwrap();
        }
        payment.payment_id.unwrap()
    }

    /// A payment that is paid, with all its webhooks handled. Gives the provider's id.
    pub fn paid(&self, gateway: &str, reference: &str) -> String {
        let id = self.checkout(gateway, reference);
        self.accept(self.sim.pay(gateway, &id).unwrap());
        self.catch_up(gateway);
        assert!(self.payment(reference).is_paid());
        id
    }

    /// Handles webhooks that must all be acknowledged.
    pub fn accept(&self, webhooks: impl IntoIterator<Item = WebhookInput>) -> Vec<ReplyOutcome> {
        let replies = webhooks.into_iter().map(|webhook| self.handle_webhook(webhook).unwrap());
        replies.inspect(|reply| assert!(reply.status < 300, "{reply:?}")).map(|reply| reply.outcome).collect()
    }

    /// Handles the webhooks that calls to the provider have caused.
    pub fn catch_up(&self, gateway: &str) {
        self.accept(self.sim.take_webhooks(gateway).unwrap());
    }

    pub fn come_back(&self, gateway: &str, id: &str) -> ReturnResult {
        self.handle_return(self.sim.buyer_return(gateway, id).unwrap().unwrap().to_input(gateway)).unwrap()
    }

    /// A Stripe event of the test's own making, correctly signed.
    pub fn stripe_event(&self, kind: &str, object: Value) -> WebhookInput {
        self.stripe_event_at(kind, object, time::now())
    }

    pub fn stripe_event_at(&self, kind: &str, object: Value, created: i64) -> WebhookInput {
        static EVENTS: AtomicU32 = AtomicU32::new(0);
        let id = format!("evt_made_{}", EVENTS.fetch_add(1, Ordering::Relaxed));
        let body = json!({"id": id, "object": "event", "type": kind, "created": created, "data": {"object": object}});
        self.signed(&body.to_string())
    }

    pub fn signed(&self, body: &str) -> WebhookInput {
        let (secret, now) =
            (self.settings["gateways"]["stripe"]["webhook_secret"].as_str().unwrap(), time::now().to_string());
        let signature = hex::encode(HmacSha256::new(secret).sign(&[now.as_bytes(), b".", body.as_bytes()]));
        WebhookInput::new(body).provider_id("stripe").header("Stripe-Signature", &format!("t={now},v1={signature}"))
    }

    /// Registers a Stripe payment of `PRICE` that only made-up events will tell of.
    pub fn expect(&self, reference: &str, id: &str) -> Payment {
        self.register("stripe", &tillway::RegisterPayment::new(reference, id, PRICE).currency("USD")).unwrap()
    }

    pub fn success(&self, id: &str, amount: i64) -> WebhookInput {
        let intent =
            json!({"id": id, "status": "succeeded", "amount": amount, "amount_received": amount, "currency": "usd"});
        self.stripe_event("payment_intent.succeeded", intent)
    }

    pub fn reply(&self, webhook: WebhookInput) -> (u16, ReplyOutcome) {
        let Reply { status, outcome, .. } = self.handle_webhook(webhook).unwrap();
        (status, outcome)
    }

    /// The next write to a path that has this in it takes effect, and its answer is lost.
    pub fn lose_answer(&self, gateway: &str, path: &str) {
        self.sim.inject(gateway, Fault::new(FaultKind::Reset).method("POST").path(path).after()).unwrap();
    }

    /// How many calls with this method the provider has had to a path that ends so.
    pub fn calls(&self, gateway: &str, method: &str, path: &str) -> usize {
        let exchanges = self.sim.exchanges(gateway).unwrap();
        exchanges.iter().filter(|call| call.method == method && call.path.trim_end_matches('/').ends_with(path)).count()
    }

    /// Reconciles everything that is unsettled, however recent.
    pub fn reconcile_all(&self) -> ReconcileReport {
        let mut options = ReconcileOptions::default().min_age_seconds(0_u32);
        options.ignore_backoff = true;
        let report = self.reconcile(&options).unwrap();
        assert_eq!(report.failures, []);
        report
    }

    pub fn payment(&self, key: &str) -> Payment {
        self.find(key).unwrap().unwrap()
    }

    pub fn status(&self, key: &str) -> &'static str {
        self.payment(key).status.as_str()
    }

    pub fn events(&self) -> Vec<Event> {
        self.heard.lock().unwrap().clone()
    }

    /// The types of the events that the listener has heard for a reference.
    pub fn heard(&self, reference: &str) -> Vec<&'static str> {
        let events = self.events().into_iter().filter(|event| event.reference.as_deref() == Some(reference));
        events.map(|event| event.event_type.as_str()).collect()
    }

    pub fn count(&self, reference: &str, event_type: &str) -> usize {
        self.heard(reference).into_iter().filter(|heard| *heard == event_type).count()
    }
}

fn open(settings: Value, ahead: &Arc<AtomicI64>) -> Result<Payments> {
    let ahead = Arc::clone(ahead);
    Payments::with_clock(&Config::from_value(settings)?, move || time::now() + ahead.load(Ordering::Relaxed))
}

fn merge(into: &mut Value, changes: Value) {
    match changes {
        Value::Object(members) => members.into_iter().for_each(|(key, value)| merge(&mut into[key], value)),
        other => *into = other,
    }
}

/// Every order of the numbers below `count`.
pub fn every_order(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let spread = |order: Vec<usize>| (0..count).map(move |at| [&order[..at], &[last], &order[at..]].concat());
    every_order(last).into_iter().flat_map(spread).collect()
}

/// The code of the error that a call must end in.
#[track_caller]
pub fn code<T: std::fmt::Debug>(result: Result<T>) -> String {
    result.unwrap_err().code.clone()
}

/// Runs `work` on this many threads, which start together.
pub fn race<T: Send>(threads: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (barrier, work) = (&Barrier::new(threads), &work);
    std::thread::scope(|scope| {
        let run = |number| {
            scope.spawn(move || {
                barrier.wait();
                work(number)
            })
        };
        (0..threads).map(run).collect::<Vec<_>>().into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}
