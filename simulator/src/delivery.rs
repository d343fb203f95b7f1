//! Where a provider's webhooks go: a queue to take them from, or HTTP to a receiver on loopback.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::kit::{is_loopback_url, lock, push_bounded};
use crate::webhook::{Draft, Webhook};
use crate::{Error, Result};

const MAX_WAITING: usize = 10_000;
const MAX_LOGGED: usize = 1000;
const MAX_REPEAT: u32 = 100;
const MAX_REPLY: u64 = 4096;
const TIMEOUT: Duration = Duration::from_secs(30);

/// How a provider's webhooks are delivered over HTTP. The default is not to deliver them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(rename = "DeliverySettings")]
#[non_exhaustive]
pub struct Delivery {
    /// Delivers to each payment's own callback URL. A `url` implies it.
    pub enabled: bool,
    /// The receiver of every webhook, on loopback.
    pub url: Option<String>,
    /// Sends each webhook this many further times.
    pub repeat: u32,
    /// Sends the newest waiting webhook first.
    pub reorder: bool,
    /// Loses the next this many webhooks.
    pub drop: u32,
    /// Keeps webhooks waiting until this is switched off again.
    pub hold: bool,
}

impl Delivery {
    /// Plain delivery to `url`.
    pub fn to(url: impl Into<String>) -> Self {
        Self { enabled: true, url: Some(url.into()), ..Self::default() }
    }

    /// Sets `repeat`.
    #[must_use]
    pub fn repeat(self, repeat: u32) -> Self {
        Self { repeat, ..self }
    }

    /// Sets `reorder`.
    #[must_use]
    pub fn reorder(self, reorder: bool) -> Self {
        Self { reorder, ..self }
    }

    /// Sets `drop`.
    #[must_use]
    pub fn drop(self, drop: u32) -> Self {
        Self { drop, ..self }
    }

    /// Sets `hold`.
    #[must_use]
    pub fn hold(self, hold: bool) -> Self {
        Self { hold, ..self }
    }
}

/// One attempt to deliver a webhook.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct DeliveryAttempt {
    /// The webhook's `number`.
    pub webhook: u64,
    /// The provider's name for the event.
    pub event: String,
    /// The id that the webhook is about.
    pub subject: String,
    /// Where it was to go.
    pub url: Option<String>,
    /// The receiver's status.
    pub status: Option<u16>,
    /// The start of the receiver's reply.
    pub reply: String,
    /// Whether the provider would count that reply as received.
    pub acknowledged: bool,
    /// Why there is no reply: it was dropped, had no URL on loopback, or the request failed.
    pub error: Option<String>,
}

#[derive(Default)]
struct State {
    settings: Delivery,
    count: u64,
    untaken: VecDeque<Arc<Draft>>,
    queue: VecDeque<Arc<Draft>>,
    history: VecDeque<Arc<Draft>>,
    attempts: VecDeque<DeliveryAttempt>,
    worker: Option<JoinHandle<()>>,
    sending: bool,
    stopped: bool,
}

/// The webhooks of one provider.
#[derive(Default)]
pub(crate) struct Courier {
    state: Mutex<State>,
    changed: Condvar,
}

impl Courier {
    /// Numbers the drafts and queues them. With delivery off, `keep` leaves them for [`take`](Self::take).
    pub fn post(&self, provider: &str, drafts: Vec<Draft>, keep: bool) -> Vec<Arc<Draft>> {
        if drafts.is_empty() {
            return Vec::new();
        }
        let mut state = lock(&self.state);
        let mut posted = Vec::with_capacity(drafts.len());
        for mut draft in drafts {
            state.count += 1;
            draft.webhook.number = state.count;
            draft.webhook.provider_id = provider.into();
            let draft = Arc::new(draft);
            push_bounded(&mut state.history, Arc::clone(&draft), MAX_LOGGED);
            if !state.settings.enabled {
                if keep {
                    push_bounded(&mut state.untaken, Arc::clone(&draft), MAX_WAITING);
                }
            } else if state.settings.drop > 0 || state.queue.len() >= MAX_WAITING {
                state.settings.drop = state.settings.drop.saturating_sub(1);
                let attempt = unanswered(&draft, None, "dropped".into());
                push_bounded(&mut state.attempts, attempt, MAX_LOGGED);
            } else {
                state.queue.push_back(Arc::clone(&draft));
            }
            posted.push(draft);
        }
        self.changed.notify_all();
        posted
    }

    pub fn take(&self) -> Vec<Webhook> {
        let drafts = std::mem::take(&mut lock(&self.state).untaken);
        drafts.iter().map(|draft| draft.sign()).collect()
    }

    pub fn newest(&self, count: usize) -> Vec<Webhook> {
        let history = &lock(&self.state).history;
        history.iter().skip(history.len().saturating_sub(count)).map(|draft| draft.webhook.clone()).collect()
    }

    pub fn attempts(&self) -> Vec<DeliveryAttempt> {
        lock(&self.state).attempts.iter().cloned().collect()
    }

    pub fn resend(&self, number: u64) -> Result<Webhook> {
        let mut state = lock(&self.state);
        let position = state.history.binary_search_by_key(&number, |draft| draft.webhook.number).ok();
        let draft = position.and_then(|position| state.history.get(position)).cloned();
        let draft =
            draft.ok_or_else(|| Error::not_found(format!("no webhook {number} among the last {MAX_LOGGED}")))?;
        if state.settings.enabled {
            push_bounded(&mut state.queue, Arc::clone(&draft), MAX_WAITING);
            self.changed.notify_all();
        }
        drop(state);
        Ok(draft.sign())
    }

    pub fn settings(&self) -> Delivery {
        lock(&self.state).settings.clone()
    }

    pub fn configure(self: &Arc<Self>, mut settings: Delivery) -> Result<()> {
        if let Some(url) = settings.url.as_deref().filter(|url| !is_loopback_url(url)) {
            return Err(Error::invalid(format!("webhooks go only to an HTTP URL on loopback, not to {url:?}")));
        }
        if settings.repeat > MAX_REPEAT {
            return Err(Error::invalid(format!("`repeat` is at most {MAX_REPEAT}")));
        }
        settings.enabled |= settings.url.is_some();
        let mut state = lock(&self.state);
        if settings.enabled && state.worker.is_none() {
            let courier = Arc::clone(self);
            let worker = std::thread::Builder::new().name("simulator-delivery".into()).spawn(move || courier.work());
            state.worker = Some(worker.map_err(|error| Error::io(format!("cannot start a thread: {error}")))?);
        }
        if !settings.enabled {
            for draft in std::mem::take(&mut state.queue) {
                push_bounded(&mut state.untaken, draft, MAX_WAITING);
            }
        }
        state.settings = settings;
        self.changed.notify_all();
        Ok(())
    }

    /// Waits until nothing is being sent or due to be sent.
    pub fn wait(&self, timeout: Duration) -> Result<()> {
        let busy = |state: &mut State| !state.stopped && (state.sending || state.is_due());
        let (state, wait) =
            self.changed.wait_timeout_while(lock(&self.state), timeout, busy).unwrap_or_else(PoisonError::into_inner);
        drop(state);
        if wait.timed_out() {
            Err(Error::io(format!("webhooks were still being sent after {timeout:?}")))
        } else {
            Ok(())
        }
    }

    pub fn stop(&self) {
        let mut state = lock(&self.state);
        state.stopped = true;
        // A receiver may be waiting for the very thread that is stopping us, so a busy worker is left to finish alone.
        let worker = state.worker.take().filter(|_| !state.sending);
        drop(state);
        self.changed.notify_all();
        if let Some(worker) = worker {
            let _ = worker.join();
        }
    }

    fn work(&self) {
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            // A fresh connection each time: a pooled one that the receiver has closed would lose a webhook.
            .max_idle_connections(0)
            .timeout_global(Some(TIMEOUT))
            .user_agent("tillway-simulator")
            .build()
            .new_agent();
        while let Some((draft, settings)) = self.next() {
            let url = settings.url.as_deref().or(draft.webhook.callback_url.as_deref());
            for _ in 0..=settings.repeat {
                let attempt = deliver(&agent, &draft, url);
                push_bounded(&mut lock(&self.state).attempts, attempt, MAX_LOGGED);
            }
        }
    }

    fn next(&self) -> Option<(Arc<Draft>, Delivery)> {
        let mut state = lock(&self.state);
        state.sending = false;
        self.changed.notify_all();
        let idle = |state: &mut State| !state.stopped && !state.is_due();
        let mut state = self.changed.wait_while(state, idle).unwrap_or_else(PoisonError::into_inner);
        if state.stopped {
            return None;
        }
        let draft = if state.settings.reorder { state.queue.pop_back() } else { state.queue.pop_front() }?;
        state.sending = true;
        Some((draft, state.settings.clone()))
    }
}

impl State {
    fn is_due(&self) -> bool {
        !self.settings.hold && !self.queue.is_empty()
    }
}

fn deliver(agent: &ureq::Agent, draft: &Draft, url: Option<&str>) -> DeliveryAttempt {
    let result = match url {
        None => Err("the payment has no callback URL, and none is set for the provider".into()),
        Some(url) if !is_loopback_url(url) => Err("the callback URL is not on loopback".into()),
        Some(url) => send(agent, draft.sign(), url).map_err(|error| error.to_string()),
    };
    match result {
        Ok((status, reply)) => DeliveryAttempt {
            status: Some(status),
            acknowledged: draft.ack.accepts(status, &reply),
            reply,
            error: None,
            ..unanswered(draft, url, String::new())
        },
        Err(error) => unanswered(draft, url, error),
    }
}

fn send(agent: &ureq::Agent, webhook: Webhook, url: &str) -> Result<(u16, String), Box<dyn std::error::Error>> {
    // The URL as it was checked, so that the client cannot read another host out of it.
    let mut url = url::Url::parse(url)?;
    if let Some(added) = &webhook.query_string {
        let query = url.query().map_or_else(|| added.clone(), |query| format!("{query}&{added}"));
        url.set_query(Some(&query));
    }
    let mut request = ureq::http::Request::builder().method(webhook.method.as_str()).uri(url.as_str());
    for (name, value) in &webhook.headers {
        request = request.header(name, value);
    }
    let response = if webhook.method == "GET" {
        agent.run(request.body(())?)
    } else {
        agent.run(request.body(webhook.raw_body)?)
    }?;
    let status = response.status().as_u16();
    let mut reply = Vec::new();
    response.into_body().into_reader().take(MAX_REPLY).read_to_end(&mut reply)?;
    Ok((status, String::from_utf8_lossy(&reply).into_owned()))
}

fn unanswered(draft: &Draft, url: Option<&str>, error: String) -> DeliveryAttempt {
    DeliveryAttempt {
        webhook: draft.webhook.number,
        event: draft.webhook.event.clone(),
        subject: draft.webhook.subject.clone(),
        url: url.map(Into::into),
        status: None,
        reply: String::new(),
        acknowledged: false,
        error: Some(error),
    }
}
