//! What needs no handle.

use std::ffi::{CString, c_char};

use serde_json::Value;
use tillway::PaymentError;

use crate::boundary::{from_json, optional_text, owned, produce, slice, text};
use crate::{tillway_error, tillway_result};

/// The ABI that this header describes. It changes only if an existing declaration changes its meaning.
pub const TILLWAY_ABI_VERSION: u32 = 1;

/// The ABI of the loaded library. Stop unless it equals `TILLWAY_ABI_VERSION`.
#[unsafe(no_mangle)]
pub extern "C" fn tillway_abi_version() -> u32 {
    TILLWAY_ABI_VERSION
}

/// The library's version, such as `1.2.3`. Do not free it.
#[unsafe(no_mangle)]
pub extern "C" fn tillway_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Calls a helper from `functions` in api.json. `arguments` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_call(
    operation: *const c_char,
    arguments: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let arguments = optional_text(arguments, "arguments")?.unwrap_or_default();
            owned(tillway_bridge::call_function(text(operation, "operation")?, arguments)?)
        })
    }
}

/// Reads one value by its JSON Pointer, such as `/next_action/url`: a string as its text, anything else as JSON.
/// A value that is absent or null is an invalid request with the code `not_found`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_json_get(
    json: *const c_char,
    pointer: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let pointer = text(pointer, "pointer")?;
            match from_json::<Value>(text(json, "json")?, "json")?.pointer_mut(pointer).map(Value::take) {
                None | Some(Value::Null) => Err(PaymentError::not_found(format!("there is no value at {pointer:?}"))),
                Some(Value::String(text)) => owned(text),
                Some(other) => owned(other.to_string()),
            }
        })
    }
}

/// Runs the `tillway` command with the arguments that follow its name, and gives its exit code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_run_command(
    arguments: *const *const c_char,
    count: usize,
    out: *mut u8,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let words = slice(arguments, count, "arguments")?.iter().map(|&word| Ok(text(word, "an argument")?.into()));
            Ok(tillway_bridge::run_command(words.collect::<tillway::Result<_>>()?))
        })
    }
}

/// Releases a string that a call stored in `*out`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_string_free(string: *mut c_char) {
    if !string.is_null() {
        drop(unsafe { CString::from_raw(string) });
    }
}
