//! The Rust rows of `make bench`. Each argument picks the groups whose name contains it.
//!
//! A row is one line: its name, ratio, target and detail, with tabs between them.

#![allow(clippy::float_arithmetic, reason = "these are times, not money")]

mod fill;
mod ledger;
mod measure;
mod memory;
mod one_core;
mod shop;
mod store;
mod stripe;
mod webhook;

use store::Kind::{Mariadb, Postgres, Sqlite};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;
type Group = (&'static str, fn() -> Result);

const GROUPS: &[Group] = &[
    ("webhook", webhook::beside_hmac),
    ("size", webhook::by_size),
    ("durable-sqlite", || ledger::durable(Sqlite, ">= 0.4")),
    ("durable-postgres", || ledger::durable(Postgres, ">= 0.25")),
    ("scale-sqlite", || ledger::scale(Sqlite)),
    ("scale-postgres", || ledger::scale(Postgres)),
    ("senders-sqlite", || ledger::senders(Sqlite)),
    ("senders-postgres", || ledger::senders(Postgres)),
    ("senders-mariadb", || ledger::senders(Mariadb)),
];

fn main() -> Result {
    let (flags, words): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // Only `cargo bench` passes this, so that `cargo test --all-targets` times nothing.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    let picks = |word: &str, name: &str| word == "rust" || name.contains(word);
    if let Some(word) = words.iter().find(|word| !GROUPS.iter().any(|(name, _)| picks(word, name))) {
        let names: Vec<_> = GROUPS.iter().map(|(name, _)| *name).collect();
        return Err(format!("{word} is no language, and part of none of: {}", names.join(", ")).into());
    }
    for (name, run) in GROUPS {
        if words.is_empty() || words.iter().any(|word| picks(word, name)) {
            eprintln!("Measuring {name}");
            run().map_err(|error| format!("{name}: {error}"))?;
        }
    }
    Ok(())
}
