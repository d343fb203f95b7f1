//! ToyyibPay: hosted bills in ringgit. Every reply is HTTP 200, and is judged by its shape.

mod bill;
mod rows;
mod webhook;

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request, Response};
use crate::{
    Capabilities, Currency, IntentStatus, NextAction, Operation, PaymentAction, PaymentError, PaymentIntent,
    PaymentRef, Result, WebhookEventType,
};
use bill::Bill;
use rows::Row;

const MYR: Currency = Currency::known(b"MYR");

struct ToyyibPay {
    http: Http,
    root: BaseUrl,
    secret_key: Credential,
    category_code: Credential,
    livemode: Option<bool>,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (root, livemode) = setup.environment("https://toyyibpay.com", "https://dev.toyyibpay.com")?;
    Ok(Box::new(ToyyibPay {
        http: setup.http(),
        root,
        secret_key: setup.secret("secret_key")?,
        category_code: setup.identifier("category_code")?,
        livemode,
    }))
}

impl Driver for ToyyibPay {
    fn capabilities(&self) -> Capabilities {
        use Operation::{CancelPaymentIntent, CreateCheckout, CreatePaymentIntent, RetrievePaymentIntent};
        use WebhookEventType::{PaymentFailed, PaymentProcessing, PaymentSucceeded};
        let operations = [CreateCheckout, CreatePaymentIntent, RetrievePaymentIntent, CancelPaymentIntent];
        Capabilities {
            currencies: vec![MYR],
            livemode: self.livemode,
            ..Capabilities::new(&operations, &[PaymentProcessing, PaymentSucceeded, PaymentFailed])
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let Bill { mut fields, expires_at } = Bill::new(payment)?;
        fields.push(("userSecretKey", self.secret_key.require()?.to_owned()));
        fields.push(("categoryCode", self.category_code.require()?.to_owned()));
        let response = self.send(&self.request("createBill").form(fields))?;
        let code = response.json().unwrap_or_default().at("0.BillCode").string();
        let code = code.ok_or_else(|| refusal(&response, "a BillCode"))?;
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            reference: payment.reference.clone(),
            expires_at,
            ..self.untried(&code)?
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let untried = self.untried(&payment.id)?;
        let Some(row) = self.deciding_row(&payment.id)? else { return Ok(untried) };
        let Some((_, mut intent)) = row.payment(&payment.id) else {
            return Err(PaymentError::bad_reply("ToyyibPay reports only attempts whose status is unknown"));
        };
        // A row that is left over from an abandoned attempt reads as processing, and the bill can still be paid.
        intent.next_action = untried.next_action.filter(|_| intent.status != IntentStatus::Succeeded);
        Ok(intent)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let fields = [("billCode", payment.id.as_str()), ("secretKey", self.secret_key.require()?)];
        let response = self.send(&self.request("inactiveBill").form(fields))?;
        let reply = response.json().unwrap_or_default();
        if reply.get("result").is("Bill is inactive") {
            // It says the same of a bill that was canceled before, and of one that is paid.
            if self.deciding_row(&payment.id)?.is_some_and(|row| row.is_paid()) {
                return Err(
                    PaymentError::invalid("the bill is paid, and cannot be canceled").with_code("not_cancelable")
                );
            }
        } else if !reply.get("status").is("success") {
            return Err(refusal(&response, "a status"));
        }
        Ok(payment.with_status(IntentStatus::Canceled))
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        request.query().ok()?.string("billcode")
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.confirm_callback(request)
    }
}

impl ToyyibPay {
    fn untried(&self, code: &str) -> Result<PaymentIntent> {
        Ok(PaymentIntent {
            currency: Some(MYR),
            next_action: Some(NextAction::redirect(self.root.path_with("/{}", &[code])?)),
            ..PaymentIntent::new(code, IntentStatus::RequiresAction)
        })
    }

    /// `None` if nobody has tried to pay the bill, or it is not this account's.
    fn deciding_row(&self, code: &str) -> Result<Option<Row>> {
        // Without the key, the call would answer for anybody's bill.
        let fields = [("billCode", code), ("userSecretKey", self.secret_key.require()?)];
        let response = self.send(&self.request("getBillTransactions").read_only().form(fields))?;
        match response.json() {
            Ok(rows) if rows.is_array() => Ok(Row::deciding(rows)),
            _ if response.text() == "No data found!" => Ok(None),
            _ => Err(refusal(&response, "a list of transactions")),
        }
    }

    fn request(&self, name: &str) -> Request {
        Request::post(self.root.path(&format!("/index.php/api/{name}")))
    }

    fn send(&self, request: &Request) -> Result<Response> {
        let response = self.http.send(request)?;
        if response.is_success() { Ok(response) } else { Err(response.error(None)) }
    }
}

/// The error in a reply that lacks what was `expected`: JSON with a message, or a code in brackets that is not JSON.
fn refusal(response: &Response, expected: &str) -> PaymentError {
    let (text, body) = (response.text(), response.json().unwrap_or_default());
    let code = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let code =
        code.filter(|code| !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'-'));
    let (status, message) = match (code, body.get("msg").or(body.get("result")).string()) {
        (Some(code), _) if code.starts_with("KEY-") => {
            (401, "ToyyibPay does not know secret_key; its sandbox is a separate account".to_owned())
        }
        (Some("CATEGORY-NOT-MATCH"), _) => (400, "category_code is not one of this ToyyibPay account's".to_owned()),
        (Some(code), _) => (400, format!("ToyyibPay refused the request: {code}")),
        (None, Some(message)) if message == "Invalid Secret Key!" => {
            (401, "ToyyibPay does not know secret_key, or has no such bill".to_owned())
        }
        (None, Some(message)) if body.get("status").is("error") || body.get("status").is("failed") => (400, message),
        _ => return response.unreadable(expected),
    };
    let mut error = response.error_with_status(status, Some(message));
    error.provider_code = code.map(str::to_owned);
    error
}
