//! The fields of a `multipart/form-data` body.

use memchr::memmem;

pub(super) fn boundary(content_type: &str) -> Option<&str> {
    let (media_type, _) = content_type.split_once(';')?;
    let is_multipart = media_type.trim().eq_ignore_ascii_case("multipart/form-data");
    parameter(content_type, "boundary").filter(|boundary| is_multipart && !boundary.is_empty())
}

/// A part counts only if a delimiter ends it, so a cut-off body never gives a cut-off value.
pub(super) fn fields<'a>(body: &'a [u8], boundary: &str) -> impl Iterator<Item = (String, Vec<u8>)> + 'a {
    let delimiter = format!("\n--{boundary}").into_bytes();
    let finder = memmem::Finder::new(&delimiter).into_owned();
    let after = move |bytes: &'a [u8]| {
        let at = finder.find(bytes)?;
        Some((bytes.get(..at)?, bytes.get(at + finder.needle().len()..)?))
    };
    let mut rest = body.strip_prefix(delimiter.get(1..).unwrap_or_default()).or_else(|| Some(after(body)?.1));
    let parts = std::iter::from_fn(move || {
        let (part, next) = after(rest.filter(|rest| !rest.starts_with(b"--"))?)?;
        rest = Some(next);
        Some(part.strip_suffix(b"\r").unwrap_or(part))
    });
    parts.filter_map(field)
}

fn field(part: &[u8]) -> Option<(String, Vec<u8>)> {
    let mut lines = part.split_inclusive(|&byte| byte == b'\n');
    let mut read = lines.next()?.len();
    let mut name = None;
    for line in lines {
        read += line.len();
        let line = String::from_utf8_lossy(line);
        match line.trim().split_once(':') {
            Some((header, value)) if header.eq_ignore_ascii_case("content-disposition") => {
                name = parameter(value, "name").map(str::to_owned);
            }
            _ if line.trim().is_empty() => break,
            _ => {}
        }
    }
    Some((name?, part.get(read..)?.to_vec()))
}

/// The value of `name` in a header such as `form-data; name="a;b"`.
fn parameter<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let mut quoted = false;
    let mut items = header.split(|c| {
        quoted ^= c == '"';
        c == ';' && !quoted
    });
    items.find_map(|item| {
        let (key, value) = item.split_once('=')?;
        key.trim().eq_ignore_ascii_case(name).then(|| value.trim().trim_matches('"'))
    })
}
