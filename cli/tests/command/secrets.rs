use std::io::Write;

use serde_json::json;
use tillway::{Config, Payments, StartPayment};
use tillway_simulator::Receiver;

use crate::Folder;

const CARD: &str = "4000056655665556";

#[track_caller]
fn assert_silent(folder: &Folder, line: &str) -> String {
    let both = [line.to_owned(), format!("{line} --json")].map(|line| folder.run(&line));
    let all: String = both.into_iter().map(|ran| ran.out + &ran.error).collect();
    assert!(!all.is_empty() && !all.contains("planted") && !all.contains(CARD), "{line}:\n{all}");
    all
}

#[test]
fn no_command_prints_a_secret_that_a_provider_quotes() {
    let (folder, mut api) = (Folder::new(), Receiver::bind(0).unwrap());
    let refusal = json!({"error": {"message": format!("sk_test_planted whsec_planted {CARD}")}}).to_string();
    api.serve(move |path, _| (500, Default::default(), if path == "/shop" { String::new() } else { refusal.clone() }))
        .unwrap();
    let config = json!({
        "database": format!("sqlite:{}", folder.0.path().join("ledger.db").display()),
        "public_url": "https://shop.example/payments",
        "encryption_key": "planted-encryption-key-0123456789abcdef",
        "reconcile_min_age_seconds": 0,
        "http": {"max_retries": 0},
        "outgoing_webhook": {"url": format!("{}/planted?key=planted", api.origin()), "secret": "planted"},
        "gateways": {"stripe": {"api_key": "sk_test_planted", "webhook_secret": "whsec_planted", "base_url": api.origin()}},
    });
    folder.write("tillway.json", config.to_string());
    let payments = Payments::new(&Config::from_value(config).unwrap()).unwrap();
    payments.start("stripe", &StartPayment::new("A-1", 2599).currency("USD")).unwrap_err();
    folder.write("forged.http", format!("POST / HTTP/1.1\nStripe-Signature: whsec_planted\n\n{CARD}"));

    assert!(assert_silent(&folder, "check").contains("[redacted]"));
    let send = format!("webhook send {}/shop", api.origin());
    for line in ["doctor", "worker --once", "payments show A-1", "events list", "webhook verify forged.http", &send] {
        assert!(!assert_silent(&folder, line).contains("Usage:"), "{line}");
    }
}

#[test]
fn no_command_prints_the_databases_password() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let server = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().flatten().for_each(|mut stream| drop(stream.write_all(b"no"))));
    for scheme in ["postgres", "mysql", "oracle"] {
        for rest in [
            format!("shop:planted@{server}/shop"),
            format!("shop@{server}/shop?password=planted"),
            format!("shop:planted@{server}/shop?unknown=1"),
            "shop:planted@[".to_owned(),
        ] {
            let folder = Folder::with_config(&json!({"database": format!("{scheme}://{rest}")}));
            assert_silent(&folder, "doctor");
            assert!(assert_silent(&folder, "payments list").contains("database"));
        }
    }
}
