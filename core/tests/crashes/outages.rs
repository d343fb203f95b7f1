//! A database that goes away or fills up: webhooks get 503, and the same workers carry on when it is back.

use crate::audit;
use crate::kills::pay;
use crate::orders::Record;
use crate::shop::Shop;
use crate::stores::Store;
use crate::worker::Job;

#[test]
fn a_full_disk_loses_nothing() {
    let (shop, record) = (Shop::new(Store::Sqlite), Record::default());
    let worker = shop.crew.hire(&[]);
    let send = |webhook: &Job| {
        let reply: tillway::Reply = serde_json::from_value(worker.ask(webhook).unwrap()).unwrap();
        let is_applied = reply.outcome == tillway::ReplyOutcome::Applied;
        record.applied.lock().unwrap().extend(is_applied.then_some(reply.correlation_id));
        reply.status
    };

    // The room left grows by less than a page, so that the disk fills at each point of a webhook's writes.
    let (mut refused, mut number) = (0, 0);
    for room in (0..).step_by(3000) {
        number += 1;
        let webhooks = pay(&shop, "stripe", &format!("ORD-{number}"));
        Store::Sqlite.execute(&shop.url, "PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
        worker.limit_files(&room.to_string());
        let mut waiting = webhooks.iter().map(|webhook| (send(webhook), webhook)).collect::<Vec<_>>();
        waiting.retain(|(status, _)| *status != 200);

        if room == 0 {
            let error = worker.ask(&Job::Start("stripe".into(), shop.charge("stripe", "ORD-0").into())).unwrap_err();
            assert_eq!((error.code.as_str(), shop.sim.books("stripe").unwrap().len()), ("storage_unavailable", 1));
        }
        worker.limit_files("unlimited");
        if waiting.is_empty() {
            break;
        }
        for (status, webhook) in waiting {
            assert_eq!([status, send(webhook)], [503, 200], "with {room} bytes left");
            refused += 1;
        }
    }
    assert!(refused > 10, "{refused}");
    audit::nothing_acknowledged_is_lost(&shop, &record);
    assert_eq!((audit::settle(&shop), audit::balance(&shop, &record).paid), (0, number));
}

#[cfg(any(feature = "postgres", feature = "mysql"))]
mod servers {
    use std::sync::atomic::Ordering;

    use super::*;
    use crate::crew::wait_until;
    use crate::orders::{Weather, trade};

    #[cfg(feature = "postgres")]
    #[test]
    fn postgres_crashes_under_load() {
        crashes_under_load(Store::Postgres);
    }

    #[cfg(feature = "mysql")]
    #[test]
    fn mysql_crashes_under_load() {
        crashes_under_load(Store::Mysql);
    }

    fn crashes_under_load(store: Store) {
        let (shop, record) = (Shop::alone(store), Record::default());
        let (weather, done) = (Weather { races: 300, ..Weather::default() }, || record.orders.load(Ordering::Relaxed));
        let work_on = || {
            let before = done();
            wait_until(|| done() >= before + 12);
        };
        std::thread::scope(|scope| {
            let saboteur = scope.spawn(|| {
                let witness = shop.crew.hire(&[]);
                for round in 0..3 {
                    let webhooks = pay(&shop, "stripe", &format!("during {round}"));
                    let all_get = |status: u16| {
                        for reply in webhooks.iter().map(|webhook| witness.ask(webhook).unwrap()) {
                            assert_eq!(reply["status"], status, "{reply}");
                        }
                    };
                    work_on();
                    store.server().unwrap().outage(|| all_get(503));
                    all_get(200);
                }
                work_on();
            });
            trade(&shop, weather, &record, 4, |_| !saboteur.is_finished());
        });
        audit::nothing_acknowledged_is_lost(&shop, &record);
        audit::settle(&shop);
        assert!(audit::balance(&shop, &record).paid > 24);
    }
}
