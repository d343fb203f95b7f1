//! Reads a request's provider-specific options.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Options, PaymentError, Result};

/// The options of a call that has none.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoOptions {}

/// A request's `options` as the driver's own type. Deny unknown fields, or a misspelt receipt would be dropped.
pub fn read_options<T: DeserializeOwned>(options: &Options) -> Result<T> {
    serde_path_to_error::deserialize(Value::Object(options.clone())).map_err(|error| {
        let path = format!("options.{}", error.path());
        let path = path.trim_end_matches('.');
        PaymentError::invalid(format!("{path}: {}", error.inner())).with_param(path)
    })
}
