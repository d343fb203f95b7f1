//! Layer 2: verifies and normalises one webhook request, with no storage.

mod capabilities;
mod context;
mod event;
mod extensions;
mod fields;
mod input;
mod pipeline;
mod processor;
mod result;
mod scope;

pub(crate) use extensions::Extensions;
pub use result::WebhookOutcome;
pub use scope::WebhookScope;

pub(crate) mod api {
    pub use super::capabilities::{SupportStatus, WebhookCapabilities, WebhookCapability};
    pub use super::context::{WebhookContext, WebhookRawData};
    pub use super::event::{EntityKind, WebhookEvent, WebhookEventType};
    pub use super::extensions::{
        ProcessorRegistry, ProviderProcessor, ProviderValidator, SignatureVerifier, ValidatorRegistry,
    };
    pub use super::fields::Fields;
    pub use super::input::WebhookInput;
    pub use super::pipeline::{EventRecognizer, PayloadParser, PaymentMapper, WebhookPayload, WebhookPipeline};
    pub use super::processor::WebhookProcessor;
    pub use super::result::{WebhookProcessingResult, WebhookProcessingStatus, WebhookReason, WebhookValidationResult};
}
