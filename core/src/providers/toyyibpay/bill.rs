//! The fields of a new bill.

use serde::Deserialize;

use crate::driver::{NewPayment, read_options};
use crate::wire::text::{keep_only, truncate_bytes};
use crate::wire::time;
use crate::{PaymentError, Result};

/// ToyyibPay's clock is this many hours ahead of UTC.
pub(super) const UTC_OFFSET: i8 = 8;
pub(super) const TIME_FORMAT: &str = "%d-%m-%Y %H:%M:%S";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BillOptions {
    channel: Option<Channel>,
    #[serde(default)]
    corporate_fpx: bool,
    #[serde(default)]
    duitnow_qr: bool,
    expires_at: Option<i64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Channel {
    Fpx,
    Card,
    Both,
}

pub(super) struct Bill {
    pub(super) fields: Vec<(&'static str, String)>,
    /// No later reply shows it.
    pub(super) expires_at: Option<i64>,
}

impl Bill {
    pub(super) fn new(payment: &NewPayment) -> Result<Self> {
        let options: BillOptions = read_options(&payment.options)?;
        if payment.money.amount < 100 {
            return Err(PaymentError::invalid_amount(format!(
                "ToyyibPay takes at least 1.00 MYR, not {}",
                payment.money
            )));
        }
        let customer = payment.customer.clone().unwrap_or_default();
        let email = customer.email.or_else(|| payment.receipt_email.clone());
        let knows_buyer = customer.name.is_some() && email.is_some() && customer.phone.is_some();
        let channel = match options.channel {
            Some(Channel::Fpx) => "0",
            Some(Channel::Card) => "1",
            Some(Channel::Both) | None => "2",
        };
        let line = payment.line();
        // `billChargeToCustomer` is never sent: its `0` charges the buyer a fee, and the amount would no longer match.
        let fields = [
            ("billName", Some(fit(&line, 30))),
            ("billDescription", Some(fit(&line, 100))),
            // With `0` the buyer types in any amount.
            ("billPriceSetting", Some("1".to_owned())),
            ("billAmount", Some(payment.money.amount.to_string())),
            ("billPayorInfo", Some(u8::from(knows_buyer).to_string())),
            ("billTo", customer.name),
            ("billEmail", email),
            ("billPhone", customer.phone),
            ("billExternalReferenceNo", payment.plain_reference(usize::MAX)?.map(str::to_owned)),
            ("billReturnUrl", payment.return_url.clone()),
            ("billCallbackUrl", payment.webhook_url.clone()),
            ("billPaymentChannel", Some(channel.to_owned())),
            ("billExpiryDate", options.expires_at.map(expiry_date).transpose()?),
            ("enableFPXB2B", options.corporate_fpx.then(|| "1".to_owned())),
            ("enableDuitNowQR", options.duitnow_qr.then(|| "1".to_owned())),
            ("chargeDuitNowQR", options.duitnow_qr.then(|| "0".to_owned())),
        ];
        let fields = fields.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        Ok(Self { fields, expires_at: options.expires_at })
    }
}

fn expiry_date(seconds: i64) -> Result<String> {
    time::format_local(seconds, TIME_FORMAT, UTC_OFFSET).filter(|_| seconds > time::now()).ok_or_else(|| {
        PaymentError::invalid("options.expires_at must be a time in the future, in Unix seconds").with_param("options")
    })
}

/// A name or description may hold only ASCII letters, digits, spaces and `_`.
fn fit(text: &str, limit: usize) -> String {
    match truncate_bytes(&keep_only(text, |c| c.is_ascii_alphanumeric() || c == '_'), limit).trim_end() {
        "" => "Payment".to_owned(),
        fitted => fitted.to_owned(),
    }
}
