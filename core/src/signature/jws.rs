use base64::prelude::*;

/// A compact JSON Web Signature, split and decoded but **not verified**: the caller chooses the algorithm and key.
#[non_exhaustive]
pub struct Jws<'a> {
    /// The header's JSON.
    pub header: Vec<u8>,
    /// The claims' JSON.
    pub payload: Vec<u8>,
    /// The text that the signature covers.
    pub signed: &'a str,
    /// The signature.
    pub signature: Vec<u8>,
}

impl<'a> Jws<'a> {
    /// `None` unless the token is three parts in URL-safe Base64. Padding is tolerated.
    pub fn split(token: &'a str) -> Option<Self> {
        let decode = |part: &str| BASE64_URL_SAFE_NO_PAD.decode(part.trim_end_matches('=')).ok();
        let (signed, signature) = token.rsplit_once('.')?;
        let (header, payload) = signed.split_once('.')?;
        Some(Self { header: decode(header)?, payload: decode(payload)?, signed, signature: decode(signature)? })
    }

    /// Writes a token whose signature `sign` makes from its first two parts.
    pub fn encode(header: &str, payload: &str, sign: impl FnOnce(&str) -> Vec<u8>) -> String {
        let signed = format!("{}.{}", BASE64_URL_SAFE_NO_PAD.encode(header), BASE64_URL_SAFE_NO_PAD.encode(payload));
        format!("{signed}.{}", BASE64_URL_SAFE_NO_PAD.encode(sign(&signed)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn a_token_round_trips(header: String, payload: String, signature: Vec<u8>) {
            let token = Jws::encode(&header, &payload, |_| signature.clone());
            let split = Jws::split(&token).unwrap();
            prop_assert_eq!((split.header, split.payload, split.signature), (header.into(), payload.into(), signature));
            prop_assert!(Jws::split(&(token + ".AA")).is_none());
        }
    }
}
