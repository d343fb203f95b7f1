//! Private plumbing between the Tillway core and its language bindings.
//!
//! Each operation is declared once, in `operations/`, and called by name with its arguments as one JSON object.
//! `api.json` describes them all with their models; the bindings generate their types and methods from it.

#[macro_use]
mod table;

mod args;
mod describe;
mod guard;
mod host;
mod listeners;
mod log;
mod operations;
mod simulator;

pub use describe::describe;
pub use guard::guard;
pub use host::{Host, HostCall, HostTarget, build_config};
pub use listeners::{Heard, listen};
pub use log::{LogLevel, set_logger};
pub use operations::{call_function, call_gateway, call_payments, call_simulator};
pub use simulator::SimulatorHandle;

/// Runs the `tillway` command with the arguments that follow its name, and gives its exit code.
pub fn run_command(arguments: Vec<String>) -> u8 {
    guard(|| Ok(tillway_cli::internal::run(arguments))).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        tillway_cli::internal::EXIT_FAILED
    })
}
