//! Runs every case in `tests/conformance/webhooks`, with one test for each file.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

mod api;

use std::path::PathBuf;

use serde_json::{Value, json};
use tillway::internal::ProcessorExt;
use tillway::{Config, WebhookInput, WebhookProcessor};

use api::Api;

macro_rules! files {
    ($($name:ident)+) => {
        $(#[test] fn $name() { run_file(&stringify!($name).replace('_', "-")); })+

        #[test]
        fn every_file_has_a_test() {
            for entry in std::fs::read_dir(folder()).unwrap() {
                let name = entry.unwrap().path().file_stem().unwrap().to_string_lossy().replace('-', "_");
                assert!([$(stringify!($name)),+].contains(&name.as_str()), "add {name} to the list of files");
            }
        }
    };
}

files!(
    btcpay chip fib ipay88 midtrans nasswallet paypal razorpay robokassa senangpay stripe toyyibpay yiisoft_r1 yookassa
    zaincash
);

fn folder() -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../tests/conformance/webhooks"].iter().collect()
}

fn run_file(name: &str) {
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder().join(format!("{name}.json"))).unwrap()).unwrap();
    assert!(!cases.is_empty());
    let report =
        |case: &Value| run_case(case).err().map(|fault| format!("{}: {fault}\n  {}", case["name"], case["basis"]));
    let failures: Vec<_> = cases.iter().filter_map(report).collect();
    assert!(failures.is_empty(), "{} of {} cases fail:\n{}", failures.len(), cases.len(), failures.join("\n"));
}

fn run_case(case: &Value) -> Result<(), Box<dyn std::error::Error>> {
    let api = Api::serve(&case["api"]);
    let provider = case["provider"].as_str().unwrap();
    let config = Config::from_value(json!({"gateways": {provider: api.fill_in(&case["config"])}}))?;
    let mut input = case["input"].clone();
    if let Some(headers) = input.get_mut("headers") {
        *headers = api.fill_in(headers);
    }
    let mut input: WebhookInput = serde_json::from_value(input)?;
    input.provider_id.get_or_insert_with(|| provider.into());

    let (processor, now) = (WebhookProcessor::new(&config), case["now"].as_i64().unwrap());
    let context = match case.get("api") {
        Some(_) => processor.process_at(input, now)?,
        None => processor.process_offline(input, now)?.ok_or("it has no API, but the driver wanted a request")?,
    };

    let answer = serde_json::to_value(&context)?;
    let differs = |(key, expected): (&String, &Value)| match answer.get(key) {
        Some(actual) if actual == expected => None,
        Some(actual) => Some(format!("{key} is {actual}, not {expected}")),
        None => Some(format!("the context has no {key}")),
    };
    let differences: Vec<_> = case["expect"].as_object().unwrap().iter().filter_map(differs).collect();
    if differences.is_empty() {
        return Ok(());
    }
    let reason = context.reason().map_or("none", |reason| &reason.message);
    Err(format!("{}\n  reason: {reason}\n  requests: {:?}", differences.join("; "), api.requests()).into())
}
