//! Hands log lines to JavaScript: through their own call where there is one, so that they keep its order and context.

use std::sync::Arc;

use napi::bindgen_prelude::{FnArgs, Function};
use napi::threadsafe_function::{ThreadsafeFunctionCallMode, UnknownReturnValue};
use napi_derive::napi;
use tillway_bridge::LogLevel;

type Line = FnArgs<(&'static str, String)>;

/// Past this, lines are dropped while the event loop is busy.
const BACKLOG: usize = 10_000;

#[napi]
pub fn forward_logs(write: Function<Line, UnknownReturnValue>) -> napi::Result<()> {
    let others = write.build_threadsafe_function::<Line>().weak::<true>().max_queue_size::<BACKLOG>().build()?;
    tillway_bridge::set_logger(Some(Arc::new(move |level, line| {
        let level = match level {
            LogLevel::Debug => "debug",
            LogLevel::Info => "info",
            LogLevel::Warning => "warn",
            LogLevel::Error => "error",
        };
        if !crate::job::tell(level, line) {
            others.call((level, line.to_owned()).into(), ThreadsafeFunctionCallMode::NonBlocking);
        }
    })));
    Ok(())
}
