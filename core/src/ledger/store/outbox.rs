//! What is still to be delivered. A worker claims the head of a queue with a lease, and holds no lock meanwhile.

use super::{Tx, events};
use crate::ledger::sql::{Answer, Connection, Row, SqlResult, params};
use crate::{Consumer, Event, random};

/// A consumer's number in the database.
pub(super) const fn bit(consumer: Consumer) -> i64 {
    match consumer {
        Consumer::Listeners => 1,
        Consumer::Webhook => 2,
        Consumer::Email => 4,
        Consumer::AdminEmail => 8,
    }
}

/// A statement about the one row that has a tenant, a queue, a consumer and an event.
macro_rules! one_row {
    ($before:literal, $after:literal) => {
        concat!($before, " WHERE tenant = ? AND queue = ? AND consumer = ? AND event = ? ", $after)
    };
}

/// A queue that has gained events.
pub(crate) struct Raised {
    pub(crate) queue: String,
    pub(crate) claim: Option<Claim>,
}

/// A claim that was stored with an event. It holds only if the event turns out to be first in its queue.
pub(crate) struct Claim {
    lease: i64,
    head: Answer,
}

pub(crate) fn new_lease() -> crate::Result<i64> {
    Ok(i64::from_le_bytes(random::bytes()?) | 1)
}

/// Queues the event that was just inserted.
pub(super) fn push(tx: &mut Tx<'_>, queue: &str, consumers: &[Consumer]) -> SqlResult<()> {
    let sql = "INSERT INTO tillway_outbox (tenant, queue, consumer, event, tries, lease, due_at) \
               VALUES (?, ?, ?, {new_event}, ?, ?, ?)";
    let is_first = tx.queues.iter().all(|known| known.queue != queue);
    let mut claim = None;
    for &consumer in consumers {
        let claims = tx.claims_events && is_first && consumer == Consumer::Listeners;
        let (lease, due_at) = if claims { (new_lease()?, tx.now + tx.ledger.settings.lease) } else { (0, tx.now) };
        tx.db.defer(sql, params![tx.tenant, queue, bit(consumer), i64::from(claims), lease, due_at])?;
        if claims {
            claim = Some(Claim { lease, head: tx.db.ask(HEAD, params![tx.tenant, queue, bit(consumer)])? });
        }
    }
    tx.queues.extend(is_first.then(|| Raised { queue: queue.to_owned(), claim }));
    Ok(())
}

/// Queues an event again with a new count of tries, unless a worker has it now.
pub(crate) fn requeue(tx: &mut Tx<'_>, queue: &str, consumer: Consumer, event: i64) -> SqlResult<()> {
    let key = params![tx.tenant, queue, bit(consumer), event];
    let sql = match tx.db.query_one(one_row!("SELECT lease, due_at FROM tillway_outbox", "{lock}"), key)? {
        None => {
            "INSERT INTO tillway_outbox (due_at, tenant, queue, consumer, event, tries, lease) \
                 VALUES (?, ?, ?, ?, ?, 0, 0)"
        }
        Some(mut row) => {
            if row.int()? != 0 && row.opt_int()? > Some(tx.now) {
                return Ok(());
            }
            one_row!("UPDATE tillway_outbox SET tries = 0, lease = 0, due_at = ?", "")
        }
    };
    tx.db.defer(sql, params![tx.now, tx.tenant, queue, bit(consumer), event])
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

// `+ 0` keeps a planner with no statistics off the index of all due rows.
const HEAD: &str = "SELECT o.event, (SELECT e.body FROM tillway_events e WHERE e.id = o.event), o.tries, o.lease, \
                    o.due_at FROM tillway_outbox o WHERE o.tenant = ? AND o.queue = ? AND o.consumer = ? \
                    AND o.due_at + 0 IS NOT NULL ORDER BY o.event LIMIT 1";

/// The first event of a queue that is not set aside.
pub(crate) struct Head {
    row: i64,
    pub(crate) event: Event,
    pub(crate) tries: i64,
    /// Zero unless a worker has claimed it. Then `due_at` is when that claim lapses.
    pub(crate) lease: i64,
    pub(crate) due_at: i64,
    /// That worker is this one.
    pub(crate) is_ours: bool,
}

impl Head {
    fn read(rows: Vec<Row>) -> SqlResult<Option<Self>> {
        let Some(mut row) = rows.into_iter().next() else { return Ok(None) };
        let (number, event) = events::read(&mut row)?;
        Ok(Some(Self { row: number, event, tries: row.int()?, lease: row.int()?, due_at: row.int()?, is_ours: false }))
    }
}

impl Claim {
    /// The claimed event, if it is first in its queue and its lease lasts `until` then.
    pub(crate) fn head(&self, until: i64) -> SqlResult<Option<Head>> {
        let head = Head::read(self.head.rows()?)?.filter(|head| head.lease == self.lease && head.due_at >= until);
        Ok(head.map(|head| Head { is_ours: true, ..head }))
    }
}

/// One consumer's events of one reference.
#[derive(Clone, Copy)]
pub(crate) struct Queue<'a> {
    pub(crate) tenant: &'a str,
    pub(crate) name: &'a str,
    pub(crate) consumer: Consumer,
}

impl Queue<'_> {
    pub(crate) fn head(self, db: &mut dyn Connection) -> SqlResult<Option<Head>> {
        Head::read(db.query(HEAD, params![self.tenant, self.name, bit(self.consumer)])?)
    }

    /// Takes the event until `until`, unless another worker was quicker.
    ///
    /// The try is counted now, so that an event that kills its worker is set aside in the end.
    pub(crate) fn claim(self, db: &mut dyn Connection, head: &mut Head, lease: i64, until: i64) -> SqlResult<()> {
        let sql = one_row!(
            "UPDATE tillway_outbox SET lease = ?, due_at = ?, tries = tries + 1",
            "AND lease = ? AND tries = ? AND due_at = ? {relaxed}"
        );
        let Self { tenant, name, consumer } = self;
        let known = params![lease, until, tenant, name, bit(consumer), head.row, head.lease, head.tries, head.due_at];
        if db.execute(sql, known)? == 1 {
            (head.lease, head.tries, head.due_at, head.is_ours) = (lease, head.tries + 1, until, true);
        }
        Ok(())
    }

    /// Leaves an event as if it had been stored with no claim, and gives the queue's head.
    pub(crate) fn withdraw(self, db: &mut dyn Connection, claim: &Claim, now: i64) -> SqlResult<Option<Head>> {
        let sql = "UPDATE tillway_outbox SET tries = 0, lease = 0, due_at = ? \
                   WHERE tenant = ? AND queue = ? AND consumer = ? AND lease = ? {relaxed}";
        db.defer(sql, params![now, self.tenant, self.name, bit(self.consumer), claim.lease])?;
        self.head(db)
    }

    /// The event is delivered, even if the claim lapsed meanwhile. Gives the next.
    pub(crate) fn finish(self, db: &mut dyn Connection, head: &Head) -> SqlResult<Option<Head>> {
        let sql = one_row!("DELETE FROM tillway_outbox", "{relaxed}");
        db.defer(sql, params![self.tenant, self.name, bit(self.consumer), head.row])?;
        self.head(db)
    }

    /// Gives the claim up until `retry_at`, or sets the event aside. False if it is another worker's by now.
    pub(crate) fn release(
        self,
        db: &mut dyn Connection,
        head: &Head,
        retry_at: Option<i64>,
        error: &str,
    ) -> SqlResult<bool> {
        let sql =
            one_row!("UPDATE tillway_outbox SET lease = 0, due_at = ?, last_error = ?", "AND lease = ? {relaxed}");
        let known = params![retry_at, error, self.tenant, self.name, bit(self.consumer), head.row, head.lease];
        Ok(db.execute(sql, known)? == 1)
    }
}
