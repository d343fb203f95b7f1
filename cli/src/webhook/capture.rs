//! An HTTP request as people save one: with LF or CRLF, a BOM, chunks, or a line break added at its end.

use httparse::Status;
use tillway::WebhookInput;

pub(super) fn parse(bytes: &[u8]) -> Result<WebhookInput, String> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
    let (line, rest) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n').map_or(bytes.len(), |end| end + 1));
    let line = String::from_utf8_lossy(line);
    let (method, target) =
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [method, target, version] if version.starts_with("HTTP/") => (method, target),
            _ => return Err(
                "it does not start with a line such as \"POST /webhooks/stripe HTTP/1.1\"; for a bare body, use --body"
                    .into(),
            ),
        };
    // A request without a body is often saved without its empty line.
    let padded = [rest.trim_ascii_end(), b"\n\n"].concat();
    let mut slots = [httparse::EMPTY_HEADER; 256];
    let head = if matches!(httparse::parse_headers(rest, &mut [httparse::EMPTY_HEADER; 256]), Ok(Status::Partial)) {
        &padded
    } else {
        rest
    };
    let (length, headers) = match httparse::parse_headers(head, &mut slots) {
        Ok(Status::Complete(parsed)) => parsed,
        Ok(Status::Partial) => return Err("its headers do not end".into()),
        Err(error) => {
            return Err(format!("its headers cannot be read ({error}); is the empty line before the body missing?"));
        }
    };
    let mut input = WebhookInput::default().method(method);
    input.query_string = target.split_once('?').map(|(_, query)| query.to_owned());
    input.headers = headers.iter().map(|header| (header.name, String::from_utf8_lossy(header.value))).collect();

    let body = rest.get(length..).unwrap_or_default();
    let is_chunked = input.first_header("transfer-encoding").is_some_and(|value| value.eq_ignore_ascii_case("chunked"));
    let declared = declared_length(&input).and_then(|length| body.split_at_checked(length));
    input.raw_body = match declared {
        // Many tools save a chunked body already joined.
        _ if is_chunked => join_chunks(body).unwrap_or_else(|| body.to_vec()),
        Some((body, surplus)) if surplus.trim_ascii().is_empty() => body.to_vec(),
        _ => body.to_vec(),
    };
    Ok(input)
}

pub(super) fn declared_length(input: &WebhookInput) -> Option<usize> {
    input.first_header("content-length")?.parse().ok()
}

fn join_chunks(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    loop {
        let (line, after) =
            rest.split_at(rest.iter().position(|byte| *byte == b'\n').map_or(rest.len(), |end| end + 1));
        let size = usize::from_str_radix(std::str::from_utf8(line).ok()?.split(';').next()?.trim(), 16).ok()?;
        if size == 0 {
            return Some(body);
        }
        let (chunk, after) = after.split_at_checked(size)?;
        body.extend(chunk);
        rest = after.strip_prefix(b"\r\n").or(after.strip_prefix(b"\n"))?;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_request_without_a_body_needs_no_empty_line() {
        let input = parse(b"\xef\xbb\xbfGET /hook?a=1 HTTP/2\nHost: x").unwrap();
        assert_eq!(
            (input.query_string.as_deref(), input.get_header("host"), input.raw_body.len()),
            (Some("a=1"), vec!["x"], 0)
        );
        assert!(parse(b"{\"id\": 1}").unwrap_err().contains("--body"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_body_comes_back_exactly(body in prop::collection::vec(any::<u8>(), 1..60), eol in "\r?\n", end in "(\r?\n)?", chunked: bool) {
            let framing = if chunked {
                let chunks = body.chunks(17).map(|chunk| [format!("{:x}{eol}", chunk.len()).as_bytes(), chunk, eol.as_bytes()].concat());
                [format!("Transfer-Encoding: chunked{eol}{eol}").into_bytes(), chunks.flatten().collect(), b"0".to_vec()].concat()
            } else {
                [format!("Content-Length: {}{eol}{eol}", body.len()).as_bytes(), &body].concat()
            };
            let request = [format!("POST / HTTP/1.1{eol}").as_bytes(), &framing, end.as_bytes()].concat();
            prop_assert_eq!(parse(&request).unwrap().raw_body, body);
        }
    }
}
