//! `/status`: finds a payment by its reference and its buyer's e-mail address together.

use serde_json::json;

use super::Visit;
use super::reply::{redirect, with_header};
use crate::ledger::ops::Counter;
use crate::{Result, RouteReply};

/// For each client address, and for each reference.
const TRIES_PER_MINUTE: u32 = 10;

impl Visit<'_> {
    pub(super) fn lookup(&self) -> Result<RouteReply> {
        let fields = self.fields()?;
        let field = |name| fields.string(name).map(|text| text.trim().to_owned()).filter(|text| text.len() <= 255);
        let form = |status, error: Option<&str>| self.page(status, "lookup.html", json!({"error": error}));
        let (Some(reference), Some(email)) = (field("reference"), field("email")) else {
            return Ok(form(200, None));
        };

        let ledger = &self.payments.ledger;
        let counters =
            [Counter::searches_from(self.input.remote_addr.as_deref()), Counter::SearchesFor(reference.clone())];
        if !counters.into_iter().all(|counter| ledger.limits.take(counter, TRIES_PER_MINUTE, ledger.now())) {
            return Ok(with_header(form(429, Some("throttled")), "Retry-After", "60"));
        }
        Ok(match self.payments.find_by_email(&reference, &email)? {
            Some(payment) => redirect(&self.link(&format!("status/{}", payment.token))),
            None => form(404, Some("not_found")),
        })
    }
}
