//! Refunds, which are stored before they are sent.

use super::actions::wrong_state;
use super::{RIVAL_WAIT, Run, did_nothing, failure_reason, is_repeatable, still_unknown, translate};
use crate::ledger::errors;
use crate::ledger::rules::{Asked, Observation, RefundReport, Source, review};
use crate::ledger::sql::SqlResult;
use crate::ledger::store::{Attempt, Book, Tx, is_key};
use crate::money::require_positive;
use crate::{
    Gateway, Money, Operation, PaymentError, PaymentRef, PaymentRefund, PaymentRefundStatus as Status, Payments,
    RefundPayment, RefundRequest, Result, random,
};

impl Payments {
    /// Gives money back: all that is left, or `amount`. `payment` is a reference, a `Payment::id` or a provider's id.
    ///
    /// A repeat with the same `idempotency_key` gives the first refund. Without a key, a refund is refused while an
    /// equal one is unresolved. After an unknown outcome, `reconcile` finds the result or asks for a review.
    pub fn refund(&self, payment: &str, request: &RefundPayment) -> Result<PaymentRefund> {
        request.amount.map(require_positive).transpose()?;
        if request.idempotency_key.as_deref().is_some_and(|key| key.trim().is_empty() || !is_key(key)) {
            return Err(
                PaymentError::invalid("idempotency_key must be 1 to 255 bytes of text").with_param("idempotency_key")
            );
        }
        let attempt = self.ledger.locate(payment, |attempt| attempt.facts.taken.is_some())?;
        self.perform(|run| run.refund(&attempt, request))
    }

    /// Records what a person found out at the provider about a refund whose outcome is unknown.
    pub fn resolve_refund(&self, payment: &str, refund_id: &str, succeeded: bool) -> Result<PaymentRefund> {
        let row = self.ledger.locate(payment, |attempt| refund_of(attempt, refund_id).is_ok())?.row;
        let status = if succeeded { Status::Succeeded } else { Status::Failed };
        let ((), attempt) = self.perform(|run| {
            run.change(row, |_, book| {
                let attempt = book.get_mut(row)?;
                let refund = refund_of(attempt, refund_id)?;
                if refund.status == Status::Unknown {
                    attempt.facts.refunds.resolve(refund_id, status);
                } else if refund.status != status {
                    let message =
                        format!("the refund's status is {}, and only an unknown one is resolved", refund.status);
                    return Err(errors::refused("invalid_state", message).into());
                }
                Ok(())
            })
        })?;
        refund_of(&attempt, refund_id)
    }
}

fn refund_of(attempt: &Attempt, id: &str) -> Result<PaymentRefund> {
    attempt
        .facts
        .tally()
        .refunds
        .into_iter()
        .find(|refund| refund.id == id)
        .ok_or_else(|| errors::missing("refund", id))
}

fn asked<'a>(attempt: &'a Attempt, id: &str) -> Option<&'a Asked> {
    attempt.facts.refunds.asked.iter().find(|asked| asked.id == id)
}

impl Run<'_> {
    fn refund(&mut self, attempt: &Attempt, request: &RefundPayment) -> Result<PaymentRefund> {
        let gateway = self.gateway(&attempt.gateway)?;
        gateway.require(Operation::CreateRefund)?;
        let new_id = format!("rfd_{}", random::token()?);
        let ((row, id), stored) =
            self.change(attempt.row, |tx, book| store(tx, book, attempt.row, request, &new_id))?;
        if id == new_id {
            return refund_of(&self.send_refund(gateway, &stored, &id, false)?, &id);
        }

        let mut attempt =
            self.await_rival(row, RIVAL_WAIT, |attempt| asked(attempt, &id).map_or(0, |it| it.sending_until))?;
        if asked(&attempt, &id).is_none() {
            // The other call did nothing, so the key is free again.
            return self.refund(&attempt, request);
        }
        if refund_of(&attempt, &id)?.status == Status::Unknown {
            attempt = match self.resend_refund(gateway, row, &id)? {
                Some(attempt) => attempt,
                None => self.poll(gateway, &attempt).map_err(still_unknown)?,
            };
        }
        Some(refund_of(&attempt, &id)?).filter(|refund| refund.status != Status::Unknown).ok_or_else(|| {
            errors::outcome_unknown(format!(
                "it is not known whether the refund {id} was made, and it cannot safely be sent again"
            ))
        })
    }

    /// Sends a refund of unknown outcome again. Nothing if the provider would not recognise the repeat.
    fn resend_refund(&mut self, gateway: &Gateway, row: i64, id: &str) -> Result<Option<Attempt>> {
        let window = gateway.capabilities().refund_repeatable_seconds;
        let (claim, attempt) = self.change(row, |tx, book| {
            let Some(asked) = book.get_mut(row)?.facts.refunds.asked_mut(id) else { return Ok(None) };
            if asked.status != Status::Unknown || asked.resolved.is_some() || asked.sending_until > tx.now {
                return Ok(Some(false));
            }
            if !is_repeatable(window, asked.created_at, tx.now) {
                return Ok(None);
            }
            asked.sending_until = tx.now + tx.ledger.settings.lease;
            Ok(Some(true))
        })?;
        match claim {
            Some(true) => self.send_refund(gateway, &attempt, id, true).map(Some),
            Some(false) => {
                self.await_rival(row, RIVAL_WAIT, |it| asked(it, id).map_or(0, |it| it.sending_until)).map(Some)
            }
            None => Ok(None),
        }
    }

    /// Settles each refund that a poll has left unknown: by its key, else by a person.
    pub(super) fn settle_refunds(&mut self, gateway: &Gateway, mut attempt: Attempt) -> Result<Attempt> {
        for refund in attempt.facts.tally().refunds.into_iter().filter(|refund| refund.status == Status::Unknown) {
            if asked(&attempt, &refund.id).is_some_and(|asked| asked.sending_until <= self.ledger.now()) {
                attempt = match self.resend_refund(gateway, attempt.row, &refund.id)? {
                    Some(attempt) => attempt,
                    None => {
                        self.amend(attempt.row, |attempt, _| attempt.facts.flag(review::REFUND_UNKNOWN, &refund.id))?
                    }
                };
            }
        }
        Ok(attempt)
    }

    fn send_refund(&mut self, gateway: &Gateway, attempt: &Attempt, id: &str, is_repeat: bool) -> Result<Attempt> {
        let (row, asked) = (attempt.row, asked(attempt, id).ok_or_else(|| errors::missing("refund", id))?);
        let currency = attempt.facts.taken.map_or(attempt.price.currency, |taken| taken.currency);
        let request = RefundRequest {
            reason: asked.reason.clone(),
            options: asked.options.clone().unwrap_or_default(),
            ..RefundRequest::default().amount(asked.amount).idempotency_key(id)
        };
        let answer =
            gateway.create_refund(PaymentRef::from(attempt).amount(attempt.captured()).currency(currency), &request);
        let stored = self.change(row, |tx, book| {
            let refunds = &mut book.get_mut(row)?.facts.refunds;
            refunds.asked_mut(id).into_iter().for_each(|asked| asked.sending_until = 0);
            match &answer {
                Ok(refund) => {
                    refunds.answer(id, &translate::refund(refund), tx.now);
                    // Its webhooks may name the payment by an id that is new here.
                    let seen = Observation {
                        source: Source::Answer,
                        ids: translate::ids(&refund.payment_id),
                        ..Observation::default()
                    };
                    book.observe(tx, row, &seen)?;
                }
                Err(error) if !did_nothing(error, is_repeat) => {}
                Err(error) if is_repeat => {
                    let report = RefundReport {
                        failure_reason: Some(failure_reason(error)),
                        ..RefundReport::of_status(Status::Failed)
                    };
                    refunds.answer(id, &report, tx.now);
                }
                // The caller hears why, and can use the key again.
                Err(_) => refunds.asked.retain(|asked| asked.id != id || asked.status != Status::Unknown),
            }
            Ok(())
        });
        // If the answer cannot be stored, the caller must not take the refund for unsent.
        let ((), attempt) = stored.map_err(still_unknown)?;
        answer
            .map(|_| attempt)
            .map_err(|error| if did_nothing(&error, is_repeat) { error } else { still_unknown(error) })
    }
}

/// Stores a refund under `new_id`, unless its key names an earlier one. Gives the attempt's row and the refund's id.
fn store(tx: &Tx<'_>, book: &mut Book, row: i64, request: &RefundPayment, new_id: &str) -> SqlResult<(i64, String)> {
    let refused = |code, message| Err(errors::refused(code, message).into());
    for attempt in &book.attempts {
        let same_key =
            |asked: &&Asked| asked.idempotency_key.is_some() && asked.idempotency_key == request.idempotency_key;
        if let Some(earlier) = attempt.facts.refunds.asked.iter().find(same_key) {
            if request.amount.is_some_and(|amount| amount != earlier.amount) {
                return refused(
                    "idempotency_key_reused",
                    format!("this key belongs to a refund of {}", earlier.amount),
                );
            }
            return Ok((attempt.row, earlier.id.clone()));
        }
    }

    let attempt = book.get_mut(row)?;
    let taken = attempt.facts.taken.ok_or_else(|| wrong_state(attempt, "refunded"))?;
    let Some(captured) = taken.amount else {
        return refused(
            "amount_unknown",
            "the amount that was paid could not be read: refund it at the provider".into(),
        );
    };
    let tally = attempt.facts.tally();
    let left = (captured - tally.committed()).max(0);
    let amount = request.amount.unwrap_or(left);
    let is_equal = |refund: &&PaymentRefund| refund.status.is_open() && (refund.amount == amount || amount == 0);
    if let Some(open) = tally.refunds.iter().find(is_equal).filter(|_| request.idempotency_key.is_none()) {
        let message = format!(
            "the equal refund {} is unresolved: wait for it, or give an idempotency_key to make another",
            open.id
        );
        return refused("refund_unresolved", message);
    }
    if amount > left || amount == 0 {
        return refused(
            "refund_exceeds_payment",
            format!("only {} is left to refund", Money::new(left, taken.currency)),
        );
    }
    let (reported_before, totals_before) =
        (attempt.facts.refunds.reported_count(), attempt.facts.refunds.total_count());
    attempt.facts.refunds.asked.push(Asked {
        id: new_id.to_owned(),
        idempotency_key: request.idempotency_key.clone(),
        amount,
        reason: request.reason.clone(),
        options: Some(request.options.clone()),
        created_at: tx.now,
        sending_until: tx.now + tx.ledger.settings.lease,
        status: Status::Unknown,
        resolved: None,
        refund_id: None,
        claim_url: None,
        failure_reason: None,
        reported_before,
        totals_before,
        surplus_before: tally.surplus,
    });
    Ok((row, new_id.to_owned()))
}
