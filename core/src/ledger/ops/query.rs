//! Reading the ledger. None of these calls a provider.

use crate::ledger::errors;
use crate::ledger::store::events::Stored;
use crate::ledger::store::{Attempt, Key, audit, email_key, listing};
use crate::signature::constant_time_eq;
use crate::{
    EventFilter, EventPage, EventRecord, Payment, PaymentFilter, PaymentPage, Payments, Result, Timeline,
    TimelineEntry, WebhookFilter, WebhookPage, WebhookRecord,
};

impl Payments {
    /// The payment with this reference: its paid attempt, else its newest. An unknown one is the error `not_found`.
    pub fn get(&self, reference: &str) -> Result<Payment> {
        let book = self.ledger.book(Key::Reference(reference))?;
        book.current().map(Attempt::view).ok_or_else(|| errors::missing("payment", reference))
    }

    /// The payment that a reference, a `Payment::id` or a provider's id names, tried in that order.
    pub fn find(&self, payment: &str) -> Result<Option<Payment>> {
        match self.ledger.locate(payment, |_| true) {
            Err(error) if error.is_not_found() => Ok(None),
            found => found.map(|attempt| Some(attempt.view())),
        }
    }

    /// The payment whose pages have this token. As with `get`, a paid or newer attempt takes the place of an old one.
    pub fn find_by_token(&self, token: &str) -> Result<Option<Payment>> {
        Ok(self.ledger.book(Key::PageToken(token))?.current().map(Attempt::view))
    }

    /// As `get`, but only if the buyer gave this e-mail address. A wrong address looks like an unknown reference.
    pub fn find_by_email(&self, reference: &str, email: &str) -> Result<Option<Payment>> {
        let is_buyer =
            |attempt: &&Attempt| attempt.email().is_some_and(|known| constant_time_eq(known, email_key(email)));
        Ok(self.ledger.book(Key::Reference(reference))?.current().filter(is_buyer).map(Attempt::view))
    }

    /// A page of attempts, newest first.
    pub fn list(&self, filter: &PaymentFilter) -> Result<PaymentPage> {
        self.ledger.run(|db, tenant| listing::payments(db, tenant, filter))
    }

    /// A page of events with their deliveries, newest first.
    pub fn list_events(&self, filter: &EventFilter) -> Result<EventPage> {
        self.ledger.run(|db, tenant| listing::events(db, tenant, filter))
    }

    /// One event with its deliveries.
    pub fn get_event(&self, id: &str) -> Result<EventRecord> {
        self.ledger.run(|db, tenant| {
            Stored::find(db, tenant, id)?.ok_or_else(|| errors::missing("event", id))?.with_deliveries(db, tenant)
        })
    }

    /// A page of the audit log, newest first, without headers and bodies.
    pub fn list_webhooks(&self, filter: &WebhookFilter) -> Result<WebhookPage> {
        self.ledger.run(|db, tenant| listing::webhooks(db, tenant, filter))
    }

    /// One entry of the audit log, with its headers and body.
    pub fn get_webhook(&self, id: &str) -> Result<WebhookRecord> {
        let found = self.ledger.run(|db, tenant| audit::find(db, tenant, &self.ledger.settings.keys, id))?;
        found.ok_or_else(|| errors::missing("webhook", id))
    }

    /// The attempts of a reference, with its latest 1,000 webhooks and 1,000 events. `payment` is as for `find`.
    pub fn timeline(&self, payment: &str) -> Result<Timeline> {
        let is_subscription = !self.ledger.subscriptions(Key::Reference(payment))?.is_empty();
        let reference =
            if is_subscription { payment.to_owned() } else { self.ledger.locate(payment, |_| true)?.reference };
        let attempts = self.ledger.book(Key::Reference(&reference))?.attempts.iter().map(Attempt::view).collect();
        let webhooks = self.list_webhooks(&WebhookFilter::default().reference(&reference).limit(1000_u32))?.items;
        let events = self.list_events(&EventFilter::default().reference(&reference).limit(1000_u32))?.items;

        // Each webhook goes just before the first event that it raised, or else that came later.
        let mut webhooks = webhooks.into_iter().rev().collect::<std::collections::VecDeque<_>>();
        let mut entries = Vec::new();
        for record in events.into_iter().rev() {
            let event = &record.event;
            let is_before = |webhook: &WebhookRecord| {
                webhook.received_at < event.created_at
                    || webhook.received_at == event.created_at
                        && Some(&webhook.correlation_id) == event.correlation_id.as_ref()
            };
            let earlier = webhooks.iter().rposition(is_before).map_or(0, |last| last + 1);
            entries.extend(webhooks.drain(..earlier).map(webhook_entry));
            entries.push(event_entry(record));
        }
        entries.extend(webhooks.into_iter().map(webhook_entry));
        Ok(Timeline { attempts, entries })
    }
}

fn webhook_entry(webhook: WebhookRecord) -> TimelineEntry {
    let kind =
        webhook.provider_event_type.as_ref().or(webhook.event_type.as_ref()).map_or("of no known type", String::as_str);
    let repeats = if webhook.repeats > 0 { format!(" (repeats ignored: {})", webhook.repeats) } else { String::new() };
    let summary = format!("webhook {kind} from {}: {}{repeats}", webhook.gateway, webhook.outcome);
    TimelineEntry { at: webhook.received_at, summary, webhook: Some(webhook), event: None }
}

fn event_entry(record: EventRecord) -> TimelineEntry {
    let event = &record.event;
    let reason = event.reason.as_ref().or(event.payment.as_ref().and_then(|payment| payment.failure_reason.as_ref()));
    let summary =
        reason.map_or_else(|| event.event_type.to_string(), |reason| format!("{}: {reason}", event.event_type));
    TimelineEntry { at: event.created_at, summary, webhook: None, event: Some(record) }
}
