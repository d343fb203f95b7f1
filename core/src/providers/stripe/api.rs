//! Requests to Stripe, and its errors.

use super::params::Params;
use super::read;
use crate::driver::Credential;
use crate::http::{Advice, BaseUrl, Http, Request, Response};
use crate::wire::json::Json;
use crate::{PaymentError, Result};

/// Stops a list that never ends: 10,000 objects.
const MAX_PAGES: usize = 100;

pub(super) struct Api {
    pub http: Http,
    pub root: BaseUrl,
    pub key: Credential,
    pub publishable_key: Option<String>,
    pub version: String,
    pub account: Option<String>,
}

impl Api {
    pub fn get(&self, path: &str, ids: &[&str], query: &[(&str, &str)]) -> Result<Response> {
        let request = Request::get(self.root.path_with(path, ids)?);
        self.send(query.iter().fold(request, |request, (name, value)| request.query(name, value)))
    }

    pub fn post(&self, path: &str, ids: &[&str], params: Params, idempotency_key: &str) -> Result<Response> {
        let request = Request::post(self.root.path_with(path, ids)?);
        self.send(request.form(params.into_fields()).idempotent("Idempotency-Key", idempotency_key))
    }

    pub fn delete(&self, path: &str, id: &str) -> Result<Response> {
        self.send(Request::delete(self.root.path_with(path, &[id])?))
    }

    /// Every object of a list, through all its pages.
    pub fn list<T>(&self, path: &str, filter: &[(&str, &str)], each: impl Fn(Json) -> Result<T>) -> Result<Vec<T>> {
        let (mut all, mut last) = (Vec::new(), None::<String>);
        for _ in 0..MAX_PAGES {
            let mut query = [filter, &[("limit", "100")]].concat();
            query.extend(last.as_deref().map(|id| ("starting_after", id)));
            let reply = self.get(path, &[], &query)?;
            let page = reply.json()?;
            if !page.get("data").is_array() {
                return Err(reply.unreadable("a list"));
            }
            for object in page.get("data").items() {
                all.push(each(object)?);
                last = object.get("id").string();
            }
            if page.get("has_more").bool() != Some(true) {
                return Ok(all);
            }
        }
        Err(PaymentError::bad_reply(format!("{path} has more than {MAX_PAGES} pages")))
    }

    fn send(&self, request: Request) -> Result<Response> {
        let mut request = request.bearer(self.key.require()?).header("Stripe-Version", &self.version);
        if let Some(account) = &self.account {
            request = request.header("Stripe-Account", account);
        }
        let reply = self.http.send(&request)?;
        if reply.is_success() { Ok(reply) } else { Err(refusal(&reply)) }
    }
}

pub(super) fn retry_rule(reply: &Response) -> Advice {
    match reply.header("stripe-should-retry") {
        Some("true") => Advice::Retry(None),
        Some("false") => Advice::Stop,
        _ => Advice::Default,
    }
}

fn refusal(reply: &Response) -> PaymentError {
    let body = reply.json().unwrap_or_default().get("error");
    let mut error = reply.error(body.get("message").string());
    error.provider_code = body.get("code").string();
    error.error_type = body.get("type").string();
    error.decline_code = body.get("decline_code").string();
    error.param = body.get("param").string();
    error.payment_id = read::id(body.get("payment_intent"));
    error.request_id = reply.header("request-id").map(str::to_owned);
    // An unknown id is a 404 in the path, but a 400 in a parameter.
    if body.get("code").is("resource_missing") && error.param.is_some() { error.with_code("not_found") } else { error }
}
