//! A gateway that the console can pay through, with a ledger in memory.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};
use tillway::internal::{Exchange, GatewayExt};
use tillway::{Config, Gateway, Payments};

use crate::exit::{Result, usage};
use crate::mistakes::Mistakes;

const MAX_EXCHANGES: usize = 50;

pub(super) struct Account {
    pub(super) gateway: Gateway,
    pub(super) payments: Payments,
    pub(super) is_simulated: bool,
    /// Each with its number.
    exchanges: Mutex<VecDeque<(u64, Exchange)>>,
}

impl Account {
    pub(super) fn simulated(name: &str, settings: Value, public_url: &str) -> Result<Self> {
        Self::new(json!({"gateways": {name: settings}}), public_url, true)
    }

    /// `config` has one gateway. `vouched` is the user's word that it is a test account, for where that does not show.
    pub(super) fn at_provider(config: Value, public_url: &str, vouched: bool) -> Result<Self> {
        let account = Self::new(config.clone(), public_url, false)?;
        Mistakes::of(&account.gateway, &config).refuse()?;
        match account.gateway.capabilities().livemode {
            Some(true) => Err(usage("these credentials move real money; use the provider's test account")),
            None if !vouched => Err(usage(
                "the credentials do not show whether this is a test account; if it is, tick the box or add --test-account",
            )),
            _ => Ok(account),
        }
    }

    fn new(mut config: Value, public_url: &str, is_simulated: bool) -> Result<Self> {
        let name = if is_simulated { "Simulation: no money moves" } else { "Test account" };
        if let Some(config) = config.as_object_mut() {
            let own = [("database", "sqlite::memory:"), ("public_url", public_url), ("shop_name", name)];
            config.extend(own.map(|(key, value)| (key.to_owned(), value.into())));
            config.insert("status_lookup".into(), false.into());
        }
        let config = Config::from_value(config)?;
        let (gateway, payments) = (config.default_gateway()?.clone(), Payments::new(&config)?);
        Ok(Self { gateway, payments, is_simulated, exchanges: Mutex::default() })
    }

    /// The simulated provider behind it, if there is one.
    pub(super) fn provider(&self) -> Option<&str> {
        (self.is_simulated && !self.gateway.capabilities().manual).then(|| self.gateway.driver())
    }

    /// Runs `work`, and keeps the calls that it makes to the provider.
    pub(super) fn recording<T>(&self, work: impl FnOnce(&Payments) -> T) -> T {
        let (result, made) = self.gateway.record(|| work(&self.payments));
        let mut exchanges = self.exchanges();
        let next = exchanges.back().map_or(1, |(number, _)| number + 1);
        exchanges.extend((next..).zip(made));
        let excess = exchanges.len().saturating_sub(MAX_EXCHANGES);
        exchanges.drain(..excess);
        result
    }

    pub(super) fn exchanges(&self) -> MutexGuard<'_, VecDeque<(u64, Exchange)>> {
        self.exchanges.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
