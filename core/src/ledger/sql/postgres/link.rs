//! Messages to and from the server, and what its errors mean.

use std::io;

use bytes::BytesMut;
use fallible_iterator::FallibleIterator;
use postgres_protocol::message::backend::{ErrorResponseBody, Message};
use postgres_protocol::message::frontend;

use super::socket::Stream;
use crate::ledger::sql::SqlError;

pub(super) struct Link {
    pub(super) stream: Box<dyn Stream>,
    /// What goes out before the next read.
    pub(super) outgoing: BytesMut,
    incoming: BytesMut,
    chunk: Box<[u8]>,
    /// An answer was cut short, and what is left of it must never be taken for the next.
    pub(super) is_broken: bool,
}

impl Link {
    pub(super) fn new(stream: Box<dyn Stream>) -> Self {
        Self {
            stream,
            outgoing: BytesMut::new(),
            incoming: BytesMut::new(),
            chunk: vec![0; 16 * 1024].into(),
            is_broken: false,
        }
    }

    fn send(&mut self) -> io::Result<()> {
        if self.is_broken {
            return Err(io::Error::other("the connection is broken"));
        }
        let outgoing = self.outgoing.split();
        self.stream.write_all(&outgoing)?;
        self.stream.flush()
    }

    /// Sends what is waiting, and gives the next message that answers anything.
    pub(super) fn receive(&mut self) -> io::Result<Message> {
        if !self.outgoing.is_empty() {
            self.send()?;
        }
        loop {
            match Message::parse(&mut self.incoming)? {
                Some(Message::NoticeResponse(_) | Message::ParameterStatus(_) | Message::NotificationResponse(_)) => {}
                Some(message) => return Ok(message),
                None => match self.stream.read(&mut self.chunk) {
                    Ok(0) => return Err(io::Error::other("the server closed the connection")),
                    Ok(count) => self.incoming.extend_from_slice(self.chunk.get(..count).unwrap_or_default()),
                    // The host's signal handlers interrupt a read.
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                },
            }
        }
    }
}

impl Drop for Link {
    /// Takes leave of the server, which would otherwise log a broken connection.
    fn drop(&mut self) {
        self.outgoing.clear();
        frontend::terminate(&mut self.outgoing);
        let _ = self.stream.socket().set_nonblocking(true).and_then(|()| self.send());
    }
}

impl From<io::Error> for SqlError {
    fn from(error: io::Error) -> Self {
        Self::Lost(match error.kind() {
            io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => "the server did not answer in time".into(),
            _ => error.to_string(),
        })
    }
}

impl From<ErrorResponseBody> for SqlError {
    fn from(error: ErrorResponseBody) -> Self {
        let field = |kind: u8| {
            let found = error.fields().find(|field| Ok(field.type_() == kind)).ok().flatten();
            found.map(|field| String::from_utf8_lossy(field.value_bytes()).into_owned()).unwrap_or_default()
        };
        // Only the primary message is kept: the detail can quote a row.
        let message = field(b'M');
        match field(b'C').as_str() {
            // A deadlock, or a unique key that another transaction took.
            "40001" | "40P01" | "23505" => Self::Conflict(message),
            // Shut down, timed out, or demoted to a read-only standby.
            "57P01" | "57P02" | "57P05" | "25P03" | "25006" => Self::Lost(message),
            code if code.starts_with("08") => Self::Lost(message),
            code if ["53", "55", "57", "58"].iter().any(|class| code.starts_with(class)) => Self::Unavailable(message),
            _ => Self::failed(message),
        }
    }
}
