//! The C ABI. Its conventions are at the top of `include/tillway.h`, and are the safety contract of every function.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod boundary;
mod cache;
mod config;
mod context;
mod error;
mod gateway;
mod input;
mod library;
mod log;
mod payments;
mod relay;
mod simulator;
mod task;

pub use config::*;
pub use context::*;
pub use error::*;
pub use gateway::*;
pub use input::*;
pub use library::*;
pub use log::*;
pub use payments::*;
pub use simulator::*;
pub use task::*;
