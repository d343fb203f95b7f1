//! The ledger's rows. Every statement is here, and each is scoped to the tenant.
//!
//! A change locks the attempts of one reference, applies the rules to them, and writes them back with their events.

mod attempt;
pub(crate) mod audit;
mod book;
pub(crate) mod events;
pub(crate) mod ids;
pub(crate) mod listing;
pub(crate) mod matching;
pub(crate) mod methods;
pub(crate) mod outbox;
pub(crate) mod schedule;
pub(crate) mod subscriptions;

pub(crate) use attempt::{Attempt, Details, email_key};
pub(crate) use book::{Book, Key};
pub(crate) use outbox::Raised;

use super::Ledger;
use super::sql::{Connection, SqlResult};
use crate::Result;

/// One try at a transaction.
pub(crate) struct Tx<'a> {
    pub(crate) db: &'a mut dyn Connection,
    pub(crate) ledger: &'a Ledger,
    pub(crate) tenant: &'a str,
    pub(crate) now: i64,
    correlation_id: Option<&'a str>,
    /// The caller runs the listeners straight after the commit, so their events can be stored as claimed.
    pub(crate) claims_events: bool,
    queues: Vec<Raised>,
}

impl Ledger {
    /// Runs `job` in a durable transaction, and gives with its result the queues that gained events.
    pub(crate) fn write<T>(
        &self,
        correlation_id: Option<&str>,
        mut job: impl FnMut(&mut Tx<'_>) -> SqlResult<T>,
    ) -> Result<(T, Vec<Raised>)> {
        self.database.transaction(|db| {
            let tenant = &self.settings.tenant;
            let mut tx = Tx {
                db,
                ledger: self,
                tenant,
                now: self.now(),
                correlation_id,
                claims_events: false,
                queues: Vec::new(),
            };
            Ok((job(&mut tx)?, tx.queues))
        })
    }

    /// Runs statements that need no transaction. `job` is given the tenant.
    pub(crate) fn run<T>(&self, mut job: impl FnMut(&mut dyn Connection, &str) -> SqlResult<T>) -> Result<T> {
        self.database.run(|db| job(db, &self.settings.tenant))
    }
}

/// Whether a text can be stored in a key column of every database, and read back the same.
pub(crate) fn is_key(text: &str) -> bool {
    !text.is_empty() && text.len() <= 255 && !text.chars().any(char::is_control)
}

/// Whether two things can be in the same mode. Test and live payments never match.
pub(crate) fn same_mode(a: Option<bool>, b: Option<bool>) -> bool {
    a.zip(b).is_none_or(|(a, b)| a == b)
}

fn json(value: &impl serde::Serialize) -> SqlResult<String> {
    serde_json::to_string(value).map_err(super::sql::SqlError::failed)
}
