//! Fitting text to a provider's limits.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Escapes all but the unreserved characters of RFC 3986.
pub fn percent_encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// The first `limit` characters.
pub fn truncate(text: &str, limit: usize) -> &str {
    text.char_indices().nth(limit).and_then(|(end, _)| text.get(..end)).unwrap_or(text)
}

/// The most whole characters that fit in `limit` bytes.
pub fn truncate_bytes(text: &str, limit: usize) -> &str {
    text.get(..text.floor_char_boundary(limit)).unwrap_or_default()
}

/// Turns each run of characters that are not `allowed`, or are white space, into one space, and trims.
pub fn keep_only(text: &str, allowed: impl Fn(char) -> bool) -> String {
    text.split(|c: char| c.is_whitespace() || !allowed(c)).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The text of a file in UTF-8 or UTF-16, with or without a byte-order mark.
pub(crate) fn decode_file(bytes: &[u8]) -> Result<String, String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok().filter(|_| odd.is_empty())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => wide(bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec()).ok(),
    };
    let text = text.ok_or("the file is neither UTF-8 nor UTF-16; save it as UTF-8")?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn text_is_cut_between_characters() {
        assert_eq!((truncate("aé😀b", 3), truncate_bytes("aé😀b", 6), truncate_bytes("a", 6)), ("aé😀", "aé", "a"));
        assert_eq!(keep_only(" ORD-1 — é\n2", |c| c.is_ascii_alphanumeric()), "ORD 1 2");
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn a_file_reads_the_same_in_every_encoding(text in "[a-z#][a-zя😀\r\n]{0,12}", mark in "\u{feff}?") {
            let marked = format!("{mark}{text}");
            let wide = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect::<Vec<_>>();
            for bytes in [marked.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                prop_assert_eq!(decode_file(&bytes), Ok(text.clone()));
            }
        }
    }
}
