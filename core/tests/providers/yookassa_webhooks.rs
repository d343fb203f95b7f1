//! YooKassa's three ways of verifying a notification, beyond the conformance cases.

use serde_json::{Value, json};
use tillway::internal::ProcessorExt;
use tillway::{
    AmountQuality, Config, PaymentAction, RefundRequest, WebhookContext, WebhookEventType, WebhookInput,
    WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::{Action, Fault, Sample, sample_event};

use crate::support::Shop;

fn notification(event: &str, object: Value) -> WebhookInput {
    let body = json!({"type": "notification", "event": event, "object": object});
    WebhookInput::new(body.to_string()).provider_id("yookassa").remote_addr("185.71.76.1")
}

fn offline(config: Value, input: WebhookInput) -> WebhookContext {
    let config = Config::from_value(json!({"gateways": {"yookassa": config}})).unwrap();
    WebhookProcessor::new(&config).process_offline(input, 0).unwrap().unwrap()
}

fn by_ip(input: WebhookInput) -> WebhookContext {
    offline(json!({"shop_id": 7, "verification": "ip"}), input)
}

#[test]
fn every_mode_reads_the_same_event_and_only_one_asks_the_api() {
    for (mode, calls) in [("refetch", 1), ("ip", 0), ("basic", 0)] {
        let shop = Shop::with("yookassa", json!({"verification": mode}), json!({}));
        let intent = shop.open(&shop.request());
        let webhook = &shop.simulator.pay("yookassa", &intent.id).unwrap()[0];
        let event = shop.process(webhook);
        assert_eq!((event.event_type, event.amount), (Some(WebhookEventType::PaymentSucceeded), intent.amount));
        assert_eq!((&event.attempt_token, shop.exchanges().len()), (&intent.attempt_token, 1 + calls), "{mode}");
    }
}

#[test]
fn a_late_notice_of_a_hold_is_the_same_event_as_its_end() {
    for captures in [true, false] {
        let shop = Shop::new("yookassa");
        let (intent, action) = (shop.held(), PaymentAction::default());
        if captures {
            shop.capture_payment_intent(&intent, &action)
        } else {
            shop.cancel_payment_intent(&intent, &action)
        }
        .unwrap();
        let late = shop.process(&notification("payment.waiting_for_capture", json!({"id": intent.id})));
        let end = shop.process(&shop.webhooks()[0]);
        assert_eq!(late.provider_event_type.as_deref(), Some("payment.waiting_for_capture"));
        assert_eq!((late.event_type, late.dedupe_key()), (end.event_type, end.dedupe_key()));
    }
}

#[test]
fn a_claim_is_asked_for_again_only_while_it_could_come_true() {
    let shop = Shop::with("yookassa", json!({"pending_refunds": true}), json!({}));
    let verdict = |event, id: &str| {
        let context = shop.process(&notification(event, json!({"id": id})));
        (context.reason_code().unwrap().to_owned(), context.retryable)
    };
    let mismatch = |retryable| ("yookassa_status_mismatch".to_owned(), retryable);
    let (unpaid, held, paid) = (shop.open(&shop.request()), shop.held(), shop.paid());
    assert_eq!(verdict("payment.waiting_for_capture", &unpaid.id), mismatch(true));
    assert_eq!(verdict("payment.canceled", &held.id), mismatch(true));
    assert_eq!(verdict("payment.canceled", &paid.id), mismatch(false));
    let refund = shop.create_refund(&paid, &RefundRequest::default()).unwrap().id.unwrap();
    assert_eq!(verdict("refund.succeeded", &refund), mismatch(true));
    shop.finish(&paid, Action::FailRefund);
    assert_eq!(verdict("refund.succeeded", &refund), mismatch(false));
    assert_eq!(verdict("refund.succeeded", &paid.id), ("yookassa_object_not_found".into(), false));
    for status in [200, 202, 403, 410, 429] {
        shop.simulator.inject("yookassa", Fault::status(status)).unwrap();
        assert_eq!(verdict("payment.succeeded", &paid.id), ("yookassa_refetch_failed".into(), true), "{status}");
    }
}

#[test]
fn an_event_that_is_not_handled_costs_no_request_and_is_not_verified() {
    let config = json!({"shop_id": 7, "secret_key": "test_key", "entities": ["payment"]});
    let refund = offline(config.clone(), notification("refund.succeeded", json!({"id": "not an id"})));
    assert_eq!((refund.status, refund.is_verified()), (WebhookProcessingStatus::UnsupportedEvent, false));
    assert!(!offline(config, notification("deal.closed", json!({}))).is_verified());
    assert!(by_ip(notification("deal.closed", json!({}))).is_verified());
}

#[test]
fn a_missing_credential_comes_before_an_unknown_event() {
    for config in [json!({"shop_id": 7}), json!({"verification": "ip"}), json!({"shop_id": 7, "verification": "basic"})]
    {
        let context = offline(config, notification("deal.closed", json!({})));
        assert_eq!((context.reason_code(), context.retryable), (Some("yookassa_credentials_missing"), false));
    }
}

#[test]
fn senders_are_matched_in_any_spelling_and_the_list_can_be_replaced() {
    let from = |address: &str| notification("payment.succeeded", json!({"id": "a"})).remote_addr(address);
    for address in ["::ffff:b947:4c01", "0:0:0:0:0:FFFF:77.75.156.35", "77.75.154.255", "2a02:5180:ffff::1"] {
        assert_eq!(by_ip(from(address)).reason_code(), None, "{address}");
    }
    for address in ["::185.71.76.1", "77.75.154.127", "77.75.156.12", "2a02:5181::"] {
        assert_eq!(by_ip(from(address)).reason_code(), Some("yookassa_ip_not_allowed"), "{address}");
    }
    assert_eq!(by_ip(from("185.71.76.1, 192.0.2.1")).reason_code(), Some("yookassa_ip_missing"));

    let listing = |list: Value| json!({"shop_id": 7, "verification": "ip", "allowed_ips": list});
    let own = listing(json!(["192.0.2.0/24", "::ffff:198.51.100.7"]));
    let accepted = |address| offline(own.clone(), from(address)).reason_code().is_none();
    assert_eq!(["192.0.2.9", "198.51.100.7", "185.71.76.1"].map(accepted), [true, true, false]);
    for list in [json!([]), json!(["192.0.2.0/33"])] {
        let error = Config::from_value(json!({"gateways": {"yookassa": listing(list)}})).unwrap_err();
        assert_eq!(error.param.as_deref(), Some("gateways.yookassa.allowed_ips"));
    }
}

#[test]
fn basic_takes_any_one_header_with_the_webhooks_own_credentials() {
    let config = json!({
        "shop_id": 7, "secret_key": "key", "verification": "basic", "webhook_username": "hook", "webhook_password": "a:b",
    });
    let accepted = |values: &[&str]| {
        let input = notification("payment.succeeded", json!({"id": "a"}));
        let input = values.iter().fold(input, |input, value| input.header("AUTHORIZATION", value));
        offline(config.clone(), input).reason_code().is_none()
    };
    // These are `hook:a:b` and `7:key`.
    assert!(accepted(&["Bearer x", "bAsIc aG9vazphOmI="]));
    assert!(!accepted(&["Basic NzprZXk="]) && !accepted(&["Bearer aG9vazphOmI="]) && !accepted(&[""]));
    for event_type in ["payment.succeeded", "payment.canceled", "payment.refunded", "payment_method.attached"] {
        let sample = sample_event("yookassa", &config, &Sample::new(event_type));
        assert_eq!(offline(config.clone(), sample.unwrap().to_input()).event_type, WebhookEventType::parse(event_type));
    }
}

#[test]
fn a_trusted_body_is_still_read_with_care() {
    let method = by_ip(notification("payment_method.active", json!({"id": "a", "holder": {"account_id": "8"}})));
    assert_eq!(method.reason_code(), Some("yookassa_shop_mismatch"));
    assert_eq!(by_ip(notification("payment.succeeded", json!([]))).reason_code(), Some("yookassa_object_missing"));
    for id in [json!(1), json!(""), json!("a".repeat(65))] {
        let context = by_ip(notification("payment.succeeded", json!({"id": id})));
        assert_eq!(context.reason_code(), Some("yookassa_object_id_invalid"));
    }
    let (amount, metadata) =
        (json!({"value": "1.005", "currency": "RUB"}), json!({"reference": null, "order_id": "5"}));
    let event = by_ip(notification("payment.succeeded", json!({"id": "a", "amount": amount, "metadata": metadata})));
    assert_eq!((event.amount, event.amount_quality), (None, AmountQuality::Unreadable));
    assert_eq!((event.reference.as_deref(), event.payment_status.as_deref()), (Some("5"), None));
}
