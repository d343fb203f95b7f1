//! Requests to PayPal, its access token and its errors.

use serde_json::Value;

use crate::driver::Credential;
use crate::http::{BaseUrl, Http, Request, Response, Token, TokenCache};
use crate::signature::Hash;
use crate::{ErrorKind, Options, PaymentError, Result};

pub(super) struct Api {
    pub http: Http,
    pub root: BaseUrl,
    pub client_id: Credential,
    pub client_secret: Credential,
    pub tokens: TokenCache,
}

impl Api {
    pub fn get(&self, path: &str, id: &str) -> Result<Response> {
        checked(self.send(&Request::get(self.root.path_with(path, &[id])?))?)
    }

    /// As `get`, where a 404 is an answer.
    pub fn find(&self, path: &str, id: &str) -> Result<Option<Response>> {
        match self.get(path, id) {
            Err(error) if error.is_not_found() => Ok(None),
            found => found.map(Some),
        }
    }

    pub fn post(&self, path: &str, id: &str, body: Value, idempotency_key: &str) -> Result<Response> {
        let request = Request::post(self.root.path_with(path, &[id])?)
            .json(body)
            .header("Prefer", "return=representation")
            .idempotent("PayPal-Request-Id", &request_id(path, idempotency_key));
        checked(self.send(&request)?)
    }

    /// Sends with the access token, and returns the reply whatever its status.
    pub fn send(&self, request: &Request) -> Result<Response> {
        self.tokens.send(|| self.token(), |token| self.http.send(&request.clone().bearer(token)))
    }

    fn token(&self) -> Result<Token> {
        let request = Request::post(self.root.path("/v1/oauth2/token"))
            .basic(self.client_id.require()?, self.client_secret.require()?)
            .form([("grant_type", "client_credentials")])
            .read_only();
        Token::from_oauth(checked(self.http.send(&request)?), 0)
    }
}

/// One key of the caller's may serve several operations, and may be longer than the 108 characters that PayPal takes.
fn request_id(path: &str, idempotency_key: &str) -> String {
    let id = format!("{}-{idempotency_key}", path.rsplit('/').next().unwrap_or_default());
    if id.len() <= 108 { id } else { hex::encode(Hash::Sha256.digest(id)) }
}

pub(super) fn checked(reply: Response) -> Result<Response> {
    if reply.is_success() {
        return Ok(reply);
    }
    let body = reply.json().unwrap_or_default();
    let detail = body.at("details.0");
    let issue = detail.get("issue").or(body.get("error")).or(body.get("name")).string();
    let text = detail.get("description").or(body.get("error_description")).or(body.get("message")).string();
    let mut error = reply.error(issue.as_ref().zip(text).map(|(issue, text)| format!("{issue}: {text}")));
    let declines = ["INSTRUMENT_DECLINED", "PAYER_ACTION_REQUIRED", "TRANSACTION_REFUSED", "PAYER_CANNOT_PAY"];
    if reply.status() == 422 && issue.as_deref().is_some_and(|issue| declines.contains(&issue)) {
        error = error.with_kind(ErrorKind::Declined);
        error.decline_code.clone_from(&issue);
    }
    error.provider_code = issue;
    error.error_type = body.get("name").string();
    error.param = detail.get("field").string();
    error.request_id = body.get("debug_id").string().or_else(|| reply.header("paypal-debug-id").map(str::to_owned));
    Err(error)
}

pub(super) fn has_issue(error: &PaymentError, issues: &[&str]) -> bool {
    error.provider_code.as_deref().is_some_and(|issue| issues.contains(&issue))
}

/// The values of these options, refusing any other.
pub(super) fn options<'a, const N: usize>(given: &'a Options, known: [&str; N]) -> Result<[Option<&'a Value>; N]> {
    match given.keys().find(|name| !known.contains(&name.as_str())) {
        Some(name) => {
            let message = format!("PayPal has no option {name:?} here; it has {}", known.join(", "));
            Err(PaymentError::invalid(message).with_param("options"))
        }
        None => Ok(known.map(|name| given.get(name))),
    }
}
