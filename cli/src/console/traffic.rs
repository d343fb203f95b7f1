//! API calls and webhooks, as the page lists them: newest first.

use serde_json::{Value, json};
use tillway_simulator::Controls;
use tillway_simulator::internal::unsigned_webhooks;

use super::account::Account;
use crate::exit::Result;

const SHOWN: usize = 50;

/// What a simulated provider has received and sent.
pub(super) fn at_simulator(simulator: &Controls, provider: &str) -> Result<Value> {
    let exchanges = simulator.exchanges(provider)?.into_iter().rev().take(SHOWN).map(|it| {
        let url = if it.query.is_empty() { it.path } else { format!("{}?{}", it.path, it.query) };
        json!({
            "number": it.number, "method": it.method, "url": url, "headers": it.headers, "body": it.body,
            "status": it.status, "reply": it.reply, "fault": it.fault,
        })
    });
    let attempts = simulator.deliveries(provider)?;
    let webhooks = unsigned_webhooks(simulator, provider, SHOWN)?.into_iter().rev().map(|it| {
        let attempts: Vec<_> = attempts.iter().filter(|attempt| attempt.webhook == it.number).collect();
        let body = it.query_string.filter(|_| it.raw_body.is_empty()).unwrap_or(it.raw_body);
        json!({"number": it.number, "event": it.event, "subject": it.subject, "body": body, "attempts": attempts})
    });
    Ok(json!({
        "exchanges": exchanges.collect::<Value>(),
        "webhooks": webhooks.collect::<Value>(),
        "delivery": simulator.delivery(provider)?,
    }))
}

/// What the console has sent to a provider that is not its own. Such a provider's webhooks cannot be controlled.
pub(super) fn from_account(account: &Account) -> Value {
    let numbered = |(number, it): &(u64, tillway::internal::Exchange)| {
        json!({
            "number": number, "method": it.method, "url": it.url, "headers": it.headers, "body": it.body,
            "status": it.status, "reply": it.reply,
        })
    };
    json!({"exchanges": account.exchanges().iter().rev().map(numbered).collect::<Value>()})
}
