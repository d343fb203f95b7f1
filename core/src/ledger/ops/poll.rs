//! Asks a provider how one payment stands.

use std::collections::BTreeMap;

use super::{Run, other_mode, translate};
use crate::ledger::rules::{Observation, Source, review};
use crate::ledger::store::{Attempt, Key, same_mode};
use crate::{
    ErrorKind, Gateway, IntentStatus, Operation, Payment, PaymentAction, PaymentRef, PaymentRefundStatus,
    PaymentStatus, Payments, Refund, Result,
};

/// How long past its end a payment stays open, for a buyer who paid at the last moment.
const GRACE: i64 = 60;
/// How long a payment that cannot expire is polled before a person is asked to look.
const LONGEST_WAIT: i64 = 31 * 24 * 3600;

impl Payments {
    /// Asks the provider now how a payment stands, and records the answer.
    ///
    /// `payment` is a reference, a `Payment::id` or a provider's id.
    pub fn refresh(&self, payment: &str) -> Result<Payment> {
        let attempt = self.ledger.locate(payment, |_| true)?;
        self.perform(|run| run.refresh(run.gateway(&attempt.gateway)?, attempt)).map(|attempt| attempt.view())
    }
}

impl Run<'_> {
    /// Polls, and confirms what the buyer has approved.
    pub(super) fn refresh(&mut self, gateway: &Gateway, attempt: Attempt) -> Result<Attempt> {
        let attempt = self.poll(gateway, &attempt)?;
        self.confirm(attempt)
    }

    /// Stores the provider's present word on the payment, and on those of its refunds that are in doubt.
    pub(super) fn poll(&mut self, gateway: &Gateway, attempt: &Attempt) -> Result<Attempt> {
        let (row, facts) = (attempt.row, &attempt.facts);
        if !same_mode(facts.livemode, gateway.capabilities().livemode) {
            return Err(other_mode(attempt));
        }
        // An answer that was asked for after the success is later than it, even within the second.
        let asked_at = self.ledger.now().max(facts.paid_at.map_or(0, |paid_at| paid_at + 1));
        let mut seen = Observation { source: Source::Answer, time: Some(asked_at), ..Observation::default() };
        if !facts.ids.is_empty() && gateway.supports(Operation::RetrievePaymentIntent) && !gateway.capabilities().manual
        {
            match gateway.retrieve_payment_intent(attempt) {
                Ok(intent) => {
                    seen = translate::intent(&intent, Source::Answer, asked_at);
                    if intent.status == IntentStatus::Succeeded {
                        let listed = doubtful_refunds(gateway, attempt, has_unexplained_total(&seen))?;
                        seen.refunds.extend(listed.iter().map(translate::refund));
                        // Refunds by id say more than their total, which cannot tell later which of them it held.
                        seen.refunded_total = seen.refunded_total.filter(|_| has_unexplained_total(&seen));
                    }
                }
                // Some providers know a payment only once the buyer has opened it, and some forget one that lapsed.
                Err(error) if error.is_not_found() => {}
                Err(error) => return Err(error),
            }
        }
        let ((), attempt) = self.change(row, |tx, book| {
            book.get_mut(row)?.facts.recheck &= !facts.recheck;
            book.observe(tx, row, &seen)
        })?;
        Ok(attempt)
    }

    /// All that `reconcile` does for one attempt.
    pub(super) fn check(&mut self, gateway: &Gateway, mut attempt: Attempt) -> Result<Attempt> {
        if attempt.facts.busy_until > self.ledger.now() {
            return Ok(attempt);
        }
        if attempt.status() == PaymentStatus::Pending && attempt.facts.ids.is_empty() {
            return self.settle_creation(gateway, &attempt);
        }
        let (row, is_old) = (attempt.row, self.ledger.now() - attempt.updated_at > LONGEST_WAIT);
        attempt = match self.refresh(gateway, attempt) {
            // The provider keeps refusing the question, so only a person can find out.
            Err(error) if is_old && error.kind == ErrorKind::InvalidRequest => return self.give_up(row),
            other => other?,
        };
        attempt = self.settle_refunds(gateway, attempt)?;
        // The buyer must not pay again through an attempt that is still open. A held one waits for a person.
        let is_needless = attempt.status().is_open() || attempt.status() == PaymentStatus::Failed;
        if is_needless && self.ledger.book(Key::Row(attempt.row))?.terms(&attempt, false).other_attempt_paid {
            attempt = self.call_off(&attempt);
        }
        if attempt.facts.is_payable() { self.lapse(gateway, attempt) } else { Ok(attempt) }
    }

    /// Ends the polling of an unpaid attempt whose time is up. The provider has just been asked.
    fn lapse(&mut self, gateway: &Gateway, attempt: Attempt) -> Result<Attempt> {
        let (row, now, capabilities) = (attempt.row, self.ledger.now(), gateway.capabilities());
        let is_over = now > self.ledger.end_of(&attempt, gateway).saturating_add(GRACE);
        let can_expire = match capabilities.manual {
            true => attempt.facts.expires_at.is_some() && attempt.facts.proof.is_none(),
            false => gateway.supports(Operation::RetrievePaymentIntent),
        };
        match attempt.facts.unpaid_status() {
            PaymentStatus::Failed if is_over || capabilities.failed_is_final => {}
            PaymentStatus::Processing | PaymentStatus::RequiresCapture if !capabilities.manual => {
                if now - attempt.created_at <= LONGEST_WAIT {
                    return Ok(attempt);
                }
                return self.give_up(row);
            }
            _ if !is_over => return Ok(attempt),
            _ if can_expire => return self.expire(gateway, &attempt),
            _ => {}
        }
        self.amend(row, |attempt, _| attempt.facts.lapsed = true)
    }

    fn give_up(&mut self, row: i64) -> Result<Attempt> {
        self.amend(row, |attempt, _| {
            (attempt.facts.lapsed, attempt.facts.recheck) = (true, false);
            attempt.facts.flag(review::UNRESOLVED, "");
        })
    }

    fn expire(&mut self, gateway: &Gateway, attempt: &Attempt) -> Result<Attempt> {
        let mut seen = Observation::of_status(PaymentStatus::Expired, self.ledger.now());
        // Polling ends here, so the provider should take no money for it either.
        if gateway.supports(Operation::CancelPaymentIntent) && !gateway.capabilities().manual {
            match gateway.cancel_payment_intent(attempt, &PaymentAction::default()) {
                Ok(intent) if matches!(intent.status, IntentStatus::Succeeded | IntentStatus::Processing) => {
                    seen = translate::intent(&intent, Source::Answer, self.ledger.now());
                }
                Err(error) if !matches!(error.kind, ErrorKind::InvalidRequest | ErrorKind::Unsupported) => {
                    return Err(error);
                }
                // It may have been refused because it was paid just now.
                Err(_) => drop(self.poll(gateway, attempt)?),
                Ok(_) => {}
            }
        }
        let ((), attempt) = self.change(attempt.row, |tx, book| {
            let status = book.get(attempt.row)?.status();
            if matches!(status, PaymentStatus::Processing | PaymentStatus::RequiresCapture)
                && !gateway.capabilities().manual
            {
                return Ok(());
            }
            book.observe(tx, attempt.row, &seen)
        })?;
        Ok(attempt)
    }
}

/// Whether an answer's running total is more than the refunds that it names.
fn has_unexplained_total(seen: &Observation) -> bool {
    let named = seen.refunds.iter().filter(|it| it.refund_id.is_some() && it.status != PaymentRefundStatus::Failed);
    let amounts: BTreeMap<_, _> = named.map(|it| (&it.refund_id, it.amount.unwrap_or(0))).collect();
    seen.refunded_total.is_some_and(|total| total > amounts.into_values().fold(0, i64::saturating_add))
}

fn doubtful_refunds(gateway: &Gateway, attempt: &Attempt, some_are_unnamed: bool) -> Result<Vec<Refund>> {
    let payment = PaymentRef::from(attempt);
    let open: Vec<_> =
        attempt.facts.refunds.tally().refunds.into_iter().filter(|refund| refund.status.is_open()).collect();
    if (some_are_unnamed || attempt.facts.recheck || !open.is_empty()) && gateway.supports(Operation::ListRefunds) {
        return gateway
            .list_refunds(payment)
            .or_else(|error| if error.is_not_found() { Ok(Vec::new()) } else { Err(error) });
    }
    let ids = open
        .iter()
        .filter_map(|refund| refund.refund_id.as_ref())
        .filter(|_| gateway.supports(Operation::RetrieveRefund));
    ids.map(|id| Ok(Refund { id: Some(id.clone()), ..gateway.retrieve_refund(id, Some(&payment))? })).collect()
}
