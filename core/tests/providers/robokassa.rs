//! Robokassa's links and services.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use tillway::driver::Form;
use tillway::internal::Jws;
use tillway::signature::Hash;
use tillway::{
    AmountQuality, CaptureMethod, Config, ErrorKind, Gateway, IntentStatus, Metadata, NextActionType, PaymentAction,
    PaymentIntent, PaymentRequest, RefundRequest, RefundStatus, WebhookEventType,
};
use tillway_simulator::{Action, Exchange, Fault, FaultKind, TestMethod};

use crate::canned::Api;
use crate::support::{RETURN_URL, Shop, WEBHOOK_URL, options};

const RECEIPT: &str = r#"{"items":[{"name":"Tea","quantity":1,"sum":149.90,"tax":"none"}]}"#;

fn shop() -> Shop {
    Shop::new("robokassa")
}

/// The shop of the official PHP SDK's vectors. Making a link needs no request.
fn demo(mut config: Value) -> Gateway {
    config.as_object_mut().unwrap().extend(options(json!({"merchant_login": "demo", "password1": "pass1"})));
    Gateway::new(&Config::from_value(json!({"gateways": {"robokassa": config}})).unwrap(), "robokassa").unwrap()
}

fn with_options(mut request: PaymentRequest, given: Value) -> PaymentRequest {
    request.options = options(given);
    request
}

fn url(intent: &PaymentIntent) -> &str {
    intent.next_action.as_ref().unwrap().url.as_ref().unwrap()
}

fn link(intent: &PaymentIntent) -> BTreeMap<String, String> {
    let form = Form::parse(url(intent).split_once('?').unwrap().1.as_bytes()).unwrap();
    form.iter().map(|(name, value)| (name.into(), String::from_utf8(value.into()).unwrap())).collect()
}

fn claims(call: &Exchange) -> String {
    String::from_utf8(Jws::split(call.body.trim_matches('"')).unwrap().payload).unwrap()
}

fn posts(shop: &Shop) -> Vec<Exchange> {
    shop.exchanges().into_iter().filter(|call| call.method == "POST").collect()
}

#[test]
fn signatures_match_the_official_php_sdk() {
    let request = PaymentRequest::new(14_990).currency("RUB").reference("A-17");
    let create = |given| demo(json!({})).create_checkout(&with_options(request.clone(), given)).unwrap();
    let plain = create(json!({"inv_id": 1001}));
    assert!(url(&plain).starts_with("https://auth.robokassa.ru/Merchant/Index.aspx?MerchantLogin=demo&OutSum=149.90&"));
    assert_eq!(link(&plain)["SignatureValue"], "a1cc4da334e434fb41e1b3c76de59cc9");
    let fiscal = create(json!({"inv_id": "1001", "receipt": RECEIPT}));
    assert_eq!(link(&fiscal)["SignatureValue"], "75ffbd5c8a848226a2c3bcb5a35bd636");
    assert!(url(&fiscal).contains("&Receipt=%257B%2522items"));

    let shop = shop();
    let other_shop = shop.gateway_with(json!({"merchant_login": "demo", "password2": "pass2"}));
    assert_eq!(other_shop.retrieve_payment_intent("1001").unwrap_err().provider_code.as_deref(), Some("2"));
    assert!(shop.exchanges()[0].query.ends_with("&Signature=20b9f012586e3d6536f6f81f08eb9a96"));
}

#[test]
fn every_part_of_a_link_is_signed_in_its_place() {
    let mut request = shop().request().capture_method(CaptureMethod::Manual).reference("я@1").attempt_token("t");
    (request.save_payment_method, request.metadata) = (true, Metadata::from([("User", "a b")]));
    let given = json!({"inv_id": 5, "receipt": {"items": []}, "culture": "en", "expires_at": 1_766_310_000});
    let config = json!({"hash_algorithm": "sha256", "result2_certificate": shop().simulator.config("robokassa").unwrap()["result2_certificate"]});
    let fields = link(
        &demo(config).create_checkout(&with_options(request.cancel_url("https://shop.example/no"), given)).unwrap(),
    );
    let base = format!(
        "demo:2000.00:5:%7B%22items%22%3A%5B%5D%7D:true:{WEBHOOK_URL}:{RETURN_URL}:GET:https://shop.example/no:GET:pass1\
         :Shp_reference=%D1%8F%401:Shp_tillway_attempt=t:Shp_user=a%20b"
    );
    assert_eq!(fields["SignatureValue"], hex::encode(Hash::Sha256.digest(base)));
    let unsigned = ["Encoding", "Culture", "ExpirationDate", "Recurring", "Email"].map(|name| fields[name].as_str());
    assert_eq!(unsigned, ["utf-8", "en", "2025-12-21T12:40:00.0000000+03:00", "true", "buyer@example.com"]);
    assert!(!link(&shop().create_checkout(&shop().request()).unwrap()).contains_key("ResultUrl2"));
}

#[test]
fn the_id_follows_from_the_key_and_is_a_safe_integer() {
    let shop = shop();
    let id = |key: usize| shop.create_checkout(&shop.request().idempotency_key(key.to_string())).unwrap().id;
    let ids: std::collections::BTreeSet<_> =
        (0..200).chain(0..200).map(|key| id(key).parse::<i64>().unwrap()).collect();
    assert!(ids.len() == 200 && ids.iter().all(|id| (1..1 << 53).contains(id)));
    assert!(shop.exchanges().is_empty());
}

#[test]
fn every_hash_and_both_callback_methods_take_a_payment() {
    for (hash, method) in Hash::ALL.iter().zip(["GET", "POST"].into_iter().cycle()) {
        let shop = Shop::with("robokassa", json!({"hash_algorithm": hash, "result_method": method}), json!({}));
        let mut request = with_options(shop.request(), json!({"form": method == "POST", "receipt": RECEIPT}));
        request.metadata = Metadata::from([("note", "50% & чай")]);
        let intent = shop.open(&request);
        assert_eq!(intent.next_action.as_ref().unwrap().action_type == NextActionType::Form, method == "POST");
        let event = shop.process(&shop.finish(&intent, Action::Pay)[0]);
        assert_eq!((event.ack_body.clone(), event.amount), (Some(format!("OK{}", intent.id)), intent.amount));
        let polled = shop.poll(&intent);
        assert_eq!(
            (polled.metadata["note"].as_str(), polled.amount_quality),
            ("50% & чай", AmountQuality::MayIncludeFees)
        );
    }
}

#[test]
fn what_robokassa_cannot_take_is_refused() {
    let shop = shop();
    for keys in [&["order", "order_2"][..], &["ref"], &["a", "A"], &["имя"], &["a&b"]] {
        let mut request = shop.request();
        request.metadata = keys.iter().map(|key| (*key, "x")).collect();
        assert_eq!(shop.create_checkout(&request).unwrap_err().param.as_deref(), Some("metadata"), "{keys:?}");
    }
    for given in [
        json!({"inv_id": 0}),
        json!({"inv_id": "007"}),
        json!({"culture": "de"}),
        json!({"receipt": "not JSON"}),
        json!({"expires_at": i64::MAX}),
        json!({"invoice": true, "receipt": RECEIPT}),
        json!({"invoice_items": []}),
    ] {
        let error = shop.create_checkout(&with_options(shop.request(), given.clone())).unwrap_err();
        assert!(error.param.as_deref().unwrap().starts_with("options"), "{given}: {error:?}");
    }
    let dollars = RefundRequest::default().amount(100).currency("USD");
    assert_eq!(shop.create_refund("1001", &dollars).unwrap_err().code, "invalid_currency");
    assert_eq!(shop.create_checkout(&shop.request().currency("KZT")).unwrap_err().code, "invalid_currency");
    assert!(shop.exchanges().is_empty());
    let tenge = demo(json!({"currency": "kzt"})).create_checkout(&PaymentRequest::new(100).currency("KZT")).unwrap();
    assert!(url(&tenge).starts_with("https://auth.robokassa.kz/"));
}

#[test]
fn each_state_has_its_status() {
    let shop = shop();
    let intent = shop.create_checkout(&shop.request()).unwrap();
    let seen = || (shop.poll(&intent).status, shop.poll(&intent).provider_status);
    assert_eq!(seen(), (IntentStatus::RequiresAction, None));
    shop.simulator.open("robokassa", intent.next_action.as_ref().unwrap()).unwrap();
    assert_eq!(seen(), (IntentStatus::RequiresAction, Some("5".into())));
    for (action, status, code) in [
        (Action::Cancel, IntentStatus::Canceled, "10"),
        (Action::LeavePending, IntentStatus::Processing, "50"),
        (Action::Pay, IntentStatus::Succeeded, "100"),
        (Action::Reverse, IntentStatus::Canceled, "60"),
    ] {
        shop.finish(&intent, action);
        assert_eq!(seen(), (status, Some(code.into())));
    }
    let again = shop.simulator.open("robokassa", intent.next_action.as_ref().unwrap()).unwrap_err();
    assert!(again.message.starts_with("error 40"));
}

#[test]
fn a_test_payment_is_reported_only_by_its_callback() {
    let shop = Shop::with("robokassa", json!({"sandbox": true}), json!({}));
    let intent = shop.open(&with_options(shop.request(), json!({"invoice": true})));
    assert_eq!(link(&intent)["IsTest"], "1");
    let event = shop.process(&shop.finish(&intent, Action::Pay)[0]);
    assert_eq!((event.event_type, event.livemode), (Some(WebhookEventType::PaymentSucceeded), Some(false)));
    assert_eq!(shop.poll(&intent).status, IntentStatus::RequiresAction);

    let action = PaymentAction::default();
    assert_eq!(shop.capture_payment_intent(&shop.held(), &action).unwrap().status, IntentStatus::Processing);
    assert_eq!(shop.cancel_payment_intent(&shop.held(), &action).unwrap().status, IntentStatus::Canceled);
}

#[test]
fn an_invoice_is_paid_or_deactivated_but_a_link_cannot_be_withdrawn() {
    let shop = shop();
    let items = json!([{"Name": "Tea", "Quantity": 1, "Cost": 2000, "Tax": "none"}]);
    let invoice = || with_options(shop.request(), json!({"invoice": true, "invoice_items": items}));
    let mut request = invoice();
    request.amount = 9_007_199_254_740_993;
    let paid = shop.open(&request);
    assert!(claims(&posts(&shop)[0]).starts_with(r#"{"OutSum":90071992547409.93,"MerchantLogin""#));
    let event = shop.process(&shop.finish(&paid, Action::Pay)[0]);
    assert_eq!((&event.reference, event.amount), (&request.reference, Some(request.amount)));
    assert_eq!(shop.create_checkout(&request).unwrap_err().kind, ErrorKind::InvalidRequest);

    let unpaid = shop.create_checkout(&invoice()).unwrap();
    assert_eq!(shop.cancel_payment_intent(&unpaid, &PaymentAction::default()).unwrap().status, IntentStatus::Canceled);
    assert!(shop.simulator.pay("robokassa", &unpaid.id).is_err());
    let error = shop.cancel_payment_intent(&shop.open(&shop.request()), &PaymentAction::default()).unwrap_err();
    assert!(error.message.ends_with("not a plain payment link"), "{error}");
}

#[test]
fn a_lost_reply_is_settled_by_the_status() {
    let shop = shop();
    let lose = |fault: Fault| shop.simulator.inject("robokassa", fault.method("POST")).unwrap();
    let (held, mut capture) = (shop.held(), PaymentAction::default().amount(14_990));
    capture.options = options(json!({"receipt": RECEIPT}));
    lose(Fault::new(FaultKind::Reset));
    assert_eq!(shop.capture_payment_intent(&held, &capture).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    lose(Fault::new(FaultKind::Reset).after());
    assert_eq!(shop.capture_payment_intent(&held, &capture).unwrap().status, IntentStatus::Succeeded);

    let method = shop.simulator.test_method("robokassa", TestMethod::Succeeds, None).unwrap();
    let request = shop.request().payment_method_id(method);
    lose(Fault::status(500));
    let error = shop.charge_payment_method(&request).unwrap_err();
    let accepted = shop.charge_payment_method(&request).unwrap();
    assert_eq!((error.payment_id.as_ref(), accepted.status), (Some(&accepted.id), IntentStatus::Processing));
    assert_eq!(shop.charge_payment_method(&request).unwrap().status, IntentStatus::Succeeded);
    assert_eq!(posts(&shop).len(), 4);
}

#[test]
fn a_refund_needs_the_third_password_and_keeps_its_id() {
    let shop = shop();
    let (intent, part) = (shop.paid(), RefundRequest::default().amount(150_010));
    let with = |password: Value| shop.gateway_with(json!({"password3": password})).create_refund(&intent, &part);
    assert!(with(Value::Null).unwrap_err().message.contains("password3"));
    assert_eq!(with("wrong".into()).unwrap_err().kind, ErrorKind::Authentication);

    shop.simulator.inject("robokassa", Fault::new(FaultKind::Empty).path("GetState")).unwrap();
    let refund = shop.create_refund(&intent, &part).unwrap();
    assert!(claims(posts(&shop).last().unwrap()).starts_with(r#"{"RefundSum":1500.10,"OpKey":"#));
    assert_eq!((refund.status, refund.amount), (RefundStatus::Pending, Some(150_010)));
    assert_eq!(shop.retrieve_refund(&refund.id.unwrap(), None).unwrap().status, RefundStatus::Succeeded);
    assert_eq!(
        shop.create_refund(&intent, &part).unwrap_err().provider_code.as_deref(),
        Some("NotEnoughOperationFunds")
    );
    assert!(shop.retrieve_refund("unknown", None).unwrap_err().is_not_found());
}

#[test]
fn rare_answers_of_the_status_service_are_told_apart() {
    let ask = |content: &str| {
        let body = format!("<OperationStateResponse>{content}</OperationStateResponse>");
        let path = "/Merchant/WebService/Service.asmx/OpStateExt";
        let api = Api::serve(&json!([{"method": "GET", "path": path, "status": 200, "body": body}]));
        let config = json!({"password2": "pass2", "base_url": "{api}", "http": {"max_retries": 1}});
        let answer = demo(api.fill_in(&config)).retrieve_payment_intent("1001");
        (answer.map(|intent| intent.status).map_err(|error| error.kind), api.requests().len())
    };
    let state = |code: u8| ask(&format!("<Result><Code>0</Code></Result><State><Code>{code}</Code></State>"));
    assert_eq!([state(80), state(99)], [(Ok(IntentStatus::Processing), 1), (Err(ErrorKind::Unavailable), 1)]);
    let result = |code: u16| ask(&format!("<Result><Code>{code}</Code></Result>"));
    assert_eq!(result(1), (Err(ErrorKind::Authentication), 1));
    assert_eq!(result(4), (Err(ErrorKind::InvalidRequest), 1));
    assert_eq!(result(1000), (Err(ErrorKind::Unavailable), 2));
}
