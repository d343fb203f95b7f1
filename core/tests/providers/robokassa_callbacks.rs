//! Robokassa's two callbacks, beyond the conformance cases.

use base64::prelude::*;
use serde_json::{Value, json};
use tillway::signature::Hash;
use tillway::{
    AmountQuality, CaptureMethod, Config, PaymentAction, WebhookContext, WebhookEventType, WebhookInput,
    WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::{Action, Sample, sample_event};

use crate::support::Shop;

fn process(config: Value, input: WebhookInput) -> WebhookContext {
    let config = Config::from_value(json!({"gateways": {"robokassa": config}})).unwrap();
    WebhookProcessor::new(&config).process(input.provider_id("robokassa")).unwrap()
}

/// A ResultURL for invoice 7 with these further fields, whose signed text ends in `tail`.
fn result(sum: &str, fields: &str, tail: &str) -> WebhookContext {
    let signature = hex::encode(Hash::Md5.digest(format!("{sum}:7:pass2{tail}")));
    let body = format!("OutSum={sum}&InvId=7&SignatureValue={signature}{fields}");
    process(json!({"password2": "pass2"}), WebhookInput::new(body))
}

#[test]
fn custom_fields_verify_in_three_orders_and_no_other() {
    let fields = "&Shp_a1=2&Shp_B=3&Shp_a=1";
    for tail in [":Shp_a=1:Shp_a1=2:Shp_B=3", ":Shp_B=3:Shp_a=1:Shp_a1=2", ":Shp_B=3:Shp_a1=2:Shp_a=1"] {
        assert_eq!(result("1", fields, tail).reason_code(), None, "{tail}");
    }
    assert_eq!(result("1", fields, ":Shp_a1=2:Shp_B=3:Shp_a=1").reason_code(), Some("robokassa_signature_mismatch"));
}

#[test]
fn a_signed_field_may_repeat_only_with_the_same_value() {
    assert_eq!(result("1", "&shp_a=1&shp_a=1&InvId=7&Fee=1&Fee=2&inv_id=8", ":shp_a=1").reason_code(), None);
    for fields in ["&shp_a=1&shp_a=2", "&InvId=", "&OutSum=1.0"] {
        assert_eq!(result("1", fields, "").reason_code(), Some("robokassa_callback_parameter_conflict"), "{fields}");
    }
}

#[test]
fn the_reference_is_decoded_once_more_and_has_fallbacks() {
    let reference = |fields, tail| result("1", fields, tail).reference.clone().unwrap();
    assert_eq!(reference("&SHP_REFERENCE=a%2Bb%2520c+", ":SHP_REFERENCE=a+b%20c "), "a+b c ");
    assert_eq!(reference("&Shp_reference=&shp_order_id=%2541", ":shp_order_id=%41:Shp_reference="), "%41");
    assert_eq!(reference("&Shp_reference=", ":Shp_reference="), "7");
}

#[test]
fn refusals_come_in_their_order_and_have_no_ack() {
    assert_eq!(result("10.995", "&IsTest=0", "").amount, Some(1100));
    let without_password = |body: &str| process(json!({}), WebhookInput::new(body));
    for (context, code) in [
        (without_password("OutSum=+&InvId=7&SignatureValue=0"), "robokassa_required_parameter_missing"),
        (without_password("OutSum=1&InvId=7&SignatureValue=0"), "robokassa_password_missing"),
        (result("many", "&IsTest=1", ":x"), "robokassa_signature_mismatch"),
        (result("many", "&IsTest=1&IsTest=0", ""), "robokassa_test_mode_mismatch"),
        (result("many", "", ""), "robokassa_amount_invalid"),
        (without_password("eyJhbGciOiJub25lIn0.e30"), "robokassa_required_parameter_missing"),
        (without_password("eyJhbGciOiJub25lIn0.e30.A"), "robokassa_certificate_missing"),
    ] {
        assert_eq!((context.reason_code(), context.ack_body.as_deref()), (Some(code), None));
    }
}

#[test]
fn a_capture_reported_by_both_callbacks_is_one_event() {
    let shop = Shop::new("robokassa");
    let intent = shop.open(&shop.request().capture_method(CaptureMethod::Manual));
    let hold = shop.process(&shop.finish(&intent, Action::Pay)[0]);
    assert_eq!((hold.amount_quality, hold.reference.as_ref()), (AmountQuality::MayIncludeFees, None));
    assert_eq!(hold.payload().unwrap()["data"]["state"], "HOLD");
    shop.capture_payment_intent(&intent, &PaymentAction::default()).unwrap();
    let keys: Vec<_> = shop.webhooks().iter().map(|webhook| shop.process(webhook).dedupe_key()).collect();
    assert!(keys.len() == 2 && keys[0] == keys[1] && keys[0] != hold.dedupe_key(), "{keys:?}");
}

#[test]
fn a_token_verifies_in_each_wrapping_under_any_configured_key() {
    let mut config = Shop::new("robokassa").simulator.config("robokassa").unwrap();
    let unrelated = Shop::new("chip").simulator.config("chip").unwrap()["webhook_public_key"].clone();
    let sample = Sample::new("payment.requires_capture");
    let token = sample_event("robokassa", &config, &sample).unwrap().raw_body;
    let own = config["result2_certificate"].as_str().unwrap().to_owned();
    config["result2_certificate"] = format!("{}\n{own}", unrelated.as_str().unwrap()).into();
    for body in [format!(" {token}\r\n"), format!("\"{token}\""), format!("\"{}\"\n", BASE64_STANDARD.encode(&token))] {
        let context = process(config.clone(), WebhookInput::new(body));
        assert_eq!(context.event_type, Some(WebhookEventType::PaymentRequiresCapture));
    }
    config["entities"] = json!(["refund"]);
    assert_eq!(process(config.clone(), WebhookInput::new(token)).status, WebhookProcessingStatus::UnsupportedEvent);

    config["result2_certificate"] = "/etc/jwtsign.cer".into();
    let error = Config::from_value(json!({"gateways": {"robokassa": config}})).unwrap_err();
    assert_eq!(error.param.as_deref(), Some("gateways.robokassa.result2_certificate"));
}

#[test]
fn the_buyers_return_names_the_payment_but_never_pays_it() {
    let shop = Shop::new("robokassa");
    let intent = shop.open(&shop.request());
    for action in [Action::Cancel, Action::Pay] {
        let back =
            shop.simulator.act("robokassa", &intent.id, action).unwrap().buyer_return.unwrap().to_input("robokassa");
        assert_eq!(shop.returned_payment_id(&back).as_ref(), Some(&intent.id));
        assert_eq!(shop.process(&back).status, WebhookProcessingStatus::ValidationFailed);
    }
}
