//! Copies of a gateway's requests and replies with the credentials masked, for the simulator's console.

use std::cell::RefCell;

use serde::Serialize;

use super::transport::Failure;
use super::{Request, Response};
use crate::secret::{REDACTED, Redactor, scrub_value};
use crate::wire::text::truncate;

const MAX_BODY_BYTES: usize = 16 * 1024;

/// One try of one request.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Exchange {
    /// The request's method.
    pub method: String,
    /// The request's address.
    pub url: String,
    /// The headers that the driver set.
    pub headers: Vec<(&'static str, String)>,
    /// The request's body.
    pub body: String,
    /// The reply's status, if one came.
    pub status: Option<u16>,
    /// The reply's body, or why none came.
    pub reply: String,
}

thread_local! {
    static RECORDING: RefCell<Option<(Redactor, Vec<Exchange>)>> = const { RefCell::new(None) };
}

/// Runs `work`, and also gives the requests that it made on this thread.
pub(crate) fn record<T>(redactor: Redactor, work: impl FnOnce() -> T) -> (T, Vec<Exchange>) {
    let outer = RECORDING.replace(Some((redactor, Vec::new())));
    let result = work();
    (result, RECORDING.replace(outer).map(|(_, exchanges)| exchanges).unwrap_or_default())
}

pub(super) fn note(request: &Request, result: Result<&Response, &Failure>) {
    RECORDING.with_borrow_mut(|recording| {
        let Some((redactor, exchanges)) = recording else { return };
        let clean = |text: &str| redactor.text(&request.redactor.secrets(text));
        let body = |bytes: &[u8]| {
            let text = match serde_json::from_slice(bytes) {
                Ok(mut value) => {
                    scrub_value(&mut value, &clean);
                    value.to_string()
                }
                Err(_) => clean(&String::from_utf8_lossy(bytes)),
            };
            truncate(&text, MAX_BODY_BYTES).to_owned()
        };
        let header = |(name, value): &(&'static str, String)| {
            (*name, if name.eq_ignore_ascii_case("Authorization") { REDACTED.to_owned() } else { clean(value) })
        };
        exchanges.push(Exchange {
            method: request.method.to_string(),
            url: clean(&request.url),
            headers: request.headers.iter().map(header).collect(),
            body: body(&request.body),
            status: result.ok().map(Response::status),
            reply: result.map_or_else(|failure| clean(&failure.cause), |response| body(response.body())),
        });
    });
}
