//! A new payment, in each of the three forms that Robokassa takes: a link, a recurring charge and an invoice.

use serde_json::{Value, json};

use super::options::{Culture, OrderOptions};
use super::shop::{ATTEMPT, REFERENCE, Shop, invoice_number};
use crate::driver::{NewPayment, format_decimal, read_options};
use crate::http::BaseUrl;
use crate::signature::Hash;
use crate::wire::text::{percent_encode, truncate};
use crate::wire::time;
use crate::{IntentStatus, NextAction, PaymentError, PaymentIntent, Result};

pub(super) type Fields = Vec<(String, String)>;

pub(super) struct Order<'a> {
    pub(super) id: String,
    pub(super) payment: &'a NewPayment,
    pub(super) options: OrderOptions,
    shop: &'a Shop,
    /// The `Shp_` fields, in the order in which they are signed.
    custom: Fields,
}

impl<'a> Order<'a> {
    pub(super) fn new(shop: &'a Shop, payment: &'a NewPayment) -> Result<Self> {
        let options: OrderOptions = read_options(&payment.options)?;
        let needs_link = options.receipt.is_some() || options.expires_at.is_some() || options.form;
        if options.invoice && (needs_link || payment.is_manual_capture() || payment.save_payment_method) {
            let message = "a Robokassa invoice takes no hold, saved method, form, expires_at or receipt";
            return Err(PaymentError::invalid(message).with_param("options"));
        }
        if options.invoice_items.is_some() && !options.invoice {
            let message = "invoice_items are for an invoice; a link or a recurring charge takes a receipt";
            return Err(PaymentError::invalid(message).with_param("options"));
        }
        let id = options.inv_id.map_or_else(|| derive_number(&payment.idempotency_key), |chosen| chosen.0).to_string();
        Ok(Self { id, payment, options, shop, custom: custom_fields(payment)? })
    }

    pub(super) fn intent(&self, status: IntentStatus) -> PaymentIntent {
        let payment = self.payment;
        let saved = payment.save_payment_method.then(|| self.id.clone());
        PaymentIntent {
            amount: Some(payment.amount),
            currency: Some(self.shop.currency),
            reference: payment.reference.clone(),
            attempt_token: payment.attempt_token.clone(),
            description: Some(self.description()),
            metadata: payment.metadata.clone(),
            payment_method_id: payment.payment_method_id.clone().or(saved),
            capture_method: payment.capture_method,
            livemode: Some(!self.shop.sandbox),
            created_at: Some(time::now()),
            expires_at: self.options.expires_at,
            ..PaymentIntent::new(&self.id, status)
        }
    }

    pub(super) fn link(&self, origin: &BaseUrl, report_hold: bool) -> Result<NextAction> {
        let (payment, hold) = (self.payment, self.payment.is_manual_capture());
        let (success, fail) = (payment.return_url.as_deref(), payment.cancel_url.as_deref());
        let signed = [
            ("Receipt", self.options.receipt.as_deref()),
            ("StepByStep", hold.then_some("true")),
            // Its sum may include a fee, so it is asked for only where nothing else reports.
            ("ResultUrl2", payment.webhook_url.as_deref().filter(|_| hold && report_hold)),
            ("SuccessUrl2", success),
            ("SuccessUrl2Method", success.and(Some("GET"))),
            ("FailUrl2", fail),
            ("FailUrl2Method", fail.and(Some("GET"))),
        ];
        let moscow = |seconds| {
            let invalid = || PaymentError::invalid("expires_at is not a time in Unix seconds").with_param("options");
            time::format_local(seconds, "%Y-%m-%dT%H:%M:%S.0000000+03:00", 3).ok_or_else(invalid)
        };
        let expires = self.options.expires_at.map(moscow).transpose()?;
        let unsigned = [
            ("Encoding", Some("utf-8")),
            ("Culture", self.options.culture.map(Culture::code)),
            ("ExpirationDate", expires.as_deref()),
            ("Recurring", payment.save_payment_method.then_some("true")),
        ];
        let (url, fields) = (origin.path("/Merchant/Index.aspx"), self.fields("InvId", &signed, &unsigned)?);
        if self.options.form {
            return Ok(NextAction::form(url, fields));
        }
        let query: Vec<_> = fields.iter().map(|(name, value)| format!("{name}={}", percent_encode(value))).collect();
        Ok(NextAction::redirect(format!("{url}?{}", query.join("&"))))
    }

    pub(super) fn recurring_charge(&self) -> Result<Fields> {
        if self.payment.is_manual_capture() || self.options.invoice {
            return Err(PaymentError::unsupported("a recurring charge at Robokassa cannot be a hold or an invoice"));
        }
        let parent = self.payment.payment_method_id.as_deref().filter(|id| invoice_number(id).is_some());
        let message = "at Robokassa, payment_method_id is the id of a payment made with save_payment_method";
        let parent = parent.ok_or_else(|| PaymentError::invalid(message).with_param("payment_method_id"))?;
        self.fields(
            "InvoiceID",
            &[("Receipt", self.options.receipt.as_deref())],
            &[("PreviousInvoiceID", Some(parent))],
        )
    }

    /// An invoice's claims, all but the sum.
    pub(super) fn invoice(&self) -> Result<Value> {
        let address = |url: &Option<String>| url.as_ref().map(|url| json!({"Url": url, "Method": "GET"}));
        let custom: Value = self.custom.iter().cloned().collect();
        Ok(json!({
            "MerchantLogin": self.shop.login.require()?,
            "InvoiceType": "OneTime",
            "InvId": invoice_number(&self.id),
            "Culture": self.options.culture.unwrap_or(Culture::Ru).code(),
            "Description": self.description(),
            "UserFields": (!self.custom.is_empty()).then_some(custom),
            "InvoiceItems": self.options.invoice_items,
            "SuccessUrl2Data": address(&self.payment.return_url),
            "FailUrl2Data": address(&self.payment.cancel_url),
        }))
    }

    fn fields(
        &self,
        id_name: &str,
        signed: &[(&str, Option<&str>)],
        unsigned: &[(&str, Option<&str>)],
    ) -> Result<Fields> {
        let (payment, sum, description) = (self.payment, format_decimal(self.payment.amount, 2), self.description());
        let signed = [&[("OutSum", Some(sum.as_str())), (id_name, Some(&self.id))], signed].concat();
        let parts: Vec<_> = signed.iter().filter_map(|(_, value)| *value).collect();
        let signature = self.shop.sign(&parts, &self.shop.password1, &self.custom)?;
        let common = [
            ("Description", Some(description.as_str())),
            ("Email", payment.receipt_email.as_deref().or_else(|| payment.customer.as_ref()?.email.as_deref())),
            ("IsTest", self.shop.sandbox.then_some("1")),
            ("SignatureValue", Some(&signature)),
        ];
        let all = [&[("MerchantLogin", self.shop.login.get())], signed.as_slice(), unsigned, &common].concat();
        let present = all.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.to_owned())));
        Ok(present.chain(self.custom.iter().cloned()).collect())
    }

    fn description(&self) -> String {
        truncate(&self.payment.line(), 100).to_owned()
    }
}

/// Below 2^53, so JavaScript can hold it. It starts with 7 or 8, so no card filter takes it for a card number.
fn derive_number(key: &str) -> i64 {
    const SPAN: i64 = 2_000_000_000_000_000;
    let rest = Hash::Sha256.digest(key).into_iter().fold(0, |rest, byte| (rest * 256 + i64::from(byte)) % SPAN);
    7_000_000_000_000_000 + rest
}

/// Robokassa's own clients sort these differently. They agree on lower-case names of which none starts another.
fn custom_fields(payment: &NewPayment) -> Result<Fields> {
    let own = [(REFERENCE, &payment.reference), (ATTEMPT, &payment.attempt_token)];
    let given = payment.metadata.iter().map(|(name, value)| (format!("Shp_{}", name.to_ascii_lowercase()), value));
    let given = given.filter(|(name, _)| name != ATTEMPT && !(name == REFERENCE && payment.reference.is_some()));
    let all = given.chain(own.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value.as_ref()?))));
    let mut fields: Fields = all.map(|(name, value)| (name, percent_encode(value))).collect();
    fields.sort();
    let invalid = |problem: String| Err(PaymentError::invalid(format!("Robokassa {problem}")).with_param("metadata"));
    let is_plain = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if let Some((name, _)) = fields.iter().find(|(name, _)| !is_plain(name)) {
        return invalid(format!("takes only Latin letters, digits and '_' in a metadata key, not {name:?}"));
    }
    if let Some(((short, _), (long, _))) = fields.iter().zip(fields.iter().skip(1)).find(|(a, b)| b.0.starts_with(&a.0))
    {
        return invalid(format!("cannot sign both {short} and {long}: no metadata key may be the start of another"));
    }
    Ok(fields)
}
