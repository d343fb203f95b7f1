//! What Tillway's own crates and tests need. It is no part of the API, and can change in any release.

use serde_json::Value;

use crate::{Controls, Result, Webhook, providers};

/// The names of the providers that can be simulated.
pub fn provider_names() -> Vec<&'static str> {
    providers::ALL.iter().map(|registration| registration.name).collect()
}

/// What the control API answers to `GET /`.
pub fn overview(controls: &Controls) -> Value {
    controls.overview()
}

/// The newest webhooks, oldest first, without the cost of signing them.
pub fn unsigned_webhooks(controls: &Controls, name: &str, count: usize) -> Result<Vec<Webhook>> {
    Ok(controls.host(name)?.courier.newest(count))
}
