//! Sending to YooKassa: credentials, idempotence keys, lists and errors.

use std::time::Duration;

use serde_json::Value;

use crate::driver::{Credential, Setup};
use crate::http::{Advice, BaseUrl, Http, Request, Response};
use crate::signature::Hash;
use crate::wire::json::Json;
use crate::{PaymentError, Result};

/// The wait after HTTP 202 that the official PHP SDK uses.
const PROCESSING_WAIT: Duration = Duration::from_millis(1800);
const MAX_PAGES: usize = 100;

pub(super) struct Api {
    pub(super) shop_id: Credential,
    pub(super) secret_key: Credential,
    pub(super) root: BaseUrl,
    http: Http,
}

impl Api {
    pub(super) fn new(setup: &mut Setup) -> Result<Self> {
        Ok(Self {
            shop_id: setup.identifier("shop_id")?,
            secret_key: setup.secret("secret_key")?,
            root: setup.base_url("base_url")?.unwrap_or(BaseUrl::fixed("https://api.yookassa.ru/v3")),
            http: setup.http().with_retry_rule(advice),
        })
    }

    pub(super) fn livemode(&self) -> Option<bool> {
        match self.secret_key.get()?.split_once('_')?.0 {
            "live" => Some(true),
            "test" => Some(false),
            _ => None,
        }
    }

    /// The script of the payment widget. A root without TLS is a simulation, which serves its own.
    pub(super) fn widget_url(&self) -> String {
        let simulated = self.root.as_str().starts_with("http://");
        let origin = if simulated { self.root.without_suffix("/v3") } else { BaseUrl::fixed("https://yookassa.ru") };
        origin.path("/checkout-widget/v1/checkout-widget.js")
    }

    /// Reads the object with this id, and no other.
    pub(super) fn get(&self, template: &str, id: &str) -> Result<Response> {
        let reply = self.send(Request::get(self.root.path_with(template, &[id])?))?;
        if reply.json()?.get("id").is(id) { Ok(reply) } else { Err(reply.unreadable("the object that was asked for")) }
    }

    pub(super) fn post(&self, url: String, key: Option<&str>, body: Value) -> Result<Response> {
        self.send(Request::post(url).idempotent("Idempotence-Key", &wire_key(key.unwrap_or_default())).json(body))
    }

    /// Shows `visit` each item of a list, newest first, for as long as it returns true.
    pub(super) fn each(&self, list: Request, mut visit: impl FnMut(Json) -> Result<bool>) -> Result<()> {
        let list = list.query("limit", "100");
        let mut page = list.clone();
        for _ in 0..MAX_PAGES {
            let reply = self.send(page)?;
            let body = reply.json()?;
            if !body.get("items").is_array() {
                return Err(reply.unreadable("a list"));
            }
            for item in body.get("items").items() {
                if !visit(item)? {
                    return Ok(());
                }
            }
            let Some(cursor) = body.get("next_cursor").string() else { return Ok(()) };
            page = list.clone().query("cursor", &cursor);
        }
        Err(PaymentError::bad_reply(format!("YooKassa's list has not ended after {MAX_PAGES} pages")))
    }

    fn send(&self, request: Request) -> Result<Response> {
        let reply = self.http.send(&request.basic(self.shop_id.require()?, self.secret_key.require()?))?;
        if reply.status() == 200 {
            return Ok(reply);
        }
        let body = reply.json().unwrap_or_default();
        let mut error = reply.error(body.get("description").string());
        error.provider_code = body.get("code").string();
        error.param = body.get("parameter").string();
        error.request_id = body.get("id").string();
        Err(error)
    }
}

/// The caller's key if YooKassa takes it as it is, and else its hash.
pub(super) fn wire_key(key: &str) -> String {
    let fits = (1..=64).contains(&key.len()) && key.bytes().all(|b| b.is_ascii_alphanumeric() || b"+-_.".contains(&b));
    if fits { key.to_owned() } else { hex::encode(Hash::Sha256.digest(key)) }
}

fn advice(reply: &Response) -> Advice {
    let asked = || Some(Duration::from_millis(reply.json().ok()?.get("retry_after").int()?.try_into().ok()?));
    match reply.status() {
        202 => Advice::InProgress(asked().or(Some(PROCESSING_WAIT))),
        429 | 500.. => asked().map_or(Advice::Default, |wait| Advice::Retry(Some(wait))),
        _ => Advice::Default,
    }
}
