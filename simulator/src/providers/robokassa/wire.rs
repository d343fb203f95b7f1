//! The shop's credentials, Robokassa's signatures, and its field formats.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::http::Request;
use crate::kit::crypto::{self, Hash};
use crate::kit::{Form, Json, amount};

pub const LOGIN: &str = "simulator-shop";
pub const PASSWORD3: &str = "simulator-password-3";

pub fn password1(test: bool) -> &'static str {
    if test { "simulator-test-password-1" } else { "simulator-password-1" }
}

pub fn password2(test: bool) -> &'static str {
    if test { "simulator-test-password-2" } else { "simulator-password-2" }
}

/// The hash of `parts` and then the custom fields in name order, joined by colons.
pub fn sign(hash: Hash, parts: &[&str], custom: &Form) -> String {
    let mut fields: Vec<_> = custom.iter().collect();
    fields.sort_by_key(|(name, _)| name.to_lowercase());
    let tail: String = fields.iter().map(|(name, value)| format!(":{name}={value}")).collect();
    hash.hex(parts.join(":") + &tail).to_ascii_uppercase()
}

pub fn is_signed(given: Option<&str>, hash: Hash, parts: &[&str], custom: &Form) -> bool {
    given.is_some_and(|given| given.eq_ignore_ascii_case(&sign(hash, parts, custom)))
}

pub fn custom_fields(form: &Form) -> Form {
    Form(form.0.iter().filter(|(name, _)| name.to_ascii_lowercase().starts_with("shp_")).cloned().collect())
}

pub fn sum(text: &str) -> Option<i64> {
    amount::parse(text, 2).filter(|&minor| minor > 0)
}

/// Live callbacks and the status service write six decimals.
pub fn long_sum(minor: i64) -> String {
    amount::format(minor, 2) + "0000"
}

pub fn is_invoice_id(text: &str) -> bool {
    text.parse::<i64>().is_ok_and(|id| id > 0 && id.to_string() == text)
}

/// Whether this is a receipt's JSON, percent-encoded once.
pub fn is_receipt(value: &str) -> bool {
    let is_item = |item: &Value| {
        ["/name", "/tax"].iter().all(|name| item.text(name).is_some_and(|text| !text.is_empty()))
            && ["/quantity", "/sum"].iter().all(|name| item.at(name).is_some_and(Value::is_number))
    };
    let receipt = serde_json::from_slice::<Value>(&percent_decode_str(value).collect::<Vec<_>>()).unwrap_or_default();
    let items = receipt.at("/items").and_then(Value::as_array);
    !value.contains(['{', '"']) && items.is_some_and(|items| !items.is_empty() && items.iter().all(is_item))
}

/// A token's claims, which keep the text of their numbers.
pub struct Claims {
    pub value: Value,
    raw: HashMap<String, Box<RawValue>>,
}

pub enum BadToken {
    Malformed,
    Signature,
}

impl Claims {
    /// Reads a body that is a compact JWT inside a JSON string.
    pub fn read(request: &Request, key: &str, only_hs256: bool) -> Result<Self, BadToken> {
        let parse = || {
            let token: String =
                serde_json::from_slice(&request.body).ok().filter(|_| request.is("application/json"))?;
            let (signed, signature) = token.rsplit_once('.')?;
            let (header, payload) = signed.split_once('.')?;
            let header: Value = serde_json::from_slice(&crypto::from_base64url(header)?).ok()?;
            let hash = match header.text("/alg")? {
                "HS256" => Hash::Sha256,
                _ if only_hs256 => return None,
                "MD5" => Hash::Md5,
                "RIPEMD160" => Hash::Ripemd160,
                "SHA1" | "HS1" => Hash::Sha1,
                "SHA256" => Hash::Sha256,
                "SHA384" | "HS384" => Hash::Sha384,
                "SHA512" | "HS512" => Hash::Sha512,
                _ => return None,
            };
            let payload = crypto::from_base64url(payload)?;
            let (value, raw) = (serde_json::from_slice(&payload).ok()?, serde_json::from_slice(&payload).ok()?);
            Some((Self { value, raw }, crypto::base64url(hash.hmac(key, signed)) == signature))
        };
        let (claims, genuine) = parse().ok_or(BadToken::Malformed)?;
        if genuine { Ok(claims) } else { Err(BadToken::Signature) }
    }

    /// A claim as it was written, so a string keeps its quotes and reads as no number.
    pub fn written(&self, name: &str) -> Option<&str> {
        self.raw.get(name).map(|raw| raw.get()).filter(|text| *text != "null")
    }

    pub fn has_valid_items(&self) -> bool {
        let is_item = |item: &Value| {
            ["/Name", "/Tax"].iter().all(|name| item.text(name).is_some())
                && ["/Quantity", "/Cost"].iter().all(|name| item.at(name).is_some_and(Value::is_number))
        };
        self.value.at("/InvoiceItems").is_none_or(|items| items.as_array().is_some_and(|all| all.iter().all(is_item)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signs_as_the_official_php_sdk_does() {
        let custom = Form::of(&[("Shp_reference", "A-17")]);
        let signature = Some("a1cc4da334e434fb41e1b3c76de59cc9");
        assert!(is_signed(signature, Hash::Md5, &["demo", "149.90", "1001", "pass1"], &custom));
        assert!(!is_signed(signature, Hash::Md5, &["demo", "149.9", "1001", "pass1"], &custom));
    }

    #[test]
    fn reads_a_token_of_the_official_php_sdk_only_as_a_json_string() {
        let parts = [r#"{"alg":"MD5","typ":"JWT"}"#, r#"{"MerchantLogin":"demo","InvId":1001}"#].map(crypto::base64url);
        let token = format!("{}.VH9cc80Ta7VVWy_0FX3A_A", parts.join("."));
        let read = |body: String, key| {
            let headers = vec![("Content-Type".into(), "application/json".into())];
            Claims::read(&Request { headers, body: body.into(), ..Request::default() }, key, false)
        };
        assert!(read(format!("\"{token}\""), "demo:pass1").is_ok_and(|claims| claims.written("InvId") == Some("1001")));
        assert!(matches!(read(format!("\"{token}\""), "pass1"), Err(BadToken::Signature)));
        assert!(matches!(read(token, "demo:pass1"), Err(BadToken::Malformed)));
    }
}
