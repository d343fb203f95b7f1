//! What is still to be delivered. A worker claims the head of a queue with a lease, and holds no lock meanwhile.

use super::{Tx, events};
use crate::ledger::sql::{Connection, SqlResult, params};
use crate::{Consumer, Event};

/// A consumer's number in the database.
pub(super) const fn bit(consumer: Consumer) -> i64 {
    match consumer {
        Consumer::Listeners => 1,
        Consumer::Webhook => 2,
        Consumer::Email => 4,
        Consumer::AdminEmail => 8,
    }
}

const INSERT: &str =
    "INSERT INTO tillway_outbox (tenant, queue, consumer, event, tries, lease, due_at) VALUES (?, ?, ?, ?, 0, 0, ?)";

/// Queues a new event.
pub(super) fn push(tx: &mut Tx<'_>, queue: &str, consumer: Consumer, event: i64) -> SqlResult<()> {
    tx.db.defer(INSERT, params![tx.tenant, queue, bit(consumer), event, tx.now])
}

/// Queues an event again with a new count of tries, unless a worker has it now.
pub(crate) fn requeue(tx: &mut Tx<'_>, queue: &str, consumer: Consumer, event: i64) -> SqlResult<()> {
    if tx.db.insert(INSERT, params![tx.tenant, queue, bit(consumer), event, tx.now])?.is_none() {
        tx.db.execute(
            "UPDATE tillway_outbox SET tries = 0, lease = 0, due_at = ? \
             WHERE tenant = ? AND queue = ? AND consumer = ? AND event = ? AND (lease = 0 OR due_at <= ?)",
            params![tx.now, tx.tenant, queue, bit(consumer), event, tx.now],
        )?;
    }
    Ok(())
}

/// The queues whose first event is due by `due`, those that have waited longest first.
pub(crate) fn due_queues(
    db: &mut dyn Connection,
    tenant: &str,
    consumer: Consumer,
    due: i64,
    limit: i64,
) -> SqlResult<Vec<String>> {
    let sql = "SELECT o.queue FROM tillway_outbox o WHERE o.tenant = ? AND o.consumer = ? AND o.due_at <= ? \
               AND o.event = (SELECT MIN(e.event + 0) FROM tillway_outbox e WHERE e.tenant = o.tenant \
               AND e.queue = o.queue AND e.consumer = o.consumer AND e.due_at + 0 IS NOT NULL) \
               ORDER BY o.due_at, o.event LIMIT ?";
    db.query(sql, params![tenant, bit(consumer), due, limit])?.into_iter().map(|mut row| row.text()).collect()
}

/// The first event of a queue that is not set aside.
pub(crate) struct Head {
    row: i64,
    event_row: i64,
    pub(crate) event: Event,
    pub(crate) tries: i64,
    /// Zero unless a worker has claimed it. Then `due_at` is when that claim lapses.
    pub(crate) lease: i64,
    pub(crate) due_at: i64,
}

impl Head {
    pub(crate) fn of(
        db: &mut dyn Connection,
        tenant: &str,
        queue: &str,
        consumer: Consumer,
    ) -> SqlResult<Option<Self>> {
        // `+ 0` keeps a planner with no statistics off the index of all due rows.
        let sql = "SELECT o.event, (SELECT e.body FROM tillway_events e WHERE e.id = o.event), o.id, o.tries, o.lease, \
                   o.due_at FROM tillway_outbox o WHERE o.tenant = ? AND o.queue = ? AND o.consumer = ? \
                   AND o.due_at + 0 IS NOT NULL ORDER BY o.event LIMIT 1";
        let Some(mut row) = db.query_one(sql, params![tenant, queue, bit(consumer)])? else { return Ok(None) };
        let (event_row, event) = events::read(&mut row)?;
        Ok(Some(Self { event_row, event, row: row.int()?, tries: row.int()?, lease: row.int()?, due_at: row.int()? }))
    }

    /// Takes the event until `until`. False if another worker was quicker.
    ///
    /// The try is counted now, so that an event that kills its worker is set aside in the end.
    pub(crate) fn claim(&mut self, db: &mut dyn Connection, lease: i64, until: i64) -> SqlResult<bool> {
        let sql = "UPDATE tillway_outbox SET lease = ?, due_at = ?, tries = tries + 1 \
                   WHERE id = ? AND event = ? AND lease = ? AND tries = ? AND due_at = ? {relaxed}";
        let known = params![lease, until, self.row, self.event_row, self.lease, self.tries, self.due_at];
        let claimed = db.execute(sql, known)? == 1;
        if claimed {
            (self.lease, self.tries, self.due_at) = (lease, self.tries + 1, until);
        }
        Ok(claimed)
    }

    /// The event is delivered, even if the claim lapsed meanwhile.
    pub(crate) fn finish(&self, db: &mut dyn Connection) -> SqlResult<()> {
        db.execute(
            "DELETE FROM tillway_outbox WHERE id = ? AND event = ? {relaxed}",
            params![self.row, self.event_row],
        )?;
        Ok(())
    }

    /// Gives the claim up until `retry_at`, or sets the event aside. False if it is another worker's by now.
    pub(crate) fn release(&self, db: &mut dyn Connection, retry_at: Option<i64>, error: &str) -> SqlResult<bool> {
        let sql = "UPDATE tillway_outbox SET lease = 0, due_at = ?, last_error = ? \
                   WHERE id = ? AND event = ? AND lease = ? {relaxed}";
        Ok(db.execute(sql, params![retry_at, error, self.row, self.event_row, self.lease])? == 1)
    }
}
