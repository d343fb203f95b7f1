//! What every simulated provider needs. None of it is shared with the drivers, or it would repeat their mistakes.

pub(crate) mod amount;
pub(crate) mod crypto;
mod form;
mod idempotency;
pub(crate) mod ids;
mod json;
pub(crate) mod time;

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use form::{FORM, Form};
pub(crate) use idempotency::{Idempotency, Seen};
pub(crate) use json::{Json, credential, merge_settings};

/// Locks, also after a panic: one failed request must not stop the simulator.
pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Appends to a log that forgets its oldest entry beyond `limit`.
pub(crate) fn push_bounded<T>(log: &mut VecDeque<T>, entry: T, limit: usize) {
    if log.len() >= limit {
        log.pop_front();
    }
    log.push_back(entry);
}

/// Whether this is an absolute `http` or `https` URL.
pub(crate) fn is_web_url(text: &str) -> bool {
    url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

pub(crate) fn is_loopback_url(text: &str) -> bool {
    is_web_url(text)
        && url::Url::parse(text).is_ok_and(|url| match url.host() {
            Some(url::Host::Domain(name)) => name == "localhost",
            Some(url::Host::Ipv4(address)) => address.is_loopback(),
            Some(url::Host::Ipv6(address)) => address.is_loopback(),
            None => false,
        })
}

/// Escapes text for HTML or XML, in an element or a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

/// Whether `text` has more than `limit` characters.
pub(crate) fn longer_than(text: &str, limit: usize) -> bool {
    text.chars().count() > limit
}

#[cfg(test)]
pub(crate) fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

#[cfg(test)]
mod tests {
    use super::is_loopback_url;

    #[test]
    fn only_loopback_counts_as_loopback() {
        for url in ["http://127.0.0.1:80/a", "http://localhost/a", "https://[::1]:8/"] {
            assert!(is_loopback_url(url), "{url}");
        }
        for url in ["http://shop.example", "http://localhost.example/", "http://127.0.0.1@shop.example", "ftp://[::1]"]
        {
            assert!(!is_loopback_url(url), "{url}");
        }
    }
}
