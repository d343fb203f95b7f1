//! The ledger in worker processes that race and are killed, on databases that fail.
//!
//! Each worker is this executable, run again. `TILLWAY_SEED` chooses other orders and other moments to kill.
#![cfg(all(feature = "sqlite", target_os = "linux"))]
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing, reason = "test code")]

#[macro_use]
#[path = "../support/stores.rs"]
mod stores;

mod audit;
mod crew;
mod dice;
mod kills;
mod orders;
mod outages;
mod shop;
mod soak;
mod worker;
