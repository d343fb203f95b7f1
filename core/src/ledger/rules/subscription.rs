//! What is known about a subscription, and the one function that adds to it.

use serde::{Deserialize, Serialize};

use super::{Invoice, Observation, Source, SubscriptionReport};
use crate::{EventType, NextAction, PaymentStatus, SubscriptionStatus};

/// How far our clock and a provider's are taken to differ at most.
const CLOCK_SKEW: i64 = 60;

/// The part that a newer report replaces.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State {
    pub(crate) status: SubscriptionStatus,
    pub(crate) cancel_at_period_end: bool,
    pub(crate) plan: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SubscriptionFacts {
    /// Every id that it has had, a checkout's included.
    pub(crate) ids: Vec<String>,
    pub(crate) subscription_id: Option<String>,
    pub(crate) livemode: Option<bool>,
    pub(crate) customer_id: Option<String>,
    pub(crate) next_action: Option<NextAction>,
    pub(crate) state: State,
    /// The time of `state`, and whether that is by our clock.
    pub(crate) time: i64,
    polled: bool,
    pub(crate) paid_until: Option<i64>,
    /// An invoice was paid without saying for which period.
    pub(crate) period_unknown: bool,
    /// Something was reported that only a poll can settle.
    pub(crate) recheck: bool,
    /// The create request, until the provider answers it.
    pub(crate) request: Option<serde_json::Value>,
    pub(crate) busy_until: i64,
}

impl SubscriptionFacts {
    pub(crate) fn new(plan: Option<&str>, livemode: Option<bool>) -> Self {
        Self { livemode, state: State { plan: plan.map(str::to_owned), ..State::default() }, ..Self::default() }
    }

    pub(crate) fn apply(&mut self, seen: &Observation) {
        self.livemode = self.livemode.or(seen.livemode);
        self.next_action = seen.next_action.clone().or(self.next_action.take());
        let incomplete = self.state.status == SubscriptionStatus::Incomplete;
        let Some(report) = &seen.subscription else {
            // Its checkout has news.
            self.recheck |= incomplete && seen.status != Some(PaymentStatus::RequiresAction);
            return;
        };
        // An answer may still name the checkout, after a webhook has named the subscription.
        let is_old_id = |id: &String| seen.source != Source::Webhook && self.ids.first() == Some(id);
        if let Some(id) = report.subscription_id.as_ref().filter(|id| self.subscription_id.is_none() || !is_old_id(id))
        {
            self.subscription_id = Some(id.clone());
        }
        self.customer_id = self.customer_id.take().or_else(|| report.customer_id.clone());

        match (report.invoice, report.status) {
            (Some(Invoice::Failed), _) => self.recheck = true,
            (Some(_), _) => {
                self.paid_until = self.paid_until.max(report.period_end);
                self.period_unknown |= report.period_end.is_none();
                self.recheck |= self.period_unknown || !self.is_running() && !self.has_ended();
            }
            (None, Some(status)) => self.report_state(status, report, seen),
            (None, None) => self.recheck |= incomplete || seen.status.is_none(),
        }
    }

    fn report_state(&mut self, status: SubscriptionStatus, report: &SubscriptionReport, seen: &Observation) {
        let state = State {
            status,
            cancel_at_period_end: report.cancel_at_period_end.unwrap_or(self.state.cancel_at_period_end),
            plan: report.plan.clone().or_else(|| self.state.plan.clone()),
        };
        let polled = seen.source != Source::Webhook;
        let is_first_word = seen.source == Source::Creation && status == SubscriptionStatus::Incomplete;
        let time = if is_first_word { Some(0) } else { seen.time };
        let is_newer = time.is_some_and(|time| time > self.time || polled && time == self.time);
        // In any other state, the current period is one that is not paid for.
        if self.period_unknown
            && matches!(status, SubscriptionStatus::Active | SubscriptionStatus::Paused | SubscriptionStatus::Canceled)
        {
            if polled && report.period_end.is_some() {
                (self.paid_until, self.period_unknown) = (self.paid_until.max(report.period_end), false);
            }
            self.recheck |= !polled;
        }
        if self.state.status == SubscriptionStatus::Canceled {
            // No provider revives one.
        } else if is_newer || status == SubscriptionStatus::Canceled {
            (self.state, self.time, self.polled) = (state, time.unwrap_or(self.time), polled);
        } else if !polled && state != self.state {
            let doubt = if self.polled { CLOCK_SKEW } else { 0 };
            self.recheck |= time.is_none_or(|time| time >= self.time - doubt);
        }
    }

    fn is_running(&self) -> bool {
        matches!(self.state.status, SubscriptionStatus::Active | SubscriptionStatus::Trialing)
    }

    /// Whether it got past its first payment, and has not ended.
    pub(crate) fn has_started(&self) -> bool {
        self.state.status != SubscriptionStatus::Incomplete && !self.has_ended()
    }

    pub(crate) fn has_ended(&self) -> bool {
        matches!(self.state.status, SubscriptionStatus::Canceled | SubscriptionStatus::IncompleteExpired)
    }

    /// Whether `reconcile` has anything to find out.
    pub(crate) fn is_unsettled(&self) -> bool {
        self.recheck || matches!(self.state.status, SubscriptionStatus::Incomplete | SubscriptionStatus::PastDue)
    }

    /// The events that the change from `before` raises, those of its invoices aside.
    pub(crate) fn changes(&self, before: &Self, renewed: bool) -> Vec<EventType> {
        let created = before.subscription_id.is_none() && self.subscription_id.is_some();
        let ended = self.has_ended() && !before.has_ended() && self.subscription_id.is_some();
        let extended = self.paid_until != before.paid_until && !renewed;
        // A late invoice extends even one that has ended.
        let moved = if self.has_ended() { extended && !ended } else { extended || self.state != before.state };
        let is_news = !created || self.state.status != SubscriptionStatus::Incomplete;
        [
            (created, EventType::SubscriptionCreated),
            (moved && is_news, EventType::SubscriptionUpdated),
            (ended, EventType::SubscriptionCanceled),
        ]
        .into_iter()
        .filter_map(|(raised, event_type)| raised.then_some(event_type))
        .collect()
    }
}
