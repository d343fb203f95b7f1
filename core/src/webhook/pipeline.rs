//! A processor put together from a recogniser, a parser and a mapper.

use serde_json::Value;

use super::event::WebhookEventType;
use super::extensions::ProviderProcessor;
use super::input::WebhookInput;
use super::result::WebhookProcessingResult;
use crate::wire::json::Document;

/// Finds an event's type.
pub trait EventRecognizer: Send + Sync {
    /// The provider's own name for the event.
    fn recognize_provider_event_type(&self, input: &WebhookInput) -> Option<String>;

    /// The type that this name stands for.
    fn recognize_event_type(&self, provider_event_type: &str) -> Option<WebhookEventType>;
}

/// Decodes a recognised event.
pub trait PayloadParser: Send + Sync {
    /// Decodes the request. The default reads JSON.
    fn parse_payload(
        &self,
        input: &WebhookInput,
        event_type: WebhookEventType,
        provider_event_type: Option<&str>,
    ) -> WebhookPayload {
        WebhookPayload::from_json(input, event_type, provider_event_type)
    }
}

/// Turns a decoded event into a result.
pub trait PaymentMapper: Send + Sync {
    /// The result.
    fn map_payment_webhook(&self, payload: &WebhookPayload) -> WebhookProcessingResult;

    /// The provider's own status, for a result that has none.
    fn extract_payment_status(&self, payload: &WebhookPayload) -> Option<String> {
        payload.payment_status.clone()
    }
}

/// What passes from a parser to a mapper.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct WebhookPayload {
    /// The id that it was processed under.
    pub provider_id: Option<String>,
    /// What happened.
    pub event_type: Option<WebhookEventType>,
    /// The provider's own name for that.
    pub provider_event_type: Option<String>,
    /// The decoded body.
    pub data: serde_json::Map<String, Value>,
    /// The provider's own status.
    pub payment_status: Option<String>,
}

impl WebhookPayload {
    /// The payload of a JSON body. If that is no object, `data` is empty.
    fn from_json(input: &WebhookInput, event_type: WebhookEventType, provider_event_type: Option<&str>) -> Self {
        let data = match Document::parse(&input.raw_body).and_then(|document| document.root().to_value()) {
            Some(Value::Object(data)) => data,
            _ => serde_json::Map::new(),
        };
        Self {
            provider_id: input.provider_id.clone(),
            event_type: Some(event_type),
            provider_event_type: provider_event_type.map(str::to_owned),
            data,
            payment_status: None,
        }
    }
}

/// A processor that recognises the event, parses its payload, then maps it.
pub struct WebhookPipeline {
    provider_id: String,
    recognizer: Box<dyn EventRecognizer>,
    parser: Box<dyn PayloadParser>,
    mapper: Box<dyn PaymentMapper>,
}

impl WebhookPipeline {
    /// The processor for `provider_id`.
    pub fn new(
        provider_id: &str,
        recognizer: impl EventRecognizer + 'static,
        parser: impl PayloadParser + 'static,
        mapper: impl PaymentMapper + 'static,
    ) -> Self {
        let provider_id = provider_id.to_owned();
        Self { provider_id, recognizer: Box::new(recognizer), parser: Box::new(parser), mapper: Box::new(mapper) }
    }
}

impl ProviderProcessor for WebhookPipeline {
    fn provider_id(&self) -> &str {
        &self.provider_id
    }

    fn process(&self, input: &WebhookInput) -> WebhookProcessingResult {
        let name = self.recognizer.recognize_provider_event_type(input);
        let Some(event_type) = name.as_deref().and_then(|name| self.recognizer.recognize_event_type(name)) else {
            return WebhookProcessingResult::unknown_event(name.as_deref());
        };
        let payload = self.parser.parse_payload(input, event_type, name.as_deref());
        let mut result = self.mapper.map_payment_webhook(&payload);
        result.provider_event_type = result.provider_event_type.take().or(name);
        result.payment_status = result.payment_status.take().or_else(|| self.mapper.extract_payment_status(&payload));
        result.with_payload(Value::Object(payload.data))
    }
}
