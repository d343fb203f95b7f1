//! Plays buyers, a merchant and the providers' couriers against the workers.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use serde::de::DeserializeOwned;
use tillway::{ErrorKind, Operation, Payment, PaymentRefund, RefundPayment, Reply, ReplyOutcome, WebhookInput};
use tillway_simulator::Action;

use crate::crew::wait_until;
use crate::dice::Dice;
use crate::shop::{PRICE, Shop};
use crate::worker::{Answer, Failure, Job};

/// Providers with idempotency keys for everything, for refunds only, and for nothing.
const CHECKOUTS: [&str; 9] =
    ["stripe", "paypal", "yookassa", "razorpay", "midtrans", "chip", "fib", "robokassa", "toyyibpay"];
pub const SAVED_METHODS: [&str; 3] = ["stripe", "yookassa", "chip"];

/// What goes wrong. Chances are in a thousand.
#[derive(Clone, Copy, Default)]
pub struct Weather {
    /// That a job goes to three workers at once.
    pub races: u32,
    /// That a worker is killed in a job.
    pub kills: u32,
    /// That a webhook comes again later.
    pub repeats: u32,
    /// That a webhook never comes.
    pub drops: u32,
    /// Whether buyers come back and `reconcile` runs. Either would make up for a webhook that the ledger lost.
    pub polls: bool,
}

/// What the ledger has acknowledged to anyone, and how the run went.
#[derive(Default)]
pub struct Record {
    /// The correlation ids of webhooks that were answered `applied`.
    pub applied: Mutex<Vec<String>>,
    /// For each reference, the refunds that were asked for, with the id of each that was answered.
    pub refunds: Mutex<HashMap<String, Vec<Option<String>>>>,
    pub orders: AtomicU64,
    pub webhooks: AtomicU32,
    pub dropped: AtomicU32,
}

/// Runs orders on `buyers` threads, for as long as `more` says of the next one's number.
pub fn trade(shop: &Shop, weather: Weather, record: &Record, buyers: u32, more: impl Fn(u64) -> bool + Sync) {
    let next = AtomicU64::new(0);
    std::thread::scope(|scope| {
        for _ in 0..buyers {
            scope.spawn(|| {
                let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for number in numbers.take_while(|&number| more(number)) {
                    Order::new(shop, weather, record, number).play();
                    record.orders.fetch_add(1, Ordering::Relaxed);
                }
            });
        }
    });
}

struct Order<'a> {
    shop: &'a Shop,
    weather: Weather,
    record: &'a Record,
    dice: Dice,
    gateway: &'static str,
    is_charge: bool,
    reference: String,
}

impl<'a> Order<'a> {
    fn new(shop: &'a Shop, weather: Weather, record: &'a Record, number: u64) -> Self {
        let kinds = CHECKOUTS.map(|name| (name, false)).into_iter().chain(SAVED_METHODS.map(|name| (name, true)));
        let turn = usize::try_from(number).unwrap() % (CHECKOUTS.len() + SAVED_METHODS.len());
        let (gateway, is_charge) = kinds.into_iter().nth(turn).unwrap();
        let (dice, reference) = (Dice::new(number), format!("ORD-{number}"));
        Self { shop, weather, record, dice, gateway, is_charge, reference }
    }

    fn play(&mut self) {
        let paid = if self.is_charge { self.charge() } else { self.check_out() };
        if paid && self.dice.per_mille(400) {
            self.refund();
        }
        if self.dice.per_mille(20) {
            self.race(&Job::Deliver);
            if self.weather.polls {
                self.race(&Job::Reconcile);
            }
        }
    }

    /// Whether it is known to be paid.
    fn charge(&mut self) -> bool {
        let job = Job::Start(self.gateway.into(), self.shop.charge(self.gateway, &self.reference).into());
        let answers = self.insist::<Payment>(&job, &["already_paid", "outcome_unknown"]);
        self.deliver(Vec::new());
        answers.iter().any(|answer| answer.as_ref().map_or_else(|error| error.code == "already_paid", Payment::is_paid))
    }

    fn check_out(&mut self) -> bool {
        let job = Job::Start(self.gateway.into(), self.shop.order(self.gateway, &self.reference).into());
        // Where a claim lapsed under a live worker, the racers may have been given different attempts.
        let mut given = Vec::new();
        while given.is_empty() {
            given.extend(self.insist::<Payment>(&job, &[]).into_iter().flatten());
            assert!(given.iter().all(|payment| payment.payment_id.is_some()), "nobody can pay this: {given:?}");
            given.retain(|payment| payment.is_open() && payment.next_action.is_some());
        }
        let payment = given.into_iter().max_by_key(|payment| payment.attempt).unwrap();
        self.shop.sim.open(self.gateway, payment.next_action.as_ref().unwrap()).unwrap();
        let id = payment.payment_id.unwrap();

        let decline = Action::Decline { reason: None };
        let story = match self.dice.below(20) {
            0 => vec![],
            1 => vec![decline],
            2 => vec![decline, Action::Pay],
            3 => vec![Action::LeavePending, Action::Pay],
            _ => vec![Action::Pay],
        };
        let mut requests = Vec::new();
        // A step that this provider does not have, or refuses by then, is left out.
        for outcome in story.into_iter().filter_map(|action| self.shop.sim.act(self.gateway, &id, action).ok()) {
            requests.extend(outcome.webhooks.iter().map(|webhook| Job::Webhook(webhook.to_input().into())));
            let back = outcome.buyer_return.filter(|_| self.weather.polls && self.dice.per_mille(300));
            requests.extend(back.map(|back| Job::Return(back.to_input(self.gateway).into())));
        }
        self.deliver(requests);
        self.shop.sim.book(self.gateway, &id).unwrap().captured > 0
    }

    /// Two equal parts, each with its own key, or all of it where the provider refunds only so.
    fn refund(&mut self) {
        let gateway = self.shop.gateway(self.gateway);
        let amounts = match [Operation::PartialRefund, Operation::CreateRefund].map(|it| gateway.supports(it)) {
            [true, _] => vec![PRICE / 5; 2],
            [_, true] => vec![PRICE],
            _ => return,
        };
        if self.weather.polls {
            self.insist::<serde_json::Value>(&Job::Refresh(self.reference.clone()), &[]);
        }
        for (number, amount) in amounts.into_iter().enumerate() {
            let request = RefundPayment::default().amount(amount).idempotency_key(format!("part {number}"));
            // The webhook of its success may still be with another buyer's thread.
            let answers =
                self.insist(&Job::Refund(self.reference.clone(), request), &["outcome_unknown", "invalid_state"]);
            let mut ids: Vec<_> = answers.into_iter().flatten().map(|refund: PaymentRefund| refund.id).collect();
            ids.dedup();
            assert!(ids.len() <= 1, "{}: one key gave the refunds {ids:?}", self.reference);
            self.record.refunds.lock().unwrap().entry(self.reference.clone()).or_default().push(ids.pop());
        }
        self.deliver(Vec::new());
    }

    /// Delivers these in any order, with the webhooks that calls to the provider have caused for any order.
    fn deliver(&mut self, mut requests: Vec<Job>) {
        loop {
            let caused = self.shop.sim.take_webhooks(self.gateway).unwrap();
            requests.extend(caused.into_iter().map(|webhook: WebhookInput| Job::Webhook(webhook.into())));
            if requests.is_empty() {
                return;
            }
            let job = requests.swap_remove(self.dice.index(requests.len()));
            if self.dice.per_mille(self.weather.drops) {
                self.record.dropped.fetch_add(1, Ordering::Relaxed);
                continue;
            }
            if matches!(job, Job::Webhook(_)) {
                wait_until(|| self.is_acknowledged(&job));
            } else {
                self.race(&job);
            }
            requests.extend(self.dice.per_mille(self.weather.repeats).then_some(job));
        }
    }

    fn is_acknowledged(&mut self, webhook: &Job) -> bool {
        let replies = self.race(webhook).into_iter().map(|answer| serde_json::from_value(answer.unwrap()).unwrap());
        let (mut acknowledged, mut applied) = (false, Vec::new());
        for reply in replies.collect::<Vec<Reply>>() {
            self.record.webhooks.fetch_add(1, Ordering::Relaxed);
            match (reply.outcome, reply.reason_code.as_deref().unwrap_or_default()) {
                (ReplyOutcome::Applied, _) => applied.push(reply.correlation_id),
                (ReplyOutcome::Duplicate | ReplyOutcome::Ignored | ReplyOutcome::Unmatched, _) => {}
                // A driver that asks its provider may find an old webhook untrue by now.
                (ReplyOutcome::Rejected, code) if code.starts_with(self.gateway) => {}
                (ReplyOutcome::Retry, "storage_unavailable") => {
                    assert_eq!(reply.status, self.shop.gateway(self.gateway).capabilities().reply_codes.retry);
                    continue;
                }
                _ => panic!("{}: {reply:?}", self.gateway),
            }
            acknowledged = true;
        }
        self.record.applied.lock().unwrap().extend(applied);
        acknowledged
    }

    fn race(&mut self, job: &Job) -> Vec<Answer> {
        let copies = if self.dice.per_mille(self.weather.races) { 3 } else { 1 };
        self.shop.crew.race(job, copies, self.weather.kills, &mut self.dice)
    }

    /// Repeats a job until a worker lives to answer it, with a result or one of these error codes.
    fn insist<T: DeserializeOwned>(&mut self, job: &Job, codes: &[&str]) -> Vec<Result<T, Failure>> {
        let mut answers = Vec::new();
        wait_until(|| {
            for answer in self.race(job) {
                match answer {
                    Ok(value) => answers.push(Ok(serde_json::from_value(value).unwrap())),
                    Err(error) if codes.contains(&error.code.as_str()) => answers.push(Err(error)),
                    Err(error) if error.code == "storage_unavailable" || error.kind == ErrorKind::OutcomeUnknown => {}
                    Err(error) => panic!("{error:?} in {job:?}"),
                }
            }
            !answers.is_empty()
        });
        answers
    }
}
