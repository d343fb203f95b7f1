//! What is particular to each provider, against its simulation. What all share is in the behaviour suite.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

#[path = "../support/mod.rs"]
mod support;

mod btcpay;
mod chip;
mod fib;
mod manual;
mod paypal;
mod stripe;
mod toyyibpay;
