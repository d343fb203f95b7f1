//! Random ids, so that a restarted simulator never repeats one that a ledger has stored.

use std::hash::{BuildHasher, RandomState};

/// `length` characters from `alphabet`. They guard nothing, so the standard library's keyed hash is random enough.
pub(crate) fn from_alphabet(alphabet: &[u8], length: usize) -> String {
    let keys = RandomState::new();
    let bytes = (0_u64..).flat_map(|counter| keys.hash_one(counter).to_le_bytes());
    bytes
        .take(length)
        .filter_map(|byte| alphabet.get(usize::from(byte) % alphabet.len()))
        .map(|&b| char::from(b))
        .collect()
}

/// `prefix`, then letters of both cases and digits.
pub(crate) fn mixed(prefix: &str, length: usize) -> String {
    prefix.to_owned() + &from_alphabet(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz", length)
}

/// `prefix`, then capital letters and digits.
pub(crate) fn upper(prefix: &str, length: usize) -> String {
    prefix.to_owned() + &from_alphabet(b"0123456789ABCDEFGHJKLMNPRSTUVWXY", length)
}

pub(crate) fn hex(length: usize) -> String {
    from_alphabet(b"0123456789abcdef", length)
}

/// A number of `length` digits, none of them zero.
pub(crate) fn digits(length: usize) -> String {
    from_alphabet(b"123456789", length)
}

pub(crate) fn uuid() -> String {
    format!("{}-{}-4{}-{}{}-{}", hex(8), hex(4), hex(3), from_alphabet(b"89ab", 1), hex(3), hex(12))
}
