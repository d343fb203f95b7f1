//! The configuration: the same snake_case data in every language.

mod builder;
mod file;
mod hints;
mod settings;
mod setup;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

pub use builder::ConfigBuilder;
pub(crate) use hints::did_you_mean;
use serde_json::{Map, Value};
pub use settings::Settings;
pub use setup::Setup;

use crate::http::HttpSettings;
use crate::webhook::Extensions;
use crate::{Currency, Gateway, PaymentError, Result};

/// The top-level keys that `Payments` reads. The other layers accept them, so that one config serves all three.
const LEDGER_KEYS: &[&str] = &[
    "auto_migrate",
    "database",
    "database_pool_size",
    "email",
    "encryption_key",
    "expire_after_seconds",
    "failure_url",
    "lease_seconds",
    "max_delivery_tries",
    "max_event_age_seconds",
    "on_amount_mismatch",
    "outgoing_webhook",
    "public_url",
    "reconcile_min_age_seconds",
    "shop_name",
    "status_lookup",
    "success_url",
    "templates",
    "tenant",
    "verification_calls_per_minute",
];

/// A checked configuration with its gateways. Clones share connections, tokens and circuit breakers.
#[derive(Clone)]
pub struct Config(Arc<Inner>);

struct Inner {
    gateways: BTreeMap<String, Gateway>,
    disabled: Vec<String>,
    default_gateway: Option<String>,
    default_currency: Option<Currency>,
    max_webhook_bytes: usize,
    http: HttpSettings,
    extensions: Extensions,
    ledger: Map<String, Value>,
}

impl Config {
    /// Checks a config that is given as data.
    pub fn from_value(value: Value) -> Result<Self> {
        Self::builder().build(value)
    }

    /// Reads a TOML or JSON file, in which `${NAME}` is replaced from the environment.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_value(Self::read_file(path)?)
    }

    /// The data of a config file, with the environment filled in, for a caller that changes it before use.
    pub fn read_file(path: impl AsRef<Path>) -> Result<Value> {
        file::read(path.as_ref(), &|name| std::env::var(name).ok())
    }

    /// Starts a config that has drivers, validators or processors of the application's own.
    pub fn builder() -> ConfigBuilder {
        ConfigBuilder::default()
    }

    /// The enabled gateways, by name.
    pub fn gateways(&self) -> impl Iterator<Item = &Gateway> {
        self.0.gateways.values()
    }

    /// The gateway that `default_gateway` names, or else the only one.
    pub fn default_gateway(&self) -> Result<&Gateway> {
        let mut all = self.gateways();
        match (&self.0.default_gateway, all.next(), all.next()) {
            (Some(name), ..) => self.gateway(name),
            (None, Some(only), None) => Ok(only),
            _ => Err(PaymentError::config("name a gateway, or set default_gateway").with_code("unknown_gateway")),
        }
    }

    /// The currency of a request that names none.
    pub fn default_currency(&self) -> Option<Currency> {
        self.0.default_currency
    }

    /// The largest webhook body that is accepted.
    pub fn max_webhook_bytes(&self) -> usize {
        self.0.max_webhook_bytes
    }

    pub(crate) fn find_gateway(&self, name: &str) -> Option<&Gateway> {
        self.0.gateways.get(name)
    }

    pub(crate) fn gateway(&self, name: &str) -> Result<&Gateway> {
        self.find_gateway(name).ok_or_else(|| {
            let message = if self.0.disabled.iter().any(|disabled| disabled == name) {
                format!("the gateway {name:?} is disabled")
            } else {
                format!("no gateway is named {name:?}{}", did_you_mean(name, self.0.gateways.keys()))
            };
            PaymentError::config(message).with_code("unknown_gateway")
        })
    }

    pub(crate) fn extensions(&self) -> &Extensions {
        &self.0.extensions
    }

    /// The top-level `http` section, for calls that belong to no gateway.
    #[cfg_attr(not(feature = "ledger"), expect(dead_code))]
    pub(crate) fn http(&self) -> &HttpSettings {
        &self.0.http
    }

    /// A reader for the keys in [`LEDGER_KEYS`].
    #[cfg_attr(not(feature = "ledger"), expect(dead_code))]
    pub(crate) fn ledger_settings(&self) -> Settings {
        Settings::new(String::new(), self.0.ledger.clone())
    }
}

impl std::fmt::Debug for Config {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Config").field("gateways", &self.0.gateways.keys()).finish_non_exhaustive()
    }
}
