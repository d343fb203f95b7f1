//! The host's listeners.

use std::sync::Arc;

use tillway::{ListenerResult, NoticeType, Payments, Result};

use crate::args::to_json;
use crate::guard;

type Listener = Arc<dyn Fn(Heard, &str) -> Result<(), String> + Send + Sync>;

/// What a listener is given.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heard {
    /// An `Event`, which is given again if the listener fails.
    Event,
    /// A `Notice`.
    Notice,
}

impl Heard {
    /// What a listener with this pattern is given.
    pub fn of(pattern: &str) -> Self {
        let is_family = |name: &NoticeType| name.as_str().split('.').next() == pattern.split('.').next();
        if NoticeType::ALL.iter().any(is_family) { Self::Notice } else { Self::Event }
    }
}

/// Adds a listener for a type, a family such as `payment.*`, or `*` for every event. A pattern that names notices,
/// such as `webhook.unmatched` or `webhook.*`, listens for those.
///
/// `listener` is given the model as JSON, on the thread that does the work and with no lock held. Its error is stored.
pub fn listen(payments: &Payments, pattern: &str, listener: Listener) -> Result<()> {
    let hear = move |heard, json: Result<String>| -> ListenerResult { Ok(listener(heard, &json?)?) };
    guard(|| {
        if Heard::of(pattern) == Heard::Notice {
            payments.on_notice(pattern, move |notice| hear(Heard::Notice, to_json(notice)))
        } else {
            payments.on(pattern, move |event| hear(Heard::Event, to_json(event)))
        }
    })
}
