//! What is particular to Stripe.

use serde_json::{Value, json};
use tillway::WebhookEventType::*;
use tillway::driver::Form;
use tillway::signature::Hash;
use tillway::{
    AmountQuality, Customer, ErrorKind, IntentStatus, PaymentAction, PaymentMethod, PaymentMethodType, RefundRequest,
    SubscriptionRequest, SubscriptionStatus, WebhookContext, WebhookInput, WebhookProcessor,
};
use tillway_simulator::{Action, Fault, TestMethod};

use crate::rig::canned;
use crate::support::{RETURN_URL, Shop, options};

fn shop() -> Shop {
    Shop::new("stripe")
}

/// A field of the newest POST.
fn sent(shop: &Shop, name: &str) -> Option<String> {
    let post = shop.exchanges().into_iter().rfind(|exchange| exchange.method == "POST").unwrap();
    Form::parse(post.body.as_bytes()).unwrap().string(name)
}

fn signature(body: &str, time: &str) -> String {
    hex::encode(Hash::Sha256.hmac("whsec_simulator", format!("{time}.{body}")))
}

fn process(shop: &Shop, changes: Value, body: &str, headers: &[String]) -> WebhookContext {
    let input = WebhookInput::new(body).provider_id("stripe");
    let input = headers.iter().fold(input, |input, value| input.header("Stripe-Signature", value));
    WebhookProcessor::new(&shop.config_with(changes).unwrap()).process_at(input, 1000).unwrap()
}

fn signed(shop: &Shop, changes: Value, event: &Value) -> WebhookContext {
    let body = event.to_string();
    process(shop, changes, &body, &[format!("t=1000,v1={}", signature(&body, "1000"))])
}

#[test]
fn both_events_of_a_checkout_lead_back_to_it() {
    let shop = shop();
    let request = shop.request().return_url("https://shop.example/return?a=1#top");
    let session = shop.open(&request);
    assert_eq!(sent(&shop, "client_reference_id"), request.reference);

    let events: Vec<_> = shop.finish(&session, Action::Pay).iter().map(|input| shop.process(input)).collect();
    let paid: Vec<_> = events.iter().filter(|event| event.event_type == Some(PaymentSucceeded)).collect();
    let intent_id = shop.poll(&session).related_ids[0].clone();
    assert_eq!(paid.len(), 2);
    for event in &paid {
        assert_eq!(event.payment_id.as_ref(), Some(&intent_id));
        assert_eq!((&event.reference, &event.attempt_token), (&request.reference, &request.attempt_token));
    }
    assert!(paid.iter().any(|event| event.related_ids.contains(&session.id)));

    let back = shop.simulator.buyer_return("stripe", &session.id).unwrap().unwrap();
    assert_eq!(back.url, format!("https://shop.example/return?a=1&session_id={}#top", session.id));
    assert_eq!(shop.returned_payment_id(&back.to_input("stripe")), Some(session.id));
}

#[test]
fn amounts_are_converted_both_ways_even_when_only_the_id_is_known() {
    let shop = shop();
    for (currency, ours, stripes) in [
        ("ISK", 5000, 500_000),
        ("UGX", 5000, 500_000),
        ("MGA", 500_000, 5000),
        ("JPY", 5000, 5000),
        ("KWD", 5000, 5000),
    ] {
        let mut request = shop.request().currency(currency);
        request.amount = ours;
        let session = shop.open(&request);
        assert_eq!(sent(&shop, "line_items[0][price_data][unit_amount]"), Some(stripes.to_string()), "{currency}");
        shop.finish(&session, Action::Pay);
        assert_eq!(shop.poll(&session).amount_received, Some(ours));
        let refund = shop.create_refund(&session.id, &RefundRequest::default().amount(ours / 5)).unwrap();
        assert_eq!((refund.amount, sent(&shop, "amount")), (Some(ours / 5), Some((stripes / 5).to_string())));
        assert_eq!(shop.poll(&session).refunded_total, Some(ours / 5));
    }
}

#[test]
fn what_stripe_cannot_carry_is_refused_before_any_call() {
    let shop = shop();
    let changed = |change: fn(&mut tillway::PaymentRequest)| {
        let mut request = shop.request();
        change(&mut request);
        request
    };
    for (request, param) in [
        (changed(|r| (r.amount, r.currency) = (5001, Some("KWD".into()))), "amount"),
        (changed(|r| (r.amount, r.currency) = (500_050, Some("MGA".into()))), "amount"),
        (changed(|r| r.reference = Some("R".repeat(201))), "reference"),
        (changed(|r| r.return_url = None), "return_url"),
        (changed(|r| r.metadata = [("a][b", "c")].into()), "metadata"),
        (changed(|r| r.metadata = [("reference", "another")].into()), "metadata"),
        (changed(|r| r.metadata = (0..49).map(|n| (n.to_string(), "x")).collect()), "metadata"),
        (changed(|r| r.options = options(json!({"line_items": [{"quantity": 2}]}))), "options"),
    ] {
        assert_eq!(shop.create_checkout(&request).unwrap_err().param.as_deref(), Some(param));
    }
    assert!(shop.exchanges().is_empty());
}

#[test]
fn options_and_the_connect_account_are_passed_on() {
    let shop = shop();
    let root = format!("{}/v1/", shop.simulator.origin("stripe").unwrap());
    let mut request = shop.request();
    request.options = options(json!({"locale": "fr", "adaptive_pricing": {"enabled": false}}));
    shop.gateway_with(json!({"account": "acct_1", "base_url": root})).create_checkout(&request).unwrap();
    assert_eq!(sent(&shop, "adaptive_pricing[enabled]").as_deref(), Some("false"));
    assert_eq!(shop.exchanges()[0].header("Stripe-Account"), Some("acct_1"));
}

#[test]
fn a_refund_names_its_reason_and_checks_its_currency() {
    let shop = shop();
    let session = shop.paid();
    let part = RefundRequest::default().amount(100);
    shop.create_refund(&session, &part.clone().reason("duplicate")).unwrap();
    assert_eq!(sent(&shop, "reason").as_deref(), Some("duplicate"));
    shop.create_refund(&session, &part.clone().reason("It broke")).unwrap();
    assert_eq!((sent(&shop, "reason"), sent(&shop, "metadata[reason]").as_deref()), (None, Some("It broke")));
    assert_eq!(shop.create_refund(&session.id, &part.currency("JPY")).unwrap_err().code, "invalid_currency");
    assert_eq!(shop.book(&session).refunded, 200);
}

#[test]
fn every_page_of_refunds_is_read() {
    let shop = shop();
    let session = shop.paid();
    for _ in 0..101 {
        shop.simulator.act("stripe", &session.id, Action::Refund { amount: Some(1) }).unwrap();
    }
    assert_eq!(shop.list_refunds(&session).unwrap().len(), 101);
}

#[test]
fn the_intent_of_an_open_checkout_is_canceled_through_its_session() {
    let shop = shop();
    let session = shop.open(&shop.request());
    shop.finish(&session, Action::Decline { reason: None });
    let intent = shop.retrieve_payment_intent(&shop.poll(&session).related_ids[0]).unwrap();
    assert_eq!((intent.status, intent.failure_reason.as_deref()), (IntentStatus::Failed, Some("generic_decline")));
    assert_eq!(shop.cancel_payment_intent(&intent, &PaymentAction::default()).unwrap().status, IntentStatus::Canceled);
    assert_eq!(shop.cancel_payment_intent(&session, &PaymentAction::default()).unwrap().status, IntentStatus::Expired);
}

#[test]
fn confirming_works_with_or_without_a_return_url() {
    let shop = shop();
    let mut request = shop.request();
    request.confirm = true;
    request.payment_method_id = shop.simulator.test_method("stripe", TestMethod::RequiresAction, None).ok();
    assert!(shop.create_payment_intent(&request).unwrap().next_action.unwrap().url.is_some());

    (request.return_url, request.idempotency_key) = (None, None);
    let gateway = shop.gateway_with(json!({"publishable_key": "pk_test_1"}));
    let action = gateway.create_payment_intent(&request).unwrap().next_action.unwrap();
    assert!(action.client_token.is_some());
    assert_eq!(action.client_options["publishable_key"], "pk_test_1");
}

#[test]
fn a_subscription_is_known_by_its_checkout_and_its_payments_by_their_invoices() {
    let shop = shop();
    let plan = shop.simulator.test_plan("stripe", 900, "EUR").unwrap();
    let request = SubscriptionRequest::new(&plan).reference("SUB-1").return_url(RETURN_URL);
    let checkout = shop.create_subscription(&request).unwrap();
    shop.simulator.pay("stripe", &checkout.id).unwrap();
    let active = shop.retrieve_subscription(&checkout.id).unwrap();
    assert_eq!((active.status, active.plan), (SubscriptionStatus::Active, Some(plan)));
    assert_eq!(active.related_ids, [checkout.id.as_str()]);
    assert_eq!(shop.create_refund(&checkout.id, &RefundRequest::default()).unwrap().amount, Some(900));

    let webhooks = shop.simulator.renew("stripe", &active.id).unwrap();
    let mut events = webhooks.iter().map(|input| shop.process(input));
    let renewal = events.find(|event| event.event_type == Some(SubscriptionRenewed)).unwrap();
    assert_eq!((renewal.reference.as_deref(), renewal.period_start), (Some("SUB-1"), active.current_period_end));
    let invoice = renewal.payment_id.clone().unwrap();
    shop.create_refund(&invoice, &RefundRequest::default().amount(200)).unwrap();
    let payment = shop.retrieve_payment_intent(&invoice).unwrap();
    assert_eq!((payment.id, payment.status, payment.refunded_total), (invoice, IntentStatus::Succeeded, Some(200)));

    assert!(shop.cancel_subscription(&checkout.id, true).unwrap().cancel_at_period_end);
    assert_eq!(shop.cancel_subscription(&active.id, false).unwrap().status, SubscriptionStatus::Canceled);
}

#[test]
fn a_lost_reply_is_retried_with_the_same_key() {
    let shop = shop();
    let session = shop.paid();
    shop.simulator.inject("stripe", Fault::status(500).method("POST").after()).unwrap();
    shop.create_refund(&session, &RefundRequest::default().amount(100)).unwrap();
    assert_eq!(shop.book(&session).refunds, 1);
}

#[test]
fn the_signature_header_is_read_strictly() {
    let (shop, body) = (shop(), r#"{"type": "product.created"}"#);
    let good = signature(body, "1000");
    let huge = "9".repeat(30);
    for (headers, code) in [
        (vec!["t=1000".to_owned(), format!(" v1={good} ")], "unknown_event_type"),
        (vec![format!("t=01000,v1={}", signature(body, "01000"))], "unknown_event_type"),
        (vec![String::new()], "stripe_signature_header_malformed"),
        (vec![format!("t=1000,v1={good},")], "stripe_signature_header_malformed"),
        (vec![format!("t=+1000,v1={good}")], "stripe_signature_timestamp_invalid"),
        (vec![format!("t={huge},v1={}", signature(body, &huge))], "stripe_signature_timestamp_out_of_tolerance"),
        (vec![format!("t=1000,t=1,v1={}", signature(body, "1"))], "stripe_signature_mismatch"),
        (vec![format!("t=1000,v1={}", good.to_uppercase())], "stripe_signature_mismatch"),
    ] {
        assert_eq!(process(&shop, json!({}), body, &headers).reason_code(), Some(code), "{headers:?}");
    }
}

#[test]
fn entities_are_checked_before_an_event_is_found_out_of_scope() {
    let shop = shop();
    let event = json!({"type": "charge.refunded", "data": {"object": {"id": "ch_1", "captured": false}}});
    assert_eq!(signed(&shop, json!({}), &event).event_type, None);
    assert_eq!(signed(&shop, json!({"entities": ["payment"]}), &event).event_type, Some(PaymentRefunded));
}

#[test]
fn an_amount_that_may_mislead_is_left_empty() {
    let shop = shop();
    let charge =
        json!({"id": "ch_1", "currency": "usd", "amount": 1000, "amount_captured": 600, "amount_refunded": 400});
    for (version, total) in [("2024-06-20", None), ("2025-03-31.basil", Some(400))] {
        let event = json!({"type": "charge.refunded", "api_version": version, "data": {"object": charge}});
        assert_eq!(signed(&shop, json!({}), &event).refunded_total, total);
    }
    let intent = json!({"id": "pi_1", "currency": "isk", "amount_received": 150});
    let context = signed(&shop, json!({}), &json!({"type": "payment_intent.succeeded", "data": {"object": intent}}));
    assert_eq!((context.amount, context.amount_quality), (None, AmountQuality::Unreadable));
}

#[test]
fn a_part_is_never_sent_in_another_currency_than_it_was_meant_in() {
    let session = json!({
        "id": "cs_1", "status": "complete", "payment_status": "paid", "payment_intent": "pi_1",
        "amount_total": 3000, "currency": "jpy",
        "currency_conversion": {"amount_total": 2000, "source_currency": "usd"},
    });
    let intent = json!({"id": "pi_1", "status": "succeeded", "amount": 3000, "currency": "jpy"});
    let replies = [("GET", "/v1/checkout/sessions/cs_1", session), ("GET", "/v1/payment_intents/pi_1", intent)];
    let (rig, api) = canned("stripe", &replies);
    let gateway = rig.gateway_with(api.fill_in(&json!({"base_url": "{api}", "api_version": "2024-06-20"})));
    let paid = gateway.retrieve_payment_intent("cs_1").unwrap();
    let (refund, capture) = (RefundRequest::default().amount(500), PaymentAction::default().amount(500));
    for error in [
        gateway.create_refund(&paid, &refund).unwrap_err(),
        gateway.create_refund("cs_1", &refund).unwrap_err(),
        gateway.capture_payment_intent(&paid, &capture).unwrap_err(),
        gateway.capture_payment_intent("cs_1", &capture).unwrap_err(),
    ] {
        assert_eq!(error.code, "invalid_currency");
    }
    assert!(api.requests().iter().all(|request| !request.contains("POST")));
}

#[test]
fn no_secret_or_card_number_is_shown() {
    let shop = shop();
    let customer = shop.create_customer(&Customer::default()).unwrap().id.unwrap();
    let mut card = PaymentMethod::default().method_type(PaymentMethodType::Card).customer_id(&customer);
    card.details = options(json!({"number": "4000000000000341", "exp_month": 1, "exp_year": 2040, "cvc": "737"}));
    let saved = shop.create_payment_method(&card).unwrap();
    let request = shop.request().customer_id(customer).payment_method_id(saved.id.clone().unwrap());
    let declined = shop.charge_payment_method(&request).unwrap_err();
    assert_eq!((declined.kind, declined.provider_code.as_deref()), (ErrorKind::Declined, Some("card_declined")));
    assert!(declined.payment_id.is_some() && declined.request_id.is_some());

    // Stripe repeats an unknown id in its message.
    let echoed =
        ["sk_test_simulator", "whsec_simulator", "4000000000000341"].map(|id| shop.retrieve_customer(id).err());
    let refused = shop.gateway_with(json!({"api_key": "sk_test_wrong"})).retrieve_customer("cus_1").unwrap_err();
    let misplaced = shop.config_with(json!({"publishable_key": "sk_test_wrong"})).unwrap_err();
    let intent = shop.create_payment_intent(&shop.request()).unwrap();
    let contexts: Vec<_> = shop.webhooks().iter().map(|input| shop.process(input)).collect();
    let shown =
        format!("{:?}", (&shop.config, &*shop, card, saved, declined, echoed, refused, misplaced, intent, contexts));
    for secret in ["sk_test_", "whsec_", "4000000000000341", "_secret_simulator"] {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
}

#[test]
fn blank_fields_are_not_sent() {
    let shop = Shop::new("stripe");
    let sent = || Form::parse(shop.exchanges().pop().unwrap().body.as_bytes()).unwrap();
    let plan = shop.simulator.test_plan("stripe", 900, "USD").unwrap();
    let buyer = Customer::default().id("").email("buyer@example.com");
    shop.create_subscription(&SubscriptionRequest::new(plan).customer(buyer).return_url(RETURN_URL)).unwrap();
    assert_eq!(
        (sent().bytes("customer"), sent().string("customer_email").as_deref()),
        (None, Some("buyer@example.com"))
    );

    shop.create_payment_intent(&shop.request().statement_descriptor(" ")).unwrap();
    assert_eq!(sent().bytes("statement_descriptor_suffix"), None);
}
