//! `tillway.WebhookInput`.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyMemoryView, PyString, PyType};
use tillway::PaymentError;

use crate::convert::{serialize, to_value};
use crate::errors::{raise, wrong_type};
use crate::fields;

type Any<'py> = Bound<'py, PyAny>;

const FIELDS: [&str; 8] =
    ["raw_body", "headers", "query_params", "body_params", "provider_id", "query_string", "method", "remote_addr"];

/// One HTTP request, exactly as it arrived.
#[pyclass(frozen, eq, module = "tillway")]
#[derive(PartialEq)]
pub(crate) struct WebhookInput(pub(crate) Arc<tillway::WebhookInput>);

fn body(value: &Any<'_>) -> PyResult<Vec<u8>> {
    if let Ok(bytes) = value.cast::<PyBytes>() {
        Ok(bytes.as_bytes().to_vec())
    } else if let Ok(text) = value.cast::<PyString>() {
        Ok(text.to_string_lossy().into_owned().into_bytes())
    } else if value.is_instance_of::<PyByteArray>() || value.is_instance_of::<PyMemoryView>() {
        Ok(PyByteArray::from(value)?.to_vec())
    } else {
        let hint = ". A parsed body cannot be verified: pass the request's raw body, such as request.body in Django, \
                    request.get_data() in Flask or await request.body() in FastAPI";
        Err(wrong_type(value, "raw_body", "bytes or str", hint))
    }
}

fn text(value: Option<&Any<'_>>, param: &str) -> PyResult<Option<String>> {
    let read = |value| fields::text(value).map(String::from).ok_or_else(|| wrong_type(value, param, "a string", ""));
    value.map(read).transpose()
}

#[pymethods]
impl WebhookInput {
    #[new]
    #[pyo3(signature = (
        raw_body=None, headers=None, query_params=None, body_params=None, provider_id=None,
        *, query_string=None, method=None, remote_addr=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keyword arguments")]
    fn new(
        raw_body: Option<&Any<'_>>,
        headers: Option<&Any<'_>>,
        query_params: Option<&Any<'_>>,
        body_params: Option<&Any<'_>>,
        provider_id: Option<&Any<'_>>,
        query_string: Option<&Any<'_>>,
        method: Option<&Any<'_>>,
        remote_addr: Option<&Any<'_>>,
    ) -> PyResult<Self> {
        let mut input = tillway::WebhookInput::new(raw_body.map(body).transpose()?.unwrap_or_default());
        input.headers = fields::read(headers, "headers")?;
        input.query_params = fields::read(query_params, "query_params")?;
        input.body_params = fields::read(body_params, "body_params")?;
        input.provider_id = text(provider_id, "provider_id")?;
        input.query_string = text(query_string, "query_string")?;
        input.method = text(method, "method")?;
        input.remote_addr = text(remote_addr, "remote_addr")?;
        Ok(Self(Arc::new(input)))
    }

    #[getter]
    fn raw_body(&self) -> &[u8] {
        &self.0.raw_body
    }

    #[getter(headers)]
    fn header_map<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        serialize(py, &self.0.headers)
    }

    #[getter]
    fn query_params<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        serialize(py, &self.0.query_params)
    }

    #[getter]
    fn body_params<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        serialize(py, &self.0.body_params)
    }

    #[getter]
    fn provider_id(&self) -> Option<&str> {
        self.0.provider_id.as_deref()
    }

    #[getter]
    fn query_string(&self) -> Option<&str> {
        self.0.query_string.as_deref()
    }

    #[getter]
    fn method(&self) -> &str {
        self.0.method.as_deref().unwrap_or("POST")
    }

    #[getter]
    fn remote_addr(&self) -> Option<&str> {
        self.0.remote_addr.as_deref()
    }

    /// Every value of a header, whatever the case of its name.
    fn get_header(&self, name: &str) -> Vec<&str> {
        self.0.get_header(name)
    }

    /// The headers, as they were given.
    fn get_headers<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        self.header_map(py)
    }

    /// A copy with some fields changed.
    #[pyo3(signature = (**changes))]
    fn replace<'py>(this: &Bound<'py, Self>, changes: Option<&Bound<'py, PyDict>>) -> PyResult<Any<'py>> {
        let fields = PyDict::new(this.py());
        FIELDS.iter().try_for_each(|name| fields.set_item(name, this.getattr(*name)?))?;
        fields.set_item("method", this.get().0.method.as_deref())?;
        changes.map(|changes| fields.update(changes.as_mapping())).transpose()?;
        this.get_type().call((), Some(&fields))
    }

    /// The request as data that JSON can hold.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        serialize(py, &*self.0)
    }

    /// Reads what `to_dict` wrote.
    #[classmethod]
    fn from_dict(class: &Bound<'_, PyType>, data: &Any<'_>) -> PyResult<Self> {
        let input = serde_json::from_value(to_value(data)?);
        input.map(Self).map_err(|error| raise(class.py(), &PaymentError::invalid(error.to_string())))
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<(Any<'py>, (Any<'py>,))> {
        Ok((this.get_type().getattr("from_dict")?, (this.get().to_dict(this.py())?,)))
    }

    fn __repr__(&self) -> String {
        format!("<WebhookInput for {:?}, {} bytes>", self.provider_id().unwrap_or_default(), self.0.raw_body.len())
    }
}
