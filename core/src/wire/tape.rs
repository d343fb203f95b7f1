//! Checks JSON in one pass and notes where each value lies, decoding and copying nothing.
//!
//! A webhook is read for a dozen of its fields. Building a tree, or scanning again for each field, would cost several
//! times as much as verifying its signature.

pub(super) const MAX_DEPTH: usize = 128;

/// One value. Its descendants follow it directly.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    /// Where its name lies, without the quotes. Empty outside an object.
    pub(super) key: (u32, u32),
    pub(super) span: (u32, u32),
    pub(super) descendants: u32,
    pub(super) key_escaped: bool,
    pub(super) escaped: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    Malformed,
    TooDeep,
}

pub(crate) fn scan(bytes: &[u8]) -> Result<Vec<Node>, Refusal> {
    let length = u32::try_from(bytes.len()).map_err(|_| Refusal::Malformed)?;
    let mut scanner = Scanner { length, nodes: Vec::with_capacity(bytes.len() / 20 + 1), too_deep: false };
    match scanner.value(bytes, (0, 0), false, 0).map(skip_space) {
        Some([]) => Ok(scanner.nodes),
        _ if scanner.too_deep => Err(Refusal::TooDeep),
        _ => Err(Refusal::Malformed),
    }
}

struct Scanner {
    length: u32,
    nodes: Vec<Node>,
    too_deep: bool,
}

// Each step takes the text from where something starts, and gives the text after it.
impl Scanner {
    #[inline(always)]
    fn value<'a>(&mut self, mut text: &'a [u8], key: (u32, u32), key_escaped: bool, depth: usize) -> Option<&'a [u8]> {
        let (rest, escaped) = loop {
            if let [b'"', rest @ ..] = text {
                break string(rest)?;
            } else if let Some(rest) = text.strip_prefix(b"null") {
                break (rest, false);
            } else if let [open @ (b'{' | b'['), rest @ ..] = text {
                let index = self.nodes.len();
                self.nodes.push(Node {
                    key,
                    span: (self.offset(text), 0),
                    descendants: 0,
                    key_escaped,
                    escaped: false,
                });
                let rest = if *open == b'{' {
                    self.container::<b'}'>(rest, depth + 1)
                } else {
                    self.container::<b']'>(rest, depth + 1)
                }?;
                let (end, descendants) = (self.offset(rest), narrow(self.nodes.len() - index - 1));
                let node = self.nodes.get_mut(index)?;
                (node.span.1, node.descendants) = (end, descendants);
                return Some(rest);
            } else if *text.first()? > b' ' {
                break (number_or_boolean(text)?, false);
            }
            text = after_space(text)?;
        };
        let span = (self.offset(text), self.offset(rest));
        self.nodes.push(Node { key, span, descendants: 0, key_escaped, escaped });
        Some(rest)
    }

    fn container<'a, const CLOSE: u8>(&mut self, text: &'a [u8], depth: usize) -> Option<&'a [u8]> {
        if depth > MAX_DEPTH {
            self.too_deep = true;
            return None;
        }
        let mut rest = skip_indent(text);
        if let Some(rest) = token(rest, CLOSE) {
            return Some(rest);
        }
        loop {
            let (mut key, mut key_escaped) = ((0, 0), false);
            if CLOSE == b'}' {
                let name = token(rest, b'"')?;
                (rest, key_escaped) = string(name)?;
                key = (self.offset(name), self.offset(rest) - 1);
                rest = rest.strip_prefix(b": ").or_else(|| token(rest, b':'))?;
            }
            rest = self.value(rest, key, key_escaped, depth)?;
            rest = match rest {
                [b',', rest @ ..] => skip_indent(rest),
                _ => match skip_space(rest).split_first()? {
                    (b',', rest) => rest,
                    (byte, rest) => return (*byte == CLOSE).then_some(rest),
                },
            };
        }
    }

    fn offset(&self, rest: &[u8]) -> u32 {
        self.length - narrow(rest.len())
    }
}

#[expect(clippy::cast_possible_truncation, reason = "`scan` refuses a longer text")]
fn narrow(count: usize) -> u32 {
    count as u32
}

/// Takes `byte`, after any white space.
#[inline(always)]
fn token(mut text: &[u8], byte: u8) -> Option<&[u8]> {
    loop {
        match text.split_first()? {
            (first, rest) if *first == byte => return Some(rest),
            _ => text = after_space(text)?,
        }
    }
}

#[inline(always)]
fn after_space(text: &[u8]) -> Option<&[u8]> {
    if let [b' ' | b'\n' | b'\r' | b'\t', rest @ ..] = text { Some(rest) } else { None }
}

#[inline(always)]
fn skip_space(text: &[u8]) -> &[u8] {
    let mut rest = skip_indent(text);
    while let Some(after) = after_space(rest) {
        rest = after;
    }
    rest
}

/// Skips a line feed and the spaces after it, eight at a time. It may leave some.
#[inline(always)]
fn skip_indent(text: &[u8]) -> &[u8] {
    let [b'\n', rest @ ..] = text else { return text };
    skip_until(rest, |word| word ^ each(b' '))
}

const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Skips to the first byte in which `marks` sets a bit, or to the last few bytes.
#[inline(always)]
fn skip_until(mut text: &[u8], marks: impl Fn(u64) -> u64) -> &[u8] {
    while let Some((word, rest)) = text.split_first_chunk() {
        let marked = marks(u64::from_le_bytes(*word));
        if marked != 0 {
            return text.get(marked.trailing_zeros() as usize / 8..).unwrap_or(text);
        }
        text = rest;
    }
    text
}

/// Starts after the opening quote, and also says whether the string holds an escape.
#[inline(always)]
fn string(text: &[u8]) -> Option<(&[u8], bool)> {
    match skip_plain(text) {
        [b'"', rest @ ..] => Some((rest, false)),
        rest => rest_of_string(rest),
    }
}

#[inline(always)]
fn skip_plain(text: &[u8]) -> &[u8] {
    // Flipping bit 1 puts the quote right after the control characters, so that one subtraction finds them all.
    skip_until(text, |word| {
        ((word ^ each(2)).wrapping_sub(each(0x21)) | (word ^ each(b'\\')).wrapping_sub(each(1))) & !word & each(0x80)
    })
}

#[cold]
fn rest_of_string(mut text: &[u8]) -> Option<(&[u8], bool)> {
    let mut escaped = false;
    loop {
        escaped |= text.starts_with(b"\\");
        text = skip_plain(match text {
            [b'"', rest @ ..] => return Some((rest, escaped)),
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', rest @ ..] => rest,
            [b'\\', b'u', rest @ ..] if rest.get(..4)?.iter().all(u8::is_ascii_hexdigit) => rest,
            [] | [b'\\' | ..b' ', ..] => return None,
            [_, rest @ ..] => rest,
        });
    }
}

fn number_or_boolean(text: &[u8]) -> Option<&[u8]> {
    if let Some(rest) = text.strip_prefix(b"false").or_else(|| text.strip_prefix(b"true")) {
        return Some(rest);
    }
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let mut rest = unsigned.strip_prefix(b"0").or_else(|| digits(unsigned))?;
    if let [b'.', fraction @ ..] = rest {
        rest = digits(fraction)?;
    }
    match rest {
        [b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..] => digits(exponent),
        _ => Some(rest),
    }
}

fn digits(text: &[u8]) -> Option<&[u8]> {
    let mut rest = text;
    while let [b'0'..=b'9', after @ ..] = rest {
        rest = after;
    }
    (rest.len() < text.len()).then_some(rest)
}
