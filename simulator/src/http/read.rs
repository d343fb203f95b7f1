//! Reads one request from a connection, within fixed limits.

use std::io::{BufRead, Read, Write};

use super::Request;

const MAX_HEAD: usize = 64 * 1024;
const MAX_HEADERS: usize = 100;
const MAX_BODY: usize = 8 * 1024 * 1024;

/// Why there is no request.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unread {
    Closed,
    Refused(u16, &'static str),
}

const MALFORMED: Unread = Unread::Refused(400, "malformed HTTP request");
const TOO_LARGE: Unread = Unread::Refused(413, "the body is over 8 MiB");

/// The next request, and whether the connection ends after it. `interim` takes a `100 Continue`.
pub(super) fn read_request(input: &mut impl BufRead, interim: &mut impl Write) -> Result<(Request, bool), Unread> {
    let head = read_head(input)?;
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    if !parsed.parse(&head).is_ok_and(|status| status.is_complete()) {
        return Err(MALFORMED);
    }
    let target = parsed.path.filter(|target| target.starts_with('/')).ok_or(MALFORMED)?;
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let mut request = Request {
        method: parsed.method.ok_or(MALFORMED)?.into(),
        path: path.into(),
        query: query.into(),
        headers: parsed.headers.iter().map(|h| (h.name.into(), String::from_utf8_lossy(h.value).into())).collect(),
        body: Vec::new(),
    };
    let says = |name, value: &str| request.header(name).is_some_and(|given| given.eq_ignore_ascii_case(value));
    let close = parsed.version != Some(1) || says("Connection", "close");
    if says("Expect", "100-continue") {
        interim.write_all(b"HTTP/1.1 100 Continue\r\n\r\n").map_err(|_| Unread::Closed)?;
    }
    let mut body = Vec::new();
    match (request.header("Transfer-Encoding"), request.header("Content-Length")) {
        (None, None) => {}
        (None, Some(length)) => read_exactly(input, length.parse().map_err(|_| MALFORMED)?, &mut body)?,
        (Some(coding), None) if coding.eq_ignore_ascii_case("chunked") => read_chunks(input, &mut body)?,
        _ => return Err(MALFORMED),
    }
    request.body = body;
    Ok((request, close))
}

/// Lines up to and including the first empty one.
fn read_head(input: &mut impl BufRead) -> Result<Vec<u8>, Unread> {
    let mut head = Vec::new();
    loop {
        let line = read_line(input, MAX_HEAD - head.len())?;
        head.extend_from_slice(&line);
        if line.trim_ascii().is_empty() {
            return Ok(head);
        }
    }
}

fn read_line(input: &mut impl BufRead, limit: usize) -> Result<Vec<u8>, Unread> {
    let mut line = Vec::new();
    input.take(limit as u64).read_until(b'\n', &mut line).map_err(|_| Unread::Closed)?;
    match line.last() {
        Some(b'\n') => Ok(line),
        _ if line.len() == limit => Err(Unread::Refused(431, "the head is over 64 KiB")),
        _ => Err(Unread::Closed),
    }
}

fn read_exactly(input: &mut impl BufRead, length: u64, body: &mut Vec<u8>) -> Result<(), Unread> {
    if length > (MAX_BODY - body.len()) as u64 {
        return Err(TOO_LARGE);
    }
    match input.take(length).read_to_end(body) {
        Ok(read) if read as u64 == length => Ok(()),
        _ => Err(Unread::Closed),
    }
}

fn read_chunks(input: &mut impl BufRead, body: &mut Vec<u8>) -> Result<(), Unread> {
    loop {
        let Ok(httparse::Status::Complete((_, size))) = httparse::parse_chunk_size(&read_line(input, MAX_HEAD)?) else {
            return Err(MALFORMED);
        };
        if size == 0 {
            return read_head(input).map(drop);
        }
        read_exactly(input, size, body)?;
        if read_line(input, MAX_HEAD)? != b"\r\n" {
            return Err(MALFORMED);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::kit::seeded;

    fn read(mut bytes: &[u8]) -> Result<Request, Unread> {
        read_request(&mut bytes, &mut Vec::new()).map(|(request, _)| request)
    }

    #[test]
    fn limits_are_named() {
        let long = format!("GET /{} HTTP/1.1\r\n\r\n", "a".repeat(MAX_HEAD));
        assert!(matches!(read(long.as_bytes()), Err(Unread::Refused(431, _))));
        assert_eq!(read(b"POST / HTTP/1.1\r\nContent-Length: 8388609\r\n\r\n"), Err(TOO_LARGE));
        assert_eq!(read(b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nffffffff\r\n"), Err(TOO_LARGE));
        assert_eq!(read(b"POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\nContent-Length: 1\r\n\r\n"), Err(MALFORMED));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_body_survives_any_chunking(body: Vec<u8>, size in 1..40_usize) {
            let mut wire = b"POST /a?b=c HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n".to_vec();
            for chunk in body.chunks(size) {
                wire.extend([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
            }
            wire.extend(b"0\r\n\r\nGET /next HTTP/1.1\r\n\r\n");
            let mut input = wire.as_slice();
            let (request, _) = read_request(&mut input, &mut Vec::new()).unwrap();
            prop_assert_eq!((request.path.as_str(), request.query.as_str(), request.body), ("/a", "b=c", body));
            prop_assert_eq!(read(input).unwrap().path, "/next");
        }

        #[test]
        fn a_cut_request_is_never_served(body in prop::collection::vec(any::<u8>(), 1..50), cut: prop::sample::Index) {
            let wire = [format!("POST / HTTP/1.1\r\nContent-Length: {}\r\n\r\n", body.len()).into_bytes(), body].concat();
            prop_assert_eq!(read(&wire[..cut.index(wire.len())]), Err(Unread::Closed));
        }

        #[test]
        fn a_damaged_request_yields_no_more_than_was_sent(at: prop::sample::Index, noise: Vec<u8>) {
            let mut wire = b"POST /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n0\r\n\r\n".to_vec();
            let at = at.index(wire.len());
            wire.splice(at..at, noise);
            if let Ok(request) = read(&wire) {
                prop_assert!(request.path.starts_with('/') && request.body.len() < wire.len());
            }
        }
    }
}
