//! Reads one section of the config, forgiving how people write values but not unknown keys.

use serde_json::{Map, Value};

use super::hints::{did_you_mean, misplaced};
use crate::secret::{Credential, Redactor, Secret};
use crate::{Currency, PaymentError, Result};

/// One section of the config. A null is the same as an absent key. Errors name the key, and never repeat a secret.
pub struct Settings {
    prefix: String,
    values: Map<String, Value>,
    known: Vec<String>,
    /// The credentials that were asked for and are absent.
    pub(super) unset: Vec<String>,
    pub(crate) redactor: Redactor,
}

impl Settings {
    pub(crate) fn new(prefix: String, values: Map<String, Value>) -> Self {
        Self { prefix, values, known: Vec::new(), unset: Vec::new(), redactor: Redactor::default() }
    }

    /// A config error about `key`.
    pub fn error(&self, key: &str, problem: &str) -> PaymentError {
        let path = format!("{}{key}", self.prefix);
        PaymentError::config(format!("{path}: {problem}")).with_param(path)
    }

    /// The keys that are present.
    pub fn keys(&self) -> Vec<String> {
        self.values.keys().cloned().collect()
    }

    /// A value of any type.
    pub fn value(&mut self, key: &str) -> Option<Value> {
        self.known.push(key.to_owned());
        self.values.get(key).filter(|value| !value.is_null()).cloned()
    }

    /// A trimmed text, or an integer's digits. A blank text counts as absent.
    pub fn text(&mut self, key: &str) -> Result<Option<String>> {
        let text = self.value(key).map(|value| self.scalar(key, &value)).transpose()?;
        Ok(text.filter(|text| !text.is_empty()))
    }

    /// An id that is no secret, such as a shop's number, demanded when it is first needed.
    pub fn identifier(&mut self, key: &str) -> Result<Credential> {
        let value = self.value(key).map(|value| self.not_blank(key, &value)).transpose()?;
        self.unset.extend(value.is_none().then(|| key.to_owned()));
        Ok(Credential { key: format!("{}{key}", self.prefix), value })
    }

    /// A secret, demanded when it is first needed, and masked in the gateway's errors. A blank one is an error.
    pub fn secret(&mut self, key: &str) -> Result<Credential> {
        let credential = self.identifier(key)?;
        if let Some(secret) = credential.get() {
            self.redactor.add(secret);
        }
        Ok(credential)
    }

    /// One secret or a list of them, as during a rotation.
    pub fn secrets(&mut self, key: &str) -> Result<Vec<Secret>> {
        let values = match self.value(key) {
            None => Vec::new(),
            Some(Value::Array(items)) if items.is_empty() => return Err(self.error(key, "the list is empty")),
            Some(Value::Array(items)) => items,
            Some(one) => vec![one],
        };
        let secrets = values.iter().map(|value| self.not_blank(key, value)).collect::<Result<Vec<_>>>()?;
        self.unset.extend(secrets.is_empty().then(|| key.to_owned()));
        secrets.iter().for_each(|secret| self.redactor.add(secret.expose()));
        Ok(secrets)
    }

    /// A list of texts, or a single one.
    pub fn list(&mut self, key: &str) -> Result<Option<Vec<String>>> {
        match self.value(key) {
            None => Ok(None),
            Some(Value::Array(items)) => {
                items.iter().map(|item| self.scalar(key, item)).collect::<Result<_>>().map(Some)
            }
            Some(one) => Ok(Some(vec![self.scalar(key, &one)?])),
        }
    }

    /// A boolean, also as the environment spells it.
    pub fn flag(&mut self, key: &str) -> Result<Option<bool>> {
        let Some(value) = self.value(key) else { return Ok(None) };
        let flag = value.as_bool().or_else(|| parse_flag(&self.scalar(key, &value).ok()?));
        flag.map(Some).ok_or_else(|| self.error(key, "must be true or false"))
    }

    /// A whole number of at least `least`.
    pub fn number<T: TryFrom<i64>>(&mut self, key: &str, least: i64) -> Result<Option<T>> {
        let Some(value) = self.value(key) else { return Ok(None) };
        let number = self.scalar(key, &value).ok().and_then(|text| text.parse::<i64>().ok());
        match number.filter(|number| *number >= least).map(T::try_from) {
            Some(Ok(number)) => Ok(Some(number)),
            Some(Err(_)) => Err(self.error(key, "is too large")),
            None => Err(self.error(key, &format!("must be a whole number, at least {least}"))),
        }
    }

    /// One of a few named values, in either case.
    pub fn choice<T: Copy>(&mut self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text));
        chosen.map(|(_, value)| Some(*value)).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.error(key, &format!("must be one of {}", names.join(", ")))
        })
    }

    /// A currency whose decimals are known.
    pub fn currency(&mut self, key: &str) -> Result<Option<Currency>> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        let currency = Currency::new(&text).filter(|currency| currency.exponent().is_some());
        currency.map(Some).ok_or_else(|| self.error(key, "must be an ISO 4217 code, such as USD"))
    }

    /// A nested section, empty if it is absent. Call [`finish`](Self::finish) on it.
    pub fn section(&mut self, key: &str) -> Result<Self> {
        let values = match self.value(key) {
            None => Map::new(),
            Some(Value::Object(values)) => values,
            // PHP encodes an empty map so.
            Some(Value::Array(items)) if items.is_empty() => Map::new(),
            Some(_) => {
                let hint = misplaced(key).filter(|_| !self.prefix.is_empty()).unwrap_or_default();
                return Err(self.error(key, &format!("must be a map{hint}")));
            }
        };
        Ok(Self::new(format!("{}{key}.", self.prefix), values))
    }

    /// Refuses any key that nothing has read, naming the nearest known one.
    pub fn finish(&self) -> Result<()> {
        let Some(key) = self.values.keys().find(|key| !self.known.contains(key)) else { return Ok(()) };
        let hint = misplaced(key).map_or_else(|| did_you_mean(key, &self.known), str::to_owned);
        Err(self.error(key, &format!("unknown key{hint}")).with_code("unknown_key"))
    }

    fn scalar(&self, key: &str, value: &Value) -> Result<String> {
        match value {
            Value::String(text) => Ok(text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').to_owned()),
            Value::Number(number) if !number.is_f64() => Ok(number.to_string()),
            _ => Err(self.error(key, "must be a string")),
        }
    }

    fn not_blank(&self, key: &str, value: &Value) -> Result<Secret> {
        match self.scalar(key, value)? {
            text if text.is_empty() => Err(self.error(key, "is blank; set it, or leave the key out")),
            text => Ok(Secret::new(text)),
        }
    }
}

pub(super) fn parse_flag(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Some(true),
        "false" | "0" | "no" | "off" => Some(false),
        _ => None,
    }
}
