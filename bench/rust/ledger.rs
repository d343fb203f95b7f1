//! The rows of `Payments`.

use std::sync::Barrier;
use std::time::Instant;

use tillway::{DeliverOptions, PaymentStatus, ReconcileOptions};

use crate::Result;
use crate::fill::fill;
use crate::measure::{compare, ensure, percentile, row, show, time_each};
use crate::one_core::OneCore;
use crate::shop::{self, Shop, send};
use crate::store::{Direct, Kind, Store};

/// The payments in one side's turn.
const TURN: u32 = 20;

/// One side's turn, which gives the seconds for each payment.
type Turn = fn(&mut Shop) -> Result<f64>;

pub fn durable(kind: Kind, target: &str) -> Result {
    let store = Store::start(kind)?;
    let (mut shop, mut db) = (Shop::open(&store)?, store.direct()?);
    db.batch("CREATE TABLE one_row (note TEXT NOT NULL)")?;
    let mut commit: Box<dyn FnMut(u32) -> Result> = match &mut db {
        Direct::Sqlite(db) => {
            let mut insert = db.prepare("INSERT INTO one_row VALUES ('paid')")?;
            Box::new(move |_| Ok(insert.execute([]).map(drop)?))
        }
        Direct::Postgres(db) => {
            let insert = db.prepare("INSERT INTO one_row VALUES ('paid')")?;
            Box::new(move |_| Ok(db.execute(&insert, &[]).map(drop)?))
        }
        Direct::Mariadb(_) => return Err("MariaDB has no such row".into()),
    };
    let turns: [(_, Turn); 2] = [("", webhooks), (" and a listener", webhooks_with_listener)];
    for (name, turn) in turns {
        // Long enough that each has its share of SQLite's checkpoints, which a median of short ones would leave out.
        let mut long_turn = || (0..10).map(|_| Ok(turn(&mut shop)? / 10.0)).sum();
        let times = compare(21, || time_each(0..10 * TURN, &mut commit), &mut long_turn)?;
        let detail = format!("{} against {} for a one-row commit", show(times.second), show(times.first));
        row(&format!("{kind}, rate of durable handle_webhook{name}"), times.ratio, target, &detail);
    }
    Ok(())
}

pub fn scale(kind: Kind) -> Result {
    let _one_core = (kind != Kind::Sqlite).then(OneCore::new).transpose()?;
    // Each has a server of its own, so that neither spoils the other's cache.
    let stores = (Store::start(kind)?, Store::start(kind)?);
    let (mut large, mut small) = (fill(&stores.0, 1_000_000)?, fill(&stores.1, 100_000)?);
    let turns: [(_, Turn); 4] =
        [("handle_webhook", webhooks), ("get", gets), ("reconcile", reconciles), ("deliver", deliveries)];
    for (name, turn) in turns {
        let times = compare(75, || turn(&mut large), || turn(&mut small))?;
        let detail = format!("{} against {} for each payment", show(times.first), show(times.second));
        row(&format!("{kind}, {name} with 1,000,000 stored beside 100,000"), times.ratio, "<= 1.3", &detail);
    }
    Ok(())
}

pub fn senders(kind: Kind) -> Result {
    const SENDERS: usize = 16;
    let store = Store::start(kind)?;
    let mut shop = Shop::open(&store)?;
    let (requests, ready) = (shop.order("stripe", 4000)?, Barrier::new(SENDERS));
    let started = Instant::now();
    let times = std::thread::scope(|scope| {
        let (shop, ready) = (&shop, &ready);
        let threads = requests.chunks(requests.len() / SENDERS).map(|share| {
            scope.spawn(move || {
                ready.wait();
                share.iter().map(|request| time_each([request], |it| send(&shop.listening, it))).collect()
            })
        });
        let threads: Vec<_> = threads.collect();
        threads
            .into_iter()
            .map(|thread| thread.join().map_err(|_| "a sender panicked")?)
            .collect::<Result<Vec<Vec<_>>>>()
    })?;
    let (rate, times) = (requests.len() as f64 / started.elapsed().as_secs_f64(), times.concat());
    let [p50, p99] = [50, 99].map(|percent| show(percentile(times.clone(), percent)));
    println!("{kind}, {SENDERS} senders at once\t\t\tp50 {p50}, p99 {p99}, {rate:.0} webhooks a second");
    Ok(())
}

fn webhooks(shop: &mut Shop) -> Result<f64> {
    let seconds = time_each(&shop.order("stripe", TURN.into())?, |request| send(&shop.quiet, request))?;
    deliver(shop).map(|()| seconds)
}

fn webhooks_with_listener(shop: &mut Shop) -> Result<f64> {
    time_each(&shop.order("stripe", TURN.into())?, |request| send(&shop.listening, request))
}

/// Payments from all over the table, and others in each turn.
fn gets(shop: &mut Shop) -> Result<f64> {
    let first = shop.reads;
    shop.reads += 200;
    let references: Vec<_> = (first..shop.reads).map(|n| shop::reference(shop::scatter(n) % shop.orders + 1)).collect();
    time_each(&references, |it| ensure(shop.quiet.get(it)?.status == PaymentStatus::Succeeded, "a payment is unpaid"))
}

fn reconciles(shop: &mut Shop) -> Result<f64> {
    shop.order("instant", TURN.into())?;
    let options = ReconcileOptions::default().min_age_seconds(0_u32);
    let reconcile = |()| ensure(shop.quiet.reconcile(&options)?.changes.len() == TURN as usize, "a payment was missed");
    let seconds = time_each([()], reconcile)? / f64::from(TURN);
    deliver(shop).map(|()| seconds)
}

fn deliveries(shop: &mut Shop) -> Result<f64> {
    shop.order("stripe", TURN.into())?.iter().try_for_each(|request| send(&shop.quiet, request))?;
    Ok(time_each([()], |()| deliver(shop))? / f64::from(TURN))
}

/// It also proves that each payment of the turn has succeeded once.
fn deliver(shop: &Shop) -> Result {
    let report = shop.listening.deliver(&DeliverOptions::default())?;
    ensure(report.delivered == u64::from(TURN), "not every payment had one event")
}
