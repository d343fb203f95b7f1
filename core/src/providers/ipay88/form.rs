//! The payment form. iPay88 shows its refusals only to the buyer, so what it would refuse is refused here.

use super::{IPay88, SignatureType, digits};
use crate::driver::{NewPayment, format_decimal, read_options};
use crate::money::decimal::group_thousands;
use crate::wire::text::{keep_only, truncate};
use crate::{PaymentError, Result};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct FormOptions {
    payment_id: Option<u64>,
    remark: Option<String>,
}

impl IPay88 {
    /// Optional fields are sent empty, never left out.
    pub(super) fn form_fields(&self, payment: &NewPayment, reference: &str) -> Result<Vec<(&'static str, String)>> {
        let FormOptions { payment_id: method, remark } = read_options(&payment.options)?;
        let remark = remark.as_deref();
        let buyer = payment.customer.clone().unwrap_or_default();
        let required = |name, value: Option<&str>, limit| whole(name, payment.require(name, value)?, limit);
        let (code, currency) = (self.merchant_code.require()?, payment.money.currency.to_string());
        let amount = group_thousands(&format_decimal(payment.money.to_units(2)?, 2));
        let signed = [code.as_bytes(), reference.as_bytes(), &digits(amount.as_bytes()), currency.as_bytes()];
        let mut fields = vec![
            ("Signature", self.sign(self.merchant_key.require()?, &signed)),
            ("MerchantCode", code.to_owned()),
            ("PaymentId", method.map(|number| number.to_string()).unwrap_or_default()),
            ("RefNo", reference.to_owned()),
            ("Amount", amount),
            ("Currency", currency),
            ("ProdDesc", fitted(&payment.line())),
            ("UserName", fitted(payment.require("customer.name", buyer.name.as_deref())?)),
            (
                "UserEmail",
                required("customer.email", buyer.email.as_deref().or(payment.receipt_email.as_deref()), 100)?,
            ),
            ("UserContact", required("customer.phone", buyer.phone.as_deref(), 20)?),
            ("Remark", fitted(remark.unwrap_or_default())),
            ("Lang", "UTF-8".to_owned()),
            // Sources disagree on whether it is signed; empty, it does not matter.
            ("Xfield1", String::new()),
            ("ResponseURL", required("return_url", payment.return_url.as_deref(), 200)?),
            ("BackendURL", whole("webhook_url", payment.webhook_url.as_deref().unwrap_or_default(), 200)?),
        ];
        match self.signature_type {
            SignatureType::HmacSha512 => fields.push(("SignatureType", "HMACSHA512".to_owned())),
            SignatureType::Sha256 => fields.push(("SignatureType", "SHA256".to_owned())),
            SignatureType::Sha1 => {}
        }
        Ok(fields)
    }
}

fn fitted(text: &str) -> String {
    truncate(&keep_only(text, |c| !c.is_control()), 100).to_owned()
}

/// A value that would be wrong if it were cut.
fn whole(name: &str, value: &str, limit: usize) -> Result<String> {
    if value.chars().count() > limit {
        return Err(
            PaymentError::invalid(format!("iPay88 takes a {name} of at most {limit} characters")).with_param(name)
        );
    }
    Ok(value.to_owned())
}
