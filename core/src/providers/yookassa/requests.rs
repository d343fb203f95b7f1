//! The bodies that are sent to YooKassa.

use serde::Deserialize;
use serde_json::{Value, json};

use super::api::wire_key;
use crate::driver::{NewPayment, read_options};
use crate::wire::text::truncate;
use crate::{Metadata, Money, Options, PaymentError, PaymentMethod, PaymentMethodType, RefundRequest, Result};

pub(super) const REFERENCE: &str = "reference";
pub(super) const ATTEMPT: &str = "tillway_attempt";
/// Marks a refund of "all that is left" with the key that made it.
pub(super) const REFUND_KEY: &str = "tillway_key";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PaymentOptions {
    receipt: Option<Options>,
    locale: Option<String>,
    payment_method_type: Option<String>,
}

/// The options of a capture or a refund.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ReceiptOption {
    pub(super) receipt: Option<Options>,
}

pub(super) fn payment(payment: &NewPayment, buyer_confirms: bool) -> Result<Value> {
    let options: PaymentOptions = read_options(&payment.options)?;
    let confirmation = if !buyer_confirms {
        Value::Null
    } else if payment.client_token {
        json!({"type": "embedded", "locale": options.locale})
    } else {
        let url = payment.require("return_url", payment.return_url.as_deref())?;
        json!({"type": "redirect", "return_url": within("return_url", url, 2048)?, "locale": options.locale})
    };
    let own = [(REFERENCE, payment.reference.as_deref()), (ATTEMPT, payment.attempt_token.as_deref())];
    Ok(json!({
        "amount": amount(payment.money)?,
        // Left out, it would mean a hold.
        "capture": !payment.is_manual_capture(),
        "confirmation": confirmation,
        "description": truncate(&payment.line(), 128),
        "metadata": metadata(&payment.metadata, own)?,
        "receipt": options.receipt,
        "save_payment_method": payment.save_payment_method.then_some(true),
        "payment_method_id": payment.payment_method_id,
        "payment_method_data": options.payment_method_type.map(|kind| json!({"type": kind})),
        "merchant_customer_id": payment.customer_id.as_deref().map(|id| within("customer_id", id, 200)).transpose()?,
    }))
}

pub(super) fn refund(payment_id: &str, money: Money, reference: Option<&str>, refund: &RefundRequest) -> Result<Value> {
    let key = refund.idempotency_key.as_deref().filter(|_| refund.amount.is_none()).map(wire_key);
    Ok(json!({
        "payment_id": payment_id,
        "amount": amount(money)?,
        "description": refund.reason.as_deref().map(|reason| truncate(reason, 250)),
        "metadata": metadata(&refund.metadata, [(REFERENCE, reference), (REFUND_KEY, key.as_deref())])?,
        "receipt": read_options::<ReceiptOption>(&refund.options)?.receipt,
    }))
}

pub(super) fn binding(method: &PaymentMethod) -> Result<Value> {
    let url = method.details.get("return_url").and_then(Value::as_str).filter(|_| method.details.len() == 1);
    let Some(url) = url.filter(|_| method.method_type.is_none_or(|kind| kind == PaymentMethodType::Card)) else {
        let message = "YooKassa saves only cards, on its own page: give details.return_url and no other details";
        return Err(PaymentError::invalid(message).with_param("details"));
    };
    let confirmation = json!({"type": "redirect", "return_url": within("return_url", url, 2048)?});
    Ok(json!({"type": "bank_card", "confirmation": confirmation}))
}

pub(super) fn amount(money: Money) -> Result<Value> {
    Ok(json!({"value": money.to_decimal()?, "currency": money.currency}))
}

fn metadata(given: &Metadata, own: [(&str, Option<&str>); 2]) -> Result<Metadata> {
    let mut all = given.clone();
    all.retain(|name, _| name != ATTEMPT && name != REFUND_KEY);
    all.extend(own.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned()))));
    if all.len() > 16 {
        let message = format!("YooKassa takes 16 metadata keys, and with Tillway's own these are {}", all.len());
        return Err(PaymentError::invalid(message).with_param("metadata"));
    }
    for (name, value) in all.iter() {
        within("a metadata key", name, 32).map_err(|error| error.with_param("metadata"))?;
        within(if name == REFERENCE { REFERENCE } else { "metadata" }, value, 512)?;
    }
    Ok(all)
}

fn within<'a>(name: &str, text: &'a str, limit: usize) -> Result<&'a str> {
    if text.chars().count() > limit {
        let message = format!("YooKassa takes at most {limit} characters in {name}");
        return Err(PaymentError::invalid(message).with_param(name));
    }
    Ok(text)
}
