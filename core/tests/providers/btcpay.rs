//! BTCPay Server.

use serde_json::{Value, json};
use tillway::{
    ErrorKind, IntentStatus, PaymentAction, PaymentIntent, PaymentRef, PaymentRefundStatus, PaymentStatus,
    RefundPayment, RefundRequest, RefundStatus, WebhookEventType, WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::rig::canned;
use crate::support::till::Till;
use crate::support::{RETURN_URL, Shop, options};

fn sent(shop: &Shop) -> Value {
    serde_json::from_str(&shop.exchanges().last().unwrap().body).unwrap()
}

fn pay(amount: i64) -> Action {
    Action::PayAmount { amount, currency: None }
}

#[test]
fn each_currency_is_sent_with_its_own_decimals() {
    let shop = Shop::new("btcpay");
    let priced = |amount, currency| {
        let mut request = shop.request().currency(currency);
        request.amount = amount;
        shop.create_checkout(&request)
    };
    for (amount, currency, decimal) in
        [(29_000, "BTC", "0.00029000"), (21_000, "SATS", "21000"), (1500, "JPY", "1500"), (500_000, "COP", "5000")]
    {
        let intent = priced(amount, currency).unwrap();
        assert_eq!(sent(&shop)["amount"], decimal);
        let event = shop.process(shop.finish(&intent, Action::Pay).last().unwrap());
        assert_eq!((event.amount, event.currency.unwrap().as_str()), (Some(amount), currency));
    }
    let calls = shop.exchanges().len();
    assert_eq!((priced(150, "ARS").unwrap_err().code.as_str(), shop.exchanges().len()), ("invalid_amount", calls));
}

#[test]
fn options_and_metadata_cannot_replace_what_identifies_the_invoice() {
    let shop = Shop::new("btcpay");
    let mut request = shop.request().reference("ORD-1");
    request.metadata = [("orderId", "OTHER"), ("table", "7")].into();
    request.options = options(json!({"checkout": {"speedPolicy": "LowSpeed", "redirectURL": "https://other.example"}}));
    let intent = shop.create_checkout(&request).unwrap();
    assert_eq!((intent.reference.unwrap().as_str(), intent.metadata), ("ORD-1", [("table", "7")].into()));
    let checkout = json!({"speedPolicy": "LowSpeed", "redirectURL": RETURN_URL, "redirectAutomatically": true});
    assert_eq!(sent(&shop)["checkout"], checkout);

    request.options = options(json!({"checkout": {"speedPolicy": "Warp"}}));
    let error = shop.create_checkout(&request).unwrap_err();
    assert_eq!((error.kind, error.param.as_deref()), (ErrorKind::InvalidRequest, Some("Checkout.speedPolicy")));
}

#[test]
fn late_partial_and_excess_payments_are_flagged_in_polls_and_webhooks() {
    use IntentStatus::{Expired, RequiresAction, Succeeded};
    let shop = Shop::new("btcpay");
    let unfetched = WebhookProcessor::new(&shop.config_with(json!({"refetch": false})).unwrap());
    for (actions, status, reason, paid) in [
        (vec![pay(1)], RequiresAction, Some("paid_in_part"), "0.01"),
        (vec![pay(1), Action::Expire], Expired, Some("paid_in_part"), "0.01"),
        (vec![pay(1), Action::Pay], Succeeded, None, "2000.00"),
        (vec![pay(300_000)], Succeeded, Some("overpaid"), "3000.00"),
        (vec![Action::Expire, Action::Pay], Expired, Some("paid_late"), "2000.00"),
    ] {
        let intent = shop.open(&shop.request());
        assert_eq!(shop.webhooks().len(), 1, "the creation's own webhook");
        let webhook = actions.into_iter().flat_map(|action| shop.finish(&intent, action)).last().unwrap();
        let (polled, event) = (shop.poll(&intent), shop.process(&webhook));
        assert_eq!((polled.status, polled.review_reason.as_deref(), polled.amount), (status, reason, intent.amount));
        assert_eq!((event.review_reason.as_deref(), event.amount), (reason, intent.amount));
        assert_eq!(event.provider_details["paidAmount"], paid);
        if status != RequiresAction {
            assert_eq!(unfetched.process(webhook).unwrap().review_reason.as_deref(), reason);
        }
    }
}

#[test]
fn an_event_outside_the_entities_costs_no_request() {
    let shop = Shop::with("btcpay", json!({}), json!({"entities": ["refund"]}));
    let webhook = shop.simulator.pay("btcpay", &shop.open(&shop.request()).id).unwrap().pop().unwrap();
    let context = shop.process(&webhook);
    assert_eq!((context.status, shop.exchanges().len()), (WebhookProcessingStatus::UnsupportedEvent, 1));
    assert_eq!(context.event_type, Some(WebhookEventType::PaymentSucceeded));
}

#[test]
fn without_a_store_id_the_signed_one_is_used() {
    let shop = Shop::new("btcpay");
    let webhook = shop.finish(&shop.open(&shop.request()), Action::Pay).remove(0);
    let processor = WebhookProcessor::new(&shop.config_with(json!({"store_id": null})).unwrap());
    assert_eq!(processor.process(webhook).unwrap().amount, Some(200_000));
}

#[test]
fn an_invoice_whose_reply_was_lost_is_found_among_others_with_its_reference() {
    let shop = Shop::new("btcpay");
    let request = shop.request().reference("A&B 1");
    shop.simulator.inject("btcpay", Fault::new(FaultKind::Reset).after()).unwrap();
    assert_eq!(shop.create_checkout(&request).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    let mut cheaper = shop.request().reference("A&B 1");
    cheaper.amount = 100;
    shop.open(&cheaper);

    let find = |wanted: PaymentRef| shop.find_payment(&wanted.reference("A&B 1")).unwrap().map(|found| found.id);
    let lost = shop.simulator.books("btcpay").unwrap().remove(0).payment_id;
    assert_eq!(find(PaymentRef::default().attempt_token(request.attempt_token.unwrap())), Some(lost.clone()));
    assert_eq!(find(PaymentRef::default().amount(request.amount).currency(shop.currency())), Some(lost));
    assert_eq!(find(PaymentRef::default().attempt_token("another")), None);
}

#[test]
fn an_invoice_whose_coins_await_confirmation_is_not_canceled() {
    let shop = Shop::new("btcpay");
    let intent = shop.open(&shop.request());
    shop.finish(&intent, Action::LeavePending);
    assert_eq!(shop.cancel_payment_intent(&intent, &PaymentAction::default()).unwrap_err().code, "not_cancelable");
    assert_eq!(shop.poll(&intent).status, IntentStatus::Processing);
}

#[test]
fn no_more_is_offered_back_than_was_paid() {
    let shop = Shop::new("btcpay");
    let refund = |intent: &PaymentIntent, request| {
        shop.create_refund(&intent.id, &request).map(|it| it.amount).map_err(|it| it.code.clone())
    };
    let (canceled, short) = (shop.open(&shop.request()), shop.open(&shop.request()));
    shop.finish(&canceled, Action::Cancel);
    assert_eq!(refund(&canceled, RefundRequest::default()), Err("not_refundable".into()));
    shop.finish(&short, pay(700));
    shop.finish(&short, Action::Expire);
    assert_eq!(refund(&short, RefundRequest::default().amount(701)), Err("invalid_amount".into()));
    assert_eq!(refund(&short, RefundRequest::default().amount(1).currency("BTC")), Err("invalid_currency".into()));
    assert_eq!(refund(&short, RefundRequest::default()), Ok(Some(700)));
}

#[test]
fn an_invoice_settled_within_the_tolerance_gives_back_only_what_arrived() {
    let path = "/api/v1/stores/SimuLatedStore11111111111111111111111111111/invoices/short";
    let offer = format!("{path}/refund");
    let invoice = json!({
        "id": "short", "status": "Settled", "additionalStatus": "None",
        "amount": "100.00", "paidAmount": "90.00", "currency": "USD",
    });
    let (rig, _api) = canned("btcpay", &[("GET", path, invoice), ("POST", offer.as_str(), json!({"id": "a-claim"}))]);
    assert_eq!(rig.create_refund("short", &RefundRequest::default().amount(9001)).unwrap_err().code, "invalid_amount");
    assert_eq!(
        rig.create_refund("short", &RefundRequest::default().amount(9000)).unwrap().status,
        RefundStatus::Pending
    );
}

#[test]
fn an_old_server_is_told_the_payout_method_and_makes_one_claim() {
    let shop = Shop::with("btcpay", json!({"legacy": true}), json!({}));
    let intent = shop.paid();
    let refund = shop.create_refund(&intent, &RefundRequest::default().amount(500)).unwrap();
    assert_eq!((refund.status, sent(&shop)["paymentMethod"].as_str()), (RefundStatus::Pending, Some("BTC")));
    assert_eq!((shop.book(&intent).refunds, shop.book(&intent).refunded), (1, 500));
}

#[test]
fn a_refunds_id_stays_out_of_errors() {
    let shop = Shop::with("btcpay", json!({}), json!({"http": {"max_retries": 0}}));
    let id = shop.create_refund(&shop.paid(), &RefundRequest::default()).unwrap().id.unwrap();
    for kind in [FaultKind::Reset, FaultKind::Html { status: 502 }, FaultKind::Empty] {
        shop.simulator.inject("btcpay", Fault::new(kind)).unwrap();
        let shown = format!("{:?}", shop.retrieve_refund(&id, None).unwrap_err());
        assert!(shown.contains("pull-payments") && !shown.contains(&id), "{shown}");
    }
}

#[test]
fn the_ledger_asks_for_a_review_of_a_late_payment() {
    let till = Till::new(Shop::new("btcpay"));
    till.start();
    assert!(!till.act(Action::Expire).needs_review);
    let payment = till.act(Action::Pay);
    assert_eq!((payment.status, payment.review_reason.as_deref()), (PaymentStatus::Expired, Some("paid_late")));
}

#[test]
fn the_ledger_counts_a_refund_once_the_buyer_has_been_paid() {
    let till = Till::new(Shop::new("btcpay"));
    till.start();
    till.act(Action::Pay);
    let refund = till.refund("ORD", &RefundPayment::default().amount(150_000)).unwrap();
    assert_eq!(refund.status, PaymentRefundStatus::Pending);
    assert!(refund.claim_url.unwrap().ends_with(&refund.refund_id.unwrap()));
    assert!(till.refund("ORD", &RefundPayment::default().amount(50_001)).is_err());
    till.receive(till.shop.webhooks());
    assert_eq!(till.refresh("ORD").unwrap().refunded_amount, 0);

    till.act(Action::SettleRefund);
    let payment = till.refresh("ORD").unwrap();
    assert_eq!(
        (payment.status, payment.refunded_amount, payment.refunds.len()),
        (PaymentStatus::PartiallyRefunded, 150_000, 1)
    );
}
