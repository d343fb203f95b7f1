//! The provider's own record of the money that moved, the same for every provider.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One payment in a provider's books. Amounts are ISO 4217 minor units.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct BookEntry {
    /// The id that the payment was created with.
    pub payment_id: String,
    /// Its later ids, such as a checkout's intent or an order's capture.
    pub other_ids: Vec<String>,
    /// The merchant's reference, where one was sent.
    pub reference: Option<String>,
    /// What the buyer is told that it is for.
    pub description: Option<String>,
    /// The sum that the merchant asked for.
    pub amount: i64,
    /// The currency that the merchant asked for, in upper case.
    pub currency: String,
    /// The sum taken from the buyer.
    pub captured: i64,
    /// The sum given back or on its way back. A refund that fails is taken off again.
    pub refunded: i64,
    /// How many times money was taken.
    pub charges: u32,
    /// How many refunds were accepted and have not failed.
    pub refunds: u32,
}

/// Every payment of one provider, oldest first, found by any of its ids.
#[derive(Default)]
pub(crate) struct Books {
    entries: Vec<BookEntry>,
    index: HashMap<String, usize>,
}

impl Books {
    /// Enters a payment, or restates what an existing one asks for.
    pub fn open(&mut self, id: &str, amount: i64, currency: &str, reference: Option<&str>, description: Option<&str>) {
        if !self.index.contains_key(id) {
            self.index.insert(id.into(), self.entries.len());
            self.entries.push(BookEntry { payment_id: id.into(), ..BookEntry::default() });
        }
        self.update(id, |entry| {
            entry.amount = amount;
            entry.currency = currency.to_ascii_uppercase();
            entry.reference = reference.map(Into::into);
            entry.description = description.map(Into::into);
        });
    }

    /// Gives the payment `id` a further id.
    pub fn alias(&mut self, id: &str, other: &str) {
        if let Some(&position) = self.index.get(id) {
            self.index.insert(other.into(), position);
            self.update(id, |entry| entry.other_ids.push(other.into()));
        }
    }

    pub fn charge(&mut self, id: &str, amount: i64) {
        self.update(id, |entry| {
            entry.captured = entry.captured.saturating_add(amount);
            entry.charges += 1;
        });
    }

    pub fn refund(&mut self, id: &str, amount: i64) {
        self.update(id, |entry| {
            entry.refunded = entry.refunded.saturating_add(amount);
            entry.refunds += 1;
        });
    }

    pub fn undo_refund(&mut self, id: &str, amount: i64) {
        self.update(id, |entry| {
            entry.refunded = entry.refunded.saturating_sub(amount);
            entry.refunds = entry.refunds.saturating_sub(1);
        });
    }

    /// What can still be refunded.
    pub fn left(&self, id: &str) -> i64 {
        self.get(id).map_or(0, |entry| entry.captured - entry.refunded)
    }

    pub fn get(&self, id: &str) -> Option<&BookEntry> {
        self.entries.get(*self.index.get(id)?)
    }

    pub fn all(&self) -> &[BookEntry] {
        &self.entries
    }

    fn update(&mut self, id: &str, change: impl FnOnce(&mut BookEntry)) {
        if let Some(entry) = self.index.get(id).and_then(|&position| self.entries.get_mut(position)) {
            change(entry);
        }
    }
}
