//! The simulator.

use std::ffi::c_char;

use tillway_bridge::SimulatorHandle;

use crate::boundary::{borrow, boxed, free, optional_text, owned, produce, text};
use crate::{tillway_error, tillway_result};

/// The providers, simulated on loopback.
pub struct tillway_simulator {
    handle: SimulatorHandle,
    process: u32,
}

/// Starts the providers. `options` is null, or the JSON of `SimulatorOptions`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_simulator_new(
    options: *const c_char,
    out: *mut *mut tillway_simulator,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let options = optional_text(options, "options")?.unwrap_or_default();
            Ok(boxed(tillway_simulator { handle: SimulatorHandle::start(options)?, process: std::process::id() }))
        })
    }
}

/// Calls a control from `simulator` in api.json. `arguments` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_simulator_call(
    simulator: *const tillway_simulator,
    operation: *const c_char,
    arguments: *const c_char,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let (simulator, operation) = (borrow(simulator, "simulator")?, text(operation, "operation")?);
            let arguments = optional_text(arguments, "arguments")?.unwrap_or_default();
            owned(tillway_bridge::call_simulator(&simulator.handle, operation, arguments)?)
        })
    }
}

/// Stops the providers, and releases the simulator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_simulator_free(simulator: *mut tillway_simulator) {
    // After a fork its threads are the parent's.
    if unsafe { simulator.as_ref() }.is_some_and(|simulator| simulator.process == std::process::id()) {
        unsafe { free(simulator) }
    }
}
