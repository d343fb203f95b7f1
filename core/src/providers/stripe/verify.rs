//! Decides whether a webhook is Stripe's, and meant for this gateway.

use std::borrow::Cow;

use crate::WebhookProcessingResult as Stop;
use crate::driver::WebhookScope;
use crate::signature::{HmacSha256, constant_time_eq};
use crate::wire::json::Json;

pub(super) struct Endpoint {
    pub secrets: Vec<HmacSha256>,
    pub tolerance: u64,
    pub livemode: Option<bool>,
    pub account: Option<String>,
}

impl Endpoint {
    pub fn verify(&self, request: &WebhookScope) -> Result<(), Stop> {
        let refuse = |code, message: &str| Err(Stop::validation_failed(code, message));
        if self.secrets.is_empty() {
            return refuse("stripe_webhook_secret_missing", "webhook_secret is not set, so nothing can be verified");
        }
        let elements = request.headers.all("stripe-signature").flat_map(|value| value.split(',')).map(str::trim);
        let (mut present, mut timestamp, mut signatures) = (false, None, Vec::new());
        for element in elements {
            present = true;
            match element.split_once('=') {
                None | Some(("", _) | (_, "")) => {
                    return refuse("stripe_signature_header_malformed", "Stripe-Signature is not a list of name=value");
                }
                Some(("t", value)) => timestamp = timestamp.or(Some(value)),
                Some(("v1", value)) => signatures.push(value),
                Some(_) => {}
            }
        }
        if !present {
            return refuse("stripe_signature_header_missing", "the request has no Stripe-Signature header");
        }
        let Some(timestamp) = timestamp else {
            return refuse("stripe_signature_timestamp_missing", "Stripe-Signature has no timestamp (t)");
        };
        if !timestamp.bytes().all(|byte| byte.is_ascii_digit()) {
            return refuse("stripe_signature_timestamp_invalid", "the timestamp in Stripe-Signature is not a number");
        }
        if signatures.is_empty() {
            return refuse("stripe_signature_missing", "Stripe-Signature has no v1 signature");
        }
        let distance = timestamp.parse().unwrap_or(i64::MAX).abs_diff(request.now());
        if distance > self.tolerance {
            let message = format!(
                "the signature's time is {distance} s from this clock, and tolerance_seconds is {}: \
                 the request is a replay, or the clock is wrong",
                self.tolerance
            );
            return refuse("stripe_signature_timestamp_out_of_tolerance", &message);
        }
        let signed_with = |secret: &HmacSha256| {
            let mut expected = [0; 64];
            hex::encode_to_slice(secret.sign(&[timestamp.as_bytes(), b".", &request.raw_body]), &mut expected).is_ok()
                && signatures.iter().any(|given| constant_time_eq(expected, given))
        };
        if self.secrets.iter().any(signed_with) {
            return Ok(());
        }
        refuse(
            "stripe_signature_mismatch",
            "no signature matches: pass the body's exact bytes, not JSON that was parsed and written again, and use \
             the whsec_ secret of this very endpoint (each mode, and `stripe listen`, has its own)",
        )
    }

    /// The type of a verified event, unless the event is not for this gateway.
    pub fn accept<'a>(&self, event: Json<'a>) -> Result<Cow<'a, str>, Stop> {
        let [kind, object, livemode, account] = event.pick(["type", "object", "livemode", "account"]);
        let kind = kind.text().filter(|kind| !kind.is_empty()).ok_or_else(|| Stop::unknown_event(None))?;
        let (code, message) = if object.is("v2.core.event") {
            ("stripe_thin_event", "this is a thin event; give the endpoint the snapshot payload style")
        } else if self.livemode.zip(livemode.bool()).is_some_and(|(ours, its)| ours != its) {
            ("stripe_livemode_mismatch", "the event is from Stripe's other mode, test or live, than this gateway")
        } else if account.text().as_deref() != self.account.as_deref() {
            ("stripe_account_mismatch", "the event's Connect account is not this gateway's `account`")
        } else {
            return Ok(kind);
        };
        Err(Stop::unsupported_event(None, Some(&kind)).with_reason(code, message))
    }
}
