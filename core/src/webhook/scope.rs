//! One request, as a driver sees it while it verifies it.

use std::cell::{Cell, OnceCell};

use super::event::{EntityKind, WebhookEventType};
use super::input::WebhookInput;
use super::result::WebhookProcessingResult;
use crate::wire::form::{Form, MAX_FIELDS};
use crate::wire::json::{Document, Json, Refusal};

/// Decides whether a request may cost a call to the provider, given the payment that it claims to be about.
pub(crate) type LookupGate<'a> = &'a dyn Fn(Option<&str>) -> bool;

/// A request with its clock and its parsed forms. It dereferences to the [`WebhookInput`].
pub struct WebhookScope<'a> {
    input: &'a WebhookInput,
    now: i64,
    entities: &'a [EntityKind],
    gate: Option<LookupGate<'a>>,
    json: OnceCell<Result<Document<'a>, Refusal>>,
    read_as_form: Cell<bool>,
}

impl<'a> WebhookScope<'a> {
    pub(crate) fn new(
        input: &'a WebhookInput,
        now: i64,
        entities: &'a [EntityKind],
        gate: Option<LookupGate<'a>>,
    ) -> Self {
        Self { input, now, entities, gate, json: OnceCell::new(), read_as_form: Cell::new(false) }
    }

    /// The time to check signatures against, in Unix seconds.
    pub fn now(&self) -> i64 {
        self.now
    }

    /// The body as JSON; `None` if it is not JSON. Past the depth limit, a refusal.
    pub fn json(&self) -> Result<Option<Json<'_>>, WebhookProcessingResult> {
        match self.json.get_or_init(|| Document::check(&self.input.raw_body)) {
            Ok(document) => Ok(Some(document.root())),
            Err(Refusal::Malformed) => Ok(None),
            Err(Refusal::TooDeep) => Err(WebhookProcessingResult::validation_failed(
                "payload_too_deep",
                "the body's JSON is nested deeper than the limit of 128 levels",
            )),
        }
    }

    /// The fields of the body, in either form encoding, or else of `body_params`. Past the field limit, a refusal.
    pub fn form(&self) -> Result<Form, WebhookProcessingResult> {
        self.read_as_form.set(true);
        self.input.read_form().ok_or_else(too_many_fields)
    }

    /// The fields of `query_string`, or else of `query_params`. Past the field limit, a refusal.
    pub fn query(&self) -> Result<Form, WebhookProcessingResult> {
        self.read_as_form.set(true);
        self.input.read_query().ok_or_else(too_many_fields)
    }

    /// Stops at an event outside the gateway's `entities`. Every event is checked afterwards; this saves a look-up.
    pub fn admit(
        &self,
        event_type: WebhookEventType,
        provider_event_type: Option<&str>,
    ) -> Result<(), WebhookProcessingResult> {
        if self.entities.contains(&event_type.entity()) {
            return Ok(());
        }
        Err(WebhookProcessingResult::unsupported_event(Some(event_type), provider_event_type))
    }

    /// Call this before asking the provider about a request that nothing has authenticated yet. Under the ledger it
    /// stops a flood of forged requests from reaching the provider's API.
    pub fn admit_lookup(&self, claimed_payment_id: Option<&str>) -> Result<(), WebhookProcessingResult> {
        if self.gate.is_none_or(|gate| gate(claimed_payment_id)) {
            return Ok(());
        }
        let message = "too many webhooks have needed a call to the provider; this one can be sent again shortly";
        Err(WebhookProcessingResult::validation_failed("verification_budget_exhausted", message).retryable())
    }

    pub(super) fn was_read_as_form(&self) -> bool {
        self.read_as_form.get()
    }
}

fn too_many_fields() -> WebhookProcessingResult {
    let message = format!("the form has more than the limit of {MAX_FIELDS} fields");
    WebhookProcessingResult::validation_failed("payload_too_many_fields", message)
}

impl std::ops::Deref for WebhookScope<'_> {
    type Target = WebhookInput;

    fn deref(&self) -> &WebhookInput {
        self.input
    }
}
