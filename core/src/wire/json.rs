//! JSON that is read in place. A field that is absent, null or of another type reads as `None`.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Value;

pub(crate) use super::tape::Refusal;
use super::tape::{Node, scan};

/// A checked JSON text, at most 128 levels deep.
pub struct Document<'a> {
    text: &'a str,
    nodes: Vec<Node>,
}

impl<'a> Document<'a> {
    /// `None` unless the bytes are exactly one JSON value.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        Self::check(bytes).ok()
    }

    pub(crate) fn check(bytes: &'a [u8]) -> Result<Self, Refusal> {
        Ok(Self { text: std::str::from_utf8(bytes).map_err(|_| Refusal::Malformed)?, nodes: scan(bytes)? })
    }

    /// The whole value.
    pub fn root(&self) -> Json<'_> {
        Json { text: self.text, nodes: &self.nodes }
    }

    pub(crate) fn into_index(self) -> Index {
        Index(self.nodes)
    }
}

/// A [`Document`] without its text, for an owner of the text to keep beside it.
pub(crate) struct Index(Vec<Node>);

impl Index {
    pub(crate) fn root<'a>(&'a self, bytes: &'a [u8]) -> Option<Json<'a>> {
        Some(Json { text: std::str::from_utf8(bytes).ok()?, nodes: &self.0 })
    }
}

/// A JSON value that is read in place, or the absence of one, so that look-ups can be chained. The default is absent.
#[derive(Clone, Copy, Default)]
pub struct Json<'a> {
    text: &'a str,
    nodes: &'a [Node],
}

impl<'a> Json<'a> {
    /// The member with this name; the last, if it is repeated.
    #[must_use]
    pub fn get(self, name: &str) -> Self {
        let [found] = self.pick([name]);
        found
    }

    /// The members with these names, found in one pass.
    #[inline(always)]
    pub(crate) fn pick<const N: usize>(self, names: [&str; N]) -> [Self; N] {
        // Most members are passed over for the length of their name alone.
        let bit = |length: usize| 1_u64 << (length % 64);
        let lengths = names.iter().fold(0, |lengths, name| lengths | bit(name.len()));
        let mut found: [&[Node]; N] = [&[]; N];
        for child in self.children(b'{') {
            let Some(node) = child.nodes.first() else { break };
            let (start, end) = (node.key.0 as usize, node.key.1 as usize);
            if node.key_escaped {
                child.offer_escaped(&names, &mut found);
            } else if lengths & bit(end - start) != 0 {
                let key = self.text.as_bytes().get(start..end).unwrap_or_default();
                for (slot, name) in found.iter_mut().zip(names) {
                    if name.as_bytes() == key {
                        *slot = child.nodes;
                    }
                }
            }
        }
        found.map(|nodes| Self { text: self.text, nodes })
    }

    #[cold]
    fn offer_escaped(self, names: &[&str], found: &mut [&'a [Node]]) {
        let key = self.key();
        let slots = found.iter_mut().zip(names).filter(|(_, name)| Some(**name) == key.as_deref());
        slots.for_each(|(slot, _)| *slot = self.nodes);
    }

    /// The value at a path such as `data.items.0.id`.
    #[must_use]
    pub fn at(self, path: &str) -> Self {
        path.split('.').fold(self, |value, step| match value.is_array().then(|| step.parse()) {
            Some(Ok(index)) => value.items().nth(index).unwrap_or_default(),
            _ => value.get(step),
        })
    }

    /// This value, or `other` if it is absent or null.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    /// Whether it is present and not null.
    pub fn exists(self) -> bool {
        !matches!(self.first_byte(), None | Some(b'n'))
    }

    /// Whether it is an object.
    pub fn is_object(self) -> bool {
        self.first_byte() == Some(b'{')
    }

    /// Whether it is an array.
    pub fn is_array(self) -> bool {
        self.first_byte() == Some(b'[')
    }

    /// A string's text, even if it is empty.
    pub fn text(self) -> Option<Cow<'a, str>> {
        let node = self.nodes.first().filter(|_| self.first_byte() == Some(b'"'))?;
        self.decode((node.span.0 + 1, node.span.1 - 1), node.escaped)
    }

    /// A string's text, unless it is empty.
    pub fn string(self) -> Option<String> {
        self.text().filter(|text| !text.is_empty()).map(Cow::into_owned)
    }

    /// Whether it is a string with exactly this text.
    pub fn is(self, text: &str) -> bool {
        self.text().is_some_and(|own| own == text)
    }

    /// A string's text, or a number as it was written, unless it is empty. For ids and decimal amounts.
    pub fn scalar(self) -> Option<String> {
        if matches!(self.first_byte()?, b'-' | b'0'..=b'9') { Some(self.raw().to_owned()) } else { self.string() }
    }

    /// A number that is written as an integer.
    pub fn int(self) -> Option<i64> {
        self.raw().parse().ok()
    }

    /// A boolean.
    pub fn bool(self) -> Option<bool> {
        self.raw().parse().ok()
    }

    /// The items of an array.
    pub fn items(self) -> impl Iterator<Item = Self> {
        self.children(b'[')
    }

    /// The members of an object.
    pub fn members(self) -> impl Iterator<Item = (Cow<'a, str>, Self)> {
        self.children(b'{').filter_map(|child| Some((child.key()?, child)))
    }

    /// The value exactly as it was written; empty if it is absent.
    pub fn raw(self) -> &'a str {
        self.nodes.first().map_or("", |node| self.slice(node.span))
    }

    /// The value, decoded in full.
    pub fn to_value(self) -> Option<Value> {
        let mut reader = serde_json::Deserializer::from_str(self.raw());
        // The depth is already checked, against a limit one higher than this reader's.
        reader.disable_recursion_limit();
        Value::deserialize(&mut reader).ok()
    }

    #[inline]
    fn first_byte(self) -> Option<u8> {
        self.text.as_bytes().get(self.nodes.first()?.span.0 as usize).copied()
    }

    fn slice(self, (start, end): (u32, u32)) -> &'a str {
        self.text.get(start as usize..end as usize).unwrap_or_default()
    }

    fn key(self) -> Option<Cow<'a, str>> {
        self.nodes.first().and_then(|node| self.decode(node.key, node.key_escaped))
    }

    fn decode(self, (start, end): (u32, u32), escaped: bool) -> Option<Cow<'a, str>> {
        if escaped {
            return serde_json::from_str(self.slice((start - 1, end + 1))).ok().map(Cow::Owned);
        }
        Some(Cow::Borrowed(self.slice((start, end))))
    }

    #[inline]
    fn children(self, open: u8) -> impl Iterator<Item = Self> {
        let mut rest = self.nodes.get(1..).filter(|_| self.first_byte() == Some(open)).unwrap_or_default();
        std::iter::from_fn(move || {
            let nodes;
            (nodes, rest) = rest.split_at_checked(rest.first()?.descendants as usize + 1)?;
            Some(Self { text: self.text, nodes })
        })
    }
}

pub(crate) fn drop_nulls(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(drop_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_value() -> impl Strategy<Value = Value> {
        let text = "[a-c\"\\\\\n\u{1}é😀 ]{0,20}";
        let leaf = prop_oneof![
            Just(Value::Null),
            any::<bool>().prop_map(Value::from),
            any::<i64>().prop_map(Value::from),
            text.prop_map(Value::from)
        ];
        leaf.prop_recursive(4, 40, 6, move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..6).prop_map(Value::from),
                prop::collection::vec((text, inner), 0..6).prop_map(Value::from_iter),
            ]
        })
    }

    fn assert_reads_as(json: Json, value: &Value) {
        assert_eq!(
            (json.text().as_deref(), json.int(), json.bool()),
            (value.as_str(), value.as_i64(), value.as_bool())
        );
        assert_eq!(json.to_value().as_ref(), Some(value));
        assert_eq!(json.items().count(), value.as_array().map_or(0, Vec::len));
        json.items().zip(value.as_array().into_iter().flatten()).for_each(|(json, item)| assert_reads_as(json, item));
        value.as_object().into_iter().flatten().for_each(|(name, member)| assert_reads_as(json.get(name), member));
    }

    #[test]
    fn follows_paths_and_takes_the_last_of_a_repeated_name() {
        let document = Document::parse(br#"{"a": 1, "\u0061": [{"b": 10.50}], "e": ""}"#).unwrap();
        let root = document.root();
        assert_eq!(root.pick(["e", "x", "a"]).map(Json::raw), [r#""""#, "", r#"[{"b": 10.50}]"#]);
        assert_eq!(root.at("a.0.b").scalar().as_deref(), Some("10.50"));
        assert_eq!((root.at("a.0.b").int(), root.at("a.1.b").exists(), root.get("e").string()), (None, false, None));
    }

    #[test]
    fn the_depth_limit_is_exact() {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        assert!(Document::parse(nested(128).as_bytes()).unwrap().root().to_value().is_some());
        assert_eq!(Document::check(nested(129).as_bytes()).err(), Some(Refusal::TooDeep));
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn reads_what_serde_json_writes(value in any_value()) {
            for text in [format!("{value}"), format!("{value:#}")] {
                assert_reads_as(Document::parse(text.as_bytes()).unwrap().root(), &value);
            }
        }

        #[test]
        fn accepts_what_serde_json_accepts(value in any_value(), at: usize, patch in "[-+0-9.eE\"\\\\u{}\\[\\],: \n]{0,3}") {
            let mut bytes = format!("{value:#}").into_bytes();
            let at = at % bytes.len();
            bytes.splice(at..=at, patch.bytes());
            let expected = serde_json::from_slice::<&serde_json::value::RawValue>(&bytes).is_ok();
            prop_assert_eq!(Document::parse(&bytes).is_some(), expected);
        }
    }
}
