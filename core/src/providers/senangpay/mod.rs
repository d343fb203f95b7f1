//! senangPay: a signed form that the buyer's browser submits, and a query for the order's attempts.

mod webhook;

use crate::driver::{Credential, Driver, NewPayment, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request};
use crate::signature::Hash;
use crate::wire::json::Json;
use crate::wire::text::{keep_only, truncate};
use crate::{
    Capabilities, Currency, IntentStatus, NextAction, Operation, PaymentError, PaymentIntent, PaymentRef, Result,
    WebhookEventType,
};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct FormOptions {
    timeout: Option<u64>,
}

const MYR: Currency = Currency::known(b"MYR");

struct SenangPay {
    merchant_id: Credential,
    secret_key: Credential,
    hash: Hash,
    refetch: bool,
    livemode: Option<bool>,
    root: BaseUrl,
    http: Http,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (root, livemode) = setup.environment("https://app.senangpay.my", "https://sandbox.senangpay.my")?;
    Ok(Box::new(SenangPay {
        merchant_id: setup.identifier("merchant_id")?,
        secret_key: setup.secret("secret_key")?,
        hash: setup.choice("hash_type", &[("sha256", Hash::Sha256), ("md5", Hash::Md5)])?.unwrap_or(Hash::Sha256),
        refetch: setup.choice("verification", &[("refetch", true), ("signature", false)])?.unwrap_or(true),
        livemode,
        root,
        http: setup.http(),
    }))
}

impl Driver for SenangPay {
    fn capabilities(&self) -> Capabilities {
        use WebhookEventType::{PaymentFailed, PaymentProcessing, PaymentSucceeded};
        Capabilities {
            currencies: vec![MYR],
            experimental: true,
            reference_is_payment_id: true,
            // Creating only signs a form.
            create_repeatable_seconds: Some(i64::from(i32::MAX)),
            livemode: self.livemode,
            ..Capabilities::new(
                &[Operation::CreateCheckout, Operation::CreatePaymentIntent, Operation::RetrievePaymentIntent],
                &[PaymentProcessing, PaymentSucceeded, PaymentFailed],
            )
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let FormOptions { timeout } = read_options(&payment.options)?;
        if timeout.is_some_and(|seconds| seconds < 60) {
            return Err(
                PaymentError::invalid("options.timeout must be at least 60 seconds").with_param("options.timeout")
            );
        }
        let (order_id, detail, amount) = (order_id(payment)?, detail(payment), payment.money.to_decimal()?);
        let key = self.secret_key.require()?;
        let hash = hex::encode(self.digest(key, [key, &detail, &amount, order_id].concat().as_bytes()));
        let timeout = timeout.map(|seconds| seconds.to_string());
        let buyer = payment.customer.clone().unwrap_or_default();
        let signed = [("detail", detail), ("amount", amount), ("order_id", order_id.to_owned()), ("hash", hash)];
        let optional = [("name", buyer.name), ("email", buyer.email), ("phone", buyer.phone), ("timeout", timeout)];
        let fields = signed.into_iter().chain(optional.into_iter().filter_map(|(name, value)| Some((name, value?))));
        let url = self.root.path_with("/payment/{}", &[self.merchant_id.require()?])?;
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            next_action: Some(NextAction::form(url, fields)),
            ..order(order_id, IntentStatus::RequiresAction)
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let attempts = self.attempts(&payment.id)?;
        let paid = attempts.iter().filter(|attempt| attempt.payment.status == IntentStatus::Succeeded).count();
        let Some(best) = deciding(attempts) else { return Ok(order(&payment.id, IntentStatus::RequiresAction)) };
        let review_reason = (paid > 1).then(|| "paid_twice".to_owned());
        Ok(PaymentIntent { review_reason, ..best })
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        webhook::fields(request).ok()?.string("order_id")
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.read_callback(request)
    }
}

/// One row of the order query.
struct Attempt {
    transaction_id: Option<String>,
    payment: PaymentIntent,
}

impl Attempt {
    fn read(order_id: &str, row: Json) -> Self {
        let provider_status = row.at("payment_info.status").scalar();
        let status = match provider_status.as_deref() {
            Some("paid") => IntentStatus::Succeeded,
            Some("failed") => IntentStatus::Failed,
            _ => IntentStatus::Processing,
        };
        let transaction_id = row.at("payment_info.transaction_reference").scalar();
        let mut payment = PaymentIntent { provider_status, ..transaction(order_id, transaction_id.as_deref(), status) };
        payment.read_decimal(row.at("order_detail.grand_total").scalar().as_deref(), Some("MYR"));
        Self { transaction_id, payment }
    }
}

/// A paid attempt wins, then one in progress.
fn deciding(attempts: impl IntoIterator<Item = Attempt>) -> Option<PaymentIntent> {
    let payments = attempts.into_iter().map(|attempt| attempt.payment);
    payments.max_by_key(|payment| (payment.status == IntentStatus::Succeeded, payment.status != IntentStatus::Failed))
}

impl SenangPay {
    fn attempts(&self, order_id: &str) -> Result<Vec<Attempt>> {
        let (merchant_id, key) = (self.merchant_id.require()?, self.secret_key.require()?);
        let request = Request::get(self.root.path("/apiv1/query_order_status"))
            .query("merchant_id", merchant_id)
            .query("order_id", order_id)
            .query("hash", &hex::encode(self.digest(key, [merchant_id, key, order_id].concat().as_bytes())));
        let response = self.http.send(&request)?;
        let message = || response.json().ok().and_then(|reply| reply.get("msg").string());
        if !response.is_success() {
            return Err(response.error(message()));
        }
        let reply = response.json()?;
        match reply.get("status").scalar().as_deref() {
            Some("1") => Ok(reply.get("data").items().map(|row| Attempt::read(order_id, row)).collect()),
            Some(_) => Err(response.error_with_status(400, message().or(Some("senangPay refused the query".into())))),
            None => Err(response.unreadable("a status")),
        }
    }

    /// The key is part of `text` in both modes.
    fn digest(&self, key: &str, text: &[u8]) -> Vec<u8> {
        if self.hash == Hash::Md5 { self.hash.digest(text) } else { self.hash.hmac(key, text) }
    }
}

fn order(id: &str, status: IntentStatus) -> PaymentIntent {
    PaymentIntent { currency: Some(MYR), reference: Some(id.to_owned()), ..PaymentIntent::new(id, status) }
}

/// One try at an order. The ledger tells a second payment from the first by its `transaction_id`.
fn transaction(order_id: &str, id: Option<&str>, status: IntentStatus) -> PaymentIntent {
    let id = id.filter(|id| !id.is_empty()).map(|id| ("transaction_id", id));
    PaymentIntent { provider_details: id.into_iter().collect(), ..order(order_id, status) }
}

fn order_id(payment: &NewPayment) -> Result<&str> {
    let reference = payment.require("reference", payment.plain_reference(100)?)?;
    if !reference.chars().all(|c| c.is_ascii_alphanumeric() || c == '-') {
        let error = PaymentError::invalid("senangPay takes only letters, digits and - in a reference");
        return Err(error.with_code("invalid_reference").with_param("reference"));
    }
    Ok(reference)
}

/// senangPay shows each `_` as a space.
fn detail(payment: &NewPayment) -> String {
    let text = keep_only(&payment.line(), |c| c.is_ascii_alphanumeric() || ".,-_".contains(c));
    if text.is_empty() { "Payment".to_owned() } else { truncate(&text, 500).replace(' ', "_") }
}
