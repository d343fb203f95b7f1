//! What happens when the network, a provider or an input misbehaves.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::panic, reason = "a test fails by panicking")]

mod connections;
mod drivers;
mod limits;
mod logs;
mod memory;
mod retries;
mod routes;
mod secrets;
mod server;
#[path = "../support/mod.rs"]
mod support;
mod tokens;

use std::cell::Cell;
use std::rc::Rc;
use std::sync::RwLock;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tillway::driver::Driver;
use tillway::http::{Http, Response};
use tillway::{Capabilities, Config, PaymentError, Result};

/// Tests that start many threads share this, and those that must not be kept waiting for seconds take it for themselves.
static PROCESSORS: RwLock<()> = RwLock::new(());

/// The client that a driver gets from this `http` section.
fn client(section: Value) -> Http {
    struct Idle;
    impl Driver for Idle {
        fn capabilities(&self) -> Capabilities {
            Capabilities::default()
        }
    }
    let http = Rc::new(Cell::new(None));
    let slot = Rc::clone(&http);
    let builder = Config::builder().driver("idle", move |setup| {
        slot.set(Some(setup.http()));
        Ok(Box::new(Idle))
    });
    builder.build(json!({"http": section, "gateways": {"idle": {}}})).unwrap();
    http.take().unwrap()
}

#[track_caller]
fn failure(result: Result<Response>) -> PaymentError {
    result.map(|response| response.status()).unwrap_err()
}

/// Runs `work`, which a time-out of a second must end. The bound only tells that from never, on a busy machine too.
#[track_caller]
fn bounded<T>(work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    assert!(started.elapsed() < Duration::from_secs(25), "it took {:?}", started.elapsed());
    result
}

/// Runs `check` for each item at once, in a thread that is named after the item.
fn in_parallel<T: Send + std::fmt::Debug>(items: impl IntoIterator<Item = T>, check: impl Fn(T) + Sync) {
    let check = &check;
    std::thread::scope(|scope| {
        for item in items {
            std::thread::Builder::new().name(format!("{item:?}")).spawn_scoped(scope, move || check(item)).unwrap();
        }
    });
}

/// Runs the test `name` again in a process of its own, with these variables. True in that process.
fn is_alone(name: &str, variables: &[(&str, &str)]) -> bool {
    if std::env::var_os("TILLWAY_ALONE").is_some() {
        return true;
    }
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let output = command.args(["--exact", name]).env("TILLWAY_ALONE", "1").envs(variables.to_vec()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("1 passed"), "{report}");
    false
}
