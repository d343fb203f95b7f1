//! The ledger against the simulated providers. Each test runs on every store whose cargo feature is on.
#![cfg(feature = "sqlite")]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing, reason = "test code")]

#[macro_use]
#[path = "../support/stores.rs"]
mod stores;

mod amounts;
mod any_order;
mod audit;
mod authorisations;
mod capture;
mod database;
#[cfg(unix)]
mod fork;
mod format_1;
mod matching;
mod outbox;
mod outgoing;
#[cfg(feature = "postgres")]
mod postgres;
mod queries;
mod reconcile;
mod refunds;
mod replies;
mod shared_ids;
mod start;
mod subscriptions;
mod support;
