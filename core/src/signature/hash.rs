use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

text_enum! {
    /// A hash function that some provider signs with.
    pub enum Hash {
        /// MD5.
        Md5 = "md5",
        /// RIPEMD-160.
        Ripemd160 = "ripemd160",
        /// SHA-1.
        Sha1 = "sha1",
        /// SHA-256.
        Sha256 = "sha256",
        /// SHA-384.
        Sha384 = "sha384",
        /// SHA-512.
        Sha512 = "sha512",
    }
}

impl Hash {
    /// The hash of `data`.
    pub fn digest(self, data: impl AsRef<[u8]>) -> Vec<u8> {
        let data = data.as_ref();
        match self {
            Self::Md5 => md5::Md5::digest(data).to_vec(),
            Self::Ripemd160 => ripemd::Ripemd160::digest(data).to_vec(),
            Self::Sha1 => sha1::Sha1::digest(data).to_vec(),
            Self::Sha256 => Sha256::digest(data).to_vec(),
            Self::Sha384 => sha2::Sha384::digest(data).to_vec(),
            Self::Sha512 => sha2::Sha512::digest(data).to_vec(),
        }
    }

    /// The HMAC of `data`.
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
}

#[expect(clippy::expect_used, reason = "HMAC takes a key of any length, and no fallback value would be safe")]
fn keyed<M: KeyInit>(key: &[u8]) -> M {
    M::new_from_slice(key).expect("HMAC takes a key of any length")
}

fn mac<M: Mac + KeyInit>(key: &[u8], data: &[u8]) -> Vec<u8> {
    keyed::<M>(key).chain_update(data).finalize().into_bytes().to_vec()
}

/// HMAC-SHA256 with its key already absorbed, for a path that runs often.
#[derive(Clone)]
pub struct HmacSha256(Hmac<Sha256>);

impl HmacSha256 {
    /// Prepares `key`.
    pub fn new(key: impl AsRef<[u8]>) -> Self {
        Self(keyed(key.as_ref()))
    }

    /// The HMAC of the parts, joined.
    pub fn sign(&self, parts: &[&[u8]]) -> [u8; 32] {
        let mut mac = self.0.clone();
        parts.iter().for_each(|part| mac.update(part));
        mac.finalize().into_bytes().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_gives_its_published_value() {
        let digests = ["90015098", "8eb208f7", "a9993e36", "ba7816bf", "cb00753f", "ddaf35a1"];
        let macs = ["750c783e", "dda6c021", "effcdf6a", "5bdcc146", "af45d2e3", "164b7a7b"];
        for ((hash, digest), mac) in Hash::ALL.iter().zip(digests).zip(macs) {
            assert!(hex::encode(hash.digest("abc")).starts_with(digest), "{hash}");
            assert!(hex::encode(hash.hmac("Jefe", "what do ya want for nothing?")).starts_with(mac), "{hash}");
        }
        assert_eq!(HmacSha256::new("k").sign(&[b"a", b"bc"]).to_vec(), Hash::Sha256.hmac("k", "abc"));
    }
}
