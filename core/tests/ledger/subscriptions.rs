//! Subscriptions, their invoices, and saved methods.

use serde_json::{Value, json};
use tillway::internal::time;
use tillway::{Customer, PaymentFilter, RefundPayment, StartSubscription, SubscriptionRecord, WebhookInput};
use tillway_simulator::{Action, Fault, TestMethod};

use crate::support::{Shop, Store, code, race};

on_every_store!(
    each_paid_invoice_is_a_payment_in_any_order,
    what_was_paid_for_outlasts_a_cancellation_in_any_order,
    a_reference_names_its_latest_invoice_in_any_order,
    a_failed_renewal_is_past_due_until_it_is_paid,
    a_stale_event_never_overwrites_and_a_tie_is_asked_about,
    a_subscription_is_started_once_and_canceled,
    a_subscription_made_elsewhere_is_registered,
    saved_methods_follow_their_events,
);

fn request(shop: &Shop, gateway: &str, reference: &str) -> StartSubscription {
    StartSubscription::new(reference, shop.sim.test_plan(gateway, 900, "USD").unwrap())
}

/// Gives the webhooks of a subscription that the buyer has just agreed to.
fn subscribe(shop: &Shop, gateway: &str, reference: &str) -> Vec<WebhookInput> {
    let started = shop.start_subscription(gateway, &request(shop, gateway, reference)).unwrap();
    assert!(started.next_action.is_some());
    shop.sim.pay(gateway, &started.subscription_id.unwrap()).unwrap()
}

fn read(shop: &Shop, reference: &str) -> (SubscriptionRecord, String) {
    let record = shop.get_subscription(reference).unwrap();
    (record.clone(), record.subscription_id.unwrap())
}

fn each_paid_invoice_is_a_payment_in_any_order(store: Store) {
    let shop = Shop::new(store);
    for (gateway, backwards) in [("stripe", false), ("stripe", true), ("paypal", false), ("paypal", true)] {
        let reference = &format!("{gateway} {backwards}");
        let in_order = |mut webhooks: Vec<WebhookInput>| {
            if backwards {
                webhooks.reverse();
            }
            shop.accept([webhooks.clone(), webhooks].concat());
        };
        in_order(subscribe(&shop, gateway, reference));
        let (first, id) = read(&shop, reference);
        assert_eq!((first.status.as_str(), first.paid_until > Some(time::now())), ("active", true), "{reference}");
        let renewals = shop.count(reference, "subscription.renewed");

        in_order([shop.sim.renew(gateway, &id).unwrap(), shop.sim.renew(gateway, &id).unwrap()].concat());
        assert!(read(&shop, reference).0.paid_until.unwrap() > first.paid_until.unwrap() + 50 * 86_400, "{reference}");
        assert_eq!(shop.count(reference, "subscription.renewed"), renewals + 2, "{reference}");
        shop.reconcile_all();
        let invoices = shop.list(&PaymentFilter::default().reference(reference)).unwrap().items;
        assert!(invoices.iter().all(|it| it.is_paid()
            && it.amount == 900
            && !it.needs_review
            && it.subscription_id.as_ref() == Some(&id)));
        assert_eq!((invoices.len(), shop.count(reference, "payment.succeeded")), (3, 3), "{reference}");
    }
    shop.refund("stripe false", &RefundPayment::default()).unwrap();
    shop.catch_up("stripe");
    assert_eq!(shop.payment("stripe false").refunded_amount, 900);
}

fn what_was_paid_for_outlasts_a_cancellation_in_any_order(store: Store) {
    let shop = Shop::new(store);
    for (renewals, first, backwards) in (0..16).map(|case| (case % 2, case / 2 % 4, case >= 8)) {
        let reference = &format!("{renewals} {first} {backwards}");
        let mut webhooks = subscribe(&shop, "paypal", reference);
        let id = read(&shop, reference).1;
        (0..renewals).for_each(|_| webhooks.extend(shop.sim.renew("paypal", &id).unwrap()));
        let paid_until = shop.gateway("paypal").retrieve_subscription(&id).unwrap().current_period_end.unwrap();
        webhooks.extend(shop.sim.cancel("paypal", &id).unwrap());
        let first = first % webhooks.len();
        webhooks.rotate_left(first);
        if backwards {
            webhooks.reverse();
        }
        shop.accept(webhooks);
        let record = read(&shop, reference).0;
        assert_eq!((record.status.as_str(), record.paid_until), ("canceled", Some(paid_until)), "{reference}");
        let told = shop.events().into_iter().rev().find_map(|event| event.subscription).unwrap();
        assert_eq!(told.paid_until, Some(paid_until), "{reference}");
    }
}

fn a_reference_names_its_latest_invoice_in_any_order(store: Store) {
    let shop = Shop::new(store);
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        let reference = &format!("{order:?}");
        let first = subscribe(&shop, "stripe", reference);
        let id = shop.gateway("stripe").retrieve_subscription(&read(&shop, reference).1).unwrap().id;
        let periods = [first, shop.sim.renew("stripe", &id).unwrap(), shop.sim.renew("stripe", &id).unwrap()];
        shop.accept(order.into_iter().flat_map(|period| periods[period].clone()));
        let mut events = periods[2].iter().map(|it| serde_json::from_slice::<Value>(&it.raw_body).unwrap());
        let latest = events.find(|event| event["type"] == "invoice.paid").unwrap();
        let latest = latest["data"]["object"]["id"].as_str().unwrap();
        assert_eq!(shop.get(reference).unwrap().id, shop.payment(latest).id, "{reference}");
        shop.refund(reference, &RefundPayment::default()).unwrap();
        assert_eq!(shop.status(latest), "refunded", "{reference}");
    }

    // Without a period, the time of payment decides.
    shop.accept(subscribe(&shop, "stripe", "SUB-1"));
    for (invoice, after) in [("in_a", 200), ("in_b", 100)] {
        let paid =
            json!({"id": invoice, "subscription": read(&shop, "SUB-1").1, "amount_paid": 900, "currency": "usd"});
        shop.accept([shop.stripe_event_at("invoice.paid", paid, time::now() + after)]);
    }
    assert_eq!(shop.payment("SUB-1").payment_id.as_deref(), Some("in_a"));
}

fn a_failed_renewal_is_past_due_until_it_is_paid(store: Store) {
    let shop = Shop::new(store);
    shop.accept(subscribe(&shop, "stripe", "SUB-1"));
    let (before, id) = read(&shop, "SUB-1");
    shop.accept(
        shop.sim.act("stripe", &id, Action::FailRenewal).unwrap().webhooks.iter().map(|webhook| webhook.to_input()),
    );
    let after = read(&shop, "SUB-1").0;
    assert_eq!((after.status.as_str(), after.paid_until), ("past_due", before.paid_until));
    assert_eq!(shop.count("SUB-1", "subscription.payment_failed"), 1);
    shop.sim.renew("stripe", &id).unwrap();
    assert_eq!(shop.reconcile_all().subscriptions_changed, ["SUB-1"]);
    assert_eq!(read(&shop, "SUB-1").0.status.as_str(), "active");
}

fn a_stale_event_never_overwrites_and_a_tie_is_asked_about(store: Store) {
    let shop = Shop::new(store);
    shop.accept(subscribe(&shop, "stripe", "SUB-1"));
    let (id, now) = (read(&shop, "SUB-1").1, time::now());
    let after = |status: &str, at: i64| {
        shop.accept([shop.stripe_event_at(
            "customer.subscription.updated",
            json!({"id": id, "status": status}),
            now + at,
        )]);
        read(&shop, "SUB-1").0.status.as_str()
    };
    assert_eq!([after("paused", 500), after("past_due", 400)], ["paused", "paused"]);
    assert_eq!(after("unpaid", 500), "active", "the provider has the last word");

    shop.sim.inject("stripe", Fault::status(503)).unwrap();
    assert_eq!([after("paused", 900), after("unpaid", 900)], ["paused", "paused"]);
    shop.reconcile_all();
    assert_eq!(read(&shop, "SUB-1").0.status.as_str(), "active");
}

fn a_subscription_is_started_once_and_canceled(store: Store) {
    let shop = Shop::new(store);
    let (plan, first_choice) = (request(&shop, "stripe", "SUB-1"), request(&shop, "stripe", "SUB-2"));
    let withdrawn = shop.start_subscription("stripe", &first_choice).unwrap().subscription_id.unwrap();
    shop.start_subscription("stripe", &request(&shop, "stripe", "SUB-2")).unwrap();
    assert!(shop.sim.pay("stripe", &withdrawn).is_err());

    shop.lose_answer("stripe", "sessions");
    assert_eq!(code(shop.start_subscription("stripe", &plan)), "outcome_unknown");
    let started = race(4, |_| shop.start_subscription("stripe", &plan).unwrap().subscription_id.unwrap());
    assert!(started.iter().all(|id| *id == started[0]));
    shop.sim.pay("stripe", &started[0]).unwrap();
    assert_eq!(shop.come_back("stripe", &started[0]).subscription.unwrap().status.as_str(), "active");

    assert_eq!(code(shop.start_subscription("stripe", &request(&shop, "stripe", "SUB-1"))), "reference_in_use");
    assert_eq!(code(shop.start("stripe", &shop.order("stripe", "SUB-1"))), "reference_in_use");
    assert_eq!(code(shop.start_subscription("fib", &plan)), "unsupported");
    assert!(shop.cancel_subscription("SUB-1", true).unwrap().cancel_at_period_end);
    assert_eq!(shop.cancel_subscription("SUB-1", false).unwrap().status.as_str(), "canceled");
    shop.catch_up("stripe");
    assert_eq!(["subscription.created", "subscription.canceled"].map(|event| shop.count("SUB-1", event)), [1, 1]);
    assert_eq!(shop.start_subscription("stripe", &plan).unwrap().status.as_str(), "incomplete");
}

fn a_subscription_made_elsewhere_is_registered(store: Store) {
    let shop = Shop::new(store);
    let request = tillway::SubscriptionRequest::new(shop.sim.test_plan("paypal", 900, "USD").unwrap());
    let id = shop.gateway("paypal").create_subscription(&request.return_url("https://shop.example")).unwrap().id;
    shop.accept(shop.sim.pay("paypal", &id).unwrap());
    for _ in 0..2 {
        let record = shop.register_subscription("paypal", "SUB-1", &id).unwrap();
        assert_eq!((record.status.as_str(), record.paid_until > Some(time::now())), ("active", true));
    }
    assert_eq!(code(shop.register_subscription("paypal", "SUB-2", &id)), "subscription_id_in_use");
    assert_eq!(code(shop.register_subscription("paypal", "SUB-1", "I-OTHER")), "reference_in_use");
    shop.accept(shop.sim.renew("paypal", &id).unwrap());
    assert_eq!(["subscription.created", "payment.succeeded"].map(|event| shop.count("SUB-1", event)), [1, 2]);
}

fn saved_methods_follow_their_events(store: Store) {
    let shop = Shop::new(store);
    let stripe = shop.gateway("stripe");
    let customer = stripe.create_customer(&Customer::default()).unwrap().id.unwrap();
    let card = shop.sim.test_method("stripe", TestMethod::Succeeds, None).unwrap();
    stripe.attach_payment_method(&card, &customer).unwrap();
    shop.catch_up("stripe");
    let saved = || shop.saved_methods("stripe", &customer).unwrap();
    assert_eq!((&saved()[0].payment_method_id, saved()[0].last4.as_deref()), (&card, Some("4242")));

    let event = |kind: &str, year: i64, at: i64| {
        let method = json!({"id": card, "type": "card", "customer": customer, "card": {"exp_year": year}});
        shop.stripe_event_at(&format!("payment_method.{kind}"), method, time::now() + at)
    };
    shop.accept([event("updated", 2041, 20), event("updated", 2040, 10)]);
    assert_eq!((saved()[0].exp_year, saved()[0].last4.as_deref()), (Some(2041), Some("4242")));
    shop.accept([event("detached", 2041, 40), event("attached", 2041, 30)]);
    assert_eq!(saved(), []);
    let heard: Vec<_> = shop.events().iter().map(|event| event.event_type.as_str()).collect();
    assert_eq!(heard, ["payment_method.attached", "payment_method.updated", "payment_method.detached"]);
}
