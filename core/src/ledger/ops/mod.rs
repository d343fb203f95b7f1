//! The operations. Each stores its intent, calls the provider with no lock held, and then stores the answer.

mod actions;
mod admin;
mod audit;
mod creation;
mod enrol;
mod limits;
mod poll;
mod query;
mod reconcile;
mod refund;
mod returns;
mod review;
mod start;
mod subscribe;
mod translate;
mod webhook;

use std::time::{Duration, Instant};

pub(super) use limits::{Counter, Limits};
pub(super) use returns::return_url;

use super::rules::Observation;
use super::sql::SqlResult;
use super::store::{Attempt, Book, Key, Raised, Tx, ids};
use super::{Ledger, Payments, errors};
use crate::{ErrorKind, Gateway, PaymentError, PaymentRef, Result, notice};

/// How long a caller waits for the same call by another to end.
const RIVAL_WAIT: Duration = Duration::from_secs(35);

/// One public call.
struct Run<'a> {
    ledger: &'a Ledger,
    correlation_id: Option<&'a str>,
    /// The queues that gained events.
    queues: Vec<Raised>,
}

impl Payments {
    /// Runs `work`, then the listeners of what it raised. Their failures are left to `deliver`.
    fn perform<T>(&self, work: impl FnOnce(&mut Run<'_>) -> Result<T>) -> Result<T> {
        self.perform_as(None, work)
    }

    fn perform_as<T>(&self, correlation_id: Option<&str>, work: impl FnOnce(&mut Run<'_>) -> Result<T>) -> Result<T> {
        let (result, queues) = self.collect(correlation_id, work);
        if let Err(error) = self.run_listeners(&queues, false) {
            tracing::warn!("the listeners are left to the next deliver: {error}");
        }
        result
    }

    /// Runs `work`, then the listeners of its notices. Gives with its result the queues that gained events.
    fn collect<T>(&self, correlation_id: Option<&str>, work: impl FnOnce(&mut Run<'_>) -> T) -> (T, Vec<Raised>) {
        let mut run = Run { ledger: &self.ledger, correlation_id, queues: Vec::new() };
        let (result, notices) = notice::collect(correlation_id, || work(&mut run));
        self.listeners.tell(&notices);
        (result, run.queues)
    }
}

impl<'a> Run<'a> {
    fn write<T>(&mut self, job: impl FnMut(&mut Tx<'_>) -> SqlResult<T>) -> Result<T> {
        let (value, queues) = self.ledger.write(self.correlation_id, job)?;
        queues.into_iter().for_each(|queue| self.note_queue(queue));
        Ok(value)
    }

    fn note_queue(&mut self, raised: Raised) {
        if raised.claim.is_some() || self.queues.iter().all(|known| known.queue != raised.queue) {
            self.queues.push(raised);
        }
    }

    /// Changes an attempt under its book's lock, and gives it as it is saved.
    fn change<T>(
        &mut self,
        row: i64,
        mut job: impl FnMut(&mut Tx<'_>, &mut Book) -> SqlResult<T>,
    ) -> Result<(T, Attempt)> {
        self.write(|tx| {
            let mut book = Book::lock_row(tx, row)?;
            let value = job(tx, &mut book)?;
            book.save(tx)?;
            Ok((value, book.get(row)?.clone()))
        })
    }

    /// As [`Self::change`], for a job that needs only the attempt and the time.
    fn amend(&mut self, row: i64, job: impl Fn(&mut Attempt, i64)) -> Result<Attempt> {
        let job = |tx: &mut Tx<'_>, book: &mut Book| Ok(book.get_mut(row).map(|attempt| job(attempt, tx.now))?);
        self.change(row, job).map(|((), attempt)| attempt)
    }

    fn observe(&mut self, row: i64, seen: &Observation) -> Result<Attempt> {
        self.change(row, |tx, book| book.observe(tx, row, seen)).map(|((), attempt)| attempt)
    }

    fn gateway(&self, name: &str) -> Result<&'a Gateway> {
        self.ledger.config.gateway(name)
    }

    /// Reads an attempt until the call that another is making on it has ended, or for at most `limit`.
    fn await_rival(&self, row: i64, limit: Duration, busy_until: impl Fn(&Attempt) -> i64) -> Result<Attempt> {
        let read = || Ok(self.ledger.book(Key::Row(row))?.get(row)?.clone());
        wait(limit, read, |attempt| busy_until(attempt) > self.ledger.now())
    }
}

fn wait<T>(limit: Duration, read: impl Fn() -> Result<T>, is_busy: impl Fn(&T) -> bool) -> Result<T> {
    let started = Instant::now();
    loop {
        let value = read()?;
        if !is_busy(&value) {
            return Ok(value);
        }
        if started.elapsed() > limit {
            let message = "the same call is still being made elsewhere; look its result up shortly";
            return Err(errors::outcome_unknown(message.into()).with_code("in_progress"));
        }
        std::thread::sleep((started.elapsed() / 4).clamp(Duration::from_millis(5), Duration::from_millis(250)));
    }
}

impl Ledger {
    fn book(&self, key: Key<'_>) -> Result<Book> {
        self.run(|db, tenant| Book::read(db, tenant, key))
    }

    /// The attempt that a reference, a ledger id or a provider's id names, tried in that order.
    ///
    /// A reference names its current attempt, unless that is not `wanted` and another is.
    fn locate(&self, key: &str, wanted: impl Fn(&Attempt) -> bool) -> Result<Attempt> {
        let book = self.book(Key::Reference(key))?;
        if let Some(current) = book.current() {
            let other = book.in_mode(current.facts.livemode).rfind(|attempt| wanted(attempt));
            return Ok(other.filter(|_| !wanted(current)).unwrap_or(current).clone());
        }
        if let Some(row) = key.strip_prefix("att_").and_then(|row| row.parse().ok())
            && let Ok(attempt) = self.book(Key::Row(row))?.get(row)
        {
            return Ok(attempt.clone());
        }
        let mut found = Vec::new();
        for (gateway, reference) in self.run(|db, tenant| ids::owners(db, tenant, key))? {
            found.extend(self.book(Key::Reference(&reference))?.with_id(&gateway, key).cloned());
        }
        if found.len() > 1 {
            return Err(errors::refused(
                "ambiguous_id",
                format!("several gateways have a payment {key:?}: use its reference"),
            ));
        }
        found.pop().ok_or_else(|| errors::missing("payment", key))
    }

    /// When an unpaid attempt can no longer be paid.
    fn end_of(&self, attempt: &Attempt, gateway: &Gateway) -> i64 {
        attempt.facts.expires_at.unwrap_or(attempt.created_at.saturating_add(self.lifetime(gateway)))
    }

    fn lifetime(&self, gateway: &Gateway) -> i64 {
        gateway.capabilities().payment_lifetime_seconds.unwrap_or(self.settings.expire_after)
    }
}

impl From<&Attempt> for PaymentRef {
    fn from(attempt: &Attempt) -> Self {
        Self {
            id: attempt.payment_id().unwrap_or_default().to_owned(),
            amount: Some(attempt.price.amount),
            currency: Some(attempt.price.currency),
            reference: Some(attempt.reference.clone()),
            attempt_token: (!attempt.details.registered).then(|| attempt.attempt_token.clone()),
            created_at: Some(attempt.created_at),
        }
    }
}

/// Whether a write that ended in `error` is known not to have happened.
///
/// Only the provider's own refusal of a repeat says anything about the try before it.
fn did_nothing(error: &PaymentError, is_repeat: bool) -> bool {
    match error.kind {
        ErrorKind::OutcomeUnknown | ErrorKind::Internal => false,
        ErrorKind::Declined => true,
        ErrorKind::InvalidRequest => !is_repeat || error.http_status.is_some(),
        _ => !is_repeat,
    }
}

/// A repeat that failed leaves the first try as unknown as it was.
fn still_unknown(error: PaymentError) -> PaymentError {
    match error.kind {
        ErrorKind::OutcomeUnknown | ErrorKind::Internal => error,
        _ => error.with_kind(ErrorKind::OutcomeUnknown),
    }
}

/// Whether a write made at `sent_at` can be sent again with its key. The margin covers the call itself.
fn is_repeatable(seconds: Option<i64>, sent_at: i64, now: i64) -> bool {
    seconds.is_some_and(|seconds| now - sent_at < seconds - (seconds / 10).min(600))
}

/// Where the provider's id is the reference, the other mode may have another payment under the same one.
fn other_mode(attempt: &Attempt) -> PaymentError {
    let made = if attempt.facts.livemode == Some(true) { "live" } else { "test" };
    let message =
        format!("this is a {made} payment, and the gateway {:?} has no {made} credentials now", attempt.gateway);
    errors::config(message).with_code("mode_mismatch")
}

/// What to store as the reason for a refusal.
fn failure_reason(error: &PaymentError) -> String {
    error.decline_code.as_ref().or(error.provider_code.as_ref()).unwrap_or(&error.code).clone()
}

fn check_reference(reference: &str) -> Result<()> {
    if reference.trim().is_empty() || !super::store::is_key(reference) {
        let message = "reference must be 1 to 255 bytes of text, with no control characters";
        return Err(PaymentError::invalid(message).with_code("invalid_reference").with_param("reference"));
    }
    Ok(())
}

/// The buyer's browser is sent to these, so they must be web addresses or paths on the same site.
fn check_destinations(success_url: Option<&str>, failure_url: Option<&str>) -> Result<()> {
    for (name, url) in [("success_url", success_url), ("failure_url", failure_url)] {
        if url.is_some_and(|url| !super::routes::is_destination(url)) {
            return Err(
                PaymentError::invalid(format!("{name} must be an http or https address, or a path")).with_param(name)
            );
        }
    }
    Ok(())
}
