//! Where a buyer is sent afterwards. The addresses come from the config or from `start`, never from a request.

use crate::Result;
use crate::config::Settings;
use crate::ledger::settings::is_web_url;
use crate::wire::text::percent_encode;

pub(crate) struct Destinations {
    success_url: Option<String>,
    failure_url: Option<String>,
}

impl Destinations {
    pub(super) fn read(settings: &mut Settings) -> Result<Self> {
        let mut url = |key: &str| match settings.text(key)? {
            Some(url) if !is_destination(&url) => {
                Err(settings.error(key, "must be an http or https address, or a path"))
            }
            url => Ok(url),
        };
        Ok(Self { success_url: url("success_url")?, failure_url: url("failure_url")? })
    }

    /// The payment's own address for this outcome, else the config's, with the reference in it.
    pub(super) fn pick(&self, succeeded: bool, own: [&Option<String>; 2], reference: &str) -> Option<String> {
        let [success_url, failure_url] = own;
        let (own, shared) = if succeeded { (success_url, &self.success_url) } else { (failure_url, &self.failure_url) };
        own.as_ref().or(shared.as_ref()).map(|url| with_reference(url, reference))
    }
}

/// A web address, or a path on the same site.
pub(crate) fn is_destination(url: &str) -> bool {
    let is_path =
        url.starts_with('/') && !url.starts_with("//") && !url.contains(|c: char| c.is_control() || c == '\\');
    is_path || is_web_url(url)
}

pub(crate) fn fill_in_reference(url: &str, reference: &str) -> String {
    // A framework's URL builder escapes the braces.
    url.replace("%7Breference%7D", "{reference}").replace("{reference}", &percent_encode(reference))
}

/// Fills in `{reference}`, or else appends it to the query.
fn with_reference(url: &str, reference: &str) -> String {
    if url.contains("{reference}") || url.contains("%7Breference%7D") {
        return fill_in_reference(url, reference);
    }
    let reference = percent_encode(reference);
    let (address, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
    format!("{address}{}reference={reference}{fragment}", if address.contains('?') { '&' } else { '?' })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_is_filled_in_or_appended_as_data() {
        for (url, expected) in [
            ("/orders/{reference}", "/orders/%2Fa%26b"),
            ("/{reference}", "/%2Fa%26b"),
            ("/o/%7Breference%7D/x", "/o/%2Fa%26b/x"),
            ("https://shop.example/done", "https://shop.example/done?reference=%2Fa%26b"),
            ("/done?x=1#top", "/done?x=1&reference=%2Fa%26b#top"),
        ] {
            assert_eq!(with_reference(url, "/a&b"), expected);
        }
    }
}
