//! Payments through many providers with one API, in three layers that can each be used alone.
//!
//! 1. [`Gateway`] makes the calls to one provider.
//! 2. [`WebhookProcessor`] verifies and normalises one webhook request.
//! 3. `Payments` runs the whole loop on a database. It needs the `sqlite` (default), `postgres` or `mysql` feature.
//!
//! The modules [`driver`], [`http`] and [`signature`] are for those who add a provider.

#[macro_use]
mod macros;

mod config;
mod error;
mod gateway;
pub mod http;
#[doc(hidden)]
pub mod internal;
#[cfg(feature = "ledger")]
mod ledger;
mod money;
mod notice;
mod per_process;
mod providers;
mod random;
mod secret;
pub mod signature;
mod webhook;
mod wire;

pub use config::{Config, ConfigBuilder};
pub use error::{ErrorDetails, ErrorKind, PaymentError, Result};
pub use gateway::models::*;
pub use gateway::{Capabilities, Gateway, Operation, ReplyCodes};
#[cfg(feature = "ledger")]
pub use ledger::{ListenerResult, Payments, models::*};
pub use money::{Currency, Money};
pub use notice::{Notice, NoticeType};
pub use webhook::api::*;

/// What a provider's driver is written against.
pub mod driver {
    pub use crate::config::{Settings, Setup};
    pub(crate) use crate::gateway::NoOptions;
    pub use crate::gateway::{Driver, NewPayment, read_options};
    pub(crate) use crate::money::decimal::{format_decimal, parse_decimal};
    pub use crate::secret::{Credential, Secret};
    pub use crate::webhook::{WebhookOutcome, WebhookScope};
    pub use crate::wire::form::Form;
    pub use crate::wire::json::Json;
}

/// The manual's Rust examples run as tests.
#[cfg(all(doctest, feature = "sqlite"))]
#[doc = concat!(include_str!("../../docs/rust.md"), include_str!("../../docs/adding-a-gateway.md"))]
struct Manual;
