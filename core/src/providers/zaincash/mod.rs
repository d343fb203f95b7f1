//! ZainCash's Payment Gateway v2: a hosted checkout behind OAuth, with results in signed tokens.

mod webhook;

use serde_json::json;

use crate::driver::{
    Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, parse_decimal, read_options,
};
use crate::http::{BaseUrl, Http, Request, Response, Token, TokenCache};
use crate::signature::Hash;
use crate::wire::json::Json;
use crate::wire::time;
use crate::{
    Capabilities, Currency, IntentStatus, NextAction, Operation, PaymentError, PaymentIntent, PaymentRef, Refund,
    RefundRequest, RefundStatus, Result,
};

const IQD: Currency = Currency::known(b"IQD");
const SCOPE: &str = "payment:read payment:write reverse:write";

struct ZainCash {
    client_id: Credential,
    client_secret: Credential,
    api_key: Credential,
    scope: String,
    service_type: String,
    language: &'static str,
    livemode: Option<bool>,
    /// The error is for API calls only; webhooks need no host.
    root: Result<BaseUrl>,
    http: Http,
    token: TokenCache,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let livemode = setup.flag("sandbox")?.map(|sandbox| !sandbox);
    let sandbox = (livemode == Some(false)).then(|| BaseUrl::fixed("https://pg-api-uat.zaincash.iq"));
    let root = setup.base_url("base_url")?.or(sandbox);
    Ok(Box::new(ZainCash {
        client_id: setup.identifier("client_id")?,
        client_secret: setup.secret("client_secret")?,
        api_key: setup.secret("api_key")?,
        scope: setup.text("scope")?.unwrap_or_else(|| SCOPE.to_owned()),
        service_type: setup.text("service_type")?.unwrap_or_else(|| "Payment".to_owned()),
        language: setup.choice("language", &["en", "ar", "ku"].map(|code| (code, code)))?.unwrap_or("en"),
        livemode,
        root: root.ok_or_else(|| setup.error("base_url", "set it to the host that ZainCash gave you, or set sandbox")),
        http: setup.http(),
        token: TokenCache::default(),
    }))
}

impl Driver for ZainCash {
    fn capabilities(&self) -> Capabilities {
        use Operation::{CreateCheckout, CreatePaymentIntent, CreateRefund, RetrievePaymentIntent};
        Capabilities {
            currencies: vec![IQD],
            experimental: true,
            livemode: self.livemode,
            ..Capabilities::new(
                &[CreateCheckout, CreatePaymentIntent, RetrievePaymentIntent, CreateRefund],
                webhook::EVENTS,
            )
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&payment.options)?;
        let external_id = uuid_from(&payment.idempotency_key);
        let phone = payment.customer.as_ref().and_then(|customer| wallet_number(customer.phone.as_deref()?));
        let body = json!({
            "language": self.language,
            "externalReferenceId": external_id,
            "orderId": payment.reference.as_ref().unwrap_or(&external_id),
            "serviceType": self.service_type,
            "amount": {"value": payment.money.to_units(0)?.to_string(), "currency": IQD},
            "customer": phone.map(|phone| json!({"phone": phone})),
            "redirectUrls": {
                "successUrl": payment.require("return_url", payment.return_url.as_deref())?,
                "failureUrl": payment.cancel_url,
            },
        });
        // Sent once: a repeat gets an error, not the first reply.
        let response = self.call(&Request::post(self.url("init", &[])?).json(body))?;
        let reply = response.json()?;
        let url = reply.get("redirectUrl").string().ok_or_else(|| response.unreadable("a redirectUrl"))?;
        // This reply's `SUCCESS` means only that the session exists.
        Ok(PaymentIntent { next_action: Some(NextAction::redirect(url)), ..intent(reply, None) })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let response = self.call(&Request::get(self.url("inquiry/{}", &[&payment.id])?))?;
        let reply = response.json()?;
        Ok(intent(reply, Some(reply.get("status").string().ok_or_else(|| response.unreadable("a status"))?)))
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        IQD.require_same(refund.currency.as_deref())?;
        // Reverse has neither an amount nor a key, so only the payment can tell a part or a repeat.
        let paid = self.retrieve_payment_intent(payment)?;
        if refund.amount.is_some_and(|amount| Some(amount) != paid.amount) {
            return Err(PaymentError::unsupported("ZainCash refunds only the whole payment").with_param("amount"));
        }
        if paid.provider_status.as_deref() == Some("REFUNDED") {
            return Err(PaymentError::invalid("this payment is already refunded").with_code("already_refunded"));
        }
        let reason = refund.reason.as_deref().filter(|reason| !reason.trim().is_empty()).unwrap_or("Refund");
        let body = json!({"transactionId": payment.id, "reason": reason});
        let response = self.call(&Request::post(self.url("reverse", &[])?).json(body))?;
        let reply = response.json()?;
        let provider_status = reply.get("status").string().ok_or_else(|| response.unreadable("a status"))?;
        let status = if provider_status == "COMPLETED" { RefundStatus::Succeeded } else { RefundStatus::Pending };
        Ok(Refund {
            provider_status: Some(provider_status),
            payment_id: Some(payment.id.clone()),
            amount: reply.get("amount").scalar().and_then(|dinars| parse_decimal(&dinars, 3)).or(paid.amount),
            currency: Some(IQD),
            created: timestamp(reply.get("createdAt")),
            ..Refund::new(reply.get("reversalReferenceId").scalar(), status)
        })
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        self.webhook(request).ok()?.payment_id
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        webhook::read(self.api_key.get(), request)
    }
}

impl ZainCash {
    fn url(&self, call: &str, ids: &[&str]) -> Result<String> {
        self.root.clone()?.path_with(&format!("/api/v2/payment-gateway/transaction/{call}"), ids)
    }

    fn call(&self, request: &Request) -> Result<Response> {
        accepted(self.token.send(|| self.fetch_token(), |token| self.http.send(&request.clone().bearer(token)))?)
    }

    fn fetch_token(&self) -> Result<Token> {
        let request = Request::post(self.root.clone()?.path("/oauth2/token")).read_only().form([
            ("grant_type", "client_credentials"),
            ("client_id", self.client_id.require()?),
            ("client_secret", self.client_secret.require()?),
            ("scope", &self.scope),
        ]);
        Token::from_oauth(accepted(self.http.send(&request)?), 300)
    }
}

/// ZainCash does not document its error body, so the usual places are tried.
fn accepted(response: Response) -> Result<Response> {
    if response.is_success() {
        return Ok(response);
    }
    let reply = response.json().unwrap_or_default();
    let first = |paths: &[&str]| paths.iter().find_map(|path| reply.at(path).scalar());
    let mut error = response.error(first(&["message", "error.message", "error_description"]));
    error.provider_code = first(&["code", "errorCode", "error.code", "error"]);
    Err(error)
}

fn intent(reply: Json, provider_status: Option<String>) -> PaymentIntent {
    let (details, times) = (reply.get("transactionDetails"), reply.get("timeStamps").or(reply));
    let payment = transaction(details);
    let status = match provider_status.as_deref() {
        Some("SUCCESS" | "REFUNDED") => IntentStatus::Succeeded,
        Some("FAILED") => IntentStatus::Failed,
        Some("EXPIRED") => IntentStatus::Expired,
        _ => IntentStatus::RequiresAction,
    };
    PaymentIntent {
        refunded_total: payment.amount.filter(|_| provider_status.as_deref() == Some("REFUNDED")),
        provider_status,
        status,
        created_at: timestamp(times.get("createdAt")),
        expires_at: timestamp(times.get("expiryTime")),
        ..payment
    }
}

/// The members that API replies and tokens share.
fn transaction(details: Json) -> PaymentIntent {
    let id = details.get("transactionId").scalar().unwrap_or_default();
    let mut payment = PaymentIntent { id, reference: details.get("orderId").scalar(), ..PaymentIntent::default() };
    let [value, currency] = ["amount.value", "amount.currency"].map(|path| details.at(path).scalar());
    payment.read_decimal(value.as_deref(), currency.as_deref().or(value.as_ref().map(|_| "IQD")));
    payment
}

fn timestamp(value: Json) -> Option<i64> {
    time::parse_rfc3339(&value.text()?)
}

/// A UUID in the form of version 4 that is always the same for `key`.
fn uuid_from(key: &str) -> String {
    let mut digits = hex::encode(Hash::Sha256.digest(key)).into_bytes().into_iter().map(char::from);
    let fill = |mark| if mark == 'x' { digits.next().unwrap_or('0') } else { mark };
    "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".chars().map(fill).collect()
}

/// An Iraqi mobile number as `9647…`. Any other is left out, and the buyer types one.
fn wallet_number(phone: &str) -> Option<String> {
    let digits: String = phone.chars().filter(char::is_ascii_digit).collect();
    let local = ["00964", "964", "0"].iter().find_map(|prefix| digits.strip_prefix(prefix))?;
    (local.len() == 10 && local.starts_with('7')).then(|| format!("964{local}"))
}
