//! The two kinds of signing key: the company's for callbacks, and one for each account webhook.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use base64::prelude::*;

use super::api::Api;
use crate::driver::{Setup, WebhookScope};
use crate::http::Request;
use crate::per_process::PerProcess;
use crate::signature::RsaPublicKey;
use crate::{Result, WebhookProcessingResult as Stop};

/// A fetched key that fails to match is fetched again, in case it was replaced, but no more often than this.
const REFETCH_AFTER: Duration = Duration::from_secs(600);

pub(super) struct Keys {
    configured: Vec<RsaPublicKey>,
    has_company_key: bool,
    fetched: PerProcess<Mutex<Option<(RsaPublicKey, Instant)>>>,
}

impl Keys {
    pub(super) fn new(setup: &mut Setup) -> Result<Self> {
        let company = setup.identifier("public_key")?;
        let webhooks = setup.list("webhook_public_key")?.unwrap_or_default();
        let texts = company.get().map(|text| ("public_key", text)).into_iter();
        let configured =
            texts.chain(webhooks.iter().map(|text| ("webhook_public_key", text.as_str()))).map(|(name, text)| {
                parse(text).ok_or_else(|| setup.error(name, "must be an RSA public key of 2048 to 4096 bits, in PEM"))
            });
        Ok(Self {
            configured: configured.collect::<Result<_>>()?,
            has_company_key: company.get().is_some(),
            fetched: PerProcess::default(),
        })
    }

    pub(super) fn verify(&self, api: &Api, request: &WebhookScope) -> Result<(), Stop> {
        if self.configured.is_empty() && !api.has_key() {
            let message = "none of public_key, webhook_public_key and secret_key is configured";
            return Err(Stop::validation_failed("chip_webhook_secret_missing", message));
        }
        let Some(header) = request.first_header("X-Signature") else {
            return Err(Stop::validation_failed("chip_signature_missing", "there is no X-Signature header"));
        };
        if let Ok(signature) = BASE64_STANDARD.decode(header) {
            let matches = |key: &RsaPublicKey| key.verify_sha256(&request.raw_body, &signature);
            if self.configured.iter().any(matches)
                || !self.has_company_key && api.has_key() && self.company_key_matches(api, request, matches)?
            {
                return Ok(());
            }
        }
        let message = "no key matches the signature; an account webhook has a key of its own, for webhook_public_key";
        Err(Stop::validation_failed("chip_signature_mismatch", message))
    }

    fn company_key_matches(
        &self,
        api: &Api,
        request: &WebhookScope,
        matches: impl Fn(&RsaPublicKey) -> bool,
    ) -> Result<bool, Stop> {
        let cached = self.fetched().clone();
        match cached {
            Some((key, _)) if matches(&key) => return Ok(true),
            Some((_, at)) if at.elapsed() < REFETCH_AFTER => return Ok(false),
            _ => {}
        }
        let claimed = request.json().ok().flatten().and_then(|body| body.get("id").string());
        request.admit_lookup(claimed.as_deref())?;
        let key = fetch(api).map_err(|error| {
            let message = format!("the company's public key could not be fetched: {error}");
            Stop::validation_failed("chip_public_key_unavailable", message).retryable()
        })?;
        *self.fetched() = Some((key.clone(), Instant::now()));
        Ok(matches(&key))
    }

    fn fetched(&self) -> MutexGuard<'_, Option<(RsaPublicKey, Instant)>> {
        self.fetched.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The reply is a bare JSON string.
fn fetch(api: &Api) -> Result<RsaPublicKey> {
    let response = api.send(Request::get(api.url("/public_key/", &[])?))?;
    response.json()?.text().and_then(|text| parse(&text)).ok_or_else(|| response.unreadable("an RSA public key"))
}

fn parse(text: &str) -> Option<RsaPublicKey> {
    RsaPublicKey::parse(text.trim_matches('\'')).filter(|key| (2048..=4096).contains(&key.bits()))
}
