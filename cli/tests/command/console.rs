use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tillway_simulator::Simulator;

use crate::Folder;

/// A running `tillway simulator`.
struct Console {
    child: Child,
    overview: Value,
}

impl Console {
    fn start(folder: &Folder, options: &str) -> Self {
        let mut command = folder.command(&format!("simulator --port 0 --json {options}"));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, overview: serde_json::from_str(&line).unwrap() }
    }

    fn address(&self) -> &str {
        self.overview["console_url"].as_str().unwrap().strip_prefix("http://").unwrap()
    }

    fn send(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let (mut stream, mut reply) = (TcpStream::connect(self.address()).unwrap(), String::new());
        let head = format!("{line} HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\nConnection: close", body.len());
        write!(stream, "{head}\r\n\r\n{body}").unwrap();
        stream.read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn call(&self, call: &str, account: &str, mut fields: Value) -> Value {
        (fields["call"], fields["account"]) = (call.into(), account.into());
        let headers = format!("Host: {}\r\nContent-Type: application/json", self.address());
        serde_json::from_str(&self.send("POST /api", &headers, &fields.to_string()).1).unwrap()
    }

    #[track_caller]
    fn begin(&self, account: &str, scenario: &str) -> Value {
        let reference = self.call("start", account, json!({"scenario": scenario}));
        assert!(reference.is_string(), "{account} {scenario}: {reference}");
        reference
    }

    #[track_caller]
    fn step(&self, account: &str, reference: &Value, step: &str) {
        assert_eq!(self.call("step", account, json!({"reference": reference, "step": step})), Value::Null, "{account}");
    }

    /// What the page shows, once the newest payment has this status.
    #[track_caller]
    fn reaches(&self, account: &str, status: &str) -> Value {
        let started = Instant::now();
        loop {
            let shown = self.call("show", account, json!({}));
            if shown["payment"]["status"] == status {
                return shown;
            }
            assert!(started.elapsed().as_secs() < 30, "{account} is not {status}: {}", shown["payment"]);
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    fn add(&self, driver: &str, settings: &Value, vouched: bool) -> Value {
        let as_typed = |(key, value): (&String, &Value)| {
            (key.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        };
        let settings: Value = settings.as_object().unwrap().iter().map(as_typed).collect();
        self.call("add_account", "", json!({"driver": driver, "settings": settings, "vouched": vouched}))
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[test]
fn every_scenario_of_every_driver_ends_paid() {
    let console = Console::start(&Folder::new(), "");
    let accounts = console.call("accounts", "", json!({}))["accounts"].take();
    assert_eq!(accounts.as_array().unwrap().len(), tillway_simulator::internal::provider_names().len() + 1);
    for account in accounts.as_array().unwrap() {
        let id = account["id"].as_str().unwrap();
        for scenario in account["scenarios"].as_array().unwrap().iter().map(|pair| pair[0].as_str().unwrap()) {
            let reference = console.begin(id, scenario);
            match scenario {
                _ if id == "simulated/manual" => console.step(id, &reference, "approve"),
                "saved_method" => {}
                _ => console.step(id, &reference, "pay"),
            }
            if scenario == "hold" {
                console.reaches(id, "requires_capture");
                console.step(id, &reference, "capture");
                console.step(id, &reference, "refresh");
            }
            console.reaches(id, "succeeded");
        }
    }
    assert_eq!(console.call("show", "application/stripe", json!({}))["traffic"]["exchanges"], json!([]));
}

#[test]
fn a_test_account_is_paid_through_and_its_credentials_are_never_shown() {
    let (provider, folder) = (Simulator::start().unwrap(), Folder::new());
    let console = Console::start(&folder, "");
    for driver in provider.providers() {
        if driver == "robokassa" {
            provider.configure(driver, json!({"sandbox": true})).unwrap();
        }
        let (settings, id) = (provider.config(driver).unwrap(), format!("test/{driver}"));
        assert_eq!(console.add(driver, &settings, true), id);
        let reference = console.begin(&id, "checkout");
        console.call("step", &id, json!({"reference": reference, "step": "refresh"}));
        let shown = console.call("show", &id, json!({}));
        assert_eq!(shown["traffic"]["exchanges"].as_array().unwrap().len(), provider.exchanges(driver).unwrap().len());

        let shown = format!("{shown} {}", console.call("accounts", "", json!({})));
        let is_secret = |key: &str| {
            ["secret", "password", "_pin", "token", "api_key", "server_key", "merchant_key"]
                .iter()
                .any(|word| key.contains(word))
        };
        for (key, value) in settings.as_object().unwrap().iter().filter(|(key, _)| is_secret(key)) {
            assert!(!shown.contains(&format!("\"{}", value.as_str().unwrap())), "{driver}.{key}");
            assert!(value.as_str().unwrap().len() < 8 || !shown.contains(value.as_str().unwrap()), "{driver}.{key}");
        }
    }
    let book = provider.books("paypal").unwrap().remove(0);
    provider.pay("paypal", &book.payment_id).unwrap();
    console.step("test/paypal", &book.reference.into(), "refresh");
    assert!(console.reaches("test/paypal", "succeeded").to_string().contains(r#"access_token\":\"[redacted]"#));

    console.call("forget", "test/paypal", json!({}));
    assert!(console.call("show", "test/paypal", json!({}))["error"].is_object());
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 0);
}

#[test]
fn live_credentials_are_refused_and_unmarked_ones_need_the_users_word() {
    let (provider, console) = (Simulator::start().unwrap(), Console::start(&Folder::new(), ""));
    for (driver, changes, vouched, cause) in [
        ("stripe", json!({"api_key": "sk_live_planted"}), true, "real money"),
        ("stripe", json!({"api_key": "sk_live_planted", "sandbox": true}), true, "real money"),
        ("paypal", json!({"sandbox": false}), true, "real money"),
        ("btcpay", json!({"api_key": "planted"}), false, "--test-account"),
        ("stripe", json!({"api_kee": "planted"}), true, "api_key"),
    ] {
        let mut settings = provider.config(driver).unwrap();
        settings.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let refusal = console.add(driver, &settings, vouched).to_string();
        assert!(refusal.contains(cause) && !refusal.contains("planted"), "{refusal}");
        assert!(provider.exchanges(driver).unwrap().is_empty());
    }
}

#[test]
fn a_named_config_lends_its_test_accounts_and_not_its_ledger() {
    let provider = Simulator::start().unwrap();
    let [stripe, btcpay, robokassa] = ["stripe", "btcpay", "robokassa"].map(|name| provider.config(name).unwrap());
    let gateways = json!({"eu": stripe, "btcpay": btcpay, "live": robokassa});
    let folder = Folder::with_config(&json!({"database": "sqlite:shop.db", "gateways": gateways}));
    let refused =
        |console: &Console| console.overview["refused"].as_object().unwrap().keys().cloned().collect::<Vec<_>>();

    let console = Console::start(&folder, "--config tillway.json");
    assert_eq!(refused(&console), ["btcpay", "live"]);
    console.begin("test/eu", "checkout");
    assert!(provider.books("stripe").unwrap().len() == 1 && !folder.0.path().join("shop.db").exists());
    assert_eq!(refused(&Console::start(&folder, "--config tillway.json --test-account")), ["live"]);
    assert!(!Console::start(&folder, "").call("accounts", "", json!({})).to_string().contains("test/"));
}

#[test]
fn other_web_pages_are_kept_out() {
    let console = Console::start(&Folder::new(), "");
    let (own, json) = (console.address(), "Content-Type: application/json");
    let local = own.replace("127.0.0.1", "localhost");
    for (line, headers, status) in [
        ("POST /api", format!("Host: {local}\r\nOrigin: http://{local}\r\n{json}"), 200),
        ("GET /", format!("Host: {}", own.replace("127.0.0.1", "other.example")), 403),
        ("POST /api", format!("Host: other.example\r\nOrigin: http://other.example\r\n{json}"), 403),
        ("POST /api", format!("Host: {own}\r\nOrigin: http://127.0.0.1:1\r\n{json}"), 403),
        ("POST /api", format!("Host: {own}\r\nOrigin: null\r\n{json}"), 403),
        ("POST /api", format!("Host: {own}\r\nContent-Type: text/plain"), 403),
        ("GET /api", format!("Host: {own}\r\n{json}"), 403),
    ] {
        assert_eq!(console.send(line, &headers, r#"{"call": "accounts"}"#).0, status, "{line} {headers}");
    }
}
