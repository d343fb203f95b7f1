//! Events reach the listeners at least once, and in order for each reference.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};

use serde_json::json;
use tillway::ReplyOutcome::{Duplicate, ListenerFailed};
use tillway::{DeliverOptions, DeliveryStatus, EventFilter, Payments, RefundPayment, RegisterPayment};

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    a_failed_listener_gets_the_same_event_on_redelivery,
    a_stuck_payment_backs_off_in_order_and_holds_up_no_other,
    an_unreadable_event_holds_up_no_other_reference,
    an_event_is_set_aside_and_replayed,
    the_claim_of_a_silent_worker_lapses,
    the_claim_of_a_silent_deliver_lapses,
    a_webhooks_event_waits_its_turn_with_no_try_counted,
    a_slow_webhook_gives_its_listeners_a_whole_lease,
    a_process_with_no_listeners_leaves_their_events_alone,
    a_listener_runs_after_the_commit_and_may_use_the_ledger,
    racing_workers_deliver_each_event_once,
);

/// Makes the listeners fail for `ORD-1` while the flag is up.
fn broken(payments: &Payments, pattern: &str) -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(true));
    let is_broken = Arc::clone(&flag);
    let listener =
        move |event: &tillway::Event| match is_broken.load(SeqCst) && event.reference.as_deref() == Some("ORD-1") {
            true => Err("the warehouse is down".into()),
            false => Ok(()),
        };
    payments.on(pattern, listener).unwrap();
    flag
}

fn deliver(payments: &Payments) -> (u64, u64, u64) {
    let report = payments.deliver(&DeliverOptions::default()).unwrap();
    (report.delivered, report.failed, report.set_aside)
}

fn a_failed_listener_gets_the_same_event_on_redelivery(store: Store) {
    let shop = Shop::new(store);
    let first = AtomicBool::new(true);
    shop.on("payment.succeeded", move |_| if first.swap(false, SeqCst) { panic!("on purpose") } else { Ok(()) })
        .unwrap();
    shop.expect("ORD-1", "pi_1");
    let webhook = shop.success("pi_1", PRICE);
    assert_eq!((shop.reply(webhook.clone()), shop.status("ORD-1")), ((500, ListenerFailed), "succeeded"));
    assert_eq!([shop.reply(webhook.clone()), shop.reply(webhook)], [(200, Duplicate); 2]);
    let events = shop.events();
    assert_eq!((events.len(), &events[1]), (3, &events[2]));
    assert_eq!(code(shop.on("payment.succeded", |_| Ok(()))), "unknown_event_type");
}

fn a_stuck_payment_backs_off_in_order_and_holds_up_no_other(store: Store) {
    let shop = Shop::new(store);
    let (flag, quiet) = (broken(&shop, "payment.created"), shop.without_listeners());
    for id in ["ORD-1", "ORD-2"] {
        quiet.register("stripe", &RegisterPayment::new(id, id, PRICE).currency("USD")).unwrap();
        quiet.handle_webhook(shop.success(id, PRICE)).unwrap();
    }
    assert_eq!([deliver(&shop), deliver(&shop)], [(2, 1, 0), (0, 0, 0)]);
    shop.wait(10);
    assert_eq!(deliver(&shop), (0, 1, 0));
    flag.store(false, SeqCst);
    shop.wait(10);
    assert_eq!(deliver(&shop), (0, 0, 0), "the second wait is longer");
    shop.wait(20);
    assert_eq!(deliver(&shop), (2, 0, 0));
    assert_eq!(shop.heard("ORD-1"), ["payment.created", "payment.created", "payment.created", "payment.succeeded"]);
}

fn an_unreadable_event_holds_up_no_other_reference(store: Store) {
    let shop = Shop::alone(store, json!({}));
    let quiet = shop.without_listeners();
    for (reference, id) in [("ORD-1", "pi_1"), ("ORD-2", "pi_2")] {
        quiet.register("stripe", &RegisterPayment::new(reference, id, PRICE).currency("USD")).unwrap();
    }
    store.execute(&shop.url, "UPDATE tillway_events SET body = '{' WHERE queue = 'ORD-1'").unwrap();
    assert_eq!(deliver(&shop), (1, 1, 0));
    assert_eq!(shop.health().unwrap().events_waiting, 1);
}

fn an_event_is_set_aside_and_replayed(store: Store) {
    let shop = Shop::with(store, json!({"max_delivery_tries": 2}));
    let (flag, told) = (broken(&shop, "payment.created"), Arc::new(AtomicUsize::new(0)));
    let count = Arc::clone(&told);
    let tell = move |_: &tillway::Notice| {
        count.fetch_add(1, SeqCst);
        Ok(())
    };
    shop.on_notice("event.set_aside", tell).unwrap();
    shop.expect("ORD-1", "pi_1");
    shop.reply(shop.success("pi_1", PRICE));
    assert_eq!((shop.count("ORD-1", "payment.succeeded"), told.load(SeqCst)), (1, 1));

    let mut filter = EventFilter::default();
    filter.set_aside = true;
    let [record] = &shop.list_events(&filter).unwrap().items[..] else { panic!("one event is set aside") };
    let delivery = &record.deliveries[0];
    assert_eq!(
        (delivery.status, delivery.tries, delivery.last_error.as_deref()),
        (DeliveryStatus::SetAside, 2, Some("the warehouse is down"))
    );
    shop.wait(86_400);
    assert_eq!((deliver(&shop), shop.health().unwrap().events_set_aside), ((0, 0, 0), 1));

    flag.store(false, SeqCst);
    for _ in 0..2 {
        assert_eq!(shop.replay(&record.event.id, None).unwrap().deliveries[0].status, DeliveryStatus::Pending);
        assert_eq!((deliver(&shop), shop.events().last()), ((1, 0, 0), Some(&record.event)));
    }
    assert_eq!(shop.get_event(&record.event.id).unwrap().deliveries[0].status, DeliveryStatus::Delivered);
    assert_eq!(code(shop.replay("evt_1_0", None)), "not_found");
}

fn the_claim_of_a_silent_worker_lapses(store: Store) {
    a_claim_lapses(store, |worker, webhook| drop(worker.handle_webhook(webhook)));
}

fn the_claim_of_a_silent_deliver_lapses(store: Store) {
    a_claim_lapses(store, |worker, webhook| {
        worker.without_listeners().handle_webhook(webhook).unwrap();
        deliver(worker);
    });
}

fn a_claim_lapses(store: Store, claim: fn(&Payments, tillway::WebhookInput)) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "pi_1");
    let (worker, gate) = (shop.process(json!({})), Arc::new(Barrier::new(2)));
    let inside = Arc::clone(&gate);
    let stuck = move |_: &tillway::Event| {
        inside.wait();
        inside.wait();
        Err("too late".into())
    };
    worker.on("*", stuck).unwrap();
    let webhook = shop.success("pi_1", PRICE);
    let seen = std::thread::scope(|scope| {
        scope.spawn(|| claim(&worker, webhook.clone()));
        gate.wait();
        let during = (shop.reply(webhook.clone()), deliver(&shop));
        shop.wait(60);
        let after = deliver(&shop);
        gate.wait();
        (during, after)
    });
    assert_eq!(seen, (((200, Duplicate), (0, 0, 0)), (1, 0, 0)));
    shop.wait(3600);
    assert_eq!((deliver(&shop), shop.count("ORD-1", "payment.succeeded")), ((0, 0, 0), 1));
}

fn a_webhooks_event_waits_its_turn_with_no_try_counted(store: Store) {
    let shop = Shop::new(store);
    let flag = broken(&shop, "payment.created");
    shop.expect("ORD-1", "pi_1");
    assert_eq!(shop.reply(shop.success("pi_1", PRICE)), (500, ListenerFailed));
    let events = shop.list_events(&EventFilter::default()).unwrap().items;
    assert_eq!(events.iter().map(|record| record.deliveries[0].tries).collect::<Vec<_>>(), [0, 2]);

    flag.store(false, SeqCst);
    shop.wait(30);
    assert_eq!(deliver(&shop), (2, 0, 0), "no claim is left on the second");
    assert_eq!(shop.heard("ORD-1").last(), Some(&"payment.succeeded"));
}

fn a_slow_webhook_gives_its_listeners_a_whole_lease(store: Store) {
    let shop = Arc::new(Shop::new(store));
    shop.expect("ORD-1", "pi_1");
    let (worker, slow, rival) = (shop.process(json!({})), Arc::clone(&shop), Arc::clone(&shop));
    let dawdle = move |_: &tillway::Notice| {
        slow.wait(50);
        Ok(())
    };
    let listener = move |_: &tillway::Event| {
        rival.wait(50);
        assert_eq!(deliver(&rival), (0, 0, 0));
        Ok(())
    };
    worker.on_notice("webhook.received", dawdle).unwrap();
    worker.on("*", listener).unwrap();
    assert_eq!(worker.handle_webhook(shop.success("pi_1", PRICE)).unwrap().status, 200);
    assert_eq!((deliver(&shop), shop.count("ORD-1", "payment.succeeded")), ((0, 0, 0), 0));
}

fn a_process_with_no_listeners_leaves_their_events_alone(store: Store) {
    let shop = Shop::new(store);
    let quiet = shop.without_listeners();
    quiet.on_notice("*", |_| Ok(())).unwrap();
    quiet.register("stripe", &RegisterPayment::new("ORD-1", "pi_1", PRICE).currency("USD")).unwrap();
    assert_eq!(quiet.handle_webhook(shop.success("pi_1", PRICE)).unwrap().status, 200);
    assert_eq!((deliver(&quiet), shop.health().unwrap().events_waiting), ((0, 0, 0), 2));

    quiet.on("payment.succeeded", |_| Ok(())).unwrap();
    assert_eq!(deliver(&quiet), (2, 0, 0), "a type that none listens for does not block the next");
    assert_eq!(shop.events(), []);
}

fn a_listener_runs_after_the_commit_and_may_use_the_ledger(store: Store) {
    let shop = Shop::with(store, json!({"database_pool_size": 1}));
    let (same, other, seen) = (Payments::clone(&shop), shop.process(json!({})), Arc::new(Mutex::new(None)));
    let status = Arc::clone(&seen);
    let out_of_stock = move |_: &tillway::Event| {
        *status.lock().unwrap() = Some(other.get("ORD-1")?.status.as_str());
        same.refund("ORD-1", &RefundPayment::default().idempotency_key("out of stock"))?;
        Ok(())
    };
    shop.on("payment.succeeded", out_of_stock).unwrap();
    shop.accept(shop.sim.pay("stripe", &shop.checkout("stripe", "ORD-1")).unwrap());
    assert_eq!(*seen.lock().unwrap(), Some("succeeded"));
    assert_eq!(shop.heard("ORD-1"), ["payment.initiated", "payment.succeeded", "payment.refunded"]);
}

fn racing_workers_deliver_each_event_once(store: Store) {
    let shop = Shop::new(store);
    let (quiet, ids) = (shop.without_listeners(), (0..20).map(|number| format!("pi_{number}")));
    for id in ids.clone() {
        quiet.register("stripe", &RegisterPayment::new(&id, &id, PRICE).currency("USD")).unwrap();
        quiet.handle_webhook(shop.success(&id, PRICE)).unwrap();
    }
    let first = shop.deliver(&DeliverOptions::default().limit(5_u32)).unwrap();
    assert_eq!((first.delivered, first.more), (10, true));
    let delivered = race(4, |_| {
        let worker = shop.process(json!({}));
        shop.listen(&worker);
        deliver(&worker).0
    });
    assert_eq!(delivered.iter().sum::<u64>(), 30);
    ids.for_each(|id| assert_eq!(shop.heard(&id), ["payment.created", "payment.succeeded"]));
}
