//! Which payment a webhook or a return is about, and which it must never touch.

use serde_json::json;
use tillway::ReplyOutcome::{Applied, Duplicate, Unmatched};
use tillway::{PaymentFilter, PaymentRequest, RegisterPayment, WebhookFilter, WebhookInput};
use tillway_simulator::{Fault, FaultKind};

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    a_webhook_that_beats_its_payment_is_kept_and_applied,
    a_webhook_and_its_registration_never_miss_each_other,
    the_attempt_token_matches_when_the_answer_was_lost,
    a_payment_that_only_names_the_reference_changes_nothing,
    an_id_is_known_within_one_gateway,
    two_tenants_share_a_reference_and_nothing_else,
    test_and_live_payments_never_match,
    references_compare_exactly,
    a_return_is_only_a_reason_to_ask_the_provider,
    a_return_that_a_stranger_could_make_is_not_authentic,
    racing_returns_and_webhooks_fulfil_once,
);

fn a_webhook_that_beats_its_payment_is_kept_and_applied(store: Store) {
    let shop = Shop::new(store);
    let early = shop.success("pi_1", PRICE);
    assert_eq!(shop.accept([early.clone(), early]), [Unmatched, Duplicate]);
    assert!(shop.expect("ORD-1", "pi_1").is_paid());
    assert_eq!(shop.expect("ORD-1", "pi_1").attempt, 1);
    assert_eq!(shop.heard("ORD-1"), ["payment.created", "payment.succeeded"]);
    let logged = shop.list_webhooks(&WebhookFilter::default().reference("ORD-1")).unwrap().items;
    assert_eq!((logged[0].outcome, logged[0].repeats), (Applied, 1));

    let other = RegisterPayment::new("ORD-2", "pi_1", PRICE).currency("USD");
    assert_eq!(
        (code(shop.register("stripe", &other)), code(shop.get("ORD-2"))),
        ("payment_id_in_use".into(), "not_found".into())
    );
}

fn a_webhook_and_its_registration_never_miss_each_other(store: Store) {
    let shop = Shop::new(store);
    for number in 0..25 {
        let (reference, id) = (format!("ORD-{number}"), format!("pi_{number}"));
        race(3, |thread| match thread {
            0 => drop(shop.expect(&reference, &id)),
            _ => drop(shop.accept([shop.success(&id, PRICE)])),
        });
        assert_eq!((shop.status(&reference), shop.count(&reference, "payment.succeeded")), ("succeeded", 1));
    }
}

fn the_attempt_token_matches_when_the_answer_was_lost(store: Store) {
    let shop = Shop::new(store);
    shop.lose_answer("stripe", "sessions");
    assert!(shop.start("stripe", &shop.order("stripe", "ORD-1")).is_err());
    let id = &shop.sim.books("stripe").unwrap()[0].payment_id;
    shop.accept(shop.sim.pay("stripe", id).unwrap());
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").needs_review), ("succeeded", false));
}

fn a_payment_that_only_names_the_reference_changes_nothing(store: Store) {
    let shop = Shop::new(store);
    shop.checkout("stripe", "ORD-1");
    for amount in [100, PRICE] {
        let outsider =
            PaymentRequest::new(amount).currency("USD").reference("ORD-1").return_url("https://other.example");
        let id = shop.gateway("stripe").create_checkout(&outsider).unwrap().id;
        assert!(shop.accept(shop.sim.pay("stripe", &id).unwrap()).iter().all(|outcome| *outcome != Applied));
    }
    let payment = shop.payment("ORD-1");
    assert_eq!(
        (payment.status.as_str(), payment.review_reason.as_deref()),
        ("requires_action", Some("reference_only"))
    );
    assert_eq!((shop.count("ORD-1", "payment.needs_review"), shop.count("ORD-1", "payment.succeeded")), (2, 0));
    assert!(!shop.dismiss_review("ORD-1").unwrap().needs_review);
}

fn an_id_is_known_within_one_gateway(store: Store) {
    let shop = Shop::new(store);
    let mut second = shop.settings["gateways"]["stripe"].clone();
    second["driver"] = "stripe".into();
    let both = shop.process(json!({"gateways": {"second": second}}));
    let id = shop.checkout("stripe", "ORD-1");
    for webhook in shop.sim.pay("stripe", &id).unwrap() {
        assert_ne!(both.handle_webhook(webhook.provider_id("second")).unwrap().outcome, Applied);
    }
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").needs_review), ("requires_action", false));
}

fn two_tenants_share_a_reference_and_nothing_else(store: Store) {
    let shop = Shop::new(store);
    let other = shop.process(json!({"tenant": format!("{} too", shop.settings["tenant"].as_str().unwrap())}));
    let theirs = other.start("stripe", &shop.order("stripe", "ORD-1")).unwrap();
    let ours = shop.start("stripe", &shop.order("stripe", "ORD-1")).unwrap();
    assert_ne!(ours.payment_id, theirs.payment_id);

    let webhooks = shop.sim.pay("stripe", theirs.payment_id.as_ref().unwrap()).unwrap();
    shop.accept(webhooks.clone());
    assert_eq!(shop.reconcile_all().checked, 1);
    assert!(other.get("ORD-1").unwrap().is_open() && shop.get("ORD-1").unwrap().is_open());
    webhooks.into_iter().for_each(|webhook| assert_ne!(other.handle_webhook(webhook).unwrap().outcome, Duplicate));
    assert!(other.get("ORD-1").unwrap().is_paid());

    assert_eq!(shop.deliver(&Default::default()).unwrap().delivered, 0);
    assert_eq!((shop.find(&theirs.id).unwrap(), shop.find_by_token(&theirs.token).unwrap()), (None, None));
    assert_eq!(shop.list(&PaymentFilter::default()).unwrap().items.len(), 1);
    assert_eq!(code(other.get_event(&shop.events()[0].id)), "not_found");
    assert_eq!(
        code(other.get_webhook(&shop.list_webhooks(&WebhookFilter::default()).unwrap().items[0].id)),
        "not_found"
    );
}

fn test_and_live_payments_never_match(store: Store) {
    let shop = Shop::new(store);
    let live = shop.process(json!({"gateways": {"stripe": {"api_key": "sk_live_1", "sandbox": false}}}));
    let request = |id| RegisterPayment::new("ORD-1", id, PRICE).currency("USD");
    live.register("stripe", &request("pi_1")).unwrap();
    assert_eq!(shop.accept([shop.success("pi_1", PRICE)]), [Unmatched]);
    assert_eq!(code(shop.refresh("ORD-1")), "mode_mismatch");
    assert_eq!(shop.status("ORD-1"), "requires_action");

    shop.paid("stripe", "ORD-1");
    live.register("stripe", &request("pi_2")).unwrap();
    assert!(!shop.payment("ORD-1").is_paid(), "a paid test does not pay for the live order");
    live.handle_webhook(shop.success("pi_2", PRICE)).unwrap();
    assert_eq!((shop.status("ORD-1"), shop.payment("ORD-1").livemode), ("succeeded", Some(true)));
}

fn references_compare_exactly(store: Store) {
    let shop = Shop::new(store);
    let long = "é".repeat(127);
    let references = ["ord-1", "ORD-1", "ORD-1 ", "ÖRD-1", "ORD-%", "'; --", "заказ 🚲", &long];
    for (number, reference) in references.iter().enumerate() {
        assert_eq!(shop.expect(reference, &format!("pi_{number}")).attempt, 1);
    }
    shop.accept([shop.success("pi_1", PRICE), shop.success("PI_2", PRICE)]);
    let paid: Vec<_> = references.iter().filter(|reference| shop.get(reference).unwrap().is_paid()).collect();
    assert_eq!((paid, shop.payment("pi_6").reference), (vec![&"ORD-1"], "заказ 🚲".into()));
    assert_eq!(code(shop.get("ORD-1\0")), "not_found");
}

fn a_return_is_only_a_reason_to_ask_the_provider(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("stripe", "ORD-1");
    let query = format!("tillway={}?redirect_status=succeeded&status=paid", shop.payment("ORD-1").token);
    let request = WebhookInput::default().provider_id("stripe").method("GET").query_string(query);
    let early = shop.handle_return(request.clone()).unwrap();
    assert!(early.confirmed && early.authentic && early.payment.unwrap().is_open());
    assert_eq!(code(shop.handle_return(request.clone().provider_id("paypal"))), "not_found");

    shop.sim.pay("stripe", &id).unwrap();
    shop.sim.inject("stripe", Fault::status(503)).unwrap();
    let unconfirmed = shop.come_back("stripe", &id);
    assert!(!unconfirmed.confirmed && unconfirmed.payment.unwrap().is_open());
    assert!(shop.come_back("stripe", &id).payment.unwrap().is_paid());
    assert_eq!(shop.count("ORD-1", "payment.succeeded"), 1);
}

fn a_return_that_a_stranger_could_make_is_not_authentic(store: Store) {
    let shop = Shop::new(store);
    shop.sim.configure("senangpay", json!({"return_url": shop.return_url("senangpay")})).unwrap();
    let id = shop.checkout("senangpay", "ORD-1");
    shop.sim.pay("senangpay", &id).unwrap();
    assert!(shop.come_back("senangpay", &id).authentic);
    let guess =
        WebhookInput::default().provider_id("senangpay").method("GET").query_string("order_id=ORD-1&status_id=1");
    assert!(!shop.handle_return(guess).is_ok_and(|result| result.authentic));
}

fn racing_returns_and_webhooks_fulfil_once(store: Store) {
    let shop = Shop::new(store);
    // The first capture is still under way when the others arrive.
    shop.sim.inject("paypal", Fault::new(FaultKind::Delay { millis: 300 }).path("capture")).unwrap();
    for gateway in ["stripe", "paypal"] {
        let id = shop.checkout(gateway, gateway);
        let webhooks = shop.sim.pay(gateway, &id).unwrap();
        race(8, |thread| match thread % 2 {
            0 => assert!(shop.come_back(gateway, &id).payment.unwrap().is_paid()),
            _ => drop(shop.accept(webhooks.clone())),
        });
        shop.catch_up(gateway);
        assert_eq!((shop.count(gateway, "payment.succeeded"), shop.sim.book(gateway, &id).unwrap().charges), (1, 1));
    }
    assert_eq!(shop.calls("paypal", "POST", "capture"), 1);
}
