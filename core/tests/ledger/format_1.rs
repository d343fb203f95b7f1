//! A ledger that format 1 wrote keeps working. Its dump must never be made again or changed.

use serde_json::json;
use tillway::ReplyOutcome::Duplicate;
use tillway::{Consumer, DeliverOptions, PaymentFilter, PaymentRefundStatus, RefundPayment, WebhookFilter};

use crate::support::{PRICE, Shop, Store, code};

const KEY: &str = "the key of the format 1 fixture, no secret";

#[test]
fn a_populated_ledger_is_read_and_carried_on() {
    let shop = Shop::with(Store::Sqlite, json!({"tenant": "old", "encryption_key": KEY}));
    Store::Sqlite.execute(&shop.url, include_str!("format_1.sql")).unwrap();
    let payments = shop.list(&PaymentFilter::default()).unwrap().items.into_iter().rev();
    let stored: Vec<_> = payments
        .map(|it| format!("{} {} {}/{}", it.reference, it.status, it.refunded_amount, it.captured_amount))
        .collect();
    let expected = [
        "paid succeeded 0/2500000",
        "held held 0/100",
        "refunded partially_refunded 500/2500000",
        "retried canceled 0/0",
        "retried requires_action 0/0",
        "unknown pending 0/0",
        "monthly succeeded 0/900",
    ];
    assert_eq!(stored, expected);
    assert_eq!(shop.payment("retried").next_action.unwrap().message.unwrap(), "Pay into our account.");
    assert_eq!(shop.payment("refunded").refunds[1].status, PaymentRefundStatus::Unknown);
    assert_eq!(
        code(shop.refund("refunded", &RefundPayment::default().amount(1).idempotency_key("first"))),
        "idempotency_key_reused"
    );
    assert_eq!(shop.get_subscription("monthly").unwrap().status.as_str(), "active");
    assert_eq!(shop.saved_methods("stripe", "cus_1").unwrap()[0].last4.as_deref(), Some("4242"));

    let logged = shop.list_webhooks(&WebhookFilter::default().reference("paid")).unwrap().items.remove(0);
    let body = shop.get_webhook(&logged.id).unwrap().body.unwrap();
    assert_eq!(shop.reply(shop.signed(&body)), (200, Duplicate));
    assert_eq!(shop.heard("paid"), ["payment.succeeded"], "its event was still waiting");
    assert_eq!(shop.deliver(&DeliverOptions::default().consumer(Consumer::Listeners)).unwrap().delivered, 0);
    assert_eq!(shop.expect("early", "pi_early").captured_amount, PRICE);
    assert!(shop.approve("held").unwrap().is_paid());
}
