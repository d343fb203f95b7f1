//! Logging in: by trust, or with a password as SCRAM, MD5 or plain text.

use fallible_iterator::FallibleIterator;
use postgres_protocol::authentication::md5_hash;
use postgres_protocol::authentication::sasl::{ChannelBinding, SCRAM_SHA_256, SCRAM_SHA_256_PLUS, ScramSha256};
use postgres_protocol::message::backend::Message;
use postgres_protocol::message::frontend;
use sha2::{Digest, Sha256, Sha384, Sha512};
use x509_cert::der::Decode;

use super::address::Address;
use super::link::Link;
use crate::ledger::sql::{SqlError, SqlResult, bad_address};

/// `certificate` is the server's, if the link is encrypted.
pub(super) fn log_in(link: &mut Link, address: &Address, certificate: Option<&[u8]>) -> SqlResult<()> {
    let settings = [
        ("user", address.user.as_str()),
        ("database", &address.database),
        ("application_name", &address.application_name),
        ("client_encoding", "UTF8"),
    ];
    let options = address.options.as_deref().map(|options| ("options", options));
    frontend::startup_message(settings.into_iter().chain(options), &mut link.outgoing)?;

    let password = || match &address.password {
        Some(password) => Ok(password.expose().as_bytes()),
        None => Err(bad_address("has no password, and the server asks for one")),
    };
    let (request, must_bind) = (next(link)?, address.channel_binding == Some(true));
    match request {
        Message::AuthenticationSasl(offer) => {
            let can_bind = offer.mechanisms().any(|name| Ok(name == SCRAM_SHA_256_PLUS))?;
            let hash = certificate.filter(|_| address.channel_binding != Some(false)).and_then(certificate_hash);
            let (mechanism, binding) = match hash {
                Some(hash) if can_bind => (SCRAM_SHA_256_PLUS, ChannelBinding::tls_server_end_point(hash)),
                _ if must_bind => return Err(unbound()),
                // This lets a server notice that its offer was struck out on the way.
                Some(_) => (SCRAM_SHA_256, ChannelBinding::unrequested()),
                None => (SCRAM_SHA_256, ChannelBinding::unsupported()),
            };
            scram(link, mechanism, ScramSha256::new(password()?, binding))?;
        }
        _ if must_bind => return Err(unbound()),
        Message::AuthenticationOk => {}
        Message::AuthenticationCleartextPassword => frontend::password_message(password()?, &mut link.outgoing)?,
        Message::AuthenticationMd5Password(challenge) => {
            let hash = md5_hash(address.user.as_bytes(), password()?, challenge.salt());
            frontend::password_message(hash.as_bytes(), &mut link.outgoing)?;
        }
        _ => return Err(SqlError::failed("the server asks for a login other than a password")),
    }
    loop {
        match next(link)? {
            Message::AuthenticationOk | Message::BackendKeyData(_) => {}
            Message::ReadyForQuery(_) => return Ok(()),
            _ => return Err(out_of_turn()),
        }
    }
}

fn scram(link: &mut Link, mechanism: &str, mut exchange: ScramSha256) -> SqlResult<()> {
    frontend::sasl_initial_response(mechanism, exchange.message(), &mut link.outgoing)?;
    let Message::AuthenticationSaslContinue(challenge) = next(link)? else { return Err(out_of_turn()) };
    exchange.update(challenge.data()).map_err(SqlError::failed)?;
    frontend::sasl_response(exchange.message(), &mut link.outgoing)?;
    // The server has to prove that it knows the password too.
    let Message::AuthenticationSaslFinal(proof) = next(link)? else { return Err(out_of_turn()) };
    exchange.finish(proof.data()).map_err(SqlError::failed)
}

fn next(link: &mut Link) -> SqlResult<Message> {
    match link.receive()? {
        Message::ErrorResponse(error) => Err(error.into()),
        message => Ok(message),
    }
}

/// RFC 5929's `tls-server-end-point`: by the hash of the certificate's own signature, and at least SHA-256.
fn certificate_hash(certificate: &[u8]) -> Option<Vec<u8>> {
    let algorithm = x509_cert::Certificate::from_der(certificate).ok()?.signature_algorithm().oid.to_string();
    // The first arcs are RSA's, and the others ECDSA's.
    match (algorithm.strip_prefix("1.2.840.113549.1.1."), algorithm.strip_prefix("1.2.840.10045.4.3.")) {
        (Some("5" | "11"), _) | (_, Some("2")) => Some(Sha256::digest(certificate).to_vec()),
        (Some("12"), _) | (_, Some("3")) => Some(Sha384::digest(certificate).to_vec()),
        (Some("13"), _) | (_, Some("4")) => Some(Sha512::digest(certificate).to_vec()),
        _ => None,
    }
}

fn unbound() -> SqlError {
    bad_address("has channel_binding=require, which needs TLS and a server that asks for a SCRAM password").into()
}

fn out_of_turn() -> SqlError {
    SqlError::failed("the server broke off the login")
}
