//! The `http` section, at the top of the config and in each gateway.

use std::time::Duration;

use rustls::RootCertStore;
use ureq::tls::{Certificate, PemItem, parse_pem};
use ureq::{Proxy, ProxyProtocol};

use crate::Result;
use crate::config::Settings;

#[derive(Clone)]
pub(crate) struct HttpSettings {
    pub(crate) connect_timeout: Duration,
    pub(crate) timeout: Duration,
    pub(crate) lookup_timeout: Duration,
    pub(crate) max_response_bytes: u64,
    pub(crate) max_retries: u32,
    pub(crate) breaker_failures: u32,
    pub(crate) breaker_pause: Duration,
    pub(crate) allow_plain_http: bool,
    pub(crate) proxy: Option<Proxy>,
    pub(crate) root_certificates: Vec<Certificate<'static>>,
}

impl Default for HttpSettings {
    fn default() -> Self {
        Self {
            connect_timeout: Duration::from_secs(5),
            timeout: Duration::from_secs(30),
            lookup_timeout: Duration::from_secs(8),
            max_response_bytes: 8 * 1024 * 1024,
            max_retries: 2,
            breaker_failures: 5,
            breaker_pause: Duration::from_secs(30),
            allow_plain_http: false,
            proxy: None,
            root_certificates: Vec::new(),
        }
    }
}

impl HttpSettings {
    pub(crate) fn overridden_by(&self, mut section: Settings) -> Result<Self> {
        let mut seconds = |key: &str, default: Duration| -> Result<Duration> {
            Ok(section.number::<u32>(key, 1)?.map_or(default, |seconds| Duration::from_secs(seconds.into())))
        };
        let settings = Self {
            connect_timeout: seconds("connect_timeout_seconds", self.connect_timeout)?,
            timeout: seconds("timeout_seconds", self.timeout)?,
            lookup_timeout: seconds("lookup_timeout_seconds", self.lookup_timeout)?,
            breaker_pause: seconds("breaker_seconds", self.breaker_pause)?,
            max_response_bytes: section.number("max_response_bytes", 1)?.unwrap_or(self.max_response_bytes),
            max_retries: section.number("max_retries", 0)?.unwrap_or(self.max_retries),
            breaker_failures: section.number("breaker_failures", 1)?.unwrap_or(self.breaker_failures),
            allow_plain_http: section.flag("allow_plain_http")?.unwrap_or(self.allow_plain_http),
            proxy: proxy(&mut section)?.or_else(|| self.proxy.clone()),
            root_certificates: [self.root_certificates.clone(), root_certificates(&mut section)?].concat(),
        };
        section.finish()?;
        Ok(settings)
    }
}

fn proxy(section: &mut Settings) -> Result<Option<Proxy>> {
    let Some(url) = section.text("proxy")? else { return Ok(None) };
    // The client would panic at its first request through a SOCKS proxy.
    let is_http = |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
    let proxy = Proxy::new(&url).ok().filter(is_http);
    proxy.map(Some).ok_or_else(|| section.error("proxy", "must be an HTTP proxy, such as http://proxy.example:3128"))
}

/// Each entry is PEM text, or the path of a PEM file.
fn root_certificates(section: &mut Settings) -> Result<Vec<Certificate<'static>>> {
    const KEY: &str = "root_certificates";
    let mut certificates = Vec::new();
    for entry in section.list(KEY)?.unwrap_or_default() {
        let pem = if entry.contains("-----BEGIN") {
            entry.into_bytes()
        } else {
            std::fs::read(&entry).map_err(|error| section.error(KEY, &format!("cannot read {entry}: {error}")))?
        };
        let known = certificates.len();
        let is_usable = |certificate: &Certificate| RootCertStore::empty().add(certificate.der().into()).is_ok();
        certificates.extend(parse_pem(&pem).filter_map(|item| match item {
            Ok(PemItem::Certificate(certificate)) if is_usable(&certificate) => Some(certificate),
            _ => None,
        }));
        if certificates.len() == known {
            return Err(section.error(KEY, "an entry holds no PEM certificate"));
        }
    }
    Ok(certificates)
}
