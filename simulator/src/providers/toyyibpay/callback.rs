//! The multipart callback that follows each attempt.

use serde_json::Value;

use crate::kit::crypto::Hash;
use crate::kit::{amount, credential, ids, time};
use crate::webhook::Draft;
use crate::{Result, Sample};

/// One try at paying a bill.
pub struct Attempt {
    /// `1` paid, `2` pending, `3` failed, `4` opened and left.
    pub status: &'static str,
    pub number: String,
    pub sen: i64,
    pub at: i64,
}

impl Attempt {
    pub fn new(status: &'static str, sen: i64) -> Self {
        let at = time::now();
        Self { status, number: format!("TP{}{}", time::format(at, 8, "%y%m%d"), ids::digits(10)), sen, at }
    }

    pub fn callback(&self, secret: &str, code: &str, reference: &str, reason: &str) -> Draft {
        let fields = [
            ("refno", self.number.as_str()),
            ("status", self.status),
            ("reason", reason),
            ("billcode", code),
            ("order_id", reference),
            ("amount", &amount::format(self.sen, 2)),
            ("status_id", self.status),
            ("msg", "ok"),
            ("transaction_id", &self.number),
            ("fpx_transaction_id", &ids::digits(16)),
            ("hash", &Hash::Md5.hex(format!("{secret}{}{reference}{}ok", self.status, self.number))),
            ("transaction_time", &time::format(self.at, 8, "%Y-%m-%d %H:%M:%S")),
        ];
        let boundary = "-".repeat(24) + &ids::hex(16);
        let parts = fields.map(|(name, value)| {
            format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
        });
        let body = format!("{}--{boundary}--\r\n", parts.concat());
        Draft::new(&format!("status {}", self.status), code, &format!("multipart/form-data; boundary={boundary}"), body)
    }
}

pub fn new_code() -> String {
    ids::mixed("", 8).to_ascii_lowercase()
}

pub fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let (status, reason) = sample.pick(&[
        ("payment.succeeded", ("1", "Approved")),
        ("payment.processing", ("2", "Pending")),
        ("payment.failed", ("3", "Insufficient Funds")),
    ])?;
    let code = sample.payment_id.clone().unwrap_or_else(new_code);
    let secret = credential(config, "secret_key")?;
    Ok(Attempt::new(status, sample.amount).callback(&secret, &code, &sample.reference, reason))
}
