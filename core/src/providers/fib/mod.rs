//! First Iraqi Bank: the buyer pays in FIB's app, from a QR code, a typed code or a link.

mod status;
mod webhook;

use serde::Deserialize;
use serde_json::json;

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request, Response, Token, TokenCache};
use crate::wire::json::Json;
use crate::wire::text::truncate;
use crate::wire::time;
use crate::{
    Capabilities, Currency, ErrorKind, IntentStatus, NextAction, NextActionType, Operation, PaymentAction,
    PaymentError, PaymentIntent, PaymentRef, Refund, RefundRequest, RefundStatus, ReplyCodes, Result,
};

const IQD: Currency = Currency::known(b"IQD");
const TOKEN_PATH: &str = "/auth/realms/fib-online-shop/protocol/openid-connect/token";

struct Fib {
    http: Http,
    root: BaseUrl,
    tokens: TokenCache,
    client_id: Credential,
    client_secret: Credential,
    callback_url: Option<String>,
    defaults: Terms,
    livemode: Option<bool>,
}

/// A payment's `options`, and their defaults in the config.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Terms {
    expires_in: Option<String>,
    refundable_for: Option<String>,
    category: Option<String>,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let (root, livemode) = setup.environment("https://fib.prod.fib.iq", "https://fib-stage.fib.iq")?;
    Ok(Box::new(Fib {
        http: setup.http(),
        root,
        tokens: TokenCache::default(),
        client_id: setup.identifier("client_id")?,
        client_secret: setup.secret("client_secret")?,
        callback_url: setup.text("callback_url")?,
        defaults: Terms {
            expires_in: setup.text("expires_in")?,
            // A payment that is made without a window can never be refunded.
            refundable_for: setup.text("refundable_for")?.or_else(|| Some("P7D".to_owned())),
            category: setup.text("category")?,
        },
        livemode,
    }))
}

impl Driver for Fib {
    fn capabilities(&self) -> Capabilities {
        use Operation::{
            CancelPaymentIntent, CreateCheckout, CreatePaymentIntent, CreateRefund, RetrievePaymentIntent,
        };
        let operations =
            [CreateCheckout, CreatePaymentIntent, RetrievePaymentIntent, CancelPaymentIntent, CreateRefund];
        Capabilities {
            currencies: vec![IQD],
            failed_is_final: true,
            payment_lifetime_seconds: Some(48 * 60 * 60),
            livemode: self.livemode,
            reply_codes: ReplyCodes { accepted: 202, rejected: 406, retry: 500 },
            ..Capabilities::new(&operations, webhook::EVENTS)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let terms: Terms = read_options(&payment.options)?;
        let description = description(payment);
        let body = json!({
            "monetaryValue": {"amount": payment.money.to_units(0)?, "currency": IQD},
            "description": description,
            "statusCallbackUrl": payment.webhook_url.as_ref().or(self.callback_url.as_ref()),
            "redirectUri": payment.return_url,
            "expiresIn": terms.expires_in.as_ref().or(self.defaults.expires_in.as_ref()),
            "refundableFor": terms.refundable_for.as_ref().or(self.defaults.refundable_for.as_ref()),
            "category": terms.category.as_ref().or(self.defaults.category.as_ref()),
        });
        let response = self.send(&Request::post(self.root.path("/protected/v1/payments")).json(body))?;
        let reply = response.json()?;
        let id = reply.get("paymentId").string().ok_or_else(|| response.unreadable("a paymentId"))?;
        Ok(PaymentIntent {
            amount: Some(payment.money.amount),
            currency: Some(IQD),
            description: Some(description),
            next_action: Some(ways_to_pay(reply).ok_or_else(|| response.unreadable("a QR code or an app link"))?),
            expires_at: reply.get("validUntil").text().and_then(|text| time::parse_rfc3339(&text)),
            ..PaymentIntent::new(id, IntentStatus::RequiresAction)
        })
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let response = self.fetch_status(&payment.id)?;
        status::read(response.json()?).map(|(_, intent)| intent).ok_or_else(|| response.unreadable("a known status"))
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        self.send(&Request::post(self.root.path_with("/protected/v1/payments/{}/cancel", &[&payment.id])?))?
            .acknowledgement()?;
        Ok(payment.with_status(IntentStatus::Canceled))
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        read_options::<NoOptions>(&refund.options)?;
        // The call takes no amount, so only this read keeps a request for a part from refunding everything.
        let paid = self.retrieve_payment_intent(payment)?;
        IQD.require_same(refund.currency.as_deref())?;
        if refund.amount.is_some() && refund.amount != paid.amount {
            let kind = if refund.amount < paid.amount { ErrorKind::Unsupported } else { ErrorKind::InvalidRequest };
            return Err(PaymentError::new(kind, "FIB refunds only the whole amount of a payment").with_param("amount"));
        }
        if let Some(status) = paid.provider_status.filter(|status| status != "PAID") {
            let message = format!("only a PAID payment can be refunded, and this one is {status}");
            return Err(PaymentError::invalid(message).with_code("not_refundable"));
        }
        self.send(&Request::post(self.root.path_with("/protected/v1/payments/{}/refund", &[&payment.id])?))?
            .acknowledgement()?;
        Ok(Refund {
            payment_id: Some(paid.id),
            amount: paid.amount,
            currency: paid.currency,
            ..Refund::new(None, RefundStatus::Pending)
        })
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.confirm_callback(request)
    }
}

impl Fib {
    /// A reply that holds the status object of this very payment.
    fn fetch_status(&self, id: &str) -> Result<Response> {
        let response = self.send(&Request::get(self.root.path_with("/protected/v1/payments/{}/status", &[id])?))?;
        let object = response.json()?;
        let is_this_one = object.get("paymentId").text().is_some_and(|own| own.eq_ignore_ascii_case(id));
        if !is_this_one || object.get("status").string().is_none() {
            return Err(response.unreadable("the status of this payment"));
        }
        Ok(response)
    }

    fn send(&self, request: &Request) -> Result<Response> {
        let response =
            self.tokens.send(|| self.fetch_token(), |token| self.http.send(&request.clone().bearer(token)))?;
        if response.is_success() {
            return Ok(response);
        }
        let body = response.json().unwrap_or_default();
        let code = body.at("errors.0.code").string();
        let mut error = response.error(code.as_ref().map(|code| format!("FIB refused the request: {code}")));
        error.provider_code = code;
        error.request_id = body.get("traceId").string();
        Err(error)
    }

    fn fetch_token(&self) -> Result<Token> {
        let response = self.http.send(&Request::post(self.root.path(TOKEN_PATH)).read_only().form([
            ("grant_type", "client_credentials"),
            ("client_id", self.client_id.require()?),
            ("client_secret", self.client_secret.require()?),
        ]))?;
        let refusal = |response: &Response| {
            let body = response.json().unwrap_or_default();
            let mut error = response.error(body.get("error_description").string());
            error.provider_code = body.get("error").string();
            error
        };
        Token::from_oauth(if response.is_success() { Ok(response) } else { Err(refusal(&response)) }, 60)
    }
}

/// FIB has no field for the reference, so the buyer is shown it here, first, where the limit does not cut it.
fn description(payment: &NewPayment) -> String {
    let line = payment.line();
    match &payment.reference {
        Some(reference) if !truncate(&line, 50).contains(reference) => {
            truncate(&format!("{reference} {line}"), 50).into()
        }
        _ => truncate(&line, 50).into(),
    }
}

fn ways_to_pay(reply: Json) -> Option<NextAction> {
    let link = |app: &str| Some((app.to_owned(), reply.get(&format!("{app}AppLink")).string()?));
    let url = reply.get("personalAppLink").string();
    Some(NextAction {
        qr_code: Some(reply.get("qrCode").string().or_else(|| url.clone())?),
        code: reply.get("readableCode").string(),
        links: ["personal", "business", "corporate"].into_iter().filter_map(link).collect(),
        url,
        ..NextAction::new(NextActionType::QrCode)
    })
}
