//! The errors that the ledger raises itself.

use crate::{ErrorKind, PaymentError};

/// The code for a fault of one row, which need not stop work on the others.
pub(super) const ROW_UNREADABLE: &str = "row_unreadable";

pub(super) fn config(message: impl Into<String>) -> PaymentError {
    PaymentError::config(message)
}

pub(super) fn storage(code: &str, message: String) -> PaymentError {
    PaymentError::new(ErrorKind::Storage, message).with_code(code)
}

pub(super) fn storage_unavailable(cause: &str) -> PaymentError {
    let mut error = storage("storage_unavailable", format!("the ledger's database is unavailable: {cause}"));
    error.retryable = true;
    error
}

/// A request that the payment's state does not allow.
pub(super) fn refused(code: &str, message: String) -> PaymentError {
    PaymentError::invalid(message).with_code(code)
}

pub(super) fn outcome_unknown(message: String) -> PaymentError {
    PaymentError::new(ErrorKind::OutcomeUnknown, message)
}

pub(super) fn missing(what: &str, key: &str) -> PaymentError {
    let key: String = key.chars().take(80).collect();
    PaymentError::not_found(format!("the ledger has no {what} {key:?}"))
}
