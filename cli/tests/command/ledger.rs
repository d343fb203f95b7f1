use serde_json::json;
use tillway::{Config, Payments, RefundPayment, StartPayment};
use tillway_simulator::{Fault, FaultKind, Sample, Simulator, sample_event};

use crate::Folder;

fn shop() -> (Folder, Simulator, Payments) {
    let (folder, simulator) = (Folder::new(), Simulator::start().unwrap());
    let config = json!({
        "database": format!("sqlite:{}", folder.0.path().join("ledger.db").display()),
        "public_url": "https://shop.example/payments",
        "default_currency": "USD",
        "reconcile_min_age_seconds": 0,
        "gateways": {"stripe": simulator.config("stripe").unwrap(), "chip": simulator.config("chip").unwrap(), "manual": {}},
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
    folder.run("doctor").says(0, "https://shop.example/payments/webhooks/stripe").says(0, "there is no ledger at");
    folder.run("migrate").says(0, "Made the ledger");
    folder.run("migrate").says(0, "up to date");
    assert_eq!(folder.run("doctor --json").json()["warnings"], json!([]));
    folder.write("other.db", "not a database, and long enough to have a header that says so".repeat(4));
    folder.run("doctor --database sqlite:other.db").says(3, "cannot be used");
}

#[test]
fn a_mistyped_path_makes_no_ledger() {
    let folder = Folder::with_config(&json!({"gateways": {"manual": {}}}));
    let lines = ["payments list", "payments approve A", "events list", "audit list", "reconcile", "prune"];
    for (option, file) in [("", "tillway.db"), ("--database sqlite:a.db", "a.db"), ("--database sqlite://b.db", "b.db")]
    {
        for line in lines {
            folder.run(&format!("{line} {option}")).says(2, "there is no ledger at").says(2, &format!("{file};"));
        }
        folder.run(&format!("doctor {option}")).says(0, "warning: there is no ledger at");
    }
    folder.run("doctor --database sqlite:nowhere/a.db").says(3, "its folder must exist");
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 1);

    folder.write("tillway.db", "");
    folder.run("payments list").says(2, "there is no ledger at");
    folder.run("doctor").says(0, "tables are missing");
    folder.run("worker --once").says(0, "");
    folder.run("payments list").says(0, "REFERENCE");
}

#[test]
fn a_review_can_be_dismissed() {
    let (folder, simulator, payments) = shop();
    payments.start("stripe", &StartPayment::new("A-1", 1000)).unwrap();
    let mut sample = Sample::new("payment.succeeded");
    sample.reference = "A-1".into();
    let stranger = sample_event("stripe", &simulator.config("stripe").unwrap(), &sample).unwrap();
    payments.handle_webhook(stranger.to_input()).unwrap();
    folder.run("payments list --needs-review").says(0, "review: reference_only");

    let payment = folder.run("payments dismiss-review A-1 --json").says(0, "").json();
    assert_eq!((&payment["needs_review"], &payment["status"]), (&json!(false), &json!("requires_action")));
    folder.run("payments dismiss-review nothing").says(1, "nothing");
}

#[test]
fn a_refund_of_unknown_outcome_can_be_resolved() {
    let (folder, simulator, payments) = shop();
    for (outcome, other, refunded) in [("succeeded", "failed", 500), ("failed", "succeeded", 0)] {
        let buyer = tillway::Customer::default().email("buyer@example.com");
        let order = StartPayment::new(outcome, 2000).currency("MYR").customer(buyer);
        let id = payments.start("chip", &order).unwrap().payment_id.unwrap();
        for webhook in simulator.pay("chip", &id).unwrap() {
            payments.handle_webhook(webhook).unwrap();
        }
        simulator.inject("chip", Fault::new(FaultKind::Reset).method("POST")).unwrap();
        payments.refund(outcome, &RefundPayment::default().amount(500)).unwrap_err();
        let shown = || folder.run(&format!("payments show {id} --json")).json()["attempts"][0].take();
        let line = format!("payments resolve-refund {id} {}", shown()["refunds"][0]["id"].as_str().unwrap());

        folder.run(&line).says(2, "<OUTCOME>");
        folder.run(&format!("{line} {outcome}")).says(0, &format!("has {outcome}."));
        folder.run(&format!("{line} {other}")).says(1, &format!("status is {outcome}"));
        assert_eq!((&shown()["refunded_amount"], &shown()["needs_review"]), (&json!(refunded), &json!(false)));
    }
}
