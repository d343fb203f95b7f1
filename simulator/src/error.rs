//! Why a control of the simulator failed.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The result of a control of the simulator.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A control of the simulator failed. A provider's API answers in that provider's own shape instead.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "SimulatorError")]
#[non_exhaustive]
pub struct Error {
    /// What went wrong.
    pub kind: ErrorKind,
    /// The cause, for people.
    pub message: String,
}

/// The kinds of [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "SimulatorErrorKind")]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is wrong.
    Invalid,
    /// There is no such provider, payment or webhook.
    NotFound,
    /// The provider would not allow this, such as paying twice or opening a badly signed link.
    Refused,
    /// The provider has no such feature.
    Unsupported,
    /// A socket or thread could not be had, or a wait ran out.
    Io,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn not_found(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn io(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    pub(crate) fn unknown_id(id: &str) -> Self {
        Self::not_found(format!("the simulated provider knows nothing with the id {id:?}"))
    }

    pub(crate) fn wrong_state(action: &crate::Action, id: &str, state: &str) -> Self {
        Self::refused(format!("cannot {} {id}: it is {state}", action.name()))
    }

    pub(crate) fn no_such_action(action: &crate::Action) -> Self {
        Self::unsupported(format!("this provider has no action `{}` for such an object", action.name()))
    }

    pub(crate) fn http_status(&self) -> u16 {
        match self.kind {
            ErrorKind::Invalid => 400,
            ErrorKind::NotFound => 404,
            ErrorKind::Refused => 409,
            ErrorKind::Unsupported => 422,
            ErrorKind::Io => 500,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
