//! One gateway's part of the config, as its driver reads it.

use std::sync::Arc;

use super::Settings;
use crate::http::{BaseUrl, Http, HttpSettings};
use crate::signature::HmacSha256;
use crate::{Result, SignatureVerifier};

/// What a driver is made from. It dereferences to the gateway's [`Settings`]; a key that is not read is an error.
pub struct Setup {
    pub(super) name: String,
    pub(super) settings: Settings,
    pub(super) http: HttpSettings,
    pub(super) verifier: Option<Arc<dyn SignatureVerifier>>,
}

impl Setup {
    /// The gateway's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// An HTTP client with the gateway's limits, and a circuit breaker of its own.
    pub fn http(&self) -> Http {
        Http::new(&self.name, self.http.clone())
    }

    /// Reads an API root. It must be HTTPS or on loopback, unless `http.allow_plain_http` is set.
    pub fn base_url(&mut self, key: &str) -> Result<Option<BaseUrl>> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        BaseUrl::parse(&text, self.http.allow_plain_http).map(Some).map_err(|problem| self.error(key, problem))
    }

    /// One secret or a list of them, each ready to sign with.
    pub(crate) fn hmac_keys(&mut self, key: &str) -> Result<Vec<HmacSha256>> {
        Ok(self.secrets(key)?.iter().map(|secret| HmacSha256::new(secret.expose())).collect())
    }

    /// Reads `sandbox` and `base_url`. Gives the API root, and whether real money moves, if the config says.
    pub(crate) fn environment(&mut self, live: &'static str, test: &'static str) -> Result<(BaseUrl, Option<bool>)> {
        let livemode = self.flag("sandbox")?.map(|sandbox| !sandbox);
        Ok(match self.base_url("base_url")? {
            Some(root) => (root, livemode),
            None if livemode == Some(false) => (BaseUrl::fixed(test), livemode),
            None => (BaseUrl::fixed(live), Some(true)),
        })
    }

    /// The application's replacement for the driver's signature check.
    pub(crate) fn signature_verifier(&mut self) -> Option<Arc<dyn SignatureVerifier>> {
        self.verifier.take()
    }
}

impl std::ops::Deref for Setup {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.settings
    }
}

impl std::ops::DerefMut for Setup {
    fn deref_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }
}
