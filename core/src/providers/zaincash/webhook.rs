//! The token of the webhook and of the buyer's return. It covers every claim, so nothing outside it counts.

use base64::prelude::*;

use super::{timestamp, transaction};
use crate::WebhookEventType::{
    self, PaymentExpired, PaymentFailed, PaymentRefunded, PaymentRequiresAction, PaymentSucceeded, RefundFailed,
};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::{Hash, Jws, constant_time_eq};
use crate::wire::json::{Document, Json};
use crate::{WebhookEvent, WebhookProcessingResult as Stop};

pub(super) const EVENTS: &[WebhookEventType] =
    &[PaymentRequiresAction, PaymentSucceeded, PaymentFailed, PaymentExpired, PaymentRefunded, RefundFailed];

pub(super) fn read(api_key: Option<&str>, request: &WebhookScope) -> WebhookOutcome {
    let refuse = |code, message: &str| Stop::validation_failed(code, message);
    let key = api_key.ok_or_else(|| refuse("zaincash_webhook_secret_missing", "no api_key is configured"))?;
    let token = token(request)?.ok_or_else(|| refuse("zaincash_signature_missing", "the request holds no token"))?;

    let malformed = || refuse("zaincash_token_malformed", "the token is not a JWT");
    // The signature is compared as text, so that one which is not Base64 is a mismatch like any other.
    let (unsigned, signature) = token.split_at(token.rfind('.').ok_or_else(malformed)? + 1);
    let jws = Jws::split(unsigned).ok_or_else(malformed)?;
    let object = |bytes| Document::parse(bytes).filter(|document| document.root().is_object()).ok_or_else(malformed);
    let (header, claims) = (object(&jws.header)?, object(&jws.payload)?);

    if !header.root().get("alg").is("HS256") {
        return Err(refuse("zaincash_signature_algorithm_invalid", "the token is not signed with HS256"));
    }
    if !constant_time_eq(BASE64_URL_SAFE_NO_PAD.encode(Hash::Sha256.hmac(key, jws.signed)), signature) {
        let message = "the token's signature differs; check api_key, which is not the client_secret";
        return Err(refuse("zaincash_signature_mismatch", message));
    }
    let expiry = claims.root().get("exp");
    if expiry.exists() && !expiry.raw().parse::<f64>().is_ok_and(|expiry| expiry > request.now() as f64) {
        return Err(refuse("zaincash_token_expired", "the token's exp has passed"));
    }
    event(claims.root())
}

fn token(request: &WebhookScope) -> Result<Option<String>, Stop> {
    let body = request.json()?.unwrap_or_default();
    match body.get("webhook_token").string().or_else(|| body.get("token").string()) {
        Some(token) => Ok(Some(token)),
        None => Ok(request.query()?.string("token")),
    }
}

fn event(claims: Json) -> WebhookOutcome {
    let data = claims.get("data");
    let (name, status) = (claims.get("eventType").string(), data.get("currentStatus").string());
    // A failed refund leaves the status at `SUCCESS`, so the status alone decides nothing.
    let event_type = match (name.as_deref().unwrap_or_default(), status.as_deref().unwrap_or_default()) {
        ("STATUS_CHANGED", "PENDING" | "OTP_SENT" | "CUSTOMER_AUTHENTICATION_REQUIRED") => PaymentRequiresAction,
        ("STATUS_CHANGED", "SUCCESS") => PaymentSucceeded,
        ("STATUS_CHANGED", "FAILED") => PaymentFailed,
        ("STATUS_CHANGED", "EXPIRED") => PaymentExpired,
        ("STATUS_CHANGED", "REFUNDED") | ("REFUND_COMPLETED", _) => PaymentRefunded,
        ("REFUND_FAILED", _) => RefundFailed,
        _ => return Err(Stop::unknown_event(name.as_deref())),
    };
    Ok(WebhookEvent {
        provider_event_type: name,
        payment_status: status,
        event_id: claims.get("eventId").scalar(),
        occurred_at: timestamp(claims.get("timestamp")),
        ..WebhookEvent::about(event_type, transaction(data))
    })
}
