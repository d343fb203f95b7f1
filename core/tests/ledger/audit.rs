//! The audit log: what it keeps, hides, bounds and prunes.

use serde_json::json;
use tillway::ReplyOutcome::{Applied, Duplicate, Ignored, Rejected};
use tillway::{EventFilter, Payments, PruneOptions, WebhookFilter, WebhookInput, WebhookRecord};

use crate::support::{PRICE, Shop, Store, code};

on_every_store!(
    a_webhook_is_kept_whole_but_for_its_secrets,
    keys_are_rotated,
    pruning_keeps_what_deduplication_and_delivery_need,
);

fn newest(payments: &Payments) -> tillway::Result<WebhookRecord> {
    payments.get_webhook(&payments.list_webhooks(&WebhookFilter::default()).unwrap().items[0].id)
}

fn a_webhook_is_kept_whole_but_for_its_secrets(store: Store) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "pi_1");
    let webhook = shop.success("pi_1", PRICE).remote_addr("192.0.2.1").header("User-Agent", "Stripe/1.0");
    shop.accept([webhook.clone().header("Authorization", "Basic planted").header("X-Own-Header", "planted")]);
    let record = newest(&shop).unwrap();
    assert_eq!((record.outcome, record.body.as_ref().unwrap().as_bytes()), (Applied, &webhook.raw_body[..]));
    let texts = [&record.reference, &record.payment_id, &record.event_type, &record.remote_addr, &record.user_agent];
    assert_eq!(
        texts.map(|text| text.as_deref().unwrap()),
        ["ORD-1", "pi_1", "payment.succeeded", "192.0.2.1", "Stripe/1.0"]
    );
    assert_eq!(
        ["authorization", "stripe-signature", "x-own-header"].map(|name| &record.headers[name]),
        ["[redacted]"; 3]
    );

    let body = [b"4242424242424242 \xff\0".as_slice(), &[b'x'; 100_000]].concat();
    shop.reply(WebhookInput::new(body).provider_id("stripe").header("User-Agent", "a\0b"));
    let record = newest(&shop).unwrap();
    assert_eq!(
        (record.outcome, record.truncated, record.reason_code.unwrap()),
        (Rejected, true, "stripe_signature_header_missing".into())
    );
    assert!(record.body.is_some_and(|body| body.len() < 5000 && body.starts_with("[redacted]")));
}

fn keys_are_rotated(store: Store) {
    let shop = Shop::new(store);
    let (old, new) = ("o".repeat(32), "n".repeat(32));
    let with = |keys| shop.process(json!({"encryption_key": keys}));
    shop.accept([shop.success("pi_plain", PRICE)]);
    with(json!(old)).handle_webhook(shop.success("pi_sealed", PRICE)).unwrap();
    assert_eq!([code(newest(&shop)), code(newest(&with(json!(new))))], ["encryption_key_missing"; 2]);

    let both = with(json!([new, old]));
    assert_eq!([both.reencrypt().unwrap(), both.reencrypt().unwrap()], [2, 0]);
    assert!(newest(&with(json!(new))).unwrap().body.unwrap().contains("pi_sealed"));
    assert_eq!(code(shop.try_process(json!({"encryption_key": "short"}))), "config");
}

fn pruning_keeps_what_deduplication_and_delivery_need(store: Store) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "pi_1");
    let (old, waiting) = (shop.success("pi_1", PRICE), shop.success("pi_2", PRICE));
    shop.without_listeners().handle_webhook(old.clone()).unwrap();
    shop.accept([waiting]);
    shop.wait(91 * 86_400);
    shop.accept([shop.success("pi_3", PRICE)]);

    let report = shop.prune(&PruneOptions::default()).unwrap();
    assert_eq!((report.webhooks, report.events), (2, 1));
    assert_eq!(shop.list_webhooks(&WebhookFilter::default()).unwrap().items.len(), 1);
    assert_eq!((shop.accept([old]), shop.count("ORD-1", "payment.succeeded")), (vec![Duplicate], 1));
    assert!(
        shop.without_listeners()
            .register("stripe", &tillway::RegisterPayment::new("ORD-2", "pi_2", PRICE).currency("USD"))
            .unwrap()
            .is_paid()
    );

    let mut all = PruneOptions::default().older_than_days(0_u32);
    all.undelivered = true;
    assert_eq!(shop.prune(&all).unwrap().events, 3);
    assert_eq!(
        (shop.list_events(&EventFilter::default()).unwrap().items, shop.health().unwrap().events_waiting),
        (vec![], 0)
    );
}

#[test]
fn an_encrypted_body_is_not_in_the_file() {
    for (key, found) in [(json!(null), true), (json!("k".repeat(32)), false)] {
        let shop = Shop::with(Store::Sqlite, json!({"encryption_key": key}));
        shop.accept([shop.stripe_event("customer.created", json!({"name": "planted name"}))]);
        let files = std::fs::read_dir(shop.folder.path())
            .unwrap()
            .flat_map(|file| std::fs::read(file.unwrap().path()).unwrap());
        assert_eq!(String::from_utf8_lossy(&files.collect::<Vec<_>>()).contains("planted name"), found);
    }
}

#[test]
fn what_nothing_authenticated_takes_bounded_space() {
    let shop = Shop::with(Store::Sqlite, json!({"database": "sqlite::memory:"}));
    let source = shop.sim.pay("yookassa", &shop.checkout("yookassa", "ORD-1")).unwrap().remove(0).remote_addr.unwrap();
    for number in 0..1500 {
        let unknown =
            json!({"type": "notification", "event": "deal.closed", "object": {"id": number.to_string()}}).to_string();
        assert_eq!(shop.reply(WebhookInput::new(unknown).provider_id("yookassa").remote_addr(&source)).1, Ignored);
        assert_eq!(shop.reply(WebhookInput::new("{}").provider_id("stripe")).1, Rejected);
        shop.wait(1);
    }
    let page = shop.list_webhooks(&WebhookFilter::default().limit(1000_u32)).unwrap();
    assert!(page.items.len() > 500 && page.next_cursor.is_none());
}
