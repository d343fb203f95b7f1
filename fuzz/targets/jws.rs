//! Signed tokens, and the keys and certificates that check them.

#![no_main]

use tillway::internal::{Certificate, Jws};
use tillway::signature::RsaPublicKey;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(token) = Jws::split(text) {
        assert!(text.starts_with(token.signed) && text.matches('.').count() == 2);
        if let (Ok(header), Ok(payload)) = (str::from_utf8(&token.header), str::from_utf8(&token.payload)) {
            // One token has one spelling, padding apart.
            assert_eq!(Jws::encode(header, payload, |_| token.signature.clone()), text.replace('=', ""));
        }
    }
    let key = RsaPublicKey::parse(text);
    assert!(key.is_some() || Certificate::parse(text).is_none());
    assert!(!key.is_some_and(|key| key.verify_sha256(b"message", &vec![1; key.bits().div_ceil(8) as usize])));
});
