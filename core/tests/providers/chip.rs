//! CHIP Collect.

use serde_json::{Value, json};
use tillway::{
    Address, Customer, ErrorKind, IntentStatus, PaymentAction, PaymentRefundStatus, PaymentStatus, RefundPayment,
    RefundRequest, WebhookEventType, WebhookProcessor,
};
use tillway_simulator::{Action, Fault, FaultKind, TestMethod};

use crate::support::Shop;
use crate::support::till::Till;

fn sent(shop: &Shop) -> Value {
    serde_json::from_str(&shop.exchanges().last().unwrap().body).unwrap()
}

fn key_fetches(shop: &Shop) -> usize {
    shop.exchanges().iter().filter(|call| call.path.ends_with("/public_key/")).count()
}

#[test]
fn each_kind_of_post_verifies_under_its_own_key_as_one_event() {
    let shop = Shop::new("chip");
    let posts = shop.finish(&shop.open(&shop.request()), Action::Pay);
    let (callback, webhook) = (&posts[0], &posts[1]);
    let event = shop.process(webhook);
    assert_eq!((event.event_type, key_fetches(&shop)), (Some(WebhookEventType::PaymentSucceeded), 0));
    assert_eq!(
        [callback, callback].map(|post| shop.process(post).dedupe_key()),
        [event.dedupe_key(), event.dedupe_key()]
    );
    assert_eq!(key_fetches(&shop), 1);

    // A key that was just fetched is not fetched again for each post that it fails to match.
    let company_only = WebhookProcessor::new(&shop.config_with(json!({"webhook_public_key": null})).unwrap());
    for _ in 0..3 {
        assert_eq!(company_only.process(webhook.clone()).unwrap().reason_code(), Some("chip_signature_mismatch"));
    }
    assert_eq!(key_fetches(&shop), 2);
    let keyless = shop.config_with(json!({"webhook_public_key": null, "secret_key": null})).unwrap();
    let context = WebhookProcessor::new(&keyless).process(webhook.clone()).unwrap();
    assert_eq!(context.reason_code(), Some("chip_webhook_secret_missing"));
}

#[test]
fn a_key_survives_the_environment_and_a_bad_one_is_a_config_error() {
    let shop = Shop::new("chip");
    let webhook = shop.finish(&shop.open(&shop.request()), Action::Pay).remove(1);
    let pem = shop.simulator.config("chip").unwrap()["webhook_public_key"].as_str().unwrap().to_owned();
    let bare: String = pem.lines().filter(|line| !line.starts_with('-')).collect();
    for key in [
        json!(format!("\"{}\"", pem.replace('\n', "\\r\\n"))),
        json!(format!("'{bare}'")),
        json!([pem.replace('\n', " ")]),
    ] {
        let config = shop.config_with(json!({"webhook_public_key": key, "secret_key": null})).unwrap();
        assert_eq!(WebhookProcessor::new(&config).process(webhook.clone()).unwrap().reason(), None);
    }
    for key in ["not a key", "", SHORT_KEY] {
        assert_eq!(shop.config_with(json!({"public_key": key})).unwrap_err().kind, ErrorKind::Config);
    }
}

/// An RSA key of 1024 bits.
const SHORT_KEY: &str = "\
    MIGfMA0GCSqGSIb3DQEBAQUAA4GNADCBiQKBgQCh3dblUuNtvnRGmz3nD4jaSWbB\
    HPTW41qvmv548Y3CdYvanTPQhaGm4O9lHMPl1oydsPoFzsc1Cin/zMa4DWG4rj2u\
    6Z24fCGOCDNMK5+UzONwBrrT5uT8WP0pTxQbo5qroD6WELdHXmHg7RSJNAyHk5ZF\
    PAeYA/pQcS27pQCbNQIDAQAB";

#[test]
fn text_is_fitted_and_what_cannot_be_cut_is_refused() {
    let shop = Shop::new("chip");
    let buyer = Customer::default().email("buyer@example.com").name(format!("Ma\u{2019}ruf{}", "é".repeat(200)));
    let request =
        shop.request().customer(buyer).description("羽".repeat(300)).cancel_url("https://shop.example/?a='b'");
    shop.create_checkout(&request.webhook_url("https://shop.example:443/hook")).unwrap();
    let body = sent(&shop);
    assert_eq!(body["client"]["full_name"], format!("Ma'ruf{}", "é".repeat(122)));
    assert_eq!(body["purchase"]["products"], json!([{"name": "羽".repeat(256), "price": 200_000}]));
    assert_eq!(body["cancel_redirect"], "https://shop.example/?a=%27b%27");
    assert_eq!(body["success_callback"], "https://shop.example/hook");
    shop.create_checkout(&shop.request().webhook_url("https://shop.example:8443/hook")).unwrap();
    assert_eq!(sent(&shop).get("success_callback"), None);

    for (request, param) in [
        (shop.request().reference("R".repeat(129)), "reference"),
        (shop.request().customer(Customer::default()), "customer.email"),
        (shop.request().return_url(format!("https://shop.example/{}", "a".repeat(500))), "return_url"),
    ] {
        assert_eq!(shop.create_checkout(&request).unwrap_err().param.as_deref(), Some(param));
    }
    assert_eq!(shop.exchanges().len(), 2);
}

#[test]
fn an_error_under_a_fields_name_is_shown() {
    let shop = Shop::new("chip");
    let error = shop.create_checkout(&shop.request().customer(Customer::default().email("nobody"))).unwrap_err();
    assert!(error.kind == ErrorKind::InvalidRequest && error.message.contains("valid email"), "{error:?}");
}

#[test]
fn a_hold_is_captured_in_part_or_released() {
    let shop = Shop::new("chip");
    let (first, second) = (shop.held(), shop.held());
    let foreign = shop.capture_payment_intent(&first.id, &PaymentAction::default().amount(500).currency("USD"));
    assert_eq!(foreign.unwrap_err().code, "invalid_currency");
    let captured = shop.capture_payment_intent(&first, &PaymentAction::default().amount(500)).unwrap();
    assert_eq!((captured.amount, captured.amount_received), (first.amount, Some(500)));
    let released = shop.cancel_payment_intent(&second, &PaymentAction::default()).unwrap();
    assert_eq!((released.status, released.provider_status.as_deref()), (IntentStatus::Canceled, Some("released")));
}

#[test]
fn a_poll_shows_a_refund_whose_reply_was_lost() {
    let shop = Shop::new("chip");
    let intent = shop.paid();
    shop.simulator.inject("chip", Fault::new(FaultKind::Reset).after()).unwrap();
    let error = shop.create_refund(&intent, &RefundRequest::default().amount(500)).unwrap_err();
    let polled = shop.poll(&intent);
    assert_eq!(
        (error.kind, polled.status, polled.refunded_total),
        (ErrorKind::OutcomeUnknown, IntentStatus::Succeeded, Some(500))
    );
}

#[test]
fn a_customers_address_is_kept_through_an_update() {
    let shop = Shop::new("chip");
    let address = Address::default().line1("1 Jalan Contoh").city("Ipoh").postal_code("30000").country("MY");
    let created = shop.create_customer(&Customer::default().email("a@example.com").address(address.clone())).unwrap();
    let updated = shop.update_customer(&Customer::default().id(created.id.unwrap()).name("Aina")).unwrap();
    assert_eq!((updated.name.as_deref(), updated.address), (Some("Aina"), Some(address)));
    assert_eq!(shop.create_customer(&Customer::default().name("Aina")).unwrap_err().code, "parameter_missing");
}

#[test]
fn a_card_saved_at_checkout_is_charged_until_it_is_forgotten() {
    let shop = Shop::new("chip");
    let mut request = shop.request();
    request.save_payment_method = true;
    let first = shop.open(&request);
    shop.finish(&first, Action::Pay);
    let token = shop.poll(&first).payment_method_id.unwrap();

    let mut charge = shop.request().payment_method_id(&token);
    charge.customer = None;
    assert_eq!(shop.charge_payment_method(&charge).unwrap().status, IntentStatus::Succeeded);
    shop.detach_payment_method(&token, None).unwrap();
    assert_eq!(shop.process(shop.webhooks().last().unwrap()).payment_method_id, Some(token));
    assert_eq!(shop.charge_payment_method(&charge).unwrap_err().kind, ErrorKind::InvalidRequest);
}

#[test]
fn a_declined_charge_names_its_cause_and_its_purchase() {
    let shop = Shop::new("chip");
    let card = shop.simulator.test_method("chip", TestMethod::Declines, None).unwrap();
    let error = shop.charge_payment_method(&shop.request().payment_method_id(card)).unwrap_err();
    assert_eq!((error.kind, error.decline_code.as_deref()), (ErrorKind::Declined, Some("insufficient_funds")));
    assert_eq!(shop.retrieve_payment_intent(error.payment_id.as_ref().unwrap()).unwrap().status, IntentStatus::Failed);
}

#[test]
fn every_page_of_a_customers_cards_is_listed() {
    let shop = Shop::new("chip");
    let customer = shop.create_customer(&Customer::default().email("a@example.com")).unwrap().id.unwrap();
    for _ in 0..21 {
        shop.simulator.test_method("chip", TestMethod::Succeeds, Some(&customer)).unwrap();
    }
    let cards = shop.list_payment_methods(&customer).unwrap();
    assert_eq!((cards.len(), &cards[20].details["last4"]), (21, &json!("1111")));
}

#[test]
fn the_ledger_follows_refunds_that_have_no_id_until_they_are_done() {
    let till = Till::new(Shop::with("chip", json!({"pending_refunds": true}), json!({})));
    till.start();
    till.act(Action::Decline { reason: None });
    assert_eq!(till.act(Action::Pay).status, PaymentStatus::Succeeded);
    for (amount, end) in [(300, Action::FailRefund), (500, Action::SettleRefund)] {
        let refund = till.refund("ORD", &RefundPayment::default().amount(amount)).unwrap();
        assert_eq!((refund.status, refund.refund_id), (PaymentRefundStatus::Pending, None));
        till.receive(till.shop.webhooks());
        till.act(end);
    }
    let payment = till.refresh("ORD").unwrap();
    let statuses: Vec<_> = payment.refunds.iter().map(|refund| refund.status).collect();
    assert_eq!(
        (statuses, payment.refunded_amount),
        (vec![PaymentRefundStatus::Failed, PaymentRefundStatus::Succeeded], 500)
    );
}

#[test]
fn the_ledger_asks_for_a_review_of_a_chargeback() {
    let till = Till::new(Shop::new("chip"));
    till.start();
    till.act(Action::Pay);
    let payment = till.act(Action::Dispute);
    assert_eq!((payment.disputed, payment.review_reason.as_deref()), (true, Some("chargeback")));
    assert!(!till.act(Action::CloseDispute { won: true }).disputed);
}
