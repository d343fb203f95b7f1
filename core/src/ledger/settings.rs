//! The ledger's keys in the config.

use super::cipher::Keys;
use super::store::is_key;
use crate::Result;
use crate::config::Settings;

pub(crate) struct LedgerSettings {
    pub(crate) tenant: String,
    /// With no slash at its end.
    pub(crate) public_url: Option<String>,
    pub(crate) keys: Keys,
    pub(crate) accept_mismatch: bool,
    /// How long a worker that has gone silent keeps its claim on an event or a provider call.
    pub(crate) lease: i64,
    pub(crate) max_delivery_tries: i64,
    pub(crate) max_event_age: Option<i64>,
    pub(crate) reconcile_min_age: i64,
    /// How long a payment stays open, where neither it nor its driver says.
    pub(crate) expire_after: i64,
    pub(crate) verification_calls_per_minute: u32,
}

impl LedgerSettings {
    pub(crate) fn read(settings: &mut Settings) -> Result<Self> {
        let tenant = settings.text("tenant")?.unwrap_or_default();
        if !tenant.is_empty() && !is_key(&tenant) {
            return Err(settings.error("tenant", "must be at most 255 bytes, with no control characters"));
        }
        let public_url = settings.text("public_url")?.map(|url| url.trim_end_matches('/').to_owned());
        if public_url.as_deref().is_some_and(|url| !is_web_url(url) || url.contains(['?', '#'])) {
            return Err(settings.error("public_url", "must be an http or https address, with no query"));
        }
        let secrets = settings.secrets("encryption_key")?;
        if secrets.iter().any(|secret| secret.expose().len() < 32) {
            return Err(settings.error("encryption_key", "must be at least 32 random characters"));
        }
        let mut number = |key, least| settings.number::<u32>(key, least).map(|number| number.map(i64::from));
        Ok(Self {
            lease: number("lease_seconds", 1)?.unwrap_or(60),
            max_delivery_tries: number("max_delivery_tries", 1)?.unwrap_or(12),
            max_event_age: number("max_event_age_seconds", 1)?,
            reconcile_min_age: number("reconcile_min_age_seconds", 0)?.unwrap_or(120),
            expire_after: number("expire_after_seconds", 1)?.unwrap_or(24 * 3600),
            verification_calls_per_minute: settings.number("verification_calls_per_minute", 1)?.unwrap_or(600),
            accept_mismatch: settings.choice("on_amount_mismatch", &[("hold", false), ("log", true)])?.unwrap_or(false),
            keys: Keys::new(&secrets),
            tenant,
            public_url,
        })
    }
}

pub(crate) fn is_web_url(text: &str) -> bool {
    !text.contains(char::is_control) && url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}
