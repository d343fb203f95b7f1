//! Stops calling a provider that keeps failing, so that the application's workers are not all left waiting on it.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use super::HttpSettings;

#[derive(Default)]
pub(super) struct Breaker(Mutex<State>);

#[derive(Default)]
struct State {
    failures: u32,
    open_until: Option<Instant>,
}

impl Breaker {
    pub(super) fn admits(&self, now: Instant, settings: &HttpSettings) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match state.open_until {
            None => true,
            Some(until) if now < until => false,
            // This call is the trial. The others stay out until it reports.
            Some(_) => {
                state.open_until = Some(now + settings.timeout.max(settings.breaker_pause));
                true
            }
        }
    }

    /// Notes how a call went, and says whether that opened the circuit.
    pub(super) fn record(&self, healthy: bool, now: Instant, settings: &HttpSettings) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if healthy {
            *state = State::default();
            return false;
        }
        state.failures = state.failures.saturating_add(1);
        state.failures >= settings.breaker_failures && state.open_until.replace(now + settings.breaker_pause).is_none()
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn opens_after_five_failures_for_thirty_seconds_then_lets_one_call_try() {
        let (breaker, settings, start) = (Breaker::default(), HttpSettings::default(), Instant::now());
        let at = |seconds| start + Duration::from_secs(seconds);
        let opened: Vec<_> = [false, false, true, false, false, false, false, false]
            .map(|healthy| breaker.record(healthy, start, &settings))
            .into();
        assert_eq!(opened, [false, false, false, false, false, false, false, true]);
        assert!(!breaker.admits(at(29), &settings));
        assert!(breaker.admits(at(30), &settings));
        assert!(!breaker.admits(at(31), &settings), "only one trial");
        breaker.record(false, at(32), &settings);
        assert!(!breaker.admits(at(61), &settings));
        assert!(breaker.admits(at(62), &settings));
        breaker.record(true, at(62), &settings);
        assert!(breaker.admits(at(62), &settings) && breaker.admits(at(62), &settings));
    }
}
