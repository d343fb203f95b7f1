//! iPay88 Malaysia: a signed form that the buyer's browser submits, and a requery.

mod form;
mod webhook;

use base64::prelude::*;

use crate::driver::{Credential, Driver, NewPayment, Setup, WebhookOutcome, WebhookScope, format_decimal};
use crate::http::{BaseUrl, Http, Request};
use crate::signature::Hash;
use crate::{
    Capabilities, Currency, IntentStatus, Money, NextAction, Operation, PaymentError, PaymentIntent, PaymentRef,
    Result, WebhookEventType,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum SignatureType {
    HmacSha512,
    Sha256,
    Sha1,
}

/// What the requery knows of a reference and an amount.
enum Requery {
    Paid,
    Failed(&'static str),
    OtherAmount,
    NoRecord,
}

struct IPay88 {
    merchant_code: Credential,
    merchant_key: Credential,
    signature_type: SignatureType,
    refetch: bool,
    root: BaseUrl,
    http: Http,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    use SignatureType::{HmacSha512, Sha1, Sha256};
    let types = [("hmac_sha512", HmacSha512), ("sha256", Sha256), ("sha1", Sha1)];
    Ok(Box::new(IPay88 {
        merchant_code: setup.identifier("merchant_code")?,
        merchant_key: setup.secret("merchant_key")?,
        signature_type: setup.choice("signature_type", &types)?.unwrap_or(HmacSha512),
        refetch: setup.choice("verification", &[("refetch", true), ("signature", false)])?.unwrap_or(true),
        root: setup.base_url("base_url")?.unwrap_or(BaseUrl::fixed("https://payment.ipay88.com.my")),
        http: setup.http(),
    }))
}

impl Driver for IPay88 {
    fn capabilities(&self) -> Capabilities {
        use WebhookEventType::{PaymentFailed, PaymentProcessing, PaymentSucceeded};
        Capabilities {
            experimental: true,
            reference_is_payment_id: true,
            // Creating only signs a form.
            create_repeatable_seconds: Some(i64::from(i32::MAX)),
            // Requeries have a daily limit of unknown size, and confirming a success needs one.
            min_poll_interval_seconds: Some(15 * 60),
            ..Capabilities::new(
                &[Operation::CreateCheckout, Operation::CreatePaymentIntent, Operation::RetrievePaymentIntent],
                &[PaymentProcessing, PaymentSucceeded, PaymentFailed],
            )
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let reference = payment.require("reference", payment.plain_reference(30)?)?;
        let fields = self.form_fields(payment, reference)?;
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            currency: Some(payment.money.currency),
            reference: Some(reference.to_owned()),
            next_action: Some(NextAction::form(self.root.path("/epayment/entry.asp"), fields)),
            ..PaymentIntent::new(reference, IntentStatus::RequiresAction)
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let amount = payment.amount.ok_or_else(|| {
            PaymentError::missing("amount", "iPay88 finds a payment by its id and its amount: give both")
        })?;
        let money = Money::new(amount, payment.currency.unwrap_or(Currency::known(b"MYR")));
        let (status, word) = match self.requery(&payment.id, &format_decimal(money.to_units(2)?, 2))? {
            Requery::Paid => (IntentStatus::Succeeded, "00"),
            Requery::Failed(word) => (IntentStatus::Failed, word),
            Requery::NoRecord => (IntentStatus::RequiresAction, "Record not found"),
            Requery::OtherAmount => {
                let message = format!("iPay88 has this reference with another amount than {money}");
                return Err(PaymentError::invalid(message).with_code("amount_mismatch").with_param("amount"));
            }
        };
        Ok(PaymentIntent {
            provider_status: Some(word.to_owned()),
            amount: Some(amount),
            currency: Some(money.currency),
            reference: Some(payment.id.clone()),
            failure_reason: (status == IntentStatus::Failed).then(|| word.to_owned()),
            ..PaymentIntent::new(&payment.id, status)
        })
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        request.form().ok()?.string("RefNo")
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.read_post(request)
    }
}

impl IPay88 {
    /// `amount` has two decimals and no commas.
    fn requery(&self, reference: &str, amount: &str) -> Result<Requery> {
        let fields = [("MerchantCode", self.merchant_code.require()?), ("RefNo", reference), ("Amount", amount)];
        let request = Request::post(self.root.path("/epayment/enquiry.asp")).form(fields).read_only();
        let response = self.http.send(&request)?;
        if !response.is_success() {
            return Err(response.error(None));
        }
        let refused = |status| response.error_with_status(status, Some(format!("iPay88: {}", response.text())));
        match response.text().to_ascii_lowercase().as_str() {
            "00" => Ok(Requery::Paid),
            "payment fail" => Ok(Requery::Failed("Payment fail")),
            "m88admin" => Ok(Requery::Failed("M88Admin")),
            "incorrect amount" => Ok(Requery::OtherAmount),
            "record not found" => Ok(Requery::NoRecord),
            "invalid parameters" => Err(refused(400)),
            "limited by per day maximum number of requery" => Err(refused(429)),
            _ => Err(response.unreadable("a requery result")),
        }
    }

    /// Signs the key followed by `fields`.
    fn sign(&self, key: &str, fields: &[&[u8]]) -> String {
        let text = [key.as_bytes(), &fields.concat()].concat();
        match self.signature_type {
            SignatureType::HmacSha512 => hex::encode(Hash::Sha512.hmac(key, text)),
            SignatureType::Sha256 => hex::encode(Hash::Sha256.digest(text)),
            SignatureType::Sha1 => BASE64_STANDARD.encode(Hash::Sha1.digest(text)),
        }
    }
}

/// An amount as it is signed.
fn digits(amount: &[u8]) -> Vec<u8> {
    amount.iter().copied().filter(|byte| !matches!(byte, b'.' | b',')).collect()
}
