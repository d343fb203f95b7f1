//! A provider that fails: money never moves twice, and no error says "nothing happened" when something did.

use serde_json::json;
use tillway::Operation::*;
use tillway::{
    ErrorKind, Gateway, IntentStatus, PaymentAction, RefundRequest, Result, WebhookProcessingStatus, WebhookProcessor,
};
use tillway_simulator::{Action, BookEntry, Exchange, Fault, FaultKind, TestMethod};

use crate::billing::charge;
use crate::contract::assert_no_secret;
use crate::each_driver;
use crate::support::Shop;

/// The ways in which a reply is lost or garbled.
const LOSSES: [FaultKind; 7] = [
    FaultKind::Stall,
    FaultKind::Reset,
    FaultKind::Status { status: 500 },
    FaultKind::Html { status: 502 },
    FaultKind::Html { status: 200 },
    FaultKind::Empty,
    FaultKind::Redirect,
];

type Write<'a> = Box<dyn Fn(&Gateway) -> Result<()> + 'a>;

#[test]
fn a_lost_reply_never_creates_two_payments() {
    each_driver(&[CreateCheckout], |shop| {
        lose_replies(
            shop,
            shop.capabilities().create_repeatable_seconds.is_some(),
            |_| 1,
            || {
                let request = shop.request();
                Box::new(move |gateway| gateway.create_checkout(&request).map(drop))
            },
        );
    });
}

#[test]
fn a_lost_reply_never_charges_twice() {
    each_driver(&[ChargePaymentMethod], |shop| {
        lose_replies(
            shop,
            shop.capabilities().create_repeatable_seconds.is_some(),
            |entry| entry.charges,
            || {
                let request = charge(shop, TestMethod::Succeeds);
                Box::new(move |gateway| gateway.charge_payment_method(&request).map(drop))
            },
        );
    });
}

#[test]
fn a_lost_reply_never_captures_twice() {
    each_driver(&[CreateCheckout, CapturePaymentIntent], |shop| {
        lose_replies(
            shop,
            false,
            |entry| entry.charges,
            || {
                let intent = shop.held();
                Box::new(move |gateway| gateway.capture_payment_intent(&intent, &PaymentAction::default()).map(drop))
            },
        );
    });
}

#[test]
fn a_lost_reply_never_refunds_twice() {
    each_driver(&[CreateCheckout, CreateRefund], |shop| {
        lose_replies(
            shop,
            shop.capabilities().refund_repeatable_seconds.is_some(),
            |entry| entry.refunds,
            || {
                let intent = shop.paid();
                let mut request = RefundRequest::default().idempotency_key(format!("refund of {}", intent.id));
                request.amount = shop.supports(PartialRefund).then(|| shop.units(300));
                Box::new(move |gateway| gateway.create_refund(&intent, &request).map(drop))
            },
        );
    });
}

#[test]
fn a_repeated_create_gives_the_same_payment() {
    each_driver(&[CreateCheckout], |shop| {
        if shop.capabilities().create_repeatable_seconds.is_some() {
            let request = shop.request();
            assert_eq!(shop.open(&request).id, shop.open(&request).id);
            assert_eq!(shop.simulator.books(shop.driver).unwrap().len(), 1);
        }
    });
}

#[test]
fn a_garbled_status_is_an_error_and_a_passing_fault_is_retried() {
    each_driver(&[CreateCheckout, RetrievePaymentIntent], |shop| {
        let intent = shop.paid();
        let gateway = shop.gateway_with(json!({"http": {"max_retries": 0, "breaker_failures": 99}}));
        gateway.retrieve_payment_intent(&intent).unwrap();
        for kind in LOSSES.into_iter().filter(|kind| *kind != FaultKind::Stall) {
            shop.simulator.inject(shop.driver, Fault::new(kind.clone()).until_cleared()).unwrap();
            let error = gateway.retrieve_payment_intent(&intent).expect_err(&format!("{kind:?}"));
            assert_eq!((error.kind, error.retryable), (ErrorKind::Unavailable, true), "{kind:?}: {error:?}");
            assert_no_secret(shop, &error);
            shop.simulator.clear_faults(shop.driver).unwrap();
        }
        shop.simulator.inject(shop.driver, Fault::status(503)).unwrap();
        assert_eq!(shop.poll(&intent).status, IntentStatus::Succeeded);
    });
}

#[test]
fn a_webhook_that_cannot_be_checked_is_asked_for_again() {
    each_driver(&[CreateCheckout], |shop| {
        let webhooks = shop.finish(&shop.open(&shop.request()), Action::Pay);
        for kind in [FaultKind::Status { status: 500 }, FaultKind::Reset, FaultKind::Html { status: 200 }] {
            shop.simulator.inject(shop.driver, Fault::new(kind.clone()).until_cleared()).unwrap();
            for webhook in &webhooks {
                let (processor, calls) =
                    (WebhookProcessor::new(&shop.config_with(json!({})).unwrap()), shop.exchanges().len());
                let context = processor.process(webhook.clone()).unwrap();
                let refused = context.status == WebhookProcessingStatus::ValidationFailed;
                assert!(
                    if refused { context.retryable } else { shop.exchanges().len() == calls },
                    "{kind:?}: {context:?}"
                );
                assert_no_secret(shop, &context);
            }
            shop.simulator.clear_faults(shop.driver).unwrap();
        }
    });
}

/// For each kind of loss, lets a new write take effect and loses its reply. `count` gives a payment's effects.
fn lose_replies<'a>(shop: &Shop, repeatable: bool, count: fn(&BookEntry) -> u32, prepare: impl Fn() -> Write<'a>) {
    let effects = || shop.simulator.books(shop.driver).unwrap().iter().map(count).sum::<u32>();
    let writes_since = |calls: usize| shop.exchanges().into_iter().skip(calls).filter(|call| call.method == "POST");
    let (write, calls) = (prepare(), shop.exchanges().len());
    write(shop).unwrap();
    // Where a provider has no create call, there is no reply to lose.
    let Some(last) = writes_since(calls).next_back() else { return };
    let endpoint = last.path.trim_end_matches('/').rsplit('/').next().unwrap();

    for kind in LOSSES {
        let seconds = if kind == FaultKind::Stall { 3 } else { 30 };
        let gateway = shop.gateway_with(json!({"http": {"timeout_seconds": seconds, "max_retries": 1}}));
        let (write, before, calls) = (prepare(), effects(), shop.exchanges().len());
        let fault = Fault::new(kind.clone()).method("POST").path(format!("/{endpoint}")).after().until_cleared();
        shop.simulator.inject(shop.driver, fault).unwrap();
        let result = write(&gateway);
        shop.simulator.clear_faults(shop.driver).unwrap();

        assert_eq!(effects(), before + 1, "{kind:?}: {result:?}");
        if let Err(error) = result {
            assert_eq!((error.kind, error.retryable), (ErrorKind::OutcomeUnknown, false), "{kind:?}: {error:?}");
            assert_no_secret(shop, &error);
        }
        let sent: Vec<_> = writes_since(calls).filter(|call| call.fault.is_some()).collect();
        let same_key = |call: &Exchange| call.body == sent[0].body && key(call) == key(&sent[0]);
        assert!(sent.len() == 1 || sent.iter().all(same_key) && (repeatable || key(&sent[0]).is_some()), "{sent:?}");
        assert!(shop.exchanges().iter().all(|call| !call.path.contains("redirected")));
        if repeatable {
            write(shop).unwrap();
            assert_eq!(effects(), before + 1, "{kind:?}");
        }
    }
}

fn key(call: &Exchange) -> Option<&str> {
    let names_a_key = |name: &str| ["idempoten", "request-id"].iter().any(|word| name.to_lowercase().contains(word));
    call.headers.iter().find(|(name, _)| names_a_key(name)).map(|(_, value)| value.as_str())
}
