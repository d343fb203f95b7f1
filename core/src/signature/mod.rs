//! Hashes, HMACs and RSA signatures. Every comparison takes constant time.

pub(crate) mod hash;
pub(crate) mod jws;
pub(crate) mod rsa;

pub use hash::Hash;
pub(crate) use hash::HmacSha256;
pub(crate) use jws::Jws;
use subtle::ConstantTimeEq;

pub(crate) use self::rsa::Certificate;
pub use self::rsa::RsaPublicKey;

/// Whether two values are the same. The time taken depends only on their lengths.
pub fn constant_time_eq(a: impl AsRef<[u8]>, b: impl AsRef<[u8]>) -> bool {
    let (a, b) = (a.as_ref(), b.as_ref());
    let ((a_words, a_rest), (b_words, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let words = a_words.iter().zip(b_words).map(|(a, b)| u64::from_ne_bytes(*a).ct_eq(&u64::from_ne_bytes(*b)));
    a.len() == b.len() && words.fold(a_rest.ct_eq(b_rest), |same, word| same & word).into()
}

/// Whether `given` is `digest` in hex, in either case.
pub fn hex_matches(digest: &[u8], given: impl AsRef<[u8]>) -> bool {
    let mut buffer = [0; 64];
    let Some(decoded) = buffer.get_mut(..digest.len()).filter(|decoded| !decoded.is_empty()) else { return false };
    hex::decode_to_slice(given, decoded).is_ok() && constant_time_eq(digest, decoded)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn only_the_same_digest_matches(digest in prop::collection::vec(any::<u8>(), 1..=64), at: usize) {
            let mut other = digest.clone();
            other[at % digest.len()] ^= 1;
            prop_assert!(hex_matches(&digest, hex::encode(&digest)) && hex_matches(&digest, hex::encode_upper(&digest)));
            prop_assert!(!hex_matches(&digest, hex::encode(other)) && !hex_matches(&digest, hex::encode(&digest[1..])));
            prop_assert!(!constant_time_eq(&digest, [&digest[..], &[0; 8]].concat()) && !hex_matches(&[], ""));
        }
    }
}
