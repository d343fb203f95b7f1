//! The core's objects, and their operations by name.

use std::sync::Arc;

use napi::Env;
use napi::bindgen_prelude::External;
use napi_derive::napi;
use serde_json::json;
use tillway::{Config, Gateway, PaymentError, Payments, Result};
use tillway_bridge::{Heard, Host, SimulatorHandle, guard};

use crate::job::{self, JavaScript, Receiver};
use crate::thrown;

#[derive(Clone)]
pub enum Target {
    Gateway(Gateway),
    Payments(Payments),
    Simulator(SimulatorHandle),
}

impl Target {
    fn call(&self, name: &str, arguments: &str) -> Result<String> {
        match self {
            Self::Gateway(gateway) => tillway_bridge::call_gateway(gateway, name, arguments),
            Self::Payments(payments) => tillway_bridge::call_payments(payments, name, arguments),
            Self::Simulator(simulator) if name == "close" => {
                simulator.close();
                Ok("null".into())
            }
            Self::Simulator(simulator) => tillway_bridge::call_simulator(simulator, name, arguments),
        }
    }
}

fn hand_over<T>(make: impl FnOnce() -> Result<T>) -> napi::Result<External<T>> {
    guard(make).map(External::new).map_err(thrown)
}

#[napi]
pub fn build_config(config: String, extensions: Option<String>) -> napi::Result<External<Config>> {
    let extensions = extensions.as_deref().map(|json| (json, Arc::new(JavaScript) as Arc<dyn Host>));
    hand_over(|| tillway_bridge::build_config(&config, extensions))
}

/// Each gateway's name and driver.
#[napi]
pub fn list_gateways(config: &External<Config>) -> Vec<Vec<String>> {
    config.gateways().map(|gateway| vec![gateway.name().to_owned(), gateway.driver().to_owned()]).collect()
}

#[napi]
pub fn default_gateway(config: &External<Config>) -> napi::Result<String> {
    Config::default_gateway(config).map(|gateway| gateway.name().to_owned()).map_err(thrown)
}

#[napi]
pub fn max_webhook_bytes(config: &External<Config>) -> u32 {
    u32::try_from(Config::max_webhook_bytes(config)).unwrap_or(u32::MAX)
}

#[napi]
pub fn open_gateway(config: &External<Config>, name: String) -> napi::Result<External<Target>> {
    hand_over(|| Gateway::new(config, &name).map(Target::Gateway))
}

#[napi]
pub fn open_payments(config: &External<Config>) -> napi::Result<External<Target>> {
    hand_over(|| Payments::new(config).map(Target::Payments))
}

/// JavaScript keeps the listener itself, under `id`.
#[napi]
pub fn listen(target: &External<Target>, pattern: String, id: String) -> napi::Result<()> {
    let Target::Payments(payments) = &**target else {
        return Err(thrown(PaymentError::invalid("only a ledger has listeners")));
    };
    let listener = move |heard, json: &str| {
        let model = if heard == Heard::Event { "Event" } else { "Notice" };
        let question = json!({"target": "listener", "id": id, "method": model, "arguments": {"json": json}});
        job::ask(&question).map(drop).map_err(|error| error.to_string())
    };
    tillway_bridge::listen(payments, &pattern, Arc::new(listener)).map_err(thrown)
}

#[napi]
pub fn start_simulator(options: String) -> napi::Result<External<Target>> {
    hand_over(|| SimulatorHandle::start(&options).map(Target::Simulator))
}

#[napi]
pub fn call_now(env: Env, target: &External<Target>, name: String, arguments: String) -> napi::Result<String> {
    job::now(env, None, || target.call(&name, &arguments))
}

#[napi]
pub fn call_later(target: &External<Target>, name: String, arguments: String, receiver: Receiver) -> napi::Result<()> {
    let target = Target::clone(target);
    job::later(&receiver, move || target.call(&name, &arguments))
}
