//! Takes one request through its validator and its processor.

use std::sync::Arc;

use super::context::WebhookContext;
use super::event::EntityKind;
use super::input::WebhookInput;
use super::result::{Verdict, WebhookProcessingResult, WebhookProcessingStatus};
use super::scope::{LookupGate, WebhookScope};
use crate::http::call;
use crate::wire::time;
use crate::{Config, Gateway, PaymentError, Result};

/// Verifies and normalises webhooks. A bad, unknown or unsupported request is a returned value, never an error.
#[derive(Debug, Clone)]
pub struct WebhookProcessor {
    config: Config,
}

impl WebhookProcessor {
    /// A processor for the gateways and extensions of `config`.
    pub fn new(config: &Config) -> Self {
        Self { config: config.clone() }
    }

    /// Processes a request. The only error is a missing `provider_id`.
    pub fn process(&self, input: impl Into<Arc<WebhookInput>>) -> Result<WebhookContext> {
        self.process_at(input, time::now())
    }

    /// As [`process`](Self::process), with the clock at `now`, in Unix seconds.
    pub fn process_at(&self, input: impl Into<Arc<WebhookInput>>, now: i64) -> Result<WebhookContext> {
        self.process_gated(input.into(), now, None)
    }

    pub(crate) fn process_gated(
        &self,
        input: Arc<WebhookInput>,
        now: i64,
        gate: Option<LookupGate>,
    ) -> Result<WebhookContext> {
        let Some(id) = input.provider_id.as_deref().filter(|id| !id.trim().is_empty()) else {
            let message = "the webhook input has no provider_id; give the name of the gateway that its route is for";
            return Err(PaymentError::invalid(message).with_code("provider_id_missing").with_param("provider_id"));
        };
        let gateway = self.config.find_gateway(id);
        let scope =
            WebhookScope::new(&input, now, gateway.map_or(EntityKind::ALL, |gateway| &gateway.0.entities), gate);
        let mut verdict = self.verdict(id, gateway, &scope).unwrap_or_else(|stopped| stopped.0);
        if let Some(gateway) = gateway {
            let Verdict { event, reason, .. } = &mut *verdict;
            gateway.mask_reasons(&mut event.failure_reason, &mut event.refunds);
            reason.iter_mut().for_each(|reason| reason.message = gateway.0.redactor.text(&reason.message));
        }
        let read_as_form = scope.was_read_as_form();
        drop(scope);
        Ok(WebhookContext::new(input, verdict, read_as_form))
    }

    /// Whether there is a gateway or a processor with this id.
    #[cfg(feature = "ledger")]
    pub(crate) fn handles(&self, provider_id: &str) -> bool {
        self.config.find_gateway(provider_id).is_some() || self.config.extensions().processors.has(provider_id)
    }

    fn verdict(
        &self,
        id: &str,
        gateway: Option<&Gateway>,
        scope: &WebhookScope,
    ) -> Result<Box<Verdict>, WebhookProcessingResult> {
        let limit = self.config.max_webhook_bytes();
        if scope.size() > limit {
            let message = format!("the body is larger than max_webhook_bytes, which is {limit}");
            return Err(WebhookProcessingResult::validation_failed("payload_too_large", message));
        }
        let extensions = self.config.extensions();
        if let Some(validator) = extensions.validators.get(id) {
            validator.validate(scope).into_result()?;
        }
        let mut verdict = match (extensions.processors.get(id), gateway) {
            (Some(processor), _) => processor.process(scope).0,
            (None, Some(gateway)) => {
                let ask =
                    || gateway.0.driver.webhook(scope).map_or_else(|result| result, WebhookProcessingResult::processed);
                call::within(gateway.0.lookup_timeout, ask).0
            }
            (None, None) => return Err(extensions.processors.missing_processor_result(id)),
        };
        if verdict.status != WebhookProcessingStatus::Processed {
            return Ok(verdict);
        }
        let name = verdict.event.provider_event_type.as_deref();
        let admitted = match verdict.event.event_type {
            Some(event_type) => scope.admit(event_type, name),
            None => Err(WebhookProcessingResult::unknown_event(name)),
        };
        if let Err(stopped) = admitted {
            (verdict.status, verdict.reason) = (stopped.0.status, stopped.0.reason);
        }
        Ok(verdict)
    }
}
