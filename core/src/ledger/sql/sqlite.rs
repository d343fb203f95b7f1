//! SQLite: one connection for each ledger in a process, since the file takes one writer at a time anyway.

mod fork;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rusqlite::config::DbConfig;
use rusqlite::ffi::{SQLITE_CONSTRAINT_PRIMARYKEY, SQLITE_CONSTRAINT_UNIQUE};
use rusqlite::types::{Assign, ValueRef};
use rusqlite::{ErrorCode, OpenFlags, params_from_iter};

use super::schema::Dialect;
use super::value::Cell;
use super::{Connection, Job, LOCK_WAIT, Param, Row, SqlError, SqlResult, Store, bad_address};
use crate::PaymentError;
use crate::ledger::errors;

static DIALECT: Dialect = Dialect {
    name: "sqlite",
    types: &[
        ("{id}", "INTEGER PRIMARY KEY"),
        ("{key}", "TEXT"),
        ("{text}", "TEXT"),
        ("{bytes}", "BLOB"),
        ("{table}", ""),
        ("{keyed}", "WITHOUT ROWID"),
    ],
    partial_indexes: true,
    find_schema: "SELECT 1 FROM sqlite_master WHERE name = 'tillway_schema'",
    adopt,
    lock: |_| Ok(()),
    unlock: None,
};

const BUSY_PAUSE: Duration = Duration::from_millis(2);

type Slot = Mutex<Option<Sqlite>>;

pub(super) struct File {
    /// Absent for a database in memory.
    path: Option<PathBuf>,
    slot: Arc<Slot>,
    /// Held by whoever is next, so that a busy thread cannot keep taking the connection back.
    turnstile: Mutex<()>,
}

impl File {
    /// `address` is what follows `sqlite:`.
    pub(super) fn new(address: &str) -> Result<Self, PaymentError> {
        let slot = Arc::new(Mutex::new(None));
        let path = match address.strip_prefix("//").unwrap_or(address) {
            ":memory:" => None,
            "" => return Err(bad_address("needs a file, as in sqlite:tillway.db")),
            path => {
                fork::watch(&slot);
                Some(std::path::absolute(path).map_err(|error| bad_address(format!("is no usable path: {error}")))?)
            }
        };
        Ok(Self { path, slot, turnstile: Mutex::default() })
    }
}

impl Store for File {
    fn with(&self, job: Job<'_>) -> SqlResult<()> {
        let _no_fork = fork::hold_off();
        let turn = self.turnstile.lock();
        let mut slot = self.slot.lock().unwrap_or_else(PoisonError::into_inner);
        drop(turn);
        // Taken out, so that a panic closes it instead of leaving a transaction open.
        let mut connection = match slot.take() {
            Some(connection) => connection,
            None => Sqlite::open(self.path.as_deref())?,
        };
        let result = job(&mut connection);
        if connection.inner.is_autocommit() {
            *slot = Some(connection);
        }
        result
    }

    fn location(&self) -> String {
        self.path.as_ref().map_or_else(|| "sqlite::memory:".into(), |path| format!("sqlite:{}", path.display()))
    }

    fn file(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

impl Drop for File {
    fn drop(&mut self) {
        let _no_fork = fork::hold_off();
        self.slot.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

struct Sqlite {
    inner: rusqlite::Connection,
    durable: bool,
}

impl Sqlite {
    fn open(path: Option<&Path>) -> SqlResult<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let path = path.unwrap_or(Path::new(":memory:"));
        let mut inner = rusqlite::Connection::open_with_flags(path, flags).map_err(|_| {
            SqlError::failed(format!("{} cannot be opened; its folder must exist and be writable", path.display()))
        })?;
        // SQLite's own handler backs off to 100 ms, and so starves a process while others keep writing.
        inner.busy_handler(Some(|count: i32| {
            std::thread::sleep(BUSY_PAUSE);
            BUSY_PAUSE * count.unsigned_abs() < LOCK_WAIT
        }))?;
        inner.set_prepared_statement_cache_capacity(96);
        // Otherwise some statements are planned again whenever a parameter is bound.
        inner.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        inner.execute_batch("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA secure_delete = FAST")?;
        // A commit changes a few bytes on each of many pages, so a new file gets small ones. Smaller still slow reads.
        inner.execute_batch("PRAGMA page_size = 2048")?;
        // The cache grows with use, to 64 MB: the references of a million payments. A checkpoint comes every 16 MB,
        // so that it writes a hot page only once.
        inner.execute_batch("PRAGMA cache_size = -64000; PRAGMA wal_autocheckpoint = 8000")?;
        Ok(Self { inner, durable: true })
    }

    fn set_durable(&mut self, durable: bool) -> SqlResult<()> {
        if self.durable != durable && self.inner.is_autocommit() {
            self.inner.execute_batch(if durable {
                "PRAGMA synchronous = FULL"
            } else {
                "PRAGMA synchronous = NORMAL"
            })?;
            self.durable = durable;
        }
        Ok(())
    }
}

impl Connection for Sqlite {
    fn begin(&mut self) -> SqlResult<()> {
        self.set_durable(true)?;
        self.inner.prepare_cached("BEGIN IMMEDIATE")?.execute([])?;
        Ok(())
    }

    fn commit(&mut self) -> SqlResult<()> {
        self.inner.prepare_cached("COMMIT")?.execute([])?;
        Ok(())
    }

    fn batch(&mut self, sql: &str) -> SqlResult<()> {
        Ok(self.inner.execute_batch(sql)?)
    }

    fn execute(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<u64> {
        let relaxed = sql.strip_suffix("{relaxed}");
        self.set_durable(relaxed.is_none())?;
        let filled = sql.contains("{new_event}").then(|| sql.replace("{new_event}", "last_insert_rowid()"));
        let sql = filled.as_deref().or(relaxed).unwrap_or(sql);
        Ok(self.inner.prepare_cached(sql)?.execute(params_from_iter(params))? as u64)
    }

    fn query(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Vec<Row>> {
        let mut statement = self.inner.prepare_cached(sql.strip_suffix("{lock}").unwrap_or(sql))?;
        let columns = statement.column_count();
        let rows = statement.query_map(params_from_iter(params), |row| {
            (0..columns).map(|column| row.get_ref(column).map(cell)).collect::<Result<_, _>>().map(Row::new)
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    fn insert(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Option<i64>> {
        let inserted = self.execute(&format!("{sql} ON CONFLICT DO NOTHING"), params)?;
        Ok((inserted == 1).then(|| self.inner.last_insert_rowid()))
    }

    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }
}

fn adopt(connection: &mut dyn Connection, is_new: bool) -> SqlResult<()> {
    let foreign =
        "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'tillway_*' AND name NOT GLOB 'sqlite_*'";
    if is_new && connection.query_one(foreign, &[])?.is_some() {
        return Err(errors::config(
            "`database` names a SQLite file that another program uses. Two copies of SQLite in one process break each \
             other's locks, so give the ledger a file of its own",
        )
        .into());
    }
    // A change of journal mode fails at once, without the busy handler, while another process reads the file.
    let started = Instant::now();
    loop {
        match connection.query("PRAGMA journal_mode = WAL", &[]) {
            Err(SqlError::Conflict(_) | SqlError::Unavailable(_)) if started.elapsed() < LOCK_WAIT => {
                std::thread::sleep(BUSY_PAUSE);
            }
            other => return other.map(drop),
        }
    }
}

fn cell(value: ValueRef<'_>) -> Cell {
    match value {
        ValueRef::Null | ValueRef::Real(_) => Cell::Null,
        ValueRef::Integer(value) => Cell::Int(value),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Cell::Bytes(bytes.to_vec()),
    }
}

impl rusqlite::ToSql for Param<'_> {
    fn to_sql(&self, assign: Assign<'_>) -> rusqlite::Result<()> {
        let value = match *self {
            Self::Null => ValueRef::Null,
            Self::Int(value) => ValueRef::Integer(value),
            Self::Text(text) => ValueRef::Text(text.as_bytes()),
            Self::Bytes(bytes) => ValueRef::Blob(bytes),
        };
        value.to_sql(assign)
    }
}

impl From<rusqlite::Error> for SqlError {
    fn from(error: rusqlite::Error) -> Self {
        let is_taken = |code| [SQLITE_CONSTRAINT_UNIQUE, SQLITE_CONSTRAINT_PRIMARYKEY].contains(&code);
        match error.sqlite_error_code() {
            _ if error.sqlite_error().is_some_and(|error| is_taken(error.extended_code.get())) => Self::raced(),
            Some(ErrorCode::FileLockingProtocolFailed | ErrorCode::SchemaChanged) => Self::Conflict(error.to_string()),
            Some(
                ErrorCode::DatabaseBusy
                | ErrorCode::DatabaseLocked
                | ErrorCode::DiskFull
                | ErrorCode::SystemIoFailure
                | ErrorCode::CannotOpen
                | ErrorCode::OutOfMemory,
            ) => Self::Unavailable(error.to_string()),
            _ => Self::failed(error),
        }
    }
}
