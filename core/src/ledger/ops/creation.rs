//! The create call of a stored attempt, and what becomes of one that was never answered.

use super::{RIVAL_WAIT, Run, did_nothing, failure_reason, is_repeatable, still_unknown, translate};
use crate::ledger::errors;
use crate::ledger::rules::{Observation, Source, review};
use crate::ledger::store::Attempt;
use crate::{Gateway, Operation, PaymentRequest, PaymentStatus, Result};

/// Why an attempt has failed whose create was never answered, and of which the provider shows no trace.
const NOT_CREATED: &str = "not_created";

fn is_guess(failure_reason: &Option<String>) -> bool {
    failure_reason.as_deref() == Some(NOT_CREATED)
}

impl Run<'_> {
    /// Sends the attempt's stored request, and stores the answer.
    pub(super) fn create(&mut self, gateway: &Gateway, attempt: &Attempt, is_repeat: bool) -> Result<Attempt> {
        let stored = attempt.facts.request.clone().unwrap_or_default();
        let request: PaymentRequest = serde_json::from_value(stored)
            .map_err(|_| errors::storage("storage_failed", "the payment's stored request cannot be read".into()))?;
        let answer = if request.payment_method_id.is_some() {
            gateway.charge_payment_method(&request)
        } else if request.client_token {
            gateway.create_payment_intent(&request)
        } else {
            gateway.create_checkout(&request)
        };
        let now = self.ledger.now();
        match answer {
            Ok(intent) => self.created(attempt.row, &translate::intent(&intent, Source::Creation, now)),
            Err(error) if did_nothing(&error, is_repeat) => {
                let seen = Observation {
                    source: Source::Creation,
                    ids: translate::ids(&error.payment_id),
                    failure_reason: Some(failure_reason(&error)),
                    ..Observation::of_status(PaymentStatus::Failed, now)
                };
                self.created(attempt.row, &seen)?;
                Err(error)
            }
            Err(error) => {
                self.amend(attempt.row, |attempt, _| attempt.facts.busy_until = 0)?;
                Err(still_unknown(error))
            }
        }
    }

    fn created(&mut self, row: i64, seen: &Observation) -> Result<Attempt> {
        let ((), attempt) = self.change(row, |tx, book| {
            let facts = &mut book.get_mut(row)?.facts;
            // A caller whose claim lapsed may only have been slow. Its answer beats the guess that nothing was made.
            if is_guess(&seen.failure_reason) && !facts.ids.is_empty() {
                return Ok(());
            }
            if is_guess(&facts.failure_reason) && facts.ids.is_empty() && !seen.ids.is_empty() {
                (facts.progress, facts.failure_reason) = Default::default();
            }
            facts.end_creation();
            book.observe(tx, row, seen)?;
            // A webhook may have named it first, by another id.
            let ids = &mut book.get_mut(row)?.facts.ids;
            ids.sort_by_key(|id| Some(id) != seen.ids.first());
            Ok(())
        })?;
        Ok(attempt)
    }

    /// Finds out what became of a create that was never answered: by its key, else by a search.
    pub(super) fn settle_creation(&mut self, gateway: &Gateway, attempt: &Attempt) -> Result<Attempt> {
        let (row, window) = (attempt.row, gateway.capabilities().create_repeatable_seconds);
        let (claim, attempt) = self.change(row, |tx, book| {
            let rival_paid = book.terms(book.get(row)?, false).other_attempt_paid;
            let attempt = book.get_mut(row)?;
            if attempt.status() != PaymentStatus::Pending || attempt.facts.busy_until > tx.now {
                return Ok(None);
            }
            // A repeat makes the payment if the first try never arrived, so it must still be wanted.
            let wanted = !attempt.facts.superseded && !rival_paid && attempt.facts.request.is_some();
            let repeat = wanted && is_repeatable(window, attempt.created_at, tx.now);
            if repeat {
                attempt.facts.busy_until = tx.now + tx.ledger.settings.lease;
            }
            Ok(Some(repeat))
        })?;
        match claim {
            None => return self.await_rival(row, RIVAL_WAIT, |attempt| attempt.facts.busy_until),
            Some(true) => return self.create(gateway, &attempt, true),
            // A webhook has named it.
            Some(false) if !attempt.facts.ids.is_empty() => return self.poll(gateway, &attempt),
            Some(false) => {}
        }

        let now = self.ledger.now();
        let never_made = Observation {
            source: Source::Creation,
            failure_reason: Some(NOT_CREATED.into()),
            ..Observation::of_status(PaymentStatus::Failed, now)
        };
        if gateway.supports(Operation::FindPayment) {
            let found = gateway.find_payment(&(&attempt).into())?;
            let found = found.map(|intent| translate::intent(&intent, Source::Answer, now));
            // A search by reference can give another attempt's payment.
            let book = self.ledger.book(crate::ledger::store::Key::Row(row))?;
            let is_others = |seen: &Observation| {
                seen.attempt_token.as_ref().is_some_and(|token| *token != attempt.attempt_token)
                    || seen.ids.iter().any(|id| book.with_id(gateway.name(), id).is_some_and(|other| other.row != row))
            };
            match found {
                Some(seen) if !is_others(&seen) => return self.created(row, &seen),
                Some(_) => {}
                None => return self.created(row, &never_made),
            }
        }
        if attempt.details.charged_method.is_none() {
            // If there is a checkout, nobody has seen it, so it cannot be paid.
            return self.created(row, &never_made);
        }
        self.amend(row, |attempt, _| {
            attempt.facts.end_creation();
            attempt.facts.lapsed = true;
            attempt.facts.flag(review::OUTCOME_UNKNOWN, "");
        })
    }
}
