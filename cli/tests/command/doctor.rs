use serde_json::{Value, json};
use tillway_simulator::Simulator;
use tillway_simulator::internal::overview;

use crate::Folder;

/// The warnings about these gateways' settings.
fn warnings(gateways: Value) -> Vec<String> {
    let folder = Folder::with_config(&json!({"public_url": "https://shop.example/payments", "gateways": gateways}));
    let ran = folder.run("doctor --json");
    assert!(!ran.says(0, "").out.contains("planted"));
    let mut all: Vec<String> = serde_json::from_value(ran.json()["warnings"].take()).unwrap();
    all.retain(|warning| !warning.contains("experimental") && !warning.contains("no ledger"));
    all
}

#[test]
fn every_driver_that_cannot_verify_its_webhooks_is_warned_of() {
    let simulator = Simulator::start().unwrap();
    assert_eq!(warnings(overview(&simulator)["gateways"].take()), [""; 0]);
    for name in simulator.providers() {
        assert!(warnings(json!({name: {}})).concat().contains("so no webhook can be verified"), "{name}");
    }
    assert_eq!(
        warnings(json!({"eu": {"driver": "stripe", "api_key": "sk_test_planted"}})),
        ["eu: webhook_secret is not set, so no webhook can be verified"]
    );
    assert_eq!(warnings(json!({"manual": {}, "yookassa": {"verification": "ip"}})), [""; 0]);
}

#[test]
fn a_value_of_the_wrong_kind_is_warned_of_and_not_shown() {
    for secret in [json!("sk_test_planted"), json!(["whsec_planted", " rk_live_planted"])] {
        assert_eq!(
            warnings(json!({"stripe": {"webhook_secret": secret}})),
            ["stripe: webhook_secret is an API key; use the endpoint's secret, which starts with whsec_"]
        );
    }
    assert_eq!(
        warnings(json!({"razorpay": {"key_secret": "$planted", "webhook_secret": "$HOOK_SECRET"}})),
        ["razorpay: webhook_secret is written as $NAME, which is plain text; write ${NAME} to read the environment"]
    );
}

#[test]
fn a_ledger_in_memory_is_warned_of() {
    let ran = Folder::new().run("doctor --database sqlite::memory:");
    assert!(!ran.says(0, "warning: the ledger is in memory").out.contains("tables are missing"));
}
