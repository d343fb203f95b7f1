//! API roots, and the safe way to put an id into a path.

use url::{Host, Url};

use crate::wire::text::percent_encode;
use crate::{PaymentError, Result};

/// An API root with no trailing slash.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BaseUrl(String);

impl BaseUrl {
    /// A provider's own root, as written in its driver.
    pub fn fixed(root: &'static str) -> Self {
        Self(root.to_owned())
    }

    pub(crate) fn parse(text: &str, allow_plain_http: bool) -> Result<Self, &'static str> {
        let url = Url::parse(text).map_err(|_| "must be a URL that starts with https://")?;
        if !url.username().is_empty() || url.password().is_some() || url.query().is_some() || url.fragment().is_some() {
            return Err("must have no user name, query or fragment");
        }
        match url.scheme() {
            "https" => {}
            "http" if allow_plain_http || is_loopback(&url) => {}
            "http" => return Err("plain HTTP is allowed only to loopback, unless http.allow_plain_http is set"),
            _ => return Err("must be a URL that starts with https://"),
        }
        Ok(Self(url.as_str().trim_end_matches('/').to_owned()))
    }

    /// The root as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The root without `suffix`, if it ends with it.
    #[must_use]
    pub(crate) fn without_suffix(&self, suffix: &str) -> Self {
        Self(self.0.strip_suffix(suffix).unwrap_or(&self.0).to_owned())
    }

    /// The URL of a path that holds no id.
    pub fn path(&self, path: &str) -> String {
        format!("{}{path}", self.0)
    }

    /// The URL of a path in which each `{}` is replaced by the next id, escaped so that it stays one segment.
    pub fn path_with(&self, template: &str, ids: &[&str]) -> Result<String> {
        let mut url = self.0.clone();
        let mut ids = ids.iter();
        for (index, piece) in template.split("{}").enumerate() {
            if index > 0 {
                let id = ids.next().copied().unwrap_or_default();
                if matches!(id.trim(), "" | "." | "..") {
                    return Err(PaymentError::invalid(format!("{id:?} is not an id")).with_param("id"));
                }
                url.push_str(&percent_encode(id));
            }
            url.push_str(piece);
        }
        Ok(url)
    }
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_is_for_loopback_unless_allowed() {
        for root in ["http://127.0.0.1:1/", "http://localhost/v3", "http://[::1]:8", "https://pay.example/a/"] {
            assert_eq!(BaseUrl::parse(root, false).unwrap().as_str(), root.trim_end_matches('/'));
        }
        for root in ["http://pay.example", "http://localhost.example", "ftp://localhost", "https://u:p@pay.example"] {
            assert!(BaseUrl::parse(root, false).is_err(), "{root}");
        }
        assert!(BaseUrl::parse("http://pay.example", true).is_ok());
    }

    #[test]
    fn an_id_cannot_leave_its_segment() {
        let root = BaseUrl::fixed("https://pay.example");
        assert_eq!(
            root.path_with("/a/{}/b/{}", &["../x?y#", "é"]).unwrap(),
            "https://pay.example/a/..%2Fx%3Fy%23/b/%C3%A9"
        );
        for id in ["", " ", ".", ".."] {
            assert!(root.path_with("/a/{}", &[id]).is_err());
        }
    }
}
