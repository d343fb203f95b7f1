//! Webhooks: as a provider drafts them, and signed.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tillway::WebhookInput;

use crate::kit::{FORM, Form};

/// A signed webhook request.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "SimulatedWebhook")]
#[non_exhaustive]
pub struct Webhook {
    /// The simulator's number for it, for `resend`.
    pub number: u64,
    /// The provider's name.
    pub provider_id: String,
    /// The provider's name for the event.
    pub event: String,
    /// The id of the payment or other object that it is about.
    pub subject: String,
    /// `POST`, or `GET` where the provider can be set to use it.
    pub method: String,
    /// The query that the provider adds to the URL.
    pub query_string: Option<String>,
    /// The headers, with the signature where there is one.
    pub headers: Vec<(String, String)>,
    /// The exact body.
    pub raw_body: String,
    /// An address that the real provider sends from.
    pub remote_addr: String,
    /// The callback URL that was given with the payment.
    pub callback_url: Option<String>,
}

impl Webhook {
    /// The request as an application would hand it to Tillway.
    pub fn to_input(&self) -> WebhookInput {
        let mut input = WebhookInput::new(self.raw_body.as_str())
            .provider_id(&self.provider_id)
            .method(&self.method)
            .remote_addr(&self.remote_addr);
        input.headers = self.headers.iter().cloned().collect();
        input.query_string.clone_from(&self.query_string);
        input
    }
}

/// The reply with which a provider stops redelivering.
#[derive(Debug, Clone)]
pub(crate) enum Ack {
    Any2xx,
    Status(u16),
    /// HTTP 200 with this body.
    Body(String),
}

impl Ack {
    pub fn accepts(&self, status: u16, body: &str) -> bool {
        match self {
            Self::Any2xx => (200..300).contains(&status),
            Self::Status(wanted) => status == *wanted,
            Self::Body(wanted) => status == 200 && body.trim() == wanted,
        }
    }
}

type Signer = Arc<dyn Fn(&str) -> Vec<(&'static str, String)> + Send + Sync>;

/// A webhook before its signature headers. They are made for each delivery, outside the provider's lock.
#[derive(Clone)]
pub(crate) struct Draft {
    pub webhook: Webhook,
    pub ack: Ack,
    signer: Option<Signer>,
}

impl Draft {
    /// A POST of `body`. `event` is the provider's name for it, `subject` the id that it is about.
    pub fn new(event: &str, subject: &str, content_type: &str, body: String) -> Self {
        let webhook = Webhook {
            number: 0,
            provider_id: String::new(),
            event: event.into(),
            subject: subject.into(),
            method: "POST".into(),
            query_string: None,
            headers: vec![("Content-Type".into(), content_type.into())],
            raw_body: body,
            remote_addr: "127.0.0.1".into(),
            callback_url: None,
        };
        Self { webhook, ack: Ack::Any2xx, signer: None }
    }

    pub fn json(event: &str, subject: &str, body: &serde_json::Value) -> Self {
        Self::new(event, subject, "application/json", body.to_string())
    }

    pub fn form(event: &str, subject: &str, fields: &Form) -> Self {
        Self::new(event, subject, FORM, fields.encode())
    }

    /// Sends a form as the query of a GET instead.
    pub fn by_get(mut self) -> Self {
        self.webhook.method = "GET".into();
        self.webhook.query_string = Some(std::mem::take(&mut self.webhook.raw_body));
        self.webhook.headers.clear();
        self
    }

    pub fn sent_from(mut self, address: &str) -> Self {
        self.webhook.remote_addr = address.into();
        self
    }

    /// Names the callback URL that was given with the payment.
    pub fn to(mut self, url: Option<&str>) -> Self {
        self.webhook.callback_url = url.map(Into::into);
        self
    }

    pub fn ack(mut self, ack: Ack) -> Self {
        self.ack = ack;
        self
    }

    /// Adds the headers that `signer` makes from the body, afresh for each delivery.
    pub fn signed(mut self, signer: impl Fn(&str) -> Vec<(&'static str, String)> + Send + Sync + 'static) -> Self {
        self.signer = Some(Arc::new(signer));
        self
    }

    pub fn sign(&self) -> Webhook {
        let mut webhook = self.webhook.clone();
        if let Some(signer) = &self.signer {
            let headers = signer(&webhook.raw_body);
            webhook.headers.extend(headers.into_iter().map(|(name, value)| (name.to_owned(), value)));
        }
        webhook
    }
}
