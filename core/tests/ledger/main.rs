//! The ledger against the simulated providers. Each test runs on every store whose cargo feature is on.
#![cfg(feature = "sqlite")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing, reason = "test code")]

/// Makes a test of each function for each store.
macro_rules! on_every_store {
    ($($test:ident),+ $(,)?) => {
        on_every_store!(@ "sqlite", sqlite, Sqlite: $($test),+);
        on_every_store!(@ "postgres", postgres, Postgres: $($test),+);
        on_every_store!(@ "mysql", mysql, Mysql: $($test),+);
    };
    (@ $feature:literal, $module:ident, $store:ident: $($test:ident),+) => {
        #[cfg(feature = $feature)]
        mod $module {
            $(
                #[test]
                fn $test() {
                    super::$test(crate::support::Store::$store);
                }
            )+
        }
    };
}

mod amounts;
mod any_order;
mod audit;
mod capture;
mod database;
#[cfg(unix)]
mod fork;
mod format_1;
mod matching;
mod outbox;
mod outgoing;
mod queries;
mod reconcile;
mod refunds;
mod replies;
mod start;
mod subscriptions;
mod support;
