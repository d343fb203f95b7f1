//! Headers and parameters as they were sent.

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

/// Names with their values, in order and with repeats. As JSON, a map from each name to a text or a list of texts.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Fields {
    /// One buffer for all, since a request is built for every webhook.
    text: String,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry {
    name_end: usize,
    value_end: usize,
    listed: bool,
}

impl Fields {
    /// Adds a value.
    #[inline]
    pub fn push(&mut self, name: &str, value: &str) {
        self.add(name, value, false);
    }

    /// A value that is `listed` was given in a list, and is given back in one.
    #[inline]
    pub(crate) fn add(&mut self, name: &str, value: &str, listed: bool) {
        if self.entries.is_empty() {
            (self.text, self.entries) = (String::with_capacity(512), Vec::with_capacity(12));
        }
        self.text.push_str(name);
        let name_end = self.text.len();
        self.text.push_str(value);
        self.entries.push(Entry { name_end, value_end: self.text.len(), listed });
    }

    /// Every name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries.iter().scan(0, |start, entry| {
            let name = self.text.get(std::mem::replace(start, entry.value_end)..entry.name_end)?;
            Some((name, self.text.get(entry.name_end..entry.value_end)?))
        })
    }

    /// Every value of a name, whatever its case.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let mut start = 0;
        self.entries.iter().filter_map(move |entry| {
            let own = self.text.as_bytes().get(std::mem::replace(&mut start, entry.value_end)..entry.name_end)?;
            own.eq_ignore_ascii_case(name.as_bytes()).then(|| self.text.get(entry.name_end..entry.value_end))?
        })
    }

    /// Whether there is no field.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The bytes of all names and values.
    pub(super) fn size(&self) -> usize {
        self.text.len()
    }

    /// A map from each name to its text, or to a list if it was given as one or more than once.
    fn to_map(&self) -> Map<String, Value> {
        let mut map = Map::new();
        for ((name, value), entry) in self.iter().zip(&self.entries) {
            match map.entry(name).or_insert(Value::Null) {
                Value::Array(values) => values.push(value.into()),
                slot @ Value::Null => *slot = if entry.listed { vec![value].into() } else { value.into() },
                slot => *slot = vec![slot.take(), value.into()].into(),
            }
        }
        map
    }
}

impl<N: AsRef<str>, V: AsRef<str>> FromIterator<(N, V)> for Fields {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        let mut fields = Self::default();
        pairs.into_iter().for_each(|(name, value)| fields.push(name.as_ref(), value.as_ref()));
        fields
    }
}

/// Values are left out: they can be credentials.
impl std::fmt::Debug for Fields {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.iter().map(|(name, _)| name)).finish()
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_map().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FieldsVisitor(Self::default()))
    }
}

struct FieldsVisitor(Fields);

impl<'de> Visitor<'de> for FieldsVisitor {
    type Value = Fields;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a map from each name to a string or a list of strings")
    }

    fn visit_unit<E: Error>(self) -> Result<Fields, E> {
        Ok(self.0)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut pairs: A) -> Result<Fields, A::Error> {
        while let Some((name, value)) = pairs.next_element::<(String, String)>()? {
            self.0.push(&name, &value);
        }
        Ok(self.0)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Fields, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, Value>()? {
            let (values, listed) = match value {
                Value::Array(values) => (values, true),
                one => (vec![one], false),
            };
            for value in values {
                match value {
                    Value::Null => {}
                    Value::String(text) => self.0.add(&name, &text, listed),
                    Value::Number(number) if !number.is_f64() => self.0.add(&name, &number.to_string(), listed),
                    _ => return Err(A::Error::custom(format!("{name:?} must be a string or a list of strings"))),
                }
            }
        }
        Ok(self.0)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_map_comes_back_as_it_was_given_and_is_searched_in_any_case() {
        let given = json!({"X-A": "1", "x-a": ["2", "é"], "B": ["3"], "Empty": ""});
        let fields: Fields = serde_json::from_value(given.clone()).unwrap();
        assert_eq!(fields.all("X-a").collect::<Vec<_>>(), ["1", "2", "é"]);
        assert_eq!(json!(fields), given);
        assert_eq!(json!(Fields::from_iter([("a", "1"), ("a", "2")])), json!({"a": ["1", "2"]}));
        assert!(serde_json::from_value::<Fields>(json!({"a": {"b": 1}})).is_err());
    }
}
