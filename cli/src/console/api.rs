//! What the console's page can ask for. It is private to that page.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};
use tillway::{Money, Payment, PaymentFilter};
use tillway_simulator::{Controls, Delivery};

use super::account::Account;
use super::scenario::{Price, Scenario, Step};
use super::{State, traffic};
use crate::exit::{Result, usage};
use crate::sample;

/// An `account` is `simulated/<driver>`, `test/<gateway>`, or `application/<driver>` for the application's traffic.
#[derive(Deserialize)]
#[serde(tag = "call", rename_all = "snake_case")]
enum Call {
    Accounts,
    AddAccount { driver: String, settings: BTreeMap<String, String>, vouched: bool },
    Forget { account: String },
    Start { account: String, scenario: Scenario, price: Option<Price> },
    Step { account: String, reference: String, step: Step },
    Show { account: String, reference: Option<String> },
    Deliver { account: String, delivery: Delivery },
    Resend { account: String, number: u64 },
}

impl State {
    pub(super) fn call(&self, body: &[u8]) -> Result<Value> {
        // The parser's own message could quote a credential.
        match serde_json::from_slice(body).map_err(|_| usage("the console does not understand this request"))? {
            Call::Accounts => return self.list(),
            Call::AddAccount { driver, mut settings, vouched } => {
                settings.retain(|_, value| !value.trim().is_empty());
                return Ok(self.add_test_account(json!({"gateways": {driver: settings}}), vouched)?.into());
            }
            Call::Forget { account } if account.starts_with("test/") => drop(self.accounts().remove(&account)),
            Call::Forget { .. } => return Err(usage("only a test account can be forgotten")),
            Call::Start { account, scenario, price } => {
                let payment = scenario.start(&*self.account(&account)?, &self.own, price.unwrap_or_default())?;
                return Ok(payment.reference.into());
            }
            Call::Step { account, reference, step } => step.take(&*self.account(&account)?, &self.own, &reference)?,
            Call::Show { account, reference } => return self.show(&account, reference.as_deref()),
            Call::Deliver { account, mut delivery } => {
                let (simulator, provider) = self.simulator(&account)?;
                // The page chooses how webhooks arrive, and never where.
                let current = simulator.delivery(provider)?;
                (delivery.enabled, delivery.url) = (current.enabled, current.url);
                simulator.set_delivery(provider, delivery)?;
            }
            Call::Resend { account, number } => {
                let (simulator, provider) = self.simulator(&account)?;
                simulator.resend(provider, number)?;
            }
        }
        Ok(Value::Null)
    }

    fn simulator<'a>(&self, account: &'a str) -> Result<(&Controls, &'a str)> {
        match account.split_once('/') {
            Some(("application", provider)) => Ok((&self.application, provider)),
            Some(("simulated", provider)) if provider != "manual" => Ok((&self.own, provider)),
            _ => Err(usage("this account has no simulated provider")),
        }
    }

    fn list(&self) -> Result<Value> {
        let describe = |(id, account): (&String, &std::sync::Arc<Account>)| {
            let price = sample::price(account.payments.config(), &account.gateway, None)?;
            let price = (price.to_decimal()?, price.currency);
            Ok(json!({"id": id, "scenarios": Scenario::offered(account), "price": price}))
        };
        // A simulated account has the keys that a real one needs.
        let keys = |driver: &'static str| {
            let config = self.own.config(driver)?;
            let keys = config.as_object().into_iter().flat_map(|config| config.keys());
            Ok((driver, keys.filter(|key| !matches!(key.as_str(), "driver" | "sandbox")).cloned().collect::<Value>()))
        };
        Ok(json!({
            "accounts": self.accounts().iter().map(describe).collect::<Result<Value>>()?,
            "drivers": self.own.providers().into_iter().map(keys).collect::<Result<Value>>()?,
        }))
    }

    fn show(&self, id: &str, reference: Option<&str>) -> Result<Value> {
        let simulated = self.simulator(id).ok().map(|(simulator, name)| traffic::at_simulator(simulator, name));
        if id.starts_with("application/") {
            return Ok(json!({"traffic": simulated.transpose()?}));
        }
        let account = self.account(id)?;
        let payments = account.payments.list(&PaymentFilter::default().limit(20_u32))?.items;
        let chosen = payments.iter().find(|it| Some(it.reference.as_str()) == reference).or(payments.first());
        Ok(json!({
            "references": payments.iter().map(|it| &it.reference).collect::<Vec<_>>(),
            "payment": chosen.map(|payment| describe(&account, payment)).transpose()?,
            "traffic": simulated.transpose()?.unwrap_or_else(|| traffic::from_account(&account)),
        }))
    }
}

fn describe(account: &Account, payment: &Payment) -> Result<Value> {
    let taken = |amount| Money::new(amount, payment.captured_currency.unwrap_or(payment.currency)).to_string();
    let entries = account.payments.timeline(&payment.reference)?.entries;
    Ok(json!({
        "reference": payment.reference,
        "status": payment.status,
        "pay_url": payment.next_action.as_ref().and(payment.pay_url.as_ref()),
        "status_url": payment.status_url,
        "facts": [
            ("Amount", Some(Money::new(payment.amount, payment.currency).to_string())),
            ("Captured", Some(taken(payment.captured_amount))),
            ("Refunded", Some(taken(payment.refunded_amount))),
            ("Provider's id", payment.payment_id.clone()),
            ("Next action", payment.next_action.as_ref().map(|action| action.action_type.to_string())),
            ("Reason", payment.failure_reason.clone().or_else(|| payment.review_reason.clone())),
        ],
        "steps": Step::offered(account, payment),
        "timeline": entries.iter().map(|entry| (entry.at, &entry.summary)).collect::<Vec<_>>(),
    }))
}
