//! First Iraqi Bank.

use serde_json::{Value, json};
use tillway::{
    ErrorKind, IntentStatus, NextActionType, PaymentAction, PaymentRefundStatus, PaymentStatus, RefundPayment,
    RefundRequest, RefundStatus, WebhookEventType, WebhookInput,
};
use tillway_simulator::{Action, Fault};

use crate::support::till::Till;
use crate::support::{Shop, WEBHOOK_URL, options};

fn sent(shop: &Shop) -> Value {
    serde_json::from_str(&shop.exchanges().last().unwrap().body).unwrap()
}

fn token_calls(shop: &Shop) -> usize {
    shop.exchanges().iter().filter(|call| call.path.ends_with("/token")).count()
}

#[test]
fn the_buyer_gets_a_qr_code_a_typed_code_and_three_links() {
    let shop = Shop::new("fib");
    let intent = shop.create_checkout(&shop.request()).unwrap();
    let action = intent.next_action.unwrap();
    assert_eq!(action.action_type, NextActionType::QrCode);
    assert!(action.qr_code.unwrap().starts_with("data:image/png;base64,iVBOR"));
    assert_eq!(action.code.unwrap().len(), 14);
    assert_eq!(action.links.keys().collect::<Vec<_>>(), ["business", "corporate", "personal"]);
    assert_eq!(action.url.as_ref(), action.links.get("personal"));
    assert!(intent.expires_at.is_some());
}

#[test]
fn only_whole_dinars_are_sent() {
    let shop = Shop::new("fib");
    let mut request = shop.request();
    request.amount = 25_000_500;
    assert_eq!(shop.create_checkout(&request).unwrap_err().code, "invalid_amount");
    assert_eq!(shop.create_checkout(&shop.request().currency("USD")).unwrap_err().code, "invalid_currency");
    assert!(shop.exchanges().is_empty());

    request.amount = 5_000_000_000_000;
    let intent = shop.create_checkout(&request).unwrap();
    assert_eq!(sent(&shop)["monetaryValue"], json!({"amount": 5_000_000_000_i64, "currency": "IQD"}));
    assert_eq!(shop.poll(&intent).amount, Some(request.amount));
}

#[test]
fn the_description_starts_with_the_reference_and_is_cut_by_characters() {
    let shop = Shop::new("fib");
    shop.create_checkout(&shop.request().reference("ORD-7").description("ش".repeat(80))).unwrap();
    assert_eq!(sent(&shop)["description"], format!("ORD-7 {}", "ش".repeat(44)));
}

#[test]
fn a_payments_own_terms_replace_the_configured_ones() {
    let shop = Shop::with("fib", json!({}), json!({"callback_url": "https://shop.example/fib", "expires_in": "PT1H"}));
    let terms =
        || json!(["statusCallbackUrl", "expiresIn", "refundableFor", "category"].map(|name| sent(&shop)[name].clone()));
    let mut request = shop.request();
    request.options = options(json!({"expires_in": "PT10M", "refundable_for": "PT12H", "category": "POS"}));
    shop.create_checkout(&request).unwrap();
    assert_eq!(terms(), json!([WEBHOOK_URL, "PT10M", "PT12H", "POS"]));

    (request.options, request.webhook_url) = (options(json!({})), None);
    shop.create_checkout(&request).unwrap();
    assert_eq!(terms(), json!(["https://shop.example/fib", "PT1H", "P7D", null]));

    request.options = options(json!({"expires_in": "PT1M"}));
    let error = shop.create_checkout(&request).unwrap_err();
    assert!(error.kind == ErrorKind::InvalidRequest && error.provider_code.is_some() && error.request_id.is_some());
}

#[test]
fn a_token_is_reused_until_it_is_refused() {
    let shop = Shop::new("fib");
    let intent = shop.open(&shop.request());
    shop.poll(&intent);
    assert_eq!(token_calls(&shop), 1);
    shop.simulator.configure("fib", json!({"token_seconds": 60})).unwrap();
    shop.open(&shop.request());
    assert_eq!((token_calls(&shop), shop.simulator.books("fib").unwrap().len()), (2, 2));
}

#[test]
fn a_callback_says_only_what_the_api_confirms() {
    let shop = Shop::new("fib");
    let intent = shop.open(&shop.request());
    let claim = WebhookInput::new(json!({"id": intent.id, "status": "PAID"}).to_string()).provider_id("fib");
    let unpaid = shop.process(&claim);
    assert_eq!(unpaid.event_type, Some(WebhookEventType::PaymentRequiresAction));
    shop.finish(&intent, Action::Pay);
    assert_ne!(shop.process(&claim).dedupe_key(), unpaid.dedupe_key());
}

#[test]
fn a_missing_token_endpoint_is_not_a_missing_payment() {
    let shop = Shop::new("fib");
    let callback = shop.finish(&shop.open(&shop.request()), Action::Pay).remove(0);
    shop.simulator.configure("fib", json!({"token_seconds": 60})).unwrap();
    shop.simulator.inject("fib", Fault::status(404).path("/token")).unwrap();
    let context = shop.process(&callback);
    assert_eq!((context.reason_code(), context.retryable), (Some("fib_refetch_failed"), true));
}

#[test]
fn only_an_unpaid_payment_is_canceled() {
    let shop = Shop::new("fib");
    let intent = shop.open(&shop.request());
    shop.cancel_payment_intent(&intent, &PaymentAction::default()).unwrap();
    assert_eq!(shop.poll(&intent).status, IntentStatus::Canceled);
    let error = shop.cancel_payment_intent(&shop.paid(), &PaymentAction::default()).unwrap_err();
    assert_eq!(error.kind, ErrorKind::InvalidRequest);
}

#[test]
fn a_refund_is_whole_and_pending_until_fib_has_made_it() {
    let shop = Shop::with("fib", json!({"pending_refunds": true}), json!({}));
    let intent = shop.paid();
    let part = shop.create_refund(&intent.id, &RefundRequest::default().amount(1000)).unwrap_err();
    assert_eq!((part.kind, shop.book(&intent).refunded), (ErrorKind::Unsupported, 0));

    let refund = shop.create_refund(&intent.id, &RefundRequest::default()).unwrap();
    assert_eq!((refund.id, refund.status, refund.amount), (None, RefundStatus::Pending, intent.amount));
    assert_eq!(shop.poll(&intent).refunded_total, None);
    shop.finish(&intent, Action::SettleRefund);
    assert_eq!(shop.poll(&intent).refunded_total, intent.amount);
}

#[test]
fn the_ledger_answers_with_fibs_codes_and_counts_its_nameless_refund_once() {
    let till = Till::new(Shop::with("fib", json!({"pending_refunds": true}), json!({})));
    let callback = till.shop.simulator.pay("fib", &till.start()).unwrap().remove(0);
    till.shop.simulator.inject("fib", Fault::status(503)).unwrap();
    let inputs = [callback.clone(), callback, WebhookInput::new("[]").provider_id("fib")];
    assert_eq!(inputs.map(|input| till.handle_webhook(input).unwrap().status), [500, 202, 406]);

    assert_eq!(till.refund("ORD", &RefundPayment::default()).unwrap().status, PaymentRefundStatus::Pending);
    assert_eq!(till.receive(till.shop.webhooks()).refunded_amount, 0);
    let payment = till.act(Action::SettleRefund);
    assert_eq!(
        (payment.status, payment.refunded_amount, payment.refunds.len()),
        (PaymentStatus::Refunded, payment.amount, 1)
    );
}
