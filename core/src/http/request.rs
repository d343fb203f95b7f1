//! One request to a provider, with what is known about the safety of repeating it.

use base64::prelude::*;
use ureq::http::{self, Method};

use crate::secret::Redactor;
use crate::wire::text::percent_encode;
use crate::{PaymentError, Result};

/// A request. A GET is taken to change nothing; anything else is a write that is sent once, unless it is marked.
#[derive(Clone)]
#[must_use]
pub struct Request {
    pub(super) method: Method,
    pub(super) url: String,
    pub(super) headers: Vec<(&'static str, String)>,
    pub(super) body: Vec<u8>,
    pub(super) writes: bool,
    pub(super) repeatable: bool,
    pub(super) redactor: Redactor,
}

impl Request {
    fn new(method: Method, url: String) -> Self {
        let reads = method == Method::GET;
        let redactor = Redactor::default();
        Self { method, url, headers: Vec::new(), body: Vec::new(), writes: !reads, repeatable: reads, redactor }
    }

    /// A GET.
    pub fn get(url: String) -> Self {
        Self::new(Method::GET, url)
    }

    /// A POST.
    pub fn post(url: String) -> Self {
        Self::new(Method::POST, url)
    }

    /// A PATCH.
    pub fn patch(url: String) -> Self {
        Self::new(Method::PATCH, url)
    }

    /// A DELETE.
    pub fn delete(url: String) -> Self {
        Self::new(Method::DELETE, url)
    }

    /// Marks a POST that changes nothing, such as a look-up or a token request.
    pub fn read_only(mut self) -> Self {
        self.writes = false;
        self.repeatable = true;
        self
    }

    /// Sends `key` in the header by which the provider recognises a repeat, which makes retries safe.
    pub fn idempotent(mut self, header: &'static str, key: &str) -> Self {
        self.repeatable = true;
        self.header(header, key)
    }

    /// Adds a query parameter.
    pub fn query(mut self, name: &str, value: &str) -> Self {
        let separator = if self.url.contains('?') { '&' } else { '?' };
        self.url = format!("{}{separator}{}={}", self.url, percent_encode(name), percent_encode(value));
        self
    }

    /// Adds a header.
    pub fn header(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned()));
        self
    }

    /// Sends `Authorization: <scheme> <credential>`, and masks the credential in errors.
    pub fn authorization(mut self, scheme: &str, credential: &str) -> Self {
        self.redactor.add(credential);
        self.header("Authorization", &format!("{scheme} {credential}"))
    }

    /// Masks a secret that is part of the path, in logs and errors.
    pub fn masking(mut self, secret: &str) -> Self {
        self.redactor.add(secret);
        self
    }

    /// Sends a bearer token.
    pub fn bearer(self, token: &str) -> Self {
        self.authorization("Bearer", token)
    }

    /// Sends HTTP Basic credentials.
    pub fn basic(self, user: &str, password: &str) -> Self {
        self.authorization("Basic", &BASE64_STANDARD.encode(format!("{user}:{password}")))
    }

    /// Sends these bytes.
    pub fn body(mut self, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        self.body = body.into();
        self.header("Content-Type", content_type)
    }

    /// Sends JSON. Members whose value is null are left out, at any depth.
    pub fn json(self, mut body: serde_json::Value) -> Self {
        crate::wire::json::drop_nulls(&mut body);
        self.body("application/json", body.to_string())
    }

    /// Sends a URL-encoded form.
    pub fn form(self, fields: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Self {
        self.body("application/x-www-form-urlencoded", crate::wire::form::encode(fields))
    }

    /// The method and address for logs and errors. The query is left out, since it may hold a signature.
    pub(super) fn endpoint(&self) -> String {
        format!("{} {}", self.method, self.redactor.secrets(self.url.split('?').next().unwrap_or_default()))
    }

    pub(super) fn to_wire(&self) -> Result<http::Request<&[u8]>> {
        let mut builder = http::Request::builder().method(self.method.clone()).uri(&self.url);
        for (name, value) in &self.headers {
            let mut value = http::HeaderValue::from_str(value).map_err(|_| {
                PaymentError::invalid(format!(
                    "the value for the {name} header holds a line break or control character"
                ))
            })?;
            value.set_sensitive(true);
            builder = builder.header(*name, value);
        }
        let request = builder.body(self.body.as_slice());
        request.map_err(|error| PaymentError::invalid(format!("{} cannot be sent: {error}", self.endpoint())))
    }
}
