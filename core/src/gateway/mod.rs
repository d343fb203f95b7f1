//! Layer 1: calls to one provider, with no storage.

mod billing;
mod capabilities;
mod checks;
mod driver;
pub(crate) mod models;
mod new_payment;
mod options;
mod payments;

use std::sync::Arc;
use std::time::Duration;

pub use capabilities::{Capabilities, Operation, ReplyCodes};
pub use driver::Driver;
pub use new_payment::NewPayment;
pub(crate) use options::NoOptions;
pub use options::read_options;

use crate::http::call;
use crate::secret::Redactor;
use crate::webhook::WebhookScope;
use crate::wire::time;
use crate::{Config, Currency, EntityKind, Refund, Result, WebhookInput};

/// The calls to one provider. Clones share connections, tokens and the circuit breaker.
#[derive(Clone)]
pub struct Gateway(pub(crate) Arc<GatewayParts>);

pub(crate) struct GatewayParts {
    pub(crate) name: String,
    pub(crate) driver_name: String,
    pub(crate) capabilities: Capabilities,
    pub(crate) driver: Box<dyn Driver>,
    pub(crate) entities: Vec<EntityKind>,
    pub(crate) default_currency: Option<Currency>,
    pub(crate) lookup_timeout: Duration,
    pub(crate) unset_credentials: Vec<String>,
    pub(crate) redactor: Redactor,
}

impl Gateway {
    /// The gateway with this name in `config`.
    pub fn new(config: &Config, name: &str) -> Result<Self> {
        config.gateway(name).cloned()
    }

    pub(crate) fn from_parts(parts: GatewayParts) -> Self {
        Self(Arc::new(parts))
    }

    /// Its name in the config.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name of its driver.
    pub fn driver(&self) -> &str {
        &self.0.driver_name
    }

    /// What it can do.
    pub fn capabilities(&self) -> &Capabilities {
        &self.0.capabilities
    }

    /// Whether it offers `operation`.
    pub fn supports(&self, operation: Operation) -> bool {
        self.capabilities().supports(operation)
    }

    /// The payment that a returning buyer's request names. It is only a hint: read the payment to learn its status.
    pub fn returned_payment_id(&self, request: &WebhookInput) -> Option<String> {
        let scope = WebhookScope::new(request, time::now(), &self.0.entities, None);
        self.0.driver.returned_payment_id(&scope).filter(|id| !id.is_empty())
    }

    /// Why a payment or a refund failed is free text, which can quote a card number and is stored and shown.
    pub(crate) fn mask_reasons(&self, reason: &mut Option<String>, refunds: &mut [Refund]) {
        for text in refunds.iter_mut().map(|refund| &mut refund.failure_reason).chain([reason]).flatten() {
            *text = self.0.redactor.text(text);
        }
    }

    /// Every call goes through here, so that none is made undeclared and no error carries a secret.
    fn call<T>(&self, operation: Operation, work: impl FnOnce(&dyn Driver) -> Result<T>) -> Result<T> {
        self.require(operation)?;
        call::operation(|| work(self.0.driver.as_ref())).map_err(|error| self.0.redactor.error(error))
    }
}

impl std::fmt::Debug for Gateway {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gateway").field("name", &self.name()).field("driver", &self.driver()).finish_non_exhaustive()
    }
}
