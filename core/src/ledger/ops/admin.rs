//! Looking after the database.

use crate::ledger::errors;
use crate::ledger::sql::schema;
use crate::ledger::store::{audit, events, listing};
use crate::{Health, MigrationReport, Payments, PruneOptions, PruneReport, Result};

impl Payments {
    /// Makes or upgrades the ledger's tables. Unless `auto_migrate` is off, the first use does so by itself.
    pub fn migrate(&self) -> Result<MigrationReport> {
        let previous_format = self.ledger.database.run_unchecked(schema::migrate)?;
        Ok(MigrationReport { previous_format, format: schema::FORMAT })
    }

    /// Connects to the database, and counts what waits for a worker or a person. It never migrates.
    pub fn health(&self) -> Result<Health> {
        let ledger = &self.ledger;
        let location = ledger.database.location();
        ledger.database.run_unchecked(|db| {
            let mut health = Health {
                store: db.dialect().name.to_owned(),
                location: location.clone(),
                format: schema::format(db)?,
                latest_format: schema::FORMAT,
                encrypted: ledger.settings.keys.current_id().is_some(),
                ..Health::default()
            };
            if health.format == schema::FORMAT {
                listing::count_backlog(db, &ledger.settings.tenant, ledger.now(), &mut health)?;
            }
            Ok(health)
        })
    }

    /// Removes old webhooks and delivered events, in small transactions. A pruned webhook is still known as a duplicate.
    pub fn prune(&self, options: &PruneOptions) -> Result<PruneReport> {
        let before = self.ledger.now() + 1 - i64::from(options.older_than_days.unwrap_or(90)) * 24 * 3600;
        let mut report = PruneReport::default();
        while let (emptied @ 1.., _) = self.ledger.write(None, |tx| audit::prune(tx, before))? {
            report.webhooks += emptied;
        }
        let mut next = Some(0);
        while let Some(after) = next {
            let ((removed, last), _) =
                self.ledger.write(None, |tx| events::prune(tx, before, options.undelivered, after))?;
            (report.events, next) = (report.events + removed, last);
        }
        Ok(report)
    }

    /// Encrypts the audit log with the first `encryption_key`, so that the others can be dropped. Gives how many changed.
    pub fn reencrypt(&self) -> Result<u64> {
        if self.ledger.settings.keys.current_id().is_none() {
            return Err(errors::config("encryption_key is not set").with_param("encryption_key"));
        }
        let (mut count, mut next) = (0, Some(0));
        while let Some(after) = next {
            let ((sealed, last), _) = self.ledger.write(None, |tx| audit::reseal(tx, after))?;
            (count, next) = (count + sealed, last);
        }
        Ok(count)
    }
}
