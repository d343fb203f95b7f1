//! Log lines go to the task that caused them, and else to the process's logger.

use std::ffi::{c_char, c_void};
use std::sync::{Arc, Once, PoisonError, RwLock};

use tillway_bridge::LogLevel;

use crate::boundary::{UserData, readable};
use crate::relay;

/// Takes a log line. `level` is `debug`, `info`, `warning` or `error`. It must not call into Tillway.
pub type tillway_logger =
    Option<unsafe extern "C" fn(user_data: *mut c_void, level: *const c_char, line: *const c_char)>;

static LOGGER: RwLock<(tillway_logger, UserData)> = RwLock::new((None, UserData(std::ptr::null_mut())));

pub(crate) fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| tillway_bridge::set_logger(Some(Arc::new(write))));
}

fn write(level: LogLevel, line: &str) {
    let level = match level {
        LogLevel::Debug => "debug",
        LogLevel::Info => "info",
        LogLevel::Warning => "warning",
        LogLevel::Error => "error",
    };
    if !relay::log(level, line)
        && let (Some(logger), user_data) = &*LOGGER.read().unwrap_or_else(PoisonError::into_inner)
    {
        unsafe { logger(user_data.get(), readable(level).as_ptr(), readable(line).as_ptr()) };
    }
}

/// Sets the process's logger, or removes it with null. Once this returns, the earlier one is no longer running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_set_logger(logger: tillway_logger, user_data: *mut c_void) {
    install();
    *LOGGER.write().unwrap_or_else(PoisonError::into_inner) = (logger, UserData(user_data));
}
