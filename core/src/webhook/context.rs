//! What the application gets for a webhook.

use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::event::WebhookEvent;
use super::fields::Fields;
use super::input::WebhookInput;
use super::result::{Verdict, WebhookProcessingStatus as Status, WebhookReason};
use crate::wire::json::Document;

/// The answer for one webhook. It dereferences to its event, which is empty unless the request passed verification.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WebhookContext {
    /// How far the webhook got. Act only on `processed`.
    pub status: Status,
    /// The check could not be made, or the provider does not confirm the event yet, so it should send it again.
    pub retryable: bool,
    /// Boxed, since an event is large and a context is moved many times on its way to a host.
    verdict: Box<Verdict>,
    input: Arc<WebhookInput>,
    read_as_form: bool,
}

/// The request behind a context.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WebhookRawData<'a> {
    /// The exact bytes of the body.
    pub raw_body: &'a [u8],
    /// The headers.
    pub headers: &'a Fields,
    /// The decoded body or merged form. Empty if validation failed.
    pub payload: Option<Value>,
    /// The provider's own name for the event. Empty if validation failed.
    pub provider_event_type: Option<&'a str>,
    /// The parsed query.
    pub query_params: &'a Fields,
    /// The parsed form.
    pub body_params: &'a Fields,
}

impl WebhookContext {
    /// Whoever made the verdict, a context holds no more than its status allows.
    pub(super) fn new(input: Arc<WebhookInput>, mut verdict: Box<Verdict>, read_as_form: bool) -> Self {
        let Verdict { status, retryable, ref mut event, ref mut reason, .. } = *verdict;
        event.drop_empty();
        if let Some(reason) = reason {
            reason.provider_event_type.clone_from(&event.provider_event_type);
            let WebhookEvent { event_type, provider_event_type, event_id, fingerprint, ack_body, .. } =
                std::mem::take(event);
            event.provider_event_type = provider_event_type;
            if status != Status::ValidationFailed {
                event.event_type = event_type.filter(|_| status == Status::UnsupportedEvent);
                (event.event_id, event.fingerprint, event.ack_body) = (event_id, fingerprint, ack_body);
            }
        }
        Self { status, retryable, verdict, input, read_as_form }
    }

    /// The gateway's name.
    pub fn provider_id(&self) -> Option<&str> {
        self.input.provider_id.as_deref()
    }

    /// Why it was not processed.
    pub fn reason(&self) -> Option<&WebhookReason> {
        self.verdict.reason.as_ref()
    }

    /// The code of that reason.
    pub fn reason_code(&self) -> Option<&str> {
        self.reason().map(|reason| reason.code.as_str())
    }

    /// The reason, if the status is `validation_failed`.
    pub fn validation_failure_reason(&self) -> Option<&WebhookReason> {
        self.reason().filter(|_| self.status == Status::ValidationFailed)
    }

    /// The reason, if the status is `unknown_event`.
    pub fn unknown_event_reason(&self) -> Option<&WebhookReason> {
        self.reason().filter(|_| self.status == Status::UnknownEvent)
    }

    /// The reason, if the status is `unsupported_event`.
    pub fn unsupported_event_reason(&self) -> Option<&WebhookReason> {
        self.reason().filter(|_| self.status == Status::UnsupportedEvent)
    }

    /// Whether something authenticated the request. An unknown or unsupported event may be answered without that.
    pub fn is_verified(&self) -> bool {
        self.status != Status::ValidationFailed && !self.verdict.unverified
    }

    /// A key that every delivery of this event shares, within its gateway. Empty if validation failed.
    pub fn dedupe_key(&self) -> Option<String> {
        if self.status == Status::ValidationFailed {
            return None;
        }
        if let Some(key) = self.fingerprint.as_ref().or(self.event_id.as_ref()) {
            return Some(key.clone());
        }
        let digest = if self.status == Status::Processed {
            let e = &self.verdict.event;
            let ids =
                (&e.payment_id, &e.related_ids, &e.refund_id, &e.dispute_id, &e.subscription_id, &e.payment_method_id);
            let facts =
                (e.event_type, &e.payment_status, &e.reference, e.amount, e.currency, e.refunded_total, e.period_end);
            Sha256::digest(serde_json::json!([ids, facts, e.review_reason]).to_string())
        } else {
            let WebhookInput { raw_body, query_string, query_params, body_params, .. } = &*self.input;
            let fields = serde_json::json!([query_string, query_params, body_params]).to_string();
            Sha256::new().chain_update(fields).chain_update(raw_body).finalize()
        };
        Some(hex::encode(digest))
    }

    /// The request.
    pub fn raw_input(&self) -> &Arc<WebhookInput> {
        &self.input
    }

    /// The request, with its payload decoded.
    pub fn raw_data(&self) -> WebhookRawData<'_> {
        let WebhookInput { raw_body, headers, query_params, body_params, .. } = &*self.input;
        let provider_event_type =
            self.provider_event_type.as_deref().filter(|_| self.status != Status::ValidationFailed);
        WebhookRawData { raw_body, headers, payload: self.payload(), provider_event_type, query_params, body_params }
    }

    /// Whether [`payload`](Self::payload) is the body read as JSON, or else `{}`.
    pub(crate) fn has_plain_payload(&self) -> bool {
        self.status != Status::ValidationFailed && self.verdict.payload.is_none() && !self.read_as_form
    }

    /// The body decoded in full, or the query and form merged. It is decoded on each call. Empty if validation failed.
    pub fn payload(&self) -> Option<Value> {
        if self.status == Status::ValidationFailed {
            return None;
        }
        if let Some(payload) = &self.verdict.payload {
            return Some(payload.clone());
        }
        let json = Document::parse(&self.input.raw_body).and_then(|document| document.root().to_value());
        Some(json.filter(|json| json.is_object() || json.is_array()).unwrap_or_else(|| {
            let forms = [self.input.read_query(), self.input.read_form()];
            let fields = forms.iter().flatten().flat_map(|form| form.iter()).filter(|_| self.read_as_form);
            fields.map(|(name, value)| (name, String::from_utf8_lossy(value))).collect()
        }))
    }
}

impl std::ops::Deref for WebhookContext {
    type Target = WebhookEvent;

    fn deref(&self) -> &WebhookEvent {
        &self.verdict.event
    }
}

/// The answer for one webhook. Its event's fields are empty unless the request passed verification.
#[derive(Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
struct AsJson<'a> {
    /// The gateway's name.
    provider_id: Option<&'a str>,
    /// How far the webhook got. Act only on `processed`.
    status: Status,
    /// The check could not be made, or the provider does not confirm the event yet, so it should send it again.
    retryable: bool,
    /// The code of whichever reason is set.
    reason_code: Option<&'a str>,
    /// The reason, if the status is `validation_failed`.
    validation_failure_reason: Option<&'a WebhookReason>,
    /// The reason, if the status is `unknown_event`.
    unknown_event_reason: Option<&'a WebhookReason>,
    /// The reason, if the status is `unsupported_event`.
    unsupported_event_reason: Option<&'a WebhookReason>,
    /// A key that every delivery of this event shares, within its gateway.
    dedupe_key: Option<String>,
    #[serde(flatten)]
    event: &'a WebhookEvent,
}

/// Every field but the request and its payload.
impl Serialize for WebhookContext {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        AsJson {
            provider_id: self.provider_id(),
            status: self.status,
            retryable: self.retryable,
            reason_code: self.reason_code(),
            validation_failure_reason: self.validation_failure_reason(),
            unknown_event_reason: self.unknown_event_reason(),
            unsupported_event_reason: self.unsupported_event_reason(),
            dedupe_key: self.dedupe_key(),
            event: &self.verdict.event,
        }
        .serialize(serializer)
    }
}

#[cfg(feature = "schema")]
impl schemars::JsonSchema for WebhookContext {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "WebhookContext".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let mut schema = AsJson::json_schema(generator);
        schema.insert("x-native".into(), true.into());
        schema
    }
}
