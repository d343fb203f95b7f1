//! ToyyibPay.

use serde_json::json;
use tillway::driver::Form;
use tillway::internal::form::parse_body;
use tillway::{
    Customer, ErrorKind, IntentStatus, PaymentAction, PaymentStatus, WebhookEventType, WebhookInput, WebhookProcessor,
};
use tillway_simulator::Action;

use crate::support::till::Till;
use crate::support::{Shop, options};

fn sent(shop: &Shop, name: &str) -> Option<String> {
    Form::parse(shop.exchanges().last().unwrap().body.as_bytes()).unwrap().string(name)
}

#[test]
fn text_is_fitted_but_the_reference_travels_whole() {
    let shop = Shop::new("toyyibpay");
    for (description, name) in [
        ("Court booking — Saturday, 9:00 to 11:00", "Court booking Saturday 9 00 to"),
        ("An order of twenty-nine chars and more", "An order of twenty nine chars"),
        ("羽毛球", "Payment"),
    ] {
        let intent = shop.open(&shop.request().reference("ORD-1/é&=;%").description(description));
        assert_eq!(sent(&shop, "billName").unwrap(), name);
        let event = shop.process(&shop.finish(&intent, Action::Pay)[0]);
        assert_eq!((event.reference.as_deref(), event.amount), (Some("ORD-1/é&=;%"), intent.amount));
    }
    for reference in ["ORD\r\n1", "ORD-1 "] {
        assert_eq!(shop.create_checkout(&shop.request().reference(reference)).unwrap_err().code, "invalid_reference");
    }
}

#[test]
fn the_price_is_fixed_in_sen_and_no_fee_is_added() {
    let shop = Shop::new("toyyibpay");
    let mut request = shop.request();
    request.amount = 99;
    assert_eq!(shop.create_checkout(&request).unwrap_err().code, "invalid_amount");
    request.amount = 1505;
    request.options = options(json!({"channel": "fpx", "duitnow_qr": true, "expires_at": 4_102_444_800_i64}));
    assert_eq!(shop.create_checkout(&request).unwrap().expires_at, Some(4_102_444_800));
    let names = [
        "billAmount",
        "billPriceSetting",
        "billChargeToCustomer",
        "chargeDuitNowQR",
        "billPaymentChannel",
        "billExpiryDate",
    ];
    assert_eq!(json!(names.map(|name| sent(&shop, name))), json!(["1505", "1", null, "0", "0", "01-01-2100 08:00:00"]));
}

#[test]
fn the_bill_page_asks_for_a_buyer_who_is_not_fully_known() {
    let shop = Shop::new("toyyibpay");
    shop.open(&shop.request());
    assert_eq!(sent(&shop, "billPayorInfo").unwrap(), "1");
    shop.open(&shop.request().customer(Customer::default().name("No Phone").email("buyer@example.com")));
    assert_eq!(sent(&shop, "billPayorInfo").unwrap(), "0");
}

#[test]
fn errors_sent_as_http_200_are_errors() {
    let shop = Shop::new("toyyibpay");
    let refusal = |changes, request| shop.gateway_with(changes).create_checkout(&request).unwrap_err();
    let key = refusal(json!({"secret_key": "another-key"}), shop.request());
    assert_eq!((key.kind, key.http_status), (ErrorKind::Authentication, Some(200)));
    let category = refusal(json!({"category_code": "other"}), shop.request());
    assert_eq!(
        (category.kind, category.provider_code.as_deref()),
        (ErrorKind::InvalidRequest, Some("CATEGORY-NOT-MATCH"))
    );
    let field = refusal(json!({}), shop.request().return_url("nowhere"));
    assert!(field.kind == ErrorKind::InvalidRequest && field.message.contains("billReturnUrl"), "{field:?}");
    assert_eq!(shop.simulator.books("toyyibpay").unwrap(), []);
}

#[test]
fn the_best_of_several_attempts_decides() {
    let shop = Shop::new("toyyibpay");
    let intent = shop.open(&shop.request());
    assert_eq!(shop.poll(&intent).status, IntentStatus::RequiresAction);
    let failure = shop.finish(&intent, Action::Decline { reason: None }).remove(0);
    let failed = shop.poll(&intent);
    assert_eq!((failed.status, failed.next_action), (IntentStatus::Failed, intent.next_action.clone()));
    shop.finish(&intent, Action::LeavePending);
    assert_eq!(shop.poll(&intent).status, IntentStatus::Processing);
    let success = shop.process(&shop.finish(&intent, Action::Pay)[0]);

    let late = shop.process(&failure);
    assert_eq!((late.event_type, late.dedupe_key()), (Some(WebhookEventType::PaymentSucceeded), success.dedupe_key()));
    assert_eq!(late.review_reason, None);
}

#[test]
fn a_callback_is_read_from_the_body_or_its_parsed_fields_but_never_the_query() {
    let shop = Shop::new("toyyibpay");
    let callback = shop.finish(&shop.open(&shop.request()), Action::Pay).remove(0);
    let form = parse_body(&callback.raw_body, callback.first_header("content-type").unwrap()).unwrap();
    let mut parsed = WebhookInput::default().provider_id("toyyibpay");
    parsed.query_params = form.iter().map(|(name, value)| (name, String::from_utf8_lossy(value))).collect();
    assert_eq!(shop.process(&parsed).reason_code(), Some("toyyibpay_signature_missing"));
    parsed.body_params = std::mem::take(&mut parsed.query_params);
    assert_eq!(shop.process(&parsed).event_type, Some(WebhookEventType::PaymentSucceeded));

    let unconfigured = WebhookProcessor::new(&shop.config_with(json!({"secret_key": null})).unwrap());
    assert_eq!(unconfigured.process(callback).unwrap().reason_code(), Some("toyyibpay_webhook_secret_missing"));
}

#[test]
fn a_bill_is_canceled_unless_it_is_paid_or_pending() {
    let shop = Shop::new("toyyibpay");
    let cancel = |intent| {
        shop.cancel_payment_intent(intent, &PaymentAction::default()).map(|it| it.status).map_err(|it| it.kind)
    };
    let (open, pending, paid) = (shop.open(&shop.request()), shop.open(&shop.request()), shop.paid());
    shop.finish(&pending, Action::LeavePending);
    assert_eq!([&open, &open].map(cancel), [Ok(IntentStatus::Canceled); 2]);
    assert!(shop.simulator.pay("toyyibpay", &open.id).is_err());
    assert_eq!([&pending, &paid].map(cancel), [Err(ErrorKind::InvalidRequest); 2]);
}

#[test]
fn the_ledger_polls_on_a_return_and_holds_another_amount() {
    let till = Till::new(Shop::new("toyyibpay"));
    let id = till.start();
    assert_eq!(till.act(Action::Decline { reason: None }).status, PaymentStatus::Failed);
    till.shop.simulator.pay_amount("toyyibpay", &id, 100).unwrap();
    let back = till.shop.simulator.buyer_return("toyyibpay", &id).unwrap().unwrap();
    let payment = till.handle_return(back.to_input("toyyibpay")).unwrap().payment.unwrap();
    assert_eq!((payment.status, payment.captured_amount), (PaymentStatus::Held, 100));
}
