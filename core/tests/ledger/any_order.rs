//! Any order and repetition of a payment's webhooks, returns and polls ends in the same state, for every driver.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use tillway::{PaymentStatus, WebhookInput};
use tillway_simulator::Action;

use crate::support::{PRICE, Shop, Store};

on_every_store!(every_driver_ends_as_its_provider_did);

#[derive(Clone, Debug)]
enum Delivery {
    Webhook(WebhookInput),
    Return(WebhookInput),
    Poll,
}

/// What happens at the provider. A step that it does not have, or refuses by then, is left out.
fn stories() -> Vec<Vec<Action>> {
    let (decline, refund) = (Action::Decline { reason: None }, |amount| Action::Refund { amount });
    vec![
        vec![Action::Pay],
        vec![decline.clone(), Action::Pay],
        vec![Action::LeavePending, Action::Pay],
        vec![Action::LeavePending, decline],
        vec![Action::Pay, refund(Some(PRICE / 5)), refund(Some(PRICE / 5))],
        vec![Action::Pay, refund(None)],
        vec![Action::PayAmount { amount: PRICE / 5, currency: None }],
    ]
}

fn poll(shop: &Shop, reference: &str) -> tillway::Payment {
    // iPay88 refuses a question that names another amount than was paid.
    assert!(shop.refresh(reference).err().is_none_or(|error| error.code == "amount_mismatch"));
    shop.payment(reference)
}

/// Plays a story, and gives all that it caused.
fn play(shop: &Shop, gateway: &str, id: &str, story: &[Action], webhooks_only: bool) -> Vec<Delivery> {
    let mut deliveries = Vec::new();
    for action in story {
        let Ok(outcome) = shop.sim.act(gateway, id, action.clone()) else { continue };
        deliveries.extend(outcome.webhooks.iter().map(|webhook| Delivery::Webhook(webhook.to_input())));
        if !webhooks_only {
            deliveries.extend(outcome.buyer_return.map(|request| Delivery::Return(request.to_input(gateway))));
            deliveries.push(Delivery::Poll);
        }
    }
    deliveries
}

/// Makes each delivery once or more, in the order that `choices` gives, with the webhooks that they cause mixed in.
fn deliver(shop: &Shop, gateway: &str, reference: &str, mut left: Vec<Delivery>, choices: &[u8]) {
    let mut choices = choices.iter().map(|choice| usize::from(*choice));
    while !left.is_empty() {
        let (index, repeat) = (choices.next().unwrap_or(0) % left.len(), choices.next().is_some_and(|it| it % 3 == 0));
        match if repeat { left[index].clone() } else { left.remove(index) } {
            Delivery::Webhook(webhook) => {
                // A driver that asks its provider may find an old webhook untrue by now.
                let reply = shop.handle_webhook(webhook).unwrap();
                assert!(
                    reply.status < 300 || reply.reason_code.is_some_and(|code| code.starts_with(gateway)),
                    "{gateway}"
                );
            }
            Delivery::Return(request) => drop(shop.handle_return(request).unwrap()),
            Delivery::Poll => drop(poll(shop, reference)),
        }
        left.extend(shop.sim.take_webhooks(gateway).unwrap().into_iter().map(Delivery::Webhook));
    }
}

fn every_driver_ends_as_its_provider_did(store: Store) {
    let shop = Shop::new(store);
    shop.sim.configure("ipay88", serde_json::json!({"requery_limit": 1000})).unwrap();
    let orders: u8 = std::env::var("TILLWAY_ORDERS").map_or(4, |orders| orders.parse().unwrap());
    let seed = TestRng::from_seed(RngAlgorithm::ChaCha, &[store as u8; 32]);
    let mut runner = TestRunner::new_with_rng(Config::default(), seed);
    let mut references = (1000..).map(|number: u32| number.to_string());

    for (gateway, story) in
        shop.sim.providers().into_iter().flat_map(|name| stories().into_iter().map(move |it| (name, it)))
    {
        let mut ends = Vec::new();
        for order in 0..orders {
            let reference = references.next().unwrap();
            let id = shop.checkout(gateway, &reference);
            let (webhooks_only, choices) = (order % 2 == 0, any::<[u8; 32]>().new_tree(&mut runner).unwrap().current());
            let deliveries = play(&shop, gateway, &id, &story, webhooks_only);
            deliver(&shop, gateway, &reference, deliveries, &choices);
            let case = format!("{gateway}, {story:?}, order {order}: {:?}", shop.heard(&reference));

            let book = shop.sim.book(gateway, &id).unwrap();
            if book.captured == PRICE && book.refunded == 0 {
                assert_eq!(shop.status(&reference), "succeeded", "{case}");
            }
            // Not every provider sends a webhook for a failure or a refund.
            let payment = poll(&shop, &reference);
            assert_eq!(shop.count(&reference, "payment.succeeded"), usize::from(payment.paid_at.is_some()), "{case}");
            if payment.is_paid() && payment.needs_review && book.captured != PRICE {
                // Its poll gives no amount that can be compared. A success stands, so its webhook can only ask for a review.
                assert_eq!(
                    (gateway, webhooks_only, payment.captured_amount),
                    ("robokassa", false, book.captured),
                    "{case}"
                );
                continue;
            }
            assert_eq!(payment.paid_at.is_some(), book.captured == PRICE, "{case}");
            if book.captured == PRICE {
                assert_eq!((payment.captured_amount, payment.needs_review), (PRICE, false), "{case}");
                let pending: i64 = payment.refunds.iter().filter(|it| it.status.is_open()).map(|it| it.amount).sum();
                // Robokassa never tells of a refund that was made in its dashboard.
                let told = if gateway == "robokassa" { 0 } else { book.refunded };
                assert_eq!(payment.refunded_amount + pending, told, "{case}");
                assert_eq!(payment.status == PaymentStatus::Refunded, payment.refunded_amount == PRICE, "{case}");
            }
            ends.push((payment.status, payment.captured_amount, payment.refunded_amount, payment.needs_review));
            assert_eq!(ends.first(), ends.last(), "{case}");
        }
    }
}
