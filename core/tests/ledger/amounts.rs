//! A payment that is not as it was asked for is held, and a person decides.

use serde_json::json;
use tillway::ReplyOutcome::{Applied, Duplicate};
use tillway::{CaptureMethod, PaymentAction, RefundPayment, StartPayment};
use tillway_simulator::Action;

use crate::support::{PRICE, Shop, Store, code, every_order, race};

on_every_store!(
    another_amount_or_currency_is_held,
    the_amount_is_compared_on_every_path,
    an_assumed_amount_gives_way_to_a_reported_one,
    a_second_transaction_on_one_order_needs_review,
    a_mismatch_can_be_only_logged,
    a_held_payment_is_approved_or_rejected,
    of_two_paid_attempts_one_is_held,
    an_old_attempt_paid_at_an_old_price_is_held,
    a_held_payment_stays_held_until_all_is_refunded,
    a_success_outlives_any_later_failure,
    a_lost_dispute_needs_review,
);

fn held_for(shop: &Shop, key: &str) -> String {
    let payment = shop.payment(key);
    assert_eq!((payment.status.as_str(), payment.needs_review), ("held", true), "{key}");
    payment.review_reason.unwrap()
}

fn another_amount_or_currency_is_held(store: Store) {
    let shop = Shop::new(store);
    let cases = [
        (json!(PRICE - 1), "usd"),
        (json!(PRICE + 1), "usd"),
        (json!(0), "usd"),
        (json!(PRICE), "eur"),
        (json!("lots"), "usd"),
    ];
    for (number, (amount, currency)) in cases.into_iter().enumerate() {
        let id = format!("pi_{number}");
        shop.expect(&id, &id);
        let intent = json!({"id": id, "status": "succeeded", "amount_received": amount, "currency": currency});
        shop.accept([shop.stripe_event("payment_intent.succeeded", intent)]);
        assert_eq!(held_for(&shop, &id), "amount_mismatch");
        assert_eq!(shop.heard(&id), ["payment.created", "payment.needs_review"]);
    }
}

fn the_amount_is_compared_on_every_path(store: Store) {
    let shop = Shop::new(store);
    for path in ["webhook", "return", "poll"] {
        let id = shop.checkout("stripe", path);
        let webhooks = shop.sim.pay_amount("stripe", &id, 100).unwrap();
        match path {
            "webhook" => drop(shop.accept(webhooks)),
            "return" => drop(shop.come_back("stripe", &id)),
            _ => drop(shop.reconcile_all()),
        }
        assert_eq!((held_for(&shop, path), shop.payment(path).captured_amount), ("amount_mismatch".into(), 100));
    }
}

fn an_assumed_amount_gives_way_to_a_reported_one(store: Store) {
    let shop = Shop::new(store);
    // A success stands, so the amount that follows one can only ask for a review.
    for (amount, first, status) in
        [(PRICE, 0, "succeeded"), (PRICE, 1, "succeeded"), (1000, 0, "held"), (1000, 1, "succeeded")]
    {
        let reference = format!("{amount}-{first}");
        let order = shop.order("robokassa", &reference).capture_method(CaptureMethod::Manual);
        let id = shop.checkout_with("robokassa", &order);
        shop.accept(shop.sim.pay("robokassa", &id).unwrap());
        shop.gateway("robokassa").capture_payment_intent(&id, &PaymentAction::default().amount(amount)).unwrap();
        // ResultURL, and then ResultUrl2.
        let mut callbacks = shop.sim.take_webhooks("robokassa").unwrap();
        callbacks.rotate_left(first);
        assert_eq!(shop.accept([callbacks.clone(), callbacks].concat()), [Applied, Applied, Duplicate, Duplicate]);
        let payment = shop.payment(&reference);
        assert_eq!((payment.status.as_str(), payment.captured_amount), (status, amount));
        assert_eq!(payment.review_reason.as_deref(), (amount != PRICE).then_some("amount_mismatch"));
        assert_eq!(shop.count(&reference, "payment.succeeded"), usize::from(payment.is_paid()));
    }
}

fn a_second_transaction_on_one_order_needs_review(store: Store) {
    for verification in ["refetch", "signature"] {
        let shop = Shop::with(store, json!({"gateways": {"senangpay": {"verification": verification}}}));
        for (number, order) in every_order(2).into_iter().enumerate() {
            let id = format!("ORD-{number}");
            let form = shop.start("senangpay", &shop.order("senangpay", &id)).unwrap().next_action.unwrap();
            let pay = || shop.sim.open("senangpay", &form).and_then(|_| shop.sim.pay("senangpay", &id)).unwrap();
            let callbacks = [pay(), pay()];
            shop.accept(callbacks[order[0]].clone());
            assert!(!shop.payment(&id).needs_review);
            shop.accept(callbacks[order[1]].clone());
            assert_eq!(shop.payment(&id).review_reason.as_deref(), Some("paid_twice"));
            assert_eq!(shop.refresh(&id).unwrap().captured_amount, PRICE);
            assert_eq!(shop.heard(&id)[1..], ["payment.succeeded", "payment.needs_review"]);

            shop.dismiss_review(&id).unwrap();
            shop.accept(pay());
            assert!(shop.payment(&id).needs_review, "so does a third");
        }
        shop.paid("senangpay", "once");
        assert!(!shop.refresh("once").unwrap().needs_review);
    }
}

fn a_mismatch_can_be_only_logged(store: Store) {
    let shop = Shop::with(store, json!({"on_amount_mismatch": "log"}));
    shop.expect("ORD-1", "pi_1");
    shop.accept([shop.success("pi_1", 100)]);
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").captured_amount), ("succeeded", 100));
    assert_eq!(shop.heard("ORD-1"), ["payment.created", "payment.succeeded", "payment.needs_review"]);
}

fn a_held_payment_is_approved_or_rejected(store: Store) {
    let shop = Shop::new(store);
    for id in ["pi_1", "pi_2"] {
        shop.expect(id, id);
        shop.accept([shop.success(id, 100)]);
    }
    assert_eq!(code(shop.start("stripe", &shop.order("stripe", "pi_1"))), "payment_held");
    assert_eq!(code(shop.dismiss_review("pi_1")), "invalid_state");
    race(4, |_| assert!(shop.approve("pi_1").unwrap().is_paid()));
    assert!(shop.reject("pi_2", None).unwrap().is_failed());
    shop.accept([shop.success("pi_1", 100), shop.success("pi_2", 100)]);
    assert_eq!(shop.heard("pi_1")[2..], ["payment.succeeded"]);
    assert_eq!(shop.heard("pi_2")[2..], ["payment.failed"]);
    assert!(!shop.payment("pi_1").needs_review && !shop.payment("pi_2").needs_review);
}

fn of_two_paid_attempts_one_is_held(store: Store) {
    let shop = Shop::new(store);
    for number in 0..10 {
        let (reference, ids) = (format!("ORD-{number}"), [format!("pi_a{number}"), format!("pi_b{number}")]);
        race(2, |thread| {
            shop.expect(&reference, &ids[thread]);
            shop.accept([shop.success(&ids[thread], PRICE)]);
        });
        let paid = shop.get(&reference).unwrap();
        let second = ids.iter().find(|id| Some(*id) != paid.payment_id.as_ref()).unwrap();
        assert_eq!((paid.is_paid(), held_for(&shop, second)), (true, "paid_twice".into()));
        assert_eq!(shop.count(&reference, "payment.succeeded"), 1);
    }
}

fn an_old_attempt_paid_at_an_old_price_is_held(store: Store) {
    let shop = Shop::new(store);
    for (reference, amount) in [("same", PRICE), ("dearer", PRICE * 2)] {
        let id = format!("pi_{reference}");
        shop.expect(reference, &id);
        shop.start("manual", &StartPayment::new(reference, amount).currency("USD")).unwrap();
        shop.accept([shop.success(&id, PRICE)]);
    }
    assert_eq!(shop.get("same").unwrap().payment_id.unwrap(), "pi_same");
    assert_eq!((held_for(&shop, "pi_dearer"), shop.get("dearer").unwrap().attempt), ("superseded".into(), 2));
    assert_eq!(shop.approve("dearer").unwrap().attempt, 1);
}

fn a_held_payment_stays_held_until_all_is_refunded(store: Store) {
    let shop = Shop::new(store);
    shop.accept(shop.sim.pay_amount("stripe", &shop.checkout("stripe", "ORD-1"), 1000).unwrap());
    shop.refund("ORD-1", &RefundPayment::default().amount(400)).unwrap();
    assert_eq!(held_for(&shop, "ORD-1"), "amount_mismatch");
    assert_eq!(shop.refund("ORD-1", &RefundPayment::default()).unwrap().amount, 600);
    shop.catch_up("stripe");
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").needs_review), ("refunded", false));
    assert_eq!(shop.count("ORD-1", "payment.succeeded"), 0);
}

fn a_success_outlives_any_later_failure(store: Store) {
    let shop = Shop::new(store);
    let now = tillway::internal::time::now();
    let event =
        |kind: &str, at| shop.stripe_event_at(&format!("payment_intent.{kind}"), json!({"id": "pi_1"}), now + at);
    shop.expect("ORD-1", "pi_1");
    shop.accept([event("processing", 2), event("payment_failed", 1)]);
    assert_eq!(shop.status("ORD-1"), "processing", "the later time wins");
    shop.accept([event("canceled", 3), shop.success("pi_1", PRICE), event("payment_failed", 9), event("canceled", 9)]);
    assert_eq!(shop.heard("ORD-1")[1..], ["payment.processing", "payment.canceled", "payment.succeeded"]);
    assert_eq!(shop.status("ORD-1"), "succeeded");
}

fn a_lost_dispute_needs_review(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("stripe", "ORD-1");
    shop.accept(shop.sim.dispute("stripe", &id).unwrap());
    assert!(shop.payment("ORD-1").disputed);
    let closed = shop.sim.act("stripe", &id, Action::CloseDispute { won: false }).unwrap().webhooks;
    shop.accept(closed.iter().map(|webhook| webhook.to_input()));
    assert_eq!(shop.heard("ORD-1")[2..], ["dispute.opened", "dispute.closed", "payment.needs_review"]);
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").disputed), ("succeeded", false));
}
