//! What is particular to each provider, against its simulation. What all share is in the behaviour suite.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

#[path = "../conformance/api.rs"]
mod canned;
mod rig;
#[path = "../support/mod.rs"]
mod support;

mod btcpay;
mod chip;
mod fib;
mod ipay88;
mod manual;
mod midtrans;
mod nasswallet;
mod paypal;
mod quirks_in_the_ledger;
mod razorpay;
mod robokassa;
mod robokassa_callbacks;
mod routes;
mod senangpay;
mod stripe;
mod toyyibpay;
mod yookassa;
mod yookassa_webhooks;
mod zaincash;
