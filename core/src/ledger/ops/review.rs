//! A person's decisions on held and manual payments.

use super::Run;
use super::actions::wrong_state;
use crate::ledger::rules::{Observation, Verdict, review};
use crate::ledger::store::Attempt;
use crate::secret::mask_card_numbers;
use crate::{Payment, PaymentError, PaymentStatus, Payments, Result};

const MAX_NOTE_CHARS: usize = 2000;

impl Payments {
    /// Accepts a held or manual payment, which raises `payment.succeeded` if its money has been taken.
    ///
    /// `payment` is a reference, a `Payment::id` or a provider's id.
    pub fn approve(&self, payment: &str) -> Result<Payment> {
        let attempt = self.to_decide(payment)?;
        self.perform(|run| run.approve(&attempt)).map(|attempt| attempt.view())
    }

    /// Fails a held or manual payment, or a charge whose outcome stayed unknown. Money that was taken is not refunded.
    pub fn reject(&self, payment: &str, reason: Option<&str>) -> Result<Payment> {
        let reason = reason.map(|reason| note("reason", reason)).transpose()?.unwrap_or_else(|| "rejected".to_owned());
        let attempt = self.to_decide(payment)?;
        self.perform(|run| run.reject(&attempt, &reason)).map(|attempt| attempt.view())
    }

    /// Clears `needs_review` on a payment that is not held, and changes nothing else.
    pub fn dismiss_review(&self, payment: &str) -> Result<Payment> {
        let row = self.ledger.locate(payment, |attempt| attempt.facts.open_review().is_some())?.row;
        let ((), attempt) = self.perform(|run| {
            run.change(row, |_, book| {
                let attempt = book.get_mut(row)?;
                if attempt.status() == PaymentStatus::Held {
                    return Err(wrong_state(attempt, "dismissed, only approved, rejected or refunded").into());
                }
                attempt.facts.close_reviews(|_, _| true);
                Ok(())
            })
        })?;
        Ok(attempt.view())
    }

    /// Stores the buyer's note of how an open manual payment was made. The first raises `payment.needs_review`.
    pub fn submit_proof(&self, payment: &str, proof: &str) -> Result<Payment> {
        let (proof, attempt) = (note("proof", proof)?, self.ledger.locate(payment, |_| true)?);
        let (row, is_manual) = (attempt.row, self.ledger.config.gateway(&attempt.gateway)?.capabilities().manual);
        if !is_manual {
            return Err(PaymentError::unsupported("only a manual payment takes a proof"));
        }
        let ((), attempt) = self.perform(|run| {
            run.change(row, |_, book| {
                let attempt = book.get_mut(row)?;
                if !attempt.status().is_open() {
                    return Err(wrong_state(attempt, "given a proof").into());
                }
                attempt.facts.proof = Some(proof.clone());
                attempt.facts.flag(review::PROOF_SUBMITTED, "");
                Ok(())
            })
        })?;
        Ok(attempt.view())
    }

    fn to_decide(&self, payment: &str) -> Result<Attempt> {
        self.ledger.locate(payment, |attempt| attempt.status() == PaymentStatus::Held)
    }
}

fn note(name: &str, text: &str) -> Result<String> {
    let text = text.trim();
    if text.is_empty() || text.chars().count() > MAX_NOTE_CHARS || text.contains('\0') {
        return Err(PaymentError::invalid(format!("{name} must be 1 to {MAX_NOTE_CHARS} characters")).with_param(name));
    }
    Ok(mask_card_numbers(text))
}

impl Run<'_> {
    fn approve(&mut self, attempt: &Attempt) -> Result<Attempt> {
        let (row, is_manual) = (attempt.row, self.gateway(&attempt.gateway)?.capabilities().manual);
        let ((), attempt) = self.change(row, |tx, book| {
            let attempt = book.get_mut(row)?;
            let (status, has_money) = (attempt.status(), attempt.facts.taken.is_some());
            if attempt.facts.paid_at.is_some() {
                attempt.facts.close_reviews(|_, _| true);
            } else if status == PaymentStatus::Held || has_money && status == PaymentStatus::Failed {
                attempt.facts.decide(Verdict::Approved, tx.now);
            } else if is_manual && !has_money {
                attempt.facts.verdict = None;
                attempt.facts.close_reviews(|_, _| true);
                // The person stands in for the provider, so a second payment is held like any other.
                book.observe(tx, row, &Observation::of_status(PaymentStatus::Succeeded, tx.now))?;
            } else if attempt.facts.verdict != Some(Verdict::Approved) {
                return Err(wrong_state(attempt, "approved").into());
            }
            Ok(())
        })?;
        self.confirm(attempt)
    }

    fn reject(&mut self, attempt: &Attempt, reason: &str) -> Result<Attempt> {
        let (row, is_manual) = (attempt.row, self.gateway(&attempt.gateway)?.capabilities().manual);
        let ((), attempt) = self.change(row, |tx, book| {
            let attempt = book.get_mut(row)?;
            let (status, facts) = (attempt.status(), &attempt.facts);
            let is_unknown = status == PaymentStatus::Pending && facts.is_flagged(review::OUTCOME_UNKNOWN, "");
            if status == PaymentStatus::Held || is_unknown || is_manual && facts.taken.is_none() {
                attempt.facts.failure_reason = Some(reason.to_owned());
                attempt.facts.decide(Verdict::Rejected, tx.now);
            } else if facts.verdict != Some(Verdict::Rejected) {
                return Err(wrong_state(attempt, "rejected").into());
            }
            Ok(())
        })?;
        let holds_money =
            attempt.facts.taken.is_none() && attempt.facts.unpaid_status() == PaymentStatus::RequiresCapture;
        Ok(if holds_money { self.call_off(&attempt) } else { attempt })
    }
}
