//! What a driver reports is enough for the ledger, on each path by which it learns of a payment.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tillway::Operation::*;
use tillway::{PaymentStatus, RefundPayment};
use tillway_simulator::Action;

use crate::each_driver;
use crate::support::Shop;
use crate::support::till::Till;

/// A started order whose checkout the buyer has opened, and the provider's id of it.
fn opened(shop: &Shop) -> (Till, String) {
    let till = Till::new(Shop::new(shop.driver));
    let id = till.start();
    till.shop.simulator.open(shop.driver, &till.get("ORD").unwrap().next_action.unwrap()).unwrap();
    (till, id)
}

#[test]
fn repeated_webhooks_and_a_poll_pay_an_order_once() {
    each_driver(&[CreateCheckout], |shop| {
        let ((till, _), successes) = (opened(shop), Arc::new(AtomicU32::new(0)));
        let counter = Arc::clone(&successes);
        let listening = till.on("payment.succeeded", move |_| {
            counter.fetch_add(1, Ordering::SeqCst);
            Ok(())
        });
        listening.unwrap();
        assert_eq!(till.act(Action::Pay).status, PaymentStatus::Succeeded);
        till.receive(till.shop.webhooks());
        let paid = till.refresh("ORD").unwrap();
        assert_eq!((paid.status, paid.captured_amount), (PaymentStatus::Succeeded, shop.units(2000)));
        assert_eq!(successes.load(Ordering::SeqCst), 1);
    });
}

#[test]
fn the_buyers_return_pays_an_order_only_if_the_provider_agrees() {
    for action in [Action::Pay, Action::Decline { reason: None }] {
        each_driver(&[CreateCheckout, RetrievePaymentIntent], |shop| {
            let (till, id) = opened(shop);
            let outcome = till.shop.simulator.act(shop.driver, &id, action.clone()).unwrap();
            let Some(back) = outcome.buyer_return else { return };
            let payment = till.handle_return(back.to_input(shop.driver)).unwrap().payment.unwrap();
            assert_eq!(payment.status == PaymentStatus::Succeeded, action == Action::Pay, "{payment:?}");
        });
    }
}

#[test]
fn a_refund_is_counted_once_however_it_is_reported() {
    each_driver(&[CreateCheckout, PartialRefund], |shop| {
        let ((till, id), part) = (opened(shop), shop.units(300));
        till.act(Action::Pay);
        let refund = till.refund("ORD", &RefundPayment::default().amount(part)).unwrap();
        // A link with which the buyer claims it stays pending until they do.
        if refund.claim_url.is_some() {
            till.act(Action::SettleRefund);
        }
        till.receive(till.shop.webhooks());
        let payment = till.refresh("ORD").unwrap();
        assert_eq!((payment.status, payment.refunded_amount), (PaymentStatus::PartiallyRefunded, part));
        assert_eq!(till.shop.simulator.book(shop.driver, &id).unwrap().refunded, part);
    });
}
