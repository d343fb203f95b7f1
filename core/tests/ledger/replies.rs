//! The reply table, the limits behind it, and the notices.

use std::sync::{Arc, Mutex};

use serde_json::json;
use tillway::ReplyOutcome::{
    Applied, Duplicate, Ignored, Rejected, Retry, Stale, Throttled, TooLarge, UnknownGateway, Unmatched,
};
use tillway::internal::time;
use tillway::{Notice, WebhookFilter, WebhookInput};
use tillway_simulator::Fault;

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    each_outcome_has_its_status,
    a_provider_gets_its_own_ack_and_codes,
    of_simultaneous_deliveries_one_is_applied,
    an_address_that_keeps_failing_is_throttled_until_it_verifies,
    forged_requests_cannot_flood_a_providers_api,
    a_failed_commit_is_not_acknowledged_and_leaves_nothing,
    one_correlation_id_runs_through_everything,
);

fn forged(shop: &Shop) -> WebhookInput {
    let mut webhook = shop.success("pi_1", PRICE);
    webhook.raw_body.push(b' ');
    webhook
}

fn each_outcome_has_its_status(store: Store) {
    let shop = Shop::with(store, json!({"max_event_age_seconds": 3600, "max_webhook_bytes": 5000}));
    shop.expect("ORD-1", "pi_1");
    let old = shop.stripe_event_at("payment_intent.succeeded", json!({"id": "pi_1"}), time::now() - 4000);
    assert_eq!(shop.reply(forged(&shop)), (401, Rejected));
    assert_eq!(shop.reply(old.clone()), (400, Stale));
    assert_eq!(shop.reply(shop.success("pi_1", PRICE).provider_id("strip")), (404, UnknownGateway));
    assert_eq!(shop.reply(shop.signed(&" ".repeat(5001))), (413, TooLarge));
    assert_eq!(shop.reply(shop.signed(&" ".repeat(5000))), (200, Ignored));
    assert_eq!(shop.reply(shop.success("pi_2", PRICE)), (200, Unmatched));
    assert_eq!(code(shop.handle_webhook(WebhookInput::new("{}"))), "provider_id_missing");
    assert_eq!(shop.heard("ORD-1"), ["payment.created"]);

    let failure = shop.stripe_event("payment_intent.payment_failed", json!({"id": "pi_1"}));
    assert_eq!([shop.reply(failure.clone()), shop.reply(failure)], [(200, Applied), (200, Duplicate)]);
    let lenient = shop.process(json!({"max_event_age_seconds": null}));
    assert_eq!(lenient.handle_webhook(old).unwrap().outcome, Applied, "by default no event is too old");
}

fn a_provider_gets_its_own_ack_and_codes(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("robokassa", "ORD-1");
    let webhook = shop.sim.pay("robokassa", &id).unwrap().remove(0);
    let failing = shop.without_listeners();
    failing.on("*", |_| Err("down".into())).unwrap();
    assert!(
        !failing.handle_webhook(webhook.clone()).unwrap().body.starts_with("OK"),
        "the ack would stop the redelivery"
    );
    assert_eq!(shop.handle_webhook(webhook).unwrap().body, format!("OK{id}"));

    let webhook = shop.sim.pay("fib", &shop.checkout("fib", "ORD-2")).unwrap().remove(0);
    shop.sim.inject("fib", Fault::status(503)).unwrap();
    assert_eq!([shop.reply(webhook.clone()), shop.reply(webhook)], [(500, Retry), (202, Applied)]);
    assert_eq!(shop.reply(WebhookInput::new("{}").provider_id("fib")), (406, Rejected));
}

fn of_simultaneous_deliveries_one_is_applied(store: Store) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "pi_1");
    let webhook = shop.success("pi_1", PRICE);
    let outcomes = race(8, |_| shop.process(json!({})).handle_webhook(webhook.clone()).unwrap().outcome);
    assert_eq!([Applied, Duplicate].map(|wanted| outcomes.iter().filter(|it| **it == wanted).count()), [1, 7]);
    assert_eq!(shop.deliver(&Default::default()).unwrap().delivered, 1);
}

fn an_address_that_keeps_failing_is_throttled_until_it_verifies(store: Store) {
    let shop = Shop::new(store);
    let from = |address: &str| shop.reply(forged(&shop).remote_addr(address));
    (0..120).for_each(|number| assert_eq!(from(&format!("2001:db8::{number}")), (401, Rejected)));
    assert_eq!([from("2001:db8::1"), from("192.0.2.1")], [(429, Throttled), (401, Rejected)]);
    assert_eq!(shop.reply(shop.success("pi_1", PRICE).remote_addr("2001:db8::1")), (200, Unmatched));
    shop.wait(60);
    assert_eq!(from("2001:db8::1"), (401, Rejected));
}

fn forged_requests_cannot_flood_a_providers_api(store: Store) {
    let shop = Shop::with(store, json!({"verification_calls_per_minute": 4}));
    let made_up =
        |number| WebhookInput::new(format!(r#"{{"id": "00000000-0000-4000-8000-{number:012}"}}"#)).provider_id("fib");
    let outcomes: Vec<_> = (0..6).map(|number| shop.reply(made_up(number)).1).collect();
    assert_eq!(outcomes, [Rejected, Rejected, Rejected, Rejected, Retry, Retry]);
    assert_eq!(shop.calls("fib", "GET", "status"), 4);
    (0..6).for_each(|number| drop(shop.paid("fib", &format!("ORD-{number}"))));
}

fn a_failed_commit_is_not_acknowledged_and_leaves_nothing(store: Store) {
    let shop = Shop::alone(store, json!({}));
    shop.expect("ORD-1", "pi_1");
    let webhook = shop.success("pi_1", PRICE);
    // The transaction's last statement fails.
    store.execute(&shop.url, "ALTER TABLE tillway_outbox RENAME TO tillway_away").unwrap();
    assert_eq!((shop.reply(webhook.clone()), shop.status("ORD-1")), ((503, Retry), "requires_action"));
    store.execute(&shop.url, "ALTER TABLE tillway_away RENAME TO tillway_outbox").unwrap();
    assert_eq!((shop.reply(webhook), shop.count("ORD-1", "payment.succeeded")), ((200, Applied), 1));
}

fn one_correlation_id_runs_through_everything(store: Store) {
    let shop = Shop::new(store);
    let notices = Arc::<Mutex<Vec<Notice>>>::default();
    let heard = Arc::clone(&notices);
    let failing = move |notice: &Notice| {
        heard.lock().unwrap().push(notice.clone());
        Err("this changes no reply".into())
    };
    shop.on_notice("webhook.*", failing).unwrap();
    shop.expect("ORD-1", "pi_1");

    let reply = shop.handle_webhook(shop.success("pi_1", PRICE).header("X-Correlation-Id", "trace-1")).unwrap();
    let logged = shop.list_webhooks(&WebhookFilter::default()).unwrap().items.remove(0);
    assert_eq!((reply.status, reply.reference.as_deref()), (200, Some("ORD-1")));
    assert_eq!([&reply.correlation_id, &reply.headers["X-Correlation-Id"], &logged.correlation_id], ["trace-1"; 3]);
    assert_eq!(shop.events()[1].correlation_id.as_deref(), Some("trace-1"));

    let odd =
        shop.handle_webhook(shop.success("pi_2", PRICE).header("X-Correlation-Id", "a\r\nSet-Cookie: b")).unwrap();
    assert!(odd.correlation_id.bytes().all(|byte| byte.is_ascii_hexdigit()));
    shop.reply(forged(&shop));
    let notices = notices.lock().unwrap();
    let types: Vec<_> = notices.iter().map(|notice| notice.notice_type.as_str()).collect();
    assert_eq!(types, ["webhook.received", "webhook.received", "webhook.unmatched", "webhook.verification_failed"]);
    assert_eq!(notices[0].correlation_id.as_deref(), Some("trace-1"));
    assert_eq!(notices[3].reason.as_deref(), Some("stripe_signature_mismatch"));
    assert_eq!(notices[3].headers["stripe-signature"], "[redacted]");
}
