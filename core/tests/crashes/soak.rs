//! Many payments through every kind of trouble at once. `TILLWAY_PAYMENTS` says how many.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use crate::audit;
use crate::dice::setting;
use crate::orders::{Record, Weather, trade};
use crate::shop::Shop;
use crate::stores::Store;

on_every_store!(the_ledger_ends_equal_to_the_books);

fn the_ledger_ends_equal_to_the_books(store: Store) {
    let (shop, record, started) = (Shop::new(store), Record::default(), Instant::now());
    let payments = setting("TILLWAY_PAYMENTS", 120);
    // A kill stalls an order for a lease, so a long run has them less often.
    let kills = if payments > 10_000 { 5 } else { 30 };
    let weather = Weather { races: 50, kills, repeats: 150, drops: 80, polls: true };
    trade(&shop, weather, &record, 6, |number| {
        if number % 5000 == 0 && number > 0 {
            println!("{number} payments in {} s", started.elapsed().as_secs());
        }
        number < payments
    });

    audit::nothing_acknowledged_is_lost(&shop, &record);
    let reviews = audit::settle(&shop);
    let audit::Totals { paid, refunds, events_repeated } = audit::balance(&shop, &record);
    let [webhooks, dropped, killed] = [&record.webhooks, &record.dropped, &shop.crew.kills].map(|it| it.load(Relaxed));
    println!(
        "{store:?}: {payments} payments in {} s, {paid} paid, {refunds} refunds, {webhooks} webhooks answered, \
         {dropped} requests dropped, {killed} workers killed, {events_repeated} events heard again, {reviews} reviews",
        started.elapsed().as_secs()
    );
    assert!(paid as u64 > payments / 2 && refunds > 0 && dropped > 0 && killed > 0);
}
