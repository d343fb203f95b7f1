//! Access tokens, fetched once and shared between threads.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::{Response, call};
use crate::per_process::PerProcess;
use crate::secret::Secret;
use crate::{ErrorKind, Result};

const LONGEST_LIFE: Duration = Duration::from_secs(24 * 60 * 60);
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// An access token, and when to replace it.
#[derive(Debug, Clone)]
pub struct Token {
    value: Secret,
    renew_at: Instant,
}

impl Token {
    /// A token that lasts `lifetime`. It is renewed a minute early, or a tenth of its life if that is less.
    pub fn new(value: String, lifetime: Duration) -> Self {
        let lifetime = lifetime.min(LONGEST_LIFE);
        let margin = (lifetime / 10).min(Duration::from_secs(60));
        Self { value: Secret::new(value), renew_at: Instant::now() + lifetime.saturating_sub(margin) }
    }

    /// Reads the answer to an OAuth token request, which the driver has already checked for an error.
    pub(crate) fn from_oauth(answer: Result<Response>, default_seconds: u64) -> Result<Self> {
        // OAuth answers bad credentials with 400 too, and a 404 here must not read as a missing payment.
        let response = answer.map_err(|error| match error.kind {
            ErrorKind::InvalidRequest => error.with_kind(ErrorKind::Authentication),
            _ => error,
        })?;
        let body = response.json()?;
        let token = body.get("access_token").string().ok_or_else(|| response.unreadable("an access_token"))?;
        let seconds = body.get("expires_in").scalar().and_then(|text| text.parse().ok());
        Ok(Self::new(token, Duration::from_secs(seconds.unwrap_or(default_seconds))))
    }
}

/// One gateway's token.
#[derive(Default)]
pub struct TokenCache(PerProcess<(Mutex<Slot>, Condvar)>);

#[derive(Default)]
struct Slot {
    token: Option<Token>,
    fetching: bool,
}

impl TokenCache {
    /// Calls `send` with the cached token, or one from `fetch`. On a 401 it gets a new token and calls once more.
    pub fn send(&self, fetch: impl Fn() -> Result<Token>, send: impl Fn(&str) -> Result<Response>) -> Result<Response> {
        let token = self.get(&fetch)?;
        let response = send(token.expose())?;
        if response.status() != 401 {
            return Ok(response);
        }
        self.slot().token.take_if(|cached| cached.value.expose() == token.expose());
        send(self.get(&fetch)?.expose())
    }

    fn shared(&self) -> &(Mutex<Slot>, Condvar) {
        self.0.get_or_init(Default::default)
    }

    fn slot(&self) -> MutexGuard<'_, Slot> {
        self.shared().0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, fetch: &impl Fn() -> Result<Token>) -> Result<Secret> {
        // An offline caller must not wait below, and a webhook's time starts here.
        call::limits()?;
        // Wait briefly for another thread's fetch. If that stalls, each fetches for itself rather than queue behind it.
        let waited = self.shared().1.wait_timeout_while(self.slot(), LONGEST_WAIT, |slot| slot.fetching);
        let (mut slot, _) = waited.unwrap_or_else(PoisonError::into_inner);
        if let Some(token) = slot.token.as_ref().filter(|token| Instant::now() < token.renew_at) {
            return Ok(token.value.clone());
        }
        slot.fetching = true;
        drop(slot);
        let fetched = fetch();
        let mut slot = self.slot();
        slot.fetching = false;
        self.shared().1.notify_all();
        Ok(slot.token.insert(fetched?).value.clone())
    }
}
