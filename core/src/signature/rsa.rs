use base64::prelude::*;
use rsa::pkcs1::DecodeRsaPublicKey;
use rsa::pkcs8::DecodePublicKey;
use rsa::traits::PublicKeyParts;
use x509_cert::der::{Decode, Encode};

/// An RSA public key.
#[derive(Clone)]
pub struct RsaPublicKey(rsa::PublicKey);

impl RsaPublicKey {
    /// Reads a key or a certificate, as PEM or bare Base64, however its line breaks were mangled on the way.
    pub fn parse(text: &str) -> Option<Self> {
        let der = first_block(text)?;
        let key = rsa::PublicKey::from_public_key_der(&der).ok().or_else(|| rsa::PublicKey::from_pkcs1_der(&der).ok());
        key.map(Self).or_else(|| Some(Certificate::from_der(&der)?.key))
    }

    /// The size of its modulus.
    pub fn bits(&self) -> u32 {
        self.0.n().bit_width()
    }

    /// Checks a PKCS #1 v1.5 signature with SHA-256.
    pub fn verify_sha256(&self, message: &[u8], signature: &[u8]) -> bool {
        self.0.pkcs1v15_verify::<sha2::Sha256>(message, signature).is_ok()
    }
}

/// What is read from an X.509 certificate. Its issuer is not checked.
#[derive(Clone)]
#[non_exhaustive]
pub struct Certificate {
    /// The subject's key.
    pub key: RsaPublicKey,
    /// The subject's common name.
    pub common_name: Option<String>,
    /// The Unix seconds at which it is valid.
    pub validity: std::ops::RangeInclusive<i64>,
}

impl Certificate {
    /// Reads the first certificate of a PEM text.
    pub fn parse(text: &str) -> Option<Self> {
        Self::from_der(&first_block(text)?)
    }

    fn from_der(der: &[u8]) -> Option<Self> {
        let certificate = x509_cert::Certificate::from_der(der).ok()?;
        let signed = certificate.tbs_certificate();
        let seconds = |time: x509_cert::time::Time| i64::try_from(time.to_unix_duration().as_secs()).ok();
        let key = rsa::PublicKey::from_public_key_der(&signed.subject_public_key_info().to_der().ok()?).ok()?;
        Some(Self {
            key: RsaPublicKey(key),
            common_name: signed.subject().common_name().ok().flatten().map(|name| name.value().into_owned()),
            validity: seconds(signed.validity().not_before)?..=seconds(signed.validity().not_after)?,
        })
    }
}

/// A key that went through an environment variable or JSON often has `\n` as two characters, or quotes around it.
fn first_block(text: &str) -> Option<Vec<u8>> {
    let body = match text.split_once("-----BEGIN ") {
        Some((_, labelled)) => labelled.split_once("-----")?.1.split_once("-----END ")?.0,
        None => text,
    };
    let mut body = body.replace("\\n", "").replace("\\r", "").replace("\\/", "/");
    body.retain(|c| !c.is_whitespace() && c != '"');
    BASE64_STANDARD.decode(body).ok()
}
