//! Delivers events: at least once, in order for each reference, and to each consumer apart.

mod listeners;
mod mail;
mod smtp;
mod webhook;

use std::time::{Duration, Instant};

pub use listeners::ListenerResult;
pub(super) use listeners::Listeners;
pub(super) use mail::mail_sinks;
pub(super) use webhook::OutgoingWebhook;

use super::store::events::Stored;
use super::store::outbox::{self, Claim, Queue, Raised};
use super::{Payments, errors};
use crate::secret::mask_card_numbers;
use crate::{Consumer, DeliverOptions, DeliveryReport, Event, EventRecord, Notice, NoticeType, Result};

/// How long one run lets a consumer's failures take before it turns to the next consumer.
const PATIENCE: Duration = Duration::from_secs(60);

/// A consumer of the outbox. It is called with no lock held, and may be given an event again.
pub(crate) trait Sink: Send + Sync {
    fn consumer(&self) -> Consumer;

    /// Whether the event is queued for it. This is asked inside the transaction, so it must do no I/O.
    fn wants(&self, event: &Event) -> bool;

    /// The error is stored and logged, so it must hold no secret.
    fn send(&self, event: &Event) -> Result<(), String>;

    /// Hears that `consumer`, which may be another, has given up on an event. It can tell an admin.
    fn set_aside(&self, _event: &Event, _consumer: Consumer, _error: &str) {}
}

impl Payments {
    /// Delivers the events that are due: to this handle's listeners if it has any, the outgoing webhook, and e-mail.
    ///
    /// Several workers can run it at once. An event that fails holds up only the later events of its own reference.
    pub fn deliver(&self, options: &DeliverOptions) -> Result<DeliveryReport> {
        let limit = options.limit.unwrap_or(1000);
        let listeners = self.listeners.has_any().then_some(&*self.listeners as &dyn Sink);
        let sinks = listeners.into_iter().chain(self.ledger.sinks.iter().map(Box::as_ref));
        let mut report = DeliveryReport::default();
        for sink in sinks.filter(|sink| options.consumer.is_none_or(|only| only == sink.consumer())) {
            let due = if options.ignore_backoff { i64::MAX } else { self.ledger.now() };
            let queues = match &options.reference {
                Some(reference) => vec![reference.clone()],
                None => {
                    self.ledger.run(|db, tenant| outbox::due_queues(db, tenant, sink.consumer(), due, limit.into()))?
                }
            };
            report.more |= options.reference.is_none() && limit > 0 && queues.len() == limit as usize;
            let mut wasted = Duration::ZERO;
            for queue in queues {
                if wasted > PATIENCE {
                    report.more = true;
                    break;
                }
                let started = Instant::now();
                match self.drain(sink, &queue, None, options.ignore_backoff, &mut report) {
                    Ok(true) => {}
                    Ok(false) => wasted += started.elapsed(),
                    Err(error) if error.code == errors::ROW_UNREADABLE => {
                        tracing::error!("the events of {queue:?} are held up: {error}");
                        report.failed += 1;
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(report)
    }

    /// Queues an event again, for the next `deliver`: for `consumer`, else for those that set it aside, else for all.
    pub fn replay(&self, event_id: &str, consumer: Option<Consumer>) -> Result<EventRecord> {
        let (record, _) = self.ledger.write(None, |tx| {
            let stored = Stored::find(tx.db, tx.tenant, event_id)?.ok_or_else(|| errors::missing("event", event_id))?;
            let deliveries = stored.clone().with_deliveries(tx.db, tx.tenant)?.deliveries;
            let set_aside = deliveries.iter().filter(|delivery| delivery.status == crate::DeliveryStatus::SetAside);
            let mut consumers: Vec<_> = consumer.into_iter().collect();
            if consumer.is_some_and(|consumer| !stored.consumers.contains(&consumer)) {
                return Err(
                    errors::refused("not_queued", format!("{event_id} was never queued for that consumer")).into()
                );
            }
            if consumers.is_empty() {
                consumers.extend(set_aside.map(|delivery| delivery.consumer));
            }
            for &consumer in if consumers.is_empty() { &stored.consumers } else { &consumers } {
                outbox::requeue(tx, &stored.queue, consumer, stored.row)?;
            }
            stored.with_deliveries(tx.db, tx.tenant)
        })?;
        Ok(record)
    }

    /// Runs this handle's listeners for the queues. False if one of them failed.
    pub(super) fn run_listeners(&self, queues: &[Raised], ignore_backoff: bool) -> Result<bool> {
        let mut passed = true;
        for Raised { queue, claim } in queues.iter().filter(|_| self.listeners.has_any()) {
            passed &= self.drain(&*self.listeners, queue, claim.as_ref(), ignore_backoff, &mut Default::default())?;
        }
        Ok(passed)
    }

    /// Delivers a queue until it is empty, another worker has it, or it has to wait. False if an event failed.
    fn drain(
        &self,
        sink: &dyn Sink,
        name: &str,
        claim: Option<&Claim>,
        ignore_backoff: bool,
        report: &mut DeliveryReport,
    ) -> Result<bool> {
        let (ledger, consumer) = (&self.ledger, sink.consumer());
        let queue = Queue { tenant: &ledger.settings.tenant, name, consumer };
        let mut next = match claim {
            None => ledger.run(|db, _| queue.head(db))?,
            // A listener gets a whole lease, so a claim that has aged is made anew.
            Some(claim) => match claim.head(ledger.now() + ledger.settings.lease)? {
                None => ledger.run(|db, _| queue.withdraw(db, claim, ledger.now()))?,
                head => head,
            },
        };
        let mut passed = true;
        while let Some(mut head) = next {
            let (now, abandoned) = (ledger.now(), head.lease != 0 && !head.is_ours);
            if !head.is_ours && (head.due_at <= now || ignore_backoff && !abandoned) {
                let lease = outbox::new_lease()?;
                ledger.run(|db, _| queue.claim(db, &mut head, lease, now + ledger.settings.lease))?;
            }
            if !head.is_ours {
                break;
            }
            let result = if abandoned && head.tries > ledger.settings.max_delivery_tries {
                Err("its worker stopped before it was done".to_owned())
            } else {
                sink.send(&head.event)
            };
            let Err(error) = result else {
                next = ledger.run(|db, _| queue.finish(db, &head))?;
                report.delivered += 1;
                continue;
            };

            passed = false;
            let error: String = mask_card_numbers(&error).chars().filter(|c| *c != '\0').take(1000).collect();
            let retry_at =
                (head.tries < ledger.settings.max_delivery_tries).then(|| ledger.now() + backoff(head.tries));
            let (event, correlation_id) = (head.event.id.as_str(), &head.event.correlation_id);
            tracing::warn!(event, %consumer, correlation_id, tries = head.tries, "an event was not delivered: {error}");
            if !ledger.run(|db, _| queue.release(db, &head, retry_at, &error))? || retry_at.is_some() {
                report.failed += 1;
                break;
            }
            report.set_aside += 1;
            self.tell_set_aside(&head.event, consumer, &error);
            next = ledger.run(|db, _| queue.head(db))?;
        }
        Ok(passed)
    }

    fn tell_set_aside(&self, event: &Event, consumer: Consumer, error: &str) {
        let message = format!("{} ({}) is set aside for {consumer}, until it is replayed", event.id, event.event_type);
        let mut notice = Notice::new(NoticeType::EventSetAside, &event.gateway, message);
        notice.reason = Some(error.to_owned());
        let ((), notices) = crate::notice::collect(event.correlation_id.as_deref(), || notice.emit());
        self.listeners.tell(&notices);
        self.ledger.sinks.iter().for_each(|sink| sink.set_aside(event, consumer, error));
    }
}

/// The seconds to wait after this many tries: 10, then three times as long each time, up to six hours.
fn backoff(tries: i64) -> i64 {
    (1..tries.min(12)).fold(10, |wait, _| wait * 3).min(6 * 3600)
}
