use std::io::Write;
use std::sync::mpsc;

use serde_json::json;
use tillway_simulator::Receiver;

use crate::{Folder, Ran};

const CONFIG: &str = "[gateways.stripe]\nwebhook_secret = \"whsec_one\"\n";

fn with_request() -> (Folder, String) {
    let folder = Folder::new();
    folder.write("tillway.toml", CONFIG);
    let request = folder.run("webhook send --print --reference A-7 --amount 2599").out;
    folder.write("request", &request);
    (folder, request)
}

#[test]
fn a_captured_request_verifies_however_it_was_saved() {
    let (folder, request) = with_request();
    for saved in [request.clone(), request.replace("\r\n", "\n") + "\n", format!("\u{feff}{request}\r\n")] {
        folder.write("request", saved);
        let context = folder.run("webhook verify request --json").says(0, "processed").json();
        assert_eq!((&context["reference"], &context["amount"]), (&json!("A-7"), &json!(2599)));
    }
}

#[test]
fn a_config_works_however_it_was_saved() {
    let (folder, _) = with_request();
    let utf16 = |bom: &str| (bom.to_owned() + CONFIG).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let texts = [
        format!("\u{feff}{}", CONFIG.replace('\n', "\r\n")),
        CONFIG.replace("one", "one\\n"),
        CONFIG.replace("whsec_one", "${SECRET}"),
    ];
    for saved in texts.map(String::into_bytes).into_iter().chain([utf16("\u{feff}"), utf16("")]) {
        folder.write("tillway.toml", saved);
        Ran::of(folder.command("webhook verify request").env("SECRET", "whsec_one\r\n")).says(0, "payment.succeeded");
    }
}

#[test]
fn a_refusal_comes_with_its_likely_cause() {
    let (folder, request) = with_request();
    let (head, body) = request.split_once("\r\n\r\n").unwrap();
    let signature = head.lines().find(|line| line.starts_with("Stripe-Signature")).unwrap();
    let verify = |body: &str| {
        folder.write("body", body);
        Ran::of(folder.command("webhook verify --body body -H").arg(signature))
    };
    verify(body).says(0, "processed");
    verify(&format!("{body}\n")).says(1, "stripe_signature_mismatch").says(1, "a line break was added");
    folder.run("webhook verify request --now 2000000000").says(1, "it was valid at");

    folder
        .write("tillway.toml", format!("{CONFIG}[gateways.eu]\ndriver = \"stripe\"\nwebhook_secret = \"whsec_two\"\n"));
    folder.run("webhook verify request").says(2, "name a gateway");
    folder.run("webhook verify request -g eu").says(1, "belongs to the gateway \"stripe\"");
}

#[test]
fn an_event_outside_the_entities_has_its_own_exit_code() {
    let (folder, _) = with_request();
    folder.write("tillway.toml", format!("{CONFIG}entities = [\"refund\"]\n"));
    folder.run("webhook verify request").says(4, "unsupported_event");
}

#[test]
fn send_posts_a_signed_event_and_reports_the_answer() {
    let mut shop = Receiver::bind(0).unwrap();
    let data = json!({"public_url": shop.origin(), "gateways": {"stripe": {"webhook_secret": "whsec_one"}}});
    let folder = Folder::with_config(&data);
    let processor = tillway::WebhookProcessor::new(&tillway::Config::from_value(data).unwrap());
    let (sender, received) = mpsc::channel();
    shop.serve(move |path, input| {
        sender.send(processor.process(input.provider_id("stripe")).unwrap().event_type).unwrap();
        (if path == "/webhooks/stripe" { 200 } else { 404 }, Default::default(), "noted".into())
    })
    .unwrap();

    folder.run("webhook send --event payment.failed").says(0, "200 noted");
    assert_eq!(received.recv().unwrap(), Some(tillway::WebhookEventType::PaymentFailed));
    let elsewhere = format!("webhook send {}/elsewhere", shop.origin());
    folder.run(&elsewhere).says(1, "404");
    folder.write(
        "tillway.json",
        json!({"gateways": {"stripe": {"webhook_secret": "whsec_one", "sandbox": false}}}).to_string(),
    );
    folder.run(&elsewhere).says(2, "--live");
}

/// Python, Node and PHP end the process without Rust's own clean-up.
#[test]
fn print_has_written_everything_when_the_entry_point_returns() {
    if std::env::var_os("TILLWAY_AS_HOST").is_some() {
        tillway_cli::internal::run(["webhook", "send", "--print"].map(String::from).into());
        // Standard error has no buffer, so this overtakes whatever is still in standard output's.
        std::io::stderr().write_all(b"<returned>").unwrap();
        return;
    }
    let (folder, _) = with_request();
    let path = folder.0.path().join("output");
    let file = std::fs::File::create(&path).unwrap();
    let mut host = std::process::Command::new(std::env::current_exe().unwrap());
    host.args(["--exact", "webhook::print_has_written_everything_when_the_entry_point_returns"]);
    host.env("TILLWAY_AS_HOST", "1").env("TILLWAY_CONFIG", folder.0.path().join("tillway.toml"));
    assert!(host.stdout(file.try_clone().unwrap()).stderr(file).status().unwrap().success());
    let output = std::fs::read_to_string(path).unwrap();
    let body = output.split_once("\r\n\r\n").unwrap().1.split_once("<returned>").unwrap().0;
    assert!(output.contains(&format!("Content-Length: {}\r\n", body.len())), "{output}");
}
