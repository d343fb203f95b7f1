//! What the audit log keeps of a request.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

use sha2::{Digest, Sha256};

use super::limits::Counter;
use crate::ledger::Ledger;
use crate::ledger::store::audit::{Entry, Summary};
use crate::secret::{REDACTED, mask_card_numbers};
use crate::wire::text::truncate_bytes;
use crate::{AmountQuality, ReplyOutcome, Result, WebhookContext, WebhookEventType, WebhookInput};

/// Requests that nothing authenticated share this many rows for each tenant, and overwrite each other.
const STRANGERS_ROWS: u32 = 1000;
const STRANGERS_BYTES: usize = 4096;
const STRANGERS_PER_MINUTE: u32 = 600;

/// The headers, in lower case. Only the values of those known to be harmless are kept.
pub(super) fn redacted_headers(input: &WebhookInput) -> BTreeMap<String, String> {
    const PLAIN: &[&str] =
        &["accept", "accept-encoding", "connection", "date", "forwarded", "host", "user-agent", "x-real-ip"];
    const PREFIXES: &[&str] = &["content-", "x-forwarded-"];
    const SUFFIXES: &[&str] =
        &["-request-id", "-correlation-id", "-event-id", "-transmission-id", "-time", "-timestamp"];
    const NEVER: &[&str] = &["auth", "cert", "digest", "hmac", "key", "secret", "sig", "token"];
    let header = |(name, value): (&str, &str)| {
        let name = cut(name, 64).to_ascii_lowercase();
        let listed = PLAIN.contains(&name.as_str())
            || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            || SUFFIXES.iter().any(|suffix| name.ends_with(suffix));
        let harmless = listed && !NEVER.iter().any(|word| name.contains(word));
        (name, if harmless { cut(value, 200) } else { REDACTED.to_owned() })
    };
    input.headers.iter().take(40).map(header).collect()
}

fn cut(text: &str, chars: usize) -> String {
    if text.len() <= chars && text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    text.chars().filter(|c| !c.is_control()).take(chars).collect()
}

/// The body, or what stands for it where the framework has parsed it or the request is a GET.
fn body(input: &WebhookInput) -> std::borrow::Cow<'_, [u8]> {
    if !input.raw_body.is_empty() {
        return input.raw_body.as_slice().into();
    }
    let query = input.query_string.clone().filter(|query| !query.is_empty() && input.body_params.is_empty());
    let parsed = || crate::wire::form::encode(input.body_params.iter().chain(input.query_params.iter()));
    query.unwrap_or_else(parsed).into_bytes().into()
}

impl Ledger {
    /// The entry for a verified webhook.
    pub(super) fn audit_entry<'a>(
        &'a self,
        context: &'a WebhookContext,
        livemode: Option<bool>,
        correlation_id: &str,
    ) -> Result<Entry<'a>> {
        let mode = if livemode == Some(false) { "test" } else { "live" };
        let mut event = context.dedupe_key().unwrap_or_default();
        // A provider may tell of one success twice, and only once with an amount that can be compared.
        let has_amount = context.amount.is_some() && context.amount_quality == AmountQuality::Exact;
        if context.event_type == Some(WebhookEventType::PaymentSucceeded) && !has_amount {
            event.push_str("\0no amount");
        }
        let key = [context.provider_id().unwrap_or_default(), mode, &event];
        let body = body(context.raw_input());
        let text = String::from_utf8_lossy(&body);
        let masked = self.masked(context, &text);
        // With nothing to hide, the exact bytes are kept.
        self.entry(context, &key, if masked == text { &body } else { masked.as_bytes() }, correlation_id)
    }

    fn masked(&self, context: &WebhookContext, text: &str) -> String {
        let gateway = self.config.find_gateway(context.provider_id().unwrap_or_default());
        gateway.map_or_else(|| mask_card_numbers(text), |gateway| gateway.0.redactor.text(text))
    }

    /// Records a request that changes nothing and that anyone could repeat. It is done if it can be.
    pub(super) fn audit_stranger(&self, context: &WebhookContext, outcome: ReplyOutcome, correlation_id: &str) {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        if !self.limits.take(Counter::Strangers, STRANGERS_PER_MINUTE, self.now()) {
            return;
        }
        // Each process starts somewhere else in the ring.
        let slot =
            NEXT.fetch_add(1, Ordering::Relaxed).wrapping_add(std::process::id().wrapping_mul(7919)) % STRANGERS_ROWS;
        let whole = body(context.raw_input());
        // It is masked before the last cut, which could otherwise leave half a secret.
        let start = self.masked(context, &String::from_utf8_lossy(whole.get(..2 * STRANGERS_BYTES).unwrap_or(&whole)));
        let start = truncate_bytes(&start, STRANGERS_BYTES);
        let stored = self
            .entry(context, &["", "stranger", &slot.to_string()], start.as_bytes(), correlation_id)
            .and_then(|mut entry| {
                entry.summary.truncated = whole.len() > STRANGERS_BYTES;
                self.run(|db, tenant| entry.overwrite(db, tenant, outcome, self.now()))
            });
        if let Err(error) = stored {
            tracing::warn!(correlation_id, "a refused webhook is missing from the audit log: {error}");
        }
    }

    fn entry<'a>(
        &'a self,
        context: &'a WebhookContext,
        key: &[&str; 3],
        body: &[u8],
        correlation_id: &str,
    ) -> Result<Entry<'a>> {
        let digest = key.iter().fold(Sha256::new_with_prefix(&self.settings.tenant), |hash, part| {
            hash.chain_update([0]).chain_update(part)
        });
        let dedupe_key = hex::encode(digest.finalize().split_at(20).0);
        let input = context.raw_input();
        let mut request = serde_json::to_vec(&redacted_headers(input)).unwrap_or_default();
        request.push(b'\n');
        request.extend_from_slice(body);
        let short = |text: Option<&str>| text.map(|text| cut(text, 255));
        Ok(Entry {
            request: self.settings.keys.seal(&dedupe_key, request)?,
            key_id: self.settings.keys.current_id(),
            dedupe_key,
            gateway: context.provider_id().unwrap_or_default(),
            summary: Summary {
                reason_code: short(context.reason_code()),
                event_type: context.event_type.map(|event_type| event_type.to_string()),
                provider_event_type: short(context.provider_event_type.as_deref()),
                event_id: short(context.event_id.as_deref()),
                payment_id: short(context.payment_id.as_deref()),
                subscription_id: short(context.subscription_id.as_deref()),
                remote_addr: short(input.remote_addr.as_deref()),
                user_agent: short(input.first_header("user-agent")),
                correlation_id: correlation_id.to_owned(),
                truncated: false,
            },
        })
    }
}
