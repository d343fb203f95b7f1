//! Counts what strangers can cause, by the minute, in this process.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};

use crate::per_process::PerProcess;

/// The most that is remembered in one minute. Past it, a new address is not counted.
const MAX_ADDRESSES: usize = 50_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Counter {
    /// Failed verifications from one address.
    Failures(IpAddr),
    /// Calls to a gateway's provider for requests about a stored payment, or for the others.
    Lookups { gateway: String, stored: bool },
    /// The calls about one stored payment.
    LookupsOf { gateway: String, payment: String },
    /// Entries of the audit log for requests that nothing authenticated.
    Strangers,
    /// Searches on the status page from one address, or from all that are unknown.
    SearchesFrom(Option<IpAddr>),
    /// Searches for one reference.
    SearchesFor(String),
}

impl Counter {
    pub(crate) fn failures_of(address: &str) -> Option<Self> {
        subscriber(address).map(Self::Failures)
    }

    pub(crate) fn searches_from(address: Option<&str>) -> Self {
        Self::SearchesFrom(address.and_then(subscriber))
    }
}

/// One subscriber to IPv6 has a whole /64.
fn subscriber(address: &str) -> Option<IpAddr> {
    let address = address.trim();
    let parsed = address.parse().ok().or_else(|| address.parse::<std::net::SocketAddr>().ok().map(|it| it.ip()))?;
    Some(match IpAddr::to_canonical(&parsed) {
        IpAddr::V6(v6) => IpAddr::V6((v6.to_bits() >> 64 << 64).into()),
        v4 @ IpAddr::V4(_) => v4,
    })
}

#[derive(Default)]
struct Minute {
    started: i64,
    counts: HashMap<Counter, u32>,
}

#[derive(Default)]
pub(crate) struct Limits(PerProcess<Mutex<Minute>>);

impl Limits {
    /// Counts one more, unless `limit` have been counted in this minute.
    pub(crate) fn take(&self, counter: Counter, limit: u32, now: i64) -> bool {
        let mut minute = self.0.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner);
        if !(0..60).contains(&(now - minute.started)) {
            *minute = Minute { started: now, counts: HashMap::new() };
        }
        if minute.counts.len() >= MAX_ADDRESSES && !minute.counts.contains_key(&counter) {
            match counter {
                Counter::Failures(_) => return true,
                Counter::SearchesFrom(_) | Counter::SearchesFor(_) => return false,
                _ => {}
            }
        }
        let count = minute.counts.entry(counter).or_default();
        let allowed = *count < limit;
        *count += u32::from(allowed);
        allowed
    }

    pub(crate) fn give_back(&self, counter: &Counter) {
        let mut minute = self.0.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(count) = minute.counts.get_mut(counter) {
            *count = count.saturating_sub(1);
        }
    }
}
