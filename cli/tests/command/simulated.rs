use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;

use serde_json::{Value, json};
use tillway_simulator::Simulator;
use tillway_simulator::internal::overview;

use crate::Folder;

#[test]
fn the_demo_pays_and_refunds_with_four_providers_and_survives_bad_delivery() {
    let ran = Folder::new().run("demo --json");
    let steps: Vec<Value> = ran.says(0, "").out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let has = |gateway: &str, step: &str, text: &str| {
        steps
            .iter()
            .any(|it| it["gateway"] == gateway && it["step"] == step && it["detail"].as_str().unwrap().contains(text))
    };
    for gateway in ["stripe", "paypal", "yookassa", "robokassa"] {
        assert!(
            has(gateway, "webhook", ", verified: payment.succeeded") && has(gateway, "ledger", "partially_refunded"),
            "{gateway}"
        );
    }
    assert!(has("stripe", "webhook", "200 duplicate") && has("stripe", "reconcile", "-> succeeded"));
}

#[test]
fn the_simulator_writes_a_config_that_reaches_it() {
    let folder = Folder::new();
    let mut child =
        folder.command("simulator --port 0 --json --write-config tillway.json").stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let ran = folder.run("check stripe");
    child.kill().unwrap();
    child.wait().unwrap();
    ran.says(0, "ok      cancel_payment_intent");
    folder.run("simulator --port 0 --write-config tillway.json").says(2, "cannot write");
}

#[test]
fn check_passes_for_every_driver_and_refuses_live_credentials() {
    let simulator = Simulator::start().unwrap();
    let mut gateways = overview(&simulator)["gateways"].take();
    let folder = Folder::with_config(&json!({"gateways": gateways}));
    for gateway in tillway::Config::from_value(json!({"gateways": gateways})).unwrap().gateways() {
        let is_live = gateway.capabilities().livemode == Some(true);
        let (code, text) = if is_live { (2, "real money") } else { (0, "ok      create_checkout") };
        folder.run(&format!("check {} --test-account", gateway.name())).says(code, text);
    }
    gateways["stripe"]["api_key"] = "sk_test_wrong".into();
    Folder::with_config(&json!({"gateways": gateways})).run("check stripe").says(1, "FAILED  create_checkout");
    gateways["stripe"]["api_key"] = "sk_live_wrong".into();
    gateways["stripe"]["sandbox"] = Value::Null;
    Folder::with_config(&json!({"gateways": gateways})).run("check stripe --test-account").says(2, "real money");
}

#[test]
fn check_waits_for_the_buyer_and_then_refunds() {
    let simulator = Simulator::start().unwrap();
    let folder = Folder::with_config(&json!({"gateways": {"paypal": simulator.config("paypal").unwrap()}}));
    let mut child = folder.command("check --test-account --wait 60 --json").stdout(Stdio::piped()).spawn().unwrap();
    for line in BufReader::new(child.stdout.take().unwrap()).lines() {
        if let Some(id) = serde_json::from_str::<Value>(&line.unwrap()).unwrap()["payment_id"].as_str() {
            simulator.pay("paypal", id).unwrap();
        }
    }
    assert!(child.wait().unwrap().success());
    let book = simulator.books("paypal").unwrap().remove(0);
    assert_eq!((book.captured, book.refunded), (2500, 500));
}

#[test]
fn check_names_a_key_that_cannot_work_and_asks_no_provider() {
    let simulator = Simulator::start().unwrap();
    for (key, cause) in [("pk_test_1", "api_key is a publishable key"), ("$STRIPE_KEY", "write ${NAME}")] {
        let stripe = json!({"api_key": key, "base_url": simulator.config("stripe").unwrap()["base_url"]});
        let folder = Folder::with_config(&json!({"gateways": {"stripe": stripe}}));
        folder.run("check").says(2, cause);
        folder.run("check --test-account").says(2, cause);
    }
    assert!(simulator.exchanges("stripe").unwrap().is_empty());
}

#[test]
fn check_tells_an_outage_from_a_failure() {
    let simulator = Simulator::start().unwrap();
    let mut config = json!({"http": {"max_retries": 0}, "gateways": {"stripe": simulator.config("stripe").unwrap()}});
    let folder = Folder::with_config(&config);
    for (status, code) in [(429, 3), (401, 1)] {
        let fault = json!({"kind": {"type": "status", "status": status}, "times": null});
        simulator.inject("stripe", serde_json::from_value(fault).unwrap()).unwrap();
        folder.run("check").says(code, "FAILED  create_checkout");
        simulator.clear_faults("stripe").unwrap();
    }
    let garbled = json!({"kind": {"type": "empty"}, "method": "GET"});
    simulator.inject("stripe", serde_json::from_value(garbled).unwrap()).unwrap();
    folder.run("check").says(1, "FAILED  retrieve_customer");

    // A client's own port is taken, and nothing listens on it.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    config["gateways"]["stripe"]["base_url"] = format!("http://{}", client.local_addr().unwrap()).into();
    Folder::with_config(&config).run("check").says(3, "FAILED  create_checkout");
}
