//! The ways into a PostgreSQL server, and what its batches must never do.

use std::io::{Read, Write};
use std::net::TcpListener;

use serde_json::json;
use tillway::ReplyOutcome::{Applied, Retry};
use tillway::{Health, Result};

use crate::support::{PRICE, Shop, Store};

fn connect(shop: &Shop, url: &str) -> Result<Health> {
    shop.process(json!({"database": url})).health()
}

#[test]
fn each_kind_of_password_is_checked() {
    let shop = Shop::new(Store::Postgres);
    for (login, stored_as) in [("password", "scram-sha-256"), ("md5", "md5"), ("scram-sha-256", "scram-sha-256")] {
        let role = format!(
            "SET password_encryption = '{stored_as}'; CREATE ROLE \"by_{login}\" SUPERUSER LOGIN PASSWORD 'p@ss/wörd'"
        );
        Store::Postgres.execute(&shop.url, &role).unwrap();
        let with = |password: &str, query: &str| {
            connect(&shop, &format!("{}?{query}", shop.url.replace("tillway@", &format!("by_{login}{password}@"))))
        };
        for query in ["", "sslmode=require", "sslmode=require&channel_binding=disable"] {
            with(":p%40ss%2Fw%C3%B6rd", query).unwrap();
        }
        let wrong = with(":planted", "").unwrap_err();
        assert!(wrong.message.contains("password authentication failed"), "{wrong:?}");
        assert!(!wrong.retryable && !format!("{wrong:?}").contains("planted"), "{wrong:?}");
        assert!(with("", "").unwrap_err().message.contains("has no password"));

        let bound = |query: &str| with(":p%40ss%2Fw%C3%B6rd", &format!("{query}&channel_binding=require"));
        assert_eq!(bound("sslmode=require").is_ok(), login == "scram-sha-256");
        assert!(bound("sslmode=disable").unwrap_err().message.contains("needs TLS"));
    }
}

#[test]
fn the_unix_socket_and_a_schema_of_its_own_can_be_used() {
    let shop = Shop::alone(Store::Postgres, json!({}));
    Store::Postgres.execute(&shop.url, "CREATE SCHEMA books").unwrap();
    let authority = Store::Postgres.server().unwrap().authority();
    let url = format!("{}?host={}&options=-c%20search_path%3Dbooks", shop.url, authority.parent().unwrap().display());
    let payments = shop.process(json!({"database": url}));
    payments.register("stripe", &tillway::RegisterPayment::new("ORD-1", "pi_1", PRICE).currency("USD")).unwrap();
    assert_eq!(payments.handle_webhook(shop.success("pi_1", PRICE)).unwrap().outcome, Applied);
    assert_eq!((payments.health().unwrap().events_waiting, shop.health().unwrap().format), (2, 0));
}

#[test]
fn a_server_that_is_silent_or_strange_or_lacks_tls_is_an_error() {
    let shop = Shop::new(Store::Sqlite);
    for (answer, query, named) in [
        (&b""[..], "", "in time"),
        (b"", "sslmode=require", "in time"),
        (b"N", "sslmode=require", "does not offer it"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "", "in time"),
        (b"Z\0\0\0\x05I", "", "other than a password"),
    ] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("postgres://shop:planted@{}/a?connect_timeout=1&{query}", listener.local_addr().unwrap());
        let server = std::thread::spawn(move || {
            let (mut client, mut heard) = (listener.accept().unwrap().0, Vec::new());
            client.write_all(answer).unwrap();
            let _ = client.read_to_end(&mut heard);
            heard
        });
        let message = connect(&shop, &url).unwrap_err().message.clone();
        assert!(message.contains(named), "{message}");
        assert!(!String::from_utf8_lossy(&server.join().unwrap()).contains("planted"));
    }
}

#[test]
fn a_failure_anywhere_in_a_batch_undoes_it_and_the_connection_goes_on() {
    let shop = Shop::alone(Store::Postgres, json!({"database_pool_size": 1}));
    let execute = |sql: &str| Store::Postgres.execute(&shop.url, sql).unwrap();
    // Once a webhook has prepared them, the statements travel together.
    shop.expect("ORD-0", "pi_0");
    assert_eq!(shop.reply(shop.success("pi_0", PRICE)), (200, Applied));
    execute("CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''no''; END'");
    for table in ["webhooks", "payments", "events", "outbox"] {
        for moment in ["IMMEDIATE", "DEFERRED"] {
            let id = format!("{table}_{moment}");
            shop.expect(&id, &id);
            execute(&format!(
                "CREATE CONSTRAINT TRIGGER refuse AFTER INSERT OR UPDATE ON tillway_{table} \
                 DEFERRABLE INITIALLY {moment} FOR EACH ROW EXECUTE FUNCTION refuse()"
            ));
            let webhook = shop.success(&id, PRICE);
            assert_eq!((shop.reply(webhook.clone()), shop.status(&id)), ((503, Retry), "requires_action"));
            execute(&format!("DROP TRIGGER refuse ON tillway_{table}"));
            assert_eq!((shop.reply(webhook), shop.count(&id, "payment.succeeded")), ((200, Applied), 1));
        }
    }
}

#[test]
fn an_outbox_that_was_analysed_while_empty_is_still_read_by_its_index() {
    let shop = Shop::alone(Store::Postgres, json!({}));
    shop.expect("ORD-1", "pi_1");
    let execute = |sql: &str| Store::Postgres.execute(&shop.url, sql).unwrap();
    execute("VACUUM ANALYZE tillway_outbox");
    execute(
        "CREATE FUNCTION refuse_scans() RETURNS trigger LANGUAGE plpgsql \
         AS 'BEGIN ASSERT pg_stat_get_xact_numscans(TG_RELID) = 0; RETURN NULL; END'; \
         CREATE TRIGGER refuse_scans AFTER DELETE ON tillway_outbox EXECUTE FUNCTION refuse_scans()",
    );
    let worker = shop.process(json!({}));
    shop.listen(&worker);
    assert_eq!(worker.handle_webhook(shop.success("pi_1", PRICE)).unwrap().outcome, Applied);
    assert_eq!(shop.count("ORD-1", "payment.succeeded"), 1);
}
