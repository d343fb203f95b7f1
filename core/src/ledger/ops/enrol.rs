//! Which stored subscription a request means.

use super::returns::return_url;
use crate::ledger::errors;
use crate::ledger::rules::{Observation, Source, SubscriptionFacts, SubscriptionReport};
use crate::ledger::sql::{SqlError, SqlResult};
use crate::ledger::store::subscriptions::{self, Subscribed, SubscriptionDetails};
use crate::ledger::store::{Book, Key, Tx, same_mode};
use crate::{Gateway, StartSubscription, SubscriptionRequest};

const RUNNING: &str = "a running subscription: cancel it first";

fn in_use(reference: &str, what: &str) -> SqlError {
    errors::refused("reference_in_use", format!("{reference:?} is the reference of {what}"))
        .with_param("reference")
        .into()
}

/// Locks the subscriptions of a reference that may gain one.
fn lock_reference(tx: &mut Tx<'_>, reference: &str) -> SqlResult<Vec<Subscribed>> {
    let known = subscriptions::load(tx.db, tx.tenant, Key::Reference(reference), true)?;
    if Book::read(tx.db, tx.tenant, Key::Reference(reference))?.attempts.iter().any(|attempt| !attempt.is_invoice()) {
        return Err(in_use(reference, "a payment"));
    }
    Ok(known)
}

/// Gives the subscription that the request means, and whether this call has stored it.
pub(super) fn store(tx: &mut Tx<'_>, gateway: &Gateway, request: &StartSubscription) -> SqlResult<(Subscribed, bool)> {
    let (reference, livemode) = (&request.reference, gateway.capabilities().livemode);
    let known = lock_reference(tx, reference)?;
    let mut open = known.iter().filter(|it| !it.facts.has_ended() && same_mode(it.facts.livemode, livemode));
    let is_same = |it: &&Subscribed| it.gateway == gateway.name() && it.details.plan == request.plan;
    if let Some(running) = open.clone().find(|it| it.facts.has_started()) {
        return if is_same(&running) { Ok((running.clone(), false)) } else { Err(in_use(reference, RUNNING)) };
    }
    if let Some(same) = open.rfind(is_same) {
        return Ok((same.clone(), false));
    }

    let request = request.clone();
    let details = SubscriptionDetails {
        plan: request.plan.clone(),
        customer: request.customer.clone(),
        charged_method: request.payment_method_id.clone(),
        metadata: request.metadata.clone(),
        success_url: request.success_url.clone(),
        failure_url: request.failure_url.clone(),
    };
    let mut facts = SubscriptionFacts::new(Some(&request.plan), livemode);
    facts.busy_until = tx.now + tx.ledger.settings.lease;
    let number = known.last().map_or(1, |last| last.number + 1);
    let mut stored = Subscribed::add(tx, (reference, number), gateway.name(), &details, &facts)?;
    let route = request.return_url.or_else(|| return_url(tx.ledger, gateway, &stored.token));
    let sent = SubscriptionRequest {
        reference: Some(request.reference),
        attempt_token: Some(stored.attempt_token.clone()),
        idempotency_key: Some(stored.attempt_token.clone()),
        customer: request.customer,
        payment_method_id: request.payment_method_id,
        cancel_url: request.cancel_url.or(request.failure_url.filter(|_| route.is_none())),
        return_url: route.or(request.success_url),
        metadata: request.metadata,
        options: request.options,
        ..SubscriptionRequest::new(request.plan)
    };
    stored.facts.request = Some(serde_json::to_value(sent).map_err(SqlError::failed)?);
    stored.save(tx)?;
    Ok((stored, true))
}

pub(super) fn register(tx: &mut Tx<'_>, gateway: &Gateway, reference: &str, id: &str) -> SqlResult<Subscribed> {
    let (known, livemode) = (lock_reference(tx, reference)?, gateway.capabilities().livemode);
    if let Some(same) = known.iter().find(|it| it.gateway == gateway.name() && it.facts.ids.iter().any(|own| own == id))
    {
        return Ok(same.clone());
    }
    if known.iter().any(|it| it.facts.has_started() && same_mode(it.facts.livemode, livemode)) {
        return Err(in_use(reference, RUNNING));
    }
    let (number, facts) = (known.last().map_or(1, |last| last.number + 1), SubscriptionFacts::new(None, livemode));
    let mut stored = Subscribed::add(tx, (reference, number), gateway.name(), &SubscriptionDetails::default(), &facts)?;
    // Its earlier invoices will never be heard of.
    stored.facts.period_unknown = true;
    let report = SubscriptionReport { subscription_id: Some(id.to_owned()), ..SubscriptionReport::default() };
    stored
        .observe(tx, &Observation { source: Source::Creation, subscription: Some(report), ..Observation::default() })?;
    if stored.facts.ids.is_empty() {
        let message = format!("the subscription {id:?} is in the ledger already, with another reference");
        return Err(errors::refused("subscription_id_in_use", message).with_param("subscription_id").into());
    }
    Ok(stored)
}
