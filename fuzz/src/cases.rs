//! The conformance cases, which give each input a config and a clock.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use serde_json::{Value, json};
use tillway::{Config, WebhookContext, WebhookProcessingStatus, WebhookProcessor};

use crate::Api;

pub struct Case {
    pub provider: String,
    pub gateway: Value,
    pub now: i64,
    pub processor: WebhookProcessor,
}

/// In the order in which seed.py numbers them.
fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(load);
    &CASES
}

/// The first case of each provider.
pub fn first_cases() -> impl Iterator<Item = &'static Case> {
    static FIRST: LazyLock<BTreeMap<&str, &Case>> =
        LazyLock::new(|| cases().iter().rev().map(|case| (case.provider.as_str(), case)).collect());
    FIRST.values().copied()
}

/// A config with a new SQLite ledger and every driver. The ledger's clock is the real one, so Stripe's window is wide.
pub fn ledger_config() -> Value {
    let mut gateways: Value = first_cases().map(|case| (case.provider.clone(), case.gateway.clone())).collect();
    gateways["manual"] = json!({"message": "Send {amount} for {reference}"});
    gateways["stripe"]["api_key"] = "sk_live_example".into();
    gateways["stripe"]["tolerance_seconds"] = i32::MAX.into();
    let folder = tempfile::tempdir().unwrap().keep();
    json!({
        "database": format!("sqlite:{}", folder.join("ledger.db").display()),
        "public_url": "https://shop.example/payments",
        "verification_calls_per_minute": 1_000_000,
        "gateways": gateways,
    })
}

fn load() -> Vec<Case> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/conformance/webhooks")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let read = |file| serde_json::from_slice::<Vec<Value>>(&std::fs::read(file).unwrap()).unwrap();
    let mut processors = HashMap::new();
    let case = |case: Value| {
        let provider = case["provider"].as_str().unwrap().to_owned();
        let mut gateway = Api::get().connect(&case["config"]);
        crate::sign::trust_our_key(&provider, &mut gateway);
        let config = json!({"gateways": {&provider: gateway}});
        let processor = processors
            .entry(config.to_string())
            .or_insert_with(|| WebhookProcessor::new(&Config::from_value(config).unwrap()));
        Case { provider, gateway, now: case["now"].as_i64().unwrap(), processor: processor.clone() }
    };
    files.into_iter().flat_map(read).map(case).collect()
}

impl Case {
    /// The case that an input's first two bytes choose, and the rest of the input.
    pub fn choose(data: &[u8]) -> Option<(&'static Self, &[u8])> {
        let (number, rest) = data.split_first_chunk()?;
        Some((&cases()[usize::from(u16::from_le_bytes(*number)) % cases().len()], rest))
    }

    /// What holds for every context, however it came about.
    pub fn check(context: &WebhookContext) {
        let refused = context.status == WebhookProcessingStatus::ValidationFailed;
        let processed = context.status == WebhookProcessingStatus::Processed;
        assert_eq!(context.reason().is_none(), processed, "{context:?}");
        assert_eq!((context.payload().is_none(), context.dedupe_key().is_none()), (refused, refused), "{context:?}");
        if processed {
            assert!(context.is_verified() && context.event_type.is_some(), "{context:?}");
        } else {
            assert!(context.amount.is_none() && context.payment_id.is_none(), "{context:?}");
        }
        serde_json::to_string(context).unwrap();
    }
}
