//! Things worth telling an operator, which are logged and offered to listeners but never stored.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

text_enum! {
    /// What a notice is about.
    pub enum NoticeType {
        /// A webhook passed verification.
        WebhookReceived = "webhook.received",
        /// A webhook matched no stored payment.
        WebhookUnmatched = "webhook.unmatched",
        /// A webhook failed verification.
        WebhookVerificationFailed = "webhook.verification_failed",
        /// A call to a provider timed out.
        GatewayTimeout = "gateway.timeout",
        /// A gateway failed so often that its calls are being refused for a while.
        CircuitOpened = "circuit.opened",
        /// An event failed too often, and waits for `replay`.
        EventSetAside = "event.set_aside",
    }
}

/// Something that happened and changed no payment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Notice {
    /// What it is about.
    #[serde(rename = "type")]
    pub notice_type: NoticeType,
    /// The gateway's name.
    pub gateway: String,
    /// A line for a log.
    pub message: String,
    /// The id that runs through the logs, the audit record and the reply.
    pub correlation_id: Option<String>,
    /// The reason code of a failed verification, or the last error of an event that was set aside.
    pub reason: Option<String>,
    /// The headers of a refused webhook, with secrets and signatures redacted.
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    /// The method and address of a call that timed out, without its query.
    pub endpoint: Option<String>,
    /// How long that call took.
    pub duration_ms: Option<u64>,
}

thread_local! {
    static COLLECTOR: RefCell<Option<Collector>> = const { RefCell::new(None) };
}

struct Collector {
    correlation_id: Option<String>,
    notices: Vec<Notice>,
}

impl Notice {
    pub(crate) fn new(notice_type: NoticeType, gateway: &str, message: String) -> Self {
        Self {
            notice_type,
            gateway: gateway.to_owned(),
            message,
            correlation_id: None,
            reason: None,
            headers: BTreeMap::new(),
            endpoint: None,
            duration_ms: None,
        }
    }

    /// Logs the notice, and hands it to this thread's [`collect`], if one is running.
    pub(crate) fn emit(mut self) {
        if self.correlation_id.is_none() {
            self.correlation_id = COLLECTOR.with_borrow(|slot| slot.as_ref()?.correlation_id.clone());
        }
        let (notice, gateway, correlation_id) = (self.notice_type.as_str(), &self.gateway, &self.correlation_id);
        if self.notice_type == NoticeType::WebhookReceived {
            tracing::info!(notice, gateway, correlation_id, "{}", self.message);
        } else {
            tracing::warn!(notice, gateway, correlation_id, "{}", self.message);
        }
        COLLECTOR.with_borrow_mut(|slot| slot.as_mut().map(|collector| collector.notices.push(self)));
    }
}

/// Runs `work`, and returns with its result the notices that it raised, so that listeners run outside every lock.
#[cfg(any(test, feature = "ledger"))]
pub(crate) fn collect<T>(correlation_id: Option<&str>, work: impl FnOnce() -> T) -> (T, Vec<Notice>) {
    struct Restore(Option<Collector>);
    impl Drop for Restore {
        fn drop(&mut self) {
            COLLECTOR.set(self.0.take());
        }
    }
    let collector = Collector { correlation_id: correlation_id.map(str::to_owned), notices: Vec::new() };
    let _restore = Restore(COLLECTOR.replace(Some(collector)));
    let result = work();
    (result, COLLECTOR.take().map(|collector| collector.notices).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notices_reach_the_innermost_collector_with_its_correlation_id() {
        let raise = |text: &str| Notice::new(NoticeType::CircuitOpened, "stripe", text.into()).emit();
        let (inner, outer) = collect(Some("a"), || {
            let ((), inner) = collect(Some("b"), || raise("inner"));
            raise("outer");
            inner
        });
        let seen =
            |notices: Vec<Notice>| notices.into_iter().map(|n| (n.message, n.correlation_id)).collect::<Vec<_>>();
        assert_eq!(seen(inner), [("inner".into(), Some("b".into()))]);
        assert_eq!(seen(outer), [("outer".into(), Some("a".into()))]);
    }
}
