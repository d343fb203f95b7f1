//! Raises the core's errors as the package's exception classes.

use pyo3::prelude::*;
use tillway::PaymentError;

use crate::convert::serialize;

fn build(py: Python<'_>, factory: &str, error: &PaymentError) -> PyErr {
    let exception =
        serialize(py, error).and_then(|fields| py.import("tillway._errors")?.call_method1(factory, (fields,)));
    exception.map_or_else(|failure| failure, PyErr::from_value)
}

pub(crate) fn raise(py: Python<'_>, error: &PaymentError) -> PyErr {
    build(py, "from_details", error)
}

/// An invalid request that is a `TypeError` too.
pub(crate) fn wrong_type(value: &Bound<'_, PyAny>, param: &str, wanted: &str, hint: &str) -> PyErr {
    let given = value.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    let error = PaymentError::invalid(format!("{param} must be {wanted}, not {given}{hint}")).with_param(param);
    build(value.py(), "wrong_type", &error)
}
