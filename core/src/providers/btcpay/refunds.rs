//! A refund moves no money: it is a pull payment, which the buyer claims through a link.

use serde_json::{Value, json};

use super::{BtcPay, invoice};
use crate::driver::{Driver, NoOptions, read_options};
use crate::http::{Request, Response};
use crate::wire::json::Json;
use crate::{
    Currency, IntentStatus, Money, PaymentError, PaymentIntent, PaymentRef, Refund, RefundRequest, RefundStatus, Result,
};

impl BtcPay {
    pub(super) fn offer_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        let money = refundable(&self.retrieve_payment_intent(payment)?, refund)?;
        let (url, amount) = (self.invoice_url(&payment.id, "/refund")?, invoice::decimal(money)?);
        let offer = |method: Option<(&str, Value)>| {
            let fields = [
                ("refundVariant", json!("Custom")),
                ("customAmount", json!(amount)),
                ("customCurrency", json!(money.currency)),
                ("description", json!(refund.reason)),
            ];
            self.send(Request::post(url.clone()).json(fields.into_iter().chain(method).collect()))
        };
        let response = offer(None).or_else(|error| {
            // Version 1.x has no default payout method, and a later one's may not suit the invoice. The request was
            // refused, so a second makes no second claim.
            let Some(field) = wanted_method(&error) else { return Err(error) };
            let method = self.paid_method(&payment.id)?.ok_or(error)?;
            offer(Some((field, if field == "payoutMethods" { json!([method]) } else { json!(method) })))
        })?;
        read(&response, payment)
    }

    pub(super) fn follow_refund(&self, id: &str, payment: &PaymentRef) -> Result<Refund> {
        let fetch = |template| self.send(Request::get(self.url(template, &[id])?).masking(id));
        // Read first: once it is archived, no claim can be added behind our back.
        let offer = fetch("/pull-payments/{}")?;
        let (mut refund, response) = (read(&offer, payment)?, fetch("/pull-payments/{}/payouts")?);
        let payouts =
            Some(response.json()?).filter(|list| list.is_array()).ok_or_else(|| response.unreadable("a list"))?;
        let claims: Vec<_> = payouts.items().filter(|payout| !payout.get("state").is("Cancelled")).collect();
        let completed = claims.iter().filter(|payout| payout.get("state").is("Completed"));
        let paid_out = completed
            .filter_map(|payout| minor_units(payout.get("originalAmount").or(payout.get("amount")), refund.currency))
            .fold(0, i64::saturating_add);
        refund.provider_status = claims.first().and_then(|payout| payout.get("state").string());
        if refund.amount.is_some_and(|amount| paid_out >= amount) {
            refund.status = RefundStatus::Succeeded;
        } else if claims.is_empty() && offer.json()?.get("archived").bool() == Some(true) {
            refund.status = RefundStatus::Failed;
            refund.failure_reason = Some("the pull payment was archived before it was paid out".to_owned());
        }
        Ok(refund)
    }

    /// The method that the buyer paid with, else the invoice's first.
    fn paid_method(&self, id: &str) -> Result<Option<String>> {
        let response = self.send(Request::get(self.invoice_url(id, "/payment-methods")?))?;
        let methods = response.json()?;
        let method = methods.items().find(|method| method.at("payments.0").exists()).unwrap_or(methods.at("0"));
        Ok(method.get("paymentMethod").or(method.get("paymentMethodId")).string())
    }
}

/// The server would offer any amount at all, even for a canceled invoice that nobody paid.
fn refundable(invoice: &PaymentIntent, refund: &RefundRequest) -> Result<Money> {
    let invalid = |code, param, message: &str| PaymentError::invalid(message).with_code(code).with_param(param);
    let currency = invoice.currency.filter(|own| refund.currency.as_deref().is_none_or(|given| given == own.as_str()));
    let currency =
        currency.ok_or_else(|| invalid("invalid_currency", "currency", "a refund is in its invoice's currency"))?;
    let paid = invoice::paid_amount(invoice);
    // The store's payment tolerance settles an invoice for less than its price.
    let is_short = invoice.review_reason.as_deref() == Some(invoice::PAID_IN_PART);
    let (whole, most) = match invoice.status {
        IntentStatus::Succeeded if !is_short => (invoice.amount, invoice.amount.max(paid)),
        _ => (paid, paid),
    };
    match (refund.amount.or(whole), most) {
        (_, Some(0)) => Err(invalid("not_refundable", "payment_id", "nothing was paid on this invoice")),
        (Some(amount), Some(most)) if amount > most => {
            Err(invalid("invalid_amount", "amount", &format!("only {} was paid", Money::new(most, currency))))
        }
        (Some(amount), _) => Ok(Money::new(amount, currency)),
        (None, _) => {
            Err(invalid("parameter_missing", "amount", "the server does not say what was paid; give an amount"))
        }
    }
}

/// The field that a validation error asks for, if it is the payout method, which has had three names.
fn wanted_method(error: &PaymentError) -> Option<&'static str> {
    let path = error.param.as_deref().filter(|_| error.http_status == Some(422))?;
    ["paymentMethod", "payoutMethodId", "payoutMethods"].into_iter().find(|field| field.eq_ignore_ascii_case(path))
}

fn read(response: &Response, payment: &PaymentRef) -> Result<Refund> {
    let offer = response.json()?;
    let id = offer.get("id").string().ok_or_else(|| response.unreadable("a pull payment"))?;
    let currency = offer.get("currency").text().and_then(|code| Currency::new(&code));
    Ok(Refund {
        payment_id: Some(payment.id.clone()).filter(|id| !id.is_empty()),
        amount: minor_units(offer.get("amount"), currency),
        currency,
        claim_url: offer.get("viewLink").string(),
        ..Refund::new(Some(id), RefundStatus::Pending)
    })
}

fn minor_units(decimal: Json, currency: Option<Currency>) -> Option<i64> {
    Some(Money::from_decimal(&decimal.scalar()?, currency?).ok()?.amount)
}
