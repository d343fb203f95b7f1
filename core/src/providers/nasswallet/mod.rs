//! NassWallet: a hosted checkout whose unsigned callback is only a cue to ask for the status.

use std::time::Duration;

use serde_json::{Value, json};

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request, Response, Token, TokenCache};
use crate::wire::json::Json;
use crate::wire::text::percent_encode;
use crate::wire::time;
use crate::{
    Capabilities, Currency, ErrorKind, IntentStatus, NextAction, Operation, PaymentIntent, PaymentRef, Result,
    WebhookEvent, WebhookEventType, WebhookProcessingResult as Stop, random,
};

const IQD: Currency = Currency::known(b"IQD");

struct NassWallet {
    username: Credential,
    password: Credential,
    transaction_pin: Credential,
    basic_token: Credential,
    language: &'static str,
    livemode: Option<bool>,
    root: BaseUrl,
    portal: BaseUrl,
    http: Http,
    token: TokenCache,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (root, livemode) = setup.environment(
        "https://gw-api.nasswallet.com/phase3/payment/transaction",
        "https://uatgw1.nasswallet.com/payment/transaction",
    )?;
    let portal =
        if livemode == Some(false) { "https://uatcheckout1.nasswallet.com" } else { "https://checkout.nasswallet.com" };
    Ok(Box::new(NassWallet {
        username: setup.identifier("username")?,
        password: setup.secret("password")?,
        transaction_pin: setup.secret("transaction_pin")?,
        basic_token: setup.secret("basic_token")?,
        language: setup.choice("language", &["en", "ar", "ku"].map(|code| (code, code)))?.unwrap_or("en"),
        livemode,
        root,
        portal: setup.base_url("portal_url")?.unwrap_or(BaseUrl::fixed(portal)),
        http: setup.http(),
        token: TokenCache::default(),
    }))
}

impl Driver for NassWallet {
    fn capabilities(&self) -> Capabilities {
        Capabilities {
            currencies: vec![IQD],
            experimental: true,
            livemode: self.livemode,
            ..Capabilities::new(
                &[Operation::CreateCheckout, Operation::CreatePaymentIntent, Operation::RetrievePaymentIntent],
                &[WebhookEventType::PaymentSucceeded, WebhookEventType::PaymentFailed],
            )
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&payment.options)?;
        let username = self.username.require()?;
        let digits = || random::bytes().map(|bytes| (u64::from_le_bytes(bytes) >> 16).to_string());
        let fields = json!({
            "userIdentifier": username,
            "transactionPin": self.transaction_pin.require()?,
            "orderId": payment.reference.clone().map_or_else(digits, Ok)?,
            "amount": format!("{}.00", payment.money.to_units(0)?),
            "languageCode": self.language,
        });
        let response = self.call(&self.post("/initTransaction", fields))?;
        let data = data(&response)?;
        let (Some(id), Some(token)) = (data.get("transactionId").scalar(), data.get("token").string()) else {
            return Err(response.unreadable("a transactionId and a token"));
        };
        // The page may read its parameters by position.
        let [first, second, third] = [id.as_str(), &token, username].map(percent_encode);
        let url = self.portal.path(&format!("/payment-gateway?id={first}&token={second}&userIdentifier={third}"));
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            currency: Some(IQD),
            reference: payment.reference.clone(),
            next_action: Some(NextAction::redirect(url)),
            ..PaymentIntent::new(id, IntentStatus::RequiresAction)
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        Ok(intent(&payment.id, data(&self.check(&payment.id)?)?))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        let body = request.json()?.filter(|body| body.is_object()).ok_or_else(|| {
            Stop::validation_failed("nasswallet_payload_malformed_json", "the body is not a JSON object")
        })?;
        // Nothing else is read: with the body's `orderId`, anyone could attach a cheap payment to another order.
        let id = body.get("data").get("InitTransactionId").string().ok_or_else(|| {
            Stop::validation_failed("nasswallet_payment_id_missing", "the body has no data.InitTransactionId")
        })?;
        request.admit_lookup(Some(&id))?;
        let response = self.check(&id).map_err(|error| {
            Stop::validation_failed("nasswallet_refetch_failed", format!("the look-up failed: {error}")).retryable()
        })?;
        let found = data(&response).map(|data| intent(&id, data)).map_err(|error| {
            Stop::validation_failed("nasswallet_refetch_rejected", format!("the look-up was refused: {error}"))
        })?;
        let event_type = match found.status {
            IntentStatus::Succeeded => WebhookEventType::PaymentSucceeded,
            IntentStatus::Failed => WebhookEventType::PaymentFailed,
            _ => return Err(Stop::unknown_event(None)),
        };
        request.admit(event_type, None)?;
        Ok(WebhookEvent {
            fingerprint: Some(format!("{id}:{event_type}")),
            ack_body: Some("SUCCESS".to_owned()),
            ..WebhookEvent::about(event_type, found)
        })
    }
}

impl NassWallet {
    fn check(&self, id: &str) -> Result<Response> {
        self.call(&self.post("/checkTransaction", json!({"transactionId": id})).read_only())
    }

    fn post(&self, path: &str, fields: Value) -> Request {
        Request::post(self.root.path(path)).json(json!({"data": fields}))
    }

    fn call(&self, request: &Request) -> Result<Response> {
        enveloped(self.token.send(|| self.login(), |token| self.http.send(&request.clone().bearer(token)))?)
    }

    fn login(&self) -> Result<Token> {
        let (username, password) = (self.username.require()?, self.password.require()?);
        let request = self.post("/login", json!({"username": username, "password": password, "grantType": "password"}));
        let request = request.authorization("Basic", self.basic_token.require()?).read_only();
        let response = enveloped(self.http.send(&request)?)?;
        let data = data(&response).map_err(|refusal| refusal.with_kind(ErrorKind::Authentication))?;
        let token = data.get("access_token").string().ok_or_else(|| response.unreadable("an access_token"))?;
        let expiry_ms = data.get("accessTokenExpiry").scalar().and_then(|text| text.parse::<i64>().ok());
        let seconds = expiry_ms.map_or(300, |ms| u64::try_from(ms / 1000 - time::now()).unwrap_or(0));
        Ok(Token::new(token, Duration::from_secs(seconds)))
    }
}

/// Passes a 2xx reply that has the envelope, whether or not that holds a refusal.
fn enveloped(response: Response) -> Result<Response> {
    if !response.is_success() {
        return Err(response.error(response.json().ok().and_then(|reply| reply.get("message").string())));
    }
    if response.json()?.get("responseCode").scalar().is_none() {
        return Err(response.unreadable("a responseCode"));
    }
    Ok(response)
}

/// The envelope's data, or its refusal. `errCode` is set on success too, so it decides nothing.
fn data(response: &Response) -> Result<Json<'_>> {
    let reply = response.json()?;
    if reply.get("responseCode").scalar().as_deref() == Some("0") {
        return Ok(reply.get("data"));
    }
    let message = reply.get("message").string().unwrap_or_else(|| "NassWallet refused the call".to_owned());
    let mut error = response.error_with_status(400, Some(message));
    error.provider_code = reply.get("errCode").scalar();
    Err(error)
}

fn intent(id: &str, data: Json) -> PaymentIntent {
    let (status, amount) = if data.get("transactionStatus").text().is_some() {
        (data.get("transactionStatus"), data.get("amount"))
    } else {
        // The history has a credit and a debit row for the one payment.
        let row = data.at("TransactionHistoryList.0");
        (row.get("TransactionStatus"), row.get("Amount"))
    };
    let provider_status = status.string();
    let status = match provider_status.as_deref().map(str::to_ascii_lowercase).as_deref() {
        Some("success") => IntentStatus::Succeeded,
        Some("failed") => IntentStatus::Failed,
        _ => IntentStatus::RequiresAction,
    };
    let mut intent = PaymentIntent { provider_status, currency: Some(IQD), ..PaymentIntent::new(id, status) };
    // An absent amount is not reported, which is no mismatch: it was fixed at creation.
    if amount.exists() && !amount.is("") {
        intent.read_decimal(amount.scalar().as_deref(), Some("IQD"));
    }
    intent
}
