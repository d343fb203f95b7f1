//! The connection to the mail server.

use std::time::Duration;

use base64::prelude::*;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::{Message, SmtpTransport, Transport};

use crate::Result;
use crate::config::Settings;
use crate::http::HttpSettings;
use crate::secret::{Credential, Redactor};

#[derive(Clone, Copy, PartialEq)]
enum Security {
    StartTls,
    Tls,
    None,
}

pub(super) struct Smtp {
    host: String,
    port: u16,
    security: Security,
    login: Option<(String, Credential)>,
    http: HttpSettings,
    redactor: Redactor,
}

impl Smtp {
    pub(super) fn read(settings: &mut Settings, http: &HttpSettings) -> Result<Self> {
        let host = settings.text("host")?.ok_or_else(|| settings.error("host", "is needed: the SMTP server's name"))?;
        let port = settings.number("port", 1)?;
        let is_local =
            host == "localhost" || host.parse::<std::net::IpAddr>().is_ok_and(|address| address.is_loopback());
        let choices = [("starttls", Security::StartTls), ("tls", Security::Tls), ("none", Security::None)];
        let security = settings.choice("security", &choices)?.unwrap_or(match port {
            Some(465) => Security::Tls,
            _ if is_local => Security::None,
            _ => Security::StartTls,
        });
        let (username, password) = (settings.text("username")?, settings.secret("password")?);
        if username.is_some() != password.get().is_some() {
            return Err(settings.error("password", "and username must be given together"));
        }
        if username.is_some() && security == Security::None && !is_local {
            return Err(settings.error("security", "cannot be none with a password, which would travel in the clear"));
        }
        let port = port.unwrap_or(match security {
            Security::StartTls => 587,
            Security::Tls => 465,
            Security::None => 25,
        });
        let mut redactor = settings.redactor.clone();
        if let Some((username, password)) = username.as_deref().zip(password.get()) {
            // As AUTH LOGIN and AUTH PLAIN send it, for a server that quotes the line that it refuses.
            redactor.add(&BASE64_STANDARD.encode(password));
            redactor.add(&BASE64_STANDARD.encode(format!("\0{username}\0{password}")));
        }
        let login = username.map(|username| (username, password));
        Ok(Self { host, port, security, login, http: http.clone(), redactor })
    }

    /// Each mail has a connection of its own, so there is none to go stale or to cross a fork.
    pub(super) fn send(&self, message: &Message) -> Result<(), String> {
        let sent = self.transport().and_then(|transport| transport.send(message));
        sent.map(drop).map_err(|error| self.redactor.text(&format!("{}:{}: {error}", self.host, self.port)))
    }

    fn transport(&self) -> Result<SmtpTransport, lettre::transport::smtp::Error> {
        let parameters = || {
            let mut builder = TlsParameters::builder(self.host.clone());
            for certificate in &self.http.root_certificates {
                builder = builder.add_root_certificate(Certificate::from_der(certificate.der().to_vec())?);
            }
            builder.build()
        };
        let tls = match self.security {
            Security::StartTls => Tls::Required(parameters()?),
            Security::Tls => Tls::Wrapper(parameters()?),
            Security::None => Tls::None,
        };
        let timeout = self.http.timeout.min(Duration::from_secs(15));
        let mut builder = SmtpTransport::builder_dangerous(&self.host).port(self.port).tls(tls).timeout(Some(timeout));
        if let Some((username, password)) = &self.login {
            builder =
                builder.credentials(Credentials::new(username.clone(), password.get().unwrap_or_default().into()));
        }
        Ok(builder.build())
    }
}
