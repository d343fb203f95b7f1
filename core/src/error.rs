//! The one error type, split by what the caller does next.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::secret::mask_card_numbers;

/// A result whose error is a [`PaymentError`].
pub type Result<T, E = PaymentError> = std::result::Result<T, E>;

text_enum! {
    /// What the caller should do about an error.
    pub enum ErrorKind {
        /// Fix the configuration.
        Config = "config",
        /// Fix the request. Nothing happened.
        InvalidRequest = "invalid_request",
        /// Ask the buyer for another way to pay.
        Declined = "declined",
        /// Fix the credentials, or their permissions.
        Authentication = "authentication",
        /// Slow down and try again.
        RateLimit = "rate_limit",
        /// Try again later. Nothing happened.
        Unavailable = "unavailable",
        /// The provider may have acted. Look the result up; do not send the request anew.
        OutcomeUnknown = "outcome_unknown",
        /// The provider has no such operation.
        Unsupported = "unsupported",
        /// The database failed.
        Storage = "storage",
        /// A fault in Tillway, or in an extension.
        Internal = "internal",
    }
}

/// The fields of a [`PaymentError`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ErrorDetails {
    /// What the caller should do.
    pub kind: ErrorKind,
    /// A stable code, such as `not_found` or `circuit_open`. The kind's text where there is no finer one.
    pub code: String,
    /// The cause, for a developer.
    pub message: String,
    /// Whether making the same call again is safe and may help.
    #[serde(default)]
    pub retryable: bool,
    /// The provider's own code, such as `card_declined`.
    pub provider_code: Option<String>,
    /// The provider's own class of error.
    pub error_type: Option<String>,
    /// Why the payment was declined, in the provider's words.
    pub decline_code: Option<String>,
    /// The field or config key at fault.
    pub param: Option<String>,
    /// The id to quote to the provider's support.
    pub request_id: Option<String>,
    /// The status of the provider's reply.
    pub http_status: Option<u16>,
    /// The provider's id of the payment that the failed call left behind.
    pub payment_id: Option<String>,
    /// The provider's reply, with secrets and card numbers masked.
    pub details: Option<serde_json::Value>,
}

/// Every failure that Tillway reports. It dereferences to its [`ErrorDetails`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PaymentError(Box<ErrorDetails>);

impl PaymentError {
    /// An error whose code is its kind's text.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(ErrorDetails {
            kind,
            code: kind.as_str().to_owned(),
            message: mask_card_numbers(&message.into()),
            retryable: matches!(kind, ErrorKind::RateLimit | ErrorKind::Unavailable),
            provider_code: None,
            error_type: None,
            decline_code: None,
            param: None,
            request_id: None,
            http_status: None,
            payment_id: None,
            details: None,
        }))
    }

    /// A fault in the configuration.
    pub fn config(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Config, message)
    }

    /// A request that cannot be sent as it is.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidRequest, message)
    }

    pub(crate) fn missing(param: &str, message: impl Into<String>) -> Self {
        Self::invalid(message).with_code("parameter_missing").with_param(param)
    }

    pub(crate) fn invalid_amount(message: impl Into<String>) -> Self {
        Self::invalid(message).with_code("invalid_amount").with_param("amount")
    }

    pub(crate) fn invalid_currency(message: impl Into<String>) -> Self {
        Self::invalid(message).with_code("invalid_currency").with_param("currency")
    }

    /// Something that the provider does not offer.
    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// An object that does not exist.
    pub fn not_found(message: impl Into<String>) -> Self {
        Self::invalid(message).with_code("not_found")
    }

    /// A reply that is not what the provider documents. After a write, the gateway makes it an unknown outcome.
    pub fn bad_reply(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unavailable, message).with_code("invalid_response")
    }

    /// Replaces the code.
    #[must_use]
    pub fn with_code(mut self, code: &str) -> Self {
        code.clone_into(&mut self.code);
        self
    }

    /// Replaces the kind, and with it the code and whether to retry.
    #[must_use]
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.kind = kind;
        self.retryable = matches!(kind, ErrorKind::RateLimit | ErrorKind::Unavailable);
        self.with_code(kind.as_str())
    }

    /// Names the field at fault.
    #[must_use]
    pub fn with_param(mut self, param: impl Into<String>) -> Self {
        self.param = Some(param.into());
        self
    }

    /// Whether the object asked for does not exist.
    pub fn is_not_found(&self) -> bool {
        self.code == "not_found"
    }

    /// Passes every text in the error through `clean`.
    pub(crate) fn scrubbed(mut self, clean: &dyn Fn(&str) -> String) -> Self {
        let ErrorDetails { message, provider_code, error_type, decline_code, param, request_id, details, .. } =
            &mut *self.0;
        *message = clean(message);
        for text in [provider_code, error_type, decline_code, param, request_id].into_iter().flatten() {
            *text = clean(text);
        }
        if let Some(details) = details {
            crate::secret::scrub_value(details, clean);
        }
        self
    }
}

impl Deref for PaymentError {
    type Target = ErrorDetails;

    fn deref(&self) -> &ErrorDetails {
        &self.0
    }
}

impl DerefMut for PaymentError {
    fn deref_mut(&mut self) -> &mut ErrorDetails {
        &mut self.0
    }
}

impl std::fmt::Display for PaymentError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for PaymentError {}
