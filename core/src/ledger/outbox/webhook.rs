//! The outgoing webhook: events posted to the application's own address, signed as Standard Webhooks.

use base64::prelude::*;
use serde_json::json;

use super::Sink;
use super::listeners::matches;
use crate::config::Settings;
use crate::http::{Http, HttpSettings, Request};
use crate::secret::Secret;
use crate::signature::HmacSha256;
use crate::{Consumer, Event, EventType, Result};

pub(crate) struct OutgoingWebhook {
    /// Its path or its query may hold a token.
    url: Secret,
    /// One for each secret, keyed as Standard Webhooks says.
    standard: Vec<HmacSha256>,
    /// Keyed with the first secret's text.
    plain: HmacSha256,
    events: Vec<String>,
    http: Http,
}

impl OutgoingWebhook {
    pub(crate) fn read(root: &mut Settings, http: &HttpSettings) -> Result<Option<Self>> {
        let mut settings = root.section("outgoing_webhook")?;
        if settings.keys().is_empty() {
            return Ok(None);
        }
        let (url, secrets) = (settings.text("url")?.unwrap_or_default(), settings.secrets("secret")?);
        let events = settings.list("events")?.unwrap_or_else(|| vec!["*".to_owned()]);
        settings.finish()?;

        let without_query = url.split('?').next().unwrap_or_default();
        crate::http::BaseUrl::parse(without_query, http.allow_plain_http)
            .map_err(|problem| settings.error("url", problem))?;
        let first = secrets.first().ok_or_else(|| settings.error("secret", "is needed, to sign each request"))?;
        let key = |secret: &Secret| match secret.expose().strip_prefix("whsec_") {
            Some(encoded) => BASE64_STANDARD.decode(encoded).ok().filter(|key| !key.is_empty()).map(HmacSha256::new),
            None => Some(HmacSha256::new(secret.expose())),
        };
        let standard = secrets.iter().map(key).collect::<Option<_>>();
        let standard = standard.ok_or_else(|| settings.error("secret", "must be Base64 after whsec_"))?;
        let is_known = |pattern: &&String| EventType::ALL.iter().any(|name| matches(pattern, name.as_str()));
        if let Some(unknown) = events.iter().find(|pattern| !is_known(pattern)) {
            return Err(settings.error("events", &format!("{unknown:?} is no event type")));
        }
        Ok(Some(Self {
            url: Secret::new(url),
            standard,
            plain: HmacSha256::new(first.expose()),
            events,
            // The outbox has its own back-off, and one event's failures must not pause the others.
            http: Http::new(
                "outgoing_webhook",
                HttpSettings { max_retries: 0, breaker_failures: u32::MAX, ..http.clone() },
            ),
        }))
    }
}

impl Sink for OutgoingWebhook {
    fn consumer(&self) -> Consumer {
        Consumer::Webhook
    }

    fn wants(&self, event: &Event) -> bool {
        self.events.iter().any(|pattern| matches(pattern, event.event_type.as_str()))
    }

    fn send(&self, event: &Event) -> Result<(), String> {
        let (body, time) = (payload(event), crate::wire::time::now().to_string());
        let signed = [event.id.as_bytes(), b".", time.as_bytes(), b".", body.as_bytes()];
        let signatures: Vec<_> =
            self.standard.iter().map(|key| format!("v1,{}", BASE64_STANDARD.encode(key.sign(&signed)))).collect();
        let path = self.url.expose().splitn(4, ['/', '?']).nth(3).and_then(|rest| rest.split('?').next());
        let request = Request::post(self.url.expose().to_owned())
            .masking(path.unwrap_or_default())
            .read_only()
            .header("webhook-id", &event.id)
            .header("webhook-timestamp", &time)
            .header("webhook-signature", &signatures.join(" "))
            .header("X-Payment-Signature", &hex::encode(self.plain.sign(&[body.as_bytes()])))
            .body("application/json", body);
        match self.http.send(&request) {
            Ok(response) if response.is_success() => Ok(()),
            Ok(response) => Err(format!("the receiver answered HTTP {}", response.status())),
            Err(error) => Err(error.message.clone()),
        }
    }
}

/// Nothing in it lets its reader act on the payment: no token, checkout link or claim link.
fn payload(event: &Event) -> String {
    let (payment, subscription) = (event.payment.as_ref(), event.subscription.as_ref());
    let status = subscription.map(|it| it.status.as_str()).or(payment.map(|it| it.status.as_str()));
    let metadata = payment.map(|it| &it.metadata).or(subscription.map(|it| &it.metadata));
    json!({
        "id": event.id,
        "event": event.event_type,
        "gateway": event.gateway,
        "reference": event.reference,
        "amount": event.amount,
        "currency": payment.map(|it| it.captured_currency.unwrap_or(it.currency)),
        "transaction_id": payment.and_then(|it| it.payment_id.as_ref()),
        "meta": metadata.cloned().unwrap_or_default(),
        "status": status,
        "reason": event.reason.as_ref().or(payment.and_then(|it| it.failure_reason.as_ref())),
        "refunded_amount": payment.map(|it| it.refunded_amount),
        "subscription_id": subscription.map_or(payment.and_then(|it| it.subscription_id.as_ref()), |it| it.subscription_id.as_ref()),
        "paid_until": subscription.and_then(|it| it.paid_until),
        "payment_method_id": event.payment_method.as_ref().map(|it| &it.payment_method_id),
        "tenant": event.tenant,
        "created_at": event.created_at,
    })
    .to_string()
}
