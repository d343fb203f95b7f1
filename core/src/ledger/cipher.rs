//! Encrypts the audit log's requests with XChaCha20-Poly1305.

use chacha20poly1305::aead::{Aead, Payload};
use chacha20poly1305::{KeyInit, XChaCha20Poly1305};

use super::errors;
use crate::secret::Secret;
use crate::signature::HmacSha256;
use crate::{Result, random};

const NONCE: usize = 24;

/// The configured keys, each with the id that is stored beside what it sealed. The first one seals.
pub(crate) struct Keys(Vec<(String, XChaCha20Poly1305)>);

impl Keys {
    pub(crate) fn new(secrets: &[Secret]) -> Self {
        let derive = |secret: &Secret| {
            let mac = HmacSha256::new(secret.expose());
            let id = mac.sign(&[b"tillway audit key id"]);
            (hex::encode(id.split_at(8).0), XChaCha20Poly1305::new(&mac.sign(&[b"tillway audit key"]).into()))
        };
        Self(secrets.iter().map(derive).collect())
    }

    pub(crate) fn current_id(&self) -> Option<&str> {
        self.0.first().map(|(id, _)| id.as_str())
    }

    /// Seals `plain` for the row that has `row_key`, so that it opens in no other. Without a key it stays as it is.
    pub(crate) fn seal(&self, row_key: &str, plain: Vec<u8>) -> Result<Vec<u8>> {
        let Some((_, cipher)) = self.0.first() else { return Ok(plain) };
        let nonce = random::bytes::<NONCE>()?;
        let sealed = cipher.encrypt(&nonce.into(), Payload { msg: &plain, aad: row_key.as_bytes() });
        let sealed = sealed.map_err(|_| errors::storage("storage_failed", "a request cannot be encrypted".into()))?;
        Ok([nonce.as_slice(), &sealed].concat())
    }

    pub(crate) fn open(&self, key_id: Option<&str>, row_key: &str, stored: Vec<u8>) -> Result<Vec<u8>> {
        let Some(key_id) = key_id else { return Ok(stored) };
        let Some((_, cipher)) = self.0.iter().find(|(id, _)| id == key_id) else {
            let message =
                "this entry was encrypted with a key that encryption_key does not list: add the old key after the new";
            return Err(errors::config(message).with_code("encryption_key_missing").with_param("encryption_key"));
        };
        let opened = stored.split_first_chunk::<NONCE>().and_then(|(nonce, sealed)| {
            cipher.decrypt(&(*nonce).into(), Payload { msg: sealed, aad: row_key.as_bytes() }).ok()
        });
        opened.ok_or_else(|| errors::storage("storage_failed", "this entry was changed after it was encrypted".into()))
    }
}
