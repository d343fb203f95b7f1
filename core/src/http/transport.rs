//! One try over the network.

use std::io::ErrorKind as Io;
use std::sync::Arc;
use std::time::Instant;

use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Error, Proxy, Timeout, http};

use super::HttpSettings;
use super::base_url::is_loopback;

/// A try that gave no whole reply.
pub(super) struct Failure {
    pub(super) code: &'static str,
    pub(super) cause: String,
    /// False only where it is certain that the provider saw no request.
    pub(super) may_have_arrived: bool,
    pub(super) transient: bool,
}

/// The cryptography of every TLS connection.
#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds quickly and with only a C compiler")]
pub(crate) fn crypto_provider() -> Arc<rustls::crypto::CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

pub(super) struct Transport {
    remote: Agent,
    /// A proxy that comes from the environment could not reach this machine's loopback.
    loopback: Agent,
}

impl Transport {
    pub(super) fn new(settings: &HttpSettings) -> Self {
        let mut tls = TlsConfig::builder().unversioned_rustls_crypto_provider(crypto_provider());
        if !settings.root_certificates.is_empty() {
            let public = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().map(|der| Certificate::from_der(der));
            tls = tls.root_certs(RootCerts::from(public.chain(settings.root_certificates.iter().cloned())));
        }
        let tls = tls.build();
        let agent = |proxy: Option<Proxy>| {
            Agent::config_builder()
                .http_status_as_error(false)
                .max_redirects(0)
                .user_agent(concat!("tillway/", env!("CARGO_PKG_VERSION")))
                .timeout_resolve(Some(settings.connect_timeout))
                .timeout_connect(Some(settings.connect_timeout))
                .max_idle_connections(32)
                .max_idle_connections_per_host(16)
                .tls_config(tls.clone())
                .proxy(proxy)
                .build()
                .new_agent()
        };
        let proxy = || settings.proxy.clone();
        Self { remote: agent(proxy().or_else(Proxy::try_from_env)), loopback: agent(proxy()) }
    }

    pub(super) fn send(
        &self,
        request: &http::Request<&[u8]>,
        deadline: Instant,
        settings: &HttpSettings,
    ) -> Result<http::Response<Vec<u8>>, Failure> {
        let local = url::Url::parse(&request.uri().to_string()).is_ok_and(|url| is_loopback(&url));
        let agent = if local { &self.loopback } else { &self.remote };
        let time_left = Some(deadline.saturating_duration_since(Instant::now()));
        let reply = if matches!(*request.method(), http::Method::GET | http::Method::DELETE) {
            agent.run(agent.configure_request(request.clone().map(drop)).timeout_global(time_left).build())
        } else {
            agent.run(agent.configure_request(request.clone()).timeout_global(time_left).build())
        };
        let (head, body) = reply.map_err(|error| failure(&error, settings))?.into_parts();
        let body = body.into_with_config().limit(settings.max_response_bytes).read_to_vec();
        let body = body.map_err(|error| Failure { may_have_arrived: true, ..failure(&error, settings) })?;
        Ok(http::Response::from_parts(head, body))
    }
}

fn failure(error: &Error, settings: &HttpSettings) -> Failure {
    let make = |code, cause: String, may_have_arrived, transient| Failure { code, cause, may_have_arrived, transient };
    match error {
        Error::Timeout(Timeout::Resolve | Timeout::Connect) => {
            make("timeout", "connecting timed out".into(), false, true)
        }
        Error::Timeout(_) => make("timeout", "no whole reply came in time".into(), true, true),
        Error::BodyExceedsLimit(_) => {
            let cause = format!("the reply is over http.max_response_bytes ({})", settings.max_response_bytes);
            make("response_too_large", cause, true, false)
        }
        Error::LargeResponseHeader(_, limit) => {
            make("response_too_large", format!("the reply's headers are over {limit} bytes"), true, false)
        }
        Error::Io(io) if is_untrusted(io) => {
            make("tls_failed", format!("{io}; to trust a private authority, set http.root_certificates"), false, false)
        }
        Error::Io(io) => make("connection_failed", io.to_string(), !never_connected(io), true),
        Error::HostNotFound | Error::ConnectionFailed | Error::ConnectProxyFailed(_) => {
            make("connection_failed", error.to_string(), false, true)
        }
        // Its text can quote what the server sent.
        Error::Protocol(_) => make("invalid_response", "the reply is not valid HTTP".into(), true, true),
        _ => make("connection_failed", error.to_string(), true, false),
    }
}

fn is_untrusted(error: &std::io::Error) -> bool {
    matches!(error.get_ref().and_then(|inner| inner.downcast_ref()), Some(rustls::Error::InvalidCertificate(_)))
}

fn never_connected(error: &std::io::Error) -> bool {
    // The standard library gives a failed name look-up no kind of its own.
    matches!(error.kind(), Io::ConnectionRefused | Io::AddrNotAvailable)
        || error.to_string().starts_with("failed to lookup address")
}
