//! The backend post and the buyer's response post, which are the same form.

use super::{IPay88, Requery, SignatureType, digits};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::money::decimal::group_thousands;
use crate::signature::constant_time_eq;
use crate::wire::form::Form;
use crate::wire::text::truncate;
use crate::{AmountQuality, Currency, Money, WebhookEvent, WebhookEventType, WebhookProcessingResult as Stop};

const ACK: &str = "RECEIVEOK";

impl IPay88 {
    pub(super) fn read_post(&self, request: &WebhookScope) -> WebhookOutcome {
        let form = self.verify(request)?;
        let [reference, status] = ["RefNo", "Status"].map(|name| form.string(name).unwrap_or_default());
        // The signature leaves out the point, so only one place for it may pass.
        let amount = form.string("Amount").and_then(|amount| plain_amount(&amount)).ok_or_else(|| {
            Stop::validation_failed("ipay88_amount_invalid", "Amount is not digits, a point and two decimals")
        })?;
        let event_type = match status.as_str() {
            "1" => WebhookEventType::PaymentSucceeded,
            "0" => WebhookEventType::PaymentFailed,
            "6" => WebhookEventType::PaymentProcessing,
            _ => return Err(Stop::unknown_event(None).with_ack(ACK)),
        };
        request.admit(event_type, None).map_err(|stop| stop.with_ack(ACK))?;
        if self.refetch && event_type == WebhookEventType::PaymentSucceeded {
            self.confirm(&reference, &amount)?;
        }
        let currency = form.string("Currency").and_then(|code| Currency::new(&code));
        let money = currency.and_then(|currency| Money::from_decimal(&amount, currency).ok());
        let cause = form.string("ErrDesc").filter(|_| event_type == WebhookEventType::PaymentFailed);
        Ok(WebhookEvent {
            // `TransId` is unsigned, so it must not make a replay look new.
            fingerprint: Some(format!("{reference}:{status}")),
            payment_status: Some(status),
            payment_id: Some(reference.clone()),
            reference: Some(reference),
            amount: money.map(|money| money.amount),
            amount_quality: if money.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable },
            currency,
            failure_reason: cause.map(|cause| truncate(&cause, 100).to_owned()),
            ack_body: Some(ACK.to_owned()),
            ..WebhookEvent::new(event_type)
        })
    }

    fn verify(&self, request: &WebhookScope) -> Result<Form, Stop> {
        let Some(key) = self.merchant_key.get() else {
            return Err(Stop::validation_failed("ipay88_webhook_secret_missing", "no merchant_key is configured"));
        };
        let form = request.form()?;
        let [code, method, reference, amount, currency, status, given] =
            ["MerchantCode", "PaymentId", "RefNo", "Amount", "Currency", "Status", "Signature"]
                .map(|name| form.bytes(name).unwrap_or_default());
        if given.is_empty() {
            let message = "the post has no Signature, as when iPay88 reports an error";
            return Err(Stop::validation_failed("ipay88_signature_missing", message));
        }
        if self.merchant_code.get().map(str::as_bytes) != Some(code) {
            let message = "MerchantCode is not the configured merchant_code";
            return Err(Stop::validation_failed("ipay88_merchant_mismatch", message));
        }
        let given =
            if self.signature_type == SignatureType::Sha1 { given.to_vec() } else { given.to_ascii_lowercase() };
        if !constant_time_eq(self.sign(key, &[code, method, reference, &digits(amount), currency, status]), given) {
            let message = "the signature differs; check merchant_key and signature_type";
            return Err(Stop::validation_failed("ipay88_signature_mismatch", message));
        }
        Ok(form)
    }

    /// The signed fields are joined without separators, so digits can move between the reference and the amount.
    fn confirm(&self, reference: &str, amount: &str) -> Result<(), Stop> {
        let mismatch = |message| Stop::validation_failed("ipay88_requery_mismatch", message);
        let later = |code, message: String| Stop::validation_failed(code, message).retryable();
        Err(match self.requery(reference, amount) {
            Ok(Requery::Paid) => return Ok(()),
            Ok(Requery::Failed(_)) => mismatch("iPay88 says that this payment failed"),
            Ok(Requery::OtherAmount) => mismatch("iPay88 has this reference with another amount"),
            Ok(Requery::NoRecord) => later("ipay88_payment_not_confirmed", "iPay88 has no record of it yet".into()),
            Err(error) => later("ipay88_refetch_failed", format!("the requery failed: {error}")),
        })
    }
}

/// The amount without its thousands commas, if it is well formed.
fn plain_amount(text: &str) -> Option<String> {
    let plain = text.replace(',', "");
    let (whole, cents) = plain.split_once('.')?;
    let shaped =
        !whole.is_empty() && cents.len() == 2 && whole.bytes().chain(cents.bytes()).all(|b| b.is_ascii_digit());
    (shaped && (plain == text || group_thousands(&plain) == text)).then_some(plain)
}

#[cfg(test)]
mod tests {
    use super::plain_amount;

    #[test]
    fn an_amount_has_one_shape() {
        for (text, plain) in [("0.50", "0.50"), ("1278.99", "1278.99"), ("1,234,567.00", "1234567.00")] {
            assert_eq!(plain_amount(text).as_deref(), Some(plain));
        }
        for text in ["5500", "550.0", "5.500", ".50", "12,78.99", ",1.00", "1.0,0", "-1.00", "1.2.00", "1,00"] {
            assert_eq!(plain_amount(text), None, "{text}");
        }
    }
}
