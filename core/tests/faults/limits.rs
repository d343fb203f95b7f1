//! Each limit, at its value and just past it, under a cap on memory.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tillway::http::Request;
use tillway::signature::Hash;
use tillway::{ErrorKind, ReplyOutcome, RouteOptions, WebhookContext, WebhookInput, WebhookProcessor};
use tillway_simulator::internal::provider_names;
use tillway_simulator::{Action, Fault, FaultKind};

use crate::memory::{MIB, capped};
use crate::server::{Act, Server, reply};
use crate::support::Shop;
use crate::support::till::Till;
use crate::{client, failure, in_parallel};

const WEBHOOK_LIMIT: usize = 2 * MIB;
const REPLY_LIMIT: usize = 8 * MIB;

fn real_webhook(shop: &Shop) -> WebhookInput {
    shop.finish(&shop.open(&shop.request()), Action::Pay).pop().unwrap()
}

fn signed_by_stripe(shop: &Shop, body: String) -> WebhookInput {
    let (now, config) = (tillway::internal::time::now(), shop.simulator.config("stripe").unwrap());
    let signature = Hash::Sha256.hmac(config["webhook_secret"].as_str().unwrap(), format!("{now}.{body}"));
    let header = format!("t={now},v1={}", hex::encode(signature));
    WebhookInput::new(body).provider_id("stripe").header("Stripe-Signature", &header)
}

#[track_caller]
fn process(shop: &Shop, cap: usize, input: WebhookInput) -> WebhookContext {
    let input = Arc::new(input);
    capped(cap, || WebhookProcessor::new(&shop.config).process(input).unwrap())
}

#[track_caller]
fn assert_refused(context: &WebhookContext, code: &str, limit: &str) {
    let reason = context.validation_failure_reason().unwrap();
    assert!(reason.code == code && reason.message.contains(limit) && !context.retryable, "{reason:?}");
}

#[test]
fn a_webhook_may_have_2_mib() {
    let till = Till::new(Shop::new("stripe"));
    let paid = till.shop.simulator.pay("stripe", &till.start()).unwrap().pop().unwrap();
    let event = String::from_utf8(paid.raw_body).unwrap();
    let padded = |length: usize| signed_by_stripe(&till.shop, event.clone() + &" ".repeat(length - event.len()));

    let (fits, over) = (padded(WEBHOOK_LIMIT), padded(WEBHOOK_LIMIT + 1));
    let refusal = capped(MIB, || till.handle_webhook(over).unwrap());
    assert!(refusal.status == 413 && refusal.body.contains("2097152"), "{refusal:?}");
    assert!(!till.get("ORD").unwrap().status.is_paid());
    assert_eq!(capped(16 * MIB, || till.handle_webhook(fits).unwrap()).outcome, ReplyOutcome::Applied);
}

#[test]
fn every_driver_bears_the_worst_bodies_that_fit_and_reads_none_that_does_not() {
    let filled = |start: &str, item: &str, end: &str| {
        format!("{start}{}{end}", item.repeat((WEBHOOK_LIMIT - start.len() - end.len()) / item.len()))
    };
    let bodies = [
        filled("{\"a\":[", "0,", "0]}"),
        filled("", "[", ""),
        filled("", "a&", ""),
        filled("a=", "%FF", ""),
        filled("{\"id\":\"", "\\n", "\"}"),
    ];
    let _busy = crate::PROCESSORS.read();
    in_parallel(provider_names(), |driver| {
        let shop = Shop::new(driver);
        let real = real_webhook(&shop);
        let forge = |body: &str| {
            let mut input = real.clone();
            input.raw_body = body.into();
            input
        };
        for body in &bodies {
            assert!(!process(&shop, 64 * MIB, forge(body)).is_verified());
        }
        let over = process(&shop, 4096, forge(&" ".repeat(WEBHOOK_LIMIT + 1)));
        assert_refused(&over, "payload_too_large", "max_webhook_bytes");
    });
}

#[test]
fn the_webhook_limit_can_be_configured_and_covers_what_a_framework_has_parsed() {
    let shop = Shop::new("robokassa");
    let gateways = json!({"robokassa": shop.simulator.config("robokassa").unwrap()});
    let config = tillway::Config::from_value(json!({"max_webhook_bytes": 1000, "gateways": gateways})).unwrap();
    let shapes: [fn(&str) -> WebhookInput; 4] = [
        |text| WebhookInput::new(text),
        |text| WebhookInput::default().query_string(text),
        |text| WebhookInput::default().body_param("", text),
        |text| WebhookInput::default().query_param("", text),
    ];
    for (shape, length) in shapes.into_iter().flat_map(|shape| [(shape, 1000), (shape, 1001)]) {
        let context = WebhookProcessor::new(&config).process(shape(&"a".repeat(length)).provider_id("robokassa"));
        assert_eq!(context.unwrap().reason_code() == Some("payload_too_large"), length > 1000);
    }
}

#[test]
fn json_may_have_128_levels() {
    let shop = Shop::new("stripe");
    let event = String::from_utf8(real_webhook(&shop).raw_body).unwrap();
    let nested = |levels: usize| {
        let member = format!("{{\"deep\":{}{},", "[".repeat(levels - 1), "]".repeat(levels - 1));
        process(&shop, MIB, signed_by_stripe(&shop, event.replacen('{', &member, 1)))
    };
    // Hosts call from threads with small stacks.
    let on_a_small_stack = std::thread::Builder::new().stack_size(512 * 1024);
    std::thread::scope(|scope| {
        let check = || {
            assert!(nested(128).payload().unwrap()["deep"].is_array() && nested(128).reason().is_none());
            for levels in [129, 100_000] {
                assert_refused(&nested(levels), "payload_too_deep", "128");
            }
        };
        on_a_small_stack.spawn_scoped(scope, check).unwrap();
    });

    let server = Server::new(|seen| {
        let levels = seen.target()[1..].parse().unwrap();
        reply(200, &("[".repeat(levels) + &"]".repeat(levels)))
    });
    let get = |levels| client(json!({})).send(&Request::get(format!("{}/{levels}", server.url()))).unwrap();
    assert!(get(128).json().is_ok() && get(129).json().err().unwrap().message.contains("128"));
}

#[test]
fn a_form_may_have_1000_fields_however_it_arrives() {
    let shop = Shop::new("robokassa");
    let real = tillway::driver::Form::parse(&real_webhook(&shop).raw_body).unwrap();
    for count in [1000, 1001, 30_000] {
        let own = real.iter().map(|(name, value)| (name, str::from_utf8(value).unwrap()));
        let fields: Vec<_> = own.chain(std::iter::repeat(("x", "1"))).take(count).collect();
        let encoded = tillway::internal::form::encode(fields.clone());
        let part =
            |(name, value): &(_, _)| format!("--B\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n");
        let multipart = fields.iter().map(part).collect::<String>() + "--B--";
        for input in [
            WebhookInput::new(encoded.as_str()),
            WebhookInput::default().method("GET").query_string(&encoded),
            WebhookInput::new(multipart).header("Content-Type", "multipart/form-data; boundary=B"),
            fields.iter().fold(WebhookInput::default(), |input, (name, value)| input.body_param(name, value)),
        ] {
            let context = process(&shop, MIB / 4, input.provider_id("robokassa"));
            match count {
                1000 => assert_eq!(context.reason(), None),
                _ => assert_refused(&context, "payload_too_many_fields", "1000"),
            }
        }
    }
}

#[test]
fn the_buyers_forms_have_the_same_limits() {
    let till = Till::new(Shop::new("stripe"));
    let post = |body: String| {
        capped(8 * MIB, || till.handle_request("/status", WebhookInput::new(body), &RouteOptions::default())).status
    };
    assert_eq!(["a&".repeat(1000), "a&".repeat(1001)].map(post), [200, 413]);
    assert_eq!(["a".repeat(WEBHOOK_LIMIT), "a".repeat(WEBHOOK_LIMIT + 1)].map(post), [200, 413]);
}

#[test]
fn a_reply_may_have_8_mib_however_it_is_framed() {
    let framings: [fn(&str) -> String; 3] = [
        |body| format!("Content-Length: {}\r\n\r\n{body}", body.len()),
        |body| format!("Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{body}\r\n0\r\n\r\n", body.len()),
        |body| format!("Connection: close\r\n\r\n{body}"),
    ];
    for (section, limit) in [(json!({}), REPLY_LIMIT), (json!({"max_response_bytes": 10}), 10)] {
        for frame in framings {
            let acts = [limit, limit + 1].map(|length| format!("HTTP/1.1 200 OK\r\n{}", frame(&" ".repeat(length))));
            let (server, http) = (Server::playing(acts.map(Act::Close)), client(section.clone()));
            let send = || capped(3 * limit + MIB, || http.send(&Request::get(server.url())));
            assert_eq!(send().unwrap().body().len(), limit);
            let error = failure(send());
            assert!(error.code == "response_too_large" && error.message.contains(&limit.to_string()), "{error:?}");
        }
    }
}

#[test]
fn a_reply_without_end_is_given_up_and_not_asked_for_again() {
    for start in ["\r\n", "Content-Length: 999999999999\r\n\r\n", "X: "] {
        let act = Act::Repeat(format!("HTTP/1.1 200 OK\r\n{start}"), "x".repeat(MIB), Duration::ZERO);
        let (server, http) = (Server::playing([act]), client(json!({})));
        let error = capped(3 * REPLY_LIMIT + MIB, || failure(http.send(&Request::get(server.url()))));
        assert_eq!((error.kind, error.code.as_str()), (ErrorKind::Unavailable, "response_too_large"), "{error}");
        assert_eq!(server.seen().len(), 1);
    }
}

#[test]
#[ignore = "it waits for half a minute; `make test-time-limits` runs it"]
fn the_time_limits_are_5_8_and_30_seconds() {
    let shop_that_takes = |seconds: u64| {
        let shop = Shop::new("yookassa");
        let intent = shop.open(&shop.request());
        let webhook = shop.finish(&intent, Action::Pay).pop().unwrap();
        shop.simulator.inject(shop.driver, Fault::new(FaultKind::Delay { millis: seconds * 1000 })).unwrap();
        (shop, intent, webhook)
    };
    // Linux lets a socket's time-out run over by up to an eighth.
    in_parallel([5, 7, 10, 29, 35], |seconds| {
        let (shop, intent, webhook) = shop_that_takes(seconds);
        match seconds {
            5 => {
                let (silent, started) = (std::net::TcpListener::bind("127.0.0.1:0").unwrap(), Instant::now());
                let request = Request::get(format!("https://{}", silent.local_addr().unwrap()));
                assert_eq!(failure(client(json!({"max_retries": 0})).send(&request)).code, "timeout");
                assert!((4900..6000).contains(&started.elapsed().as_millis()));
            }
            7 | 10 => assert_eq!(shop.process(&webhook).retryable, seconds > 8),
            _ => assert_eq!(shop.retrieve_payment_intent(&intent).is_err(), seconds > 30),
        }
    });
}
