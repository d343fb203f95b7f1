//! Reading and building JSON without indexing, which panics.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::{Error, Result};

pub(crate) trait Json: Sized {
    /// The value at a JSON pointer such as `/amount/value`, unless it is null.
    fn at(&self, pointer: &str) -> Option<&Value>;
    /// The string at a JSON pointer.
    fn text(&self, pointer: &str) -> Option<&str>;
    /// Whether the value at a JSON pointer is `true`.
    fn flag(&self, pointer: &str) -> bool;
    /// Sets a member of an object.
    fn set(&mut self, key: &str, value: impl Into<Value>);
    /// Leaves out null members at every depth, for providers that omit what is unset.
    fn without_nulls(self) -> Self;
}

impl Json for Value {
    fn at(&self, pointer: &str) -> Option<&Value> {
        self.pointer(pointer).filter(|value| !value.is_null())
    }

    fn text(&self, pointer: &str) -> Option<&str> {
        self.pointer(pointer)?.as_str()
    }

    fn flag(&self, pointer: &str) -> bool {
        self.pointer(pointer) == Some(&Value::Bool(true))
    }

    fn set(&mut self, key: &str, value: impl Into<Value>) {
        if let Value::Object(members) = self {
            members.insert(key.into(), value.into());
        }
    }

    fn without_nulls(self) -> Self {
        match self {
            Value::Object(members) => {
                let kept = members.into_iter().filter(|(_, value)| !value.is_null());
                kept.map(|(key, value)| (key, value.without_nulls())).collect()
            }
            Value::Array(items) => items.into_iter().map(Json::without_nulls).collect(),
            other => other,
        }
    }
}

/// A credential from a gateway's config: a string, a number, or the first of a list.
pub(crate) fn credential(config: &Value, key: &str) -> Result<String> {
    let value = config.get(key).map(|value| value.get(0).unwrap_or(value));
    match value {
        Some(Value::String(text)) if !text.trim().is_empty() => Ok(text.trim().into()),
        Some(Value::Number(number)) => Ok(number.to_string()),
        _ => Err(Error::invalid(format!("the config needs `{key}` to sign this event"))),
    }
}

/// `current` with `changes` applied. The settings type should deny unknown fields.
pub(crate) fn merge_settings<T: Serialize + DeserializeOwned>(current: &T, changes: Map<String, Value>) -> Result<T> {
    let merge = || {
        let mut merged = serde_json::to_value(current)?;
        for (key, value) in changes {
            merged.set(&key, value);
        }
        serde_json::from_value(merged)
    };
    merge().map_err(|error| Error::invalid(format!("bad setting: {error}")))
}
