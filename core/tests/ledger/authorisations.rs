//! When an authorisation is held for a person, and how one begins and ends that no webhook can date.

use serde_json::json;
use tillway::{CaptureMethod, CapturePayment, RegisterPayment, WebhookInput};
use tillway_simulator::Action;

use crate::support::{PRICE, Shop, Store, code, every_order};

on_every_store!(
    one_at_an_old_price_is_captured_only_once_approved,
    one_beside_a_paid_attempt_is_held_in_any_order,
    one_that_was_released_needs_nobody_in_any_order,
    one_that_lapses_in_silence_is_ended_by_a_poll,
    one_that_follows_a_cancellation_is_found_by_a_poll,
);

fn checkout(shop: &Shop, gateway: &str, reference: &str) -> String {
    shop.checkout_with(gateway, &shop.order(gateway, reference).capture_method(CaptureMethod::Manual))
}

fn capture(shop: &Shop, id: &str) -> tillway::Result<tillway::Payment> {
    shop.capture(id, &CapturePayment::default())
}

/// Asserts that an authorisation is held for `reason`, and that one approval lets its capture pay.
fn held_until_approved(shop: &Shop, id: &str, reason: &str) {
    assert_eq!((shop.status(id), shop.payment(id).review_reason.as_deref()), ("held", Some(reason)));
    assert_eq!(code(capture(shop, id)), "invalid_state");
    assert_eq!(shop.sim.book("stripe", id).unwrap().captured, 0);

    shop.approve(id).unwrap();
    assert_eq!(shop.refresh(id).unwrap().status.as_str(), "requires_capture");
    capture(shop, id).unwrap();
    shop.catch_up("stripe");
    let paid = shop.payment(id);
    assert_eq!((paid.status.as_str(), paid.captured_amount, paid.needs_review), ("succeeded", PRICE, false));
    assert_eq!(shop.count(&paid.reference, "payment.needs_review"), 1);
}

fn one_at_an_old_price_is_captured_only_once_approved(store: Store) {
    let shop = Shop::new(store);
    for order in every_order(2) {
        let reference = format!("{order:?}");
        let id = checkout(&shop, "stripe", &reference);
        let dearer = RegisterPayment::new(&reference, format!("pi_{}", order[0]), PRICE * 2).currency("USD");
        for step in order {
            match step {
                0 => drop(shop.accept(shop.sim.pay("stripe", &id).unwrap())),
                _ => drop(shop.register("stripe", &dearer).unwrap()),
            }
        }
        held_until_approved(&shop, &id, "superseded");
    }
}

fn one_beside_a_paid_attempt_is_held_in_any_order(store: Store) {
    let shop = Shop::new(store);
    for order in every_order(2) {
        let (reference, rival) = (format!("{order:?}"), format!("pi_{}", order[0]));
        let id = checkout(&shop, "stripe", &reference);
        shop.expect(&reference, &rival);
        let webhooks = [shop.sim.pay("stripe", &id).unwrap(), vec![shop.success(&rival, PRICE)]];
        shop.accept(order.iter().flat_map(|&step| webhooks[step].clone()));
        held_until_approved(&shop, &id, "paid_twice");
    }
}

fn one_that_was_released_needs_nobody_in_any_order(store: Store) {
    let shop = Shop::new(store);
    for (number, order) in every_order(3).into_iter().enumerate() {
        let [reference, id, rival] = ["ORD-", "pi_a", "pi_b"].map(|prefix| format!("{prefix}{number}"));
        shop.expect(&reference, &id);
        shop.expect(&reference, &rival);
        let intent = json!({"id": id, "amount": PRICE, "currency": "usd"});
        let event = |kind| shop.stripe_event(&format!("payment_intent.{kind}"), intent.clone());
        let webhooks: [WebhookInput; 3] =
            [event("amount_capturable_updated"), event("canceled"), shop.success(&rival, PRICE)];
        shop.accept(order.iter().map(|&step| webhooks[step].clone()));
        assert_eq!((shop.status(&id), shop.payment(&id).needs_review), ("canceled", false), "{order:?}");
    }
}

fn one_that_lapses_in_silence_is_ended_by_a_poll(store: Store) {
    let shop = Shop::new(store);
    let id = checkout(&shop, "razorpay", "ORD-1");
    shop.accept(shop.sim.pay("razorpay", &id).unwrap());
    shop.wait(86_400);
    shop.reconcile_all();
    assert_eq!(shop.status("ORD-1"), "requires_capture");

    shop.sim.act("razorpay", &id, Action::Expire).unwrap();
    shop.wait(3 * 86_400);
    shop.reconcile_all();
    assert_eq!(shop.heard("ORD-1")[1..], ["payment.requires_capture", "payment.expired"]);
    assert_eq!((shop.status("ORD-1"), shop.reconcile_all().checked), ("expired", 0));

    shop.sim.pay("razorpay", &id).unwrap();
    shop.wait(60);
    assert!(capture(&shop, "ORD-1").unwrap().is_paid(), "the order can still be paid");
}

fn one_that_follows_a_cancellation_is_found_by_a_poll(store: Store) {
    let shop = Shop::new(store);
    for (reference, status) in [("held", "requires_capture"), ("lapsed", "canceled")] {
        let id = checkout(&shop, "robokassa", reference);
        shop.sim.act("robokassa", &id, Action::Cancel).unwrap();
        assert_eq!(shop.refresh(reference).unwrap().status.as_str(), "canceled");
        let hold = shop.sim.pay("robokassa", &id).unwrap();
        if reference == "lapsed" {
            shop.sim.act("robokassa", &id, Action::Expire).unwrap();
        }
        shop.accept(hold);
        shop.wait(60);
        shop.reconcile_all();
        assert_eq!(shop.status(reference), status);
    }
    assert!(capture(&shop, "held").unwrap().is_paid());
    assert_eq!(shop.reconcile_all().checked, 0);
}
