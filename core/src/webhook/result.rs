//! What a validator or a processor concludes.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::event::{WebhookEvent, WebhookEventType};
use crate::{PaymentError, Result};

text_enum! {
    /// How far a webhook got.
    pub enum WebhookProcessingStatus {
        /// It is verified, recognised and supported.
        Processed = "processed",
        /// It could not be verified. Nothing in it may be trusted.
        ValidationFailed = "validation_failed",
        /// Its type is absent, or not one that the driver knows.
        UnknownEvent = "unknown_event",
        /// It is recognised, but out of scope.
        UnsupportedEvent = "unsupported_event",
    }
}

/// Why a webhook was not processed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WebhookReason {
    /// A stable code, such as `stripe_signature_mismatch`. The set is open.
    pub code: String,
    /// The cause, and the likely mistake, for a developer.
    pub message: String,
    /// The provider's own name for the event, if it was read.
    pub provider_event_type: Option<String>,
}

impl WebhookReason {
    /// A reason. Neither part may be blank.
    pub fn new(code: impl Into<String>, message: impl Into<String>) -> Result<Self> {
        let (code, message) = (code.into(), message.into());
        if code.trim().is_empty() || message.trim().is_empty() {
            return Err(PaymentError::invalid("a reason needs a code and a message"));
        }
        Ok(Self::or_default(&code, message))
    }

    /// A reason whose blank code becomes `validation_failed`, and whose blank message becomes its code.
    pub fn or_default(code: &str, message: impl Into<String>) -> Self {
        let code = if code.trim().is_empty() { "validation_failed" } else { code };
        let message = Some(message.into()).filter(|text| !text.trim().is_empty()).unwrap_or_else(|| code.to_owned());
        Self { code: code.to_owned(), message, provider_event_type: None }
    }
}

setters!(WebhookReason { provider_event_type: String });

/// A validator's verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WebhookValidationResult {
    reason: Option<WebhookReason>,
    retryable: bool,
}

impl WebhookValidationResult {
    /// The request is authentic.
    pub fn success() -> Self {
        Self { reason: None, retryable: false }
    }

    /// The request is refused.
    pub fn failure(reason: WebhookReason) -> Self {
        Self { reason: Some(reason), retryable: false }
    }

    /// The check could not be made, so the provider should send the request again.
    pub fn unavailable(reason: WebhookReason) -> Self {
        Self { reason: Some(reason), retryable: true }
    }

    /// Whether the request is authentic.
    pub fn is_valid(&self) -> bool {
        self.reason.is_none()
    }

    /// Why it is not.
    pub fn reason(&self) -> Option<&WebhookReason> {
        self.reason.as_ref()
    }

    /// The verdict as a step of a driver's `webhook`.
    pub(crate) fn into_result(self) -> Result<(), WebhookProcessingResult> {
        let Some(reason) = self.reason else { return Ok(()) };
        let mut result = WebhookProcessingResult::stopped(WebhookProcessingStatus::ValidationFailed, reason);
        result.0.retryable = self.retryable;
        Err(result)
    }
}

/// What a driver makes of a webhook: its event, or the result at which it stopped.
///
/// To give an event its own payload, return a `processed` result as the error.
pub type WebhookOutcome = Result<WebhookEvent, WebhookProcessingResult>;

/// What a processor returns. It dereferences to its event.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct WebhookProcessingResult(pub(super) Box<Verdict>);

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Verdict {
    pub(super) status: WebhookProcessingStatus,
    pub(super) event: WebhookEvent,
    pub(super) reason: Option<WebhookReason>,
    pub(super) retryable: bool,
    pub(super) unverified: bool,
    pub(super) payload: Option<Value>,
}

impl Verdict {
    pub(super) fn processed(event: WebhookEvent) -> Self {
        let status = WebhookProcessingStatus::Processed;
        Self { status, event, reason: None, retryable: false, unverified: false, payload: None }
    }
}

impl WebhookProcessingResult {
    /// A verified event. Without an `event_type` it counts as unknown.
    pub fn processed(event: WebhookEvent) -> Self {
        Self(Box::new(Verdict::processed(event)))
    }

    /// A refusal.
    pub fn validation_failed(code: &str, message: impl Into<String>) -> Self {
        Self::stopped(WebhookProcessingStatus::ValidationFailed, WebhookReason::or_default(code, message))
    }

    /// A refusal, because nothing handles this id.
    pub fn missing_provider_processor(provider_id: &str) -> Self {
        let id = crate::wire::text::truncate(provider_id, 64);
        Self::validation_failed("missing_provider_processor", format!("nothing handles webhooks for {id:?}"))
    }

    /// An event whose type is absent or unmapped.
    pub fn unknown_event(provider_event_type: Option<&str>) -> Self {
        let reason = WebhookReason::or_default("unknown_event_type", "the event's type is absent, or not a known one");
        Self::stopped(WebhookProcessingStatus::UnknownEvent, reason).with_provider_event_type(provider_event_type)
    }

    /// An event that is recognised, but out of scope.
    pub fn unsupported_event(event_type: Option<WebhookEventType>, provider_event_type: Option<&str>) -> Self {
        let reason =
            WebhookReason::or_default("unsupported_event_type", "this gateway does not handle events of this type");
        let mut result = Self::stopped(WebhookProcessingStatus::UnsupportedEvent, reason);
        result.event_type = event_type;
        result.with_provider_event_type(provider_event_type)
    }

    fn stopped(status: WebhookProcessingStatus, reason: WebhookReason) -> Self {
        let event = WebhookEvent { provider_event_type: reason.provider_event_type.clone(), ..WebhookEvent::default() };
        Self(Box::new(Verdict { status, reason: Some(reason), ..Verdict::processed(event) }))
    }

    /// Gives a result that is not `processed` a finer reason.
    pub fn with_reason(mut self, code: &str, message: impl Into<String>) -> Self {
        self.0.reason = self.0.reason.take().map(|_| WebhookReason::or_default(code, message));
        self
    }

    /// Names the provider's event.
    pub fn with_provider_event_type(mut self, provider_event_type: Option<&str>) -> Self {
        self.provider_event_type = provider_event_type.map(str::to_owned);
        self
    }

    /// Gives the reply that the provider needs. A refusal never has one.
    pub fn with_ack(mut self, ack_body: impl Into<String>) -> Self {
        self.ack_body = Some(ack_body.into());
        self
    }

    /// Gives the decoded body, where it is neither plain JSON nor a form.
    pub fn with_payload(mut self, payload: Value) -> Self {
        self.0.payload = Some(payload);
        self
    }

    /// Says that the check could not be made, or that the provider does not confirm the event yet.
    pub fn retryable(mut self) -> Self {
        self.0.retryable = true;
        self
    }

    /// Says that an unknown or unsupported event was answered before anything authenticated it.
    pub fn unverified(mut self) -> Self {
        self.0.unverified = true;
        self
    }

    /// How far the webhook got.
    pub fn status(&self) -> WebhookProcessingStatus {
        self.0.status
    }

    /// Why it was not processed.
    pub fn reason(&self) -> Option<&WebhookReason> {
        self.0.reason.as_ref()
    }
}

impl Deref for WebhookProcessingResult {
    type Target = WebhookEvent;

    fn deref(&self) -> &WebhookEvent {
        &self.0.event
    }
}

impl DerefMut for WebhookProcessingResult {
    fn deref_mut(&mut self) -> &mut WebhookEvent {
        &mut self.0.event
    }
}
