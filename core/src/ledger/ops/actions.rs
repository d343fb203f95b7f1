//! Confirming, capturing and cancelling a payment.

use super::{RIVAL_WAIT, Run, did_nothing, failure_reason, translate};
use crate::ledger::errors;
use crate::ledger::rules::{Capture, Observation, Source, review};
use crate::ledger::store::Attempt;
use crate::money::require_positive;
use crate::{
    CapturePayment, ErrorKind, Operation, Payment, PaymentAction, PaymentError, PaymentRef, PaymentStatus, Payments,
    Result, random,
};

/// After this many declines, an approval is not confirmed again.
const MAX_DECLINES: u32 = 5;

impl Payments {
    /// Takes the money of an authorised payment: all of it, or `amount`.
    ///
    /// `payment` is a reference, a `Payment::id` or a provider's id. The same call again gives the paid payment.
    pub fn capture(&self, payment: &str, request: &CapturePayment) -> Result<Payment> {
        request.amount.map(require_positive).transpose()?;
        let attempt = self
            .ledger
            .locate(payment, |it| it.status() == PaymentStatus::RequiresCapture || it.facts.paid_at.is_some())?;
        self.perform(|run| run.capture(attempt, request)).map(|attempt| attempt.view())
    }

    /// Calls an unpaid payment off at its provider, or releases its authorisation.
    pub fn cancel(&self, payment: &str) -> Result<Payment> {
        let attempt = self.ledger.locate(payment, |_| true)?;
        self.perform(|run| run.cancel(&attempt)).map(|attempt| attempt.view())
    }
}

pub(super) fn wrong_state(attempt: &Attempt, action: &str) -> PaymentError {
    let message =
        format!("the payment for {:?} cannot be {action}: its status is {}", attempt.reference, attempt.status());
    errors::refused("invalid_state", message)
}

impl Run<'_> {
    fn capture(&mut self, mut attempt: Attempt, request: &CapturePayment) -> Result<Attempt> {
        let (row, gateway) = (attempt.row, self.gateway(&attempt.gateway)?);
        gateway.require(Operation::CapturePaymentIntent)?;
        if attempt.facts.taken.is_none()
            && (attempt.status() != PaymentStatus::RequiresCapture || attempt.facts.capture.is_some())
        {
            // Its webhook may be late, or an earlier capture may have gone through.
            attempt = self.await_rival(row, RIVAL_WAIT, |attempt| attempt.facts.busy_until)?;
            self.refresh(gateway, attempt)?;
        }
        let key = random::token()?;
        let (claim, attempt) = self.change(row, |tx, book| {
            let terms = book.terms(book.get(row)?, false);
            let attempt = book.get_mut(row)?;
            let objection = attempt.facts.objection(&terms);
            let earlier = attempt.facts.capture.clone();
            let held = attempt.facts.agreed(attempt.price).amount;
            let amount = request.amount.unwrap_or(held);
            let is_same = earlier.as_ref().map(|earlier| earlier.amount) == Some(amount);
            let in_flight = attempt.facts.busy_until > tx.now || attempt.status() == PaymentStatus::Processing;
            if is_same && in_flight || attempt.facts.paid_at.is_some() && (attempt.captured() == amount || is_same) {
                return Ok(None);
            }
            if attempt.status() != PaymentStatus::RequiresCapture {
                return Err(wrong_state(attempt, "captured").into());
            }
            let refusal = match &earlier {
                _ if objection == Some(review::PAID_TWICE) => {
                    Some(("already_paid", "another attempt has paid this reference".to_owned()))
                }
                _ if objection.is_some() => Some(("amount_changed", "a later attempt has another price".to_owned())),
                _ if amount > held => Some(("invalid_amount", format!("only {held} is authorised"))),
                Some(earlier) if !is_same => {
                    Some(("capture_unresolved", format!("a capture of {} is unresolved: repeat it", earlier.amount)))
                }
                _ => None,
            };
            if let Some((code, message)) = refusal {
                return Err(errors::refused(code, message).into());
            }
            attempt.facts.busy_until = tx.now + tx.ledger.settings.lease;
            let capture = attempt.facts.capture.get_or_insert_with(|| Capture { amount, key: key.clone() });
            Ok(Some((capture.clone(), earlier.is_some())))
        })?;
        let Some((capture, is_repeat)) = claim else {
            let attempt = self.await_rival(row, RIVAL_WAIT, |attempt| attempt.facts.busy_until)?;
            if attempt.status() == PaymentStatus::RequiresCapture {
                return Err(errors::outcome_unknown(
                    "the same capture, made elsewhere, did not succeed; make it again".into(),
                ));
            }
            return Ok(attempt);
        };

        let agreed = attempt.facts.agreed(attempt.price);
        let payment = PaymentRef::from(&attempt).amount(agreed.amount).currency(agreed.currency);
        let action = PaymentAction {
            amount: Some(capture.amount).filter(|amount| *amount != agreed.amount),
            options: request.options.clone(),
            ..PaymentAction::default().idempotency_key(capture.key)
        };
        let asked_at = self.ledger.now();
        let answer = gateway.capture_payment_intent(payment, &action);
        let ((), attempt) = self.change(row, |tx, book| {
            let facts = &mut book.get_mut(row)?.facts;
            facts.busy_until = 0;
            match &answer {
                Ok(intent) => book.observe(tx, row, &translate::intent(intent, Source::Answer, asked_at))?,
                Err(error) if did_nothing(error, false) && !is_repeat => facts.capture = None,
                Err(_) => facts.recheck = true,
            }
            Ok(())
        })?;
        answer.map(|_| attempt)
    }

    pub(super) fn cancel(&mut self, attempt: &Attempt) -> Result<Attempt> {
        let gateway = self.gateway(&attempt.gateway)?;
        let canceled = Observation::of_status(PaymentStatus::Canceled, self.ledger.now());
        if attempt.facts.taken.is_some() {
            return Err(wrong_state(attempt, "canceled"));
        }
        if matches!(attempt.facts.unpaid_status(), PaymentStatus::Canceled | PaymentStatus::Expired) {
            return Ok(attempt.clone());
        }
        if attempt.facts.ids.is_empty() {
            let mut attempt = self.await_rival(attempt.row, RIVAL_WAIT, |attempt| attempt.facts.busy_until)?;
            if !attempt.facts.ids.is_empty() {
                return self.cancel(&attempt);
            }
            if attempt.status() == PaymentStatus::Pending && attempt.details.charged_method.is_some() {
                return Err(errors::outcome_unknown("it is not known yet whether the saved method was charged".into()));
            }
            attempt = self.amend(attempt.row, |attempt, _| attempt.facts.end_creation())?;
            return self.observe(attempt.row, &canceled);
        }
        if gateway.capabilities().manual {
            return self.observe(attempt.row, &canceled);
        }

        let mut seen = translate::intent(
            &gateway.cancel_payment_intent(attempt, &PaymentAction::default())?,
            Source::Answer,
            self.ledger.now(),
        );
        // Some providers can only make a checkout expire.
        if seen.status == Some(PaymentStatus::Expired) {
            seen.status = Some(PaymentStatus::Canceled);
        }
        self.observe(attempt.row, &seen)
    }

    /// Cancels an attempt that is no longer wanted, where that can be done, and gives it as it then stands.
    pub(super) fn call_off(&mut self, attempt: &Attempt) -> Attempt {
        // Another caller is creating it, and is not waited for.
        if attempt.facts.ids.is_empty() && attempt.facts.busy_until > self.ledger.now() {
            return attempt.clone();
        }
        let result = self.cancel(attempt).or_else(|error| match error.kind {
            ErrorKind::InvalidRequest | ErrorKind::Unsupported => self.poll(self.gateway(&attempt.gateway)?, attempt),
            _ => Err(error),
        });
        result.unwrap_or_else(|error| {
            tracing::info!(reference = attempt.reference, "an older attempt stays open: {error}");
            attempt.clone()
        })
    }

    /// Tells the provider to go ahead with a payment that the buyer has approved. One caller does; the others go on.
    pub(super) fn confirm(&mut self, attempt: Attempt) -> Result<Attempt> {
        if !attempt.facts.awaits_confirmation() {
            return Ok(attempt);
        }
        let (row, gateway) = (attempt.row, self.gateway(&attempt.gateway)?);
        let (claimed, attempt) = self.change(row, |tx, book| {
            let terms = book.terms(book.get(row)?, false);
            let facts = &mut book.get_mut(row)?.facts;
            // Money that would only be held for review is better not taken.
            let wanted = !terms.other_attempt_paid && !terms.price_outdated && facts.declines < MAX_DECLINES;
            let claimed = wanted && facts.awaits_confirmation() && facts.busy_until <= tx.now;
            if claimed {
                facts.busy_until = tx.now + tx.ledger.settings.lease;
            }
            Ok(claimed)
        })?;
        if !claimed {
            return Ok(attempt);
        }

        let key = format!("{}-confirm-{}", attempt.attempt_token, attempt.facts.declines);
        let asked_at = self.ledger.now();
        let answer = gateway.confirm_payment_intent(&attempt, &PaymentAction::default().idempotency_key(key));
        let seen = match &answer {
            Ok(intent) => {
                let seen = translate::intent(intent, Source::Answer, asked_at);
                // Being sent back to the buyer is a try that failed.
                let status =
                    seen.status.map(|status| if status.awaits_buyer() { PaymentStatus::Failed } else { status });
                Some(Observation { status, ..seen })
            }
            Err(error) if matches!(error.kind, ErrorKind::Declined | ErrorKind::InvalidRequest) => Some(Observation {
                failure_reason: Some(failure_reason(error)),
                ..Observation::of_status(PaymentStatus::Failed, asked_at)
            }),
            Err(_) => None,
        };
        let ((), attempt) = self.change(row, |tx, book| {
            let facts = &mut book.get_mut(row)?.facts;
            facts.busy_until = 0;
            let Some(seen) = &seen else { return Ok(()) };
            facts.approved = false;
            facts.declines += u32::from(seen.status.is_some_and(PaymentStatus::is_failed));
            book.observe(tx, row, seen)
        })?;
        match answer {
            Err(error) if seen.is_none() => Err(error),
            _ => Ok(attempt),
        }
    }
}
