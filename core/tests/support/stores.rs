//! The three stores, for the tests that run on each.

#[cfg(any(feature = "postgres", feature = "mysql"))]
#[path = "servers.rs"]
pub mod servers;

/// Makes a test of each function for each store.
macro_rules! on_every_store {
    ($($test:ident),+ $(,)?) => {
        on_every_store!(@ "sqlite", sqlite, Sqlite: $($test),+);
        on_every_store!(@ "postgres", postgres, Postgres: $($test),+);
        on_every_store!(@ "mysql", mysql, Mysql: $($test),+);
    };
    (@ $feature:literal, $module:ident, $store:ident: $($test:ident),+) => {
        #[cfg(feature = $feature)]
        mod $module {
            $(
                #[test]
                fn $test() {
                    super::$test(crate::stores::Store::$store);
                }
            )+
        }
    };
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Store {
    Sqlite,
    #[cfg(feature = "postgres")]
    Postgres,
    #[cfg(feature = "mysql")]
    Mysql,
}

impl Store {
    #[cfg(any(feature = "postgres", feature = "mysql"))]
    pub fn server(self) -> Option<&'static servers::Server> {
        match self {
            Self::Sqlite => None,
            #[cfg(feature = "postgres")]
            Self::Postgres => Some(servers::postgres()),
            #[cfg(feature = "mysql")]
            Self::Mysql => Some(servers::mysql()),
        }
    }

    /// The address of a database. On a server, tests share one unless it has to be `fresh`, each as its own tenant.
    #[allow(unused_variables)]
    pub fn url(self, folder: &std::path::Path, fresh: bool) -> String {
        #[cfg(any(feature = "postgres", feature = "mysql"))]
        if let Some(server) = self.server() {
            return if fresh { server.fresh() } else { server.url("shared") };
        }
        format!("sqlite:{}", folder.join("ledger.db").display())
    }

    /// Runs statements behind the ledger's back.
    pub fn execute(self, url: &str, sql: &str) -> Result<(), String> {
        #[cfg(any(feature = "postgres", feature = "mysql"))]
        if let Some(server) = self.server() {
            return (server.execute)(url, sql);
        }
        let done = rusqlite::Connection::open(&url["sqlite:".len()..]).and_then(|file| file.execute_batch(sql));
        done.map_err(|error| error.to_string())
    }
}
