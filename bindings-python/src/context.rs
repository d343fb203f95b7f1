//! `tillway.WebhookContext`. Nothing is converted until it is read.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;
use tillway::{WebhookEventType, WebhookProcessingStatus};

use crate::convert::serialize;
use crate::input::WebhookInput;

type Any<'py> = Bound<'py, PyAny>;

/// The answer for one webhook. Its event's fields are empty unless the request passed verification.
#[pyclass(frozen, module = "tillway")]
pub(crate) struct WebhookContext(pub(crate) tillway::WebhookContext);

/// Finds a member of the Python enum that has a core enum's name.
macro_rules! member {
    ($py:ident, $enum:ident, $value:expr) => {{
        static MEMBERS: PyOnceLock<Vec<($enum, Py<PyAny>)>> = PyOnceLock::new();
        let members = MEMBERS.get_or_try_init($py, || {
            let class = $py.import("tillway._generated.webhook_enums")?.getattr(stringify!($enum))?;
            $enum::ALL.iter().map(|&it| Ok((it, class.call1((it.as_str(),))?.unbind()))).collect::<PyResult<_>>()
        })?;
        Ok(members.iter().find(|(it, _)| Some(*it) == $value).map(|(_, member)| member))
    }};
}

fn helper<'py>(py: Python<'py>, name: &str) -> PyResult<Any<'py>> {
    py.import("tillway._context")?.getattr(name)
}

/// The fields that nearly every handler reads have getters. `__getattr__` finds all others, new ones included.
#[pymethods]
impl WebhookContext {
    #[getter]
    fn status(&self, py: Python<'_>) -> PyResult<Option<&'static Py<PyAny>>> {
        member!(py, WebhookProcessingStatus, Some(self.0.status))
    }

    #[getter]
    fn event_type(&self, py: Python<'_>) -> PyResult<Option<&'static Py<PyAny>>> {
        member!(py, WebhookEventType, self.0.event_type)
    }

    #[getter]
    fn provider_id(&self) -> Option<&str> {
        self.0.provider_id()
    }

    #[getter]
    fn provider_event_type(&self) -> Option<&str> {
        self.0.provider_event_type.as_deref()
    }

    #[getter]
    fn payment_status(&self) -> Option<&str> {
        self.0.payment_status.as_deref()
    }

    #[getter]
    fn event_id(&self) -> Option<&str> {
        self.0.event_id.as_deref()
    }

    #[getter]
    fn payment_id(&self) -> Option<&str> {
        self.0.payment_id.as_deref()
    }

    #[getter]
    fn reference(&self) -> Option<&str> {
        self.0.reference.as_deref()
    }

    #[getter]
    fn amount(&self) -> Option<i64> {
        self.0.amount
    }

    #[getter]
    fn currency(&self) -> Option<&str> {
        self.0.currency.as_ref().map(|currency| currency.as_str())
    }

    #[getter]
    fn reason_code(&self) -> Option<&str> {
        self.0.reason_code()
    }

    #[getter]
    fn retryable(&self) -> bool {
        self.0.retryable
    }

    #[getter]
    fn ack_body(&self) -> Option<&str> {
        self.0.ack_body.as_deref()
    }

    #[getter]
    fn dedupe_key(&self) -> Option<String> {
        self.0.dedupe_key()
    }

    #[getter]
    fn raw_input(&self) -> WebhookInput {
        WebhookInput(Arc::clone(self.0.raw_input()))
    }

    #[getter]
    fn raw_data<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        let data = self.0.raw_data();
        helper(py, "raw_data")?.call1((self.raw_input(), serialize(py, &data.payload)?, data.provider_event_type))
    }

    /// Every field but the request and its payload, as data that JSON can hold.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        serialize(py, &self.0)
    }

    fn __getattr__<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Any<'py>> {
        helper(py, "field")?.call1((self.to_dict(py)?, name))
    }

    fn __dir__<'py>(this: &Bound<'py, Self>) -> PyResult<Any<'py>> {
        let names = this.get().to_dict(this.py())?.cast_into::<PyDict>()?;
        this.get_type().dir()?.iter().try_for_each(|name| names.set_item(name, true))?;
        Ok(names.keys().into_any())
    }

    fn __repr__(&self) -> String {
        let detail = self.0.reason_code().or(self.0.event_type.map(WebhookEventType::as_str)).unwrap_or_default();
        format!("<WebhookContext for {:?}: {}, {detail}>", self.0.provider_id().unwrap_or_default(), self.0.status)
    }
}
