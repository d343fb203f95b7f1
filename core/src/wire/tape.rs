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
    u32::try_from(bytes.len()).map_err(|_| Refusal::Malformed)?;
    let mut scanner = Scanner { bytes, nodes: Vec::with_capacity(bytes.len() / 20 + 1), too_deep: false };
    match scanner.value(skip_space(bytes, 0), (0, 0), false, 0) {
        Some(end) if skip_space(bytes, end) == bytes.len() => Ok(scanner.nodes),
        _ if scanner.too_deep => Err(Refusal::TooDeep),
        _ => Err(Refusal::Malformed),
    }
}

struct Scanner<'a> {
    bytes: &'a [u8],
    nodes: Vec<Node>,
    too_deep: bool,
}

// Each step takes the offset where something starts, and gives the one after it.
impl Scanner<'_> {
    #[inline(always)]
    fn value(&mut self, start: usize, key: (u32, u32), key_escaped: bool, depth: usize) -> Option<usize> {
        let bytes = self.bytes;
        let literal = |word: &[u8]| bytes.get(start..)?.starts_with(word).then_some((start + word.len(), false));
        let (end, escaped) = match *bytes.get(start)? {
            b'"' => string(bytes, start + 1)?,
            b'n' => literal(b"null")?,
            b't' => literal(b"true")?,
            b'f' => literal(b"false")?,
            open @ (b'{' | b'[') => {
                let index = self.nodes.len();
                self.nodes.push(Node { key, span: (0, 0), descendants: 0, key_escaped, escaped: false });
                let end = self.container(start + 1, open == b'{', depth + 1)?;
                let descendants = offset(self.nodes.len() - index - 1);
                let node = self.nodes.get_mut(index)?;
                (node.span, node.descendants) = ((offset(start), offset(end)), descendants);
                return Some(end);
            }
            _ => (number(bytes, start)?, false),
        };
        self.nodes.push(Node { key, span: (offset(start), offset(end)), descendants: 0, key_escaped, escaped });
        Some(end)
    }

    fn container(&mut self, start: usize, is_object: bool, depth: usize) -> Option<usize> {
        if depth > MAX_DEPTH {
            self.too_deep = true;
            return None;
        }
        let bytes = self.bytes;
        let close = if is_object { b'}' } else { b']' };
        let mut at = skip_space(bytes, start);
        if *bytes.get(at)? == close {
            return Some(at + 1);
        }
        loop {
            let (mut key, mut key_escaped) = ((0, 0), false);
            if is_object {
                let name = expect(bytes, at, b'"')?;
                (at, key_escaped) = string(bytes, name)?;
                key = (offset(name), offset(at - 1));
                at = skip_space(bytes, expect(bytes, skip_space(bytes, at), b':')?);
            }
            at = skip_space(bytes, self.value(at, key, key_escaped, depth)?);
            if *bytes.get(at)? != b',' {
                return expect(bytes, at, close);
            }
            at = skip_space(bytes, at + 1);
        }
    }
}

#[expect(clippy::cast_possible_truncation, reason = "`scan` refuses a longer text")]
fn offset(at: usize) -> u32 {
    at as u32
}

#[inline(always)]
fn expect(bytes: &[u8], at: usize, byte: u8) -> Option<usize> {
    (*bytes.get(at)? == byte).then_some(at + 1)
}

#[inline(always)]
fn skip_space(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match bytes.get(at) {
            Some(b' ' | b'\r' | b'\t') => at += 1,
            // Indentation is skipped eight bytes at a time.
            Some(b'\n') => at += 1 + word(bytes, at + 1).map_or(0, |word| first_set(word ^ each(b' '))),
            _ => return at,
        }
    }
}

const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> Option<u64> {
    bytes.get(at..)?.first_chunk().copied().map(u64::from_le_bytes)
}

fn first_set(word: u64) -> usize {
    word.trailing_zeros() as usize / 8
}

/// Starts after the opening quote, and also says whether the string holds an escape.
#[inline(always)]
fn string(bytes: &[u8], mut at: usize) -> Option<(usize, bool)> {
    let below = |word: u64, limit: u8| word.wrapping_sub(each(limit)) & !word & each(0x80);
    let mut escaped = false;
    loop {
        while let Some(word) = word(bytes, at) {
            let special = below(word ^ each(b'"'), 1) | below(word ^ each(b'\\'), 1) | below(word, b' ');
            if special != 0 {
                at += first_set(special);
                break;
            }
            at += 8;
        }
        match *bytes.get(at)? {
            b'"' => return Some((at + 1, escaped)),
            b'\\' => (at, escaped) = (escape(bytes, at + 1)?, true),
            ..b' ' => return None,
            _ => at += 1,
        }
    }
}

fn escape(bytes: &[u8], at: usize) -> Option<usize> {
    match bytes.get(at)? {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Some(at + 1),
        b'u' => bytes.get(at + 1..at + 5)?.iter().all(u8::is_ascii_hexdigit).then_some(at + 5),
        _ => None,
    }
}

fn number(bytes: &[u8], start: usize) -> Option<usize> {
    let digits = |at: usize| {
        let count = bytes.get(at..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (count > 0).then_some(at + count)
    };
    let mut at = expect(bytes, start, b'-').unwrap_or(start);
    at = expect(bytes, at, b'0').or_else(|| digits(at))?;
    if let Some(fraction) = expect(bytes, at, b'.') {
        at = digits(fraction)?;
    }
    if matches!(bytes.get(at), Some(b'e' | b'E')) {
        at = digits(at + 1 + usize::from(matches!(bytes.get(at + 1), Some(b'+' | b'-'))))?;
    }
    Some(at)
}
