//! One HTTP request from a provider, or from a buyer who returns from one.

use base64::prelude::*;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::fields::Fields;
use crate::wire::form::{Form, parse_body};

/// A request as it arrived. As JSON, a body that is not UTF-8 is `raw_body_base64`.
#[derive(Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WebhookInput {
    /// The exact bytes of the body. A body that was parsed and written again never verifies.
    pub raw_body: Vec<u8>,
    /// The headers.
    pub headers: Fields,
    /// The parsed query. It is read only if `query_string` is empty.
    pub query_params: Fields,
    /// The parsed form. It is read only if `raw_body` is empty, as when PHP has consumed a multipart body.
    pub body_params: Fields,
    /// The gateway's name. The application chooses it by the route; it is never guessed from the request.
    pub provider_id: Option<String>,
    /// The query as it was sent, without the `?`.
    pub query_string: Option<String>,
    /// The HTTP method. The default is `POST`.
    pub method: Option<String>,
    /// The client's IP address, as the application's proxy settings give it.
    pub remote_addr: Option<String>,
}

setters!(WebhookInput { provider_id: String, query_string: String, method: String, remote_addr: String });

impl WebhookInput {
    /// A request with this body.
    pub fn new(raw_body: impl Into<Vec<u8>>) -> Self {
        Self { raw_body: raw_body.into(), ..Self::default() }
    }

    /// Adds a header.
    #[must_use]
    #[inline]
    pub fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.push(name, value);
        self
    }

    /// Adds a parsed query parameter.
    #[must_use]
    pub fn query_param(mut self, name: &str, value: &str) -> Self {
        self.query_params.push(name, value);
        self
    }

    /// Adds a parsed form field.
    #[must_use]
    pub fn body_param(mut self, name: &str, value: &str) -> Self {
        self.body_params.push(name, value);
        self
    }

    /// Every value of a header, whatever the case of its name.
    pub fn get_header(&self, name: &str) -> Vec<&str> {
        self.headers.all(name).collect()
    }

    /// The first value of a header that is not blank, trimmed.
    pub fn first_header(&self, name: &str) -> Option<&str> {
        self.headers.all(name).map(str::trim).find(|value| !value.is_empty())
    }

    /// The size of its largest part that can hold an event, which need not be the body.
    pub(super) fn size(&self) -> usize {
        let query = self.query_string.as_ref().map_or(0, String::len).max(self.query_params.size());
        self.raw_body.len().max(self.body_params.size()).max(query)
    }

    pub(super) fn read_query(&self) -> Option<Form> {
        match self.query_string.as_deref().map(|query| query.strip_prefix('?').unwrap_or(query)) {
            None | Some("") => parsed(&self.query_params),
            Some(query) => Form::parse(query.as_bytes()),
        }
    }

    pub(super) fn read_form(&self) -> Option<Form> {
        if self.raw_body.is_empty() {
            return parsed(&self.body_params);
        }
        parse_body(&self.raw_body, self.first_header("content-type").unwrap_or_default())
    }
}

fn parsed(fields: &Fields) -> Option<Form> {
    Form::bounded(fields.iter().map(|(name, value)| (name.to_owned(), value.into())))
}

/// The body and the values are left out: they can hold credentials and personal data.
impl std::fmt::Debug for WebhookInput {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("WebhookInput")
            .field("provider_id", &self.provider_id)
            .field("body_bytes", &self.raw_body.len())
            .field("headers", &self.headers)
            .finish_non_exhaustive()
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct AsJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    raw_body: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    raw_body_base64: Option<String>,
    headers: Fields,
    query_params: Fields,
    body_params: Fields,
    provider_id: Option<String>,
    query_string: Option<String>,
    method: Option<String>,
    remote_addr: Option<String>,
}

impl Serialize for WebhookInput {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { raw_body, headers, query_params, body_params, provider_id, query_string, method, remote_addr } =
            self.clone();
        let (raw_body, raw_body_base64) = match String::from_utf8(raw_body) {
            Ok(text) => (Some(text), None),
            Err(error) => (None, Some(BASE64_STANDARD.encode(error.as_bytes()))),
        };
        AsJson {
            raw_body,
            raw_body_base64,
            headers,
            query_params,
            body_params,
            provider_id,
            query_string,
            method,
            remote_addr,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for WebhookInput {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let AsJson {
            raw_body,
            raw_body_base64,
            headers,
            query_params,
            body_params,
            provider_id,
            query_string,
            method,
            remote_addr,
        } = AsJson::deserialize(deserializer)?;
        let raw_body = match (raw_body, raw_body_base64) {
            (text, None) => text.unwrap_or_default().into_bytes(),
            (None, Some(text)) => {
                BASE64_STANDARD.decode(text).map_err(|_| D::Error::custom("raw_body_base64 is not Base64"))?
            }
            (Some(_), Some(_)) => return Err(D::Error::custom("give raw_body or raw_body_base64, not both")),
        };
        Ok(Self { raw_body, headers, query_params, body_params, provider_id, query_string, method, remote_addr })
    }
}

/// A native object in every binding, so the schema only names it.
#[cfg(feature = "schema")]
impl schemars::JsonSchema for WebhookInput {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "WebhookInput".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": "object", "x-native": true})
    }
}
