//! Layer 1.

use std::ffi::c_char;

use tillway::{Config, Gateway, Result};

use crate::boundary::{borrow, boxed, free, optional_text, owned, produce, text};
use crate::{tillway_config, tillway_error, tillway_result};

/// Calls to one provider.
pub struct tillway_gateway(Gateway);

pub(crate) fn named(config: &Config, name: Option<&str>) -> Result<Gateway> {
    name.map_or_else(|| config.default_gateway().cloned(), |name| Gateway::new(config, name))
}

/// The gateway with this name, or the default one if `name` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_gateway_new(
    config: *const tillway_config,
    name: *const c_char,
    out: *mut *mut tillway_gateway,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            Ok(boxed(tillway_gateway(named(&borrow(config, "config")?.0.config, optional_text(name, "name")?)?)))
        })
    }
}

/// Calls an operation from `gateway` in api.json, and waits for it. `arguments` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_gateway_call(
    gateway: *const tillway_gateway,
    operation: *const c_char,
    arguments: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let (gateway, operation) = (borrow(gateway, "gateway")?, text(operation, "operation")?);
            let arguments = optional_text(arguments, "arguments")?.unwrap_or_default();
            owned(tillway_bridge::call_gateway(&gateway.0, operation, arguments)?)
        })
    }
}

/// Releases a gateway.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_gateway_free(gateway: *mut tillway_gateway) {
    unsafe { free(gateway) }
}
