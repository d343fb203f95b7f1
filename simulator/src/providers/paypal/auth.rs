//! Access tokens, and the call that verifies a webhook.

use serde::Deserialize;
use serde_json::json;
use serde_json::value::RawValue;

use super::PayPal;
use super::wire::{self, Body};
use crate::http::{Request, Response};
use crate::kit::{crypto, ids, time};
use crate::provider::Reply;

pub const CLIENT_ID: &str = "simulator-client-id";
pub const CLIENT_SECRET: &str = "simulator-client-secret";

impl PayPal {
    pub(super) fn issue_token(&mut self, request: &Request) -> Reply {
        if request.basic() != Some((CLIENT_ID.into(), CLIENT_SECRET.into())) {
            return Err(wire::oauth_error(401, "invalid_client", "Client Authentication failed"));
        }
        if request.form().get("grant_type") != Some("client_credentials") {
            return Err(wire::oauth_error(400, "unsupported_grant_type", "Unsupported grant_type"));
        }
        let (token, now, seconds) = (ids::mixed("A21AA", 40), time::now(), self.settings.token_seconds);
        self.tokens.retain(|_, ends| *ends > now);
        self.tokens.insert(token.clone(), now + i64::from(seconds));
        let scope = "https://uri.paypal.com/services/payments/payment";
        let reply = json!({"scope": scope, "access_token": token, "token_type": "Bearer", "expires_in": seconds});
        Ok(Response::json(200, &reply))
    }

    pub(super) fn check_token(&self, request: &Request) -> Reply<()> {
        match request.bearer().and_then(|token| self.tokens.get(token)) {
            Some(ends) if *ends > time::now() => Ok(()),
            _ => Err(wire::oauth_error(401, "invalid_token", "The token is unknown or has expired")),
        }
    }
}

pub fn verify(request: &Request, body: &Body) -> Reply {
    #[derive(Deserialize)]
    struct Spliced<'a> {
        #[serde(borrow)]
        webhook_event: &'a RawValue,
    }
    // The checksum is over the event's bytes as they arrived here.
    let event = serde_json::from_slice::<Spliced>(&request.body).ok().map(|spliced| spliced.webhook_event.get());
    let event = event.filter(|event| event.starts_with('{'));
    let event = event.ok_or_else(|| wire::invalid("MISSING_REQUIRED_PARAMETER", "/webhook_event"))?;
    let (id, time) = (body.require("/transmission_id", 50)?, body.require("/transmission_time", 100)?);
    let text = wire::signed_text(&id, &time, &body.require("/webhook_id", 50)?, event);
    let signature = crypto::from_base64(&body.require("/transmission_sig", 500)?).unwrap_or_default();
    let (algorithm, cert_url) = (body.require("/auth_algo", 100)?, body.require("/cert_url", 500)?);
    let genuine = algorithm == "SHA256withRSA"
        && cert_url.ends_with(wire::CERTIFICATE_ID)
        && crypto::rsa_verify(text, &signature);
    Ok(Response::json(200, &json!({"verification_status": if genuine { "SUCCESS" } else { "FAILURE" }})))
}
