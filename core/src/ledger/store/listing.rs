//! Filtered pages, newest first. A cursor names the last row given, so a deep page costs no more than the first.

use super::attempt::{email_key, select_attempts};
use super::{Attempt, audit, events};
use crate::ledger::sql::{Connection, Param, Row, SqlResult, params};
use crate::{
    EventFilter, EventPage, Health, PaymentError, PaymentFilter, PaymentPage, Result, WebhookFilter, WebhookPage,
};

const SET_ASIDE: &str = "tillway_outbox WHERE tenant = ? AND due_at IS NULL";

struct Query<'a> {
    sql: String,
    params: Vec<Param<'a>>,
}

impl<'a> Query<'a> {
    fn new(select: &str, tenant: &'a str) -> Self {
        Self { sql: format!("{select} WHERE tenant = ?"), params: vec![tenant.into()] }
    }

    /// Adds `condition` if there is a value for its parameter.
    fn and(&mut self, condition: &str, value: Option<impl Into<Param<'a>>>) -> &mut Self {
        self.params.extend(value.map(|value| {
            self.sql = format!("{} AND {condition}", self.sql);
            value.into()
        }));
        self
    }

    /// Adds `column = value`. The column's partial index leaves out the `usual` value, and applies only if that is spelt out.
    fn and_equals(&mut self, column: &str, value: Option<&'a str>, usual: &'static str) -> &mut Self {
        let unusual = if value == Some(usual) { String::new() } else { format!(" AND {column} <> '{usual}'") };
        self.and(&format!("{column} = ?{unusual}"), value)
    }

    /// The page's rows, and whether more follow.
    fn page(mut self, db: &mut dyn Connection, order: &str, limit: Option<u32>) -> SqlResult<(Vec<Row>, bool)> {
        let limit = limit.unwrap_or(50);
        if !(1..=1000).contains(&limit) {
            return Err(PaymentError::invalid("limit must be from 1 to 1,000").with_param("limit").into());
        }
        self.params.push((i64::from(limit) + 1).into());
        let mut rows = db.query(&format!("{} ORDER BY {order} LIMIT ?", self.sql), &self.params)?;
        let more = rows.len() > limit as usize;
        rows.truncate(limit as usize);
        Ok((rows, more))
    }
}

fn cursor<const N: usize>(text: Option<&str>) -> Result<Option<[i64; N]>> {
    let read =
        |text: &str| text.split('.').map(|part| part.parse().ok()).collect::<Option<Vec<i64>>>()?.try_into().ok();
    let bad = || PaymentError::invalid("cursor must be the next_cursor of the page before").with_param("cursor");
    text.map(|text| read(text).ok_or_else(bad)).transpose()
}

pub(crate) fn payments(db: &mut dyn Connection, tenant: &str, filter: &PaymentFilter) -> SqlResult<PaymentPage> {
    let email = filter.email.as_deref().map(email_key);
    let mut query = Query::new(select_attempts!(), tenant);
    query
        .and("reference = ?", filter.reference.as_ref())
        .and_equals("status", filter.status.map(|status| status.as_str()), "succeeded")
        .and("gateway = ?", filter.gateway.as_ref())
        .and("email = ?", email.as_ref())
        .and("created_at >= ?", filter.created_from)
        .and("created_at < ?", filter.created_before);
    if let Some(needs_review) = filter.needs_review {
        // Spelt out, so that the partial index applies.
        query.sql += if needs_review { " AND needs_review = 1" } else { " AND needs_review = 0" };
    }
    if let Some([created_at, row]) = cursor(filter.cursor.as_deref())? {
        query.and("created_at <= ?", Some(created_at)).and("(created_at < ? OR id < ?)", Some(created_at));
        query.params.push(row.into());
    }
    let order = if filter.reference.is_some() { "attempt DESC" } else { "created_at DESC, id DESC" };
    let (rows, more) = query.page(db, order, filter.limit)?;
    let attempts = rows.into_iter().map(Attempt::read).collect::<SqlResult<Vec<_>>>()?;
    let next_cursor = attempts.last().filter(|_| more).map(|last| format!("{}.{}", last.created_at, last.row));
    Ok(PaymentPage { items: attempts.iter().map(Attempt::view).collect(), next_cursor })
}

pub(crate) fn events(db: &mut dyn Connection, tenant: &str, filter: &EventFilter) -> SqlResult<EventPage> {
    let mut query = Query::new(events::SELECT, tenant);
    let set_aside = format!("id IN (SELECT event FROM {SET_ASIDE})");
    query
        .and("queue = ?", filter.reference.as_ref())
        .and_equals("event_type", filter.event_type.map(|event_type| event_type.as_str()), "payment.succeeded")
        .and("id < ?", cursor(filter.cursor.as_deref())?.map(|[row]| row))
        .and("id IN (SELECT o.event FROM tillway_outbox o WHERE o.tenant = ?)", filter.undelivered.then_some(tenant))
        .and(&set_aside, filter.set_aside.then_some(tenant));
    let (rows, more) = query.page(db, "id DESC", filter.limit)?;
    let stored = rows.into_iter().map(events::Stored::read).collect::<SqlResult<Vec<_>>>()?;
    let next_cursor = stored.last().filter(|_| more).map(|last| last.row.to_string());
    let items = stored.into_iter().map(|event| event.with_deliveries(db, tenant)).collect::<SqlResult<_>>()?;
    Ok(EventPage { items, next_cursor })
}

pub(crate) fn webhooks(db: &mut dyn Connection, tenant: &str, filter: &WebhookFilter) -> SqlResult<WebhookPage> {
    let mut query = Query::new(&format!("SELECT {} FROM tillway_webhooks", audit::COLUMNS), tenant);
    query
        .and("reference = ?", filter.reference.as_ref())
        .and("gateway = ?", filter.gateway.as_ref())
        .and_equals("outcome", filter.outcome.map(|outcome| outcome.as_str()), "applied")
        .and("id < ?", cursor(filter.cursor.as_deref())?.map(|[row]| row));
    let (rows, more) = query.page(db, "id DESC", filter.limit)?;
    let records = rows.into_iter().map(|mut row| audit::read(&mut row)).collect::<SqlResult<Vec<_>>>()?;
    let next_cursor = records.last().filter(|_| more).map(|(row, _)| row.to_string());
    Ok(WebhookPage { items: records.into_iter().map(|(_, record)| record).collect(), next_cursor })
}

/// Naming every consumer lets the index serve the condition on `due_at`.
fn due_events() -> String {
    let consumers: Vec<_> =
        crate::Consumer::ALL.iter().map(|consumer| super::outbox::bit(*consumer).to_string()).collect();
    format!("tillway_outbox WHERE tenant = ? AND consumer IN ({}) AND due_at <= ?", consumers.join(", "))
}

/// Fills in the counts of what waits for a worker or a person.
pub(crate) fn count_backlog(db: &mut dyn Connection, tenant: &str, now: i64, health: &mut Health) -> SqlResult<()> {
    let mut count = |rows: &str, params: &[Param<'_>]| {
        let sql = format!("SELECT COUNT(*) FROM (SELECT 1 AS one FROM {rows} LIMIT 10000) AS found");
        db.query_one(&sql, params)?.map_or(Ok(0), |mut row| row.int())
    };
    health.events_waiting = count(&due_events(), params![tenant, now])?;
    health.events_set_aside = count(SET_ASIDE, params![tenant])?;
    health.payments_to_review = count("tillway_payments WHERE tenant = ? AND needs_review = 1", params![tenant])?;
    health.payments_overdue =
        count("tillway_payments WHERE tenant = ? AND check_at <= ?", params![tenant, now - 3600])?;
    Ok(())
}
