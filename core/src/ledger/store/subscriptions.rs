//! The rows of `tillway_subscriptions`, and the payments that their invoices become.

use serde::{Deserialize, Serialize};

use super::{Attempt, Book, Details, Key, Tx, audit, events, ids, json, same_mode};
use crate::ledger::rules::{Facts, Invoice, Observation, SubscriptionFacts};
use crate::ledger::sql::{Connection, Param, Row, SqlError, SqlResult, params};
use crate::{
    Customer, Event, EventType, Metadata, Money, Payment, PaymentStatus, SubscriptionRecord, SubscriptionStatus, random,
};

/// The event that an invoice raises, with its payment and its amount.
type InvoiceEvent = (EventType, Option<Payment>, Option<i64>);

/// Where an invoice stands among its reference's, by the provider's clock. A later one compares as greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Billed {
    /// The time of payment stands in where the provider names no period.
    period_start: i64,
    paid_at: i64,
}

/// What the caller gave. It never changes.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SubscriptionDetails {
    pub(crate) plan: String,
    pub(crate) customer: Option<Customer>,
    pub(crate) charged_method: Option<String>,
    pub(crate) metadata: Metadata,
    pub(crate) success_url: Option<String>,
    pub(crate) failure_url: Option<String>,
}

#[derive(Debug, Clone)]
pub(crate) struct Subscribed {
    pub(crate) row: i64,
    pub(crate) reference: String,
    pub(crate) number: i64,
    pub(crate) gateway: String,
    pub(crate) token: String,
    pub(crate) attempt_token: String,
    pub(crate) created_at: i64,
    updated_at: i64,
    check_at: Option<i64>,
    pub(crate) details: SubscriptionDetails,
    pub(crate) facts: SubscriptionFacts,
    saved: SubscriptionFacts,
}

/// The subscriptions that a key leads to, oldest first. A provider's id leads to all of its reference's.
pub(crate) fn load(db: &mut dyn Connection, tenant: &str, key: Key<'_>, lock: bool) -> SqlResult<Vec<Subscribed>> {
    let (condition, params): (&str, &[Param<'_>]) = match key {
        Key::Reference(reference) => ("reference = ?", params![tenant, reference]),
        Key::ProviderId { gateway, id } => (
            "reference = (SELECT reference FROM tillway_ids WHERE tenant = ? AND provider_id = ? AND gateway = ?)",
            params![tenant, tenant, id, gateway],
        ),
        Key::AttemptToken(token) => ("attempt_token = ?", params![tenant, token]),
        Key::PageToken(token) => ("token = ?", params![tenant, token]),
        Key::Row(row) => ("id = ?", params![tenant, row]),
    };
    let sql = format!(
        "SELECT id, reference, attempt, gateway, token, attempt_token, created_at, updated_at, check_at, details, facts \
         FROM tillway_subscriptions WHERE tenant = ? AND {condition} ORDER BY attempt {}",
        if lock { "{lock}" } else { "" }
    );
    db.query(&sql, params)?.into_iter().map(Subscribed::read).collect()
}

impl Subscribed {
    fn read(mut row: Row) -> SqlResult<Self> {
        let mut read = Self {
            row: row.int()?,
            reference: row.text()?,
            number: row.int()?,
            gateway: row.text()?,
            token: row.text()?,
            attempt_token: row.text()?,
            created_at: row.int()?,
            updated_at: row.int()?,
            check_at: row.opt_int()?,
            details: row.json()?,
            facts: row.json()?,
            saved: SubscriptionFacts::default(),
        };
        read.saved = read.facts.clone();
        Ok(read)
    }

    /// Stores a new one. A rival that does the same loses at the unique key, and runs again.
    pub(crate) fn add(
        tx: &mut Tx<'_>,
        (reference, number): (&str, i64),
        gateway: &str,
        details: &SubscriptionDetails,
        facts: &SubscriptionFacts,
    ) -> SqlResult<Self> {
        let row = tx.db.insert(
            "INSERT INTO tillway_subscriptions (tenant, reference, attempt, gateway, token, attempt_token, status, \
             created_at, updated_at, check_at, details, facts) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                tx.tenant,
                reference,
                number,
                gateway,
                &random::token()?,
                &random::token()?,
                facts.state.status.as_str(),
                tx.now,
                tx.now,
                tx.now,
                &json(details)?,
                &json(facts)?,
            ],
        )?;
        Self::lock(tx, row.ok_or_else(SqlError::raced)?)
    }

    pub(crate) fn lock(tx: &mut Tx<'_>, row: i64) -> SqlResult<Self> {
        load(tx.db, tx.tenant, Key::Row(row), true)?.pop().ok_or_else(|| SqlError::failed("a subscription is gone"))
    }

    /// The one path by which a provider's word changes a subscription. It saves the result.
    pub(crate) fn observe(&mut self, tx: &mut Tx<'_>, seen: &Observation) -> SqlResult<()> {
        let mut waiting = std::collections::VecDeque::from(self.apply(tx, seen)?);
        while let Some(kept) = waiting.pop_front() {
            if same_mode(self.facts.livemode, kept.livemode) {
                audit::link(tx, kept.webhook, &self.reference)?;
                waiting.extend(self.apply(tx, &kept)?);
            }
        }
        Ok(())
    }

    fn apply(&mut self, tx: &mut Tx<'_>, seen: &Observation) -> SqlResult<Vec<Observation>> {
        let invoice = seen.subscription.as_ref().and_then(|report| report.invoice);
        let mut waiting = Vec::new();
        // An invoice's own ids are its payment's.
        for id in seen.keys().filter(|id| invoice.is_none() || !seen.ids.contains(id)) {
            if !self.facts.ids.contains(id)
                && let Some(kept) = ids::link(tx, &self.gateway, id, &self.reference)?
            {
                self.facts.ids.push(id.clone());
                waiting.extend(kept);
            }
        }
        self.facts.apply(seen);
        let event = match invoice {
            Some(invoice) => self.take_invoice(tx, invoice, seen)?,
            None => None,
        };
        self.save_with(tx, event)?;
        Ok(waiting)
    }

    /// Records a paid invoice as a payment. Gives the subscription's event, if the invoice is news.
    fn take_invoice(&self, tx: &mut Tx<'_>, invoice: Invoice, seen: &Observation) -> SqlResult<Option<InvoiceEvent>> {
        let mut book = Book::lock(tx, Key::Reference(&self.reference))?;
        let is_this = |attempt: &&Attempt| {
            attempt.gateway == self.gateway && seen.ids.iter().any(|id| attempt.facts.ids.contains(id))
        };
        if book.attempts.iter().any(|attempt| is_this(&attempt)) {
            return Ok(None);
        }
        if invoice == Invoice::Failed {
            return Ok(Some((EventType::SubscriptionPaymentFailed, None, seen.amount)));
        }
        let mut payment = None;
        // A free period, such as a trial, is no payment.
        if let Some(currency) = seen.currency.filter(|_| seen.amount != Some(0) && !seen.ids.is_empty()) {
            let paid_at = seen.time.unwrap_or(tx.now);
            let period_start = seen.subscription.as_ref().and_then(|report| report.period_start).unwrap_or(paid_at);
            let details = Details {
                billed: Some(Billed { period_start, paid_at }),
                customer: self.view().customer,
                metadata: self.details.metadata.clone(),
                subscription_id: Some(self.facts.subscription_id.clone().unwrap_or_default()),
                ..Details::default()
            };
            // The poll learns the ids under which its refunds and disputes are reported.
            let facts = Facts { livemode: self.facts.livemode, recheck: true, ..Facts::default() };
            let attempt =
                Attempt::new(&self.gateway, Money::new(seen.amount.unwrap_or(0), currency), details, facts, tx.now)?;
            let row = book.add(tx, &self.reference, attempt)?;
            book.observe(tx, row, &Observation { status: Some(PaymentStatus::Succeeded), ..seen.clone() })?;
            book.save(tx)?;
            payment = Some(book.get(row)?.view());
        }
        Ok((invoice == Invoice::Renewed).then_some((EventType::SubscriptionRenewed, payment, seen.amount)))
    }

    /// Writes what changed, with the events that the change raises.
    pub(crate) fn save(&mut self, tx: &mut Tx<'_>) -> SqlResult<()> {
        self.save_with(tx, None)
    }

    fn save_with(&mut self, tx: &mut Tx<'_>, invoice: Option<InvoiceEvent>) -> SqlResult<()> {
        let renewed = matches!(invoice, Some((EventType::SubscriptionRenewed, ..)));
        let changes = self.facts.changes(&self.saved, renewed);
        if self.facts != self.saved {
            if !changes.is_empty() || renewed {
                self.updated_at = tx.now;
            }
            let is_news = !changes.is_empty() || self.facts.recheck && !self.saved.recheck;
            self.check_at = self.facts.is_unsettled().then_some(self.check_at.filter(|_| !is_news).unwrap_or(tx.now));
            tx.db.execute(
                "UPDATE tillway_subscriptions SET status = ?, updated_at = ?, check_at = ?, facts = ? WHERE id = ?",
                params![
                    self.facts.state.status.as_str(),
                    self.updated_at,
                    self.check_at,
                    &json(&self.facts)?,
                    self.row
                ],
            )?;
            self.saved = self.facts.clone();
        }
        for (event_type, payment, amount) in changes.into_iter().map(|change| (change, None, None)).chain(invoice) {
            let event = events::new(tx, event_type, &self.gateway, Some(&self.reference))?;
            events::raise(tx, &self.reference, &Event { subscription: Some(self.view()), payment, amount, ..event })?;
        }
        Ok(())
    }

    pub(crate) fn view(&self) -> SubscriptionRecord {
        let (facts, details) = (&self.facts, &self.details);
        let mut customer = details.customer.clone();
        if let Some(id) = &facts.customer_id {
            customer.get_or_insert_default().id = Some(id.clone());
        }
        SubscriptionRecord {
            reference: self.reference.clone(),
            gateway: self.gateway.clone(),
            subscription_id: facts.subscription_id.clone(),
            plan: facts.state.plan.clone(),
            status: facts.state.status,
            paid_until: facts.paid_until,
            cancel_at_period_end: facts.state.cancel_at_period_end,
            next_action: facts.next_action.clone().filter(|_| facts.state.status == SubscriptionStatus::Incomplete),
            customer,
            metadata: details.metadata.clone(),
            token: self.token.clone(),
            success_url: details.success_url.clone(),
            failure_url: details.failure_url.clone(),
            livemode: facts.livemode,
            created_at: self.created_at,
            updated_at: self.updated_at,
        }
    }
}
