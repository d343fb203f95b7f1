//! Which events a gateway's webhooks can report. This is for discovery, and decides nothing.

use serde::{Deserialize, Serialize};

use super::event::{EntityKind, WebhookEventType};
use super::result::WebhookProcessingResult;

text_enum! {
    /// Whether a gateway reports an event type.
    pub enum SupportStatus {
        /// It does.
        Supported = "supported",
        /// It does in some cases.
        PartiallySupported = "partially_supported",
        /// It does not.
        Unsupported = "unsupported",
    }
}

/// Whether a gateway reports one event type.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WebhookCapability {
    /// The event type.
    pub event_type: WebhookEventType,
    /// What it is about.
    pub entity_kind: EntityKind,
    /// Whether it is reported.
    pub support_status: SupportStatus,
}

/// An entry for each event type. It dereferences to a slice.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(transparent)]
pub struct WebhookCapabilities(Vec<WebhookCapability>);

impl WebhookCapabilities {
    /// Declares these event types supported, and all others unsupported.
    pub fn new(supported: &[WebhookEventType]) -> Self {
        let entry = |&event_type: &WebhookEventType| WebhookCapability {
            event_type,
            entity_kind: event_type.entity(),
            support_status: if supported.contains(&event_type) {
                SupportStatus::Supported
            } else {
                SupportStatus::Unsupported
            },
        };
        Self(WebhookEventType::ALL.iter().map(entry).collect())
    }

    /// Every entry.
    pub fn all(&self) -> &[WebhookCapability] {
        &self.0
    }

    /// Whether the event type is reported, at least in some cases.
    pub fn supports(&self, event_type: WebhookEventType) -> bool {
        self.iter().any(|entry| entry.event_type == event_type && entry.support_status != SupportStatus::Unsupported)
    }

    /// An `unsupported_event` result, if there is such an entry and it is declared unsupported.
    pub fn unsupported_result_for(
        &self,
        event_type: WebhookEventType,
        entity_kind: EntityKind,
        provider_event_type: Option<&str>,
    ) -> Option<WebhookProcessingResult> {
        self.contains(&WebhookCapability { event_type, entity_kind, support_status: SupportStatus::Unsupported })
            .then(|| WebhookProcessingResult::unsupported_event(Some(event_type), provider_event_type))
    }

    /// Marks what lies outside a gateway's `entities` unsupported.
    pub(crate) fn limit_to(&mut self, entities: &[EntityKind]) {
        for entry in self.0.iter_mut().filter(|entry| !entities.contains(&entry.entity_kind)) {
            entry.support_status = SupportStatus::Unsupported;
        }
    }
}

impl std::ops::Deref for WebhookCapabilities {
    type Target = [WebhookCapability];

    fn deref(&self) -> &[WebhookCapability] {
        &self.0
    }
}
