//! A pool of connections to a database server.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::{Connection, Job, LOCK_WAIT, SqlError, SqlResult, Store};
use crate::per_process::PerProcess;

/// A server that can be connected to.
pub(super) trait Connect: Send + Sync {
    fn connect(&self) -> SqlResult<Box<dyn Connection>>;
    /// The address, without credentials.
    fn location(&self) -> String;
}

pub(super) struct Pool<S> {
    server: S,
    size: usize,
    /// A forked child starts with an empty pool, and neither uses nor closes its parent's sockets.
    local: PerProcess<Local>,
}

#[derive(Default)]
struct Local {
    stock: Mutex<Stock>,
    returned: Condvar,
}

#[derive(Default)]
struct Stock {
    idle: Vec<Box<dyn Connection>>,
    lent: usize,
}

impl Local {
    fn stock(&self) -> MutexGuard<'_, Stock> {
        self.stock.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A place in the pool, given back even after a panic.
struct Loan<'a>(&'a Local);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.stock().lent -= 1;
        self.0.returned.notify_one();
    }
}

impl<S: Connect> Pool<S> {
    pub(super) fn new(server: S, size: usize) -> Self {
        Self { server, size, local: PerProcess::default() }
    }
}

impl<S: Connect> Store for Pool<S> {
    fn with(&self, job: Job<'_>) -> SqlResult<()> {
        let local = self.local.get_or_init(Local::default);
        let (mut stock, _) = local
            .returned
            .wait_timeout_while(local.stock(), LOCK_WAIT, |stock| stock.lent >= self.size)
            .unwrap_or_else(PoisonError::into_inner);
        if stock.lent >= self.size {
            return Err(SqlError::Unavailable(format!("all {} connections stayed busy", self.size)));
        }
        stock.lent += 1;
        let idle = stock.idle.pop();
        drop(stock);

        let _loan = Loan(local);
        let mut connection = idle.map_or_else(|| self.server.connect(), Ok)?;
        let result = job(connection.as_mut());
        if matches!(result, Err(SqlError::Lost(_) | SqlError::Unavailable(_))) {
            // What broke this connection has most likely broken the idle ones too.
            let stale = std::mem::take(&mut local.stock().idle);
            drop(stale);
        } else {
            local.stock().idle.push(connection);
        }
        result
    }

    fn location(&self) -> String {
        self.server.location()
    }
}
