//! iPay88's signatures, amounts and result posts.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::kit::crypto::{self, Hash};
use crate::kit::{Form, Json, amount, credential, ids, time};
use crate::webhook::{Ack, Draft};
use crate::{Result, Sample};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SignatureType {
    #[default]
    HmacSha512,
    Sha256,
    Sha1,
}

impl SignatureType {
    /// What the form's `SignatureType` must say.
    pub fn field(self) -> Option<&'static str> {
        match self {
            Self::HmacSha512 => Some("HMACSHA512"),
            Self::Sha256 => Some("SHA256"),
            Self::Sha1 => None,
        }
    }
}

pub struct Merchant<'a> {
    pub code: &'a str,
    pub key: &'a str,
    pub signature_type: SignatureType,
}

/// How one attempt ended.
pub struct Outcome<'a> {
    pub method: &'a str,
    pub reference: &'a str,
    pub amount: i64,
    pub currency: &'a str,
    pub status: &'a str,
    pub error: &'a str,
    pub remark: &'a str,
}

impl Merchant<'_> {
    /// Signs the key, the merchant code and `rest`.
    pub fn sign(&self, rest: &[&str]) -> String {
        let text = format!("{}{}{}", self.key, self.code, rest.concat());
        match self.signature_type {
            SignatureType::HmacSha512 => Hash::Sha512.hmac_hex(self.key, text),
            SignatureType::Sha256 => Hash::Sha256.hex(text),
            SignatureType::Sha1 => crypto::base64(hex::decode(Hash::Sha1.hex(text)).unwrap_or_default()),
        }
    }

    /// The fields of both the response post and the backend post.
    pub fn post(&self, outcome: &Outcome) -> Form {
        let &Outcome { method, reference, amount, currency, status, error, remark } = outcome;
        let sum = grouped(hundredths(amount, currency).unwrap_or_default());
        Form::of(&[
            ("MerchantCode", self.code),
            ("PaymentId", method),
            ("RefNo", reference),
            ("Amount", &sum),
            ("Currency", currency),
            ("Remark", remark),
            ("TransId", &format!("T{}", ids::digits(12))),
            ("AuthCode", &ids::digits(if status == "1" { 6 } else { 0 })),
            ("Status", status),
            ("ErrDesc", error),
            ("Signature", &self.sign(&[method, reference, &digits(&sum), currency, status])),
            ("TranDate", &time::format(time::now(), 8, "%Y-%m-%d")),
        ])
    }
}

/// `1,278.99`.
pub fn grouped(hundredths: i64) -> String {
    let mut text = amount::format(hundredths, 2);
    for position in (1..text.len().saturating_sub(5)).rev().step_by(3) {
        text.insert(position, ',');
    }
    text
}

/// Amounts have two decimals, whatever their currency's own.
pub fn hundredths(minor: i64, currency: &str) -> Option<i64> {
    amount::parse(&amount::format(minor, amount::exponent(currency)), 2)
}

pub fn digits(sum: &str) -> String {
    sum.replace(['.', ','], "")
}

pub fn backend_post(reference: &str, fields: &Form) -> Draft {
    Draft::form("backend_post", reference, fields).ack(Ack::Body("RECEIVEOK".into()))
}

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let status = sample.pick(&[("payment.succeeded", "1"), ("payment.failed", "0"), ("payment.processing", "6")])?;
    let signature_type = config.at("/signature_type").and_then(|name| SignatureType::deserialize(name).ok());
    let (code, key) = (credential(config, "merchant_code")?, credential(config, "merchant_key")?);
    let merchant = Merchant { code: &code, key: &key, signature_type: signature_type.unwrap_or_default() };
    let (reference, currency) = (sample.payment_id.as_ref().unwrap_or(&sample.reference), &sample.currency_or("MYR"));
    let outcome = Outcome { method: "2", reference, amount: sample.amount, currency, status, error: "", remark: "" };
    Ok(backend_post(reference, &merchant.post(&outcome)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_thousands() {
        let written = [50, 99_999, 127_899, 12_345_678, 123_456_789].map(grouped);
        assert_eq!(written, ["0.50", "999.99", "1,278.99", "123,456.78", "1,234,567.89"]);
    }

    #[test]
    fn signs_the_published_example() {
        let merchant = Merchant { code: "M00003", key: "apple", signature_type: SignatureType::Sha256 };
        let published = "110f0be755ccfa9373aa38104bafbc5c6e5462344e44bcfbb70439c82b4b07fa";
        assert_eq!(merchant.sign(&["A00000001", "100", "MYR"]), published);
    }
}
