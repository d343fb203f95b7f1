//! Layer 3: the whole payment loop, on a database.
//!
//! `rules` decides, with no I/O. `store` holds every statement, over the dialects in `sql`. `ops` talks to the
//! providers, `outbox` to the application, and `routes` to buyers. Each depends only on those before it.

mod cipher;
mod errors;
pub(crate) mod models;
mod ops;
mod outbox;
mod routes;
mod rules;
mod settings;
mod sparse;
mod sql;
mod store;
mod templates;

use std::sync::Arc;

pub use outbox::ListenerResult;

use self::ops::Limits;
use self::outbox::{Listeners, OutgoingWebhook, Sink, mail_sinks};
use self::routes::RouteSettings;
use self::settings::LedgerSettings;
use self::sql::Database;
use self::templates::Templates;
use crate::{Config, Consumer, Event, Result, WebhookProcessor};

/// The whole loop, on a database: each payment that a provider confirms is recorded once, and reaches the application.
///
/// It can be shared between threads and survives a fork. Clones share everything, listeners included.
#[derive(Clone)]
pub struct Payments {
    ledger: Arc<Ledger>,
    listeners: Arc<Listeners>,
}

/// What all handles share.
pub(crate) struct Ledger {
    config: Config,
    processor: WebhookProcessor,
    settings: LedgerSettings,
    routes: RouteSettings,
    templates: Arc<Templates>,
    database: Database,
    /// The consumers that the config switches on.
    sinks: Vec<Box<dyn Sink>>,
    limits: Limits,
    clock: Box<dyn Fn() -> i64 + Send + Sync>,
}

impl crate::internal::PaymentsExt for Payments {
    fn missing_file(&self) -> Option<&std::path::Path> {
        self.ledger.database.file().filter(|path| matches!(path.try_exists(), Ok(false)))
    }
}

impl Payments {
    /// Checks the ledger's keys in `config`. The database is opened, and its tables made, when it is first needed.
    pub fn new(config: &Config) -> Result<Self> {
        Self::with_clock(config, crate::wire::time::now)
    }

    /// For tests: a ledger that takes its time, in Unix seconds, from `clock`. Signatures keep to the real time.
    #[doc(hidden)]
    pub fn with_clock(config: &Config, clock: impl Fn() -> i64 + Send + Sync + 'static) -> Result<Self> {
        let mut keys = config.ledger_settings();
        let address = keys.text("database")?;
        if address.is_none() && keys.keys().iter().any(|key| key == "database") {
            // An unset variable must not quietly start a second ledger.
            return Err(keys.error("database", "is blank; set it, or leave the key out"));
        }
        let database = Database::new(
            address.as_deref().unwrap_or("sqlite:tillway.db"),
            keys.number("database_pool_size", 1)?.unwrap_or(10),
            keys.flag("auto_migrate")?.unwrap_or(true),
        )?;
        let mut sinks: Vec<Box<dyn Sink>> = Vec::new();
        if let Some(webhook) = OutgoingWebhook::read(&mut keys, config.http())? {
            sinks.push(Box::new(webhook));
        }
        let templates = Arc::new(Templates::read(&mut keys)?);
        sinks.extend(mail_sinks(&mut keys, config.http(), &templates)?);
        let ledger = Ledger {
            config: config.clone(),
            processor: WebhookProcessor::new(config),
            settings: LedgerSettings::read(&mut keys)?,
            routes: RouteSettings::read(&mut keys)?,
            templates,
            database,
            sinks,
            limits: Limits::default(),
            clock: Box::new(clock),
        };
        Ok(Self { ledger: Arc::new(ledger), listeners: Arc::default() })
    }

    /// A handle on the same ledger and connections, with listeners of its own: none to begin with.
    #[must_use]
    pub fn without_listeners(&self) -> Self {
        Self { ledger: Arc::clone(&self.ledger), listeners: Arc::default() }
    }

    /// The config that it was made from.
    pub fn config(&self) -> &Config {
        &self.ledger.config
    }

    /// The address to give the gateway's provider for its webhooks, if `public_url` is set.
    pub fn webhook_url(&self, gateway: &str) -> Option<String> {
        self.ledger.route("webhooks", gateway)
    }

    /// The address to which the gateway's provider sends buyers back, if `public_url` is set.
    pub fn return_url(&self, gateway: &str) -> Option<String> {
        self.ledger.route("return", gateway)
    }
}

impl Ledger {
    fn now(&self) -> i64 {
        (self.clock)()
    }

    fn route(&self, route: &str, last: &str) -> Option<String> {
        self.settings.public_url.as_ref().map(|root| format!("{root}/{route}/{last}"))
    }

    /// Listeners are always among them, since another process may have some.
    fn consumers_of(&self, event: &Event) -> Vec<Consumer> {
        let sinks = self.sinks.iter().filter(|sink| sink.wants(event)).map(|sink| sink.consumer());
        [Consumer::Listeners].into_iter().chain(sinks).collect()
    }
}

impl std::fmt::Debug for Payments {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Payments")
            .field("database", &self.ledger.database.location())
            .field("tenant", &self.ledger.settings.tenant)
            .finish_non_exhaustive()
    }
}
