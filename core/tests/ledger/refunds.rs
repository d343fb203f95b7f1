//! Refunds are stored first, bounded, and counted once.

use serde_json::json;
use tillway::{ErrorKind, PaymentFilter, PaymentRefundStatus as Status, RefundPayment, WebhookInput};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    a_refund_is_counted_once_however_it_is_reported,
    racing_refunds_never_exceed_the_payment,
    a_key_names_one_refund,
    an_unknown_refund_is_reserved_and_repeated_with_its_key,
    a_refund_is_not_resent_once_its_key_has_lapsed,
    a_refund_with_no_key_is_found_or_left_to_a_person,
    a_refused_refund_leaves_nothing,
    a_refund_that_fails_later_is_taken_off,
    a_pending_refund_is_polled,
    a_refund_never_pays_a_payment,
    a_refund_found_by_a_poll_adds_to_ours,
    an_unrelated_failure_takes_nothing_off,
    a_pending_refund_is_not_counted_through_a_total,
    a_pending_refund_is_left_to_the_provider,
    a_held_payment_returns_to_review_if_its_refund_fails,
    a_chargeback_needs_review,
);

fn part(amount: i64) -> RefundPayment {
    RefundPayment::default().amount(amount)
}

fn refunded(shop: &Shop, key: &str) -> (&'static str, i64) {
    (shop.status(key), shop.payment(key).refunded_amount)
}

fn a_refund_is_counted_once_however_it_is_reported(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("stripe", "ORD-1");
    assert_eq!(shop.refund("ORD-1", &part(500)).unwrap().status, Status::Succeeded);
    shop.refund(&id, &part(500)).unwrap();
    shop.catch_up("stripe");
    shop.refresh("ORD-1").unwrap();
    assert_eq!(refunded(&shop, "ORD-1"), ("partially_refunded", 1000));

    let elsewhere = shop.sim.act("stripe", &id, Action::Refund { amount: Some(700) }).unwrap().webhooks;
    shop.accept(elsewhere.iter().rev().map(|webhook| webhook.to_input()));
    assert_eq!(shop.refund("ORD-1", &RefundPayment::default()).unwrap().amount, PRICE - 1700);
    shop.catch_up("stripe");
    assert_eq!(refunded(&shop, "ORD-1"), ("refunded", PRICE));
    let told: Vec<_> = shop.events().into_iter().skip(2).map(|event| event.amount.unwrap()).collect();
    assert_eq!(told, [500, 500, 700, PRICE - 1700]);
    assert_eq!(code(shop.refund("ORD-1", &RefundPayment::default())), "refund_exceeds_payment");
}

fn racing_refunds_never_exceed_the_payment(store: Store) {
    let shop = Shop::new(store);
    // This provider would accept them all.
    shop.paid("btcpay", "ORD-1");
    let results = race(8, |thread| shop.refund("ORD-1", &part(PRICE / 3).idempotency_key(thread.to_string())));
    assert_eq!((results.iter().flatten().count(), shop.calls("btcpay", "POST", "refund")), (3, 3));
}

fn a_key_names_one_refund(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("chip", "ORD-1");
    let results = race(6, |_| shop.refund("ORD-1", &part(500).idempotency_key("return 1")).unwrap());
    assert!(results.iter().all(|refund| *refund == results[0]));
    assert_eq!(shop.sim.book("chip", &id).unwrap().refunds, 1);
    assert_eq!(code(shop.refund("ORD-1", &part(600).idempotency_key("return 1"))), "idempotency_key_reused");
}

fn an_unknown_refund_is_reserved_and_repeated_with_its_key(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("stripe", "ORD-1");
    let most = part(PRICE - 1);
    shop.lose_answer("stripe", "refunds");
    assert_eq!(shop.refund("ORD-1", &most.clone().idempotency_key("a")).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(code(shop.refund("ORD-1", &most)), "refund_unresolved");
    assert_eq!(code(shop.refund("ORD-1", &part(2))), "refund_exceeds_payment");
    assert_eq!(shop.refund("ORD-1", &most.idempotency_key("a")).unwrap().status, Status::Succeeded);

    shop.sim.inject("stripe", Fault::new(FaultKind::Reset).method("POST")).unwrap();
    assert_eq!(shop.refund("ORD-1", &part(1)).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    shop.reconcile_all();
    assert_eq!((refunded(&shop, "ORD-1"), shop.sim.book("stripe", &id).unwrap().refunds), (("refunded", PRICE), 2));
}

fn a_refund_is_not_resent_once_its_key_has_lapsed(store: Store) {
    let shop = Shop::new(store);
    shop.paid("stripe", "ORD-1");
    shop.sim.inject("stripe", Fault::new(FaultKind::Reset).method("POST")).unwrap();
    assert!(shop.refund("ORD-1", &part(500)).is_err());
    shop.wait(25 * 3600);
    shop.reconcile_all();
    assert_eq!(
        (shop.payment("ORD-1").review_reason.unwrap(), shop.calls("stripe", "POST", "refunds")),
        ("refund_unknown".into(), 1)
    );
}

fn a_refund_with_no_key_is_found_or_left_to_a_person(store: Store) {
    let shop = Shop::new(store);
    shop.paid("chip", "arrived");
    shop.paid("chip", "lost");
    let request = part(500).idempotency_key("a");
    shop.lose_answer("chip", "refund");
    assert!(shop.refund("arrived", &request).is_err());
    shop.sim.inject("chip", Fault::new(FaultKind::Reset).method("POST")).unwrap();
    for _ in 0..2 {
        assert_eq!(shop.refund("lost", &request).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    }
    shop.reconcile_all();
    assert_eq!((refunded(&shop, "arrived"), shop.calls("chip", "POST", "refund")), (("partially_refunded", 500), 2));

    let lost = shop.payment("lost");
    assert_eq!((lost.review_reason.as_deref(), shop.reconcile_all().checked), (Some("refund_unknown"), 0));
    shop.resolve_refund("lost", &lost.refunds[0].id, false).unwrap();
    assert!(!shop.payment("lost").needs_review);
    assert_eq!(shop.refund("lost", &RefundPayment::default()).unwrap().amount, PRICE);
}

fn a_refused_refund_leaves_nothing(store: Store) {
    let shop = Shop::new(store);
    shop.checkout("fib", "unpaid");
    assert_eq!(code(shop.refund("unpaid", &part(1000))), "invalid_state");
    shop.paid("fib", "whole");
    assert_eq!(code(shop.refund("whole", &part(1000))), "unsupported");
    assert_eq!(code(shop.refund("whole", &part(0))), "invalid_amount");
    assert_eq!(shop.payment("whole").refunds, []);

    shop.paid("stripe", "ORD-1");
    shop.sim.inject("stripe", Fault::status(429).method("POST")).unwrap();
    assert_eq!(code(shop.refund("ORD-1", &part(500).idempotency_key("a"))), "rate_limit");
    assert_eq!(shop.refund("ORD-1", &part(500).idempotency_key("a")).unwrap().status, Status::Succeeded);
}

fn a_refund_that_fails_later_is_taken_off(store: Store) {
    let shop = Shop::new(store);
    shop.paid("stripe", "ORD-1");
    let refund = shop.refund("ORD-1", &RefundPayment::default()).unwrap();
    let mut late = shop.sim.take_webhooks("stripe").unwrap();
    shop.accept(late.pop());
    shop.accept(shop.sim.fail_refund("stripe", &refund.refund_id.unwrap()).unwrap());
    shop.accept(late);
    assert_eq!(refunded(&shop, "ORD-1"), ("succeeded", 0));
    assert_eq!(shop.heard("ORD-1")[1..], ["payment.succeeded", "payment.refunded", "refund.failed"]);

    shop.refund("ORD-1", &RefundPayment::default()).unwrap();
    shop.catch_up("stripe");
    assert_eq!(refunded(&shop, "ORD-1"), ("refunded", PRICE));
}

fn a_pending_refund_is_polled(store: Store) {
    let shop = Shop::new(store);
    for gateway in ["stripe", "robokassa", "fib", "btcpay"] {
        shop.sim.configure(gateway, json!({"pending_refunds": true})).unwrap();
        let id = shop.paid(gateway, gateway);
        assert_eq!(shop.refund(gateway, &RefundPayment::default()).unwrap().status, Status::Pending, "{gateway}");
        shop.catch_up(gateway);
        shop.reconcile_all();
        assert_eq!(refunded(&shop, gateway), ("succeeded", 0), "{gateway}");
        shop.sim.settle_refund(gateway, &id).unwrap();
        shop.reconcile_all();
        assert_eq!(refunded(&shop, gateway), ("refunded", PRICE), "{gateway}");
        assert_eq!(shop.heard(gateway).last_chunk(), Some(&["refund.pending", "payment.refunded"]));
    }
}

fn a_refund_never_pays_a_payment(store: Store) {
    let shop = Shop::new(store);
    for (id, paid, end) in [("pi_right", PRICE, "partially_refunded"), ("pi_wrong", 900, "held")] {
        shop.expect(id, id);
        let refund = json!({"id": format!("re_{id}"), "status": "succeeded", "amount": 500, "currency": "usd", "payment_intent": id});
        shop.accept([shop.stripe_event("refund.created", refund)]);
        assert_eq!((refunded(&shop, id), shop.heard(id).len()), (("requires_action", 0), 1));
        shop.accept([shop.success(id, paid)]);
        assert_eq!(refunded(&shop, id), (end, 500));
    }
    assert_eq!(shop.heard("pi_right")[1..], ["payment.succeeded", "payment.refunded"]);
}

/// Refunds in the provider's dashboard. Gives the webhooks.
fn refund_elsewhere(shop: &Shop, gateway: &str, id: &str, amount: i64) -> Vec<WebhookInput> {
    let outcome = shop.sim.act(gateway, id, Action::Refund { amount: Some(amount) }).unwrap();
    outcome.webhooks.iter().map(|webhook| webhook.to_input()).collect()
}

fn a_refund_found_by_a_poll_adds_to_ours(store: Store) {
    let shop = Shop::new(store);
    for gateway in ["yookassa", "stripe", "chip", "razorpay", "paypal"] {
        let id = shop.paid(gateway, gateway);
        let late = refund_elsewhere(&shop, gateway, &id, 700);
        assert_eq!(shop.refresh(gateway).unwrap().refunded_amount, 700, "{gateway}");
        shop.refund(gateway, &part(500)).unwrap();
        assert_eq!(refunded(&shop, gateway).1, 1200, "{gateway}");
        shop.catch_up(gateway);
        shop.accept(late);
        assert_eq!(shop.refresh(gateway).unwrap().refunded_amount, 1200, "{gateway}");
    }

    let id = shop.paid("yookassa", "both elsewhere");
    refund_elsewhere(&shop, "yookassa", &id, 700);
    shop.refresh(&id).unwrap();
    shop.accept(refund_elsewhere(&shop, "yookassa", &id, 500));
    assert_eq!(refunded(&shop, &id).1, 1200);
}

fn an_unrelated_failure_takes_nothing_off(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("stripe", "ours");
    shop.accept(refund_elsewhere(&shop, "stripe", &id, 700).pop());
    let refund = shop.refund("ours", &part(500)).unwrap();
    shop.accept(shop.sim.fail_refund("stripe", &refund.refund_id.unwrap()).unwrap());
    assert_eq!(refunded(&shop, "ours").1, 700);

    // Nothing but Stripe's list says whether the total held a refund that was made elsewhere.
    for (reference, backwards) in [("forwards", false), ("backwards", true)] {
        let id = shop.paid("stripe", reference);
        let total = refund_elsewhere(&shop, "stripe", &id, 700).split_off(1);
        refund_elsewhere(&shop, "stripe", &id, 500);
        let failure = shop.sim.fail_refund("stripe", &id).unwrap();
        shop.accept(if backwards { [failure, total] } else { [total, failure] }.concat());
        shop.reconcile_all();
        assert_eq!(refunded(&shop, reference).1, 700, "{reference}");
    }
    assert_eq!(shop.reconcile_all().checked, 0);
}

fn a_pending_refund_is_not_counted_through_a_total(store: Store) {
    let shop = Shop::new(store);
    shop.sim.configure("razorpay", json!({"pending_refunds": true})).unwrap();
    shop.paid("razorpay", "ORD-1");
    let [first, second] = [500, PRICE - 500].map(|sum| shop.refund("ORD-1", &part(sum)).unwrap().refund_id.unwrap());
    shop.accept(shop.sim.settle_refund("razorpay", &first).unwrap());
    assert_eq!(refunded(&shop, "ORD-1"), ("partially_refunded", 500));
    shop.accept(shop.sim.settle_refund("razorpay", &second).unwrap());
    assert_eq!(refunded(&shop, "ORD-1"), ("refunded", PRICE));
}

fn a_pending_refund_is_left_to_the_provider(store: Store) {
    let shop = Shop::new(store);
    shop.sim.configure("stripe", json!({"pending_refunds": true})).unwrap();
    let id = shop.paid("stripe", "ORD-1");
    let refund = shop.refund("ORD-1", &part(500)).unwrap();
    for succeeded in [false, true] {
        assert_eq!(code(shop.resolve_refund("ORD-1", &refund.id, succeeded)), "invalid_state");
    }
    shop.accept(shop.sim.settle_refund("stripe", &id).unwrap());
    assert_eq!(shop.resolve_refund("ORD-1", &refund.id, true).unwrap().status, Status::Succeeded);
    assert_eq!(refunded(&shop, "ORD-1"), ("partially_refunded", 500));
}

fn a_held_payment_returns_to_review_if_its_refund_fails(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("stripe", "ORD-1");
    shop.accept(shop.sim.pay_amount("stripe", &id, 900).unwrap());
    shop.refund("ORD-1", &RefundPayment::default()).unwrap();
    shop.catch_up("stripe");
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").needs_review), ("refunded", false));

    shop.accept(shop.sim.fail_refund("stripe", &id).unwrap());
    let queue = shop.list(&PaymentFilter::default().needs_review(true)).unwrap().items;
    assert_eq!((queue[0].status.as_str(), queue[0].review_reason.as_deref()), ("held", Some("amount_mismatch")));
    assert_eq!(shop.heard("ORD-1").last_chunk(), Some(&["refund.failed", "payment.needs_review"]));
}

fn a_chargeback_needs_review(store: Store) {
    let shop = Shop::new(store);
    for (reference, is_delivered) in [("told", true), ("polled", false)] {
        let webhooks = shop.sim.dispute("midtrans", &shop.paid("midtrans", reference)).unwrap();
        if is_delivered {
            shop.accept(webhooks);
            assert!(shop.payment(reference).needs_review);
        }
        assert_eq!(shop.refresh(reference).unwrap().review_reason.as_deref(), Some("chargeback"));
        assert_eq!(shop.count(reference, "payment.needs_review"), 1);
    }
}
