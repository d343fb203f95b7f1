//! Hashes, HMAC and RSA.
//!
//! The RSA key is fixed, because making one takes seconds. It is published with this source, so it proves nothing:
//! never configure its certificate outside a simulation.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use rsa::pkcs8::DecodePrivateKey;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

/// The self-signed certificate of the simulation-only key. Its name ends in `.paypal.com`, as PayPal's must.
pub(crate) const CERTIFICATE: &str = include_str!("simulation-only-certificate.pem");

static KEY: LazyLock<Option<rsa::PrivateKey>> =
    LazyLock::new(|| rsa::PrivateKey::from_pkcs8_pem(include_str!("simulation-only-key.pem")).ok());

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Hash {
    #[default]
    Md5,
    Ripemd160,
    Sha1,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    /// The plain hash, in lower-case hex.
    pub fn hex(self, data: impl AsRef<[u8]>) -> String {
        match self {
            Self::Md5 => hex::encode(md5::Md5::digest(data)),
            Self::Ripemd160 => hex::encode(ripemd::Ripemd160::digest(data)),
            Self::Sha1 => hex::encode(sha1::Sha1::digest(data)),
            Self::Sha256 => hex::encode(Sha256::digest(data)),
            Self::Sha384 => hex::encode(sha2::Sha384::digest(data)),
            Self::Sha512 => hex::encode(sha2::Sha512::digest(data)),
        }
    }

    pub fn hmac(self, key: impl AsRef<[u8]>, data: impl AsRef<[u8]>) -> Vec<u8> {
        let (key, data) = (key.as_ref(), data.as_ref());
        match self {
            Self::Md5 => mac::<Hmac<md5::Md5>>(key, data),
            Self::Ripemd160 => mac::<Hmac<ripemd::Ripemd160>>(key, data),
            Self::Sha1 => mac::<Hmac<sha1::Sha1>>(key, data),
            Self::Sha256 => mac::<Hmac<Sha256>>(key, data),
            Self::Sha384 => mac::<Hmac<sha2::Sha384>>(key, data),
            Self::Sha512 => mac::<Hmac<sha2::Sha512>>(key, data),
        }
    }

    /// The HMAC, in lower-case hex.
    pub fn hmac_hex(self, key: impl AsRef<[u8]>, data: impl AsRef<[u8]>) -> String {
        hex::encode(self.hmac(key, data))
    }
}

fn mac<M: Mac + KeyInit>(key: &[u8], data: &[u8]) -> Vec<u8> {
    // HMAC takes a key of any length.
    M::new_from_slice(key).map(|mac| mac.chain_update(data).finalize().into_bytes().to_vec()).unwrap_or_default()
}

/// The simulation-only key.
pub(crate) fn rsa_key() -> Option<&'static rsa::PrivateKey> {
    KEY.as_ref()
}

/// PKCS #1 v1.5 with SHA-256, under the simulation-only key.
pub(crate) fn rsa_sign(data: impl AsRef<[u8]>) -> Vec<u8> {
    KEY.as_ref().and_then(|key| key.pkcs1v15_sign::<Sha256>(data.as_ref()).ok()).unwrap_or_default()
}

pub(crate) fn rsa_verify(data: impl AsRef<[u8]>, signature: &[u8]) -> bool {
    static PUBLIC: LazyLock<Option<rsa::PublicKey>> = LazyLock::new(|| KEY.as_ref().map(|key| key.to_public_key()));
    PUBLIC.as_ref().is_some_and(|key| key.pkcs1v15_verify::<Sha256>(data.as_ref(), signature).is_ok())
}

pub(crate) fn base64(data: impl AsRef<[u8]>) -> String {
    STANDARD.encode(data)
}

pub(crate) fn from_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text).ok()
}

/// Unpadded, as in a JWT.
pub(crate) fn base64url(data: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(data)
}

pub(crate) fn from_base64url(text: &str) -> Option<Vec<u8>> {
    URL_SAFE_NO_PAD.decode(text).ok()
}

/// A compact JWS of `claims`, with the signature that `sign` makes of its first two parts.
pub(crate) fn jws(algorithm: &str, claims: &serde_json::Value, sign: impl FnOnce(&str) -> Vec<u8>) -> String {
    let header = serde_json::json!({"typ": "JWT", "alg": algorithm});
    let signed = format!("{}.{}", base64url(header.to_string()), base64url(claims.to_string()));
    format!("{signed}.{}", base64url(sign(&signed)))
}
