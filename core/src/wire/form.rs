//! URL-encoded and multipart forms.

use super::multipart;

/// The most fields that a form may have.
pub(crate) const MAX_FIELDS: usize = 1000;

/// Writes a URL-encoded form.
pub fn encode(fields: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> String {
    let mut form = form_urlencoded::Serializer::new(String::new());
    for (name, value) in fields {
        form.append_pair(name.as_ref(), value.as_ref());
    }
    form.finish()
}

/// Reads a body as multipart if its content type says so, and else as URL-encoded. `None` past 1,000 fields.
pub fn parse_body(body: &[u8], content_type: &str) -> Option<Form> {
    match multipart::boundary(content_type) {
        Some(boundary) => Form::bounded(multipart::fields(body, boundary)),
        None => Form::parse(body),
    }
}

/// A form's fields in their order. Values keep their exact bytes, since a signature may cover ones that are not UTF-8.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Form(Vec<(String, Vec<u8>)>);

impl Form {
    /// Reads a URL-encoded form. It splits on `&` only, and leaves a broken escape as it is. `None` past 1,000 fields.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let decode = |bytes: &[u8]| -> Vec<u8> {
            let spaced: Vec<u8> = bytes.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect();
            percent_encoding::percent_decode(&spaced).collect()
        };
        Self::bounded(bytes.split(|&byte| byte == b'&').filter(|field| !field.is_empty()).map(|field| {
            let mut halves = field.splitn(2, |&byte| byte == b'=').map(decode);
            (
                String::from_utf8_lossy(&halves.next().unwrap_or_default()).into_owned(),
                halves.next().unwrap_or_default(),
            )
        }))
    }

    pub(crate) fn bounded(fields: impl Iterator<Item = (String, Vec<u8>)>) -> Option<Self> {
        Some(Self(fields.take(MAX_FIELDS + 1).collect())).filter(|form| form.0.len() <= MAX_FIELDS)
    }

    /// The bytes of the field with exactly this name; the last, if it is repeated.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.iter().rfind(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// The text of a field, unless it is empty. Bytes that are not UTF-8 become U+FFFD.
    pub fn string(&self, name: &str) -> Option<String> {
        self.bytes(name).filter(|value| !value.is_empty()).map(|value| String::from_utf8_lossy(value).into_owned())
    }

    /// Every field, repeats included.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&str, &[u8])> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_slice()))
    }

    /// Whether there is no field.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn pairs(form: &Form) -> Vec<(String, String)> {
        form.iter().map(|(name, value)| (name.to_owned(), String::from_utf8_lossy(value).into_owned())).collect()
    }

    #[test]
    fn keeps_odd_bytes_and_broken_escapes() {
        let form = Form::parse(b"a=1;2&&b=%zz+%2B&c&d=%E0").unwrap();
        let values: Vec<_> = form.iter().map(|(_, value)| value).collect();
        assert_eq!(values, [&b"1;2"[..], b"%zz +", b"", b"\xe0"]);
    }

    #[test]
    fn the_field_limit_is_exact() {
        assert!(Form::parse("a=1&".repeat(1000).as_bytes()).is_some());
        assert!(Form::parse("a=1&".repeat(1001).as_bytes()).is_none());
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn an_encoded_form_round_trips(fields in prop::collection::vec((".{1,8}", ".{0,12}"), 0..6)) {
            prop_assert_eq!(pairs(&Form::parse(encode(fields.clone()).as_bytes()).unwrap()), fields);
        }

        #[test]
        fn a_multipart_form_round_trips(
            fields in prop::collection::vec(("[a-z_; ]{1,8}", "[-a-cé%+\r\n]{0,12}"), 0..6),
            quote in "\"?",
        ) {
            let part = |(name, value): &(String, String)| {
                format!("--XyZ\r\ncontent-disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
            };
            let body = fields.iter().map(part).collect::<String>() + "--XyZ--\r\n";
            let content_type = format!("Multipart/Form-Data; charset=utf-8; Boundary={quote}XyZ{quote}");
            prop_assert_eq!(pairs(&parse_body(body.as_bytes(), &content_type).unwrap()), fields);
        }
    }
}
