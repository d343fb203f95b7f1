//! Sends requests, and reads CHIP's errors. Every path ends in a slash, and no write has an idempotency key.

use serde_json::Value;

use super::purchase;
use crate::driver::{Credential, Setup};
use crate::http::{BaseUrl, Http, Request, Response};
use crate::{ErrorKind, PaymentError, Result};

pub(super) struct Api {
    http: Http,
    root: BaseUrl,
    secret_key: Credential,
}

impl Api {
    pub(super) fn new(setup: &mut Setup) -> Result<Self> {
        let root = setup.base_url("base_url")?.unwrap_or_else(|| BaseUrl::fixed("https://gate.chip-in.asia/api/v1"));
        Ok(Self { http: setup.http(), root, secret_key: setup.secret("secret_key")? })
    }

    pub(super) fn has_key(&self) -> bool {
        self.secret_key.get().is_some()
    }

    pub(super) fn url(&self, template: &str, ids: &[&str]) -> Result<String> {
        self.root.path_with(template, ids)
    }

    pub(super) fn purchase(&self, id: &str) -> Result<Response> {
        self.send(Request::get(self.url("/purchases/{}/", &[id])?))
    }

    /// Acts on a purchase. The reply to a failed try does not say why; the purchase's newest attempt does.
    pub(super) fn operate(&self, id: &str, operation: &str, body: Value) -> Result<Response> {
        self.send(Request::post(self.url("/purchases/{}/{}/", &[id, operation])?).json(body)).map_err(|error| {
            let was_tried = error.provider_code == Some(format!("purchase_{operation}_error"));
            if was_tried && error.kind == ErrorKind::InvalidRequest {
                self.explain(id, operation, error)
            } else {
                error
            }
        })
    }

    pub(super) fn send(&self, request: Request) -> Result<Response> {
        let response = self.http.send(&request.bearer(self.secret_key.require()?))?;
        if response.is_success() {
            return Ok(response);
        }
        // The error is a list under `__all__`, one object there, or the body itself.
        let body = response.json().unwrap_or_default();
        let problem = body.at("__all__.0").or(body.get("__all__")).or(body);
        let by_field = || body.is_object().then(|| format!("CHIP refused the request: {}", body.raw()));
        let mut error = response.error(problem.get("message").string().or_else(by_field));
        error.provider_code = problem.get("code").string();
        Err(error)
    }

    fn explain(&self, id: &str, operation: &str, mut error: PaymentError) -> PaymentError {
        if operation == "charge" {
            error = error.with_kind(ErrorKind::Declined);
        }
        let Ok(response) = self.purchase(id) else { return error };
        let attempt = purchase::newest_attempt(response.json().unwrap_or_default());
        // An attempt of another kind is an older one, and not the cause.
        if operation == "charge" || attempt.get("type").is(operation) {
            error.decline_code = attempt.at("error.code").string();
            if let Some(cause) = attempt.at("error.message").string() {
                error.message = format!("{} ({cause})", error.message);
            }
        }
        error
    }
}
