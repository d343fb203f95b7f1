//! The native part of the `tillway` package. It is private to `src/native.ts`, which describes it.
//!
//! It holds no JavaScript value between calls, so an idle object can be collected and keeps no process alive.

#![allow(missing_docs, reason = "napi's macros add items of their own")]

mod handle;
mod job;
mod log;
mod pool;
mod sparse;
mod webhook;

use napi_derive::napi;
use tillway::PaymentError;

/// An error crosses as its JSON, from which the package makes the right class.
fn describe(error: &PaymentError) -> String {
    serde_json::to_string(error).unwrap_or_else(|_| error.to_string())
}

fn thrown(error: PaymentError) -> napi::Error {
    napi::Error::from_reason(describe(&error))
}

#[napi]
pub fn call_function(name: String, arguments: String) -> napi::Result<String> {
    tillway_bridge::call_function(&name, &arguments).map_err(thrown)
}

#[napi]
pub fn run_command(arguments: Vec<String>) -> u8 {
    tillway_bridge::run_command(arguments)
}
