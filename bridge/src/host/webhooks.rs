//! The host's validators and processors. One that raises has decided nothing, so the provider is asked to send again.

use serde::Deserialize;
use serde_json::{Value, json};
use tillway::{
    PaymentError, ProviderProcessor, ProviderValidator, Result, SignatureVerifier, WebhookEvent, WebhookInput,
    WebhookProcessingResult, WebhookProcessingStatus as Status, WebhookReason, WebhookValidationResult,
};

use super::{HostTarget, Remote};

const FAILED: &str = "extension_failed";

pub(super) struct HostWebhooks(pub(super) Remote);

#[derive(Deserialize)]
struct Validation {
    is_valid: bool,
    reason: Option<WebhookReason>,
    retryable: Option<bool>,
}

#[derive(Deserialize)]
struct Processing {
    status: Status,
    event: Option<WebhookEvent>,
    reason: Option<WebhookReason>,
    retryable: Option<bool>,
    payload: Option<Value>,
}

fn describe(error: &PaymentError) -> String {
    format!("the application's own code failed: {error}")
}

fn verdict(answer: Result<Validation>) -> WebhookValidationResult {
    let reason = |code: &str, message: String| WebhookReason::or_default(code, message);
    match answer {
        Ok(Validation { is_valid: true, reason: None, .. }) => WebhookValidationResult::success(),
        Ok(Validation { reason: given, retryable, .. }) => {
            let given = given.unwrap_or_else(|| reason("", String::new()));
            let mut checked = reason(&given.code, given.message);
            checked.provider_event_type = given.provider_event_type;
            match retryable {
                Some(true) => WebhookValidationResult::unavailable(checked),
                _ => WebhookValidationResult::failure(checked),
            }
        }
        Err(error) => WebhookValidationResult::unavailable(reason(FAILED, describe(&error))),
    }
}

impl ProviderValidator for HostWebhooks {
    fn provider_id(&self) -> &str {
        &self.0.id
    }

    fn validate(&self, input: &WebhookInput) -> WebhookValidationResult {
        verdict(self.0.call(HostTarget::Validator, "validate", json!({"input": input})))
    }
}

impl SignatureVerifier for HostWebhooks {
    fn verify(&self, input: &WebhookInput, webhook_id: &str) -> WebhookValidationResult {
        verdict(self.0.call(HostTarget::Verifier, "verify", json!({"input": input, "webhook_id": webhook_id})))
    }
}

impl ProviderProcessor for HostWebhooks {
    fn provider_id(&self) -> &str {
        &self.0.id
    }

    fn process(&self, input: &WebhookInput) -> WebhookProcessingResult {
        let answer: Processing = match self.0.call(HostTarget::Processor, "process", json!({"input": input})) {
            Ok(answer) => answer,
            Err(error) => return WebhookProcessingResult::validation_failed(FAILED, describe(&error)).retryable(),
        };
        let mut result = match answer.status {
            Status::Processed => WebhookProcessingResult::processed(WebhookEvent::default()),
            Status::UnknownEvent => WebhookProcessingResult::unknown_event(None),
            Status::UnsupportedEvent => WebhookProcessingResult::unsupported_event(None, None),
            _ => WebhookProcessingResult::validation_failed("", ""),
        };
        *result = answer.event.unwrap_or_default();
        if let Some(reason) = answer.reason {
            result.provider_event_type = result.provider_event_type.take().or(reason.provider_event_type);
            result = result.with_reason(&reason.code, reason.message);
        }
        if let Some(payload) = answer.payload {
            result = result.with_payload(payload);
        }
        if answer.retryable == Some(true) { result.retryable() } else { result }
    }
}
