//! Reads a call's JSON arguments, with errors that name the mistake.

use schemars::JsonSchema;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Map, Value};
use tillway::{ErrorKind, PaymentError, PaymentIntent, PaymentRef, Result};

pub(crate) struct Args(Map<String, Value>);

impl Args {
    /// A null is the same as an absent argument.
    pub(crate) fn parse(json: &str) -> Result<Self> {
        match if json.is_empty() { Value::Null } else { parse(json, "the arguments")? } {
            Value::Null => Ok(Self(Map::new())),
            Value::Object(members) => Ok(Self(members.into_iter().filter(|(_, value)| !value.is_null()).collect())),
            _ => Err(PaymentError::invalid("the arguments must be a JSON object")),
        }
    }

    pub(crate) fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        match self.0.shift_remove(name) {
            Some(value) => decode(value, name),
            None => T::deserialize(Value::Null).map_err(|_| {
                PaymentError::invalid(format!("{name} is required")).with_code("parameter_missing").with_param(name)
            }),
        }
    }

    pub(crate) fn rest<T: DeserializeOwned>(&mut self) -> Result<T> {
        decode(std::mem::take(&mut self.0).into(), "")
    }

    pub(crate) fn finish(self) -> Result<()> {
        match self.0.keys().next() {
            Some(name) => Err(PaymentError::invalid(format!("there is no argument named {name:?}")).with_param(name)),
            None => Ok(()),
        }
    }
}

pub(crate) fn parse(json: &str, what: &str) -> Result<Value> {
    serde_json::from_str(json).map_err(|error| PaymentError::invalid(format!("{what} cannot be read as JSON: {error}")))
}

pub(crate) fn decode<T: DeserializeOwned>(value: Value, name: &str) -> Result<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let path = format!("{name}.{}", error.path());
        let path = path.trim_matches('.');
        let cause = error.inner().to_string();
        if path.ends_with("amount") && cause.starts_with("invalid") {
            let given = if cause.contains("floating point") { "a float" } else { "this value" };
            let message =
                format!("{path} must be a 64-bit integer in minor units, such as 2599 for 25.99, not {given}");
            return PaymentError::invalid(message).with_code("invalid_amount").with_param(path);
        }
        match path {
            "" => PaymentError::invalid(cause),
            _ => PaymentError::invalid(format!("{path}: {cause}")).with_param(path),
        }
    })
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| PaymentError::new(ErrorKind::Internal, error.to_string()))
}

/// A payment, by the provider's id or as the object that an earlier call returned.
pub(crate) struct AnyPayment(pub(crate) PaymentRef);

impl<'de> Deserialize<'de> for AnyPayment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(id) => Ok(id.as_str().into()),
            intent if intent.get("status").is_some() => {
                PaymentIntent::deserialize(intent).map(|intent| (&intent).into())
            }
            other @ Value::Object(_) => PaymentRef::deserialize(other),
            _ => return Err(D::Error::custom("give the provider's id of the payment, as a string")),
        }
        .map(Self)
        .map_err(D::Error::custom)
    }
}

impl JsonSchema for AnyPayment {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "AnyPayment".into()
    }

    fn inline_schema() -> bool {
        true
    }

    fn json_schema(schemas: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let (intent, reference) = (schemas.subschema_for::<PaymentIntent>(), schemas.subschema_for::<PaymentRef>());
        schemars::json_schema!({"anyOf": [{"type": "string"}, intent, reference]})
    }
}
