//! What Tillway's own crates and tests need. It is no part of the API, and can change in any release.

use std::sync::Arc;

use serde_json::{Map, Value};

use crate::config::Settings;
use crate::http::call;
pub use crate::http::record::Exchange;
pub use crate::money::decimal::{format_decimal, parse_decimal};
pub use crate::signature::hash::HmacSha256;
pub use crate::signature::jws::Jws;
pub use crate::signature::rsa::Certificate;
pub use crate::wire::{form, json, text, time};
use crate::{Fields, Gateway, Result, WebhookContext, WebhookInput, WebhookProcessor};

/// The name, the driver and the driver's own keys of each enabled gateway in config data that is not yet checked.
pub fn gateway_settings(data: &Map<String, Value>) -> impl Iterator<Item = (String, String, Map<String, Value>)> {
    data.get("gateways").and_then(Value::as_object).into_iter().flatten().filter_map(|(name, entry)| {
        let mut own = entry.as_object().cloned().unwrap_or_default();
        let mut settings = Settings::new(String::new(), own.clone());
        own.retain(|key, _| !["driver", "enabled", "entities", "http"].contains(&key.as_str()));
        let driver = settings.text("driver").ok()?.unwrap_or_else(|| name.clone());
        (settings.flag("enabled").ok()? != Some(false)).then(|| (name.clone(), driver, own))
    })
}

/// For the command's reports and console.
pub trait GatewayExt {
    /// The keys of the credentials that its config leaves out.
    fn unset_credentials(&self) -> &[String];

    /// Whether the pay page can open the provider's script.
    fn has_launcher(&self) -> bool;

    /// Runs `work`, which must call no gateway but this one, and also gives the requests that it made on this thread.
    fn record<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Exchange>);
}

impl GatewayExt for Gateway {
    fn unset_credentials(&self) -> &[String] {
        &self.0.unset_credentials
    }

    fn has_launcher(&self) -> bool {
        self.0.driver.launcher().is_some()
    }

    fn record<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<Exchange>) {
        crate::http::record::record(self.0.redactor.clone(), work)
    }
}

/// For the command, which must not start a ledger at a mistyped address.
#[cfg(feature = "ledger")]
pub trait PaymentsExt {
    /// Its SQLite file, if that does not exist. Even asking for the ledger's health would make it.
    fn missing_file(&self) -> Option<&std::path::Path>;
}

/// For a thread that must not wait.
pub trait ProcessorExt {
    /// As `process_at`, but `None` if the provider has to be asked.
    fn process_offline(&self, input: impl Into<Arc<WebhookInput>>, now: i64) -> Result<Option<WebhookContext>>;
}

impl ProcessorExt for WebhookProcessor {
    fn process_offline(&self, input: impl Into<Arc<WebhookInput>>, now: i64) -> Result<Option<WebhookContext>> {
        call::offline(|| self.process_at(input, now)).transpose()
    }
}

/// For a binding that decodes the payload itself, when it is asked for.
pub trait ContextExt {
    /// Whether `payload` is the body read as JSON, or else `{}`.
    fn payload_is_body(&self) -> bool;
}

impl ContextExt for WebhookContext {
    #[inline]
    fn payload_is_body(&self) -> bool {
        self.has_plain_payload()
    }
}

/// For a binding that gives a map back as it was given.
pub trait FieldsExt {
    /// Adds a value that was given in a list.
    fn push_listed(&mut self, name: &str, value: &str);
}

impl FieldsExt for Fields {
    fn push_listed(&mut self, name: &str, value: &str) {
        self.add(name, value, true);
    }
}
