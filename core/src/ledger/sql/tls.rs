//! What a server's address says about TLS, spelt the same way for PostgreSQL and MySQL.

use std::net::IpAddr;
use std::path::PathBuf;

use super::bad_address;
use crate::PaymentError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Plain,
    /// Encrypted, whoever answers.
    Encrypted,
    /// Encrypted, with the certificate and the host's name checked.
    Verified,
}

pub(super) struct Tls {
    mode: Option<Mode>,
    pub(super) root_certificate: Option<PathBuf>,
}

impl Tls {
    /// Takes `sslmode` and `sslrootcert` out of an address, and gives back the rest.
    pub(super) fn split(address: &str) -> Result<(String, Self), PaymentError> {
        let (base, query) = address.split_once('?').unwrap_or((address, ""));
        let mut tls = Self { mode: None, root_certificate: None };
        let mut kept = Vec::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("sslmode", "disable")) => tls.mode = Some(Mode::Plain),
                Some(("sslmode", "require")) => tls.mode = Some(Mode::Encrypted),
                Some(("sslmode", "verify-full")) => tls.mode = Some(Mode::Verified),
                Some(("sslmode", _)) => return Err(bad_address("takes sslmode=disable, require or verify-full")),
                Some(("sslrootcert", path)) => {
                    let path = PathBuf::from(&*percent_encoding::percent_decode_str(path).decode_utf8_lossy());
                    if !path.is_file() {
                        return Err(bad_address(format!("names the sslrootcert {}, which is no file", path.display())));
                    }
                    tls.root_certificate = Some(std::path::absolute(&path).unwrap_or(path));
                }
                _ => kept.push(pair),
            }
        }
        Ok((if kept.is_empty() { base.to_owned() } else { format!("{base}?{}", kept.join("&")) }, tls))
    }

    /// Unless the address says otherwise, only a server on this machine is spoken to in the clear.
    pub(super) fn mode(&self, is_local: bool) -> Mode {
        match self.mode {
            Some(Mode::Plain) => Mode::Plain,
            _ if self.root_certificate.is_some() => Mode::Verified,
            Some(mode) => mode,
            None if is_local => Mode::Plain,
            None => Mode::Verified,
        }
    }
}

pub(super) fn is_loopback(host: &str) -> bool {
    host == "localhost" || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

/// Added to a failed handshake's message.
pub(super) const ADVICE: &str =
    "give the server's authority with sslrootcert=FILE, or add sslmode=disable for a private network without TLS";
