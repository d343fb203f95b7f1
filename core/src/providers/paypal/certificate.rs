//! PayPal's signing certificates. The sender names the URL, so trust rests on TLS to a few known origins.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use url::{Origin, Url};

use crate::driver::Setup;
use crate::http::{BaseUrl, Http, Request};
use crate::per_process::PerProcess;
use crate::signature::Certificate;
use crate::{Result, WebhookProcessingResult as Stop};

const MAX_CACHED: usize = 16;
const MAX_BYTES: usize = 64 * 1024;

type Cache = VecDeque<(Url, Arc<Certificate>)>;

pub(super) struct Certificates {
    /// Has a breaker of its own, so that made-up URLs cannot pause the API calls.
    http: Http,
    origins: Vec<Origin>,
    pinned: Option<Arc<Certificate>>,
    cache: PerProcess<Mutex<Cache>>,
}

impl Certificates {
    pub fn new(setup: &mut Setup, origins: [&str; 2], base_url: Option<&BaseUrl>) -> Result<Self> {
        let pinned = setup.text("webhook_certificate")?.map(|pem| {
            let problem = "must be the text of an X.509 certificate with an RSA key, in PEM";
            Certificate::parse(&pem).map(Arc::new).ok_or_else(|| setup.error("webhook_certificate", problem))
        });
        let roots = origins.into_iter().chain(base_url.map(BaseUrl::as_str));
        let origins = roots.filter_map(|root| Some(Url::parse(root).ok()?.origin())).collect();
        Ok(Self { http: setup.http(), origins, pinned: pinned.transpose()?, cache: PerProcess::default() })
    }

    /// The certificate to check a signature with. `admit` is asked before any download.
    pub fn get(&self, url: &str, now: i64, admit: impl FnOnce() -> Result<(), Stop>) -> Result<Arc<Certificate>, Stop> {
        let url = self.trusted(url).ok_or_else(|| {
            let message = "PayPal-Cert-Url is not one of PayPal's certificates; if PayPal sent it, check `sandbox`";
            Stop::validation_failed("paypal_cert_url_untrusted", message)
        })?;
        let cached = || self.cache().iter().find(|(known, _)| *known == url).map(|(_, found)| Arc::clone(found));
        let certificate = match self.pinned.clone().or_else(cached) {
            Some(known) => known,
            None => admit().and_then(|()| self.download(url))?,
        };
        let is_paypals = certificate.common_name.as_ref().is_some_and(|name| name.ends_with(".paypal.com"));
        let problem = if !certificate.validity.contains(&now) {
            "the signing certificate has expired, or is not yet valid"
        } else if self.pinned.is_none() && !is_paypals {
            "the signing certificate's name is not under paypal.com"
        } else {
            return Ok(certificate);
        };
        Err(Stop::validation_failed("paypal_certificate_invalid", problem))
    }

    fn trusted(&self, text: &str) -> Option<Url> {
        let url = Url::parse(text).ok()?;
        let name = url.path().strip_prefix("/v1/notifications/certs/")?;
        let plain = !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        // The path as it was written: no query or fragment after it, and no dot segment that parsing took out.
        let (authority, path) = text.split_once("://")?.1.split_once('/')?;
        let as_written = url.path().strip_prefix('/') == Some(path) && !authority.contains(['@', '\\']);
        (plain && as_written && self.origins.contains(&url.origin())).then_some(url)
    }

    fn download(&self, url: Url) -> Result<Arc<Certificate>, Stop> {
        let unavailable = |cause: String| {
            let message = format!("PayPal's certificate could not be had: {cause}");
            Stop::validation_failed("paypal_certificate_unavailable", message).retryable()
        };
        let reply = self.http.send(&Request::get(url.to_string())).map_err(|error| unavailable(error.to_string()))?;
        let text = if reply.is_success() && reply.body().len() <= MAX_BYTES { reply.text() } else { String::new() };
        let first = text.find("-----BEGIN CERTIFICATE-----").and_then(|start| Certificate::parse(text.get(start..)?));
        let missing = || unavailable(format!("the reply, HTTP {}, holds no PEM certificate", reply.status()));
        let certificate = Arc::new(first.ok_or_else(missing)?);
        let mut cache = self.cache();
        cache.push_front((url, Arc::clone(&certificate)));
        cache.truncate(MAX_CACHED);
        Ok(certificate)
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner)
    }
}
