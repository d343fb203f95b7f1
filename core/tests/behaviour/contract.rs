//! Declared capabilities, bad input, credentials and secrets.

use serde_json::{Map, Value, json};
use tillway::Operation::{self, *};
use tillway::{
    CaptureMethod, Customer, ErrorKind, Gateway, IntentStatus, PaymentAction, PaymentError, PaymentMethod, PaymentRef,
    PaymentRequest, RefundRequest, SubscriptionRequest, WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::Action;

use crate::each_driver;
use crate::support::{Shop, options};

#[test]
fn an_operation_is_unsupported_exactly_when_it_is_not_declared() {
    each_driver(&[], |shop| {
        for &operation in Operation::ALL {
            let calls = shop.exchanges().len();
            let error = attempt(shop, operation).err();
            if shop.supports(operation) {
                let missing = format!("this gateway has no {operation}");
                assert!(error.is_none_or(|error| error.message != missing), "{operation} is only declared");
            } else {
                assert_eq!(error.map(|error| error.kind), Some(ErrorKind::Unsupported), "{operation}");
                assert_eq!(shop.exchanges().len(), calls, "{operation}");
            }
        }
    });
}

#[test]
fn an_unknown_option_is_refused_and_never_dropped() {
    each_driver(&[], |shop| {
        let (mut request, mut action, mut refund) =
            (shop.request(), PaymentAction::default(), RefundRequest::default());
        let misspelt = || options(json!({"reciept": "1"}));
        (request.options, action.options, refund.options) = (misspelt(), misspelt(), misspelt());
        let payment = &shop.paid();
        for (operation, result) in [
            (CreateCheckout, shop.create_checkout(&request).map(drop)),
            (ConfirmPaymentIntent, shop.confirm_payment_intent(payment, &action).map(drop)),
            (CapturePaymentIntent, shop.capture_payment_intent(payment, &action).map(drop)),
            (CancelPaymentIntent, shop.cancel_payment_intent(payment, &action).map(drop)),
            (CreateRefund, shop.create_refund(payment, &refund).map(drop)),
        ] {
            let is_named = result.as_ref().is_err_and(|error| error.message.contains("reciept"));
            assert!(is_named || !shop.supports(operation), "{operation}: {result:?}");
        }
    });
}

#[test]
fn a_bad_amount_or_currency_is_refused_without_a_request() {
    each_driver(&[CreateCheckout], |shop| {
        let of = |amount| {
            let mut request = shop.request();
            request.amount = amount;
            request
        };
        for request in [of(0), of(-shop.units(2000)), shop.request().currency("ZZZ"), shop.request().currency("$")] {
            assert_eq!(shop.create_checkout(&request).unwrap_err().kind, ErrorKind::InvalidRequest);
        }
        assert!(shop.exchanges().is_empty());
    });
}

#[test]
fn an_odd_amount_or_reference_arrives_exactly_or_is_refused() {
    each_driver(&[CreateCheckout], |shop| {
        let mut odd_amount = shop.request();
        odd_amount.amount -= 1;
        for request in
            [odd_amount, shop.request().reference("Счёт 7/1 &a=b+c:\"<d>\""), shop.request().reference("R".repeat(300))]
        {
            let intent = match shop.create_checkout(&request) {
                Ok(intent) => intent,
                Err(error) => {
                    assert_eq!(error.kind, ErrorKind::InvalidRequest);
                    continue;
                }
            };
            shop.simulator.open(shop.driver, intent.next_action.as_ref().unwrap()).unwrap();
            for event in crate::events(shop, &shop.finish(&intent, Action::Pay)) {
                assert!(event.reference.is_none() || event.reference == request.reference, "{event:?}");
            }
            assert_eq!(shop.book(&intent).captured, request.amount);
        }
    });
}

#[test]
fn an_unknown_id_is_never_paid_and_stays_in_its_place() {
    each_driver(&[RetrievePaymentIntent], |shop| {
        for id in ["404404", "../stray?x=1#y"] {
            match shop.retrieve_payment_intent(known(shop, id)) {
                // A provider that hears of a payment only from the buyer cannot tell this from an unopened link.
                Ok(intent) => assert_eq!(intent.status, IntentStatus::RequiresAction),
                Err(error) => assert_eq!(error.kind, ErrorKind::InvalidRequest, "{error:?}"),
            }
        }
        assert!(shop.exchanges().iter().all(|call| !call.path.contains("/stray") && !call.query.contains("x=1")));
    });
}

#[test]
fn wrong_credentials_take_no_payment_and_are_not_shown() {
    each_driver(&[CreateCheckout], |shop| {
        let wrong = change_secrets(shop, |secret| format!("{secret}Wrong").into());
        let gateway = shop.gateway_with(wrong.clone());
        match gateway.create_checkout(&shop.request()) {
            Ok(intent) => assert!(shop.simulator.open(shop.driver, intent.next_action.as_ref().unwrap()).is_err()),
            Err(error) => {
                assert_eq!((error.kind, error.retryable), (ErrorKind::Authentication, false), "{error:?}");
                assert_no_secret(shop, &error);
            }
        }
        assert_eq!(shop.simulator.books(shop.driver).unwrap(), []);
        if let Err(error) = gateway.retrieve_payment_intent(&shop.paid()) {
            assert!(!error.retryable, "{error:?}");
            assert_no_secret(shop, &error);
        }
        assert_no_secret(shop, &(&gateway, shop.config_with(wrong)));
    });
}

#[test]
fn without_credentials_a_call_names_the_key_and_every_webhook_is_refused() {
    each_driver(&[CreateCheckout], |shop| {
        let mut absent = change_secrets(shop, |_| Value::Null);
        for (key, value) in shop.simulator.config(shop.driver).unwrap().as_object().unwrap() {
            if is_pem(value) {
                absent[key] = Value::Null;
            }
        }
        let config = shop.config_with(absent.clone()).unwrap();
        let error = Gateway::new(&config, shop.driver).unwrap().create_checkout(&shop.request()).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Config);
        assert!(absent.as_object().unwrap().keys().any(|key| error.message.contains(key)), "{error}");
        for webhook in shop.finish(&shop.open(&shop.request()), Action::Pay) {
            let context = WebhookProcessor::new(&config).process(webhook).unwrap();
            assert_eq!(context.status, WebhookProcessingStatus::ValidationFailed);
        }
    });
}

#[test]
fn a_blank_secret_or_an_unknown_key_is_a_config_error() {
    each_driver(&[], |shop| {
        for key in secrets(shop).keys().map(String::as_str).chain(["colour"]) {
            let error = shop.config_with(json!({key: " "})).unwrap_err();
            assert!(error.kind == ErrorKind::Config && error.message.contains(key), "{error}");
        }
    });
}

#[test]
fn no_secret_reaches_the_buyer_or_an_event() {
    each_driver(&[CreateCheckout], |shop| {
        let intent = shop.open(&shop.request());
        assert_no_secret(shop, &json!(intent));
        for webhook in shop.finish(&intent, Action::Pay) {
            let context = shop.process(&webhook);
            assert_no_secret(shop, &(json!(context), context));
        }
    });
}

#[track_caller]
pub fn assert_no_secret(shop: &Shop, shown: &impl std::fmt::Debug) {
    let shown = format!("{shown:?}");
    for (key, secret) in secrets(shop) {
        assert!(!shown.contains(secret.as_str().unwrap()), "{key} shows in {shown}");
    }
}

/// The config's secrets, known by their names. A client's key is made for the browser.
fn secrets(shop: &Shop) -> Map<String, Value> {
    let Value::Object(mut config) = shop.simulator.config(shop.driver).unwrap() else { unreachable!() };
    config.retain(|key, value| {
        let named = ["secret", "password", "_key", "_token", "_pin"].iter().any(|word| key.contains(word));
        named && key != "client_key" && !is_pem(value)
    });
    assert!(!config.is_empty());
    config
}

fn is_pem(value: &Value) -> bool {
    value.as_str().is_some_and(|text| text.starts_with("-----BEGIN"))
}

fn change_secrets(shop: &Shop, change: impl Fn(&str) -> Value) -> Value {
    secrets(shop).into_iter().map(|(key, secret)| (key, change(secret.as_str().unwrap()))).collect()
}

fn known(shop: &Shop, id: &str) -> PaymentRef {
    PaymentRef::from(id).amount(shop.units(2000)).currency(shop.currency()).reference("ORD-0")
}

/// Calls an operation with made-up ids.
fn attempt(shop: &Shop, operation: Operation) -> Result<(), PaymentError> {
    let (id, action, refund) = ("404404", PaymentAction::default(), RefundRequest::default());
    let payment = &known(shop, id);
    let create = |change: fn(&mut PaymentRequest)| {
        let mut request = shop.request();
        change(&mut request);
        shop.create_payment_intent(&request).map(drop)
    };
    match operation {
        CreateCheckout => shop.create_checkout(&shop.request()).map(drop),
        CreatePaymentIntent => create(|_| ()),
        ClientToken => create(|request| request.client_token = true),
        SavePaymentMethod => create(|request| request.save_payment_method = true),
        ChargePaymentMethod => shop.charge_payment_method(&shop.request().payment_method_id(id)).map(drop),
        RetrievePaymentIntent => shop.retrieve_payment_intent(payment).map(drop),
        FindPayment => shop.find_payment(payment).map(drop),
        ConfirmPaymentIntent => shop.confirm_payment_intent(payment, &action).map(drop),
        CapturePaymentIntent => create(|request| request.capture_method = Some(CaptureMethod::Manual))
            .and_then(|()| shop.capture_payment_intent(payment, &action).map(drop)),
        PartialCapture => shop.capture_payment_intent(payment, &action.amount(shop.units(500))).map(drop),
        CancelPaymentIntent => shop.cancel_payment_intent(payment, &action).map(drop),
        CreateRefund => shop.create_refund(payment, &refund).map(drop),
        PartialRefund => shop.create_refund(payment, &refund.amount(shop.units(500))).map(drop),
        RetrieveRefund => shop.retrieve_refund(id, Some(payment)).map(drop),
        ListRefunds => shop.list_refunds(payment).map(drop),
        CreateCustomer => shop.create_customer(&Customer::default()).map(drop),
        RetrieveCustomer => shop.retrieve_customer(id).map(drop),
        UpdateCustomer => shop.update_customer(&Customer::default().id(id)).map(drop),
        DeleteCustomer => shop.delete_customer(id),
        CreatePaymentMethod => shop.create_payment_method(&PaymentMethod::default()).map(drop),
        AttachPaymentMethod => shop.attach_payment_method(id, id).map(drop),
        DetachPaymentMethod => shop.detach_payment_method(id, Some(id)),
        ListPaymentMethods => shop.list_payment_methods(id).map(drop),
        CreateSubscription => shop.create_subscription(&SubscriptionRequest::new(id)).map(drop),
        RetrieveSubscription => shop.retrieve_subscription(id).map(drop),
        CancelSubscription => shop.cancel_subscription(id, false).map(drop),
        other => panic!("add a call of {other} here"),
    }
}
