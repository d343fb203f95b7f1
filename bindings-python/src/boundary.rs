//! Leaves the interpreter to run the core, and comes back to it for the application's code.

use std::cell::RefCell;
use std::sync::Arc;

use pyo3::prelude::*;
use serde::Serialize;
use tillway::{ErrorKind, PaymentError, Result};
use tillway_bridge::{Host, HostCall, LogLevel, guard};

use crate::convert::{from_json, serialize, to_value};
use crate::errors::raise;

/// What a call into the core has left for the interpreter.
#[derive(Default)]
struct Pending {
    /// The core may log while it holds a lock that a forking thread awaits with the GIL, so lines wait for a safe place.
    lines: Vec<(LogLevel, String)>,
    /// A `KeyboardInterrupt` or `SystemExit` from the application's code, raised again once the core has returned.
    interrupt: Option<PyErr>,
}

thread_local! {
    static PENDING: RefCell<Option<Pending>> = const { RefCell::new(None) };
}

pub(crate) fn collect_logs() {
    tillway_bridge::set_logger(Some(Arc::new(|level, line| {
        let keep = |pending: &mut Pending| pending.lines.push((level, line.to_owned()));
        if PENDING.with_borrow_mut(|pending| pending.as_mut().map(keep)).is_none() {
            Python::try_attach(|py| log(py, vec![(level, line.to_owned())]).map_err(|e| e.write_unraisable(py, None)));
        }
    })));
}

fn log(py: Python<'_>, lines: Vec<(LogLevel, String)>) -> PyResult<()> {
    lines.into_iter().try_for_each(|(level, line)| {
        let method = match level {
            LogLevel::Debug => "debug",
            LogLevel::Info => "info",
            LogLevel::Warning => "warning",
            LogLevel::Error => "error",
        };
        py.import("tillway._log")?.getattr("logger")?.call_method1(method, (line,)).map(drop)
    })
}

/// Runs `work` without the GIL. Its errors and panics become exceptions.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    let outer = PENDING.replace(Some(Pending::default()));
    let result = py.detach(|| guard(work));
    let Pending { lines, interrupt } = PENDING.replace(outer).unwrap_or_default();
    match log(py, lines) {
        // A faulty log filter must not hide that money has moved.
        Err(error) if error.is_instance_of::<pyo3::exceptions::PyException>(py) => error.write_unraisable(py, None),
        logged => logged?,
    }
    interrupt.map_or_else(|| result.map_err(|error| raise(py, &error)), Err)
}

/// Calls an operation of the bridge, whose arguments and result are JSON.
pub(crate) fn operation<'py>(
    arguments: &Bound<'py, PyAny>,
    call: impl FnOnce(&str) -> Result<String> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    let json = to_value(arguments)?.to_string();
    from_json(arguments.py(), &detached(arguments.py(), || call(&json))?)
}

/// A Python function that takes plain data and returns `(result, error)`.
pub(crate) struct Callback(pub(crate) Py<PyAny>);

impl Callback {
    pub(crate) fn run(&self, argument: &impl Serialize) -> Result<String> {
        let failed = |message: String| PaymentError::new(ErrorKind::Internal, message);
        let waiting = PENDING.with_borrow_mut(|pending| match pending {
            Some(Pending { interrupt: Some(_), .. }) => None,
            Some(pending) => Some(std::mem::take(&mut pending.lines)),
            None => Some(Vec::new()),
        });
        let lines = waiting.ok_or_else(|| failed("the process was interrupted".into()))?;
        let attached = Python::try_attach(|py| {
            let answer = log(py, lines).and_then(|()| {
                let (result, error): (Bound<'_, PyAny>, Bound<'_, PyAny>) =
                    self.0.bind(py).call1((serialize(py, argument)?,))?.extract()?;
                Ok((to_value(&result)?, to_value(&error)?))
            });
            match answer {
                Ok((result, error)) if error.is_null() => Ok(result.to_string()),
                Ok((_, error)) => Err(serde_json::from_value(error).unwrap_or_else(|error| failed(error.to_string()))),
                Err(error) => {
                    let message = error.to_string();
                    if !error.is_instance_of::<pyo3::exceptions::PyException>(py) {
                        PENDING.with_borrow_mut(|pending| pending.as_mut().map(|it| it.interrupt.replace(error)));
                    }
                    Err(failed(message))
                }
            }
        });
        attached.unwrap_or_else(|| Err(failed("the interpreter is shutting down".into())))
    }
}

impl Host for Callback {
    fn call(&self, call: &HostCall) -> Result<String> {
        self.run(call)
    }
}
