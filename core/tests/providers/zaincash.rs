use serde_json::{Value, json};
use tillway::internal::Jws;
use tillway::signature::Hash;
use tillway::{Customer, ErrorKind, IntentStatus, RefundRequest, RefundStatus, WebhookInput, WebhookProcessor};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::rig::{Rig, body, kinds, order};

const NAME: &str = "zaincash";

fn paid(rig: &Rig) -> String {
    let id = rig.open(&order("ORD/1", 5_000_000, "IQD")).id;
    rig.act(&id, Action::Pay);
    id
}

#[test]
fn the_return_is_as_good_as_the_webhook() {
    let rig = Rig::with(NAME, json!({"no_webhooks": true}), json!({}));
    let payment = rig.open(&order("ORD/1", 5_000_000, "IQD").cancel_url("https://shop.example/gave-up"));
    assert_eq!(payment.status, IntentStatus::RequiresAction);
    assert_eq!(payment.expires_at.unwrap() - payment.created_at.unwrap(), 15 * 60);
    let sent = body(&rig.calls("init")[0]);
    assert_eq!((&sent["amount"]["value"], &sent["customer"]["phone"]), (&json!("5000"), &json!("9647800000000")));
    assert_eq!(sent["redirectUrls"]["failureUrl"], "https://shop.example/gave-up");

    assert!(rig.act(&payment.id, Action::Pay).is_empty());
    let event = [rig.process(rig.buyer_return(&payment.id))];
    assert_eq!(kinds(&event), ["payment.succeeded"]);
    assert_eq!((event[0].reference.as_deref(), event[0].amount), (Some("ORD/1"), Some(5_000_000)));
}

#[test]
fn only_a_poll_shows_expiry() {
    let rig = Rig::new(NAME);
    let id = rig.open(&order("1", 1000, "IQD").customer(Customer::default().phone("+60 12 345 6789"))).id;
    assert_eq!(body(&rig.calls("init")[0]).get("customer"), None);
    assert!(rig.act(&id, Action::Expire).is_empty());
    rig.simulator.configure(NAME, json!({"revoke_tokens": true})).unwrap();
    assert_eq!((rig.poll(&id).status, rig.calls("token").len()), (IntentStatus::Expired, 2));
}

#[test]
fn a_repeated_key_makes_no_second_payment() {
    let (rig, request) = (Rig::new(NAME), order("1", 1000, "IQD").idempotency_key("once"));
    rig.refuses(&order("1", 1001, "IQD"), "amount");
    rig.open(&request);
    let error = rig.create_checkout(&request).unwrap_err();
    assert_eq!(error.provider_code.as_deref(), Some("PAYMENT_GATEWAY_DUPLICATE_REFERENCE"));
    assert_eq!(rig.simulator.books(NAME).unwrap().len(), 1);
}

#[test]
fn a_refund_is_whole_and_is_sent_once() {
    let rig = Rig::new(NAME);
    let id = paid(&rig);
    let refund = |request: RefundRequest| rig.create_refund(&id, &request).unwrap_err();
    assert_eq!(refund(RefundRequest::default().amount(1000)).kind, ErrorKind::Unsupported);
    assert_eq!(refund(RefundRequest::default().amount(5_000_000).currency("USD")).code, "invalid_currency");
    rig.inject(Fault::new(FaultKind::Reset).path("reverse").after());
    assert_eq!(refund(RefundRequest::default()).kind, ErrorKind::OutcomeUnknown);
    assert_eq!(refund(RefundRequest::default()).code, "already_refunded");
    assert_eq!((rig.calls("reverse").len(), rig.poll(&id).refunded_total), (1, Some(5_000_000)));
}

#[test]
fn a_failed_refund_is_no_second_success() {
    let rig = Rig::with(NAME, json!({"pending_refunds": true}), json!({}));
    let id = paid(&rig);
    assert_eq!(rig.create_refund(&id, &RefundRequest::default()).unwrap().status, RefundStatus::Pending);
    let events = rig.act(&id, Action::FailRefund);
    assert_eq!((kinds(&events), events[0].payment_status.as_deref()), (vec!["refund.failed"], Some("SUCCESS")));
}

#[test]
fn webhooks_need_neither_a_host_nor_oauth() {
    let rig =
        Rig::with(NAME, json!({}), json!({"api_key": "a-key", "base_url": null, "sandbox": null, "client_id": null}));
    assert_eq!(rig.retrieve_payment_intent("1").unwrap_err().kind, ErrorKind::Config);
    let sign =
        |claims: Value| Jws::encode(r#"{"alg":"HS256"}"#, &claims.to_string(), |text| Hash::Sha256.hmac("a-key", text));
    let until = |exp: Value| sign(json!({"eventType": "REFUND_COMPLETED", "exp": exp}));
    for (token, kind) in [
        (until(json!(1001)), "payment.refunded"),
        (until(json!(1000.5)), "payment.refunded"),
        (until(json!(1000)), "zaincash_token_expired"),
        (until(json!("soon")), "zaincash_token_expired"),
        (until(json!(1001)) + "!", "zaincash_signature_mismatch"),
        (until(json!(1001)) + ".more", "zaincash_token_malformed"),
        (sign(json!([])), "zaincash_token_malformed"),
        (sign(json!({"status": "success", "orderid": "1", "id": "2"})), "unknown_event_type"),
    ] {
        let input = WebhookInput::new(r#"{"webhook_token": ""}"#).query_param("token", &token).provider_id(NAME);
        assert_eq!(kinds(&[WebhookProcessor::new(&rig.config).process_at(input, 1000).unwrap()]), [kind], "{token}");
    }
}
