//! The benchmark's webhook, as Stripe would send it.

use tillway::WebhookInput;
use tillway::signature::Hash;

pub const EVENT: &str = include_str!("../stripe-event.json");
pub const SECRET: &str = "whsec_benchmark";
pub const AMOUNT: i64 = 2599;
pub const REFERENCE: &str = "ORD-1001";
/// What the ids of the event, the payment and the charge have in common.
pub const ID_STEM: &str = "3QxT7a2eZvKYlo2C";

/// A request as a web server holds it, before Tillway sees it.
pub struct Request {
    pub body: String,
    length: String,
    signature: String,
}

impl Request {
    pub fn signed(body: String) -> Self {
        let now = tillway::internal::time::now();
        let signature = format!("t={now},v1={}", hex::encode(Hash::Sha256.hmac(SECRET, format!("{now}.{body}"))));
        Self { length: body.len().to_string(), body, signature }
    }

    pub fn input(&self) -> WebhookInput {
        WebhookInput::new(self.body.as_bytes())
            .header("Host", "shop.example")
            .header("User-Agent", "Stripe/1.0 (+https://stripe.com/docs/webhooks)")
            .header("Content-Type", "application/json; charset=utf-8")
            .header("Content-Length", &self.length)
            .header("Accept", "*/*; q=0.5, application/xml")
            .header("Cache-Control", "no-cache")
            .header("Stripe-Signature", &self.signature)
            .provider_id("stripe")
    }
}
