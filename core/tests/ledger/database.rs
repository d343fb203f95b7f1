//! Migrations, connections and the config.

use serde_json::json;
use tillway::ReplyOutcome::Retry;

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    processes_that_start_together_migrate_once,
    a_newer_ledger_is_refused_untouched,
    a_running_process_stops_writing_once_a_newer_one_has_migrated,
    migration_can_be_left_to_the_operator,
    a_failure_of_the_last_statement_undoes_the_whole_webhook,
);

fn processes_that_start_together_migrate_once(store: Store) {
    let shop = Shop::alone(store, json!({}));
    let found = race(6, |_| shop.process(json!({})).migrate().unwrap().previous_format);
    assert_eq!(found.iter().filter(|format| **format == 0).count(), 1);
    assert_eq!(shop.expect("ORD-1", "pi_1").attempt, 1);
}

fn a_newer_ledger_is_refused_untouched(store: Store) {
    let shop = Shop::alone(store, json!({}));
    shop.expect("ORD-1", "pi_1");
    store.execute(&shop.url, "INSERT INTO tillway_schema (format) VALUES (999)").unwrap();
    let older = shop.process(json!({}));
    assert_eq!([code(older.get("ORD-1")), code(older.migrate()), code(older.health())], ["ledger_too_new"; 3]);
    assert_eq!(older.handle_webhook(shop.success("pi_1", PRICE)).unwrap().outcome, Retry);
    store.execute(&shop.url, "DELETE FROM tillway_schema WHERE format = 999").unwrap();
    assert!(older.get("ORD-1").unwrap().is_open());
}

fn a_running_process_stops_writing_once_a_newer_one_has_migrated(store: Store) {
    let shop = Shop::alone(store, json!({}));
    shop.expect("ORD-1", "pi_1");
    let next = shop.health().unwrap().latest_format + 1;
    store.execute(&shop.url, &format!("INSERT INTO tillway_schema (format) VALUES ({next})")).unwrap();
    let reply = shop.handle_webhook(shop.success("pi_1", PRICE)).unwrap();
    assert_eq!((reply.status, reply.reason_code.as_deref()), (503, Some("ledger_too_new")));
    store.execute(&shop.url, &format!("DELETE FROM tillway_schema WHERE format = {next}")).unwrap();
    assert!(shop.get("ORD-1").unwrap().is_open());
}

fn migration_can_be_left_to_the_operator(store: Store) {
    let shop = Shop::alone(store, json!({"auto_migrate": false}));
    assert_eq!((code(shop.get("ORD-1")), shop.health().unwrap().format), ("migration_needed".into(), 0));
    shop.migrate().unwrap();
    let health = shop.health().unwrap();
    assert_eq!((code(shop.get("ORD-1")), health.format), ("not_found".into(), health.latest_format));
}

/// On PostgreSQL that statement travels with the `COMMIT`.
fn a_failure_of_the_last_statement_undoes_the_whole_webhook(store: Store) {
    let shop = Shop::alone(store, json!({}));
    let quiet = shop.process(json!({}));
    quiet.register("stripe", &tillway::RegisterPayment::new("ORD-1", "pi_1", PRICE).currency("USD")).unwrap();
    store.execute(&shop.url, "CREATE UNIQUE INDEX one_at_a_time ON tillway_outbox (tenant, consumer)").unwrap();
    let webhook = shop.success("pi_1", PRICE);
    assert_eq!(quiet.handle_webhook(webhook.clone()).unwrap().outcome, Retry);
    assert!(quiet.get("ORD-1").unwrap().is_open());

    store.execute(&shop.url, "DELETE FROM tillway_outbox").unwrap();
    assert_eq!(quiet.handle_webhook(webhook).unwrap().outcome, tillway::ReplyOutcome::Applied);
}

#[test]
fn the_applications_own_sqlite_file_is_refused() {
    let shop = Shop::new(Store::Sqlite);
    Store::Sqlite.execute(&shop.url, "CREATE TABLE orders (id INTEGER)").unwrap();
    assert!(shop.get("ORD-1").unwrap_err().message.contains("a file of its own"));
}

#[test]
fn a_bad_key_is_named_and_no_password_is_shown() {
    let shop = Shop::new(Store::Sqlite);
    for (changes, named) in [
        (json!({"database": ""}), "database"),
        (json!({"database": "redis://user:planted@127.0.0.1"}), "database"),
        (json!({"database": "postgres://user:planted@127.0.0.1:port/x"}), "database"),
        (json!({"public_url": "shop.example"}), "public_url"),
        (json!({"lease_seconds": 0}), "lease_seconds"),
        (json!({"on_amount_mismatch": "ignore"}), "hold, log"),
        (json!({"tenat": "a"}), "tenant"),
        (json!({"outgoing_webhook": {"url": "https://shop.example/hook"}}), "outgoing_webhook.secret"),
        (json!({"outgoing_webhook": {"url": "http://shop.example/hook", "secret": "planted"}}), "outgoing_webhook.url"),
        (json!({"outgoing_webhook": {"url": "https://shop.example", "secret": "whsec_planted!"}}), "Base64"),
    ] {
        let error = shop.try_process(changes).unwrap_err();
        assert!(error.message.contains(named) && !format!("{error:?}").contains("planted"), "{error:?}");
    }
}

#[cfg(all(feature = "postgres", feature = "mysql"))]
mod servers {
    use std::io::copy;
    use std::net::{Shutdown, TcpListener, TcpStream};
    use std::sync::{Arc, Mutex};

    use tillway::ReplyOutcome::Applied;

    use super::*;

    const BOTH: [Store; 2] = [Store::Postgres, Store::Mysql];

    #[test]
    fn tls_checks_the_certificate_unless_told_not_to() {
        for store in BOTH {
            let shop = Shop::new(store);
            let (named, authority) = (shop.url.replace("127.0.0.1", "localhost"), store.server().unwrap().authority());
            let connect = |url: &str, query: &str| shop.process(json!({"database": format!("{url}?{query}")})).health();
            connect(&named, &format!("sslrootcert={}", authority.display())).unwrap();
            connect(&named, "sslmode=require").unwrap();
            assert!(connect(&named, "sslmode=verify-full").unwrap_err().message.contains("sslrootcert"), "{store:?}");
            assert!(
                connect(&shop.url, &format!("sslrootcert={}", authority.display())).is_err(),
                "the name is not the certificate's"
            );
        }
    }

    /// A relay to `target` that refuses while the list is absent. Its connections are in the list.
    fn relay(target: String) -> (String, Arc<Mutex<Option<Vec<TcpStream>>>>) {
        let (listener, open) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Some(Vec::new()))));
        let (address, list) = (listener.local_addr().unwrap().to_string(), Arc::clone(&open));
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let mut list = list.lock().unwrap();
                let Some(list) = list.as_mut() else { continue };
                let server = TcpStream::connect(&target).unwrap();
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                    to.set_nodelay(true).unwrap();
                    std::thread::spawn(move || copy(&mut from, &mut to));
                }
                list.extend([client, server]);
            }
        });
        (address, open)
    }

    #[test]
    fn a_lost_connection_is_made_again_and_a_lost_server_is_a_503() {
        for store in BOTH {
            let shop = Shop::new(store);
            let target = shop.url.split(['@', '/']).nth(3).unwrap();
            let (address, open) = relay(target.to_owned());
            let cut = |then| {
                let streams = std::mem::replace(&mut *open.lock().unwrap(), then);
                streams.into_iter().flatten().for_each(|stream| drop(stream.shutdown(Shutdown::Both)));
            };
            let payments = shop.process(json!({"database": shop.url.replace(target, &address)}));
            shop.expect("ORD-1", "pi_1");
            payments.get("ORD-1").unwrap();
            cut(Some(Vec::new()));
            payments.get("ORD-1").unwrap();

            cut(None);
            let webhook = shop.success("pi_1", PRICE);
            assert_eq!(payments.handle_webhook(webhook.clone()).unwrap().status, 503);
            assert!(payments.get("ORD-1").unwrap_err().retryable);
            cut(Some(Vec::new()));
            assert_eq!(payments.handle_webhook(webhook).unwrap().outcome, Applied);
        }
    }
}
