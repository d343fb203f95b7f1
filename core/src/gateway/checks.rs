//! What every request must satisfy before a driver sees it, and the defaults that it is given.

use super::{Gateway, NewPayment};
use crate::money::require_positive;
use crate::{Currency, Customer, Money, Operation, PaymentError, PaymentRef, PaymentRequest, Result, random};

pub(super) fn not_blank<'a>(name: &str, text: &'a str) -> Result<&'a str> {
    if text.trim().is_empty() {
        return Err(PaymentError::missing(name, format!("{name} is blank")));
    }
    Ok(text)
}

/// Gives the request a random key unless it has one.
pub(super) fn fill_key(key: &mut Option<String>) -> Result<String> {
    let filled = key.take().map_or_else(random::token, Ok)?;
    if filled.trim().is_empty() || filled.len() > 255 || !filled.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        let message = "idempotency_key must be 1 to 255 printable ASCII characters";
        return Err(PaymentError::invalid(message).with_param("idempotency_key"));
    }
    Ok(key.insert(filled).clone())
}

/// An amount to capture or refund is in the payment's currency, never the default one.
pub(super) fn fill_part(payment: &PaymentRef, amount: Option<i64>, currency: &mut Option<String>) -> Result<()> {
    not_blank("payment_id", &payment.id)?;
    amount.map(require_positive).transpose()?;
    let given = currency.as_deref().map(str::parse::<Currency>).transpose()?;
    if let Some(own) = payment.currency {
        own.require_same(given.as_ref().map(Currency::as_str))?;
    }
    *currency = given.or(payment.currency).map(|currency| currency.to_string());
    Ok(())
}

/// A blank text is an absent one: forms and ORMs give `""` for a field that was left out.
pub(super) fn drop_blanks<'a>(texts: impl IntoIterator<Item = &'a mut Option<String>>) {
    for text in texts {
        text.take_if(|text| text.trim().is_empty());
    }
}

/// Drops the buyer's blank fields, and takes `id` from the buyer unless it is given.
pub(super) fn fill_customer(customer: &mut Option<Customer>, id: &mut Option<String>) {
    drop_blanks([&mut *id]);
    if let Some(customer) = customer {
        drop_blanks([&mut customer.id, &mut customer.name, &mut customer.email, &mut customer.phone]);
        *id = id.take().or_else(|| customer.id.clone());
    }
}

impl Gateway {
    pub(crate) fn require(&self, operation: Operation) -> Result<()> {
        if self.supports(operation) {
            return Ok(());
        }
        Err(PaymentError::unsupported(format!("the gateway {:?} does not offer {operation}", self.name())))
    }

    /// The amount and currency of a new payment, if this gateway can take them.
    pub(crate) fn money(&self, amount: i64, currency: Option<&str>) -> Result<Money> {
        require_positive(amount)?;
        let invalid = PaymentError::invalid_currency;
        let currency = currency.map(str::parse).transpose()?.or(self.0.default_currency);
        let currency = currency.ok_or_else(|| invalid("give a currency, or set default_currency".to_owned()))?;
        currency.require_exponent()?;
        let taken = &self.capabilities().currencies;
        if !taken.is_empty() && !taken.contains(&currency) {
            let names: Vec<_> = taken.iter().map(Currency::as_str).collect();
            return Err(invalid(format!("the gateway {:?} takes {}, not {currency}", self.name(), names.join(", "))));
        }
        Ok(Money::new(amount, currency))
    }

    pub(crate) fn new_payment(&self, request: &PaymentRequest) -> Result<NewPayment> {
        let money = self.money(request.amount, request.currency.as_deref())?;
        let mut request = request.clone();
        request.currency = Some(money.currency.to_string());
        request.reference.as_deref().map(|reference| not_blank("reference", reference)).transpose()?;
        drop_blanks([&mut request.description, &mut request.receipt_email, &mut request.statement_descriptor]);
        drop_blanks([&mut request.return_url, &mut request.cancel_url, &mut request.webhook_url]);
        fill_customer(&mut request.customer, &mut request.customer_id);
        request.cancel_url = request.cancel_url.or_else(|| request.return_url.clone());
        let payment = NewPayment { money, idempotency_key: fill_key(&mut request.idempotency_key)?, request };
        // Ignoring one of these would take money that the caller meant only to hold, or in another way.
        for (asked, operation) in [
            (payment.is_manual_capture(), Operation::CapturePaymentIntent),
            (payment.client_token, Operation::ClientToken),
            (payment.save_payment_method, Operation::SavePaymentMethod),
            (payment.payment_method_id.is_some(), Operation::ChargePaymentMethod),
        ] {
            if asked {
                self.require(operation)?;
            }
        }
        Ok(payment)
    }
}
