//! Reading the ledger.

use tillway::{EventFilter, EventType, PaymentFilter, PaymentStatus, WebhookFilter};

use crate::support::{PRICE, Shop, Store, code};

on_every_store!(
    lists_are_filtered_and_paged,
    a_buyer_finds_only_their_own_payment,
    a_timeline_tells_the_story_in_order
);

fn lists_are_filtered_and_paged(store: Store) {
    let shop = Shop::new(store);
    for number in 0..7 {
        shop.expect(&number.to_string(), &format!("pi_{number}"));
        shop.wait(number % 2 * 100);
    }
    shop.checkout("manual", "7");
    shop.accept([shop.success("pi_1", PRICE), shop.success("pi_4", PRICE), shop.success("pi_5", 1)]);
    let list = |filter: PaymentFilter| {
        let (mut filter, mut references) = (filter.limit(3_u32), String::new());
        loop {
            let page = shop.list(&filter).unwrap();
            references.extend(page.items.into_iter().map(|payment| payment.reference));
            let Some(cursor) = page.next_cursor else { break references };
            filter = filter.cursor(cursor);
        }
    };
    let (all, at) = (PaymentFilter::default, |key| shop.payment(key).created_at);
    assert_eq!(list(all()), "76543210");
    assert_eq!(list(all().status(PaymentStatus::Succeeded)), "41");
    assert_eq!(list(all().gateway("stripe").created_from(at("2")).created_before(at("6"))), "5432");
    assert_eq!(
        [list(all().needs_review(true)), list(all().email(" buyer@EXAMPLE.com")), list(all().reference("3"))],
        ["5", "7", "3"]
    );
    assert_eq!([code(shop.list(&all().cursor("x"))), code(shop.list(&all().limit(1001_u32)))], ["invalid_request"; 2]);

    let successes = EventFilter::default().event_type(EventType::PaymentSucceeded).limit(1_u32);
    let cursor = shop.list_events(&successes).unwrap().next_cursor.unwrap();
    let page = shop.list_events(&successes.cursor(cursor)).unwrap();
    assert_eq!((page.items[0].event.reference.as_deref(), page.next_cursor), (Some("1"), None));
    let cursor = shop.list_webhooks(&WebhookFilter::default().limit(2_u32)).unwrap().next_cursor.unwrap();
    assert_eq!(shop.list_webhooks(&WebhookFilter::default().cursor(cursor)).unwrap().items.len(), 1);
}

fn a_buyer_finds_only_their_own_payment(store: Store) {
    let shop = Shop::new(store);
    let old = shop.start("manual", &shop.order("manual", "ORD-1")).unwrap();
    let id = shop.paid("stripe", "ORD-1");
    shop.expect("ORD-2", "pi_2");
    let paid = shop.get("ORD-1").ok();
    assert_eq!(
        [shop.find_by_token(&old.token).unwrap(), shop.find_by_email("ORD-1", "BUYER@example.com ").unwrap()],
        [paid.clone(), paid]
    );
    for (reference, email) in
        [("ORD-1", "other@example.com"), ("ORD-1", ""), ("ORD-2", ""), ("ORD-3", "buyer@example.com")]
    {
        assert_eq!(shop.find_by_email(reference, email).unwrap(), None);
    }
    assert_eq!((shop.find_by_token("").unwrap(), shop.payment(&old.id).attempt), (None, 1));
    assert_eq!((code(shop.get(&id)), shop.payment(&id).attempt), ("not_found".into(), 2));
}

fn a_timeline_tells_the_story_in_order(store: Store) {
    let shop = Shop::new(store);
    shop.expect("ORD-1", "pi_1");
    let success = shop.success("pi_1", PRICE);
    shop.accept([
        shop.stripe_event("payment_intent.processing", serde_json::json!({"id": "pi_1"})),
        success.clone(),
        success,
    ]);
    let lines: Vec<_> = shop.timeline("pi_1").unwrap().entries.into_iter().map(|entry| entry.summary).collect();
    let expected = [
        "payment.created",
        "webhook payment_intent.processing from stripe: applied",
        "payment.processing",
        "webhook payment_intent.succeeded from stripe: applied (repeats ignored: 1)",
        "payment.succeeded",
    ];
    assert_eq!(lines, expected);
}
