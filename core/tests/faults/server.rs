//! A server on loopback that answers as a test tells it to, however wrongly, and notes what it was sent.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Debug, Clone)]
pub struct Seen {
    pub connection: usize,
    pub at: Instant,
    pub head: String,
    pub body: String,
}

impl Seen {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        headers.find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    pub fn target(&self) -> &str {
        self.head.split(' ').nth(1).unwrap()
    }
}

#[derive(Debug, Clone)]
pub enum Act {
    Send(String),
    /// Sends this, and closes the connection.
    Close(String),
    /// Sends the first text, then the second over and over, with this pause.
    Repeat(String, String, Duration),
    Stall,
}

pub fn reply(status: u16, body: &str) -> Act {
    reply_with(status, "Content-Type: application/json", body)
}

pub fn reply_with(status: u16, header: &str, body: &str) -> Act {
    Act::Send(format!("HTTP/1.1 {status} X\r\n{header}\r\nContent-Length: {}\r\n\r\n{body}", body.len()))
}

pub struct Server {
    pub port: u16,
    shared: Arc<Shared>,
}

struct Shared {
    answer: Box<dyn Fn(&Seen) -> Act + Send + Sync>,
    tls: Option<Arc<ServerConfig>>,
    seen: Mutex<Vec<Seen>>,
    stopped: AtomicBool,
}

impl Server {
    pub fn new(answer: impl Fn(&Seen) -> Act + Send + Sync + 'static) -> Self {
        Self::start(None, answer)
    }

    /// Does these in turn, and the last from then on.
    pub fn playing<const N: usize>(acts: [Act; N]) -> Self {
        let turns = Mutex::new(0..);
        Self::new(move |_| acts[turns.lock().unwrap().next().unwrap().min(N - 1)].clone())
    }

    pub fn start(tls: Option<Arc<ServerConfig>>, answer: impl Fn(&Seen) -> Act + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let shared = Arc::new(Shared { answer: Box::new(answer), tls, seen: Mutex::default(), stopped: false.into() });
        let server = Self { port: listener.local_addr().unwrap().port(), shared: Arc::clone(&shared) };
        std::thread::spawn(move || {
            let streams = listener.incoming().flatten().take_while(|_| !shared.stopped.load(Ordering::SeqCst));
            for (number, stream) in streams.enumerate() {
                let shared = Arc::clone(&shared);
                std::thread::spawn(move || shared.accept(number, stream));
            }
        });
        server
    }

    pub fn url(&self) -> String {
        format!("{}://127.0.0.1:{}", if self.shared.tls.is_some() { "https" } else { "http" }, self.port)
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.shared.seen.lock().unwrap().clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.stopped.store(true, Ordering::SeqCst);
        let _ = TcpStream::connect(("127.0.0.1", self.port));
    }
}

impl Shared {
    fn accept(&self, number: usize, mut stream: TcpStream) -> io::Result<()> {
        // As a proxy it makes no onward connection, and plays the far end itself.
        let mut start = [0];
        if stream.peek(&mut start)? == 1 && start == *b"C" {
            self.read(number, &mut stream)?;
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        }
        match self.tls.clone() {
            Some(tls) => self.converse(number, StreamOwned::new(ServerConnection::new(tls).unwrap(), stream)),
            None => self.converse(number, stream),
        }
    }

    fn converse(&self, number: usize, mut stream: impl Read + Write) -> io::Result<()> {
        loop {
            match (self.answer)(&self.read(number, &mut stream)?) {
                Act::Send(text) => stream.write_all(text.as_bytes())?,
                Act::Close(text) => return stream.write_all(text.as_bytes()),
                Act::Repeat(first, again, pause) => {
                    stream.write_all(first.as_bytes())?;
                    loop {
                        stream.write_all(again.as_bytes())?;
                        std::thread::sleep(pause);
                    }
                }
                Act::Stall => return io::copy(&mut stream, &mut io::sink()).map(drop),
            }
        }
    }

    fn read(&self, connection: usize, stream: &mut impl Read) -> io::Result<Seen> {
        let mut head = Vec::new();
        while !head.ends_with(b"\r\n\r\n") {
            let mut byte = [0];
            stream.read_exact(&mut byte)?;
            head.extend(byte);
        }
        let head = String::from_utf8_lossy(&head).into_owned();
        let mut seen = Seen { connection, at: Instant::now(), head, body: String::new() };
        let length = seen.header("content-length").map_or(0, |length| length.parse().unwrap());
        stream.take(length).read_to_string(&mut seen.body)?;
        self.seen.lock().unwrap().push(seen.clone());
        Ok(seen)
    }
}

/// A port that is ours, and refuses connections for as long as the socket lives.
pub fn closed_port() -> (socket2::Socket, u16) {
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    socket.bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let port = socket.local_addr().unwrap().as_socket().unwrap().port();
    (socket, port)
}
