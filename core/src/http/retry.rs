//! The one decision on whether, and when, to send a request again.

use std::time::Duration;

use super::transport::Failure;
use super::{Request, Response};

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// What a provider's reply says about trying again. No advice makes an unrepeatable write repeatable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Go by the status: 408, 409, 429 and 5xx are tried again.
    Default,
    /// Do not try again.
    Stop,
    /// Try again, after this long if the provider says so.
    Retry(Option<Duration>),
    /// As `Retry`, and the request is still being processed: the reply is no result, whatever its status.
    InProgress(Option<Duration>),
}

/// How long to wait before the next try, or `None` for no further try.
pub(super) fn wait(
    request: &Request,
    result: &Result<Response, Failure>,
    advice: Advice,
    retries: u32,
) -> Option<Duration> {
    let asked = match (result, advice) {
        (Err(failure), _) if failure.transient && (request.repeatable || !failure.may_have_arrived) => None,
        (Err(_), _) | (_, Advice::Stop) => return None,
        _ if !request.repeatable => return None,
        (Ok(_), Advice::Retry(after) | Advice::InProgress(after)) => after,
        (Ok(response), Advice::Default) if matches!(response.status(), 408 | 409 | 429 | 500..) => {
            response.header("retry-after").and_then(retry_after)
        }
        (Ok(_), Advice::Default) => return None,
    };
    Some(asked.unwrap_or_else(|| back_off(retries)))
}

/// Reads a number of seconds, or a date.
fn retry_after(value: &str) -> Option<Duration> {
    let value = value.trim();
    if !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(value.parse().map_or(Duration::MAX, Duration::from_secs));
    }
    let until = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(value).ok()?;
    until.duration_since(jiff::Timestamp::now()).try_into().ok()
}

/// Doubles up to a limit, then takes between half and all of that, so that callers do not retry in step.
fn back_off(retries: u32) -> Duration {
    let full = FIRST_WAIT.saturating_mul(2_u32.saturating_pow(retries)).min(LONGEST_WAIT);
    let [jitter] = crate::random::bytes().unwrap_or_default();
    full / 2 + full / 2 * u32::from(jitter) / 255
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_up_to_a_limit_with_jitter() {
        for (retries, most) in [(0, 500), (1, 1000), (2, 2000), (4, 5000), (99, 5000)] {
            let waits: Vec<_> = (0..50).map(|_| back_off(retries).as_millis()).collect();
            assert!(waits.iter().all(|wait| (most / 2..=most).contains(wait)), "{waits:?}");
            assert!(waits.iter().any(|wait| *wait != waits[0]));
        }
    }
}
