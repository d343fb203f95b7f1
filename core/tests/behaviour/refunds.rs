//! Giving money back.

use serde_json::json;
use tillway::Operation::*;
use tillway::{ErrorKind, PaymentIntent, PaymentRef, Refund, RefundRequest, RefundStatus, WebhookEventType};
use tillway_simulator::Action;

use crate::support::Shop;
use crate::{each_driver, events};

#[test]
fn a_whole_payment_is_refunded_once() {
    each_driver(&[CreateCheckout, CreateRefund], |shop| {
        let intent = shop.paid();
        let refund = shop.create_refund(&intent, &RefundRequest::default()).unwrap();
        assert_ne!(refund.status, RefundStatus::Failed);
        assert!(refund.amount.is_none() || refund.amount == intent.amount, "{refund:?}");
        assert_eq!(Some(shop.book(&intent).refunded), intent.amount);

        // A claim link moves no money, and only the ledger limits how many are made.
        if refund.claim_url.is_some() {
            return;
        }
        // A provider may answer a second one with the first, or with a failed refund.
        if let Err(error) = shop.create_refund(&intent, &RefundRequest::default()) {
            assert_eq!(error.kind, ErrorKind::InvalidRequest, "{error:?}");
        }
        assert_eq!((Some(shop.book(&intent).refunded), shop.book(&intent).refunds), (intent.amount, 1));
    });
}

#[test]
fn a_part_is_refunded_and_reported() {
    each_driver(&[CreateCheckout, PartialRefund], |shop| {
        let (intent, part) = (shop.paid(), shop.units(300));
        let refund = shop.create_refund(&intent.id, &RefundRequest::default().amount(part)).unwrap();
        assert_eq!((refund.amount, shop.book(&intent).refunded), (Some(part), part));
        assert!(refund.currency.is_none_or(|currency| currency == shop.currency()));
        for event in events(shop, &shop.webhooks()) {
            if event.event_type == Some(WebhookEventType::PaymentRefunded) {
                assert_eq!(
                    shop.simulator.book(shop.driver, event.payment_id.as_ref().unwrap()),
                    Ok(shop.book(&intent))
                );
                assert!(event.amount.or(event.refunded_total) == Some(part), "{event:?}");
                assert!(event.refund_id.is_none() || event.refund_id == refund.id, "{event:?}");
            }
        }
    });
}

#[test]
fn a_part_is_never_turned_into_the_whole() {
    each_driver(&[CreateCheckout, CreateRefund], |shop| {
        let (intent, part) = (shop.paid(), shop.units(300));
        let result = shop.create_refund(&intent.id, &RefundRequest::default().amount(part));
        assert_eq!(result.is_ok(), shop.supports(PartialRefund), "{result:?}");
        assert_eq!(shop.book(&intent).refunded, if result.is_ok() { part } else { 0 });
    });
}

#[test]
fn what_was_not_paid_is_not_refunded() {
    each_driver(&[CreateCheckout, CreateRefund], |shop| {
        let (unpaid, paid) = (shop.open(&shop.request()), shop.paid());
        for (intent, request) in
            [(unpaid, RefundRequest::default()), (paid, RefundRequest::default().amount(shop.units(9000)))]
        {
            let error = shop.create_refund(&intent, &request).unwrap_err();
            assert!(matches!(error.kind, ErrorKind::InvalidRequest | ErrorKind::Unsupported), "{error:?}");
            assert_eq!(shop.book(&intent).refunded, 0);
        }
    });
}

#[test]
fn a_pending_refund_is_followed_to_its_end() {
    for (action, end) in [(Action::SettleRefund, RefundStatus::Succeeded), (Action::FailRefund, RefundStatus::Failed)] {
        each_driver(&[CreateCheckout, CreateRefund, RetrieveRefund], |shop| {
            shop.simulator.configure(shop.driver, json!({"pending_refunds": true})).unwrap();
            let intent = shop.paid();
            let refund = shop.create_refund(&intent, &RefundRequest::default()).unwrap();
            assert_eq!(
                (refund.status, read(shop, &intent, &refund).status),
                (RefundStatus::Pending, RefundStatus::Pending)
            );
            let Some(webhooks) = shop.try_finish(&intent, action.clone()) else { return };
            assert_eq!(read(shop, &intent, &refund).status, end);
            let refunded =
                |event: &tillway::WebhookContext| event.event_type == Some(WebhookEventType::PaymentRefunded);
            assert!(end == RefundStatus::Succeeded || !events(shop, &webhooks).iter().any(refunded));
        });
    }
}

#[test]
fn a_payments_own_refunds_are_listed() {
    each_driver(&[CreateCheckout, CreateRefund, ListRefunds], |shop| {
        let (intent, other) = (shop.paid(), shop.paid());
        shop.create_refund(&other, &RefundRequest::default()).unwrap();
        assert_eq!(shop.list_refunds(&intent).unwrap(), []);
        let refund = shop.create_refund(&intent, &RefundRequest::default()).unwrap();
        let listed: Vec<_> = shop.list_refunds(&intent).unwrap().into_iter().map(|one| (one.id, one.amount)).collect();
        assert_eq!(listed, [(refund.id, intent.amount)]);
    });
}

fn read(shop: &Shop, intent: &PaymentIntent, refund: &Refund) -> Refund {
    shop.retrieve_refund(refund.id.as_ref().unwrap(), Some(&PaymentRef::from(intent))).unwrap()
}
