//! Writes and reads invoices.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::driver::{NewPayment, read_options};
use crate::wire::json::Json;
use crate::{
    IntentStatus as Status, Metadata, Money, NextAction, Options, PaymentIntent, Result, WebhookEventType as Event,
};

pub(super) const ATTEMPT_KEY: &str = "tillway_attempt";
pub(super) const PAID_IN_PART: &str = "paid_in_part";
pub(super) const PAID_LATE: &str = "paid_late";
pub(super) const OVERPAID: &str = "overpaid";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InvoiceOptions {
    /// The server's own checkout options, under its own names.
    #[serde(default)]
    checkout: Options,
}

/// The amount and currency are always sent: without an amount, any payment at all would settle the invoice.
pub(super) fn request(payment: &NewPayment) -> Result<Value> {
    let InvoiceOptions { mut checkout } = read_options(&payment.options)?;
    if let Some(url) = &payment.return_url {
        checkout.insert("redirectURL".into(), url.as_str().into());
        checkout.entry("redirectAutomatically").or_insert(true.into());
    }
    let customer = payment.customer.as_ref();
    let ours = [
        ("orderId", payment.reference.clone()),
        ("itemDesc", Some(payment.line())),
        ("buyerEmail", customer.and_then(|buyer| buyer.email.clone()).or_else(|| payment.receipt_email.clone())),
        (ATTEMPT_KEY, payment.attempt_token.clone()),
    ];
    let mut metadata = payment.metadata.clone();
    metadata.extend(ours.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    Ok(json!({
        "amount": decimal(payment.money)?, "currency": payment.money.currency, "metadata": metadata, "checkout": checkout,
    }))
}

/// The server keeps no decimals for two currencies that have them, and would round.
pub(super) fn decimal(money: Money) -> Result<String> {
    match money.currency.as_str() {
        "ARS" | "COP" => money.to_units(0).map(|whole| whole.to_string()),
        _ => money.to_decimal(),
    }
}

/// The payment, and the event that its state stands for. `None` for an unknown status.
pub(super) fn read(invoice: Json) -> Option<(Event, PaymentIntent)> {
    let word = invoice.get("status").string()?;
    let additional = invoice.get("additionalStatus").string().unwrap_or_else(|| "None".to_owned());
    let (status, event) = match (word.as_str(), additional.as_str()) {
        ("New", "None") => (Status::RequiresAction, Event::PaymentCreated),
        ("New", "PaidPartial") => (Status::RequiresAction, Event::PaymentRequiresAction),
        ("Processing", _) => (Status::Processing, Event::PaymentProcessing),
        ("Settled", _) => (Status::Succeeded, Event::PaymentSucceeded),
        ("Expired", _) => (Status::Expired, Event::PaymentExpired),
        ("Invalid", "Marked") => (Status::Canceled, Event::PaymentCanceled),
        ("Invalid", _) => (Status::Failed, Event::PaymentFailed),
        _ => return None,
    };
    let detail = |name| Some((name, invoice.get(name).scalar()?));
    let mut metadata = Metadata::from_json(invoice.get("metadata"));
    let mut intent = PaymentIntent {
        provider_status: Some(word),
        provider_details: ["additionalStatus", "paidAmount"].into_iter().filter_map(detail).collect(),
        reference: reference(invoice.get("metadata")),
        attempt_token: metadata.remove(ATTEMPT_KEY),
        description: metadata.remove("itemDesc"),
        receipt_email: metadata.remove("buyerEmail"),
        next_action: invoice
            .get("checkoutLink")
            .string()
            .filter(|_| status == Status::RequiresAction)
            .map(NextAction::redirect),
        failure_reason: (status == Status::Failed).then(|| "the payment was not confirmed in time".to_owned()),
        created_at: invoice.get("createdTime").int(),
        expires_at: invoice.get("expirationTime").int(),
        ..PaymentIntent::new(invoice.get("id").string()?, status)
    };
    metadata.remove("orderId");
    intent.metadata = metadata;
    intent.read_decimal(invoice.get("amount").scalar().as_deref(), invoice.get("currency").text().as_deref());
    // The store's payment tolerance settles an invoice for less, too.
    let is_short = status == Status::Succeeded && paid_amount(&intent).is_some_and(|paid| Some(paid) < intent.amount);
    intent.review_reason = match additional.as_str() {
        "PaidPartial" => Some(PAID_IN_PART),
        "PaidLate" => Some(PAID_LATE),
        "PaidOver" => Some(OVERPAID),
        "Marked" => None,
        _ => is_short.then_some(PAID_IN_PART),
    }
    .map(str::to_owned);
    Some((event, intent))
}

/// What has arrived, in the invoice's currency. Servers before 2.1.2 do not say.
pub(super) fn paid_amount(intent: &PaymentIntent) -> Option<i64> {
    Some(Money::from_decimal(intent.provider_details.get("paidAmount")?, intent.currency?).ok()?.amount)
}

pub(super) fn reference(metadata: Json) -> Option<String> {
    ["orderId", "reference", "order_id"].into_iter().find_map(|name| metadata.get(name).scalar())
}
