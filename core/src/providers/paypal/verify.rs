//! Decides whether a webhook is PayPal's: by asking PayPal, by its certificate, or by the application's own check.

use std::sync::Arc;

use base64::prelude::*;
use serde_json::json;

use super::api::{Api, checked};
use super::certificate::Certificates;
use super::read;
use crate::driver::{Credential, WebhookScope};
use crate::http::Request;
use crate::wire::json::Json;
use crate::{PaymentError, SignatureVerifier, WebhookProcessingResult as Stop};

const FAILED: &str = "paypal_signature_verification_failed";
const LIKELY_CAUSE: &str = "pass the body's exact bytes, and set webhook_id to the id of this very listener";

pub(super) struct Listener {
    pub webhook_id: Credential,
    pub mode: Mode,
}

pub(super) enum Mode {
    Api,
    Certificate(Box<Certificates>),
    Custom(Arc<dyn SignatureVerifier>),
}

struct Transmission<'a> {
    id: &'a str,
    time: &'a str,
    signature: &'a str,
    cert_url: &'a str,
    algorithm: &'a str,
    webhook_id: &'a str,
}

impl Listener {
    /// The event, once it is known to be PayPal's.
    pub fn verify<'a>(&self, api: &Api, request: &'a WebhookScope) -> Result<Json<'a>, Stop> {
        let webhook_id = self.webhook_id.get().ok_or_else(|| {
            Stop::validation_failed("paypal_webhook_id_missing", "webhook_id is not set, so nothing can be verified")
        })?;
        let header = |name| {
            request.first_header(name).ok_or_else(|| {
                let message = format!("the request has no {name} header");
                Stop::validation_failed("paypal_required_transmission_header_missing", message)
            })
        };
        let transmission = Transmission {
            id: header("PayPal-Transmission-Id")?,
            time: header("PayPal-Transmission-Time")?,
            signature: header("PayPal-Transmission-Sig")?,
            cert_url: header("PayPal-Cert-Url")?,
            algorithm: header("PayPal-Auth-Algo")?,
            webhook_id,
        };
        // Anything but one object could add members of its own to the request that it is spliced into.
        let event = request.json()?.filter(|event| event.is_object()).ok_or_else(|| {
            Stop::validation_failed("paypal_webhook_event_json_invalid", "the body is not exactly one JSON object")
        })?;
        let resource = event.get("resource");
        let admit =
            || request.admit_lookup(read::order_id(resource).or_else(|| resource.get("id").string()).as_deref());
        match &self.mode {
            Mode::Api => admit().and_then(|()| transmission.ask(api, &request.raw_body)),
            Mode::Certificate(certificates) => transmission.check(certificates, request, admit),
            Mode::Custom(verifier) => verifier.verify(request, webhook_id).into_result(),
        }?;
        Ok(event)
    }
}

impl Transmission<'_> {
    fn ask(&self, api: &Api, raw_body: &[u8]) -> Result<(), Stop> {
        let fields = json!({
            "auth_algo": self.algorithm, "cert_url": self.cert_url, "transmission_id": self.id,
            "transmission_sig": self.signature, "transmission_time": self.time, "webhook_id": self.webhook_id,
        });
        // The signature covers the body's exact bytes, so it is spliced in and never written again.
        let mut body = fields.to_string().into_bytes();
        body.pop();
        body.extend([br#","webhook_event":"#, raw_body, b"}"].concat());
        let call = Request::post(api.root.path("/v1/notifications/verify-webhook-signature"));
        let unanswered = |error: PaymentError| {
            Stop::validation_failed(FAILED, format!("PayPal could not be asked about the signature: {error}"))
                .retryable()
        };
        let reply = api.send(&call.body("application/json", body).read_only()).map_err(unanswered)?;
        if reply.status() == 400 {
            return Err(Stop::validation_failed(
                FAILED,
                "PayPal finds the transmission headers or webhook_id malformed",
            ));
        }
        let reply = checked(reply).map_err(unanswered)?;
        match reply.json().unwrap_or_default().get("verification_status").text().as_deref() {
            Some("SUCCESS") => Ok(()),
            Some("FAILURE") => Err(Stop::validation_failed(
                FAILED,
                format!("PayPal did not sign this: {LIKELY_CAUSE}. Events from PayPal's webhook simulator never pass"),
            )),
            _ => {
                let message = "PayPal's answer about the signature says neither SUCCESS nor FAILURE";
                Err(Stop::validation_failed("paypal_signature_verification_response_invalid", message).retryable())
            }
        }
    }

    fn check(
        &self,
        certificates: &Certificates,
        request: &WebhookScope,
        admit: impl FnOnce() -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if self.algorithm != "SHA256withRSA" {
            return Err(Stop::validation_failed(
                "paypal_auth_algo_unsupported",
                "PayPal-Auth-Algo is not SHA256withRSA",
            ));
        }
        let certificate = certificates.get(self.cert_url, request.now(), admit)?;
        let signed = format!("{}|{}|{}|{}", self.id, self.time, self.webhook_id, crc32fast::hash(&request.raw_body));
        let signature = BASE64_STANDARD.decode(self.signature).unwrap_or_default();
        if certificate.key.verify_sha256(signed.as_bytes(), &signature) {
            return Ok(());
        }
        Err(Stop::validation_failed(FAILED, format!("the signature does not match: {LIKELY_CAUSE}")))
    }
}
