//! What holds for every request of the operation that this thread is running.
//!
//! It is kept beside the drivers, not passed through them, so that none can forget a deadline or an accepted write.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use crate::secret::Redactor;
use crate::{ErrorKind, PaymentError, Result};

#[derive(Clone, Copy, Default)]
struct State {
    budget: Option<Duration>,
    deadline: Option<Instant>,
    offline: bool,
    wanted_network: bool,
    wrote: bool,
}

thread_local! {
    static STATE: Cell<State> = Cell::default();
    /// The credentials that the running operation has sent. An access token is known nowhere else.
    static SENT: RefCell<Option<Redactor>> = const { RefCell::new(None) };
}

fn run<T>(state: State, work: impl FnOnce() -> T) -> (T, State) {
    struct Restore(State);
    impl Drop for Restore {
        fn drop(&mut self) {
            let inner = STATE.get();
            let wanted_network = self.0.wanted_network || inner.wanted_network && self.0.offline;
            STATE.set(State { wanted_network, ..self.0 });
        }
    }
    let _restore = Restore(STATE.replace(state));
    (work(), STATE.get())
}

/// Runs `work` with `budget` for all its requests together, counted from the first, and with no retries.
pub(crate) fn within<T>(budget: Duration, work: impl FnOnce() -> T) -> T {
    run(State { budget: Some(budget), ..STATE.get() }, work).0
}

/// Runs `work` with every request refused. `None` if it tried to make one.
pub(crate) fn offline<T>(work: impl FnOnce() -> T) -> Option<T> {
    let (result, state) = run(State { offline: true, ..State::default() }, work);
    (!state.wanted_network).then_some(result)
}

/// Runs one gateway operation. Once the provider has accepted a write, no later failure may say "nothing happened".
pub(crate) fn operation<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = SENT.replace(Some(Redactor::default()));
    let (result, state) = run(State { wrote: false, ..STATE.get() }, work);
    let sent = SENT.replace(outer).unwrap_or_default();
    result.map_err(|error| sent.error(error)).map_err(|error| match error.kind {
        ErrorKind::Unavailable | ErrorKind::RateLimit if state.wrote => outcome_unknown(error),
        _ => error,
    })
}

pub(super) fn note_credentials(credentials: &Redactor) {
    SENT.with_borrow_mut(|sent| sent.iter_mut().for_each(|sent| sent.include(credentials)));
}

pub(super) fn note_write() {
    STATE.set(State { wrote: true, ..STATE.get() });
}

pub(super) fn outcome_unknown(mut error: PaymentError) -> PaymentError {
    if error.kind == ErrorKind::OutcomeUnknown {
        return error;
    }
    error.message.push_str(". The provider may have acted on the request: look the result up before sending another");
    error.with_kind(ErrorKind::OutcomeUnknown)
}

pub(super) struct Limits {
    pub(super) deadline: Option<Instant>,
}

/// The limits for a request that starts now, or an error if none may be made.
pub(super) fn limits() -> Result<Limits> {
    let mut state = STATE.get();
    state.wanted_network |= state.offline;
    state.deadline = state.deadline.or_else(|| state.budget.map(|budget| Instant::now() + budget));
    STATE.set(state);
    if state.offline {
        return Err(PaymentError::new(ErrorKind::Unavailable, "this step needs a request to the provider"));
    }
    Ok(Limits { deadline: state.deadline })
}
