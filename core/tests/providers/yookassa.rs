//! What YooKassa's API does in its own way.

use serde_json::{Value, json};
use tillway::{
    CaptureMethod, ErrorKind, IntentStatus, Metadata, NextAction, PaymentAction, PaymentMethod, PaymentRef,
    RefundRequest, WebhookEventType,
};
use tillway_simulator::{Action, Fault, TestMethod};

use crate::support::{RETURN_URL, Shop, options};

fn shop() -> Shop {
    Shop::new("yookassa")
}

fn last_body(shop: &Shop) -> Value {
    serde_json::from_str(&shop.exchanges().last().unwrap().body).unwrap()
}

fn receipt(value: &str) -> Value {
    let item =
        json!({"description": "Чай", "quantity": 1, "amount": {"value": value, "currency": "RUB"}, "vat_code": 1});
    json!({"receipt": {"customer": {"email": "buyer@example.com"}, "items": [item]}})
}

#[test]
fn a_checkout_is_sent_exactly_and_captured_by_default() {
    let shop = shop();
    let mut request = shop.request().reference("A-17").attempt_token("token").description("я".repeat(200));
    (request.amount, request.metadata) = (1999, Metadata::from([("cart", "7"), ("tillway_attempt", "forged")]));
    let intent = shop.create_checkout(&request.customer_id("user-1")).unwrap();
    let expected = json!({
        "amount": {"value": "19.99", "currency": "RUB"}, "capture": true, "description": "я".repeat(128),
        "confirmation": {"type": "redirect", "return_url": RETURN_URL}, "merchant_customer_id": "user-1",
        "metadata": {"cart": "7", "reference": "A-17", "tillway_attempt": "token"},
    });
    assert_eq!(last_body(&shop), expected);
    assert_eq!(
        (intent.amount, intent.livemode, intent.attempt_token.as_deref()),
        (Some(1999), Some(false), Some("token"))
    );
}

#[test]
fn a_key_is_sent_as_it_is_unless_it_does_not_fit() {
    let shop = shop();
    let sent = |key: &str| {
        shop.create_checkout(&shop.request().idempotency_key(key)).unwrap();
        shop.exchanges().last().unwrap().header("Idempotence-Key").unwrap().to_owned()
    };
    assert_eq!(sent("order-1.A_+"), "order-1.A_+");
    assert_eq!([sent("order:1").len(), sent(&"k".repeat(65)).len(), sent(&"k".repeat(66)).len()], [64; 3]);
    let reused = shop.create_checkout(&shop.request().idempotency_key("order:1")).unwrap_err();
    assert_eq!((reused.kind, reused.param.as_deref()), (ErrorKind::InvalidRequest, Some("Idempotence-Key")));
}

#[test]
fn what_cannot_travel_is_refused_before_a_request() {
    let shop = shop();
    let with = |change: &dyn Fn(&mut tillway::PaymentRequest)| {
        let mut request = shop.request();
        change(&mut request);
        shop.create_checkout(&request).unwrap_err().param.clone().unwrap()
    };
    assert_eq!(with(&|request| request.return_url = None), "return_url");
    assert_eq!(with(&|request| request.reference = Some("я".repeat(513))), "reference");
    assert_eq!(with(&|request| request.metadata = (0..15).map(|n| (n.to_string(), "x")).collect()), "metadata");
    assert_eq!(with(&|request| request.metadata = Metadata::from([("k".repeat(33), "x")])), "metadata");
    assert_eq!(with(&|request| request.currency = Some("JPY".into())), "currency");
    assert_eq!(with(&|request| request.options = options(json!({"reciept": {}}))), "options.reciept");
    assert!(shop.exchanges().is_empty());
}

#[test]
fn receipts_are_passed_on_for_a_payment_a_capture_and_a_refund() {
    let shop = Shop::with("yookassa", json!({"receipts_required": true}), json!({}));
    let mut request = shop.request().capture_method(CaptureMethod::Manual);
    let error = shop.create_checkout(&request).unwrap_err();
    assert_eq!((error.param.as_deref(), error.provider_code.as_deref()), (Some("receipt"), Some("invalid_request")));
    assert!(error.message == "Receipt is missing or illegal" && error.request_id.is_some(), "{error:?}");

    request.options = options(receipt("2000.00"));
    let intent = shop.open(&request);
    shop.finish(&intent, Action::Pay);
    let mut capture = PaymentAction::default().amount(150_000);
    capture.options = options(receipt("1500.00"));
    assert_eq!(shop.confirm_payment_intent(&intent, &capture).unwrap().amount, Some(150_000));
    let mut refund = RefundRequest::default().amount(50_000);
    refund.options = options(receipt("500.00"));
    shop.create_refund(&intent, &refund).unwrap();
    assert_eq!(last_body(&shop)["receipt"], receipt("500.00")["receipt"]);
    assert_eq!(last_body(&shop)["metadata"], json!({"reference": request.reference}));
}

#[test]
fn http_202_is_repeated_with_the_same_key_and_is_never_a_result() {
    let shop = shop();
    shop.simulator.inject("yookassa", Fault::status(202).after().times(2)).unwrap();
    shop.create_checkout(&shop.request()).unwrap();
    assert_eq!((shop.exchanges().len(), shop.simulator.books("yookassa").unwrap().len()), (3, 1));

    shop.simulator.inject("yookassa", Fault::status(202).until_cleared()).unwrap();
    assert_eq!(shop.create_checkout(&shop.request()).unwrap_err().kind, ErrorKind::OutcomeUnknown);
}

#[test]
fn a_refund_of_the_rest_counts_pending_ones_and_can_be_repeated() {
    let shop = Shop::with("yookassa", json!({"pending_refunds": true}), json!({}));
    let intent = shop.paid();
    let part = |amount| shop.create_refund(&intent.id, &RefundRequest::default().amount(amount)).unwrap();
    part(30_000);
    shop.simulator.fail_refund("yookassa", &part(70_000).id.unwrap()).unwrap();
    let rest = RefundRequest::default().idempotency_key("the rest");
    let first = shop.create_refund(&intent.id, &rest).unwrap();
    assert_eq!((first.amount, shop.book(&intent).refunded), (Some(170_000), 200_000));
    assert_eq!(shop.create_refund(&intent.id, &rest).unwrap(), first);
    assert_eq!(shop.list_refunds(&intent).unwrap()[1].failure_reason.as_deref(), Some("rejected_by_payee"));
}

#[test]
fn a_payment_is_found_beyond_the_first_page() {
    let shop = shop();
    let oldest = shop.create_checkout(&shop.request().attempt_token("wanted")).unwrap();
    for _ in 0..100 {
        shop.create_checkout(&shop.request()).unwrap();
    }
    assert_eq!(shop.find_payment(&PaymentRef::default().attempt_token("wanted")).unwrap().unwrap().id, oldest.id);
    assert_eq!(shop.find_payment(&PaymentRef::default()).unwrap(), None);
}

#[test]
fn a_decline_is_a_canceled_payment_with_its_reason() {
    let shop = shop();
    let method = |kind| shop.simulator.test_method("yookassa", kind, None).unwrap();
    let declined = shop.create_payment_intent(&shop.request().payment_method_id(method(TestMethod::Declines))).unwrap();
    assert_eq!(
        (declined.status, declined.failure_reason.as_deref()),
        (IntentStatus::Canceled, Some("insufficient_funds"))
    );
    assert_eq!(last_body(&shop).get("confirmation"), None);

    let pending =
        shop.charge_payment_method(&shop.request().payment_method_id(method(TestMethod::StaysPending))).unwrap();
    assert_eq!(pending.status, IntentStatus::Processing);
    let webhooks = shop.finish(&pending, Action::Decline { reason: Some("a_reason_not_yet_invented".into()) });
    assert_eq!(shop.process(webhooks.first().unwrap()).failure_reason.as_deref(), Some("a_reason_not_yet_invented"));
}

#[test]
fn only_a_saved_method_is_reported_and_saving_needs_permission() {
    let shop = Shop::with("yookassa", json!({"autopayments": false}), json!({}));
    assert_eq!(shop.poll(&shop.paid()).payment_method_id, None);
    let mut request = shop.request();
    request.save_payment_method = true;
    let error = shop.create_checkout(&request).unwrap_err();
    assert_eq!((error.kind, error.provider_code.as_deref()), (ErrorKind::Authentication, Some("forbidden")));
}

#[test]
fn a_card_is_bound_without_a_charge_and_its_number_is_never_sent() {
    let shop = shop();
    let mut method = PaymentMethod::default();
    method.details = options(json!({"return_url": RETURN_URL, "number": "5555555555554444"}));
    assert_eq!(shop.create_payment_method(&method).unwrap_err().kind, ErrorKind::InvalidRequest);
    assert!(shop.exchanges().is_empty());

    method.details.remove("number");
    let pending = shop.create_payment_method(&method).unwrap();
    let page = NextAction::redirect(pending.details["confirmation_url"].as_str().unwrap());
    let id = shop.simulator.open("yookassa", &page).unwrap().unwrap();
    let event = shop.process(&shop.simulator.pay("yookassa", &id).unwrap()[0]);
    assert_eq!(
        (event.event_type, &event.payment_method_id),
        (Some(WebhookEventType::PaymentMethodAttached), &pending.id)
    );
    assert_eq!(event.payment_method.as_ref().unwrap().details["last4"], "4444");
    assert_eq!(
        shop.charge_payment_method(&shop.request().payment_method_id(id)).unwrap().status,
        IntentStatus::Succeeded
    );
}

#[test]
fn the_widget_comes_from_the_simulator_and_returns_the_buyer() {
    let shop = shop();
    let mut request = shop.request();
    request.client_token = true;
    let action = shop.create_payment_intent(&request).unwrap().next_action.unwrap();
    let origin = shop.simulator.origin("yookassa").unwrap();
    assert_eq!(action.script_url.unwrap(), format!("{origin}/checkout-widget/v1/checkout-widget.js"));
    let url = format!("{origin}/checkout-widget/open?token={}&return_url={RETURN_URL}", action.client_token.unwrap());
    let id = shop.simulator.open("yookassa", &NextAction::redirect(url)).unwrap().unwrap();
    assert_eq!(shop.simulator.act("yookassa", &id, Action::Pay).unwrap().buyer_return.unwrap().url, RETURN_URL);
}
