//! Result codes and errors.

use std::ffi::{CString, c_char};

use tillway::{ErrorKind, PaymentError};

use crate::boundary::{NULL_POINTER, free, readable, to_json};

/// How a call ended. Later versions may add failures.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum tillway_result {
    /// It worked.
    TillwayOk = 0,
    /// The field is empty. Nothing was written, and there is no error to free.
    TillwayEmpty = 1,
    /// A required pointer was null. Nothing happened.
    TillwayNullPointer = 2,
    /// Fix the configuration.
    TillwayConfig = 10,
    /// Fix the request. Nothing happened.
    TillwayInvalidRequest = 11,
    /// Ask the buyer for another way to pay.
    TillwayDeclined = 12,
    /// Fix the credentials, or their permissions.
    TillwayAuthentication = 13,
    /// Slow down and try again.
    TillwayRateLimit = 14,
    /// Try again later. Nothing happened.
    TillwayUnavailable = 15,
    /// The provider may have acted. Look the result up; do not send the request anew.
    TillwayOutcomeUnknown = 16,
    /// The provider has no such operation.
    TillwayUnsupported = 17,
    /// The database failed.
    TillwayStorage = 18,
    /// A fault in Tillway, or in an extension.
    TillwayInternal = 19,
}

impl tillway_result {
    pub(crate) fn of(error: &PaymentError) -> Self {
        match error.kind {
            ErrorKind::InvalidRequest if error.code == NULL_POINTER => Self::TillwayNullPointer,
            ErrorKind::Config => Self::TillwayConfig,
            ErrorKind::InvalidRequest => Self::TillwayInvalidRequest,
            ErrorKind::Declined => Self::TillwayDeclined,
            ErrorKind::Authentication => Self::TillwayAuthentication,
            ErrorKind::RateLimit => Self::TillwayRateLimit,
            ErrorKind::Unavailable => Self::TillwayUnavailable,
            ErrorKind::OutcomeUnknown => Self::TillwayOutcomeUnknown,
            ErrorKind::Unsupported => Self::TillwayUnsupported,
            ErrorKind::Storage => Self::TillwayStorage,
            _ => Self::TillwayInternal,
        }
    }
}

/// Why a call failed. The texts that it gives live as long as it does, and are null if it is null.
pub struct tillway_error {
    code: CString,
    message: CString,
    json: CString,
}

impl tillway_error {
    pub(crate) fn new(error: &PaymentError) -> Self {
        let json = readable(&to_json(error).unwrap_or_default());
        Self { code: readable(&error.code), message: readable(&error.message), json }
    }
}

/// A stable code, such as `not_found`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_error_code(error: *const tillway_error) -> *const c_char {
    unsafe { error.as_ref() }.map_or(std::ptr::null(), |error| error.code.as_ptr())
}

/// The cause, for a developer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_error_message(error: *const tillway_error) -> *const c_char {
    unsafe { error.as_ref() }.map_or(std::ptr::null(), |error| error.message.as_ptr())
}

/// Every field, as the JSON of `ErrorDetails`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_error_json(error: *const tillway_error) -> *const c_char {
    unsafe { error.as_ref() }.map_or(std::ptr::null(), |error| error.json.as_ptr())
}

/// Releases an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_error_free(error: *mut tillway_error) {
    unsafe { free(error) }
}
