//! Helpers for configs, and for those who write a gateway in a host language. Bytes cross as Base64.

use base64::prelude::*;
use serde_json::{Map, Value};
use tillway::signature::{Hash, RsaPublicKey, constant_time_eq};
use tillway::{Config, Money, PaymentError, Result, WebhookCapabilities, WebhookEventType};

use crate::host::{HostGateway, host_gateways};

fn bytes(base64: &str) -> Result<Vec<u8>> {
    BASE64_STANDARD.decode(base64).map_err(|_| PaymentError::invalid("bytes must be given as Base64"))
}

operations! {
    _none: ();

    /// The library's version.
    fn version() -> String { Ok(env!("CARGO_PKG_VERSION").to_owned()) }

    /// The data of a TOML or JSON config file, with the environment filled in.
    fn read_config(path: String) -> Value { Config::read_file(path) }

    /// The enabled gateways of a config that use one of `drivers`, with the settings to make each from.
    fn host_gateways(config: Map<String, Value>, drivers: Vec<String>) -> Vec<HostGateway> {
        Ok(host_gateways(&config, &drivers))
    }

    /// Declares these event types supported, and all others unsupported.
    fn webhook_capabilities(supported: Vec<WebhookEventType>) -> WebhookCapabilities { Ok(WebhookCapabilities::new(&supported)) }

    /// Major units with the currency's own decimals: 2599 USD is "25.99".
    fn to_decimal(amount: i64, currency: String) -> String { Money::new(amount, currency.parse()?).to_decimal() }

    /// Reads major units exactly: "25.99" USD is 2599. What minor units cannot express is refused.
    fn from_decimal(text: String, currency: String) -> i64 { Ok(Money::from_decimal(&text, currency.parse()?)?.amount) }

    /// An amount for people: 127899 MYR is "1,278.99 MYR".
    fn format_amount(amount: i64, currency: String) -> String { Ok(Money::new(amount, currency.parse()?).to_string()) }

    /// The lower-case hex HMAC of `data`.
    fn hmac(algorithm: Hash, key_base64: String, data_base64: String) -> String {
        Ok(hex::encode(algorithm.hmac(bytes(&key_base64)?, bytes(&data_base64)?)))
    }

    /// Whether `signature` is the HMAC of `data`, in hex or Base64. The comparison takes constant time.
    fn verify_hmac(algorithm: Hash, key_base64: String, data_base64: String, signature: String) -> bool {
        let key = bytes(&key_base64)?;
        if key.is_empty() {
            return Err(PaymentError::config("the secret is blank, so anyone could sign with it"));
        }
        let expected = algorithm.hmac(key, bytes(&data_base64)?);
        let signature = signature.trim();
        Ok(tillway::signature::hex_matches(&expected, signature) | constant_time_eq(BASE64_STANDARD.encode(expected), signature))
    }

    /// Whether `signature` is an RSA PKCS#1 v1.5 signature of `data` with SHA-256, under a PEM public key.
    fn verify_rsa_sha256(public_key: String, data_base64: String, signature_base64: String) -> bool {
        let key = RsaPublicKey::parse(&public_key).ok_or_else(|| PaymentError::config("this is not an RSA public key"))?;
        Ok(key.verify_sha256(&bytes(&data_base64)?, &bytes(&signature_base64)?))
    }
}
