//! What is sent: the order, and the options with which Checkout.js pays it.

use serde_json::{Value, json};

use super::read::{ATTEMPT_TOKEN, REFERENCE};
use crate::driver::{NewPayment, read_options};
use crate::wire::json::drop_nulls;
use crate::wire::text::truncate;
use crate::{CaptureMethod, Metadata, Money, NextAction, NextActionType, Options, PaymentError, Result};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct CheckoutOptions {
    name: Option<String>,
}

const MAX_NOTES: usize = 15;
const MAX_NOTE_LENGTH: usize = 256;

pub(super) fn fits_receipt(reference: &str) -> bool {
    reference.chars().count() <= 40
}

pub(super) fn body(payment: &NewPayment, receipt: Option<&str>) -> Result<Value> {
    read_options::<CheckoutOptions>(&payment.options)?;
    check_amount(payment.money)?;
    payment.plain_reference(MAX_NOTE_LENGTH)?;
    Ok(json!({
        "amount": payment.money.amount,
        "currency": payment.money.currency,
        "receipt": receipt,
        "notes": notes(&payment.metadata, &[(REFERENCE, &payment.reference), (ATTEMPT_TOKEN, &payment.attempt_token)])?,
        "payment_capture": payment.capture_method.map(|method| u8::from(method == CaptureMethod::Automatic)),
    }))
}

pub(super) fn check_amount(money: Money) -> Result<()> {
    if money.currency.exponent() == Some(3) {
        money.to_units(2)?;
    }
    if money.currency.as_str() == "INR" && money.amount < 100 {
        return Err(PaymentError::invalid_amount(format!("Razorpay takes at least 1.00 INR, not {money}")));
    }
    Ok(())
}

/// The metadata, and our own notes in place of any with their names. `None` if there are none.
pub(super) fn notes(metadata: &Metadata, own: &[(&str, &Option<String>)]) -> Result<Option<Options>> {
    let theirs = metadata.iter().map(|(name, text)| (name.as_str(), text)).filter(|(name, _)| *name != ATTEMPT_TOKEN);
    let own = own.iter().filter_map(|(name, text)| Some((*name, text.as_ref()?)));
    let notes: Options =
        theirs.chain(own).map(|(name, text)| (name.to_owned(), truncate(text, MAX_NOTE_LENGTH).into())).collect();
    if notes.len() > MAX_NOTES {
        let message =
            format!("Razorpay keeps {MAX_NOTES} notes, Tillway's own included, and this makes {}", notes.len());
        return Err(PaymentError::invalid(message).with_param("metadata"));
    }
    Ok(Some(notes).filter(|notes| !notes.is_empty()))
}

/// These options reach the browser, so the attempt token is not among them.
pub(super) fn checkout(payment: &NewPayment, order_id: &str, key_id: &str) -> NextAction {
    let prefill = |buyer: &crate::Customer| json!({"name": buyer.name, "email": buyer.email, "contact": buyer.phone});
    let mut options = json!({
        "key": key_id,
        "order_id": order_id,
        "amount": payment.money.amount,
        "currency": payment.money.currency,
        "name": read_options(&payment.options).ok().and_then(|CheckoutOptions { name }| name),
        "description": truncate(&payment.line(), 255),
        "prefill": payment.customer.as_ref().map(prefill),
        "notes": payment.reference.as_ref().map(|reference| json!({REFERENCE: reference})),
        "callback_url": payment.return_url,
    });
    drop_nulls(&mut options);
    let client_options = options.as_object().cloned().unwrap_or_default();
    NextAction { client_options, ..NextAction::new(NextActionType::ClientToken).client_token(order_id) }
}
