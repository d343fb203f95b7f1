//! The bridge's calls, and its committed description.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a test fails by panicking")]

use std::sync::Arc;

use serde_json::{Value, json};
use tillway::{ErrorKind, Gateway, PaymentError, WebhookInput, WebhookProcessor};
use tillway_bridge::{Host, HostCall, build_config, call_function, call_gateway};

#[test]
fn the_committed_description_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/api.json");
    let current = format!("{:#}\n", tillway_bridge::describe());
    if std::env::var_os("TILLWAY_GENERATE").is_some() {
        std::fs::write(path, &current).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == current, "api.json is out of date: run `make generate`");
}

#[test]
fn bad_arguments_get_errors_that_name_the_mistake() {
    let message = |name, arguments: Value| call_function(name, &arguments.to_string()).unwrap_err().message.clone();
    assert!(message("to_decimal", json!({"amount": 25.99, "currency": "USD"})).ends_with("not a float"));
    assert_eq!(message("to_decimal", json!({"amount": 1})), "currency is required");
    assert_eq!(message("version", json!({"x": 1})), "there is no argument named \"x\"");
    assert_eq!(call_function("to_decimal", r#"{"amount": 2599, "currency": "usd"}"#).unwrap(), r#""25.99""#);
}

#[test]
fn a_panic_is_an_error() {
    assert_eq!(call_function("_panic", "").unwrap_err().code, "panic");
}

struct Acme;

impl Host for Acme {
    fn call(&self, call: &HostCall) -> tillway::Result<String> {
        match call.method {
            "create_checkout" => {
                Ok(json!({"id": "a1", "status": "processing", "amount": call.arguments["request"]["amount"]}))
            }
            "validate" if call.arguments["input"]["raw_body"] == "good" => Ok(json!({"is_valid": true})),
            "validate" if call.arguments["input"]["raw_body"] == "bad" => Ok(json!({"is_valid": false})),
            "process" => Ok(json!({"status": "processed", "event": {"event_type": "payment.succeeded"}})),
            _ => Err(PaymentError::new(ErrorKind::Internal, "KeyError near hunter22")),
        }
        .map(|value| value.to_string())
    }
}

fn acme() -> tillway::Config {
    let extensions = json!({
        "drivers": ["acme"],
        "capabilities": {"shop": {"operations": ["create_checkout", "create_refund"]}},
        "validators": ["shop"],
        "processors": ["shop"],
    });
    let config = json!({"gateways": {"shop": {"driver": "acme", "api_key": "hunter22", "region": "eu"}}});
    build_config(&config.to_string(), Some((&extensions.to_string(), Arc::new(Acme)))).unwrap()
}

#[test]
fn a_host_drivers_crash_in_a_write_is_an_unknown_outcome_without_its_secret() {
    let gateway = Gateway::new(&acme(), "shop").unwrap();
    let intent = call_gateway(&gateway, "create_payment_intent", r#"{"amount": 5, "currency": "EUR"}"#).unwrap();
    assert_eq!(serde_json::from_str::<Value>(&intent).unwrap()["amount"], 5);
    let error = call_gateway(&gateway, "create_refund", &format!(r#"{{"payment": {intent}}}"#)).unwrap_err();
    assert_eq!((error.kind, error.message.as_str()), (ErrorKind::OutcomeUnknown, "KeyError near [redacted]"));
}

#[test]
fn a_host_validator_decides_and_its_crash_refuses_for_now() {
    let processor = WebhookProcessor::new(&acme());
    let answer = |body: &str| {
        let context = processor.process(WebhookInput::new(body).provider_id("shop")).unwrap();
        (context.status.as_str(), context.reason_code().map(str::to_owned), context.retryable)
    };
    assert_eq!(answer("good"), ("processed", None, false));
    assert_eq!(answer("bad"), ("validation_failed", Some("validation_failed".into()), false));
    assert_eq!(answer("other"), ("validation_failed", Some("extension_failed".into()), true));
}
