//! `handle_webhook`: verify, record in one transaction, run the listeners, and answer.

use std::cell::RefCell;
use std::sync::Arc;

use super::audit::redacted_headers;
use super::limits::Counter;
use super::{Run, translate};
use crate::http::call;
use crate::ledger::Ledger;
use crate::ledger::rules::Observation;
use crate::ledger::sql::SqlResult;
use crate::ledger::store::audit::Entry;
use crate::ledger::store::matching::Match;
use crate::ledger::store::{Raised, Tx, ids, methods};
use crate::{
    EntityKind, Notice, NoticeType, Payments, Reply, ReplyOutcome as Outcome, Result, WebhookContext, WebhookInput,
    WebhookProcessingStatus as Status, random,
};

/// Past this many failed verifications in a minute, an address's failures are answered 429, and no longer recorded.
const FAILURES_PER_MINUTE: u32 = 120;

/// What became of a webhook, before its listeners have run.
struct Handled {
    outcome: Outcome,
    reason_code: Option<String>,
    reference: Option<String>,
}

impl Handled {
    fn new(outcome: Outcome, reason_code: Option<&str>) -> Self {
        Self { outcome, reason_code: reason_code.map(str::to_owned), reference: None }
    }
}

impl Payments {
    /// Verifies a provider's webhook, records it once, and runs the listeners. Send the reply as it is.
    ///
    /// Whatever the request and the state of the database, the answer is a reply. The only error is a missing `provider_id`.
    pub fn handle_webhook(&self, input: impl Into<Arc<WebhookInput>>) -> Result<Reply> {
        let input = input.into();
        let correlation_id = correlation_id(&input)?;
        let _span = tracing::info_span!("webhook", correlation_id).entered();
        let (result, queues) = self.collect(Some(&correlation_id), |run| {
            let (context, spent) = run.ledger.verify(input)?;
            let handled = run.handle(&context, &correlation_id, self.listeners.has_any()).unwrap_or_else(|error| {
                tracing::error!(correlation_id, "a webhook has to be sent again: {error}");
                Handled::new(Outcome::Retry, Some(&error.code))
            });
            // The budget is against forgeries and replays, not against a busy day.
            if matches!(handled.outcome, Outcome::Applied | Outcome::Unmatched) {
                spent.iter().for_each(|counter| run.ledger.limits.give_back(counter));
            }
            Ok::<_, crate::PaymentError>((context, handled))
        });
        let (context, mut handled) = result?;
        match self.run_listeners(&queues, true) {
            Ok(true) => {}
            Ok(false) => handled.outcome = Outcome::ListenerFailed,
            Err(error) => {
                tracing::error!(correlation_id, "a webhook's listeners have to be run again: {error}");
                (handled.outcome, handled.reason_code) = (Outcome::Retry, Some(error.code.clone()));
            }
        }
        Ok(self.ledger.reply(&context, handled, correlation_id))
    }
}

pub(super) fn correlation_id(input: &WebhookInput) -> Result<String> {
    let is_plain = |id: &&str| {
        id.len() <= 128 && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:/=+".contains(&byte))
    };
    input.first_header("x-correlation-id").filter(is_plain).map_or_else(random::token, |id| Ok(id.to_owned()))
}

impl Ledger {
    /// Verifies a request within the gateway's budget of calls, and gives what it took from that.
    pub(super) fn verify(&self, input: Arc<WebhookInput>) -> Result<(WebhookContext, Vec<Counter>)> {
        let spent = RefCell::new(Vec::new());
        let gateway = input.provider_id.clone().unwrap_or_default();
        let gate = |claimed: Option<&str>| {
            let owners = |id: &str| self.run(|db, tenant| ids::owners(db, tenant, id)).unwrap_or_default();
            let stored = claimed.filter(|id| id.len() <= 255 && owners(id).iter().any(|(owner, _)| *owner == gateway));
            self.admit_lookup(&gateway, stored).map(|counters| spent.borrow_mut().extend(counters)).is_some()
        };
        let context = self.processor.process_gated(input, crate::wire::time::now(), Some(&gate))?;
        Ok((context, spent.into_inner()))
    }

    /// Takes a call from the gateway's budget. One stored payment gets at most half of theirs.
    pub(super) fn admit_lookup(&self, gateway: &str, stored_payment: Option<&str>) -> Option<Vec<Counter>> {
        let budget = self.settings.verification_calls_per_minute;
        let own = stored_payment
            .map(|id| (Counter::LookupsOf { gateway: gateway.into(), payment: id.into() }, budget.div_ceil(2)));
        let shared = (Counter::Lookups { gateway: gateway.into(), stored: own.is_some() }, budget);
        let take =
            |(counter, limit): (Counter, u32)| self.limits.take(counter.clone(), limit, self.now()).then_some(counter);
        own.into_iter().chain([shared]).map(take).collect()
    }

    fn reply(&self, context: &WebhookContext, handled: Handled, correlation_id: String) -> Reply {
        let Handled { outcome, reason_code, reference } = handled;
        let gateway = self.config.find_gateway(context.provider_id().unwrap_or_default());
        let codes = gateway.map(|gateway| gateway.capabilities().reply_codes).unwrap_or_default();
        let accepted = matches!(outcome, Outcome::Applied | Outcome::Duplicate | Outcome::Ignored | Outcome::Unmatched);
        let status = match outcome {
            Outcome::Applied | Outcome::Duplicate | Outcome::Ignored | Outcome::Unmatched => codes.accepted,
            Outcome::Rejected => codes.rejected,
            Outcome::Retry => codes.retry,
            Outcome::Stale => 400,
            Outcome::UnknownGateway => 404,
            Outcome::TooLarge => 413,
            Outcome::Throttled => 429,
            Outcome::ListenerFailed => 500,
        };
        let body = match (&context.ack_body, context.reason(), &reason_code) {
            (Some(ack), ..) if accepted => ack.clone(),
            (_, Some(reason), _) if outcome == Outcome::TooLarge => format!("{outcome}: {}", reason.message),
            (.., Some(code)) if !accepted => format!("{outcome}: {code}"),
            _ => outcome.to_string(),
        };
        let mut headers = vec![("Content-Type", "text/plain; charset=utf-8"), ("X-Correlation-Id", &correlation_id)];
        headers.extend(matches!(outcome, Outcome::Throttled | Outcome::Retry).then_some(("Retry-After", "60")));
        let headers = headers.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Reply { status, headers, body, outcome, reason_code, reference, correlation_id }
    }

    fn refuse(&self, context: &WebhookContext, correlation_id: &str) -> Handled {
        let (gateway, code, input) =
            (context.provider_id().unwrap_or_default(), context.reason_code(), context.raw_input());
        if !self.processor.handles(gateway) {
            return Handled::new(Outcome::UnknownGateway, Some("unknown_gateway"));
        }
        let outcome = match code {
            Some("payload_too_large") => Outcome::TooLarge,
            _ if context.retryable => Outcome::Retry,
            _ => Outcome::Rejected,
        };
        let counter =
            input.remote_addr.as_deref().and_then(Counter::failures_of).filter(|_| outcome == Outcome::Rejected);
        if counter.is_some_and(|counter| !self.limits.take(counter, FAILURES_PER_MINUTE, self.now())) {
            return Handled::new(Outcome::Throttled, code);
        }
        let message = context.reason().map_or("", |reason| &reason.message);
        let mut notice =
            Notice::new(NoticeType::WebhookVerificationFailed, gateway, format!("a webhook was refused: {message}"));
        (notice.reason, notice.headers) = (code.map(str::to_owned), redacted_headers(input));
        notice.emit();
        self.audit_stranger(context, outcome, correlation_id);
        Handled::new(outcome, code)
    }
}

impl Run<'_> {
    fn handle(&mut self, context: &WebhookContext, correlation_id: &str, has_listeners: bool) -> Result<Handled> {
        let (ledger, name) = (self.ledger, context.provider_id().unwrap_or_default());
        if context.status == Status::ValidationFailed {
            return Ok(ledger.refuse(context, correlation_id));
        }
        let age = context.occurred_at.map(|time| ledger.now().saturating_sub(time));
        let is_stale = age.zip(ledger.settings.max_event_age).is_some_and(|(age, limit)| age > limit);
        if is_stale || !context.is_verified() && context.status != Status::Processed {
            let outcome = if is_stale { Outcome::Stale } else { Outcome::Ignored };
            ledger.audit_stranger(context, outcome, correlation_id);
            return Ok(Handled::new(outcome, if is_stale { Some("event_too_old") } else { context.reason_code() }));
        }
        let kind =
            context.provider_event_type.as_deref().or(context.event_type.map(|it| it.as_str())).unwrap_or("an event");
        let kind: String = kind.chars().take(100).flat_map(char::escape_debug).collect();
        Notice::new(NoticeType::WebhookReceived, name, format!("received {kind}")).emit();

        let gateway = ledger.config.find_gateway(name);
        let livemode = context.livemode.or(gateway.and_then(|gateway| gateway.capabilities().livemode));
        let entry = ledger.audit_entry(context, livemode, correlation_id)?;
        let event_type = context.event_type.filter(|_| context.status == Status::Processed);
        let seen = event_type.map(|event_type| Observation { livemode, ..translate::webhook(context, event_type) });
        let is_method = event_type.is_some_and(|event_type| event_type.entity() == EntityKind::PaymentMethod);
        let (outcome, found) = self.write(|tx| {
            tx.claims_events = has_listeners;
            match &seen {
                Some(seen) if !is_method => record(tx, &entry, seen),
                _ => record_apart(tx, &entry, seen.as_ref()).map(|outcome| (outcome, None)),
            }
        })?;

        let reference = found.as_ref().map(|found| found.reference().to_owned());
        if outcome == Outcome::Duplicate {
            // A listener may have failed on its first delivery.
            let named =
                seen.and_then(|seen| if is_method { seen.method.map(|it| it.method_id) } else { seen.reference });
            reference.clone().or(named).into_iter().for_each(|queue| self.note_queue(Raised { queue, claim: None }));
        } else if outcome == Outcome::Unmatched {
            Notice::new(NoticeType::WebhookUnmatched, name, format!("{kind} matches no payment, and is kept")).emit();
        }
        match (found, gateway) {
            (Some(Match::Payment(book, row)), _) => drop(self.confirm(book.get(row)?.clone())?),
            (Some(Match::Subscription(subscribed)), Some(gateway)) if subscribed.facts.recheck => {
                if let Err(error) =
                    call::within(gateway.0.lookup_timeout, || self.check_subscription(gateway, &subscribed))
                {
                    tracing::info!(correlation_id, "a subscription is left to reconcile: {error}");
                }
            }
            _ => {}
        }
        Ok(Handled { reference, ..Handled::new(outcome, context.reason_code()) })
    }
}

/// The duplicate check, the change of state and its events, for a webhook about a payment or subscription.
fn record(tx: &mut Tx<'_>, entry: &Entry<'_>, seen: &Observation) -> SqlResult<(Outcome, Option<Match>)> {
    let stored = entry.look_up(tx.db)?;
    let mut found = Match::find(tx, entry.gateway, seen)?;
    // In the usual case nothing waits for the insert. If a rival's comes first, the transaction runs again.
    if let Some(matched) = &mut found
        && stored.rows()?.is_empty()
    {
        entry.insert_applied(tx, matched.reference())?;
        return matched.observe(tx, seen).map(|()| (Outcome::Applied, found));
    }
    let outcome = if found.is_some() { Outcome::Applied } else { Outcome::Unmatched };
    let Some(row) = entry.insert(tx.db, tx.tenant, (outcome, found.as_ref().map(Match::reference)), tx.now)? else {
        entry.count_repeat(tx.db)?;
        return Ok((Outcome::Duplicate, found));
    };
    match &mut found {
        Some(found) => found.observe(tx, seen)?,
        None => found = Match::keep(tx, entry.gateway, &Observation { webhook: Some(row), ..seen.clone() })?,
    }
    Ok((if found.is_some() { Outcome::Applied } else { Outcome::Unmatched }, found))
}

/// The same for a webhook about a saved method, or about nothing that the ledger keeps.
fn record_apart(tx: &mut Tx<'_>, entry: &Entry<'_>, seen: Option<&Observation>) -> SqlResult<Outcome> {
    let method = seen.and_then(|seen| Some((seen.method.as_ref()?, seen.time.unwrap_or(tx.now))));
    let outcome = if method.is_some() { Outcome::Applied } else { Outcome::Ignored };
    if entry.insert(tx.db, tx.tenant, (outcome, None), tx.now)?.is_none() {
        return entry.count_repeat(tx.db).map(|()| Outcome::Duplicate);
    }
    method.map_or(Ok(()), |(method, time)| methods::observe(tx, entry.gateway, method, time))?;
    Ok(outcome)
}
