//! The application's listeners.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, PoisonError, RwLock};

use super::Sink;
use crate::config::did_you_mean;
use crate::{Consumer, Event, EventType, Notice, NoticeType, PaymentError, Payments, Result};

/// What a listener returns. After an error, or a panic, it is given the event again later.
pub type ListenerResult = Result<(), Box<dyn std::error::Error + Send + Sync>>;

type Listener<T> = Arc<dyn Fn(&T) -> ListenerResult + Send + Sync>;

/// The listeners of one kind, each with its pattern.
struct Registry<T>(RwLock<Vec<(String, Listener<T>)>>);

impl<T> Default for Registry<T> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<T> Registry<T> {
    fn add(&self, pattern: &str, names: &[&str], listener: Listener<T>) -> Result<()> {
        if !names.iter().any(|name| matches(pattern, name)) {
            let message = format!("nothing is named {pattern:?}{}", did_you_mean(pattern, names));
            return Err(PaymentError::invalid(message).with_code("unknown_event_type"));
        }
        self.0.write().unwrap_or_else(PoisonError::into_inner).push((pattern.to_owned(), listener));
        Ok(())
    }

    /// Runs every listener for `name`, outside the lock, and gives the first failure.
    fn call(&self, name: &str, value: &T) -> Result<(), String> {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let wanted: Vec<_> =
            all.iter().filter(|(pattern, _)| matches(pattern, name)).map(|(_, it)| it.clone()).collect();
        drop(all);
        let results = wanted.iter().map(|listener| match catch_unwind(AssertUnwindSafe(|| listener(value))) {
            Ok(result) => result.map_err(|error| error.to_string()),
            Err(_) => Err("the listener panicked".to_owned()),
        });
        results.collect::<Vec<_>>().into_iter().collect()
    }
}

/// Whether `pattern` is this name, its first word and `.*`, or `*`.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    match pattern.strip_suffix('*') {
        Some(prefix) => (prefix.is_empty() || prefix.ends_with('.')) && name.starts_with(prefix),
        None => pattern == name,
    }
}

#[derive(Default)]
pub(crate) struct Listeners {
    events: Registry<Event>,
    notices: Registry<Notice>,
}

impl Listeners {
    /// Whether it has a listener for any event. Then it takes them all.
    pub(crate) fn has_any(&self) -> bool {
        !self.events.0.read().unwrap_or_else(PoisonError::into_inner).is_empty()
    }

    pub(crate) fn tell(&self, notices: &[Notice]) {
        for notice in notices {
            if let Err(error) = self.notices.call(notice.notice_type.as_str(), notice) {
                tracing::warn!(notice = notice.notice_type.as_str(), "a notice's listener failed: {error}");
            }
        }
    }
}

impl Sink for Listeners {
    fn consumer(&self) -> Consumer {
        Consumer::Listeners
    }

    fn wants(&self, _: &Event) -> bool {
        true
    }

    fn send(&self, event: &Event) -> Result<(), String> {
        self.events.call(event.event_type.as_str(), event)
    }
}

impl Payments {
    /// Listens for an event type such as `payment.succeeded`, a family such as `payment.*`, or `*` for all.
    ///
    /// A listener runs after the commit, and may be given an event more than once: `event.id` stays the same.
    /// Every process that has a listener must have them all, since it takes the events of every type.
    pub fn on(&self, pattern: &str, listener: impl Fn(&Event) -> ListenerResult + Send + Sync + 'static) -> Result<()> {
        let names: Vec<_> = EventType::ALL.iter().map(|name| name.as_str()).collect();
        self.listeners.events.add(pattern, &names, Arc::new(listener))
    }

    /// Listens for a notice such as `webhook.unmatched`, a family, or `*`. A notice is offered once, and never stored.
    pub fn on_notice(
        &self,
        pattern: &str,
        listener: impl Fn(&Notice) -> ListenerResult + Send + Sync + 'static,
    ) -> Result<()> {
        let names: Vec<_> = NoticeType::ALL.iter().map(|name| name.as_str()).collect();
        self.listeners.notices.add(pattern, &names, Arc::new(listener))
    }
}
