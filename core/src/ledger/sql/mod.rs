//! The database under the ledger: one small connection trait, with the dialects apart.
//!
//! Statements are written once, with `?` for parameters and three markers that each dialect fills in:
//!
//! - `{lock}` locks the rows that a `SELECT` reads, until the transaction ends.
//! - `{new_event}` is the id of the event that the transaction has just inserted.
//! - `{relaxed}`, at the end of a `WHERE` clause, lets a statement outside a transaction commit without waiting
//!   for the disk. It is for bookkeeping whose loss only repeats work.

#[cfg(feature = "mysql")]
mod mysql;
#[cfg(any(feature = "postgres", feature = "mysql"))]
mod pool;
#[cfg(feature = "postgres")]
mod postgres;
pub(crate) mod schema;
#[cfg(feature = "sqlite")]
mod sqlite;
#[cfg(any(feature = "postgres", feature = "mysql"))]
mod tls;
mod value;

use std::path::Path;
use std::time::Duration;

pub(crate) use value::{Answer, Param, Row, params};

use crate::PaymentError;

/// How long a statement waits for a lock, and a caller for a connection.
const LOCK_WAIT: Duration = Duration::from_secs(15);
/// How often a transaction is run before a conflict is given up on.
const TRIES: u32 = 10;

/// What went wrong in the database, by what to do about it.
#[derive(Debug)]
pub(crate) enum SqlError {
    /// Another transaction got there first. Running this one again settles it.
    Conflict(String),
    /// The connection broke, and a new one may work.
    #[cfg_attr(not(any(feature = "postgres", feature = "mysql")), allow(dead_code))]
    Lost(String),
    /// The database cannot serve now: it is down, locked or full.
    Unavailable(String),
    /// The ledger declined, or the fault will not pass by itself.
    Refused(PaymentError),
}

pub(crate) type SqlResult<T> = Result<T, SqlError>;

impl SqlError {
    pub(crate) fn failed(message: impl std::fmt::Display) -> Self {
        Self::Refused(super::errors::storage("storage_failed", format!("the ledger's database failed: {message}")))
    }

    pub(crate) fn raced() -> Self {
        Self::Conflict("another transaction wrote the same row".into())
    }
}

impl From<PaymentError> for SqlError {
    fn from(error: PaymentError) -> Self {
        Self::Refused(error)
    }
}

impl From<SqlError> for PaymentError {
    fn from(error: SqlError) -> Self {
        match error {
            SqlError::Conflict(cause) | SqlError::Lost(cause) | SqlError::Unavailable(cause) => {
                super::errors::storage_unavailable(&cause)
            }
            SqlError::Refused(error) => error,
        }
    }
}

/// One open connection.
pub(crate) trait Connection: Send {
    /// Starts a transaction whose commit is durable.
    fn begin(&mut self) -> SqlResult<()>;
    fn commit(&mut self) -> SqlResult<()> {
        self.batch("COMMIT")
    }
    fn rollback(&mut self) -> SqlResult<()> {
        self.batch("ROLLBACK")
    }
    /// Runs statements that take no parameters and are not worth preparing.
    fn batch(&mut self, sql: &str) -> SqlResult<()>;
    /// Runs a statement, and gives the number of rows that it matched.
    fn execute(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<u64>;
    fn query(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Vec<Row>>;
    /// Runs an `INSERT` into a table with an `id`, and gives that id, or nothing if a unique key is taken.
    fn insert(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Option<i64>>;
    fn dialect(&self) -> &'static schema::Dialect;

    /// Runs a statement whose result is not needed. It may travel, and fail, with the next one or the commit.
    /// A unique key that is taken is a conflict.
    fn defer(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<()> {
        self.execute(sql, params).map(drop)
    }

    /// As [`Self::defer`], for a query. Its rows are there once a later query or the commit has returned.
    fn ask(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Answer> {
        let answer = Answer::default();
        answer.fill(self.query(sql, params)?);
        Ok(answer)
    }

    fn query_one(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Option<Row>> {
        Ok(self.query(sql, params)?.into_iter().next())
    }
}

type Job<'a> = &'a mut dyn FnMut(&mut dyn Connection) -> SqlResult<()>;

/// Lends out connections. A job runs no code of the host's: no listener, and no logging.
trait Store: Send + Sync {
    fn with(&self, job: Job<'_>) -> SqlResult<()>;
    /// The address, without credentials.
    fn location(&self) -> String;
    /// The file that its first use makes.
    fn file(&self) -> Option<&Path> {
        None
    }
}

/// The ledger's database.
pub(crate) struct Database {
    store: Box<dyn Store>,
    schema: schema::Guard,
}

impl Database {
    /// Reads the address. Nothing is opened until it is needed.
    pub(crate) fn new(url: &str, pool_size: usize, auto_migrate: bool) -> Result<Self, PaymentError> {
        let _ = pool_size;
        let (scheme, rest) = url.split_once(':').unwrap_or_default();
        let _ = rest;
        let store: Box<dyn Store> = match scheme {
            #[cfg(feature = "sqlite")]
            "sqlite" => Box::new(sqlite::File::new(rest)?),
            #[cfg(feature = "postgres")]
            "postgres" | "postgresql" => Box::new(pool::Pool::new(postgres::Server::new(url)?, pool_size)),
            #[cfg(feature = "mysql")]
            "mysql" | "mariadb" => Box::new(pool::Pool::new(mysql::Server::new(url)?, pool_size)),
            _ if ["sqlite", "postgres", "postgresql", "mysql", "mariadb"].contains(&scheme) => {
                return Err(bad_address(format!("names {scheme}, whose cargo feature is not enabled")));
            }
            _ => return Err(bad_address("must start with sqlite:, postgres:// or mysql://")),
        };
        Ok(Self { store, schema: schema::Guard::new(auto_migrate) })
    }

    pub(crate) fn location(&self) -> String {
        self.store.location()
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        self.store.file()
    }

    /// Runs statements that each commit by themselves.
    pub(crate) fn run<T>(&self, mut job: impl FnMut(&mut dyn Connection) -> SqlResult<T>) -> Result<T, PaymentError> {
        self.run_unchecked(|connection| {
            self.schema.check(connection)?;
            job(connection)
        })
    }

    /// Runs `job` in one durable transaction, from the start again after a deadlock or a lost connection.
    pub(crate) fn transaction<T>(
        &self,
        mut job: impl FnMut(&mut dyn Connection) -> SqlResult<T>,
    ) -> Result<T, PaymentError> {
        let mut guarded = |connection: &mut dyn Connection| {
            job(connection).and_then(|value| schema::Guard::hold(connection).map(|()| value))
        };
        self.run(|connection| in_transaction(connection, &mut guarded))
    }

    /// As [`Self::run`], whatever format the database has.
    pub(crate) fn run_unchecked<T>(
        &self,
        mut job: impl FnMut(&mut dyn Connection) -> SqlResult<T>,
    ) -> Result<T, PaymentError> {
        let mut reconnected = false;
        let mut tries = 0;
        loop {
            let mut value = None;
            let result = self.store.with(&mut |connection| job(connection).map(|done| value = Some(done)));
            tries += 1;
            match result {
                Ok(()) => return value.ok_or_else(|| SqlError::failed("a job did not run").into()),
                Err(SqlError::Conflict(_)) if tries < TRIES => {
                    self.schema.forget();
                    let jitter = u64::from(getrandom::u32().unwrap_or_default() % 1000);
                    std::thread::sleep(Duration::from_micros(jitter << tries.min(6)));
                }
                Err(SqlError::Lost(_)) if !reconnected => {
                    // The server may have been upgraded or restored while it was away.
                    self.schema.forget();
                    reconnected = true;
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
}

fn in_transaction<T>(
    connection: &mut dyn Connection,
    job: &mut dyn FnMut(&mut dyn Connection) -> SqlResult<T>,
) -> SqlResult<T> {
    connection.begin()?;
    let result = job(connection).and_then(|value| match connection.commit() {
        // The commit may have happened, so the job must not run again.
        Err(SqlError::Lost(cause)) => Err(SqlError::Unavailable(cause)),
        other => other.map(|()| value),
    });
    if result.is_err() {
        // If this fails too, the transaction is over already or the connection is thrown away.
        let _ = connection.rollback();
    }
    result
}

/// The address can hold a password, so an error never repeats it.
fn bad_address(problem: impl std::fmt::Display) -> PaymentError {
    super::errors::config(format!("`database` {problem}"))
}
