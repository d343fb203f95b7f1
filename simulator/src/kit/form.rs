//! Form-encoded fields, in order and with repeats.

/// The media type of a form.
pub(crate) const FORM: &str = "application/x-www-form-urlencoded";

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Form(pub Vec<(String, String)>);

impl Form {
    pub fn parse(bytes: &[u8]) -> Self {
        Self(form_urlencoded::parse(bytes).into_owned().collect())
    }

    pub fn of(fields: &[(&str, &str)]) -> Self {
        Self(fields.iter().map(|&(name, value)| (name.into(), value.into())).collect())
    }

    /// The first value of a field, unless it is empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter().find(|(key, _)| *key == name).map(|(_, value)| value).filter(|value| !value.is_empty())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn push(&mut self, name: &str, value: &str) {
        self.0.push((name.into(), value.into()));
    }

    pub fn encode(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(self.iter()).finish()
    }

    /// Adds the fields to the query of `url`, leaving the rest of it as it was written.
    pub fn append_to(&self, url: &str) -> String {
        if self.0.is_empty() {
            return url.into();
        }
        let (address, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
        let separator = if address.contains('?') { '&' } else { '?' };
        format!("{address}{separator}{}{fragment}", self.encode())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::kit::seeded())]

        #[test]
        fn appended_fields_arrive_whole(fields in prop::collection::vec((".+", ".*"), 1..5)) {
            let url = url::Url::parse(&Form(fields.clone()).append_to("http://shop.example/r?a=1#top")).unwrap();
            prop_assert_eq!(url.fragment(), Some("top"));
            let arrived = Form::parse(url.query().unwrap().as_bytes());
            prop_assert_eq!(arrived.0, [vec![("a".into(), "1".into())], fields].concat());
        }
    }
}
