//! Row first: what `start` stores, repeats and refuses.

use serde_json::json;
use tillway::{ErrorKind, PaymentFilter, StartPayment};
use tillway_simulator::{Fault, FaultKind, TestMethod};

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    a_payment_is_started_paid_and_never_started_again,
    a_double_click_gives_one_attempt_and_one_call,
    another_amount_opens_a_new_attempt_and_cancels_the_old,
    a_payment_made_a_moment_ago_stops_the_new_attempt,
    a_lost_answer_is_unknown_and_repeated_with_its_key,
    a_create_with_no_key_is_never_sent_twice,
    a_slow_answer_corrects_the_guess_that_nothing_was_made,
    after_a_lost_answer_every_driver_gives_a_way_to_pay,
    a_declined_charge_fails_and_can_be_tried_again,
    a_reference_that_is_the_providers_id_keeps_its_attempt,
    a_reference_whose_payment_was_rejected_is_spent_at_that_provider,
    a_bad_request_stores_nothing,
    a_manual_payment_waits_for_a_person,
);

fn attempts(shop: &Shop, reference: &str) -> Vec<&'static str> {
    shop.timeline(reference).unwrap().attempts.iter().map(|attempt| attempt.status.as_str()).collect()
}

fn a_payment_is_started_paid_and_never_started_again(store: Store) {
    let shop = Shop::new(store);
    let started = shop.start("stripe", &shop.order("stripe", "ORD-1")).unwrap();
    assert!(started.is_open() && started.next_action.unwrap().url.is_some());

    shop.accept(shop.sim.pay("stripe", started.payment_id.as_ref().unwrap()).unwrap());
    let paid = shop.get("ORD-1").unwrap();
    assert_eq!((paid.is_paid(), paid.captured_amount, paid.next_action), (true, PRICE, None));
    assert_eq!(paid.payment_id, started.payment_id);
    assert_eq!(shop.heard("ORD-1"), ["payment.initiated", "payment.succeeded"]);
    assert_eq!(code(shop.start("paypal", &shop.order("paypal", "ORD-1"))), "already_paid");
}

fn a_double_click_gives_one_attempt_and_one_call(store: Store) {
    let shop = Shop::new(store);
    for gateway in ["stripe", "fib"] {
        let started = race(6, |_| shop.process(json!({})).start(gateway, &shop.order(gateway, gateway)).unwrap());
        assert!(started.iter().all(|payment| payment.id == started[0].id && payment.next_action.is_some()));
        assert_eq!(shop.sim.books(gateway).unwrap().len(), 1);
    }
    assert_eq!(shop.calls("stripe", "POST", "sessions"), 1);
}

fn another_amount_opens_a_new_attempt_and_cancels_the_old(store: Store) {
    let shop = Shop::new(store);
    let old = shop.checkout("stripe", "ORD-1");
    let mut dearer = shop.order("stripe", "ORD-1");
    dearer.amount += 100;
    assert_eq!(shop.start("stripe", &dearer).unwrap().attempt, 2);
    assert!(shop.sim.pay("stripe", &old).is_err());
    shop.checkout("paypal", "ORD-1");
    assert_eq!(attempts(&shop, "ORD-1"), ["canceled", "canceled", "requires_action"]);
    assert_eq!(shop.get("ORD-1").unwrap().gateway, "paypal");
}

fn a_payment_made_a_moment_ago_stops_the_new_attempt(store: Store) {
    let shop = Shop::new(store);
    shop.sim.pay("stripe", &shop.checkout("stripe", "ORD-1")).unwrap();
    assert_eq!(code(shop.start("paypal", &shop.order("paypal", "ORD-1"))), "already_paid");
    assert_eq!((shop.status("ORD-1"), shop.sim.books("paypal").unwrap().len()), ("succeeded", 0));
}

fn a_lost_answer_is_unknown_and_repeated_with_its_key(store: Store) {
    let shop = Shop::new(store);
    let card = shop.sim.test_method("stripe", TestMethod::Succeeds, None).unwrap();
    let order = shop.order("stripe", "ORD-1").payment_method_id(card);
    shop.lose_answer("stripe", "payment_intents");
    assert_eq!(shop.start("stripe", &order).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(shop.status("ORD-1"), "pending");

    shop.sim.inject("stripe", Fault::status(429)).unwrap();
    assert_eq!(shop.start("stripe", &order).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(shop.status("ORD-1"), "pending", "a refused repeat says nothing of the first try");

    assert!(shop.start("stripe", &order).unwrap().is_paid());
    let books = shop.sim.books("stripe").unwrap();
    assert_eq!((books.len(), books[0].charges, shop.count("ORD-1", "payment.succeeded")), (1, 1, 1));
}

fn a_create_with_no_key_is_never_sent_twice(store: Store) {
    let shop = Shop::new(store);
    shop.lose_answer("fib", "v1/payments");
    assert_eq!(shop.start("fib", &shop.order("fib", "ORD-1")).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    shop.reconcile_all();
    assert_eq!((shop.status("ORD-1"), shop.calls("fib", "POST", "v1/payments")), ("failed", 1));

    shop.lose_answer("fib", "v1/payments");
    assert!(shop.start("fib", &shop.order("fib", "ORD-1")).is_err());
    shop.checkout("fib", "ORD-1");
    assert_eq!(attempts(&shop, "ORD-1"), ["failed", "failed", "requires_action"]);
}

fn a_slow_answer_corrects_the_guess_that_nothing_was_made(store: Store) {
    let shop = Shop::new(store);
    shop.sim.inject("toyyibpay", Fault::new(FaultKind::Delay { millis: 1000 })).unwrap();
    let payment = std::thread::scope(|scope| {
        let slow = scope.spawn(|| shop.start("toyyibpay", &shop.order("toyyibpay", "ORD-1")).unwrap());
        while shop.find("ORD-1").unwrap().is_none() && !slow.is_finished() {
            std::thread::yield_now();
        }
        shop.wait(61);
        shop.reconcile_all();
        slow.join().unwrap()
    });
    assert!(payment.next_action.is_some());
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").failure_reason), ("requires_action", None));
}

fn after_a_lost_answer_every_driver_gives_a_way_to_pay(store: Store) {
    let shop = Shop::new(store);
    for gateway in shop.sim.providers() {
        // The first fetches any token, so that the fault strikes the create.
        shop.checkout(gateway, &format!("first-{gateway}"));
        shop.lose_answer(gateway, "");
        if shop.start(gateway, &shop.order(gateway, gateway)).is_ok() {
            shop.sim.clear_faults(gateway).unwrap();
        }
        shop.catch_up(gateway);
        assert!(shop.start(gateway, &shop.order(gateway, gateway)).unwrap().next_action.is_some(), "{gateway}");
        shop.paid(gateway, gateway);
    }
}

fn a_declined_charge_fails_and_can_be_tried_again(store: Store) {
    let shop = Shop::new(store);
    let order =
        |kind| shop.order("stripe", "ORD-1").payment_method_id(shop.sim.test_method("stripe", kind, None).unwrap());
    assert_eq!(shop.start("stripe", &order(TestMethod::Declines)).unwrap_err().kind, ErrorKind::Declined);
    let failed = shop.get("ORD-1").unwrap();
    assert!(failed.is_failed() && failed.failure_reason.is_some() && failed.payment_id.is_some());
    assert!(shop.start("stripe", &order(TestMethod::Succeeds)).unwrap().is_paid());
    shop.catch_up("stripe");
    assert_eq!((shop.get("ORD-1").unwrap().attempt, shop.count("ORD-1", "payment.succeeded")), (2, 1));
}

fn a_reference_that_is_the_providers_id_keeps_its_attempt(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("senangpay", "ORD-1");
    shop.accept(shop.sim.decline("senangpay", &id).unwrap());
    assert_eq!(shop.status("ORD-1"), "failed");
    let mut dearer = shop.order("senangpay", "ORD-1");
    dearer.amount += 100;
    assert_eq!(code(shop.start("senangpay", &dearer)), "amount_changed");

    shop.checkout("senangpay", "ORD-1");
    assert_eq!(attempts(&shop, "ORD-1"), ["requires_action"]);
    shop.accept(shop.sim.pay("senangpay", &id).unwrap());
    assert_eq!(attempts(&shop, "ORD-1"), ["succeeded"]);
}

fn a_reference_whose_payment_was_rejected_is_spent_at_that_provider(store: Store) {
    let shop = Shop::new(store);
    for gateway in ["ipay88", "senangpay"] {
        shop.accept(shop.sim.pay_amount(gateway, &shop.checkout(gateway, gateway), 1000).unwrap());
        let rejected = shop.reject(gateway, Some("too little")).unwrap();
        assert_eq!(code(shop.start(gateway, &shop.order(gateway, gateway))), "reference_in_use");
        assert_eq!(shop.payment(gateway), rejected);
        shop.paid("stripe", gateway);
        assert_eq!(attempts(&shop, gateway), ["failed", "succeeded"]);
    }
}

fn a_bad_request_stores_nothing(store: Store) {
    let shop = Shop::new(store);
    let start = |request: StartPayment| code(shop.start("stripe", &request));
    for reference in ["", " ", "a\0b", &"é".repeat(128)] {
        assert_eq!(start(shop.order("stripe", reference)), "invalid_reference");
    }
    assert_eq!(start(StartPayment::new("ORD-1", 0).currency("USD")), "invalid_amount");
    assert_eq!(start(StartPayment::new("ORD-1", 100)), "invalid_currency");
    assert_eq!(start(shop.order("stripe", "ORD-1").success_url("javascript:alert(1)")), "invalid_request");
    assert_eq!(code(shop.start("strip", &shop.order("stripe", "ORD-1"))), "unknown_gateway");
    assert_eq!(code(shop.start("fib", &shop.order("fib", "ORD-1").payment_method_id("pm_1"))), "unsupported");
    assert_eq!(shop.list(&PaymentFilter::default()).unwrap().items, []);
}

fn a_manual_payment_waits_for_a_person(store: Store) {
    let shop = Shop::new(store);
    for reference in ["ORD-1", "ORD-2"] {
        let action = shop.start("manual", &shop.order("manual", reference)).unwrap().next_action.unwrap();
        assert_eq!(action.action_type.as_str(), "instructions");
    }
    let noted = shop.submit_proof("ORD-1", "Sent from card 4242 4242 4242 4242").unwrap();
    assert_eq!((noted.proof.as_deref(), noted.needs_review), (Some("Sent from card [redacted]"), true));
    shop.wait(90 * 86_400);
    shop.reconcile_all();
    assert!(shop.payment("ORD-1").is_open());

    for _ in 0..2 {
        let approved = shop.approve("ORD-1").unwrap();
        assert_eq!((approved.is_paid(), approved.captured_amount, approved.needs_review), (true, PRICE, false));
        assert_eq!(shop.reject("ORD-2", Some("no transfer")).unwrap().failure_reason.unwrap(), "no transfer");
    }
    assert_eq!(shop.heard("ORD-1"), ["payment.initiated", "payment.needs_review", "payment.succeeded"]);
    assert_eq!(shop.heard("ORD-2"), ["payment.initiated", "payment.failed"]);
    assert_eq!(code(shop.reject("ORD-1", None)), "invalid_state");

    shop.checkout("stripe", "ORD-3");
    assert_eq!(code(shop.approve("ORD-3")), "invalid_state", "only a provider can say that it was paid");
}
