//! PostgreSQL and MariaDB on loopback, each started once and stopped when the test process ends, however it ends.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

/// Runs `$2` in the folder `$1` until its input closes, with a certificate for localhost from an authority of its own.
/// A line of input ends the server with the signal `$3`, and the next starts it again.
const KEEPER: &str = r#"
cd "$1" || exit
key='-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes'
openssl req -x509 $key -subj /CN=authority -keyout ca.key -out ca.pem
openssl req -x509 $key -subj /CN=localhost -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
    -addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE
chmod 600 server.key
while :; do
    sh -c "$2" &
    read -r _
    kill -"$3" $!
    wait
    read -r _ || break
done
cd / && rm -rf "$1"
"#;

pub struct Server {
    root: String,
    folder: PathBuf,
    pub execute: fn(&str, &str) -> Result<(), String>,
    keeper: Child,
}

impl Server {
    fn start(
        scheme: &str,
        user: &str,
        script: &str,
        signal: &str,
        execute: fn(&str, &str) -> Result<(), String>,
    ) -> Self {
        let folder = tempfile::Builder::new().prefix("tillway-").tempdir().unwrap().keep();
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let log = std::fs::File::create(folder.join("log")).unwrap();
        // Neither server should run as root.
        let mut command = Command::new("env");
        if Command::new("id").arg("-u").output().unwrap().stdout == b"0\n" {
            assert!(Command::new("chown").arg(scheme).arg(&folder).status().unwrap().success(), "install {scheme}");
            command.args(["setpriv", "--reuid", scheme, "--regid", scheme, "--clear-groups"]);
        }
        command.args(["sh", "-c", KEEPER, "sh"]).arg(&folder).args([script, signal]).env("PORT", port.to_string());
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let keeper = command.stdin(Stdio::piped()).stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();

        let server = Self { root: format!("{scheme}://{user}@127.0.0.1:{port}"), folder, execute, keeper };
        server.wait_for(scheme, "CREATE DATABASE shared", true);
        server
    }

    fn wait_for(&self, database: &str, sql: &str, running: bool) {
        let started = Instant::now();
        loop {
            let answer = (self.execute)(&self.url(database), sql);
            if answer.is_ok() == running {
                return;
            }
            let log = std::fs::read_to_string(self.folder.join("log")).unwrap();
            assert!(started.elapsed() < Duration::from_secs(120), "{} answers {answer:?}\n{log}", self.root);
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// Ends the server with no orderly shutdown, runs `meanwhile`, and starts it again.
    #[allow(dead_code, reason = "only the crash tests stop a server")]
    pub fn outage(&self, meanwhile: impl FnOnce()) {
        let turn = |running| {
            writeln!(self.keeper.stdin.as_ref().unwrap()).unwrap();
            self.wait_for("shared", "SELECT 1", running);
        };
        turn(false);
        meanwhile();
        turn(true);
    }

    pub fn url(&self, database: &str) -> String {
        format!("{}/{database}", self.root)
    }

    /// The address of a new, empty database.
    pub fn fresh(&self) -> String {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("fresh{}", COUNT.fetch_add(1, Ordering::Relaxed));
        (self.execute)(&self.url("shared"), &format!("CREATE DATABASE {name}")).unwrap();
        self.url(&name)
    }

    #[allow(dead_code, reason = "only the ledger tests use TLS")]
    pub fn authority(&self) -> PathBuf {
        Path::join(&self.folder, "ca.pem")
    }
}

#[cfg(feature = "postgres")]
pub fn postgres() -> &'static Server {
    const SCRIPT: &str = r#"
        PATH=$(ls -d /usr/lib/postgresql/*/bin | sort -V | tail -1):$PATH
        for login in password md5 scram-sha-256; do echo "host all by_$login all $login"; done > logins
        printf 'host all tillway all trust\nlocal all tillway trust\n' >> logins
        [ -d data ] || initdb --no-sync --auth=trust --username=tillway --encoding=UTF8 --locale=C data &&
        exec postgres -D data -h 127.0.0.1 -p $PORT -k "$PWD" -c fsync=off -c hba_file="$PWD/logins" \
            -c ssl=on -c ssl_cert_file="$PWD/server.pem" -c ssl_key_file="$PWD/server.key""#;
    static SERVER: OnceLock<Server> = OnceLock::new();
    SERVER.get_or_init(|| {
        Server::start("postgres", "tillway", SCRIPT, "QUIT", |url, sql| {
            let done = postgres::Client::connect(url, postgres::NoTls).and_then(|mut client| client.batch_execute(sql));
            done.map_err(|error| format!("{error:?}"))
        })
    })
}

#[cfg(feature = "mysql")]
pub fn mysql() -> &'static Server {
    use mysql::prelude::Queryable;

    // The default collation ignores case and trailing spaces, which references must not.
    const SCRIPT: &str = r#"
        PATH=$PATH:/usr/sbin
        options="--no-defaults --datadir=$PWD/data --tmpdir=$PWD --innodb-log-file-size=8M --innodb-flush-log-at-trx-commit=2 --debug-no-sync"
        [ -d data ] || mariadb-install-db $options --auth-root-authentication-method=normal --skip-test-db &&
        exec mariadbd $options --bind-address=127.0.0.1 --port=$PORT --socket="$PWD/socket" \
            --character-set-server=latin1 --ssl-cert="$PWD/server.pem" --ssl-key="$PWD/server.key""#;
    static SERVER: OnceLock<Server> = OnceLock::new();
    SERVER.get_or_init(|| {
        Server::start("mysql", "root", SCRIPT, "KILL", |url, sql| {
            let run = |mut connection: mysql::Conn| {
                sql.split(";\n").filter(|it| !it.trim().is_empty()).try_for_each(|it| connection.query_drop(it))
            };
            mysql::Conn::new(format!("{url}?prefer_socket=false").as_str())
                .and_then(run)
                .map_err(|error| error.to_string())
        })
    })
}
