//! The simulator's own controls, seen over HTTP. Its providers are tested with the drivers, in the core.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a test fails by panicking")]

mod delivery;
mod faults;
mod pages;

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};
use tillway::{Config, Gateway, PaymentIntent, PaymentRequest};
use tillway_simulator::{ErrorKind, Options, Simulator};

/// A simulated Stripe, and a gateway that tries each call once.
fn stripe() -> (Simulator, Gateway) {
    let simulator = Simulator::start_with(&Options::default().providers(["stripe"])).unwrap();
    let config = json!({
        "gateways": {"stripe": simulator.config("stripe").unwrap()},
        "http": {"max_retries": 0, "timeout_seconds": 3, "breaker_failures": 100},
    });
    (simulator, Gateway::new(&Config::from_value(config).unwrap(), "stripe").unwrap())
}

fn order() -> PaymentRequest {
    let order = PaymentRequest::new(2599).currency("USD").reference("<i>1</i>").description("<script>x</script>");
    order.return_url("https://shop.example/back")
}

fn checkout(gateway: &Gateway) -> PaymentIntent {
    gateway.create_checkout(&order()).unwrap()
}

/// Gives the status, and the rest of the reply. `headers` replaces the usual `Host`.
fn http(origin: &str, line: &str, headers: Option<&str>, body: &str) -> (u16, String) {
    let address = origin.strip_prefix("http://").unwrap();
    let headers = headers.map_or_else(|| format!("Host: {address}\r\nContent-Type: application/json"), str::to_owned);
    let mut stream = TcpStream::connect(address).unwrap();
    let length = body.len();
    write!(stream, "{line} HTTP/1.1\r\n{headers}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}")
        .unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    (reply[9..12].parse().unwrap(), reply)
}

fn control(simulator: &Simulator, line: &str, body: &Value) -> (u16, Value) {
    let (status, reply) = http(simulator.control_url(), line, None, &body.to_string());
    (status, serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap())
}

#[test]
fn the_control_api_runs_the_manuals_example() {
    let (simulator, gateway) = stripe();
    assert_eq!(control(&simulator, "GET /", &json!({})).1["gateways"]["stripe"], simulator.config("stripe").unwrap());
    let id = checkout(&gateway).id;
    let manual = include_str!("../../../docs/simulator.md");
    let example = manual.split("/stripe/act").nth(1).unwrap().split("-d '").nth(1).unwrap().split('\'').next().unwrap();
    let body = serde_json::from_str(&example.replace("cs_test_...", &id)).unwrap();
    let (status, outcome) = control(&simulator, "POST /stripe/act", &body);
    assert_eq!((status, &outcome["buyer_return"]["method"]), (200, &json!("GET")));
    assert!(outcome["webhooks"][0]["raw_body"].is_string());
    assert_eq!(control(&simulator, "POST /stripe/book", &json!({"id": id})).1["captured"], 2599);
}

#[test]
fn the_control_api_names_what_is_wrong() {
    let (simulator, _) = stripe();
    for (line, body, status, cause) in [
        ("POST /paypal/books", json!({}), 404, "these are: stripe"),
        ("POST /stripe/boks", json!({}), 400, "books"),
        ("POST /stripe/book", json!({"id": "cs_none"}), 404, "cs_none"),
        ("POST /stripe/resend", json!({"number": 1, "extra": 1}), 400, "extra"),
        ("POST /stripe/books", json!([]), 400, "JSON object"),
        ("GET /stripe/books", json!({}), 404, "POST"),
    ] {
        let (actual, reply) = control(&simulator, line, &body);
        assert!(actual == status && reply["error"]["message"].as_str().unwrap().contains(cause), "{line}: {reply}");
    }
}

#[test]
fn a_web_page_cannot_use_the_control_api() {
    let (simulator, _) = stripe();
    for headers in
        ["Host: other.example\r\nContent-Type: application/json", "Host: localhost\r\nContent-Type: text/plain"]
    {
        assert_eq!(http(simulator.control_url(), "POST /stripe/config", Some(headers), "{}").0, 400);
    }
}

#[test]
fn it_listens_on_loopback_and_refuses_a_port_that_is_taken() {
    let (simulator, _) = stripe();
    let port = simulator.control_url().strip_prefix("http://127.0.0.1:").unwrap().parse().unwrap();
    let error = Simulator::start_with(&Options::default().port(port)).unwrap_err();
    assert!(error.kind == ErrorKind::Io && error.message.contains(&port.to_string()), "{error}");
}
