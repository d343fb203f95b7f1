//! Exit codes, and the errors that lead to them.

use tillway::{ErrorKind, PaymentError};

/// The exit code of a command whose work was refused or failed.
pub const EXIT_FAILED: u8 = Exit::Failed as u8;

pub(crate) const HELP: &str = "Exit codes:
  0  done
  1  refused, not found, or a check failed
  2  a fault in the arguments or the config
  3  the provider or the database could not be reached; trying again may help
  4  a webhook of an unknown or unsupported type";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    Failed = 1,
    Usage = 2,
    Unavailable = 3,
    NotProcessed = 4,
}

impl Exit {
    pub(crate) fn of(error: &PaymentError) -> Self {
        match error.kind {
            ErrorKind::Config => Self::Usage,
            ErrorKind::Unavailable | ErrorKind::RateLimit | ErrorKind::Storage => Self::Unavailable,
            _ => Self::Failed,
        }
    }

    pub(crate) fn failed_if(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Done }
    }
}

pub(crate) struct Failure(pub(crate) PaymentError);

pub(crate) type Result<T = Exit> = std::result::Result<T, Failure>;

pub(crate) fn usage(message: impl Into<String>) -> Failure {
    Failure(PaymentError::config(message).with_code("usage"))
}

pub(crate) fn failed(message: impl Into<String>) -> Failure {
    Failure(PaymentError::new(ErrorKind::Internal, message))
}

impl From<PaymentError> for Failure {
    fn from(error: PaymentError) -> Self {
        Self(error)
    }
}

impl From<tillway_simulator::Error> for Failure {
    fn from(error: tillway_simulator::Error) -> Self {
        match error.kind {
            tillway_simulator::ErrorKind::Io => Self(PaymentError::new(ErrorKind::Unavailable, error.message)),
            _ => usage(error.message),
        }
    }
}
