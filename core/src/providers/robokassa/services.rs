//! Robokassa's writes, and the state of a refund. No write has an idempotency key, so each is sent once.

use serde_json::{Value, json};

use super::Robokassa;
use super::order::{Fields, Order};
use super::shop::{invoice_number, parse_sum};
use crate::driver::format_decimal;
use crate::http::{Request, Response};
use crate::signature::{Hash, Jws};
use crate::wire::json::drop_nulls;
use crate::{ErrorKind, PaymentError, Refund, RefundStatus, Result};

impl Robokassa {
    pub(super) fn confirm(&self, id: &str, amount: i64, receipt: Option<&str>) -> Result<()> {
        let sum = format_decimal(amount, 2);
        self.settle_hold("/Merchant/Payment/Confirm", id, &sum, &sum, receipt)
    }

    pub(super) fn release(&self, id: &str, amount: i64) -> Result<()> {
        self.settle_hold("/Merchant/Payment/Cancel", id, &format_decimal(amount, 2), "", None)
    }

    /// Success means only that the charge was accepted.
    pub(super) fn charge(&self, id: &str, fields: Fields) -> Result<()> {
        let reply = self.post_form("/Merchant/Recurring", fields)?;
        match reply.text().trim_matches('"') {
            text if text.strip_prefix("OK").is_some_and(|rest| rest.trim_start_matches('+') == id) => Ok(()),
            text if text.to_ascii_uppercase().starts_with("ERROR") => Err(refusal(&reply, Some(text.into()))),
            _ => Err(reply.unreadable("OK and the InvId")),
        }
    }

    /// Gives the address of the invoice's page.
    pub(super) fn create_invoice(&self, order: &Order) -> Result<String> {
        let reply =
            self.invoice_call("CreateInvoice", claims(order.invoice()?, "OutSum", Some(order.payment.amount)))?;
        reply.json()?.get("url").string().ok_or_else(|| reply.unreadable("the invoice's url"))
    }

    pub(super) fn deactivate_invoice(&self, id: &str) -> Result<()> {
        let claims = json!({"MerchantLogin": self.shop.login.require()?, "InvId": invoice_number(id)});
        self.invoice_call("DeactivateInvoice", claims.to_string()).map(drop).map_err(|mut error| {
            if error.kind == ErrorKind::InvalidRequest {
                error.message += "; only a hold or an invoice can be canceled, not a plain payment link";
            }
            error
        })
    }

    pub(super) fn refund(
        &self,
        password: &str,
        key: &str,
        amount: Option<i64>,
        items: Option<Vec<Value>>,
    ) -> Result<Refund> {
        let claims = claims(json!({"OpKey": key, "InvoiceItems": items}), "RefundSum", amount);
        let reply = self.post_token("/RefundService/Refund/Create", &claims, password, "success")?;
        let id = reply.json()?.get("requestId").scalar().ok_or_else(|| reply.unreadable("a requestId"))?;
        Ok(Refund { currency: Some(self.shop.currency), ..Refund::new(Some(id), RefundStatus::Pending) })
    }

    pub(super) fn refund_state(&self, id: &str) -> Result<Refund> {
        let reply =
            self.http.send(&Request::get(self.services.path("/RefundService/Refund/GetState")).query("id", id))?;
        let body = reply.json().unwrap_or_default();
        let (label, message) = (body.get("label").string(), body.get("message").string());
        let status = match label.as_deref() {
            _ if !reply.is_success() => return Err(reply.error(message)),
            Some("processing") => RefundStatus::Pending,
            Some("finished") => RefundStatus::Succeeded,
            Some("canceled") => RefundStatus::Failed,
            None if message.is_some() => return Err(reply.error_with_status(404, message)),
            _ => return Err(reply.unreadable("a known state of a refund")),
        };
        Ok(Refund {
            provider_status: label,
            amount: body.get("amount").scalar().as_deref().and_then(parse_sum),
            currency: Some(self.shop.currency),
            ..Refund::new(Some(id.into()), status)
        })
    }

    fn settle_hold(&self, path: &str, id: &str, sum: &str, signed_sum: &str, receipt: Option<&str>) -> Result<()> {
        let parts: Vec<_> = [signed_sum, id].into_iter().chain(receipt).collect();
        let signature = self.shop.sign(&parts, &self.shop.password1, &[])?;
        let login = self.shop.login.require()?;
        let fields = [("MerchantLogin", login), ("InvoiceID", id), ("OutSum", sum), ("SignatureValue", &signature)];
        let reply = self.post_form(path, fields.into_iter().chain(receipt.map(|receipt| ("Receipt", receipt))))?;
        // The reply's shape is undocumented, apart from these words.
        match reply.text().to_ascii_lowercase().replace([' ', '"', '\\'], "") {
            words if words.contains("success:true") => Ok(()),
            words if words.contains("success:false") => Err(refusal(&reply, Some(reply.text()))),
            _ => Err(reply.unreadable("success: true")),
        }
    }

    fn post_form(
        &self,
        path: &str,
        fields: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Response> {
        let reply = self.http.send(&Request::post(self.merchant.path(path)).form(fields))?;
        if reply.is_success() { Ok(reply) } else { Err(reply.error(None)) }
    }

    fn invoice_call(&self, method: &str, claims: String) -> Result<Response> {
        let key = format!("{}:{}", self.shop.login.require()?, self.shop.password1.require()?);
        self.post_token(&format!("/InvoiceServiceWebApi/api/{method}"), &claims, &key, "isSuccess")
    }

    /// The body is the token as a JSON string. A refusal may come with HTTP 200, and then only `flag` shows it.
    fn post_token(&self, path: &str, claims: &str, key: &str, flag: &str) -> Result<Response> {
        let token = Jws::encode(r#"{"alg":"HS256","typ":"JWT"}"#, claims, |signed| Hash::Sha256.hmac(key, signed));
        let reply = self.http.send(&Request::post(self.services.path(path)).json(token.into()))?;
        let body = reply.json().unwrap_or_default();
        let message = body.get("message").string();
        match body.get(flag).bool() {
            _ if !reply.is_success() => Err(reply.error(message)),
            Some(true) => Ok(reply),
            Some(false) => Err(refusal(&reply, message)),
            None => Err(reply.unreadable(flag)),
        }
    }
}

/// The claims' JSON with a sum as a number, which is written as text so that it never passes through a float.
fn claims(mut others: Value, sum_name: &str, amount: Option<i64>) -> String {
    drop_nulls(&mut others);
    let sum = amount.map(|amount| format!("\"{sum_name}\":{},", format_decimal(amount, 2))).unwrap_or_default();
    others.to_string().replacen('{', &format!("{{{sum}"), 1)
}

fn refusal(reply: &Response, message: Option<String>) -> PaymentError {
    let code = message.clone().filter(|text| text.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let mut error = reply.error_with_status(400, message.map(|text| format!("Robokassa refused: {text}")));
    error.provider_code = code;
    error
}
