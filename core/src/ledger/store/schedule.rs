//! When `reconcile` next looks at each payment and subscription.

use crate::ledger::sql::{Connection, SqlResult, params};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Table {
    Payments,
    Subscriptions,
}

impl Table {
    const fn name(self) -> &'static str {
        match self {
            Self::Payments => "tillway_payments",
            Self::Subscriptions => "tillway_subscriptions",
        }
    }
}

/// A row that is due for a check.
pub(crate) struct Due {
    pub(crate) row: i64,
    pub(crate) reference: String,
    pub(crate) gateway: String,
    check_at: i64,
    updated_at: i64,
}

/// The rows to check by `due` that have not changed since `changed_by`, the longest overdue first.
pub(crate) fn due(
    db: &mut dyn Connection,
    tenant: &str,
    table: Table,
    (due, changed_by): (i64, i64),
    limit: i64,
) -> SqlResult<Vec<Due>> {
    let sql = format!(
        "SELECT id, reference, gateway, check_at, updated_at FROM {} \
         WHERE tenant = ? AND check_at <= ? AND updated_at <= ? ORDER BY check_at LIMIT ?",
        table.name()
    );
    let rows = db.query(&sql, params![tenant, due, changed_by, limit])?.into_iter();
    rows.map(|mut row| {
        Ok(Due {
            row: row.int()?,
            reference: row.text()?,
            gateway: row.text()?,
            check_at: row.int()?,
            updated_at: row.int()?,
        })
    })
    .collect()
}

impl Due {
    /// Takes the check by putting the next one off. False if another worker has taken it.
    ///
    /// The wait is half the time since the last change: at least two minutes, and at most six hours.
    pub(crate) fn claim(&self, db: &mut dyn Connection, table: Table, now: i64, least_wait: i64) -> SqlResult<bool> {
        let next = now + ((now - self.updated_at) / 2).clamp(120, 6 * 3600).max(least_wait);
        // It has to differ, or a rival's claim would succeed too.
        let next = next + i64::from(next == self.check_at);
        let sql = format!("UPDATE {} SET check_at = ? WHERE id = ? AND check_at = ? {{relaxed}}", table.name());
        Ok(db.execute(&sql, params![next, self.row, self.check_at])? == 1)
    }
}
