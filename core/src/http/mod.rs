//! The one HTTP layer: pooling, limits, retries, tokens and a circuit breaker for every driver.

mod base_url;
mod breaker;
pub(crate) mod call;
pub(crate) mod record;
mod request;
mod response;
mod retry;
mod settings;
mod token;
pub(crate) mod transport;

use std::time::{Duration, Instant};

pub use base_url::BaseUrl;

pub use request::Request;
pub use response::Response;
pub use retry::Advice;
pub(crate) use settings::HttpSettings;
pub use token::{Token, TokenCache};

use self::breaker::Breaker;
use self::transport::{Failure, Transport};
use crate::per_process::PerProcess;
use crate::{ErrorKind, Notice, NoticeType, PaymentError, Result};

/// A gateway's HTTP client. It follows no redirect, so credentials go nowhere but the configured root.
pub struct Http {
    gateway: String,
    settings: HttpSettings,
    rule: fn(&Response) -> Advice,
    state: PerProcess<(Transport, Breaker)>,
}

impl Http {
    pub(crate) fn new(gateway: &str, settings: HttpSettings) -> Self {
        Self { gateway: gateway.to_owned(), settings, rule: |_| Advice::Default, state: PerProcess::default() }
    }

    /// Adds the provider's own hints on which replies to try again.
    #[must_use]
    pub fn with_retry_rule(mut self, rule: fn(&Response) -> Advice) -> Self {
        self.rule = rule;
        self
    }

    /// Sends a request, again where that is safe, and returns the reply whatever its status.
    ///
    /// The error is *unavailable* if nothing can have happened, and *outcome unknown* if a write may have arrived.
    pub fn send(&self, request: &Request) -> Result<Response> {
        let started = Instant::now();
        let limits = call::limits()?;
        let deadline = limits.deadline.into_iter().fold(started + self.settings.timeout, Instant::min);
        let wire = request.to_wire()?;
        call::note_credentials(&request.redactor);
        let (transport, breaker) = self.state.get_or_init(|| (Transport::new(&self.settings), Breaker::default()));
        if !breaker.admits(started, &self.settings) {
            let message = format!("{} keeps failing, so calls to it are paused; try again shortly", self.gateway);
            return Err(PaymentError::new(ErrorKind::Unavailable, message).with_code("circuit_open"));
        }

        let mut may_have_acted = false;
        let mut retries = 0;
        let result = loop {
            let result = transport.send(&wire, deadline, &self.settings).map(|reply| Response::new(reply, request));
            record::note(request, result.as_ref());
            let advice = result.as_ref().map_or(Advice::Default, self.rule);
            may_have_acted |= match &result {
                Ok(response) => response.is_inconclusive() || matches!(advice, Advice::InProgress(_)),
                Err(failure) => failure.may_have_arrived,
            };
            let wait = retry::wait(request, &result, advice, retries);
            // A provider that is waiting for our answer will send its webhook again; it should not wait for retries.
            let allowed = retries < self.settings.max_retries && limits.deadline.is_none();
            match wait.filter(|wait| allowed && *wait < deadline.saturating_duration_since(Instant::now())) {
                Some(wait) => std::thread::sleep(wait),
                None => break result.map(|response| (response, advice)),
            }
            retries += 1;
        };

        let status = result.as_ref().ok().map(|(response, _)| response.status());
        let elapsed = started.elapsed();
        tracing::debug!(gateway = self.gateway, status, retries, ?elapsed, "{}", request.endpoint());
        self.record(breaker, status.is_some_and(|status| status < 500));
        self.conclude(request, result, may_have_acted && request.writes, elapsed)
    }

    fn record(&self, breaker: &Breaker, healthy: bool) {
        if breaker.record(healthy, Instant::now(), &self.settings) {
            let message = format!("calls to {} are paused for {:?}", self.gateway, self.settings.breaker_pause);
            Notice::new(NoticeType::CircuitOpened, &self.gateway, message).emit();
        }
    }

    fn conclude(
        &self,
        request: &Request,
        result: Result<(Response, Advice), Failure>,
        in_doubt: bool,
        elapsed: Duration,
    ) -> Result<Response> {
        let error = match result {
            Ok((response, Advice::InProgress(_))) => response.error(Some("it is still being processed".into())),
            // These refuse a retry without looking at it, so they say nothing of the try before.
            Ok((response, _)) if in_doubt && matches!(response.status(), 401 | 403 | 429) => response.error(None),
            Ok((response, _)) => {
                if request.writes && response.is_success() {
                    call::note_write();
                }
                return Ok(response);
            }
            Err(failure) => {
                let message = format!("{} failed: {}", request.endpoint(), failure.cause);
                if failure.code == "timeout" {
                    let mut notice = Notice::new(NoticeType::GatewayTimeout, &self.gateway, message.clone());
                    notice.endpoint = Some(request.endpoint());
                    notice.duration_ms = elapsed.as_millis().try_into().ok();
                    notice.emit();
                }
                PaymentError::new(ErrorKind::Unavailable, message).with_code(failure.code)
            }
        };
        Err(if in_doubt { call::outcome_unknown(error) } else { error })
    }
}
