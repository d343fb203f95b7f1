//! The tables, and the migrations that make them.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Connection, SqlResult, in_transaction, params};
use crate::ledger::errors;

/// One script for each format. A released script never changes.
const MIGRATIONS: [&str; 1] = [include_str!("format_1.sql")];

/// The format that this version reads and writes.
pub(crate) const FORMAT: i64 = 1;

/// What differs between the databases when tables are made.
pub(crate) struct Dialect {
    pub(crate) name: &'static str,
    /// What each `{marker}` of a migration stands for.
    pub(super) types: &'static [(&'static str, &'static str)],
    pub(super) partial_indexes: bool,
    /// Gives a row if `tillway_schema` exists.
    pub(super) find_schema: &'static str,
    /// Readies a database whose format is known to be ours, or refuses it. The flag says that it has no ledger yet.
    pub(super) adopt: fn(&mut dyn Connection, bool) -> SqlResult<()>,
    /// Keeps other processes from migrating, inside a transaction.
    pub(super) lock: fn(&mut dyn Connection) -> SqlResult<()>,
    /// Runs after that transaction, where its end does not release the lock.
    pub(super) unlock: Option<&'static str>,
}

/// Checks the format before the first statement, and again with each commit.
pub(super) struct Guard {
    auto_migrate: bool,
    checked: AtomicBool,
}

impl Guard {
    pub(super) fn new(auto_migrate: bool) -> Self {
        Self { auto_migrate, checked: AtomicBool::new(false) }
    }

    pub(super) fn check(&self, connection: &mut dyn Connection) -> SqlResult<()> {
        if self.checked.load(Ordering::Acquire) {
            return Ok(());
        }
        if !self.auto_migrate {
            let found = format(connection)?;
            if found < FORMAT {
                let message = format!("the ledger has format {found} and needs {FORMAT}: run `tillway migrate`");
                return Err(errors::storage("migration_needed", message).into());
            }
        }
        migrate(connection)?;
        self.checked.store(true, Ordering::Release);
        Ok(())
    }

    /// Ends a transaction in a conflict if a newer version has migrated since, so that nothing of its own is overwritten.
    ///
    /// The statement fails at the primary key, and so can travel with the commit. Each migration leaves its own row.
    pub(super) fn hold(connection: &mut dyn Connection) -> SqlResult<()> {
        connection.defer("UPDATE tillway_schema SET format = ? WHERE format = ?", params![FORMAT, FORMAT + 1])
    }

    pub(super) fn forget(&self) {
        self.checked.store(false, Ordering::Release);
    }
}

/// The format of the stored ledger: 0 if there is none, and an error if it is newer than ours.
pub(crate) fn format(connection: &mut dyn Connection) -> SqlResult<i64> {
    if connection.query_one(connection.dialect().find_schema, &[])?.is_none() {
        return Ok(0);
    }
    let row = connection.query_one("SELECT MAX(format) FROM tillway_schema", &[])?;
    let found = row.map(|mut row| row.opt_int()).transpose()?.flatten().unwrap_or(0);
    if found > FORMAT {
        let message = format!(
            "the ledger has format {found}, from a newer Tillway; this version knows format {FORMAT}: upgrade it"
        );
        return Err(errors::storage("ledger_too_new", message).into());
    }
    Ok(found)
}

/// Brings the ledger to [`FORMAT`], and gives the format that it had.
pub(crate) fn migrate(connection: &mut dyn Connection) -> SqlResult<i64> {
    let dialect = connection.dialect();
    let found = format(connection)?;
    (dialect.adopt)(connection, found == 0)?;
    if found == FORMAT {
        return Ok(found);
    }
    let result = in_transaction(connection, &mut |connection| {
        (dialect.lock)(connection)?;
        // Another process may have migrated while this one waited.
        let found = format(connection)?;
        for (number, script) in (1_i64..).zip(MIGRATIONS).filter(|(number, _)| *number > found) {
            for statement in statements(script, dialect) {
                connection.batch(&statement)?;
            }
            connection.execute("INSERT INTO tillway_schema (format) VALUES (?)", params![number])?;
        }
        Ok(found)
    });
    let unlocked = dialect.unlock.map_or(Ok(()), |unlock| connection.batch(unlock));
    result.and_then(|found| unlocked.map(|()| found))
}

fn statements(script: &str, dialect: &Dialect) -> Vec<String> {
    let lines: Vec<&str> = script.lines().filter(|line| !line.trim_start().starts_with("--")).collect();
    let script = dialect.types.iter().fold(lines.join("\n"), |script, (marker, text)| script.replace(marker, text));
    let whole = |statement: &str| match statement.split_once(" WHERE ") {
        Some((index, _)) if !dialect.partial_indexes && index.starts_with("CREATE INDEX") => index.to_owned(),
        _ => statement.to_owned(),
    };
    script.split(';').map(str::trim).filter(|statement| !statement.is_empty()).map(whole).collect()
}
