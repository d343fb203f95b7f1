//! The `tillway` command.

mod check;
mod command;
mod console;
mod demo;
mod exit;
mod ledger;
mod mistakes;
mod output;
mod sample;
mod setup;
mod simulator;
mod webhook;

/// How the binary and the bindings run the command. It is no part of the API, and can change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::command::run;
    pub use crate::exit::EXIT_FAILED;
}
