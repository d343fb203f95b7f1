//! Subscriptions, and a customer's saved methods.

use super::enrol::{register, store};
use super::{
    RIVAL_WAIT, Run, check_destinations, check_reference, did_nothing, is_repeatable, still_unknown, translate, wait,
};
use crate::ledger::rules::{Observation, Source, SubscriptionFacts};
use crate::ledger::store::subscriptions::{self, Subscribed};
use crate::ledger::store::{Key, is_key, methods, same_mode};
use crate::ledger::{Ledger, errors};
use crate::{
    Gateway, Operation, PaymentError, Payments, Result, SavedMethod, StartSubscription, SubscriptionRecord,
    SubscriptionRequest, SubscriptionStatus,
};

impl Payments {
    /// Starts a subscription with the named gateway, or the default one if the name is empty. Then see `next_action`.
    ///
    /// The same call again gives the same subscription, until that has ended.
    pub fn start_subscription(&self, gateway: &str, request: &StartSubscription) -> Result<SubscriptionRecord> {
        let gateway = self.ledger.gateway_or_default(gateway)?;
        gateway.require(Operation::CreateSubscription)?;
        check_reference(&request.reference)?;
        check_destinations(request.success_url.as_deref(), request.failure_url.as_deref())?;
        self.perform(|run| run.subscribe(gateway, request)).map(|subscribed| subscribed.view())
    }

    /// Records a subscription that was made elsewhere, applies the webhooks that have waited for its id, and asks the
    /// provider how it stands. If that cannot be reached, it stays `incomplete` until `reconcile`.
    pub fn register_subscription(
        &self,
        gateway: &str,
        reference: &str,
        subscription_id: &str,
    ) -> Result<SubscriptionRecord> {
        let gateway = self.ledger.gateway_or_default(gateway)?;
        gateway.require(Operation::RetrieveSubscription)?;
        check_reference(reference)?;
        if subscription_id.trim().is_empty() || !is_key(subscription_id) {
            return Err(
                PaymentError::invalid("subscription_id must be 1 to 255 bytes of text").with_param("subscription_id")
            );
        }
        self.perform(|run| {
            let stored = run.write(|tx| register(tx, gateway, reference, subscription_id))?;
            let checked = run.check_subscription(gateway, &stored);
            let checked =
                checked.inspect_err(|error| tracing::warn!(reference, "a subscription is left to reconcile: {error}"));
            Ok(checked.unwrap_or(stored).view())
        })
    }

    /// The subscription with this reference: the running one, else the newest.
    pub fn get_subscription(&self, reference: &str) -> Result<SubscriptionRecord> {
        self.ledger.current_subscription(reference).map(|subscribed| subscribed.view())
    }

    /// Ends a subscription, now or with the period that is paid for.
    pub fn cancel_subscription(&self, reference: &str, at_period_end: bool) -> Result<SubscriptionRecord> {
        let known = self.ledger.current_subscription(reference)?;
        if known.facts.has_ended() {
            return Ok(known.view());
        }
        self.perform(|run| run.cancel_subscription(&known, at_period_end)).map(|subscribed| subscribed.view())
    }

    /// The methods that the provider has reported as saved for its customer `customer_id`, and that can be charged.
    pub fn saved_methods(&self, gateway: &str, customer_id: &str) -> Result<Vec<SavedMethod>> {
        let gateway = self.ledger.gateway_or_default(gateway)?;
        self.ledger.run(|db, tenant| methods::active(db, tenant, gateway.name(), customer_id))
    }
}

impl Ledger {
    pub(super) fn subscriptions(&self, key: Key<'_>) -> Result<Vec<Subscribed>> {
        self.run(|db, tenant| subscriptions::load(db, tenant, key, false))
    }

    pub(super) fn subscription(&self, row: i64) -> Result<Subscribed> {
        self.subscriptions(Key::Row(row))?.pop().ok_or_else(|| errors::missing("subscription", &row.to_string()))
    }

    fn current_subscription(&self, reference: &str) -> Result<Subscribed> {
        let all = self.subscriptions(Key::Reference(reference))?.into_iter();
        all.max_by_key(|it| (it.facts.has_started(), it.number))
            .ok_or_else(|| errors::missing("subscription", reference))
    }
}

impl Run<'_> {
    fn subscribe(&mut self, gateway: &Gateway, request: &StartSubscription) -> Result<Subscribed> {
        self.withdraw_other_offers(gateway, request)?;
        let (mut stored, mut is_new) = self.write(|tx| store(tx, gateway, request))?;
        if !is_new && stored.facts.ids.is_empty() {
            let is_busy = |it: &Subscribed| it.facts.busy_until > self.ledger.now();
            stored = wait(RIVAL_WAIT, || self.ledger.subscription(stored.row), is_busy)?;
            stored = self.check_subscription(gateway, &stored)?;
            if stored.facts.has_ended() {
                (stored, is_new) = self.write(|tx| store(tx, gateway, request))?;
            }
        }
        match stored.facts.ids.is_empty() {
            true if is_new => self.create_subscription(gateway, &stored, false),
            true => Err(errors::outcome_unknown(
                "it is not known whether the earlier subscription for this reference was made".into(),
            )),
            false => Ok(stored),
        }
    }

    /// Closes the reference's open checkouts for other plans, so that the buyer cannot subscribe twice.
    fn withdraw_other_offers(&mut self, gateway: &Gateway, request: &StartSubscription) -> Result<()> {
        let is_offer =
            |it: &Subscribed| it.facts.state.status == SubscriptionStatus::Incomplete && !it.facts.ids.is_empty();
        for old in self.ledger.subscriptions(Key::Reference(&request.reference))? {
            // One that was registered has no plan here, and is no checkout of ours.
            let is_other =
                !old.details.plan.is_empty() && (old.gateway != gateway.name() || old.details.plan != request.plan);
            let Some(own) = self.gateway(&old.gateway).ok().filter(|_| is_other && is_offer(&old)) else { continue };
            // The buyer may have finished it a moment ago.
            let old = self.check_subscription(own, &old).unwrap_or(old);
            if is_offer(&old)
                && let Err(error) = self.cancel_subscription(&old, false)
            {
                tracing::info!(reference = old.reference, "an older checkout stays open: {error}");
            }
        }
        Ok(())
    }

    fn cancel_subscription(&mut self, known: &Subscribed, at_period_end: bool) -> Result<Subscribed> {
        let unknown = || errors::outcome_unknown("it is not known yet whether the subscription was made".into());
        let id = known.facts.subscription_id.as_deref().ok_or_else(unknown)?;
        let answer = self.gateway(&known.gateway)?.cancel_subscription(id, at_period_end)?;
        let seen = translate::subscription(&answer, Source::Answer, self.ledger.now().max(known.facts.time));
        self.change_subscription(known.row, |_| {}, Some(&seen))
    }

    fn create_subscription(&mut self, gateway: &Gateway, stored: &Subscribed, is_repeat: bool) -> Result<Subscribed> {
        let request: SubscriptionRequest = serde_json::from_value(stored.facts.request.clone().unwrap_or_default())
            .map_err(|_| {
                errors::storage("storage_failed", "the subscription's stored request cannot be read".into())
            })?;
        let asked_at = self.ledger.now();
        match gateway.create_subscription(&request) {
            Ok(answer) => {
                let seen = translate::subscription(&answer, Source::Creation, asked_at);
                self.change_subscription(stored.row, |facts| (facts.request, facts.busy_until) = (None, 0), Some(&seen))
            }
            Err(error) if did_nothing(&error, is_repeat) => {
                self.change_subscription(stored.row, abandon, None).and(Err(error))
            }
            Err(error) => {
                self.change_subscription(stored.row, |facts| facts.busy_until = 0, None).and(Err(still_unknown(error)))
            }
        }
    }

    /// Asks the provider about a subscription, or settles a create that was never answered.
    pub(super) fn check_subscription(&mut self, gateway: &Gateway, known: &Subscribed) -> Result<Subscribed> {
        let (now, facts) = (self.ledger.now(), &known.facts);
        if facts.busy_until > now || !same_mode(facts.livemode, gateway.capabilities().livemode) {
            return Ok(known.clone());
        }
        let Some(id) = facts.subscription_id.as_ref().or(facts.ids.first()) else {
            let window = gateway.capabilities().create_repeatable_seconds;
            return match facts.request {
                Some(_) if is_repeatable(window, known.created_at, now) => {
                    self.create_subscription(gateway, known, true)
                }
                // Nobody saw the checkout, and the invoices of a charged method would have been heard of by now.
                _ if known.details.charged_method.is_none()
                    || now - known.created_at > self.ledger.settings.expire_after =>
                {
                    self.change_subscription(known.row, abandon, None)
                }
                _ => Ok(known.clone()),
            };
        };
        let is_over = now - known.created_at > self.ledger.lifetime(gateway)
            && facts.state.status == SubscriptionStatus::Incomplete;
        match gateway.retrieve_subscription(id) {
            Ok(answer) => {
                let seen = translate::subscription(&answer, Source::Answer, now.max(facts.time));
                self.change_subscription(known.row, |stored| stored.recheck &= !facts.recheck, Some(&seen))
            }
            Err(error) if error.is_not_found() && is_over => self.change_subscription(known.row, abandon, None),
            Err(error) => Err(error),
        }
    }

    fn change_subscription(
        &mut self,
        row: i64,
        amend: impl Fn(&mut SubscriptionFacts),
        seen: Option<&Observation>,
    ) -> Result<Subscribed> {
        self.write(|tx| {
            let mut subscribed = Subscribed::lock(tx, row)?;
            amend(&mut subscribed.facts);
            match seen {
                Some(seen) => subscribed.observe(tx, seen)?,
                None => subscribed.save(tx)?,
            }
            Ok(subscribed)
        })
    }
}

fn abandon(facts: &mut SubscriptionFacts) {
    (facts.request, facts.busy_until, facts.recheck) = (None, 0, false);
    if facts.state.status == SubscriptionStatus::Incomplete {
        facts.state.status = SubscriptionStatus::IncompleteExpired;
    }
}
