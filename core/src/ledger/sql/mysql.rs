//! MySQL and MariaDB.

use std::time::Duration;

use mysql::consts::CapabilityFlags;
use mysql::prelude::Queryable;
use mysql::{Conn, DriverError, Opts, OptsBuilder, Params, SslOpts, Value};

use super::pool::Connect;
use super::schema::Dialect;
use super::tls::{self, Mode, Tls};
use super::value::Cell;
use super::{Connection, LOCK_WAIT, Param, Row, SqlError, SqlResult, bad_address};
use crate::PaymentError;

static DIALECT: Dialect = Dialect {
    name: "mysql",
    types: &[
        ("{id}", "BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY"),
        // Binary, because even the `_bin` collations ignore trailing spaces.
        ("{key}", "VARBINARY(255)"),
        ("{text}", "LONGTEXT"),
        ("{bytes}", "LONGBLOB"),
        ("{table}", "ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4"),
        ("{keyed}", ""),
    ],
    partial_indexes: false,
    find_schema: "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'tillway_schema'",
    adopt: |_, _| Ok(()),
    lock,
    unlock: Some("DO RELEASE_LOCK(CONCAT('tillway_', LEFT(DATABASE(), 50)))"),
};

const DUPLICATE_INDEX: u16 = 1061;
const DUPLICATE_ROW: u16 = 1062;

pub(super) struct Server(Opts);

impl Server {
    pub(super) fn new(address: &str) -> Result<Self, PaymentError> {
        let (address, tls) = Tls::split(address)?;
        let rest = address.split_once(':').unwrap_or_default().1;
        let options = Opts::from_url(&format!("mysql:{rest}")).ok().filter(|options| options.get_db_name().is_some());
        let options = options.ok_or_else(|| {
            bad_address("is not a valid address like mysql://user:password@host/name; percent-encode the password")
        })?;
        let mode = tls.mode(options.get_socket().is_some() || tls::is_loopback(&options.get_ip_or_hostname()));
        let ssl = (mode != Mode::Plain).then(|| {
            // The client takes the process's default provider, and panics if it cannot choose one.
            let _ = (*crate::http::transport::crypto_provider()).clone().install_default();
            SslOpts::default()
                .with_root_cert_path(tls.root_certificate)
                .with_danger_accept_invalid_certs(mode == Mode::Encrypted)
        });
        let session = vec![
            // The stricter levels lock gaps, so that unrelated payments would deadlock.
            "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED".to_owned(),
            format!(
                "SET NAMES utf8mb4, autocommit = 1, innodb_lock_wait_timeout = {}, \
                 sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'",
                LOCK_WAIT.as_secs()
            ),
        ];
        let builder = OptsBuilder::from_opts(options)
            .ssl_opts(ssl)
            .prefer_socket(false)
            .init(session)
            .stmt_cache_size(96)
            .additional_capabilities(CapabilityFlags::CLIENT_FOUND_ROWS)
            .tcp_connect_timeout(Some(Duration::from_secs(5)))
            .read_timeout(Some(LOCK_WAIT * 4))
            .write_timeout(Some(LOCK_WAIT * 2));
        Ok(Self(builder.into()))
    }
}

impl Connect for Server {
    fn connect(&self) -> SqlResult<Box<dyn Connection>> {
        let unsafe_link = |cause: String| SqlError::failed(format!("{cause}; {}", tls::ADVICE));
        match Conn::new(self.0.clone()) {
            Ok(connection) => Ok(Box::new(Mysql(connection))),
            Err(error @ (mysql::Error::TlsError(_) | mysql::Error::DriverError(DriverError::TlsNotSupported))) => {
                Err(unsafe_link(error.to_string()))
            }
            Err(error) => Err(match SqlError::from(error) {
                SqlError::Lost(cause) if cause.contains("certificate") => unsafe_link(cause),
                SqlError::Lost(cause) => SqlError::Unavailable(cause),
                other => other,
            }),
        }
    }

    fn location(&self) -> String {
        let name = self.0.get_db_name().unwrap_or_default();
        format!("mysql://{}:{}/{name}", self.0.get_ip_or_hostname(), self.0.get_tcp_port())
    }
}

struct Mysql(Conn);

impl Connection for Mysql {
    fn begin(&mut self) -> SqlResult<()> {
        self.batch("START TRANSACTION")
    }

    fn batch(&mut self, sql: &str) -> SqlResult<()> {
        match self.0.query_drop(sql) {
            // An interrupted migration is being run again, and MySQL has no `CREATE INDEX IF NOT EXISTS`.
            Err(mysql::Error::MySqlError(error)) if error.code == DUPLICATE_INDEX => Ok(()),
            other => Ok(other?),
        }
    }

    fn execute(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<u64> {
        self.0.exec_drop(sql.trim_end_matches("{relaxed}").replace("{new_event}", "LAST_INSERT_ID()"), bind(params))?;
        Ok(self.0.affected_rows())
    }

    fn query(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Vec<Row>> {
        let rows: Vec<mysql::Row> = self.0.exec(sql.replace("{lock}", "FOR UPDATE"), bind(params))?;
        Ok(rows.into_iter().map(|row| Row::new(row.unwrap().into_iter().map(cell).collect())).collect())
    }

    fn insert(&mut self, sql: &str, params: &[Param<'_>]) -> SqlResult<Option<i64>> {
        // `INSERT IGNORE` would hide every other error too.
        match self.0.exec_drop(sql, bind(params)) {
            Ok(()) => Ok(Some(self.0.last_insert_id().cast_signed())),
            Err(mysql::Error::MySqlError(error)) if error.code == DUPLICATE_ROW => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn dialect(&self) -> &'static Dialect {
        &DIALECT
    }
}

fn lock(connection: &mut dyn Connection) -> SqlResult<()> {
    let row = connection.query_one("SELECT GET_LOCK(CONCAT('tillway_', LEFT(DATABASE(), 50)), 45)", &[])?;
    match row.map(|mut row| row.opt_int()).transpose()?.flatten() {
        Some(1) => Ok(()),
        _ => Err(SqlError::Unavailable("another process is still migrating the ledger".into())),
    }
}

fn bind(params: &[Param<'_>]) -> Params {
    let values = params.iter().map(|param| match *param {
        Param::Null => Value::NULL,
        Param::Int(value) => Value::Int(value),
        Param::Text(text) => Value::Bytes(text.into()),
        Param::Bytes(bytes) => Value::Bytes(bytes.into()),
    });
    values.collect::<Vec<_>>().into()
}

fn cell(value: Value) -> Cell {
    match value {
        Value::Int(value) => Cell::Int(value),
        Value::UInt(value) => Cell::Int(value.cast_signed()),
        Value::Bytes(bytes) => Cell::Bytes(bytes),
        _ => Cell::Null,
    }
}

impl From<mysql::Error> for SqlError {
    fn from(error: mysql::Error) -> Self {
        let mysql::Error::MySqlError(fault) = error else {
            return Self::Lost(error.to_string());
        };
        match fault.code {
            // A deadlock, or a row changed under the transaction.
            1020 | 1213 => Self::Conflict(fault.message),
            // Its message quotes the key.
            DUPLICATE_ROW => Self::raced(),
            // Shut down, killed, timed out, or demoted to a read-only replica.
            1047 | 1053 | 1290 | 1317 | 1836 | 1927 | 4031 => Self::Lost(fault.message),
            // A full disk, a failed write or commit, too many connections, a lock that was not granted.
            3 | 1021 | 1026 | 1030 | 1040 | 1114 | 1180 | 1203 | 1205 | 1226 => Self::Unavailable(fault.message),
            _ => Self::failed(fault.message),
        }
    }
}
