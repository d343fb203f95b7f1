//! Requests and responses.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::kit::{FORM, Form, crypto};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Request {
    pub method: String,
    /// Still percent-encoded.
    pub path: String,
    /// Without its `?`.
    pub query: String,
    pub headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// Calls `route` with the method and the decoded segments of the path, to `match` on.
    pub fn route<T>(&self, route: impl FnOnce(&str, &[&str]) -> T) -> T {
        let decoded: Vec<_> = self.path.split('/').skip(1).map(|s| percent_decode_str(s).decode_utf8_lossy()).collect();
        route(&self.method, &decoded.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    pub fn bearer(&self) -> Option<&str> {
        self.credentials("Bearer")
    }

    /// The user and password of Basic authentication.
    pub fn basic(&self) -> Option<(String, String)> {
        let text = String::from_utf8(crypto::from_base64(self.credentials("Basic")?)?).ok()?;
        text.split_once(':').map(|(user, password)| (user.into(), password.into()))
    }

    fn credentials(&self, scheme: &str) -> Option<&str> {
        let (given, value) = self.header("Authorization")?.split_once(' ')?;
        given.eq_ignore_ascii_case(scheme).then(|| value.trim())
    }

    /// Whether `Content-Type` names this type, whatever its parameters.
    pub fn is(&self, media_type: &str) -> bool {
        let declared = self.header("Content-Type").and_then(|value| value.split(';').next());
        declared.is_some_and(|declared| declared.trim().eq_ignore_ascii_case(media_type))
    }

    pub fn query(&self) -> Form {
        Form::parse(self.query.as_bytes())
    }

    /// The body's fields; none unless it is declared a form.
    pub fn form(&self) -> Form {
        if self.is(FORM) { Form::parse(&self.body) } else { Form::default() }
    }

    /// The body, if it is declared JSON and is an object.
    pub fn json(&self) -> Option<Value> {
        serde_json::from_slice(&self.body).ok().filter(|body: &Value| body.is_object() && self.is("application/json"))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Response {
    pub status: u16,
    pub headers: Vec<(std::borrow::Cow<'static, str>, String)>,
    pub body: String,
}

impl Response {
    pub fn empty(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: String::new() }
    }

    pub fn new(status: u16, content_type: &str, body: impl Into<String>) -> Self {
        Self { status, headers: vec![("Content-Type".into(), content_type.into())], body: body.into() }
    }

    pub fn json(status: u16, body: &Value) -> Self {
        Self::new(status, "application/json", body.to_string())
    }

    pub fn text(status: u16, body: impl Into<String>) -> Self {
        Self::new(status, "text/plain; charset=utf-8", body)
    }

    pub fn header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    pub(super) fn head(&self, close: bool) -> String {
        let status = ureq::http::StatusCode::from_u16(self.status).ok();
        let reason = status.and_then(|status| status.canonical_reason()).unwrap_or("Unknown");
        let mut head = format!("HTTP/1.1 {} {reason}\r\n", self.status);
        for (name, value) in &self.headers {
            head.push_str(name);
            head.push_str(": ");
            // Some values echo the request, and must not start a header of their own.
            head.extend(value.chars().filter(|c| !c.is_control()));
            head.push_str("\r\n");
        }
        if self.has_body() {
            head.push_str(&format!("Content-Length: {}\r\n", self.body.len()));
        }
        head.push_str(if close { "Connection: close\r\n\r\n" } else { "\r\n" });
        head
    }

    pub(super) fn has_body(&self) -> bool {
        !matches!(self.status, 204 | 304)
    }
}
