//! A `postgres://` address, in libpq's spelling.

use std::time::Duration;

use crate::PaymentError;
use crate::config::did_you_mean;
use crate::ledger::sql::bad_address;
use crate::secret::Secret;

const OPTIONS: &[&str] = &[
    "application_name",
    "channel_binding",
    "connect_timeout",
    "dbname",
    "host",
    "options",
    "password",
    "port",
    "sslmode",
    "sslrootcert",
    "user",
];

pub(super) struct Address {
    /// A name, an IP address, or the folder of a Unix socket.
    pub(super) host: String,
    pub(super) port: u16,
    pub(super) user: String,
    pub(super) password: Option<Secret>,
    pub(super) database: String,
    pub(super) application_name: String,
    pub(super) options: Option<String>,
    pub(super) connect_timeout: Duration,
    /// Absent where it is used if the server offers it.
    pub(super) channel_binding: Option<bool>,
}

impl Address {
    pub(super) fn parse(text: &str) -> Result<Self, PaymentError> {
        let rest = text.split_once("://").ok_or_else(malformed)?.1;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (authority, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (credentials, server) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (host, port) = server.rsplit_once(':').filter(|_| !server.ends_with(']')).unwrap_or((server, ""));
        // What follows a bare `/` or `?` in a password must not be taken for a name, which errors repeat.
        if database.contains('@')
            || query.split('&').any(|pair| pair.split('=').next().is_some_and(|it| it.contains('@')))
        {
            return Err(malformed());
        }

        let mut address = Self {
            host: "localhost".into(),
            port: 5432,
            user: std::env::var("USER").unwrap_or_default(),
            password: None,
            database: String::new(),
            application_name: "tillway".into(),
            options: None,
            connect_timeout: Duration::from_secs(5),
            channel_binding: None,
        };
        let host = host.trim_matches(['[', ']']);
        let parts = [("user", user), ("password", password), ("host", host), ("port", port), ("dbname", database)];
        parts
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .try_for_each(|(key, value)| address.set(key, value))?;
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').ok_or_else(malformed)?;
            address.set(key, value)?;
        }
        if address.user.is_empty() {
            return Err(bad_address("needs a user, as in postgres://user:password@host/name"));
        }
        if address.database.is_empty() {
            address.database.clone_from(&address.user);
        }
        Ok(address)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), PaymentError> {
        let value = percent_encoding::percent_decode_str(value).decode_utf8().map_err(|_| malformed())?.into_owned();
        match (key, value.as_str()) {
            (_, value) if value.contains('\0') => return Err(malformed()),
            ("host", hosts) if hosts.contains(',') => return Err(bad_address("names several hosts; give one")),
            ("host", _) => self.host = value,
            ("port", port) => self.port = port.parse().map_err(|_| malformed())?,
            ("user", _) => self.user = value,
            ("password", _) => self.password = Some(Secret::new(value)),
            ("dbname", _) => self.database = value,
            ("application_name", _) => self.application_name = value,
            ("options", _) => self.options = Some(value),
            ("connect_timeout", seconds) => {
                let seconds = seconds.parse().ok().filter(|seconds| (1..=3600).contains(seconds));
                let seconds = seconds.ok_or_else(|| bad_address("takes a connect_timeout of 1 to 3,600 seconds"))?;
                self.connect_timeout = Duration::from_secs(seconds);
            }
            ("channel_binding", "disable") => self.channel_binding = Some(false),
            ("channel_binding", "prefer") => self.channel_binding = None,
            ("channel_binding", "require") => self.channel_binding = Some(true),
            ("channel_binding", _) => return Err(bad_address("takes channel_binding=disable, prefer or require")),
            _ => {
                let (hint, known) = (did_you_mean(key, OPTIONS), OPTIONS.join(", "));
                return Err(bad_address(format!("has an option that is none of {known}{hint}")));
            }
        }
        Ok(())
    }

    pub(super) fn is_socket(&self) -> bool {
        self.host.starts_with('/')
    }
}

/// It leaves the credentials out.
impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { host, port, database, .. } = self;
        match host {
            _ if self.is_socket() => write!(f, "postgres:///{database}?host={host}&port={port}"),
            _ if host.contains(':') => write!(f, "postgres://[{host}]:{port}/{database}"),
            _ => write!(f, "postgres://{host}:{port}/{database}"),
        }
    }
}

fn malformed() -> PaymentError {
    bad_address("is not a valid address like postgres://user:password@host/name; percent-encode the password")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_a_server_is_read() {
        for (text, server) in [
            ("postgres://shop@db.example/books", "postgres://db.example:5432/books"),
            ("postgresql://shop@[::1]", "postgres://[::1]:5432/shop"),
            ("postgres://shop@[::1]:6432/a%20b", "postgres://[::1]:6432/a b"),
            ("postgres://shop@%2Frun%2Fpg/books", "postgres:///books?host=/run/pg&port=5432"),
            ("postgres://shop:pw@/books?host=/run/pg&port=7", "postgres:///books?host=/run/pg&port=7"),
            ("postgres://?user=shop&dbname=books", "postgres://localhost:5432/books"),
        ] {
            let address = Address::parse(text).unwrap();
            assert_eq!((address.to_string().as_str(), address.user.as_str()), (server, "shop"));
        }
        let address = Address::parse("postgres://me%40work:p@ss:%2F@host/name").unwrap();
        assert_eq!((address.user.as_str(), address.password.unwrap().expose()), ("me@work", "p@ss:/"));
    }

    #[test]
    fn a_mistake_is_named_and_the_password_is_not() {
        for (text, named) in [
            ("postgres:shop", "not a valid address"),
            ("postgres://shop:12/planted@host/name", "percent-encode"),
            ("postgres://shop:12?planted@host/name", "percent-encode"),
            ("postgres://shop:12?planted=@host/name", "none of"),
            ("postgres://shop:planted%00@host/name", "not a valid address"),
            ("postgres://shop:planted@one:1,two:2/name", "several hosts"),
            ("postgres://shop:planted@host/name?conect_timeout=1", "\"connect_timeout\""),
            ("postgres://shop:planted@host/name?connect_timeout=0", "seconds"),
            ("postgres://shop:planted@host/name?channel_binding=yes", "require"),
            ("postgres://host/name?user=", "needs a user"),
        ] {
            let message = Address::parse(text).err().unwrap().message.clone();
            assert!(message.contains(named) && !message.contains("planted"), "{text}: {message}");
        }
    }
}
