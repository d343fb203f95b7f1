//! A small HTTP/1.1 server for loopback. It is our own because faults need the raw socket.

mod message;
mod read;
mod server;

pub(crate) use message::{Request, Response};
pub(crate) use server::{Answer, Listener, Server, Stop};
