//! What `reconcile` finds, and what it leaves alone.

use serde_json::json;
use tillway::{ReconcileOptions, ReconcileReport};
use tillway_simulator::{Action, Fault, FaultKind, TestMethod};

use crate::support::{Shop, Store, race};

on_every_store!(
    a_dropped_webhook_is_recovered_past_the_minimum_age,
    checks_back_off_and_end,
    a_failed_payment_that_is_then_paid_is_found,
    nothing_expires_until_the_provider_has_been_asked,
    a_payment_that_its_provider_forgot_expires,
    an_open_attempt_on_a_paid_reference_is_called_off,
    racing_workers_check_each_payment_once,
    an_unknown_charge_is_repeated_or_left_to_a_person,
    a_reversal_needs_review_and_undoes_nothing,
);

fn run(shop: &Shop) -> ReconcileReport {
    shop.reconcile(&ReconcileOptions::default()).unwrap()
}

fn a_dropped_webhook_is_recovered_past_the_minimum_age(store: Store) {
    let shop = Shop::new(store);
    let late = shop.sim.pay("stripe", &shop.checkout("stripe", "ORD-1")).unwrap();
    assert_eq!(run(&shop).checked, 0);
    shop.wait(120);
    let [change] = &run(&shop).changes[..] else { panic!("one payment changed") };
    assert_eq!((change.previous_status.as_str(), change.payment.status.as_str()), ("requires_action", "succeeded"));
    shop.accept(late);
    assert_eq!((shop.count("ORD-1", "payment.succeeded"), shop.reconcile_all().checked), (1, 0));
}

fn checks_back_off_and_end(store: Store) {
    let shop = Shop::new(store);
    shop.checkout("stripe", "ORD-1");
    let hourly = (0..40).map(|_| {
        shop.wait(3600);
        run(&shop).checked + run(&shop).checked
    });
    let checks: u64 = hourly.sum();
    assert!((5..12).contains(&checks), "{checks}");
    assert_eq!((shop.status("ORD-1"), shop.reconcile_all().checked), ("expired", 0));
}

fn a_failed_payment_that_is_then_paid_is_found(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("stripe", "ORD-1");
    shop.accept(shop.sim.decline("stripe", &id).unwrap());
    shop.reconcile_all();
    assert_eq!(shop.status("ORD-1"), "failed");
    shop.sim.pay("stripe", &id).unwrap();
    shop.reconcile_all();
    assert_eq!(shop.heard("ORD-1"), ["payment.initiated", "payment.failed", "payment.succeeded"]);
}

fn nothing_expires_until_the_provider_has_been_asked(store: Store) {
    let shop = Shop::new(store);
    let [paid, unpaid, waiting] = ["paid", "unpaid", "waiting"].map(|reference| shop.checkout("stripe", reference));
    shop.sim.pay("stripe", &paid).unwrap();
    shop.sim.leave_pending("stripe", &waiting).unwrap();
    shop.sim.pay("zaincash", &shop.checkout("zaincash", "no cancel")).unwrap();
    shop.sim.inject("zaincash", Fault::status(503)).unwrap();
    shop.wait(3 * 86_400);
    shop.sim.inject("stripe", Fault::status(503).times(3)).unwrap();
    let report = run(&shop);
    assert_eq!((report.failures.len(), report.changes.len()), (4, 0));

    shop.reconcile_all();
    assert_eq!(["paid", "unpaid", "waiting"].map(|key| shop.status(key)), ["succeeded", "expired", "processing"]);
    assert_eq!(shop.heard("no cancel"), ["payment.initiated", "payment.succeeded"]);
    assert!(shop.sim.pay("stripe", &unpaid).is_err(), "it is closed at the provider too");
    shop.wait(31 * 86_400);
    shop.reconcile_all();
    assert_eq!(
        (shop.payment("waiting").review_reason.unwrap(), shop.reconcile_all().checked),
        ("unresolved".into(), 0)
    );
}

fn a_payment_that_its_provider_forgot_expires(store: Store) {
    let shop = Shop::new(store);
    shop.sim.expire("paypal", &shop.checkout("paypal", "ORD-1")).unwrap();
    shop.reconcile_all();
    assert_eq!(shop.status("ORD-1"), "requires_action");
    shop.wait(7 * 3600);
    shop.reconcile_all();
    assert_eq!(shop.status("ORD-1"), "expired");
}

fn an_open_attempt_on_a_paid_reference_is_called_off(store: Store) {
    let shop = Shop::new(store);
    let spare = shop.checkout("paypal", "ORD-2");
    let open = shop.checkout("stripe", "ORD-2");
    shop.accept(shop.sim.pay("paypal", &spare).unwrap());
    shop.reconcile_all();
    assert_eq!([shop.status("ORD-2"), shop.status(&open)], ["succeeded", "canceled"]);
}

fn racing_workers_check_each_payment_once(store: Store) {
    let shop = Shop::new(store);
    (0..12).for_each(|number| drop(shop.checkout("fib", &format!("ORD-{number}"))));
    shop.wait(120);
    let first = shop.reconcile(&ReconcileOptions::default().limit(2_u32)).unwrap();
    assert_eq!((first.checked, first.more), (2, true));
    let checked = race(4, |_| shop.process(json!({})).reconcile(&ReconcileOptions::default()).unwrap().checked);
    assert_eq!((checked.iter().sum::<u64>(), shop.calls("fib", "GET", "status")), (10, 12));
}

fn an_unknown_charge_is_repeated_or_left_to_a_person(store: Store) {
    let shop = Shop::new(store);
    let card = shop.sim.test_method("yookassa", TestMethod::Succeeds, None).unwrap();
    let start = |reference| shop.start("yookassa", &shop.order("yookassa", reference).payment_method_id(&card));
    shop.lose_answer("yookassa", "payments");
    assert!(start("soon").is_err());
    shop.reconcile_all();
    assert_eq!((shop.status("soon"), shop.sim.books("yookassa").unwrap().len()), ("succeeded", 1));

    shop.sim.inject("yookassa", Fault::new(FaultKind::Reset)).unwrap();
    assert!(start("late").is_err());
    shop.wait(25 * 3600);
    shop.reconcile_all();
    assert_eq!((shop.status("late"), shop.sim.books("yookassa").unwrap().len()), ("failed", 1), "a search shows none");

    // This provider has no search.
    let card = shop.sim.test_method("stripe", TestMethod::Succeeds, None).unwrap();
    let start = || shop.start("stripe", &shop.order("stripe", "ORD-1").payment_method_id(&card));
    shop.sim.inject("stripe", Fault::new(FaultKind::Reset)).unwrap();
    assert!(start().is_err());
    shop.wait(25 * 3600);
    shop.reconcile_all();
    assert_eq!(
        (shop.status("ORD-1"), shop.payment("ORD-1").review_reason.unwrap()),
        ("pending", "outcome_unknown".into())
    );
    assert_eq!((start().unwrap_err().code.as_str(), shop.sim.books("stripe").unwrap().len()), ("outcome_unknown", 0));
    shop.reject("ORD-1", None).unwrap();
    assert!(start().unwrap().is_paid());
}

fn a_reversal_needs_review_and_undoes_nothing(store: Store) {
    let shop = Shop::new(store);
    let id = shop.paid("midtrans", "ORD-1");
    shop.accept(
        shop.sim.act("midtrans", &id, Action::Reverse).unwrap().webhooks.iter().map(|webhook| webhook.to_input()),
    );
    shop.reconcile_all();
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").needs_review), ("succeeded", true));
}
