//! A blocking connection that can send several statements in one round trip.

use std::future::{Future, poll_fn};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;

use tokio::runtime::{Builder, Runtime};
use tokio_postgres::{Client, Config, Error};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::ledger::sql::{SqlError, SqlResult};

/// The client sends a request when it is first polled.
type Request = Pin<Box<dyn Future<Output = Result<(), Error>> + Send>>;

pub(super) struct Link {
    // Dropped in this order: the socket closes once nothing holds the client.
    queued: Vec<Request>,
    client: Arc<Client>,
    socket: Socket,
}

/// It makes progress only while a caller waits, so there is no thread for a fork to lose.
struct Socket {
    traffic: Option<Request>,
    runtime: Runtime,
}

impl Link {
    pub(super) fn open(config: &Config, tls: MakeRustlsConnect) -> SqlResult<Self> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| SqlError::Unavailable(error.to_string()))?;
        let (client, traffic) = runtime.block_on(config.connect(tls))?;
        let socket = Socket { traffic: Some(Box::pin(traffic)), runtime };
        Ok(Self { queued: Vec::new(), client: Arc::new(client), socket })
    }

    pub(super) fn client(&self) -> Arc<Client> {
        Arc::clone(&self.client)
    }

    /// Keeps a request until the next [`wait`](Self::wait).
    pub(super) fn queue(&mut self, request: impl Future<Output = Result<(), Error>> + Send + 'static) {
        self.queued.push(Box::pin(request));
    }

    pub(super) fn forget_queued(&mut self) {
        self.queued.clear();
    }

    /// Sends what is queued and then `last`, and gives the answer to `last` or the first error of any of them.
    pub(super) fn wait<T>(&mut self, last: impl Future<Output = Result<T, Error>>) -> SqlResult<T> {
        let Socket { traffic, runtime } = &mut self.socket;
        let (mut earlier, mut last, mut answer) = (std::mem::take(&mut self.queued), pin!(last), None);
        runtime.block_on(poll_fn(|context| {
            if let Some(Poll::Ready(end)) = traffic.as_mut().map(|traffic| traffic.as_mut().poll(context)) {
                *traffic = None;
                end?;
            }
            for mut request in std::mem::take(&mut earlier) {
                if request.as_mut().poll(context)?.is_pending() {
                    earlier.push(request);
                }
            }
            if answer.is_none()
                && let Poll::Ready(value) = last.as_mut().poll(context)?
            {
                answer = Some(value);
            }
            answer.take_if(|_| earlier.is_empty()).map_or(Poll::Pending, |value| Poll::Ready(Ok(value)))
        }))
    }
}

impl Drop for Socket {
    /// Takes leave of the server, which would otherwise log a broken connection.
    fn drop(&mut self) {
        if let Some(traffic) = self.traffic.take() {
            let _ = self.runtime.block_on(traffic);
        }
    }
}
