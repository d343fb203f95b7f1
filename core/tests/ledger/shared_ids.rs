//! One payment that was registered twice, under two of its ids, is counted once.

use serde_json::json;
use tillway::{PaymentRequest, RefundPayment, WebhookInput};

use crate::support::{PRICE, Shop, Store, every_order};

on_every_store!(
    two_ids_of_one_payment_become_one_attempt,
    an_unpaid_payment_under_two_ids_stays_open,
    one_payment_pays_only_one_reference,
);

/// A Checkout Session that was made and paid without the ledger: its id, its intent's, and its webhooks.
fn paid_elsewhere(shop: &Shop) -> ([String; 2], Vec<WebhookInput>) {
    let stripe = shop.gateway("stripe");
    let request = PaymentRequest::new(PRICE).currency("USD").return_url("https://shop.example");
    let session = stripe.create_checkout(&request).unwrap().id;
    let webhooks = shop.sim.pay("stripe", &session).unwrap();
    let related = stripe.retrieve_payment_intent(&session).unwrap().related_ids;
    ([session, related.into_iter().find(|id| id.starts_with("pi_")).unwrap()], webhooks)
}

/// Delivers the intent's webhooks and the session's, and polls each id, in this order.
fn deliver(shop: &Shop, ids: &[String; 2], webhooks: &[WebhookInput], order: &[usize]) {
    let of_session = |webhook: &WebhookInput| String::from_utf8_lossy(&webhook.raw_body).contains("checkout.session.");
    for &step in order {
        match ids.get(step) {
            Some(id) => drop(shop.refresh(id).unwrap()),
            None => drop(shop.accept(webhooks.iter().filter(|it| of_session(it) == (step == 2)).cloned())),
        }
    }
}

fn two_ids_of_one_payment_become_one_attempt(store: Store) {
    let shop = Shop::new(store);
    for (order, first) in every_order(4).into_iter().flat_map(|order| [(order.clone(), 0), (order, 1)]) {
        let (reference, (ids, webhooks)) = (format!("{first} {order:?}"), paid_elsewhere(&shop));
        let registered = [first, 1 - first].map(|index| shop.expect(&reference, &ids[index]).id);
        deliver(&shop, &ids, &webhooks, &order);

        let paid = shop.payment(&reference);
        assert_eq!((paid.is_paid(), paid.needs_review, paid.superseded), (true, false, false), "{reference}");
        assert!(ids.iter().chain(&registered).all(|key| shop.payment(key) == paid), "{reference}");
        assert!(ids.iter().all(|id| shop.expect(&reference, id) == paid), "{reference}");
        assert_eq!(shop.heard(&reference), ["payment.created", "payment.created", "payment.succeeded"]);
        let attempts = shop.timeline(&reference).unwrap().attempts;
        assert_eq!(attempts.iter().map(|attempt| attempt.captured_amount).sum::<i64>(), PRICE);
        let other = attempts.iter().find(|attempt| attempt.id != paid.id).unwrap();
        assert_eq!((other.status.as_str(), other.failure_reason.as_deref()), ("canceled", Some("duplicate")));
        assert_eq!(shop.refund(&other.id, &RefundPayment::default()).unwrap().amount, PRICE);
    }
}

fn an_unpaid_payment_under_two_ids_stays_open(store: Store) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "cs_1");
    shop.expect("ORD-1", "pi_1");
    let session = json!({"id": "cs_1", "payment_intent": "pi_1", "payment_status": "unpaid"});
    shop.accept([shop.stripe_event("checkout.session.completed", session)]);
    assert_eq!((shop.status("cs_1"), shop.payment("cs_1")), ("processing", shop.payment("pi_1")));
    shop.accept([shop.success("pi_1", PRICE)]);
    assert_eq!((shop.status("cs_1"), shop.reconcile_all().checked), ("succeeded", 0));
}

fn one_payment_pays_only_one_reference(store: Store) {
    let shop = Shop::new(store);
    for order in every_order(4) {
        let (ids, webhooks) = paid_elsewhere(&shop);
        ids.iter().for_each(|id| drop(shop.expect(id, id)));
        deliver(&shop, &ids, &webhooks, &order);
        for (id, status) in ids.iter().zip(["held", "succeeded"]) {
            let review = shop.payment(id).review_reason;
            assert_eq!((shop.status(id), review.as_deref()), (status, Some("payment_id_in_use")), "{order:?}");
            assert_eq!(shop.count(id, "payment.needs_review"), 1);
        }
    }
}
