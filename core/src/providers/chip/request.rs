//! The body of a new purchase.

use serde::Deserialize;
use serde_json::{Value, json};

use super::clients;
use super::purchase::ATTEMPT_KEY;
use crate::driver::{NewPayment, read_options};
use crate::wire::text::truncate;
use crate::{Customer, PaymentError, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PurchaseOptions {
    expires_at: Option<i64>,
    payment_methods: Option<Vec<String>>,
    language: Option<String>,
    send_receipt: Option<bool>,
}

/// One product and `total_override`, since item lists have made CHIP refuse a purchase or compute another total.
pub(super) fn purchase(payment: &NewPayment, brand_id: &str) -> Result<Value> {
    let options: PurchaseOptions = read_options(&payment.options)?;
    let client = match payment.customer_id {
        Some(_) => None,
        None => {
            let email = payment.require("customer.email", email(payment))?;
            Some(clients::details(&Customer::email(payment.customer.clone().unwrap_or_default(), email))?)
        }
    };
    let mut metadata = payment.metadata.clone();
    metadata.extend(payment.attempt_token.clone().map(|token| (ATTEMPT_KEY.to_owned(), token)));
    let return_url = url("return_url", payment.return_url.clone())?;
    let cancel_url = payment
        .cancel_url
        .as_ref()
        .map(|url| url.replace('<', "%3C").replace('>', "%3E").replace('\'', "%27").replace('"', "%22"));
    Ok(json!({
        "brand_id": brand_id,
        "client": client,
        "client_id": payment.customer_id,
        "reference": payment.plain_reference(128)?,
        "purchase": {
            "currency": payment.money.currency,
            "products": [{"name": truncate(&payment.line(), 256), "price": payment.money.amount}],
            "total_override": payment.money.amount,
            "metadata": (!metadata.is_empty()).then_some(metadata),
            "language": options.language,
            "due_strict": options.expires_at.map(|_| true),
        },
        "due": options.expires_at,
        "success_redirect": return_url,
        "failure_redirect": return_url,
        "cancel_redirect": url("cancel_url", cancel_url)?,
        "success_callback": url("webhook_url", callback(payment))?,
        "skip_capture": payment.is_manual_capture().then_some(true),
        "force_recurring": payment.save_payment_method.then_some(true),
        "payment_method_whitelist": options.payment_methods,
        "send_receipt": options.send_receipt,
    }))
}

pub(super) fn email(payment: &NewPayment) -> Option<&str> {
    payment.customer.as_ref().and_then(|buyer| buyer.email.as_deref()).or(payment.receipt_email.as_deref())
}

/// CHIP refuses a purchase whose callback names a port. The account webhook and polling work without one.
fn callback(payment: &NewPayment) -> Option<String> {
    let address = payment.webhook_url.as_ref()?;
    match url::Url::parse(address) {
        Ok(parsed) if parsed.port().is_some() => {
            tracing::warn!("CHIP takes no callback URL with a port, so this purchase relies on the account webhook");
            None
        }
        // Written anew, it loses a port that is the default.
        Ok(parsed) => Some(parsed.into()),
        Err(_) => Some(address.clone()),
    }
}

fn url(name: &str, url: Option<String>) -> Result<Option<String>> {
    if url.as_ref().is_some_and(|url| url.chars().count() > 500) {
        return Err(PaymentError::invalid(format!("CHIP takes a {name} of at most 500 characters")).with_param(name));
    }
    Ok(url)
}
