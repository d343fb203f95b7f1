//! The two callbacks: ResultURL, a form with a hash, and ResultUrl2, a token that Robokassa signs with RSA.

use std::collections::BTreeMap;

use base64::prelude::*;

use super::shop::{Custom, Shop, parse_sum};
use crate::driver::{Setup, WebhookOutcome, WebhookScope};
use crate::signature::{Jws, RsaPublicKey, hex_matches};
use crate::wire::json::Document;
use crate::{AmountQuality, Result, WebhookEvent, WebhookEventType, WebhookProcessingResult as Stop};

const REQUIRED: [&str; 3] = ["OutSum", "InvId", "SignatureValue"];
const RESULT_URL: &str = "result_url";

pub(super) fn result(shop: &Shop, request: &WebhookScope) -> WebhookOutcome {
    let (query, body) = (request.query()?, request.form()?);
    let received = || query.iter().chain(body.iter());
    let mut fields = BTreeMap::new();
    for (name, value) in received().filter(|(name, _)| REQUIRED.contains(name) || Custom::is_name(name)) {
        if fields.insert(name, value).is_some_and(|earlier| earlier != value) {
            return refuse(
                "robokassa_callback_parameter_conflict",
                "a signed field occurs twice, with different values",
            );
        }
    }
    let required = REQUIRED.map(|name| fields.remove(name).filter(|value| !value.trim_ascii().is_empty()));
    let [Some(sum), Some(id), Some(signature)] = required else {
        return refuse("robokassa_required_parameter_missing", "OutSum, InvId or SignatureValue is absent or blank");
    };
    let Some(password) = shop.password2.get() else {
        return refuse("robokassa_password_missing", "password2 is not set, so no callback can be verified");
    };
    let custom = Custom(fields.into_iter().collect());
    let head = [sum, id, password.as_bytes()].join(&b':');
    let is_signed = |tail: &Vec<u8>| hex_matches(&shop.hash.digest([head.as_slice(), tail].concat()), signature);
    if !tails(&custom).iter().any(is_signed) {
        let message =
            format!("SignatureValue does not match; check password2, and that the shop signs with {}", shop.hash);
        return refuse("robokassa_signature_mismatch", &message);
    }
    if !shop.sandbox && received().any(|field| field == ("IsTest", b"1")) {
        return refuse("robokassa_test_mode_mismatch", "this is a test payment, and sandbox is off");
    }
    let Some(amount) = parse_sum(&String::from_utf8_lossy(sum)) else {
        return refuse("robokassa_amount_invalid", "OutSum is not a decimal number");
    };
    let id = String::from_utf8_lossy(id).into_owned();
    Ok(WebhookEvent {
        provider_event_type: Some(RESULT_URL.into()),
        payment_status: Some(RESULT_URL.into()),
        reference: custom.reference().or_else(|| Some(id.clone())),
        attempt_token: custom.attempt_token(),
        amount: Some(amount),
        ack_body: Some(format!("OK{id}")),
        ..event(shop, WebhookEventType::PaymentSucceeded, id)
    })
}

/// The end of the signed text, in each order that one of Robokassa's own clients uses. `custom` is in name order.
fn tails(custom: &Custom) -> Vec<Vec<u8>> {
    let pair = |(name, value): &(&str, &[u8])| [b":", name.as_bytes(), b"=", value].concat();
    let (mut by_lower_name, mut by_pair) = (custom.0.clone(), custom.0.clone());
    by_lower_name.sort_by_cached_key(|(name, _)| name.to_lowercase());
    by_pair.sort_by_cached_key(pair);
    let mut tails: Vec<_> =
        [&by_lower_name, &custom.0, &by_pair].map(|order| order.iter().flat_map(pair).collect()).into();
    tails.dedup();
    tails
}

/// The body's token, if it is a ResultUrl2 callback.
pub(super) fn token(body: &[u8]) -> Option<String> {
    let body = std::str::from_utf8(body).ok()?.trim();
    let body = body.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(body);
    let unwrapped = match body.starts_with("ZXlK") {
        true => Some(BASE64_STANDARD_NO_PAD.decode(body.replace(['\r', '\n', '='], "")).ok()?),
        false => None,
    };
    let token = unwrapped.as_deref().map_or(Some(body), |bytes| Some(std::str::from_utf8(bytes).ok()?.trim()))?;
    let is_part =
        |part: &str| part.trim_end_matches('=').bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b));
    (token.starts_with("eyJ") && token.split('.').count() == 3 && token.split('.').all(is_part)).then(|| token.into())
}

pub(super) fn result2(shop: &Shop, keys: &[RsaPublicKey], request: &WebhookScope, token: &str) -> WebhookOutcome {
    if keys.is_empty() {
        return refuse(
            "robokassa_certificate_missing",
            "this is a ResultUrl2 callback, and result2_certificate is not set",
        );
    }
    let is_genuine = |jws: &Jws| {
        Document::parse(&jws.header).is_some_and(|header| header.root().get("alg").is("RS256"))
            && keys.iter().any(|key| key.verify_sha256(jws.signed.as_bytes(), &jws.signature))
    };
    let Some(jws) = Jws::split(token).filter(is_genuine) else {
        let message = "no key in result2_certificate verifies the token; Robokassa may have replaced its certificate";
        return refuse("robokassa_signature_mismatch", message);
    };
    let document = Document::parse(&jws.payload);
    let payload = document.as_ref().map(Document::root).unwrap_or_default();
    let data = payload.get("data");
    let [Some(id), Some(state), Some(login)] = ["invId", "state", "shop"].map(|name| data.get(name).scalar()) else {
        return refuse("robokassa_required_parameter_missing", "the token lacks data.invId, data.state or data.shop");
    };
    if shop.login.get() != Some(&login) {
        return refuse("robokassa_shop_mismatch", "the token is about another shop than merchant_login");
    }
    let name = payload.at("header.type").string();
    // Only a result can carry the decoded payload, which the body is not.
    let with_payload = |result: Stop| result.with_payload(payload.to_value().unwrap_or_default());
    let event_type = match state.as_str() {
        "HOLD" => WebhookEventType::PaymentRequiresCapture,
        "OK" => WebhookEventType::PaymentSucceeded,
        _ => return Err(with_payload(Stop::unknown_event(name.as_deref()))),
    };
    request.admit(event_type, name.as_deref()).map_err(with_payload)?;
    Err(with_payload(Stop::processed(WebhookEvent {
        provider_event_type: name,
        payment_status: Some(state),
        amount: data.get("incSum").scalar().as_deref().and_then(parse_sum),
        amount_quality: AmountQuality::MayIncludeFees,
        ..event(shop, event_type, id)
    })))
}

/// Every key in `result2_certificate`. There are two while Robokassa replaces its own.
pub(super) fn keys(setup: &mut Setup) -> Result<Vec<RsaPublicKey>> {
    const KEY: &str = "result2_certificate";
    const BEGIN: &str = "-----BEGIN ";
    let texts = setup.list(KEY)?.unwrap_or_default();
    let blocks = |text: &String| match text.contains(BEGIN) {
        true => text.split(BEGIN).skip(1).map(|block| format!("{BEGIN}{block}")).collect(),
        false => vec![text.clone()],
    };
    let keys = texts.iter().filter(|text| !text.is_empty()).flat_map(blocks).map(|block| RsaPublicKey::parse(&block));
    keys.collect::<Option<_>>()
        .ok_or_else(|| setup.error(KEY, "must be the PEM text of RSA certificates or public keys"))
}

fn event(shop: &Shop, event_type: WebhookEventType, id: String) -> WebhookEvent {
    WebhookEvent {
        // One payment may arrive through both callbacks.
        fingerprint: Some(format!("{id}:{event_type}")),
        payment_id: Some(id),
        currency: Some(shop.currency),
        livemode: Some(!shop.sandbox),
        ..WebhookEvent::new(event_type)
    }
}

fn refuse(code: &str, message: &str) -> WebhookOutcome {
    Err(Stop::validation_failed(code, message))
}
