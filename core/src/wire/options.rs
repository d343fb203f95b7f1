//! Reading a request's provider-specific options.

use serde_json::Value;

use crate::config::did_you_mean;
use crate::{Options, PaymentError, Result};

/// Refuses an option that the driver would otherwise drop, such as a misspelt receipt.
pub(crate) fn check_names(options: &Options, known: &[&str]) -> Result<()> {
    match options.keys().find(|name| !known.contains(&name.as_str())) {
        Some(name) => Err(invalid(name, &format!("this provider has no such option{}", did_you_mean(name, known)))),
        None => Ok(()),
    }
}

/// An option, unless it is absent or null. One that `read` rejects is an error that says what it must be.
pub(crate) fn read<'a, T>(
    options: &'a Options,
    name: &str,
    expected: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>> {
    let value = options.get(name).filter(|value| !value.is_null());
    value.map(|value| read(value).ok_or_else(|| invalid(name, &format!("must be {expected}")))).transpose()
}

fn invalid(name: &str, problem: &str) -> PaymentError {
    PaymentError::invalid(format!("options.{name}: {problem}")).with_param(format!("options.{name}"))
}
