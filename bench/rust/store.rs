//! A database of each kind, in a folder of its own, with every commit flushed to disk.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use mysql::prelude::Queryable;

use crate::Result;

/// Runs `$2` in the folder `$1` until its input closes, so that nothing is left however the benchmark ends.
const KEEPER: &str = r#"cd "$1" || exit; sh -c "$2" & read -r _; kill -"$3" $!; wait; cd / && rm -rf "$1""#;

// Without replication, a table that is filled in one transaction is not written twice.
const POSTGRES: &str = r#"
    PATH=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -1):$PATH
    initdb --no-sync --auth=trust --username=tillway --encoding=UTF8 --locale=C data &&
    exec postgres -D data -h 127.0.0.1 -p $PORT -k "$PWD" -c wal_level=minimal -c max_wal_senders=0"#;

const MARIADB: &str = r#"
    PATH=$PATH:/usr/sbin
    options="--no-defaults --datadir=$PWD/data --tmpdir=$PWD"
    mariadb-install-db $options --auth-root-authentication-method=normal --skip-test-db &&
    exec mariadbd $options --bind-address=127.0.0.1 --port=$PORT --socket="$PWD/socket""#;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Sqlite,
    Postgres,
    Mariadb,
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Sqlite => "SQLite",
            Self::Postgres => "PostgreSQL",
            Self::Mariadb => "MariaDB",
        })
    }
}

pub struct Store {
    pub kind: Kind,
    folder: PathBuf,
    port: u16,
    keeper: Child,
}

impl Store {
    pub fn start(kind: Kind) -> Result<Self> {
        let port = std::net::TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        // `/tmp` is often in memory, where a flush costs nothing.
        let parent = PathBuf::from(std::env::var_os("TMPDIR").unwrap_or_else(|| "/var/tmp".into()));
        let folder = std::path::absolute(parent.join(format!("tillway-bench-{}-{port}", std::process::id())))?;
        std::fs::create_dir(&folder)?;
        let log = std::fs::File::create(folder.join("log"))?;
        let (user, script, signal) = match kind {
            Kind::Sqlite => (None, "true", "TERM"),
            Kind::Postgres => (Some("postgres"), POSTGRES, "QUIT"),
            Kind::Mariadb => (Some("mysql"), MARIADB, "KILL"),
        };
        let is_root = Command::new("id").arg("-u").output()?.stdout == b"0\n";
        let mut command = Command::new("env");
        if let Some(user) = user.filter(|_| is_root) {
            if !Command::new("chown").arg(user).arg(&folder).status()?.success() {
                return Err(format!("{kind} is not installed").into());
            }
            command.args(["setpriv", "--reuid", user, "--regid", user, "--clear-groups"]);
        }
        command.args(["sh", "-c", KEEPER, "sh"]).arg(&folder).args([script, signal]).env("PORT", port.to_string());
        let keeper = command.process_group(0).stdin(Stdio::piped()).stdout(log.try_clone()?).stderr(log).spawn()?;

        let (store, started) = (Self { kind, folder, port, keeper }, Instant::now());
        while let Some(Err(error)) =
            user.map(|user| store.connect(user).and_then(|mut db| db.batch("CREATE DATABASE ledger")))
        {
            if started.elapsed() > Duration::from_secs(120) {
                let log = std::fs::read_to_string(store.folder.join("log"))?;
                return Err(format!("{kind} did not start: {error}\n{log}").into());
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        Ok(store)
    }

    /// The ledger's `database`.
    pub fn url(&self) -> String {
        self.url_of("ledger")
    }

    /// A connection to the ledger's database that does not go through Tillway.
    pub fn direct(&self) -> Result<Direct> {
        self.connect("ledger")
    }

    fn url_of(&self, name: &str) -> String {
        match self.kind {
            Kind::Sqlite => format!("sqlite:{}", self.folder.join(name).display()),
            Kind::Postgres => format!("postgres://tillway@127.0.0.1:{}/{name}", self.port),
            Kind::Mariadb => format!("mysql://root@127.0.0.1:{}/{name}", self.port),
        }
    }

    fn connect(&self, name: &str) -> Result<Direct> {
        let url = self.url_of(name);
        Ok(match self.kind {
            Kind::Sqlite => {
                let db = rusqlite::Connection::open(self.folder.join(name))?;
                db.execute_batch("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")?;
                Direct::Sqlite(db)
            }
            Kind::Postgres => Direct::Postgres(Box::new(postgres::Client::connect(&url, postgres::NoTls)?)),
            Kind::Mariadb => Direct::Mariadb(mysql::Conn::new(format!("{url}?prefer_socket=false").as_str())?),
        })
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.keeper.wait();
    }
}

pub enum Direct {
    Sqlite(rusqlite::Connection),
    Postgres(Box<postgres::Client>),
    Mariadb(mysql::Conn),
}

impl Direct {
    pub fn batch(&mut self, sql: &str) -> Result {
        match self {
            Self::Sqlite(db) => db.execute_batch(sql)?,
            Self::Postgres(db) => db.batch_execute(sql).map_err(|error| format!("{error:?}"))?,
            Self::Mariadb(db) => db.query_drop(sql)?,
        }
        Ok(())
    }

    /// The rows of a query for two texts.
    pub fn pairs(&mut self, sql: &str) -> Result<Vec<(String, String)>> {
        Ok(match self {
            Self::Sqlite(db) => db
                .prepare(sql)?
                .query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?
                .collect::<rusqlite::Result<_>>()?,
            Self::Postgres(db) => db.query(sql, &[])?.iter().map(|row| (row.get(0), row.get(1))).collect(),
            Self::Mariadb(db) => db.query(sql)?,
        })
    }
}
