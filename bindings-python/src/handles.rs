//! The core's long-lived objects. The package wraps each in a typed class.

use std::sync::Arc;

use pyo3::prelude::*;
use tillway_bridge::{self as bridge, Heard, Host, SimulatorHandle};

use crate::boundary::{Callback, detached, operation};
use crate::context::WebhookContext;
use crate::convert::to_json;
use crate::errors::{raise, wrong_type};
use crate::input::WebhookInput;

type Any<'py> = Bound<'py, PyAny>;

#[pyclass(frozen, module = "tillway._native")]
pub(crate) struct Config(tillway::Config);

#[pymethods]
impl Config {
    #[new]
    #[pyo3(signature = (data, extensions=None))]
    fn new(data: &Any<'_>, extensions: Option<(Any<'_>, Py<PyAny>)>) -> PyResult<Self> {
        let json = to_json(data)?;
        let extensions = match extensions {
            Some((names, host)) => Some((to_json(&names)?, Arc::new(Callback(host)) as Arc<dyn Host>)),
            None => None,
        };
        let extensions = extensions.as_ref().map(|(names, host)| (names.as_str(), Arc::clone(host)));
        detached(data.py(), || bridge::build_config(&json, extensions)).map(Self)
    }

    #[getter]
    fn gateways(&self) -> Vec<&str> {
        self.0.gateways().map(tillway::Gateway::name).collect()
    }
}

#[pyclass(frozen, subclass, module = "tillway._native")]
pub(crate) struct Processor(tillway::WebhookProcessor);

#[pymethods]
impl Processor {
    #[new]
    fn new(config: &Config) -> Self {
        Self(tillway::WebhookProcessor::new(&config.0))
    }

    /// Verifies and normalises a request. `now`, in Unix seconds, overrides the clock.
    #[pyo3(signature = (input, now=None))]
    fn process(&self, input: &Any<'_>, now: Option<i64>) -> PyResult<WebhookContext> {
        let request = input.cast::<WebhookInput>().map_err(|_| wrong_type(input, "input", "a WebhookInput", ""))?;
        let request = Arc::clone(&request.get().0);
        let process = || match now {
            Some(now) => self.0.process_at(request, now),
            None => self.0.process(request),
        };
        detached(input.py(), process).map(WebhookContext)
    }
}

#[pyclass(frozen, module = "tillway._native")]
pub(crate) struct Gateway(tillway::Gateway);

#[pymethods]
impl Gateway {
    #[new]
    fn new(py: Python<'_>, config: &Config, name: Option<&str>) -> PyResult<Self> {
        let find = || match name {
            Some(name) => tillway::Gateway::new(&config.0, name),
            None => config.0.default_gateway().cloned(),
        };
        detached(py, find).map(Self)
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn driver(&self) -> &str {
        self.0.driver()
    }

    fn call<'py>(&self, name: &str, arguments: &Any<'py>) -> PyResult<Any<'py>> {
        operation(arguments, |json| bridge::call_gateway(&self.0, name, json))
    }
}

#[pyclass(frozen, module = "tillway._native")]
pub(crate) struct Payments(tillway::Payments);

#[pymethods]
impl Payments {
    #[new]
    fn new(py: Python<'_>, config: &Config) -> PyResult<Self> {
        detached(py, || tillway::Payments::new(&config.0)).map(Self)
    }

    fn call<'py>(&self, name: &str, arguments: &Any<'py>) -> PyResult<Any<'py>> {
        operation(arguments, |json| bridge::call_payments(&self.0, name, json))
    }

    /// `listener` is given whether it is a notice, and the model as JSON.
    fn listen(&self, py: Python<'_>, pattern: &str, listener: Py<PyAny>) -> PyResult<()> {
        let callback = Callback(listener);
        let hear = move |heard, json: &str| {
            callback.run(&(heard == Heard::Notice, json)).map(drop).map_err(|error| error.to_string())
        };
        bridge::listen(&self.0, pattern, Arc::new(hear)).map_err(|error| raise(py, &error))
    }

    fn without_listeners(&self) -> Self {
        Self(self.0.without_listeners())
    }
}

#[pyclass(frozen, module = "tillway._native")]
pub(crate) struct Simulator(SimulatorHandle);

#[pymethods]
impl Simulator {
    #[new]
    fn new(options: &Any<'_>) -> PyResult<Self> {
        let json = to_json(options)?;
        detached(options.py(), || SimulatorHandle::start(&json)).map(Self)
    }

    fn call<'py>(&self, name: &str, arguments: &Any<'py>) -> PyResult<Any<'py>> {
        operation(arguments, |json| bridge::call_simulator(&self.0, name, json))
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        detached(py, || {
            self.0.close();
            Ok(())
        })
    }
}

#[pyfunction]
pub(crate) fn call_function<'py>(name: &str, arguments: &Any<'py>) -> PyResult<Any<'py>> {
    operation(arguments, |json| bridge::call_function(name, json))
}

#[pyfunction]
pub(crate) fn run_command(py: Python<'_>, arguments: Vec<String>) -> u8 {
    py.detach(|| bridge::run_command(arguments))
}
