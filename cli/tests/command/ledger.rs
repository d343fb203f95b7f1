use serde_json::json;
use tillway::{Config, Payments, StartPayment};
use tillway_simulator::Simulator;

use crate::Folder;

fn shop() -> (Folder, Simulator, Payments) {
    let (folder, simulator) = (Folder::new(), Simulator::start().unwrap());
    let config = json!({
        "database": format!("sqlite:{}", folder.0.path().join("ledger.db").display()),
        "public_url": "https://shop.example/payments",
        "default_currency": "USD",
        "reconcile_min_age_seconds": 0,
        "gateways": {"stripe": simulator.config("stripe").unwrap(), "manual": {}},
    });
    folder.write("tillway.json", config.to_string());
    (folder, simulator, Payments::new(&Config::from_value(config).unwrap()).unwrap())
}

#[test]
fn payments_events_and_webhooks_can_be_read_and_acted_on() {
    let (folder, simulator, payments) = shop();
    let id = payments
        .start("stripe", &StartPayment::new("A-1", 2599).description("x\u{1b}[2J"))
        .unwrap()
        .payment_id
        .unwrap();
    for webhook in simulator.pay("stripe", &id).unwrap() {
        payments.handle_webhook(webhook).unwrap();
    }
    payments.start("manual", &StartPayment::new("A-2", 100)).unwrap();

    assert!(!folder.run("payments list --status succeeded").says(0, "25.99 USD").out.contains("A-2"));
    folder.run("payments list --limit 1").says(0, "--cursor");
    let shown = folder.run(&format!("payments show {id}"));
    assert!(!shown.says(0, "checkout.session.completed").says(0, "payment.succeeded").out.contains('\u{1b}'));
    folder.run("payments show nothing").says(1, "nothing");
    folder.run("payments approve A-2").says(0, "succeeded");

    let events = folder.run("events list --type payment.succeeded --reference A-1 --json").json();
    let event = events["items"][0]["event"]["id"].as_str().unwrap();
    payments.on("*", |_| Ok(())).unwrap();
    payments.deliver(&Default::default()).unwrap();
    folder.run(&format!("events show {event}")).says(0, "delivered");
    folder.run(&format!("events replay {event}")).says(0, "pending");
    assert_eq!(payments.deliver(&Default::default()).unwrap().delivered, 1);

    let entry = folder.run("audit list --reference A-1 --json").json()["items"][0]["id"].take();
    assert!(!folder.run(&format!("audit show {}", entry.as_str().unwrap())).says(0, "evt_").out.contains("v1="));
    folder.run("prune").says(0, "Removed 0 webhooks");
}

#[test]
fn reconcile_and_the_worker_recover_lost_webhooks() {
    let (folder, simulator, payments) = shop();
    for (reference, command) in [("A-1", "reconcile --ignore-backoff"), ("A-2", "worker --once")] {
        let id = payments.start("stripe", &StartPayment::new(reference, 500)).unwrap().payment_id.unwrap();
        simulator.pay("stripe", &id).unwrap();
        folder.run(command).says(0, &format!("{reference} (stripe): requires_action -> succeeded"));
    }
    payments.start("stripe", &StartPayment::new("A-3", 500)).unwrap();
    simulator
        .inject("stripe", serde_json::from_value(json!({"kind": {"type": "status", "status": 401}})).unwrap())
        .unwrap();
    folder.run("reconcile --ignore-backoff").says(3, "could not be checked");
}

#[test]
fn doctor_prints_the_addresses_and_finds_an_unusable_database() {
    let (folder, _simulator, _) = shop();
    folder.run("doctor").says(0, "https://shop.example/payments/webhooks/stripe").says(0, "tables are missing");
    folder.run("migrate").says(0, "Made the ledger");
    folder.run("migrate").says(0, "up to date");
    assert_eq!(folder.run("doctor --json").json()["warnings"], json!([]));
    folder.write("other.db", "not a database, and long enough to have a header that says so".repeat(4));
    folder.run("doctor --database sqlite:other.db").says(3, "cannot be used");
}
