//! What is particular to PayPal.

use serde_json::{Value, json};
use tillway::WebhookEventType::*;
use tillway::internal::ProcessorExt;
use tillway::{
    CaptureMethod, Config, ErrorKind, IntentStatus, PaymentAction, PaymentIntent, RefundRequest, SignatureVerifier,
    SubscriptionRequest, SubscriptionStatus, WebhookContext, WebhookInput, WebhookProcessor, WebhookReason,
    WebhookValidationResult,
};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::support::{RETURN_URL, Shop};

fn shop() -> Shop {
    Shop::new("paypal")
}

fn calls(shop: &Shop, part: &str) -> usize {
    shop.exchanges().iter().filter(|exchange| exchange.path.contains(part)).count()
}

fn approved(shop: &Shop) -> (PaymentIntent, WebhookInput) {
    let order = shop.open(&shop.request());
    let webhook = shop.simulator.pay("paypal", &order.id).unwrap().remove(0);
    (order, webhook)
}

fn with_header(input: &WebhookInput, name: &str, value: &str) -> WebhookInput {
    let mut changed = input.clone();
    changed.headers = input.headers.iter().map(|(own, old)| (own, if own == name { value } else { old })).collect();
    changed
}

/// Accepts every request for the simulator's webhook id that has no `X-Refuse` header.
struct Lenient;

impl SignatureVerifier for Lenient {
    fn verify(&self, input: &WebhookInput, webhook_id: &str) -> WebhookValidationResult {
        if input.first_header("x-refuse").is_none() && webhook_id.contains("SIMULATOR") {
            return WebhookValidationResult::success();
        }
        WebhookValidationResult::failure(WebhookReason::new("own_refusal", "refused").unwrap())
    }
}

fn leniently(shop: &Shop, input: WebhookInput) -> WebhookContext {
    let data = json!({"gateways": {"paypal": shop.simulator.config("paypal").unwrap()}});
    let config = Config::builder().signature_verifier("paypal", Lenient).build(data).unwrap();
    WebhookProcessor::new(&config).process(input).unwrap()
}

fn made_up(shop: &Shop, kind: &str, resource: Value) -> WebhookContext {
    let (_, mut input) = approved(shop);
    input.raw_body = json!({"event_type": kind, "resource": resource}).to_string().into();
    leniently(shop, input)
}

#[test]
fn approval_moves_no_money_and_racing_captures_take_it_once() {
    let shop = shop();
    let (order, webhook) = approved(&shop);
    assert!(shop.process(&webhook).needs_confirmation && shop.poll(&order).needs_confirmation);
    assert_eq!(shop.book(&order).captured, 0);
    let back = shop.simulator.buyer_return("paypal", &order.id).unwrap().unwrap();
    assert_eq!(shop.returned_payment_id(&back.to_input("paypal")).as_ref(), Some(&order.id));

    // Both have seen the order approved before either capture arrives.
    shop.simulator.inject("paypal", Fault::new(FaultKind::Delay { millis: 200 }).path("/capture").times(2)).unwrap();
    let confirm = || {
        assert_eq!(
            shop.confirm_payment_intent(&order, &PaymentAction::default()).unwrap().status,
            IntentStatus::Succeeded
        )
    };
    std::thread::scope(|threads| {
        threads.spawn(confirm);
        confirm();
    });
    assert_eq!((shop.book(&order).charges, calls(&shop, "/token")), (1, 1));
}

#[test]
fn a_completed_order_is_only_as_paid_as_its_capture() {
    let shop = shop();
    for (action, status) in
        [(Action::Decline { reason: None }, IntentStatus::Failed), (Action::LeavePending, IntentStatus::Processing)]
    {
        let order = shop.open(&shop.request());
        shop.finish(&order, action);
        let polled = shop.poll(&order);
        assert_eq!((polled.provider_status.as_deref(), polled.status), (Some("COMPLETED"), status));
    }
}

#[test]
fn a_declined_instrument_sends_the_buyer_back_to_the_same_order() {
    let shop = shop();
    let (order, action) = (shop.open(&shop.request()), PaymentAction::default().idempotency_key("one key"));
    shop.simulator.act("paypal", &order.id, Action::Decline { reason: Some("INSTRUMENT_DECLINED".into()) }).unwrap();
    let again = shop.confirm_payment_intent(&order, &action).unwrap();
    assert_eq!((again.status, &again.next_action), (IntentStatus::RequiresAction, &order.next_action));
    assert_eq!(again.failure_reason.as_deref(), Some("INSTRUMENT_DECLINED"));
    shop.simulator.pay("paypal", &order.id).unwrap();
    assert_eq!(shop.confirm_payment_intent(&order, &action).unwrap().status, IntentStatus::Succeeded);

    let order = shop.open(&shop.request());
    shop.simulator.act("paypal", &order.id, Action::Decline { reason: Some("TRANSACTION_REFUSED".into()) }).unwrap();
    let error = shop.confirm_payment_intent(&order, &action).unwrap_err();
    assert_eq!((error.kind, error.provider_code.as_deref()), (ErrorKind::Declined, Some("TRANSACTION_REFUSED")));
    assert!(error.request_id.is_some());
}

#[test]
fn only_a_hold_can_be_captured_in_part_or_canceled() {
    let shop = shop();
    let (order, _) = approved(&shop);
    let part = PaymentAction::default().amount(500).idempotency_key("one key");
    assert_eq!(shop.capture_payment_intent(&order, &part).unwrap_err().code, "invalid_amount");
    assert_eq!(shop.cancel_payment_intent(&order, &PaymentAction::default()).unwrap_err().kind, ErrorKind::Unsupported);
    assert_eq!(shop.book(&order).captured, 0);

    let order = shop.open(&shop.request().capture_method(CaptureMethod::Manual).idempotency_key("one key"));
    shop.simulator.pay("paypal", &order.id).unwrap();
    for _ in 0..2 {
        assert_eq!(shop.capture_payment_intent(&order, &part).unwrap().amount_received, Some(500));
    }
    assert_eq!(shop.book(&order).captured, 500);
}

#[test]
fn three_currencies_take_no_decimals() {
    let shop = shop();
    for (currency, amount, value) in [("HUF", 1_250_000, "12500"), ("TWD", 30_000, "300"), ("JPY", 1500, "1500")] {
        let mut request = shop.request().currency(currency);
        request.amount = amount;
        let order = shop.open(&request);
        assert!(shop.exchanges().pop().unwrap().body.contains(&format!(r#""value":"{value}""#)));
        shop.finish(&order, Action::Pay);
        let refund = shop.create_refund(&order.id, &RefundRequest::default().amount(100)).unwrap();
        assert_eq!((refund.amount, refund.currency.unwrap().as_str()), (Some(100), currency));
    }
    let mut request = shop.request().currency("HUF");
    request.amount = 1_250_050;
    assert_eq!(shop.create_checkout(&request).unwrap_err().code, "invalid_amount");
}

#[test]
fn the_token_is_replaced_when_it_is_refused_or_old() {
    let shop = shop();
    let order = shop.open(&shop.request());
    shop.simulator.configure("paypal", json!({"token_seconds": 0})).unwrap();
    shop.poll(&order);
    assert_eq!(calls(&shop, "/token"), 1);
    shop.simulator.inject("paypal", Fault::status(401)).unwrap();
    assert_eq!(shop.retrieve_payment_intent(&order).unwrap_err().kind, ErrorKind::Authentication);
    shop.simulator.configure("paypal", json!({"token_seconds": 600})).unwrap();
    shop.poll(&order);
    assert_eq!(calls(&shop, "/token"), 3);

    shop.simulator.inject("paypal", Fault::status(404).path("/token")).unwrap();
    assert!(!shop.gateway_with(json!({})).retrieve_payment_intent(&order).unwrap_err().is_not_found());
}

#[test]
fn the_body_goes_to_paypal_byte_for_byte() {
    let shop = shop();
    let (_, webhook) = approved(&shop);
    assert_eq!(shop.process(&webhook).event_type, Some(PaymentRequiresCapture));
    assert!(shop.exchanges().pop().unwrap().body.contains(str::from_utf8(&webhook.raw_body).unwrap()));

    let mut rewritten = webhook.clone();
    rewritten.raw_body = serde_json::from_slice::<Value>(&webhook.raw_body).unwrap().to_string().into();
    let quoted = with_header(&webhook, "PAYPAL-TRANSMISSION-ID", r#"","webhook_id":"other"#);
    for input in [rewritten, quoted] {
        let context = shop.process(&input);
        assert_eq!((context.reason_code(), context.retryable), (Some("paypal_signature_verification_failed"), false));
    }
}

#[test]
fn a_check_that_could_not_be_made_is_retryable() {
    let shop = shop();
    let (_, webhook) = approved(&shop);
    for (status, retryable) in [(400, false), (403, true), (404, true), (429, true), (503, true)] {
        shop.simulator.inject("paypal", Fault::status(status)).unwrap();
        let context = shop.process(&webhook);
        assert_eq!(
            (context.reason_code(), context.retryable),
            (Some("paypal_signature_verification_failed"), retryable)
        );
    }
    let config = shop.config_with(json!({"client_secret": null})).unwrap();
    assert!(WebhookProcessor::new(&config).process(webhook).unwrap().retryable);
}

#[test]
fn a_certificate_is_fetched_once_without_a_token_and_through_no_redirect() {
    let shop = Shop::with("paypal", json!({"verification": "certificate"}), json!({}));
    let (_, webhook) = approved(&shop);
    shop.simulator.inject("paypal", Fault::new(FaultKind::Redirect)).unwrap();
    assert_eq!(shop.process(&webhook).reason_code(), Some("paypal_certificate_unavailable"));
    for _ in 0..2 {
        assert_eq!(shop.process(&webhook).event_type, Some(PaymentRequiresCapture));
    }
    assert_eq!((calls(&shop, "/certs/"), calls(&shop, "/redirected")), (2, 0));
    assert_eq!(shop.exchanges().pop().unwrap().header("Authorization"), None);
}

#[test]
fn only_paypals_own_certificate_urls_are_trusted() {
    let shop = Shop::with("paypal", json!({"verification": "certificate"}), json!({}));
    let (_, webhook) = approved(&shop);
    shop.process(&webhook);
    // With a pin and offline, no URL here can be fetched.
    let pinned = shop.config_with(json!({"webhook_certificate": shop.exchanges().pop().unwrap().reply})).unwrap();
    let reason = |url: &str| {
        let input = with_header(&webhook, "PAYPAL-CERT-URL", url);
        let context = WebhookProcessor::new(&pinned).process_offline(input, tillway::internal::time::now());
        context.unwrap().unwrap().reason_code().map(str::to_owned)
    };
    let good = "https://api.sandbox.paypal.com/v1/notifications/certs/CERT-1_a";
    assert_eq!(reason(good), None);
    for (old, new) in [
        ("https", "http"),
        (".sandbox", ""),
        (".com", ".com.example"),
        (".com", ".com:8443"),
        ("//", "//user@"),
        ("_a", "?"),
        ("_a", "#a"),
        ("_a", "/more"),
        ("_a", "%2F"),
        ("CERT", "../certs/CERT"),
        ("CERT-1_a", ""),
    ] {
        assert_eq!(reason(&good.replace(old, new)).as_deref(), Some("paypal_cert_url_untrusted"), "{old} as {new}");
    }
    assert!(shop.config_with(json!({"webhook_certificate": "no PEM"})).is_err());
}

#[test]
fn the_application_can_replace_the_signature_check() {
    let shop = shop();
    let (_, webhook) = approved(&shop);
    assert_eq!(leniently(&shop, webhook.clone()).event_type, Some(PaymentRequiresCapture));
    assert_eq!(leniently(&shop, webhook.header("X-Refuse", "1")).reason_code(), Some("own_refusal"));
    assert_eq!(calls(&shop, "/notifications/"), 0);
}

#[test]
fn a_capture_that_names_only_its_authorization_is_traced_to_its_order() {
    let shop = shop();
    let order = shop.held();
    let capture = |authorization: &str| {
        let href = format!("https://elsewhere.example/v2/payments/authorizations/{authorization}");
        json!({"id": "C1", "amount": {"currency_code": "USD", "value": ".99"}, "links": [{"rel": "up", "href": href}]})
    };
    let traced = made_up(&shop, "PAYMENT.CAPTURE.COMPLETED", capture(&shop.poll(&order).related_ids[0]));
    assert_eq!((traced.payment_id.as_ref(), traced.amount), (Some(&order.id), Some(99)));
    assert_eq!(made_up(&shop, "PAYMENT.CAPTURE.COMPLETED", capture("GONE")).payment_id.as_deref(), Some("C1"));
}

#[test]
fn an_amount_that_is_not_exact_refuses_the_event() {
    let shop = shop();
    let priced = |value: Value| json!({"id": "C1", "amount": {"currency_code": "USD", "value": value}});
    for resource in
        [priced(json!("1.005")), priced(json!("-1.00")), priced(json!("1e2")), priced(json!(1)), Value::Null]
    {
        assert_eq!(made_up(&shop, "PAYMENT.CAPTURE.COMPLETED", resource).reason_code(), Some("paypal_payload_invalid"));
    }
}

#[test]
fn a_reversal_and_a_lost_dispute_ask_for_review() {
    let shop = shop();
    let order = shop.paid();
    for (action, review) in [
        (Action::Dispute, None),
        (Action::CloseDispute { won: false }, Some("dispute_lost")),
        (Action::Reverse, Some("reversal")),
    ] {
        let event = shop.process(&shop.finish(&order, action)[0]);
        assert_eq!((event.payment_id.as_ref(), event.review_reason.as_deref()), (Some(&order.id), review));
    }
}

#[test]
fn a_subscriptions_payment_is_known_and_refunded_by_its_sale() {
    let shop = shop();
    let request =
        SubscriptionRequest::new(shop.simulator.test_plan("paypal", 900, "EUR").unwrap()).return_url(RETURN_URL);
    assert_eq!(
        shop.create_subscription(&request.clone().reference("Ü")).unwrap_err().param.as_deref(),
        Some("reference")
    );
    let id = shop.create_subscription(&request.reference("SUB-1")).unwrap().id;
    let sale = shop.process(&shop.simulator.pay("paypal", &id).unwrap().pop().unwrap());
    assert_eq!((sale.event_type, sale.subscription_id.as_ref()), (Some(SubscriptionRenewed), Some(&id)));

    shop.create_refund(sale.payment_id.as_ref().unwrap(), &RefundRequest::default().amount(200)).unwrap();
    let refunded = shop.process(&shop.webhooks().pop().unwrap());
    assert_eq!((&refunded.payment_id, refunded.amount), (&sale.payment_id, Some(200)));

    shop.simulator.act("paypal", &id, Action::FailRenewal).unwrap();
    assert_eq!(shop.retrieve_subscription(&id).unwrap().status, SubscriptionStatus::PastDue);
    assert_eq!(shop.cancel_subscription(&id, true).unwrap_err().kind, ErrorKind::Unsupported);
    for _ in 0..2 {
        assert_eq!(shop.cancel_subscription(&id, false).unwrap().status, SubscriptionStatus::Canceled);
    }
}

#[test]
fn no_secret_token_or_signature_is_shown() {
    let shop = shop();
    let (_, webhook) = approved(&shop);
    let token: Value = serde_json::from_str(&shop.exchanges()[0].reply).unwrap();
    let (token, signature) =
        (token["access_token"].as_str().unwrap(), webhook.first_header("paypal-transmission-sig").unwrap());
    let refused = shop.gateway_with(json!({"client_secret": "wrong-secret"})).retrieve_payment_intent("A").unwrap_err();
    assert_eq!((refused.kind, refused.provider_code.as_deref()), (ErrorKind::Authentication, Some("invalid_client")));
    // An error with no message of PayPal's names the path, and so the id.
    let echoed = ["simulator-client-secret", token].map(|id| {
        shop.simulator.inject("paypal", Fault::new(FaultKind::Html { status: 400 })).unwrap();
        shop.retrieve_payment_intent(id).unwrap_err()
    });
    shop.simulator.inject("paypal", Fault::status(500)).unwrap();
    let contexts = [shop.process(&webhook), shop.process(&webhook)];
    let shown = format!("{:?}", (&shop.config, &*shop, refused, echoed, contexts));
    for secret in ["simulator-client-secret", "wrong-secret", token, signature] {
        assert!(!shown.contains(secret), "{secret} in {shown}");
    }
}
