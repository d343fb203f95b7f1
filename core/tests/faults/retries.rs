//! What is sent again, when, and when calls stop altogether.

use std::time::Duration;

use serde_json::json;
use tillway::http::Request;
use tillway::{Config, ErrorKind, Gateway, PaymentRequest};

use crate::server::{Act, Server, reply, reply_with};
use crate::{bounded, client, failure, in_parallel};

fn at_once(status: u16) -> Act {
    reply_with(status, "Retry-After: 0", "{}")
}

#[test]
fn only_what_is_safe_to_repeat_is_sent_again() {
    let acts = [408, 409, 429, 500, 503].map(|status| (at_once(status), true));
    let others =
        [(Act::Close(String::new()), true), (at_once(400), false), (at_once(401), false), (at_once(404), false)];
    in_parallel(acts.into_iter().chain(others), |(act, passing)| {
        let tries = |make: fn(String) -> Request| {
            let server = Server::playing([act.clone()]);
            let _whatever = client(json!({})).send(&make(server.url()));
            server.seen().len()
        };
        let repeated = if passing { 3 } else { 1 };
        assert_eq!(tries(Request::get), repeated);
        assert_eq!(tries(|url| Request::post(url).read_only()), repeated);
        assert_eq!(tries(|url| Request::post(url).idempotent("Idempotency-Key", "k")), repeated);
        assert_eq!([Request::post, Request::patch, Request::delete].map(tries), [1; 3]);
    });
}

#[test]
fn one_idempotency_key_is_made_for_a_call_and_kept_across_its_retries() {
    let server = Server::playing([Act::Close(String::new()), at_once(503)]);
    let config = json!({"gateways": {"stripe": {"api_key": "sk_test_example", "base_url": server.url()}}});
    let stripe = Gateway::new(&Config::from_value(config).unwrap(), "stripe").unwrap();
    for _ in 0..2 {
        let error = stripe.create_payment_intent(&PaymentRequest::new(2599).currency("USD")).unwrap_err();
        assert_eq!(error.kind, ErrorKind::OutcomeUnknown);
    }
    let seen = server.seen();
    let sent: Vec<_> = seen.iter().map(|seen| (seen.header("idempotency-key").unwrap(), &seen.body)).collect();
    assert_eq!(sent, [[sent[0]; 3], [sent[3]; 3]].concat());
    assert_ne!(sent[0].0, sent[3].0);
}

#[test]
fn a_retry_that_is_turned_away_does_not_hide_that_the_first_try_may_have_worked() {
    for status in [401, 403, 429] {
        let server = Server::playing([at_once(500), at_once(status)]);
        let request = Request::post(server.url()).idempotent("Idempotency-Key", "k");
        assert_eq!(failure(client(json!({})).send(&request)).kind, ErrorKind::OutcomeUnknown);
        assert_eq!(client(json!({})).send(&request).unwrap().status(), status);
    }
}

#[test]
fn retry_after_is_waited_for_in_seconds_or_until_a_date() {
    let date = |from_now| {
        tillway::internal::time::format_local(tillway::internal::time::now() + from_now, "%a, %d %b %Y %H:%M:%S GMT", 0)
            .unwrap()
    };
    let send = |after: &str| {
        let server = Server::playing([reply_with(429, &format!("Retry-After: {after}"), ""), reply(200, "")]);
        (bounded(|| client(json!({})).send(&Request::get(server.url())).unwrap().status()), server.seen())
    };
    let (status, seen) = send("1");
    assert!(status == 200 && seen[1].at - seen[0].at >= Duration::from_secs(1));
    // A wait that would outlast the call is left to the caller.
    for after in ["31", "99999999999999999999999", &date(3600)] {
        assert_eq!(send(after).0, 429, "{after}");
    }
    for after in ["soon", "-1", "", &date(-3600)] {
        assert_eq!(send(after).0, 200, "{after}");
    }
}

#[test]
fn the_breaker_opens_for_one_gateway_after_five_failed_calls_and_then_lets_one_try() {
    let _quiet = crate::PROCESSORS.write();
    let server = Server::new(|seen| {
        let status = seen.target().rsplit('_').next().unwrap().parse();
        status.map_or(Act::Stall, at_once)
    });
    let account = json!({"driver": "stripe", "api_key": "sk_test_example", "base_url": server.url()});
    let http = json!({"breaker_seconds": 2, "timeout_seconds": 3, "max_retries": 0});
    let config = Config::from_value(json!({"http": http, "gateways": {"a": account, "b": account}})).unwrap();
    let call = |name, id: &str| Gateway::new(&config, name).unwrap().retrieve_customer(id).unwrap_err();
    let is_refused = |name, id| call(name, id).code == "circuit_open";

    // An answer that blames the request shows that the provider is up.
    for id in [["cus_500"; 4].as_slice(), &["cus_404"], &["cus_500"; 5]].concat() {
        assert!(!is_refused("a", id));
    }
    let refusal = call("a", "cus_404");
    assert_eq!((refusal.code.as_str(), refusal.kind), ("circuit_open", ErrorKind::Unavailable));
    assert_eq!(server.seen().len(), 10);
    assert!(!is_refused("b", "cus_404"));

    std::thread::sleep(Duration::from_secs(2));
    in_parallel(0..8, |_| drop(call("a", "cus_stalls")));
    assert_eq!(server.seen().len(), 12);
    assert!(is_refused("a", "cus_404"), "the trial failed");

    std::thread::sleep(Duration::from_secs(2));
    assert!(!is_refused("a", "cus_404") && !is_refused("a", "cus_500") && !is_refused("a", "cus_404"));
}
