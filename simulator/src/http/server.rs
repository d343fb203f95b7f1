//! The sockets and threads: one thread for each listener and each connection.

use std::collections::HashMap;
use std::io::{self, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::read::{Unread, read_request};
use super::{Request, Response};
use crate::kit::lock;
use crate::{Error, Result};

const MAX_CONNECTIONS: usize = 4096;
const BACKLOG: i32 = 1024;
const IDLE: Duration = Duration::from_secs(600);
const HUGE_MIB: usize = 64;

/// What to do with the socket after a request.
pub(crate) enum Answer {
    Reply(Response),
    /// Nothing, until the client hangs up.
    Stall,
    Drip(Response, Duration),
    Reset,
    Huge,
}

impl From<Response> for Answer {
    fn from(response: Response) -> Self {
        Self::Reply(response)
    }
}

/// Tells a server's threads that it is stopping.
#[derive(Default)]
pub(crate) struct Stop {
    stopping: Mutex<bool>,
    changed: Condvar,
}

impl Stop {
    /// Sleeps, and says whether the server is still running.
    pub fn sleep(&self, time: Duration) -> bool {
        let woken = self.changed.wait_timeout_while(lock(&self.stopping), time, |stopping| !*stopping);
        !*woken.unwrap_or_else(PoisonError::into_inner).0
    }
}

/// A bound port that is not served yet, so that its handler can know the origin.
pub(crate) struct Listener {
    socket: TcpListener,
    address: SocketAddr,
}

type Handler = Box<dyn Fn(&Request, &Stop) -> Answer + Send + Sync>;

struct Shared {
    handler: Handler,
    stop: Stop,
    connections: Mutex<HashMap<u64, Arc<TcpStream>>>,
}

/// Serves a port until it is dropped.
pub(crate) struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
    acceptor: Option<JoinHandle<()>>,
}

impl Listener {
    /// Binds `port` on loopback; 0 takes a free one.
    pub fn bind(port: u16) -> Result<Self> {
        let bind = || {
            let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
            socket2::SockRef::from(&socket).listen(BACKLOG)?;
            io::Result::Ok(Self { address: socket.local_addr()?, socket })
        };
        bind().map_err(|error| Error::io(format!("cannot listen on 127.0.0.1:{port}: {error}")))
    }

    pub fn origin(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn serve(self, handler: impl Fn(&Request, &Stop) -> Answer + Send + Sync + 'static) -> Result<Server> {
        let shared =
            Arc::new(Shared { handler: Box::new(handler), stop: Stop::default(), connections: Mutex::default() });
        let (socket, theirs) = (self.socket, Arc::clone(&shared));
        let acceptor = thread::Builder::new()
            .name("simulator-accept".into())
            .spawn(move || accept(&socket, &theirs))
            .map_err(|error| Error::io(format!("cannot start a thread: {error}")))?;
        Ok(Server { address: self.address, shared, acceptor: Some(acceptor) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        *lock(&self.shared.stop.stopping) = true;
        self.shared.stop.changed.notify_all();
        // `accept` has no time-out: a connection wakes it.
        if TcpStream::connect_timeout(&self.address, Duration::from_secs(5)).is_ok()
            && let Some(acceptor) = self.acceptor.take()
        {
            let _ = acceptor.join();
        }
    }
}

fn accept(socket: &TcpListener, shared: &Arc<Shared>) {
    let mut threads: Vec<JoinHandle<()>> = Vec::new();
    for (number, stream) in (0..).zip(socket.incoming()) {
        // A failed accept usually means no free descriptor, which takes time to change.
        let pause = if stream.is_ok() { Duration::ZERO } else { Duration::from_millis(20) };
        if !shared.stop.sleep(pause) {
            break;
        }
        threads.retain(|thread| !thread.is_finished());
        let Some(stream) = stream.ok().filter(|_| threads.len() < MAX_CONNECTIONS).map(Arc::new) else { continue };
        lock(&shared.connections).insert(number, Arc::clone(&stream));
        let theirs = Arc::clone(shared);
        let spawned = thread::Builder::new().name("simulator-connection".into()).spawn(move || {
            let _ = converse(&stream, &theirs);
            lock(&theirs.connections).remove(&number);
        });
        match spawned {
            Ok(thread) => threads.push(thread),
            Err(_) => drop(lock(&shared.connections).remove(&number)),
        }
    }
    for stream in lock(&shared.connections).values() {
        let _ = stream.shutdown(Shutdown::Both);
    }
    for thread in threads {
        let _ = thread.join();
    }
}

fn converse(mut stream: &TcpStream, shared: &Shared) -> io::Result<()> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(IDLE))?;
    stream.set_write_timeout(Some(IDLE))?;
    let mut input = BufReader::new(stream);
    loop {
        let (request, close) = match read_request(&mut input, &mut stream) {
            Ok(read) => read,
            Err(Unread::Closed) => return Ok(()),
            Err(Unread::Refused(status, cause)) => {
                stream.write_all((Response::text(status, cause).head(true) + cause).as_bytes())?;
                // Closing with unread input would reset the connection and lose the refusal.
                stream.shutdown(Shutdown::Write)?;
                stream.set_read_timeout(Some(Duration::from_secs(2)))?;
                return io::copy(&mut input.take(16 << 20), &mut io::sink()).map(drop);
            }
        };
        let answer = catch_unwind(AssertUnwindSafe(|| (shared.handler)(&request, &shared.stop)));
        match answer.unwrap_or_else(|_| Response::text(500, "the simulator panicked").into()) {
            Answer::Reply(response) => {
                let body = if response.has_body() && request.method != "HEAD" { response.body.as_str() } else { "" };
                stream.write_all((response.head(close) + body).as_bytes())?;
            }
            Answer::Drip(response, pause) => {
                stream.write_all(response.head(close).as_bytes())?;
                for byte in response.body.bytes() {
                    if !shared.stop.sleep(pause) {
                        return Ok(());
                    }
                    stream.write_all(&[byte])?;
                }
            }
            Answer::Stall => return io::copy(&mut input, &mut io::sink()).map(drop),
            Answer::Reset => return socket2::SockRef::from(stream).set_linger(Some(Duration::ZERO)),
            Answer::Huge => return write_huge(stream),
        }
        if close {
            return Ok(());
        }
    }
}

fn write_huge(mut stream: &TcpStream) -> io::Result<()> {
    stream
        .write_all(b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n{\"padding\":\"")?;
    let mebibyte = vec![b'x'; 1 << 20];
    for _ in 0..HUGE_MIB {
        stream.write_all(&mebibyte)?;
    }
    stream.write_all(b"\"}")
}
