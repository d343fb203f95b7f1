//! Stripe's bracketed form parameters.

use serde_json::Value;

use super::read::{ATTEMPT_TOKEN, REFERENCE};
use crate::{Metadata, Options, PaymentError, Result};

#[derive(Default)]
#[must_use]
pub(super) struct Params(Vec<(String, String)>);

impl Params {
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.0.push((name.to_owned(), value.to_string()));
        self
    }

    pub fn maybe(self, name: &str, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.set(name, value),
            None => self,
        }
    }

    /// Adds `inner` under `name`, where `a[b]` becomes `name[a][b]`.
    pub fn nest(mut self, name: &str, inner: Self) -> Self {
        self.0.extend(inner.0.into_iter().map(|(key, value)| {
            let (head, rest) = key.split_at(key.find('[').unwrap_or(key.len()));
            (format!("{name}[{head}]{rest}"), value)
        }));
        self
    }

    /// Adds the application's metadata, with the two entries by which events find their payment.
    pub fn metadata(mut self, own: &Metadata, reference: Option<&str>, attempt_token: Option<&str>) -> Result<Self> {
        let invalid = |problem: String| Err(PaymentError::invalid(problem).with_param("metadata"));
        let mut all = own.clone();
        for (key, value) in [(REFERENCE, reference), (ATTEMPT_TOKEN, attempt_token)] {
            if value.is_some_and(|value| all.insert(key.into(), value.into()).is_some_and(|old| old != value)) {
                return invalid(format!("the metadata key {key:?} is taken; use another"));
            }
        }
        if all.len() > 50 {
            return invalid(format!("Stripe takes 50 metadata keys, and with Tillway's own there are {}", all.len()));
        }
        for (key, value) in all.iter() {
            if !(1..=40).contains(&key.chars().count()) || key.contains(['[', ']']) {
                return invalid(format!("the metadata key {key:?} must be 1 to 40 characters, without brackets"));
            }
            if value.chars().count() > 500 {
                return invalid(format!("Stripe takes at most 500 characters for {key:?}"));
            }
            self = self.set(&format!("metadata[{key}]"), value);
        }
        Ok(self)
    }

    /// Adds further parameters of Stripe's own, as they are. None may replace one that is set.
    pub fn options(mut self, options: &Options) -> Result<Self> {
        let extra = Self::from(options);
        if let Some((name, _)) = extra.0.iter().find(|(name, _)| self.0.iter().any(|(own, _)| own == name)) {
            let message = format!("the option {name} is already set by the request's own fields");
            return Err(PaymentError::invalid(message).with_param("options"));
        }
        self.0.extend(extra.0);
        Ok(self)
    }

    pub fn into_fields(self) -> Vec<(String, String)> {
        self.0
    }

    fn value(self, name: &str, value: &Value) -> Self {
        let member = |params: Self, key: &dyn std::fmt::Display, value| params.value(&format!("{name}[{key}]"), value);
        match value {
            Value::Null => self,
            Value::String(text) => self.set(name, text),
            Value::Bool(_) | Value::Number(_) => self.set(name, value),
            Value::Array(items) => items.iter().enumerate().fold(self, |all, (at, item)| member(all, &at, item)),
            Value::Object(members) => members.iter().fold(self, |all, (key, item)| member(all, key, item)),
        }
    }
}

impl From<&Options> for Params {
    fn from(options: &Options) -> Self {
        options.iter().fold(Self::default(), |params, (name, value)| params.value(name, value))
    }
}
