//! A provider's reply, and the error that its status implies.

use std::sync::OnceLock;

use ureq::http;

use super::{Request, call};
use crate::secret::Redactor;
use crate::wire::json::{Document, Index, Json};
use crate::wire::text::truncate;
use crate::{ErrorKind, PaymentError, Result};

/// Past this size a reply is not kept in an error.
const MAX_DETAILS_BYTES: usize = 16 * 1024;

/// A whole reply.
pub struct Response {
    reply: http::Response<Vec<u8>>,
    endpoint: String,
    writes: bool,
    redactor: Redactor,
    index: OnceLock<Option<Index>>,
}

impl Response {
    pub(super) fn new(reply: http::Response<Vec<u8>>, request: &Request) -> Self {
        Self {
            reply,
            endpoint: request.endpoint(),
            writes: request.writes,
            redactor: request.redactor.clone(),
            index: OnceLock::new(),
        }
    }

    /// The HTTP status.
    pub fn status(&self) -> u16 {
        self.reply.status().as_u16()
    }

    /// Whether the status is 2xx.
    pub fn is_success(&self) -> bool {
        self.reply.status().is_success()
    }

    /// The first value of a header.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.reply.headers().get(name)?.to_str().ok()
    }

    /// The body.
    pub fn body(&self) -> &[u8] {
        self.reply.body()
    }

    /// The body as trimmed text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(self.body()).trim().to_owned()
    }

    /// The body as JSON, or an error that says that it is not.
    pub fn json(&self) -> Result<Json<'_>> {
        let index = self.index.get_or_init(|| Document::parse(self.body()).map(Document::into_index));
        index
            .as_ref()
            .and_then(|index| index.root(self.body()))
            .ok_or_else(|| self.unreadable("JSON, at most 128 levels deep"))
    }

    /// For a call that returns nothing. A page from a proxy or a captive portal is no sign that it worked.
    pub(crate) fn acknowledgement(self) -> Result<()> {
        if self.body().trim_ascii().is_empty() { Ok(()) } else { self.json().map(drop) }
    }

    /// The error for a reply that lacks `expected`.
    pub fn unreadable(&self, expected: &str) -> PaymentError {
        let mut error = PaymentError::bad_reply(format!("{}: expected {expected} in the reply", self.endpoint));
        error.http_status = Some(self.status());
        error
    }

    /// The error that this reply's status implies, with the provider's own `message` if it gave one.
    pub fn error(&self, message: Option<String>) -> PaymentError {
        self.error_with_status(self.status(), message)
    }

    /// As [`error`](Self::error), for a provider that puts the real status into the body.
    pub fn error_with_status(&self, status: u16, message: Option<String>) -> PaymentError {
        let message = match message {
            Some(message) => shorten(&self.redactor.text(&message)).to_owned(),
            None => format!("{} answered HTTP {status}", self.endpoint),
        };
        let mut error = match status {
            401 | 403 => PaymentError::new(ErrorKind::Authentication, message),
            402 => PaymentError::new(ErrorKind::Declined, message),
            404 => PaymentError::not_found(message),
            429 => PaymentError::new(ErrorKind::RateLimit, message),
            400..500 if !is_inconclusive(status) => PaymentError::invalid(message),
            _ if self.writes => call::outcome_unknown(PaymentError::new(ErrorKind::Unavailable, message)),
            _ => PaymentError::new(ErrorKind::Unavailable, message),
        };
        error.http_status = Some(self.status());
        if self.body().len() <= MAX_DETAILS_BYTES {
            error.details = self.json().ok().and_then(Json::to_value);
        }
        self.redactor.error(error)
    }

    pub(super) fn is_inconclusive(&self) -> bool {
        is_inconclusive(self.status())
    }
}

/// Drops a word that would be cut in two: half a secret could no longer be masked.
fn shorten(message: &str) -> &str {
    match truncate(message, 500) {
        start if start.len() < message.len() => start.trim_end_matches(|c: char| c.is_ascii_graphic() && c != '"'),
        whole => whole,
    }
}

/// Statuses that leave open whether a write took effect.
fn is_inconclusive(status: u16) -> bool {
    matches!(status, 300..400 | 408 | 409 | 500..)
}
