//! The buyer's return. Its request only says which payment to ask the provider about.

use std::sync::Arc;

use super::webhook::correlation_id;
use super::{Run, translate};
use crate::ledger::Ledger;
use crate::ledger::store::subscriptions::Subscribed;
use crate::ledger::store::{Attempt, Key};
use crate::webhook::WebhookScope;
use crate::{
    EntityKind, ErrorKind, Gateway, Operation, PaymentError, Payments, Result, ReturnResult, WebhookInput,
    WebhookProcessingStatus,
};

/// The query parameter that carries the page token. Providers add names such as `token` themselves.
const PARAMETER: &str = "tillway";
const TOKEN_LENGTH: usize = 32;
/// A provider's id that is shorter than this may be guessed.
const UNGUESSABLE: usize = 14;

pub(crate) fn return_url(ledger: &Ledger, gateway: &Gateway, token: &str) -> Option<String> {
    ledger.route("return", gateway.name()).map(|url| format!("{url}?{PARAMETER}={token}"))
}

impl Payments {
    /// Handles the buyer's return from the gateway that `provider_id` names: asks the provider, and records its answer.
    ///
    /// Nothing in the request is trusted. One that names no stored payment is the error `not_found`.
    pub fn handle_return(&self, input: impl Into<Arc<WebhookInput>>) -> Result<ReturnResult> {
        let input = input.into();
        let gateway = self.ledger.config.gateway(input.provider_id.as_deref().unwrap_or_default())?;
        if input.raw_body.len() > self.ledger.config.max_webhook_bytes() {
            return Err(
                PaymentError::invalid("the body is larger than max_webhook_bytes").with_code("payload_too_large")
            );
        }
        let correlation_id = correlation_id(&input)?;
        let _span = tracing::info_span!("return", correlation_id).entered();
        self.perform_as(Some(&correlation_id), |run| run.handle_return(gateway, &input))
    }
}

impl Run<'_> {
    fn handle_return(&mut self, gateway: &Gateway, input: &Arc<WebhookInput>) -> Result<ReturnResult> {
        let scope = WebhookScope::new(input, crate::wire::time::now(), EntityKind::ALL, None);
        let query = scope.query().unwrap_or_default();
        // A provider may append its own query with a second `?`.
        let token = query.iter().find(|(name, _)| *name == PARAMETER).and_then(|(_, value)| value.get(..TOKEN_LENGTH));
        let token = token.and_then(|token| std::str::from_utf8(token).ok());
        let id = gateway.0.driver.returned_payment_id(&scope).filter(|id| id.len() <= 255);
        let by_id = id.as_deref().map(|id| Key::ProviderId { gateway: gateway.name(), id });

        for key in token.map(Key::PageToken).into_iter().chain(by_id) {
            let by_token = matches!(key, Key::PageToken(_));
            let is_named = |own_gateway: &str, own_token: &str, ids: &[String]| {
                own_gateway == gateway.name()
                    && if by_token {
                        Some(own_token) == token
                    } else {
                        ids.iter().any(|known| Some(known) == id.as_ref())
                    }
            };
            let unguessable = id.as_ref().is_some_and(|id| id.len() >= UNGUESSABLE)
                && !gateway.capabilities().reference_is_payment_id;
            let attempts = self.ledger.book(key)?.attempts;
            if let Some(attempt) = attempts.into_iter().rfind(|it| is_named(&it.gateway, &it.token, &it.facts.ids)) {
                return self.payment_return(gateway, input, attempt, by_token || unguessable);
            }
            let subscriptions = self.ledger.subscriptions(key)?;
            if let Some(subscribed) =
                subscriptions.into_iter().rfind(|it| is_named(&it.gateway, &it.token, &it.facts.ids))
            {
                return self.subscription_return(gateway, &subscribed, by_token || unguessable);
            }
        }
        Err(PaymentError::not_found("the return names no payment that the ledger has"))
    }

    fn payment_return(
        &mut self,
        gateway: &Gateway,
        input: &Arc<WebhookInput>,
        mut attempt: Attempt,
        mut authentic: bool,
    ) -> Result<ReturnResult> {
        let (row, can_poll) = (attempt.row, gateway.supports(Operation::RetrievePaymentIntent));
        let mut confirmed = attempt.facts.taken.is_some() || gateway.capabilities().manual;
        if !confirmed && can_poll && self.ledger.admit_lookup(gateway.name(), Some(&attempt.id())).is_some() {
            confirmed = passed(self.refresh(gateway, attempt.clone()))?;
        }
        if !authentic || !confirmed {
            // Some providers sign the return as they do a webhook, and then it is as good as one.
            let (context, _) = self.ledger.verify(Arc::clone(input))?;
            let event_type = context.event_type.filter(|_| context.status == WebhookProcessingStatus::Processed);
            let seen = event_type.map(|event_type| translate::webhook(&context, event_type));
            if let Some(seen) = seen.filter(|seen| seen.ids.iter().any(|id| attempt.facts.ids.contains(id))) {
                authentic = true;
                if !confirmed && crate::ledger::store::same_mode(seen.livemode, attempt.facts.livemode) {
                    confirmed = passed(self.observe(row, &seen))?;
                }
            }
        }
        // The webhook may be confirming it just now, and the buyer should see the result.
        let awaited = self.await_rival(row, gateway.0.lookup_timeout, |it| it.facts.busy_until);
        confirmed &= passed(awaited)?;
        let book = self.ledger.book(Key::Row(row))?;
        attempt = book.current().filter(|current| current.facts.paid_at.is_some()).unwrap_or(book.get(row)?).clone();
        Ok(ReturnResult { payment: Some(attempt.view()), subscription: None, confirmed, authentic })
    }

    fn subscription_return(&mut self, gateway: &Gateway, known: &Subscribed, authentic: bool) -> Result<ReturnResult> {
        let admitted = self.ledger.admit_lookup(gateway.name(), Some(&known.token)).is_some();
        let confirmed = admitted && passed(self.check_subscription(gateway, known))?;
        let subscription = Some(self.ledger.subscription(known.row)?.view());
        Ok(ReturnResult { payment: None, subscription, confirmed, authentic })
    }
}

/// Whether the provider could be asked. If not, the buyer is shown what is stored, and `reconcile` asks later.
fn passed<T>(result: Result<T>) -> Result<bool> {
    match result {
        Ok(_) => Ok(true),
        Err(error) if error.kind == ErrorKind::Storage => Err(error),
        Err(error) => {
            tracing::warn!("a buyer's return could not be confirmed: {error}");
            Ok(false)
        }
    }
}
