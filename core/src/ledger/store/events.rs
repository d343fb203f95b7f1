//! Stored events. An event's id is its row's number and a random part, so it needs no index of its own.

use super::{Tx, json, outbox};
use crate::ledger::sql::{Connection, Row, SqlResult, params};
use crate::{Consumer, DeliveryStatus, Event, EventDelivery, EventRecord, EventType, random};

/// An event with no objects. Its `id` is only the random part until it is read back.
pub(super) fn new(tx: &Tx<'_>, event_type: EventType, gateway: &str, reference: Option<&str>) -> SqlResult<Event> {
    Ok(Event {
        id: hex::encode(random::bytes::<10>()?),
        event_type,
        tenant: tx.tenant.to_owned(),
        gateway: gateway.to_owned(),
        reference: reference.map(str::to_owned),
        payment: None,
        refund: None,
        subscription: None,
        payment_method: None,
        amount: None,
        reason: None,
        correlation_id: tx.correlation_id.map(str::to_owned),
        created_at: tx.now,
    })
}

/// Stores an event, and queues it for each consumer that wants it.
pub(super) fn raise(tx: &mut Tx<'_>, queue: &str, event: &Event) -> SqlResult<()> {
    let consumers = tx.ledger.consumers_of(event);
    let bits: i64 = consumers.iter().map(|consumer| outbox::bit(*consumer)).sum();
    tx.db.defer(
        "INSERT INTO tillway_events (tenant, queue, event_type, consumers, created_at, body) VALUES (?, ?, ?, ?, ?, ?)",
        params![tx.tenant, queue, event.event_type.as_str(), bits, tx.now, &json(event)?],
    )?;
    outbox::push(tx, queue, &consumers)
}

/// Reads the columns `id, body`.
pub(super) fn read(row: &mut Row) -> SqlResult<(i64, Event)> {
    let (number, mut event): (i64, Event) = (row.int()?, row.json()?);
    event.id = format!("evt_{number}_{}", event.id);
    Ok((number, event))
}

/// A stored event, and where it is queued.
#[derive(Clone)]
pub(crate) struct Stored {
    pub(crate) row: i64,
    pub(crate) event: Event,
    pub(crate) queue: String,
    pub(crate) consumers: Vec<Consumer>,
}

pub(super) const SELECT: &str = "SELECT id, body, queue, consumers FROM tillway_events";

impl Stored {
    pub(super) fn read(mut row: Row) -> SqlResult<Self> {
        let ((number, event), queue, bits) = (read(&mut row)?, row.text()?, row.int()?);
        let consumers = Consumer::ALL.iter().copied().filter(|consumer| bits & outbox::bit(*consumer) != 0).collect();
        Ok(Self { row: number, event, queue, consumers })
    }

    pub(crate) fn find(db: &mut dyn Connection, tenant: &str, id: &str) -> SqlResult<Option<Self>> {
        let Some(row) = id.split('_').nth(1).and_then(|number| number.parse::<i64>().ok()) else { return Ok(None) };
        let found = db.query_one(&format!("{SELECT} WHERE id = ? AND tenant = ?"), params![row, tenant])?;
        Ok(found.map(Self::read).transpose()?.filter(|stored| stored.event.id == id))
    }

    pub(crate) fn with_deliveries(self, db: &mut dyn Connection, tenant: &str) -> SqlResult<EventRecord> {
        let sql = "SELECT tries, due_at, last_error FROM tillway_outbox \
                   WHERE tenant = ? AND queue = ? AND consumer = ? AND event = ?";
        let mut deliveries = Vec::new();
        for consumer in self.consumers {
            let mut delivery = EventDelivery {
                consumer,
                status: DeliveryStatus::Delivered,
                tries: 0,
                next_try_at: None,
                last_error: None,
            };
            if let Some(mut row) = db.query_one(sql, params![tenant, &self.queue, outbox::bit(consumer), self.row])? {
                (delivery.tries, delivery.next_try_at, delivery.last_error) =
                    (row.int()?, row.opt_int()?, row.opt_text()?);
                delivery.status = delivery.next_try_at.map_or(DeliveryStatus::SetAside, |_| DeliveryStatus::Pending);
            }
            deliveries.push(delivery);
        }
        Ok(EventRecord { event: self.event, deliveries })
    }
}

/// Removes one batch of the events past row `after` that are older than `before`.
/// Gives how many, and the row to go on from if there may be more.
pub(crate) fn prune(tx: &mut Tx<'_>, before: i64, undelivered: bool, after: i64) -> SqlResult<(u64, Option<i64>)> {
    let sql = "SELECT id, queue, created_at FROM tillway_events WHERE tenant = ? AND id > ? ORDER BY id LIMIT 200";
    let (mut removed, mut last) = (0, None);
    for mut row in tx.db.query(sql, params![tx.tenant, after])? {
        let (event, queue) = (row.int()?, row.text()?);
        if row.int()? >= before {
            return Ok((removed, None));
        }
        last = Some(event);
        let key = params![tx.tenant, &queue, event];
        if undelivered {
            tx.db.execute("DELETE FROM tillway_outbox WHERE tenant = ? AND queue = ? AND event = ?", key)?;
        } else if tx
            .db
            .query_one("SELECT event FROM tillway_outbox WHERE tenant = ? AND queue = ? AND event = ?", key)?
            .is_some()
        {
            continue;
        }
        removed += tx.db.execute("DELETE FROM tillway_events WHERE id = ?", params![event])?;
    }
    Ok((removed, last))
}
