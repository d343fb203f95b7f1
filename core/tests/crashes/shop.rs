//! A ledger of its own, the simulated providers, and the workers.

use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

use serde_json::{Value, json};
use tillway::internal::time;
use tillway::{Config, Customer, Gateway, Payments, StartPayment};
use tillway_simulator::{Simulator, TestMethod};

use crate::crew::Crew;
use crate::stores::Store;

/// An amount that every provider can express, as it can a fifth of it.
pub const PRICE: i64 = 2_500_000;

/// Tests share a store's server, but for one that stops it.
static SERVERS: [RwLock<()>; 3] = [const { RwLock::new(()) }; 3];

#[allow(dead_code, reason = "a guard is only held")]
enum Turn {
    Shared(RwLockReadGuard<'static, ()>),
    Alone(RwLockWriteGuard<'static, ()>),
}

pub struct Shop {
    pub crew: Crew,
    pub sim: Simulator,
    /// The test's own view. It has no listeners, and by its clock the claims of killed workers have lapsed.
    pub ledger: Payments,
    pub url: String,
    _folder: tempfile::TempDir,
    _turn: Turn,
}

impl Shop {
    pub fn new(store: Store) -> Self {
        Self::build(store, Turn::Shared(SERVERS[store as usize].read().unwrap()), true)
    }

    /// One whose test may stop the server.
    #[cfg(any(feature = "postgres", feature = "mysql"))]
    pub fn alone(store: Store) -> Self {
        Self::build(store, Turn::Alone(SERVERS[store as usize].write().unwrap()), true)
    }

    /// One whose tables are made only by a call to `migrate`.
    pub fn unmigrated(store: Store) -> Self {
        Self::build(store, Turn::Shared(SERVERS[store as usize].read().unwrap()), false)
    }

    fn build(store: Store, turn: Turn, auto_migrate: bool) -> Self {
        let (sim, folder) = (Simulator::start().unwrap(), tempfile::tempdir().unwrap());
        let gateways = sim.providers().into_iter().map(|name| (name.to_owned(), sim.config(name).unwrap()));
        let url = store.url(folder.path(), true);
        let settings = json!({
            "database": url,
            "auto_migrate": auto_migrate,
            "public_url": "https://shop.example/payments",
            "lease_seconds": 1,
            "max_delivery_tries": 1000,
            "verification_calls_per_minute": 1_000_000,
            "gateways": Value::Object(gateways.collect()),
        });
        let crew = Crew::new(&settings);
        let ledger = Payments::with_clock(&Config::from_value(settings).unwrap(), || time::now() + 2).unwrap();
        Self { crew, sim, ledger, url, _folder: folder, _turn: turn }
    }

    pub fn gateway(&self, name: &str) -> Gateway {
        Gateway::new(self.ledger.config(), name).unwrap()
    }

    /// A hosted checkout that this gateway takes.
    pub fn order(&self, gateway: &str, reference: &str) -> StartPayment {
        let currency =
            self.gateway(gateway).capabilities().currencies.first().map_or("USD".into(), ToString::to_string);
        let buyer = Customer::default().name("A Buyer").email("buyer@example.com").phone("60123456789");
        StartPayment::new(reference, PRICE).currency(currency).customer(buyer).description("A bicycle")
    }

    /// A charge of a saved method, for which `start` itself takes the money.
    pub fn charge(&self, gateway: &str, reference: &str) -> StartPayment {
        self.order(gateway, reference)
            .payment_method_id(self.sim.test_method(gateway, TestMethod::Succeeds, None).unwrap())
    }
}
