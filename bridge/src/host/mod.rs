//! Gateways, validators and processors that are written in the host's language.

pub(crate) mod driver;
mod webhooks;

use std::collections::BTreeMap;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use tillway::internal::gateway_settings;
use tillway::{Capabilities, Config, ErrorKind, PaymentError, Result};

use self::driver::HostDriver;
use self::webhooks::HostWebhooks;
use crate::args::{self, Args};
use crate::guard;

/// Runs the host's objects. It is called on the thread that does the work, with no lock held.
pub trait Host: Send + Sync {
    /// Calls a method, and gives its result as JSON. An exception that is no `PaymentError` has the kind `internal`.
    fn call(&self, call: &HostCall) -> Result<String>;
}

/// A method of one of the host's objects.
///
/// | Target | Method | Arguments | Result |
/// |---|---|---|---|
/// | `driver` | as under `driver` in `api.json` | | |
/// | `validator` | `validate` | `input` | `is_valid`, `reason`, `retryable` |
/// | `verifier` | `verify` | `input`, `webhook_id` | the same |
/// | `processor` | `process` | `input` | `status`, `event`, `reason`, `retryable`, `payload` |
#[derive(Debug, Serialize)]
pub struct HostCall<'a> {
    /// The kind of object.
    pub target: HostTarget,
    /// The gateway's name, or the provider id.
    pub id: &'a str,
    /// The method's name, in snake case.
    pub method: &'a str,
    /// The arguments, by name.
    pub arguments: Value,
}

/// A kind of object in the host.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum HostTarget {
    /// A gateway's driver.
    Driver,
    /// A webhook validator.
    Validator,
    /// A webhook processor.
    Processor,
    /// A replacement for PayPal's signature check.
    Verifier,
}

#[derive(Clone)]
struct Remote {
    host: Arc<dyn Host>,
    id: String,
}

impl Remote {
    fn call<T: DeserializeOwned>(&self, target: HostTarget, method: &str, arguments: Value) -> Result<T> {
        let json = self.host.call(&HostCall { target, id: &self.id, method, arguments })?;
        args::parse(&json, "the result").and_then(|value| args::decode(value, "")).map_err(|error| {
            PaymentError::new(
                ErrorKind::Internal,
                format!("{method} of {:?} returned something else: {error}", self.id),
            )
        })
    }
}

/// A gateway whose driver the host must make.
#[derive(Serialize, JsonSchema)]
pub(crate) struct HostGateway {
    /// Its name in the config.
    name: String,
    /// The name of its driver.
    driver: String,
    /// Its own keys.
    settings: Map<String, Value>,
}

pub(crate) fn host_gateways(config: &Map<String, Value>, drivers: &[String]) -> Vec<HostGateway> {
    let found = gateway_settings(config).filter(|(_, driver, _)| drivers.contains(driver));
    found.map(|(name, driver, settings)| HostGateway { name, driver, settings }).collect()
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Extensions {
    drivers: Vec<String>,
    capabilities: BTreeMap<String, Capabilities>,
    validators: Vec<String>,
    processors: Vec<String>,
    verifiers: Vec<String>,
    allow_unverified: Vec<String>,
}

/// Checks a config that is given as JSON. It does not call the host.
///
/// `extensions` is a JSON object that lists the host's objects: the names of its `drivers`; the `capabilities` of
/// each gateway that `host_gateways` found; the ids of its `validators` and `processors`, the gateways that have
/// `verifiers`, and the ids in `allow_unverified`.
pub fn build_config(config: &str, extensions: Option<(&str, Arc<dyn Host>)>) -> Result<Config> {
    guard(|| {
        let config = args::parse(config, "the config").map_err(|error| error.with_kind(ErrorKind::Config))?;
        let mut builder = Config::builder();
        let Some((extensions, host)) = extensions else { return builder.build(config) };
        let extensions: Extensions = Args::parse(extensions)?.rest()?;
        let remote = move |id: &str| Remote { host: Arc::clone(&host), id: id.to_owned() };
        for name in &extensions.drivers {
            let (remote, capabilities) = (remote.clone(), extensions.capabilities.clone());
            builder = builder.driver(name, move |setup| {
                let capabilities = capabilities.get(setup.name()).cloned().unwrap_or_default();
                Ok(Box::new(HostDriver::new(remote(setup.name()), capabilities, setup)))
            });
        }
        builder = extensions.validators.iter().fold(builder, |all, id| all.validator(HostWebhooks(remote(id))));
        builder = extensions.processors.iter().fold(builder, |all, id| all.processor(HostWebhooks(remote(id))));
        builder =
            extensions.verifiers.iter().fold(builder, |all, id| all.signature_verifier(id, HostWebhooks(remote(id))));
        extensions.allow_unverified.iter().fold(builder, |all, id| all.allow_unverified(id)).build(config)
    })
}
