//! Holding money, then taking or releasing it.

use tillway::Operation::*;
use tillway::{CaptureMethod, ErrorKind, IntentStatus, PaymentAction, WebhookEventType};
use tillway_simulator::Action;

use crate::{concerns, each_driver, events, reported};

#[test]
fn a_hold_takes_nothing_until_it_is_captured() {
    each_driver(&[CreateCheckout, CapturePaymentIntent], |shop| {
        let request = shop.request().capture_method(CaptureMethod::Manual);
        let intent = shop.open(&request);
        let webhooks = shop.finish(&intent, Action::Pay);
        assert!(
            reported(shop, &webhooks, WebhookEventType::PaymentRequiresCapture).iter().all(|e| concerns(e, &intent))
        );
        assert!(
            events(shop, &webhooks).iter().all(|event| event.event_type != Some(WebhookEventType::PaymentSucceeded))
        );
        assert_eq!((shop.poll(&intent).status, shop.book(&intent).captured), (IntentStatus::RequiresCapture, 0));

        let captured = shop.capture_payment_intent(&intent.id, &PaymentAction::default()).unwrap();
        assert_eq!((captured.status, shop.book(&intent).captured), (IntentStatus::Succeeded, request.amount));
        assert!(
            reported(shop, &shop.webhooks(), WebhookEventType::PaymentSucceeded).iter().all(|e| concerns(e, &intent))
        );

        if let Err(error) = shop.capture_payment_intent(&intent, &PaymentAction::default()) {
            assert_eq!(error.kind, ErrorKind::InvalidRequest);
        }
        assert_eq!(shop.book(&intent).charges, 1);
    });
}

#[test]
fn a_part_of_a_hold_is_captured() {
    each_driver(&[CreateCheckout, PartialCapture], |shop| {
        let (intent, part) = (shop.held(), shop.units(700));
        let too_much = PaymentAction::default().amount(shop.units(9000));
        assert_eq!(shop.capture_payment_intent(&intent, &too_much).unwrap_err().kind, ErrorKind::InvalidRequest);

        let captured = shop.capture_payment_intent(&intent.id, &PaymentAction::default().amount(part)).unwrap();
        assert_eq!(shop.book(&intent).captured, part);
        for seen in [captured, shop.poll(&intent)] {
            assert_eq!((seen.status, seen.amount_received.or(seen.amount)), (IntentStatus::Succeeded, Some(part)));
        }
        let successes = reported(shop, &shop.webhooks(), WebhookEventType::PaymentSucceeded);
        assert!(successes.iter().all(|event| event.amount == Some(part)), "{successes:?}");
    });
}

#[test]
fn a_released_hold_cannot_be_captured() {
    each_driver(&[CreateCheckout, CapturePaymentIntent, CancelPaymentIntent], |shop| {
        let intent = shop.held();
        let released = shop.cancel_payment_intent(&intent.id, &PaymentAction::default()).unwrap();
        assert_eq!((released.status, shop.poll(&intent).status), (IntentStatus::Canceled, IntentStatus::Canceled));
        assert!(events(shop, &shop.webhooks()).iter().all(|event| concerns(event, &intent)));
        let error = shop.capture_payment_intent(&intent, &PaymentAction::default()).unwrap_err();
        assert_eq!((error.kind, shop.book(&intent).captured), (ErrorKind::InvalidRequest, 0));
    });
}

#[test]
fn an_unpaid_payment_cannot_be_captured() {
    each_driver(&[CreateCheckout, CapturePaymentIntent], |shop| {
        let intent = shop.open(&shop.request().capture_method(CaptureMethod::Manual));
        match shop.capture_payment_intent(&intent, &PaymentAction::default()) {
            Ok(unchanged) => assert_eq!(unchanged.status, IntentStatus::RequiresAction),
            Err(error) => assert_eq!(error.kind, ErrorKind::InvalidRequest),
        }
        assert_eq!(shop.book(&intent).captured, 0);
    });
}
