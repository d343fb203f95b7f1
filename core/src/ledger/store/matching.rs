//! Finds what a webhook is about: within one gateway, by a known id, else by the attempt token.

use super::subscriptions::{self, Subscribed};
use super::{Attempt, Book, Key, Tx, audit, ids, same_mode};
use crate::PaymentStatus;
use crate::ledger::rules::Observation;
use crate::ledger::sql::SqlResult;

/// A locked payment or subscription.
pub(crate) enum Match {
    Payment(Book, i64),
    Subscription(Box<Subscribed>),
}

impl Match {
    pub(crate) fn find(tx: &mut Tx<'_>, gateway: &str, seen: &Observation) -> SqlResult<Option<Self>> {
        let by_id = seen.keys().map(|id| Key::ProviderId { gateway, id });
        let keys = by_id.chain(seen.attempt_token.as_deref().map(Key::AttemptToken));
        let fits = |key: Key<'_>, own_gateway: &str, livemode, ids: &[String], attempt_token: &str| {
            let named = match key {
                Key::ProviderId { id, .. } => ids.iter().any(|known| known == id),
                _ => seen.attempt_token.as_deref() == Some(attempt_token),
            };
            named && own_gateway == gateway && same_mode(livemode, seen.livemode)
        };

        let keys: Vec<_> = keys.collect();
        if seen.subscription.as_ref().is_none_or(|report| report.status.is_none() && report.invoice.is_none()) {
            for &key in &keys {
                let book = Book::lock(tx, key)?;
                let is_it = |it: &&Attempt| fits(key, &it.gateway, it.facts.livemode, &it.facts.ids, &it.attempt_token);
                if let Some(row) = book.attempts.iter().rfind(is_it).map(|attempt| attempt.row) {
                    return Ok(Some(Self::Payment(book, row)));
                }
            }
        }
        for key in keys {
            let is_it = |it: &Subscribed| fits(key, &it.gateway, it.facts.livemode, &it.facts.ids, &it.attempt_token);
            if let Some(found) = subscriptions::load(tx.db, tx.tenant, key, true)?.into_iter().rfind(is_it) {
                return Ok(Some(Self::Subscription(Box::new(found))));
            }
        }
        Ok(None)
    }

    pub(crate) fn reference(&self) -> &str {
        match self {
            Self::Payment(book, _) => book.attempts.first().map_or("", |attempt| &attempt.reference),
            Self::Subscription(subscribed) => &subscribed.reference,
        }
    }

    pub(crate) fn observe(&mut self, tx: &mut Tx<'_>, seen: &Observation) -> SqlResult<()> {
        match self {
            Self::Payment(book, row) => book.observe(tx, *row, seen).and_then(|()| book.save(tx)),
            Self::Subscription(subscribed) => subscribed.observe(tx, seen),
        }
    }

    /// Keeps an observation that matched nothing. It is applied after all if its id became known just now.
    pub(crate) fn keep(tx: &mut Tx<'_>, gateway: &str, seen: &Observation) -> SqlResult<Option<Self>> {
        // An invoice waits for its subscription, which makes its payment.
        let is_invoice = seen.subscription.as_ref().is_some_and(|report| report.invoice.is_some());
        let mut has_owner = false;
        for id in seen.keys().filter(|id| !is_invoice || !seen.ids.contains(id)) {
            has_owner |= !ids::keep(tx, gateway, id, seen)?;
        }
        if has_owner && let Some(mut found) = Self::find(tx, gateway, seen)? {
            audit::link(tx, seen.webhook, found.reference())?;
            found.observe(tx, seen)?;
            return Ok(Some(found));
        }

        // Outsiders can choose a reference at some providers, so it only gets a person to look.
        if let Some(reference) = seen.reference.as_deref().filter(|_| seen.status == Some(PaymentStatus::Succeeded)) {
            let mut book = Book::lock(tx, Key::Reference(reference))?;
            let named =
                book.in_mode(seen.livemode).rfind(|it| it.gateway == gateway && !it.is_invoice()).map(|it| it.row);
            if let Some(row) = named.filter(|_| seen.subscription.is_none()) {
                book.get_mut(row)?.facts.note_stray(seen.ids.first().map_or("", String::as_str));
                book.save(tx)?;
            }
        }
        Ok(None)
    }
}
