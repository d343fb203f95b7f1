//! A provider of your own, with the ledger's guarantees: `cargo run -p tillway --example custom_gateway`.
//!
//! "Acme" is made up. It has one call, which gives a link to pay at, and signs its webhooks with an HMAC.

use serde_json::json;
use tillway::driver::{Credential, Driver, NewPayment, Setup, WebhookOutcome, WebhookScope};
use tillway::http::{BaseUrl, Http, Request};
use tillway::signature::{Hash, hex_matches};
use tillway::{
    Capabilities, Config, Currency, IntentStatus, NextAction, Operation, PaymentIntent, Payments, ReplyOutcome, Result,
    StartPayment, WebhookEvent, WebhookEventType, WebhookInput, WebhookProcessingResult,
};
use tillway_simulator::Receiver;

struct Acme {
    http: Http,
    root: BaseUrl,
    api_key: Credential,
    webhook_secret: Credential,
}

fn acme(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    Ok(Box::new(Acme {
        http: setup.http(),
        root: setup.base_url("base_url")?.unwrap_or_else(|| BaseUrl::fixed("https://api.acme.example")),
        api_key: setup.secret("api_key")?,
        webhook_secret: setup.secret("webhook_secret")?,
    }))
}

impl Driver for Acme {
    fn capabilities(&self) -> Capabilities {
        let operations = [Operation::CreateCheckout, Operation::CreatePaymentIntent];
        Capabilities::new(&operations, &[WebhookEventType::PaymentSucceeded])
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let request = Request::post(self.root.path("/links"))
            .bearer(self.api_key.require()?)
            .idempotent("Idempotency-Key", &payment.idempotency_key)
            .json(json!({"amount": payment.money.amount, "currency": payment.money.currency, "title": payment.line()}));
        let response = self.http.send(&request)?;
        if !response.is_success() {
            return Err(response.error(None));
        }
        let field = |name| response.json()?.get(name).string().ok_or_else(|| response.unreadable(name));
        let mut intent = PaymentIntent::new(field("id")?, IntentStatus::RequiresAction);
        intent.next_action = Some(NextAction::redirect(field("url")?));
        Ok(intent)
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        let expected = self.webhook_secret.get().map(|secret| Hash::Sha256.hmac(secret, &request.raw_body));
        if !expected.zip(request.first_header("Acme-Signature")).is_some_and(|(mac, given)| hex_matches(&mac, given)) {
            return Err(WebhookProcessingResult::validation_failed(
                "acme_signature_mismatch",
                "the signature is wrong",
            ));
        }
        let body = request.json()?.unwrap_or_default();
        if !body.get("type").is("link.paid") {
            return Err(WebhookProcessingResult::unknown_event(body.get("type").text().as_deref()));
        }
        let mut event = WebhookEvent::new(WebhookEventType::PaymentSucceeded);
        event.payment_id = body.get("link").string();
        event.amount = body.get("amount").int();
        event.currency = body.get("currency").text().and_then(|code| Currency::new(&code));
        if event.amount.is_none() || event.currency.is_none() {
            event.amount_quality = tillway::AmountQuality::Unreadable;
        }
        Ok(event)
    }
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    // A stand-in for Acme's API.
    let mut api = Receiver::bind(0)?;
    api.serve(|_, _| {
        (200, Default::default(), json!({"id": "lnk_1", "url": "https://pay.acme.example/1"}).to_string())
    })?;

    let folder = tempfile::tempdir()?;
    let config = Config::builder().driver("acme", acme).build(json!({
        "database": format!("sqlite:{}", folder.path().join("ledger.db").display()),
        "gateways": {"acme": {"base_url": api.origin(), "api_key": "test key", "webhook_secret": "test secret"}},
    }))?;
    let payments = Payments::new(&config)?;
    payments.start("acme", &StartPayment::new("ORD-1", 2599).currency("USD"))?;

    let body = json!({"type": "link.paid", "link": "lnk_1", "amount": 2599, "currency": "USD"}).to_string();
    let deliver = |secret: &str| {
        let signature = hex::encode(Hash::Sha256.hmac(secret, &body));
        payments
            .handle_webhook(WebhookInput::new(body.as_str()).header("Acme-Signature", &signature).provider_id("acme"))
    };
    assert_eq!(deliver("a guess")?.outcome, ReplyOutcome::Rejected);
    assert_eq!(deliver("test secret")?.outcome, ReplyOutcome::Applied);
    assert_eq!(deliver("test secret")?.outcome, ReplyOutcome::Duplicate);
    println!("ORD-1 is {}", payments.get("ORD-1")?.status);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
