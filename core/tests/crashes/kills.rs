//! Workers that are killed with SIGKILL: at random, and at the worst moments.

use std::sync::atomic::Ordering;

use tillway::{EventType, Operation, RefundPayment};
use tillway_simulator::{Fault, FaultKind};

use crate::audit;
use crate::crew::wait_until;
use crate::dice::Dice;
use crate::orders::{Record, SAVED_METHODS, Weather, trade};
use crate::shop::{PRICE, Shop};
use crate::stores::Store;
use crate::worker::{HANG, Job};

on_every_store!(
    racing_workers_lose_nothing_and_repeat_nothing,
    a_charge_whose_caller_died_is_not_made_again,
    a_refund_whose_caller_died_is_not_made_again,
    an_event_outlives_the_worker_that_was_in_its_listener,
    migration_survives_rivals_and_kills,
);

fn racing_workers_lose_nothing_and_repeat_nothing(store: Store) {
    let (shop, record) = (Shop::new(store), Record::default());
    let weather = Weather { races: 1000, kills: 400, repeats: 100, ..Weather::default() };
    trade(&shop, weather, &record, 4, |number| number < 36 || shop.crew.kills.load(Ordering::Relaxed) < 50);
    audit::nothing_acknowledged_is_lost(&shop, &record);
    audit::settle(&shop);
    let totals = audit::balance(&shop, &record);
    assert!(totals.paid > 12 && totals.refunds > 0, "{totals:?}");
}

/// Kills a worker in each job once its provider has moved the money, and before it answers. Then others repeat the jobs.
fn kill_before_the_answer(shop: &Shop, jobs: &[(&str, &str, Job)], has_moved: impl Fn(&str) -> bool) {
    for (gateway, path, job) in jobs {
        shop.sim.inject(gateway, Fault::new(FaultKind::Stall).method("POST").path(*path).after()).unwrap();
        let worker = shop.crew.hire(&[]);
        worker.send(job);
        wait_until(|| has_moved(gateway));
    }
    for (_, _, job) in jobs {
        for error in shop.crew.race(job, 2, 0, &mut Dice::new(0)).into_iter().filter_map(Result::err) {
            assert!(["outcome_unknown", "already_paid"].contains(&error.code.as_str()), "{error:?} in {job:?}");
        }
    }
}

fn a_charge_whose_caller_died_is_not_made_again(store: Store) {
    let shop = Shop::new(store);
    let jobs = SAVED_METHODS.map(|gateway| {
        let path = if gateway == "chip" { "charge" } else { "payment" };
        (gateway, path, Job::Start(gateway.into(), shop.charge(gateway, gateway).into()))
    });
    kill_before_the_answer(&shop, &jobs, |gateway| shop.sim.books(gateway).unwrap().iter().any(|it| it.charges > 0));
    audit::settle(&shop);
    assert_eq!(audit::balance(&shop, &Record::default()).paid, jobs.len());
}

/// Starts a payment, and has the buyer pay it. Gives its webhooks.
pub fn pay(shop: &Shop, gateway: &str, reference: &str) -> Vec<Job> {
    let payment = shop.ledger.start(gateway, &shop.order(gateway, reference)).unwrap();
    shop.sim.open(gateway, &payment.next_action.unwrap()).unwrap();
    let webhooks = shop.sim.pay(gateway, &payment.payment_id.unwrap()).unwrap();
    webhooks.into_iter().map(|webhook| Job::Webhook(webhook.into())).collect()
}

fn a_refund_whose_caller_died_is_not_made_again(store: Store) {
    let (shop, record) = (Shop::new(store), Record::default());
    let paths = [("robokassa", "Refund"), ("zaincash", "reverse")];
    let gateways = ["stripe", "paypal", "yookassa", "razorpay", "midtrans", "chip", "fib"].map(|name| (name, "refund"));
    let job = |(gateway, path): (&'static str, &'static str)| {
        pay(&shop, gateway, gateway);
        assert!(shop.ledger.refresh(gateway).unwrap().is_paid());
        record.refunds.lock().unwrap().insert(gateway.into(), vec![None]);
        // A part where it can be, since a provider would refuse to refund the whole twice.
        let amount = if shop.gateway(gateway).supports(Operation::PartialRefund) { PRICE / 5 } else { PRICE };
        (gateway, path, Job::Refund(gateway.into(), RefundPayment::default().amount(amount).idempotency_key("a")))
    };
    let jobs: Vec<_> = gateways.into_iter().chain(paths).map(job).collect();
    kill_before_the_answer(&shop, &jobs, |gateway| shop.sim.books(gateway).unwrap()[0].refunds > 0);
    audit::settle(&shop);
    assert_eq!(audit::balance(&shop, &record).refunds as usize, jobs.len());
}

fn an_event_outlives_the_worker_that_was_in_its_listener(store: Store) {
    let shop = Shop::new(store);
    let successes = || {
        let heard = shop.crew.heard.lock().unwrap();
        heard
            .iter()
            .filter(|it| it.event_type == EventType::PaymentSucceeded)
            .map(|it| it.id.clone())
            .collect::<Vec<_>>()
    };
    let worker = shop.crew.hire(&[HANG]);
    pay(&shop, "stripe", "ORD-1").iter().for_each(|webhook| worker.send(webhook));
    wait_until(|| successes().len() == 1);
    assert!(shop.ledger.get("ORD-1").unwrap().is_paid(), "a listener runs after the commit");
    drop(worker);

    let successor = shop.crew.hire(&[]);
    wait_until(|| successor.ask(&Job::Deliver).unwrap()["delivered"] != 0);
    let ids = successes();
    assert_eq!((ids.len(), &ids[0]), (2, &ids[1]));
    assert_eq!(shop.ledger.health().unwrap().events_waiting, 0);
}

fn migration_survives_rivals_and_kills(store: Store) {
    for round in 0..4 {
        let (shop, mut dice) = (Shop::unmigrated(store), Dice::new(round));
        let mut answers = shop.crew.race(&Job::Migrate, 3, if round == 0 { 0 } else { 1000 }, &mut dice);
        answers.extend(shop.crew.race(&Job::Migrate, 3, 0, &mut dice));
        let makers = answers.into_iter().map(Result::unwrap).filter(|report| report["previous_format"] == 0).count();
        // A worker can be killed between its commit and its answer.
        assert!(makers == 1 || makers == 0 && round > 0, "{makers} workers made the tables");

        for webhook in pay(&shop, "stripe", "ORD-1") {
            let replies = shop.crew.race(&webhook, 3, 0, &mut dice).into_iter().map(Result::unwrap);
            assert_eq!(replies.filter(|reply| reply["outcome"] == "duplicate").count(), 2, "a unique key is missing");
        }
        assert!(shop.ledger.get("ORD-1").unwrap().is_paid());
    }
}
