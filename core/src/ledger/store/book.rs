//! The attempts of one reference, which are locked and judged together.

use super::attempt::select_attempts;
use super::{Attempt, Tx, events, ids, methods, same_mode};
use crate::ledger::errors;
use crate::ledger::rules::{Facts, Observation, Terms, changes};
use crate::ledger::sql::{Connection, Param, SqlError, SqlResult, params};
use crate::{Event, EventType, PaymentStatus, Result};

/// What leads to a book.
#[derive(Clone, Copy)]
pub(crate) enum Key<'a> {
    Reference(&'a str),
    ProviderId { gateway: &'a str, id: &'a str },
    AttemptToken(&'a str),
    PageToken(&'a str),
    Row(i64),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Book {
    /// Oldest first.
    pub(crate) attempts: Vec<Attempt>,
    /// Each attempt's facts as they are stored.
    saved: Vec<Facts>,
}

macro_rules! by_reference {
    ($reference:literal) => {
        select_attempts!("WHERE tenant = ? AND reference = ", $reference, " ORDER BY attempt {lock}")
    };
}

impl Book {
    /// Locks the book until the transaction ends. It is empty if the key leads nowhere.
    pub(crate) fn lock(tx: &mut Tx<'_>, key: Key<'_>) -> SqlResult<Self> {
        let book = Self::load(tx.db, tx.tenant, key, true)?;
        // A statement that waited for the lock does not see an attempt that was added meanwhile.
        match (book.attempts.first(), book.attempts.last()) {
            (Some(first), Some(last)) if first.facts.attempts > last.number => Self::load(tx.db, tx.tenant, key, true),
            _ => Ok(book),
        }
    }

    pub(crate) fn read(db: &mut dyn Connection, tenant: &str, key: Key<'_>) -> SqlResult<Self> {
        Self::load(db, tenant, key, false)
    }

    fn load(db: &mut dyn Connection, tenant: &str, key: Key<'_>, lock: bool) -> SqlResult<Self> {
        let (sql, params): (&str, &[Param<'_>]) = match key {
            Key::Reference(reference) => (by_reference!("?"), params![tenant, reference]),
            Key::ProviderId { gateway, id } => (
                by_reference!(
                    "(SELECT reference FROM tillway_ids WHERE tenant = ? AND provider_id = ? AND gateway = ?)"
                ),
                params![tenant, tenant, id, gateway],
            ),
            Key::AttemptToken(token) => (
                by_reference!("(SELECT p.reference FROM tillway_payments p WHERE p.attempt_token = ?)"),
                params![tenant, token],
            ),
            Key::PageToken(token) => (
                by_reference!("(SELECT p.reference FROM tillway_payments p WHERE p.token = ?)"),
                params![tenant, token],
            ),
            Key::Row(row) => {
                (by_reference!("(SELECT p.reference FROM tillway_payments p WHERE p.id = ?)"), params![tenant, row])
            }
        };
        let sql = if lock { sql } else { sql.trim_end_matches("{lock}") };
        let attempts: Vec<_> = db.query(sql, params)?.into_iter().map(Attempt::read).collect::<SqlResult<_>>()?;
        // The key may be another tenant's. That is checked here, so that the query can only use the key's own index.
        let has_key = |attempt: &Attempt| match key {
            Key::AttemptToken(token) => attempt.attempt_token == token,
            Key::PageToken(token) => attempt.token == token,
            Key::Row(row) => attempt.row == row,
            Key::Reference(_) | Key::ProviderId { .. } => true,
        };
        if !attempts.iter().any(has_key) {
            return Ok(Self::default());
        }
        Ok(Self { saved: attempts.iter().map(|attempt| attempt.facts.clone()).collect(), attempts })
    }

    /// The attempt in this row, or the one that stands for it.
    pub(crate) fn get(&self, row: i64) -> Result<&Attempt> {
        let attempt = self.attempts.iter().find(|attempt| attempt.row == row).ok_or_else(|| gone(row))?;
        attempt.facts.same_as.map_or(Ok(attempt), |row| self.get(row))
    }

    pub(crate) fn get_mut(&mut self, row: i64) -> Result<&mut Attempt> {
        let row = self.get(row)?.row;
        self.attempts.iter_mut().find(|attempt| attempt.row == row).ok_or_else(|| gone(row))
    }

    /// The attempts that can be in this mode and stand for themselves, oldest first.
    pub(crate) fn in_mode(&self, livemode: Option<bool>) -> impl DoubleEndedIterator<Item = &Attempt> + Clone {
        let is_in = move |facts: &Facts| facts.same_as.is_none() && same_mode(facts.livemode, livemode);
        self.attempts.iter().filter(move |attempt| is_in(&attempt.facts))
    }

    pub(crate) fn with_id(&self, gateway: &str, id: &str) -> Option<&Attempt> {
        self.in_mode(None)
            .rfind(|attempt| attempt.gateway == gateway && attempt.facts.ids.iter().any(|known| known == id))
    }

    /// The attempt that the buyer was last given.
    pub(crate) fn newest(&self) -> Option<&Attempt> {
        self.attempts.iter().rfind(|attempt| !attempt.facts.superseded).or_else(|| self.in_mode(None).next_back())
    }

    /// The paid attempt, else the newest. Of a subscription's invoices, the latest.
    pub(crate) fn current(&self) -> Option<&Attempt> {
        let newest = self.newest()?;
        if newest.is_invoice() {
            // The id settles a tie, which the order of arrival must not.
            return self.in_mode(newest.facts.livemode).max_by_key(|it| (it.details.billed, it.payment_id()));
        }
        let paid = self.in_mode(newest.facts.livemode).filter(|attempt| attempt.facts.paid_at.is_some());
        let paid = paid.min_by_key(|attempt| (attempt.status() == PaymentStatus::Refunded, attempt.facts.paid_at));
        Some(paid.unwrap_or(newest))
    }

    /// Stores a new attempt. A rival that does the same loses at the unique key, and runs again.
    pub(crate) fn add(&mut self, tx: &mut Tx<'_>, reference: &str, mut attempt: Attempt) -> SqlResult<i64> {
        reference.clone_into(&mut attempt.reference);
        attempt.details.public_url.clone_from(&tx.ledger.settings.public_url);
        attempt.number = self.attempts.last().map_or(1, |last| last.number + 1);
        let count = attempt.number;
        self.attempts.first_mut().unwrap_or(&mut attempt).facts.attempts = count;
        attempt.insert(tx)?;
        let row = attempt.row;
        self.saved.push(attempt.facts.clone());
        self.attempts.push(attempt);
        if !self.get(row)?.is_invoice() {
            self.make_newest(row);
        }
        Ok(row)
    }

    pub(crate) fn make_newest(&mut self, row: i64) {
        self.attempts.iter_mut().for_each(|attempt| attempt.facts.superseded = attempt.row != row);
    }

    /// What an observation about this attempt is judged against.
    pub(crate) fn terms(&self, attempt: &Attempt, accept_mismatch: bool) -> Terms {
        let mut rivals = self.in_mode(attempt.facts.livemode).filter(|other| other.row != attempt.row);
        let is_invoice = attempt.is_invoice();
        Terms {
            price: attempt.price,
            is_invoice,
            other_attempt_paid: !is_invoice && rivals.any(|other| other.facts.paid_at.is_some()),
            price_outdated: attempt.facts.superseded
                && self.newest().is_some_and(|newest| newest.price != attempt.price),
            id_in_use: false,
            accept_mismatch,
        }
    }

    /// The one path by which a provider's word changes a payment. What waited for its ids is applied with it.
    pub(crate) fn observe(&mut self, tx: &mut Tx<'_>, row: i64, seen: &Observation) -> SqlResult<()> {
        let mut waiting = self.apply(tx, row, seen)?;
        while !waiting.is_empty() {
            for kept in std::mem::take(&mut waiting) {
                let attempt = self.get(row)?;
                if same_mode(attempt.facts.livemode, kept.livemode) {
                    super::audit::link(tx, kept.webhook, &attempt.reference)?;
                    waiting.extend(self.apply(tx, row, &kept)?);
                }
            }
        }
        // An authorisation is judged by the other attempts, whichever was heard of first.
        for row in self.in_mode(None).map(|attempt| attempt.row).collect::<Vec<_>>() {
            let terms = self.terms(self.get(row)?, false);
            self.get_mut(row)?.facts.judge_authorisation(&terms);
        }
        Ok(())
    }

    /// Makes one attempt of this one and those that have an id which the observation gives as its own.
    fn join_twins(&mut self, row: i64, seen: &Observation) -> Result<()> {
        loop {
            let own = self.get(row)?;
            let is_twin = |other: &&Attempt| {
                other.row != own.row
                    && other.gateway == own.gateway
                    && seen.ids.iter().any(|id| other.facts.ids.contains(id))
                    // Nothing undoes a success.
                    && other.facts.paid_at.and(own.facts.paid_at).is_none()
            };
            let Some(twin) = self.in_mode(own.facts.livemode.or(seen.livemode)).find(is_twin) else { return Ok(()) };
            let mut pair = [own, twin];
            pair.sort_by_key(|attempt| (attempt.facts.seniority(), attempt.number));
            let [junior, senior] = pair.map(|attempt| attempt.row);
            let known = self.get_mut(junior)?.facts.give_way(senior);
            self.get_mut(senior)?.facts.absorb(known);
        }
    }

    fn apply(&mut self, tx: &mut Tx<'_>, row: i64, seen: &Observation) -> SqlResult<Vec<Observation>> {
        self.join_twins(row, seen)?;
        let mut terms = self.terms(self.get(row)?, tx.ledger.settings.accept_mismatch);
        let attempt = self.get_mut(row)?;
        let mut waiting = Vec::new();
        for id in &seen.ids {
            if attempt.facts.ids.contains(id) {
                continue;
            }
            match ids::link(tx, &attempt.gateway, id, &attempt.reference)? {
                Some(kept) => {
                    attempt.facts.ids.push(id.clone());
                    waiting.extend(kept);
                }
                None => terms.id_in_use = true,
            }
        }
        attempt.facts.apply(seen, &terms, tx.now);
        if let Some(method) = seen.method.as_ref().filter(|method| method.customer_id.is_some()) {
            methods::remember(tx, &attempt.gateway, method)?;
        }
        Ok(waiting)
    }

    /// Writes what changed, with the events that the change raises.
    pub(crate) fn save(&mut self, tx: &mut Tx<'_>) -> SqlResult<()> {
        for (attempt, saved) in self.attempts.iter_mut().zip(&mut self.saved) {
            if attempt.facts == *saved {
                continue;
            }
            attempt.facts.conclude();
            let opening =
                if attempt.details.registered { EventType::PaymentCreated } else { EventType::PaymentInitiated };
            let changes = match attempt.facts.same_as {
                // Its payment goes on, so nobody is told that it was canceled.
                Some(_) => Vec::new(),
                None => changes(saved, &attempt.facts, (!attempt.is_invoice()).then_some(opening)),
            };
            let changed = !changes.is_empty() || attempt.view_of(saved) != attempt.view();
            if changed {
                attempt.updated_at = tx.now;
            }
            let is_news = changed || attempt.facts.recheck && !saved.recheck;
            let next_check = attempt.check_at.filter(|_| !is_news).unwrap_or(tx.now);
            attempt.check_at = attempt.facts.is_unsettled().then_some(next_check);
            attempt.update(tx)?;
            saved.clone_from(&attempt.facts);

            for change in changes {
                let event = Event {
                    amount: change.amount.or(Some(attempt.price.amount)),
                    payment: Some(attempt.view()),
                    refund: change.refund,
                    reason: change.reason,
                    ..events::new(tx, change.event_type, &attempt.gateway, Some(&attempt.reference))?
                };
                events::raise(tx, &attempt.reference, &event)?;
            }
        }
        Ok(())
    }

    /// Locks the book of an attempt that is known to exist.
    pub(crate) fn lock_row(tx: &mut Tx<'_>, row: i64) -> SqlResult<Self> {
        let book = Self::lock(tx, Key::Row(row))?;
        book.get(row).map_err(SqlError::from)?;
        Ok(book)
    }
}

fn gone(row: i64) -> crate::PaymentError {
    errors::missing("payment", &format!("att_{row}"))
}
