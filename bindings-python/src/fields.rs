//! Reads headers and parameters from whatever a web framework holds them in.

use std::borrow::Cow;

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyList, PyString, PyTuple};
use tillway::Fields;
use tillway::internal::FieldsExt;

use crate::errors::wrong_type;

const WANTED: &str = "a mapping from each name to a string or a list of strings";

pub(crate) fn read(source: Option<&Bound<'_, PyAny>>, param: &str) -> PyResult<Fields> {
    let mut fields = Fields::default();
    let Some(source) = source else { return Ok(fields) };
    if let Ok(dict) = source.cast_exact::<PyDict>() {
        dict.iter().try_for_each(|(name, value)| add(&mut fields, &name, &value, param))?;
        return Ok(fields);
    }
    let wrong = |_| wrong_type(source, param, WANTED, "");
    for pair in pairs(source)?.try_iter().map_err(wrong)? {
        let pair = pair?;
        let [name, value]: [Bound<'_, PyAny>; 2] = match pair.extract() {
            Ok(both) if !pair.is_instance_of::<PyString>() => both,
            _ => return Err(wrong_type(source, param, WANTED, "")),
        };
        add(&mut fields, &name, &value, param)?;
    }
    Ok(fields)
}

/// The `items()` of Starlette's, Django's and Werkzeug's multi-value maps drop repeats, which a check must see.
fn pairs<'py>(source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = source.py();
    for method in [intern!(py, "multi_items"), intern!(py, "lists"), intern!(py, "items")] {
        if let Some(method) = source.getattr_opt(method)? {
            return method.call0();
        }
    }
    Ok(source.clone())
}

fn add(fields: &mut Fields, name: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>, param: &str) -> PyResult<()> {
    let name = text(name).ok_or_else(|| wrong_type(name, &format!("a name in {param}"), "a string", ""))?;
    let wrong = |value| wrong_type(value, &format!("{param}[{name:?}]"), "a string or a list of strings", "");
    if let Some(value) = text(value) {
        fields.push(&name, &value);
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        for item in value.try_iter()? {
            fields.push_listed(&name, &text(&item?).ok_or_else(|| wrong(value))?);
        }
    } else if !value.is_none() {
        return Err(wrong(value));
    }
    Ok(())
}

/// A sender chooses these bytes, so ones that are not UTF-8 are replaced and never raise.
pub(crate) fn text<'a>(value: &'a Bound<'_, PyAny>) -> Option<Cow<'a, str>> {
    if let Ok(text) = value.cast_exact::<PyString>().or_else(|_| value.cast::<PyString>()) {
        Some(text.to_string_lossy())
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        Some(String::from_utf8_lossy(bytes.as_bytes()))
    } else {
        value.is_exact_instance_of::<PyInt>().then(|| value.to_string().into())
    }
}
