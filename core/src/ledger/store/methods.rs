//! Saved payment methods.

use serde::{Deserialize, Serialize};

use super::{Tx, events, json};
use crate::ledger::rules::MethodReport;
use crate::ledger::sql::{Connection, SqlError, SqlResult, params};
use crate::{Event, EventType, SavedMethod};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Facts {
    known: MethodReport,
    /// The provider's time of the newest report.
    time: i64,
    updated_at: i64,
}

impl Facts {
    fn take_in(&mut self, report: &MethodReport, time: i64) {
        // In the same second, a detachment is taken to be the later.
        let is_newer = (time, report.detached) >= (self.time, self.known.detached);
        let (new, old) =
            if is_newer { (report.clone(), self.known.clone()) } else { (self.known.clone(), report.clone()) };
        self.time = self.time.max(time);
        self.known = MethodReport {
            method_id: report.method_id.clone(),
            detached: new.detached,
            customer_id: new.customer_id.or(old.customer_id),
            method_type: new.method_type.or(old.method_type),
            brand: new.brand.or(old.brand),
            last4: new.last4.or(old.last4),
            exp_month: new.exp_month.or(old.exp_month),
            exp_year: new.exp_year.or(old.exp_year),
        };
    }

    fn view(self, gateway: &str) -> SavedMethod {
        let MethodReport { method_id, detached, customer_id, method_type, brand, last4, exp_month, exp_year } =
            self.known;
        SavedMethod {
            payment_method_id: method_id,
            gateway: gateway.to_owned(),
            customer_id,
            method_type,
            brand,
            last4,
            exp_month,
            exp_year,
            active: !detached,
            updated_at: self.updated_at,
        }
    }
}

/// Takes in a method that a payment saved. That is older than any event about the method itself.
pub(super) fn remember(tx: &mut Tx<'_>, gateway: &str, report: &MethodReport) -> SqlResult<()> {
    observe(tx, gateway, report, 0)
}

/// Takes in what the provider said of a method at `time`.
pub(crate) fn observe(tx: &mut Tx<'_>, gateway: &str, report: &MethodReport, time: i64) -> SqlResult<()> {
    let sql = "SELECT id, facts FROM tillway_methods WHERE tenant = ? AND gateway = ? AND method_id = ? {lock}";
    let stored: Option<(i64, Facts)> = match tx.db.query_one(sql, params![tx.tenant, gateway, &report.method_id])? {
        Some(mut row) => Some((row.int()?, row.json()?)),
        None => None,
    };
    let before = stored.as_ref().map(|(_, facts)| &facts.known);
    let mut facts = stored.as_ref().map(|(_, facts)| facts.clone()).unwrap_or_default();
    facts.take_in(report, time);
    let event_type = match (before.map(|before| before.detached), facts.known.detached) {
        _ if before == Some(&facts.known) => None,
        (Some(true), true) => None,
        (_, true) => Some(EventType::PaymentMethodDetached),
        (Some(false), false) => Some(EventType::PaymentMethodUpdated),
        (_, false) => Some(EventType::PaymentMethodAttached),
    };
    if event_type.is_some() {
        facts.updated_at = tx.now;
    }

    let (customer, text) = (facts.known.customer_id.as_ref(), json(&facts)?);
    if let Some((row, _)) = stored {
        tx.db.execute(
            "UPDATE tillway_methods SET customer_id = ?, facts = ? WHERE id = ?",
            params![customer, &text, row],
        )?;
    } else {
        let sql = "INSERT INTO tillway_methods (tenant, gateway, method_id, customer_id, facts) VALUES (?, ?, ?, ?, ?)";
        tx.db
            .insert(sql, params![tx.tenant, gateway, &report.method_id, customer, &text])?
            .ok_or_else(SqlError::raced)?;
    }
    let Some(event_type) = event_type else { return Ok(()) };
    let event = Event { payment_method: Some(facts.view(gateway)), ..events::new(tx, event_type, gateway, None)? };
    events::raise(tx, &report.method_id, &event)
}

/// A customer's methods that can be charged, oldest first.
pub(crate) fn active(
    db: &mut dyn Connection,
    tenant: &str,
    gateway: &str,
    customer: &str,
) -> SqlResult<Vec<SavedMethod>> {
    let sql = "SELECT facts FROM tillway_methods WHERE tenant = ? AND gateway = ? AND customer_id = ? ORDER BY id";
    let rows = db.query(sql, params![tenant, gateway, customer])?.into_iter();
    let methods = rows.map(|mut row| Ok(row.json::<Facts>()?.view(gateway))).collect::<SqlResult<Vec<_>>>()?;
    Ok(methods.into_iter().filter(|method| method.active).collect())
}
