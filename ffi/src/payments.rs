//! Layer 3.

use std::ffi::{c_char, c_int, c_void};
use std::sync::Arc;

use tillway::Payments;

use crate::boundary::{UserData, borrow, boxed, free, optional_text, owned, produce, readable, required, run, text};
use crate::{tillway_config, tillway_error, tillway_result};

/// The whole loop, on a database.
pub struct tillway_payments(Payments);

/// Takes the JSON of an `Event` or a `Notice`, and may call into Tillway. It returns 0 when it is done with it.
/// After any other value an event is given again later.
pub type tillway_listener = Option<unsafe extern "C" fn(user_data: *mut c_void, json: *const c_char) -> c_int>;

/// A handle on the config's ledger, with listeners of its own. The database is opened when it is first needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_payments_new(
    config: *const tillway_config,
    out: *mut *mut tillway_payments,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || Ok(boxed(tillway_payments(borrow(config, "config")?.0.payments()?)))) }
}

/// Listens for a type such as `payment.succeeded`, a family such as `payment.*`, or `*` for every event.
/// `user_data` may be null, and else must stay valid until `payments` is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_payments_on(
    payments: *const tillway_payments,
    pattern: *const c_char,
    listener: tillway_listener,
    user_data: *mut c_void,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        run(error, || {
            let (listener, user_data) = (required(listener, "listener")?, UserData(user_data));
            let hear = move |_, json: &str| match listener(user_data.get(), readable(json).as_ptr()) {
                0 => Ok(()),
                code => Err(format!("the listener returned {code}")),
            };
            tillway_bridge::listen(&borrow(payments, "payments")?.0, text(pattern, "pattern")?, Arc::new(hear))
        })
    }
}

/// Calls an operation from `payments` in api.json, and waits for it and its listeners. `arguments` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_payments_call(
    payments: *const tillway_payments,
    operation: *const c_char,
    arguments: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let (payments, operation) = (borrow(payments, "payments")?, text(operation, "operation")?);
            let arguments = optional_text(arguments, "arguments")?.unwrap_or_default();
            owned(tillway_bridge::call_payments(&payments.0, operation, arguments)?)
        })
    }
}

/// Releases the handle and its listeners.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_payments_free(payments: *mut tillway_payments) {
    unsafe { free(payments) }
}
