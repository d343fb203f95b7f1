//! A hosted checkout, from its creation to each of its ends.

use tillway::Operation::*;
use tillway::{
    AmountQuality, IntentStatus, NextActionType, PaymentAction, PaymentRef, WebhookEventType, WebhookProcessingStatus,
};
use tillway_simulator::{Action, ErrorKind};

use crate::support::RETURN_URL;
use crate::{concerns, each_driver, events, reported};

#[test]
fn a_new_checkout_asks_the_buyer_for_the_right_sum() {
    each_driver(&[CreateCheckout], |shop| {
        let request = shop.request();
        let intent = shop.open(&request);
        assert!(matches!(intent.status, IntentStatus::RequiresAction | IntentStatus::RequiresPaymentMethod));
        assert_eq!((intent.amount, intent.currency), (Some(request.amount), Some(shop.currency())));
        assert!(intent.reference.is_none() || intent.reference == request.reference, "{intent:?}");
        assert_eq!(shop.capabilities().reference_is_payment_id, request.reference == Some(intent.id.clone()));
        let action = intent.next_action.as_ref().unwrap();
        if action.action_type == NextActionType::Redirect {
            assert_eq!(action.redirect_to_url.as_ref().unwrap().url, *action.url.as_ref().unwrap());
        }
        let book = shop.book(&intent);
        assert_eq!((book.amount, book.currency.as_str(), book.captured), (request.amount, shop.currency().as_str(), 0));
        assert!(book.reference.is_none() || book.reference == request.reference, "{book:?}");
    });
}

#[test]
fn a_payment_intent_is_created_for_the_right_sum() {
    each_driver(&[CreatePaymentIntent], |shop| {
        let request = shop.request();
        let intent = shop.create_payment_intent(&request).unwrap();
        assert!(intent.next_action.is_some() || intent.client_secret.is_some(), "{intent:?}");
        if let Some(action) = &intent.next_action {
            shop.simulator.open(shop.driver, action).unwrap();
        }
        assert_eq!((intent.amount, shop.book(&intent).amount), (Some(request.amount), request.amount));
    });
}

#[test]
fn a_client_token_is_given_on_request() {
    each_driver(&[ClientToken], |shop| {
        let mut request = shop.request();
        request.client_token = true;
        let action = shop.create_payment_intent(&request).unwrap().next_action.unwrap();
        assert_eq!(action.action_type, NextActionType::ClientToken);
        assert!(action.client_token.is_some_and(|token| !token.is_empty()));
    });
}

#[test]
fn a_success_is_reported_by_a_webhook() {
    each_driver(&[CreateCheckout], |shop| {
        let request = shop.request();
        let intent = shop.open(&request);
        let webhooks = shop.finish(&intent, Action::Pay);
        let successes = reported(shop, &webhooks, WebhookEventType::PaymentSucceeded);
        for event in &successes {
            assert!(concerns(event, &intent), "{event:?}");
            assert!(event.reference.is_none() || event.reference == request.reference, "{event:?}");
            assert!(event.attempt_token.is_none() || event.attempt_token == request.attempt_token, "{event:?}");
            assert!(event.amount.is_none_or(|amount| amount == request.amount), "{event:?}");
            assert!(event.currency.is_none_or(|currency| currency == shop.currency()), "{event:?}");
            assert!(event.livemode.zip(shop.capabilities().livemode).is_none_or(|(own, gateways)| own == gateways));
            assert_ne!(event.amount_quality, AmountQuality::Unreadable);
            assert_eq!(event.dedupe_key(), shop.process(event.raw_input()).dedupe_key());
        }
        assert_eq!((shop.book(&intent).captured, shop.book(&intent).charges), (request.amount, 1));

        let other = shop.open(&shop.request());
        for event in reported(shop, &shop.finish(&other, Action::Pay), WebhookEventType::PaymentSucceeded) {
            assert!(
                !concerns(&event, &intent) && successes.iter().all(|first| first.dedupe_key() != event.dedupe_key())
            );
        }
    });
}

#[test]
fn a_poll_shows_a_success_only_once_the_buyer_has_paid() {
    each_driver(&[CreateCheckout, RetrievePaymentIntent], |shop| {
        let request = shop.request();
        let intent = shop.open(&request);
        let unpaid = shop.poll(&intent).status;
        assert!(!is_paid(unpaid) && !has_ended(unpaid), "{unpaid}");
        shop.finish(&intent, Action::Pay);
        let paid = shop.poll(&intent);
        assert_eq!(paid.status, IntentStatus::Succeeded);
        assert!(paid.id == intent.id || paid.related_ids.contains(&intent.id), "{paid:?}");
        assert!(paid.amount_received.or(paid.amount).is_none_or(|amount| amount == request.amount), "{paid:?}");
        assert!(paid.reference.is_none() || paid.reference == request.reference, "{paid:?}");
        assert!(paid.next_action.is_none() && paid.amount_quality != AmountQuality::Unreadable, "{paid:?}");
    });
}

#[test]
fn nothing_short_of_paying_reads_as_paid() {
    for action in [Action::Decline { reason: None }, Action::LeavePending, Action::Cancel, Action::Expire] {
        each_driver(&[CreateCheckout], |shop| {
            let intent = shop.open(&shop.request());
            let Some(webhooks) = shop.try_finish(&intent, action.clone()) else { return };
            for event in events(shop, &webhooks) {
                assert_ne!(event.event_type, Some(WebhookEventType::PaymentSucceeded), "{action:?}");
                assert!(concerns(&event, &intent), "{event:?}");
            }
            match shop.retrieve_payment_intent(&intent) {
                Ok(polled) => assert!(!is_paid(polled.status), "{action:?}: {polled:?}"),
                Err(error) => assert!(error.is_not_found() || !shop.supports(RetrievePaymentIntent), "{error}"),
            }
            assert_eq!(shop.book(&intent).captured, 0);
        });
    }
}

#[test]
fn a_pending_payment_can_still_succeed() {
    each_driver(&[CreateCheckout, RetrievePaymentIntent], |shop| {
        let intent = shop.open(&shop.request());
        if shop.try_finish(&intent, Action::LeavePending).is_some() {
            assert!(!has_ended(shop.poll(&intent).status));
            reported(shop, &shop.finish(&intent, Action::Pay), WebhookEventType::PaymentSucceeded);
            assert_eq!(shop.poll(&intent).status, IntentStatus::Succeeded);
        }
    });
}

#[test]
fn another_sum_never_reads_as_the_one_asked_for() {
    each_driver(&[CreateCheckout], |shop| {
        let (intent, amount) = (shop.open(&shop.request()), shop.units(1500));
        let Some(webhooks) = shop.try_finish(&intent, Action::PayAmount { amount, currency: None }) else { return };
        for event in events(shop, &webhooks) {
            if event.event_type == Some(WebhookEventType::PaymentSucceeded) && event.review_reason.is_none() {
                assert!(event.amount.is_none_or(|reported| reported == amount), "{event:?}");
            }
        }
    });
}

#[test]
fn a_webhook_edited_to_name_another_payment_does_not_pay_it() {
    each_driver(&[CreateCheckout], |shop| {
        let (paid, unpaid) = (shop.open(&shop.request()), shop.open(&shop.request()));
        let edit = |text: &str| text.replace(&paid.id, &unpaid.id);
        for mut webhook in shop.finish(&paid, Action::Pay) {
            webhook.raw_body = edit(&String::from_utf8_lossy(&webhook.raw_body)).into();
            webhook.query_string = webhook.query_string.as_deref().map(edit);
            let event = shop.process(&webhook);
            assert!(
                event.event_type != Some(WebhookEventType::PaymentSucceeded) || !concerns(&event, &unpaid),
                "{event:?}"
            );
        }
    });
}

#[test]
fn a_truncated_webhook_is_an_answer_and_never_a_success() {
    each_driver(&[CreateCheckout], |shop| {
        for mut webhook in shop.finish(&shop.open(&shop.request()), Action::Pay) {
            webhook.query_string = None;
            for length in [10, 1, 0] {
                webhook.raw_body.truncate(length);
                assert_ne!(shop.process(&webhook).status, WebhookProcessingStatus::Processed);
            }
        }
    });
}

#[test]
fn the_buyer_comes_back_to_the_return_url() {
    each_driver(&[CreateCheckout], |shop| {
        let intent = shop.open(&shop.request());
        let Some(back) = shop.simulator.act(shop.driver, &intent.id, Action::Pay).unwrap().buyer_return else { return };
        assert!(back.url.starts_with(RETURN_URL), "{back:?}");
        if let Some(id) = shop.returned_payment_id(&back.to_input(shop.driver)) {
            assert_eq!(shop.simulator.book(shop.driver, &id).unwrap(), shop.book(&intent));
        }
    });
}

#[test]
fn a_canceled_checkout_cannot_be_paid() {
    each_driver(&[CreateCheckout, CancelPaymentIntent], |shop| {
        let intent = shop.open(&shop.request());
        match shop.cancel_payment_intent(&intent, &PaymentAction::default()) {
            Ok(canceled) => {
                assert!(has_ended(canceled.status), "{canceled:?}");
                assert_eq!(shop.simulator.pay(shop.driver, &intent.id).unwrap_err().kind, ErrorKind::Refused);
            }
            // Some providers cancel only a hold.
            Err(error) => assert!(is_refusal(&error), "{error:?}"),
        }
    });
}

#[test]
fn a_paid_payment_cannot_be_canceled() {
    each_driver(&[CreateCheckout, CancelPaymentIntent], |shop| {
        let intent = shop.paid();
        match shop.cancel_payment_intent(&intent, &PaymentAction::default()) {
            Ok(answer) => assert_eq!(answer.status, IntentStatus::Succeeded),
            Err(error) => assert!(is_refusal(&error), "{error:?}"),
        }
        assert_eq!((shop.book(&intent).charges, shop.book(&intent).refunded), (1, 0));
    });
}

#[test]
fn a_payment_is_found_without_its_id() {
    each_driver(&[CreateCheckout, FindPayment], |shop| {
        let (request, never_sent) = (shop.request(), shop.request());
        let intent = shop.open(&request);
        // Some providers keep no record until the buyer has submitted something.
        shop.try_finish(&intent, Action::LeavePending);
        shop.open(&shop.request());
        let find = |request: &tillway::PaymentRequest| {
            let mut wanted = PaymentRef::default().amount(request.amount).currency(shop.currency());
            (wanted.reference, wanted.attempt_token) = (request.reference.clone(), request.attempt_token.clone());
            shop.find_payment(&wanted.created_at(tillway::internal::time::now())).unwrap().map(|found| found.id)
        };
        assert_eq!((find(&request), find(&never_sent)), (Some(intent.id), None));
    });
}

fn is_paid(status: IntentStatus) -> bool {
    matches!(status, IntentStatus::Succeeded | IntentStatus::RequiresCapture)
}

fn has_ended(status: IntentStatus) -> bool {
    matches!(status, IntentStatus::Failed | IntentStatus::Canceled | IntentStatus::Expired)
}

fn is_refusal(error: &tillway::PaymentError) -> bool {
    matches!(error.kind, tillway::ErrorKind::InvalidRequest | tillway::ErrorKind::Unsupported)
}
