//! The way to the server: a Unix socket, TCP, or TLS over that.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use postgres_protocol::message::frontend;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, StreamOwned};
use socket2::{SockRef, TcpKeepalive};

use super::address::Address;
use crate::ledger::sql::{LOCK_WAIT, SqlError, SqlResult, tls};

/// In DER.
type Certificate = Vec<u8>;

pub(super) trait Stream: Read + Write + Send {
    fn socket(&self) -> SockRef<'_>;
}

impl Stream for TcpStream {
    fn socket(&self) -> SockRef<'_> {
        self.into()
    }
}

#[cfg(unix)]
impl Stream for std::os::unix::net::UnixStream {
    fn socket(&self) -> SockRef<'_> {
        self.into()
    }
}

impl Stream for StreamOwned<ClientConnection, Unvectored> {
    fn socket(&self) -> SockRef<'_> {
        self.sock.0.socket()
    }
}

/// A vectored write to a closed socket raises SIGPIPE, which would end a host that does not ignore it.
struct Unvectored(TcpStream);

impl Read for Unvectored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for Unvectored {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Connects, and gives with the stream the server's certificate if there is TLS. Its reads have the address's time-out.
pub(super) fn open(
    address: &Address,
    tls: Option<&Arc<ClientConfig>>,
) -> SqlResult<(Box<dyn Stream>, Option<Certificate>)> {
    let unreachable = |error: io::Error| SqlError::Unavailable(format!("{address} cannot be reached: {error}"));
    #[cfg(unix)]
    if address.is_socket() {
        let path = format!("{}/.s.PGSQL.{}", address.host, address.port);
        let stream = std::os::unix::net::UnixStream::connect(path).map_err(unreachable)?;
        stream.set_read_timeout(Some(address.connect_timeout))?;
        return Ok((Box::new(stream), None));
    }
    let stream = tcp(address).map_err(unreachable)?;
    let Some(config) = tls else { return Ok((Box::new(stream), None)) };
    let stream = encrypt(stream, &address.host, config)?;
    let certificate = stream.conn.peer_certificates().and_then(<[_]>::first).map(|it| it.to_vec());
    Ok((Box::new(stream), certificate))
}

fn tcp(address: &Address) -> io::Result<TcpStream> {
    let mut connected = Err(io::Error::other("the name has no address"));
    for candidate in (address.host.as_str(), address.port).to_socket_addrs()? {
        connected = connected.or_else(|_| TcpStream::connect_timeout(&candidate, address.connect_timeout));
    }
    let stream = connected?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(address.connect_timeout))?;
    // Without these, a server that vanishes is waited for, for hours.
    stream
        .socket()
        .set_tcp_keepalive(&TcpKeepalive::new().with_time(LOCK_WAIT).with_interval(Duration::from_secs(5)))?;
    #[cfg(target_os = "linux")]
    stream.socket().set_tcp_user_timeout(Some(LOCK_WAIT * 2))?;
    Ok(stream)
}

fn encrypt(
    mut stream: TcpStream,
    host: &str,
    config: &Arc<ClientConfig>,
) -> SqlResult<StreamOwned<ClientConnection, Unvectored>> {
    let refused = |cause: &dyn std::fmt::Display| SqlError::failed(format!("TLS failed: {cause}; {}", tls::ADVICE));
    let mut request = BytesMut::new();
    frontend::ssl_request(&mut request);
    stream.write_all(&request)?;
    // One byte only, so that nothing sent in the clear can pass for the server's later.
    let mut answer = [0];
    stream.read_exact(&mut answer)?;
    match &answer {
        b"S" => {}
        b"N" => return Err(refused(&"the server does not offer it")),
        _ => return Err(SqlError::Unavailable("the server turned the connection down".into())),
    }

    let name = ServerName::try_from(host.to_owned()).map_err(|error| refused(&error))?;
    let mut stream = Unvectored(stream);
    let mut connection = ClientConnection::new(Arc::clone(config), name).map_err(|error| refused(&error))?;
    while connection.is_handshaking() {
        match connection.complete_io(&mut stream) {
            Err(error) if error.kind() == io::ErrorKind::InvalidData => return Err(refused(&error)),
            other => other?,
        };
    }
    Ok(StreamOwned::new(connection, stream))
}
