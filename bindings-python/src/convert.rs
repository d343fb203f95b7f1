//! Python's plain values to JSON's and back. Doing it here spares a first webhook the import of `json`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde::Serialize;
use serde_json::{Map, Number, Value};
use tillway::PaymentError;

use crate::errors::raise;
use crate::input::WebhookInput;

/// Below the core's own limit, and what stops a value that contains itself.
const MAX_DEPTH: usize = 120;

pub(crate) fn to_json(value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(to_value(value)?.to_string())
}

pub(crate) fn to_value(value: &Bound<'_, PyAny>) -> PyResult<Value> {
    read(value, "the value", 0)
}

fn read(value: &Bound<'_, PyAny>, name: &str, depth: usize) -> PyResult<Value> {
    let py = value.py();
    let refuse = |problem: &str| raise(py, &PaymentError::invalid(format!("{name} {problem}")).with_param(name));
    if depth > MAX_DEPTH {
        Err(refuse("is nested too deeply, or contains itself"))
    } else if value.is_none() {
        Ok(Value::Null)
    } else if let Ok(text) = value.cast::<PyString>() {
        Ok(text.to_str().map_err(|_| refuse("is not valid Unicode"))?.into())
    } else if let Ok(flag) = value.cast::<PyBool>() {
        Ok(flag.is_true().into())
    } else if value.is_instance_of::<PyInt>() {
        Ok(value.extract::<i64>().map_err(|_| refuse("does not fit in a 64-bit integer"))?.into())
    } else if let Ok(float) = value.cast::<PyFloat>() {
        Number::from_f64(float.value()).map(Value::Number).ok_or_else(|| refuse("is a float that is not finite"))
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        value.try_iter()?.map(|item| read(&item?, name, depth + 1)).collect()
    } else if let Ok(dict) = value.cast_exact::<PyDict>() {
        let mut members = Map::new();
        for (key, member) in dict.copy()? {
            let key = match read(&key, name, depth + 1)? {
                Value::String(text) => text,
                Value::Number(number) => number.to_string(),
                _ => return Err(refuse("has a key that is not a string")),
            };
            let member = read(&member, &key, depth + 1)?;
            members.insert(key, member);
        }
        Ok(members.into())
    } else if let Ok(input) = value.cast::<WebhookInput>() {
        serde_json::to_value(&*input.get().0).map_err(unreadable)
    } else {
        read(&py.import("tillway._codec")?.call_method1("plain", (value, name))?, name, depth + 1)
    }
}

pub(crate) fn from_json<'py>(py: Python<'py>, json: &str) -> PyResult<Bound<'py, PyAny>> {
    from_value(py, &serde_json::from_str(json).map_err(unreadable)?)
}

pub(crate) fn serialize<'py>(py: Python<'py>, value: &impl Serialize) -> PyResult<Bound<'py, PyAny>> {
    from_value(py, &serde_json::to_value(value).map_err(unreadable)?)
}

fn unreadable(error: serde_json::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub(crate) fn from_value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Number(number) => match (number.as_i64(), number.as_u64()) {
            (Some(integer), _) => integer.into_bound_py_any(py),
            (_, Some(integer)) => integer.into_bound_py_any(py),
            _ => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => {
            items.iter().map(|item| from_value(py, item)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(members) => {
            let dict = PyDict::new(py);
            members.iter().try_for_each(|(key, member)| dict.set_item(key, from_value(py, member)?))?;
            Ok(dict.into_any())
        }
    }
}
