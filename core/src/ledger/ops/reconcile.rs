//! Finds what webhooks never told.

use super::Run;
use crate::ledger::store::Key;
use crate::ledger::store::schedule::{self, Due, Table};
use crate::{ErrorKind, Payments, ReconcileChange, ReconcileFailure, ReconcileOptions, ReconcileReport, Result};

impl Payments {
    /// Asks the providers about payments, refunds and subscriptions that are open or of unknown outcome.
    ///
    /// Run it every minute or so. Each is checked less often as it ages, and several workers never check the same one.
    pub fn reconcile(&self, options: &ReconcileOptions) -> Result<ReconcileReport> {
        let ledger = &self.ledger;
        let (now, limit) = (ledger.now(), options.limit.unwrap_or(100));
        let min_age = options.min_age_seconds.map_or(ledger.settings.reconcile_min_age, i64::from);
        let times = (if options.ignore_backoff { i64::MAX } else { now }, now - min_age);
        let mut report = ReconcileReport::default();
        for table in [Table::Payments, Table::Subscriptions] {
            let rows = ledger.run(|db, tenant| schedule::due(db, tenant, table, times, limit.into()))?;
            report.more |= limit > 0 && rows.len() == limit as usize;
            for due in rows {
                let capabilities = ledger.config.gateway(&due.gateway).ok().map(|gateway| gateway.capabilities());
                let least_wait = capabilities.and_then(|it| it.min_poll_interval_seconds).unwrap_or(0);
                if !ledger.run(|db, _| due.claim(db, table, ledger.now(), least_wait))? {
                    continue;
                }
                report.checked += 1;
                match self.perform(|run| run.take_up(table, &due, &mut report)) {
                    Ok(()) => {}
                    Err(error) if error.kind == ErrorKind::Storage && error.retryable => return Err(error),
                    Err(error) => {
                        tracing::warn!(reference = due.reference, gateway = due.gateway, "a check failed: {error}");
                        let (code, message) = (error.code.clone(), error.message.clone());
                        report.failures.push(ReconcileFailure {
                            reference: due.reference,
                            gateway: due.gateway,
                            code,
                            message,
                        });
                    }
                }
            }
        }
        Ok(report)
    }
}

impl Run<'_> {
    fn take_up(&mut self, table: Table, due: &Due, report: &mut ReconcileReport) -> Result<()> {
        let gateway = self.gateway(&due.gateway)?;
        if table == Table::Subscriptions {
            let before = self.ledger.subscription(due.row)?;
            if self.check_subscription(gateway, &before)?.view() != before.view() {
                report.subscriptions_changed.push(due.reference.clone());
            }
            return Ok(());
        }

        let read = |run: &Self| Ok::<_, crate::PaymentError>(run.ledger.book(Key::Row(due.row))?.get(due.row)?.clone());
        let before = read(self)?;
        // Credentials of the other mode would not find it, and that must not be taken for an answer.
        if !crate::ledger::store::same_mode(before.facts.livemode, gateway.capabilities().livemode) {
            return Ok(());
        }
        let result = self.check(gateway, before.clone());
        let after = result.clone().or_else(|_| read(self))?.view();
        if after != before.view() {
            report.changes.push(ReconcileChange { previous_status: before.status(), payment: after });
        }
        result.map(drop)
    }
}
