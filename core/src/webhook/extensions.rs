//! The application's own validators and processors.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::input::WebhookInput;
use super::result::{WebhookProcessingResult, WebhookValidationResult};
use crate::{Gateway, PaymentError, Result, providers};

/// Decides whether a request really comes from a provider.
pub trait ProviderValidator: Send + Sync {
    /// The id that it serves.
    fn provider_id(&self) -> &str;

    /// Checks the request.
    fn validate(&self, input: &WebhookInput) -> WebhookValidationResult;
}

/// Reads the event from a request that has passed its validator.
pub trait ProviderProcessor: Send + Sync {
    /// The id that it serves.
    fn provider_id(&self) -> &str;

    /// Recognises, parses and maps the event.
    fn process(&self, input: &WebhookInput) -> WebhookProcessingResult;
}

/// A replacement for the PayPal driver's signature check.
pub trait SignatureVerifier: Send + Sync {
    /// Checks that PayPal signed the request for this webhook id.
    fn verify(&self, input: &WebhookInput, webhook_id: &str) -> WebhookValidationResult;
}

macro_rules! registry {
    ($(#[$doc:meta])* $name:ident, $item:ident, $noun:literal) => {
        $(#[$doc])*
        #[derive(Clone, Default)]
        pub struct $name(BTreeMap<String, Arc<dyn $item>>);

        impl $name {
            /// Fills the registry. A blank or repeated id is refused.
            pub fn new(items: impl IntoIterator<Item = Arc<dyn $item>>) -> Result<Self> {
                let mut by_id = BTreeMap::new();
                for item in items {
                    let id = item.provider_id().to_owned();
                    if id.trim().is_empty() {
                        return Err(PaymentError::config(concat!("a ", $noun, " has a blank provider id")));
                    }
                    if by_id.insert(id.clone(), item).is_some() {
                        return Err(PaymentError::config(format!("there is more than one {} for {id:?}", $noun)));
                    }
                }
                Ok(Self(by_id))
            }

            /// The one with exactly this id.
            pub fn get(&self, provider_id: &str) -> Option<&dyn $item> {
                self.0.get(provider_id).map(Arc::as_ref)
            }

            /// Whether there is one with exactly this id.
            pub fn has(&self, provider_id: &str) -> bool {
                self.0.contains_key(provider_id)
            }
        }
    };
}

registry!(
    /// Validators by provider id.
    ValidatorRegistry, ProviderValidator, "validator"
);
registry!(
    /// Processors by provider id.
    ProcessorRegistry, ProviderProcessor, "processor"
);

impl ProcessorRegistry {
    /// The result for an id that nothing handles.
    pub fn missing_processor_result(&self, provider_id: &str) -> WebhookProcessingResult {
        WebhookProcessingResult::missing_provider_processor(provider_id)
    }
}

pub(crate) struct Extensions {
    pub(super) validators: ValidatorRegistry,
    pub(super) processors: ProcessorRegistry,
}

impl Extensions {
    pub(crate) fn new<'a>(
        gateways: impl Iterator<Item = &'a Gateway>,
        validators: Vec<Arc<dyn ProviderValidator>>,
        processors: Vec<Arc<dyn ProviderProcessor>>,
        unverified: &[String],
    ) -> Result<Self> {
        let (validators, processors) = (ValidatorRegistry::new(validators)?, ProcessorRegistry::new(processors)?);
        for gateway in gateways.filter(|gateway| processors.has(gateway.name())) {
            if providers::BUILT_IN.iter().any(|(name, _)| *name == gateway.driver()) {
                let message =
                    format!("the gateway {:?} has a built-in processor, which cannot be replaced", gateway.name());
                return Err(PaymentError::config(message));
            }
        }
        if let Some(id) = processors.0.keys().find(|id| !validators.has(id) && !unverified.contains(id)) {
            return Err(PaymentError::config(format!(
                "the processor for {id:?} has no validator, so anyone could forge its webhooks; \
                 register one, or opt in with allow_unverified"
            ))
            .with_code("validator_missing"));
        }
        Ok(Self { validators, processors })
    }
}
