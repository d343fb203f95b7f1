//! A simulator that a host owns.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tillway::{ErrorKind, NextAction, PaymentError, Result, WebhookInput};
use tillway_simulator::{Action, Controls, Simulator, Webhook};

use crate::args::Args;
use crate::guard;

const MAX_OFFERS: usize = 10_000;

static RUNNING: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

/// The process that last started a simulator. A forked child must not wait for locks that its parent's threads held.
static OWNER: AtomicU32 = AtomicU32::new(0);

/// The running providers. They stop at [`close`](Self::close), or with the last clone.
#[derive(Clone)]
pub struct SimulatorHandle(Arc<Shared>);

struct Shared {
    simulator: Mutex<Option<Simulator>>,
    origins: Vec<String>,
    /// The links and forms that this process has made for these providers, by payment id, and that nobody has opened.
    offers: Mutex<VecDeque<(String, NextAction)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Some providers learn of a payment only when the buyer opens its link. This lets `pay` open it, given only the id.
pub(crate) fn offer(payment_id: &str, next_action: Option<&NextAction>) {
    let Some((action, url)) = next_action.and_then(|action| Some((action, action.url.as_deref()?))) else { return };
    if !url.starts_with("http://127.0.0.1:") || OWNER.load(Ordering::Relaxed) != std::process::id() {
        return;
    }
    let running: Vec<_> = lock(&RUNNING).iter().filter_map(Weak::upgrade).collect();
    for shared in running.iter().filter(|shared| shared.origins.iter().any(|origin| url.starts_with(origin))) {
        let mut offers = lock(&shared.offers);
        if offers.len() == MAX_OFFERS {
            offers.pop_front();
        }
        offers.push_back((payment_id.to_owned(), action.clone()));
    }
}

impl SimulatorHandle {
    /// Starts the providers. `options` is a `SimulatorOptions` as JSON, or empty.
    pub fn start(options: &str) -> Result<Self> {
        guard(|| {
            let simulator = Simulator::start_with(&Args::parse(options)?.rest()?).map_err(error)?;
            let origins = simulator.providers().into_iter().filter_map(|name| simulator.origin(name).ok());
            let origins = origins.map(|origin| format!("{origin}/")).collect();
            let shared = Arc::new(Shared { simulator: Mutex::new(Some(simulator)), origins, offers: Mutex::default() });
            OWNER.store(std::process::id(), Ordering::Relaxed);
            let mut running = lock(&RUNNING);
            running.retain(|other| other.strong_count() > 0);
            running.push(Arc::downgrade(&shared));
            Ok(Self(shared))
        })
    }

    /// Stops the providers. Any later control is an error.
    pub fn close(&self) {
        let simulator = lock(&self.0.simulator).take();
        drop(simulator);
    }

    pub(crate) fn with<T>(&self, work: impl FnOnce(&Controls) -> tillway_simulator::Result<T>) -> Result<T> {
        let controls = lock(&self.0.simulator).as_deref().cloned();
        work(&controls.ok_or_else(|| PaymentError::invalid("the simulator is closed"))?).map_err(error)
    }

    pub(crate) fn act(&self, name: &str, id: &str, action: Action) -> Result<Vec<WebhookInput>> {
        self.with(|controls| {
            let origin = format!("{}/", controls.origin(name)?);
            let is_wanted = |(own, action): &(String, NextAction)| {
                own == id && action.url.as_ref().is_some_and(|url| url.starts_with(&origin))
            };
            let offered = {
                let mut offers = lock(&self.0.offers);
                let newest = offers.iter().rfind(|offer| is_wanted(offer)).cloned();
                offers.retain(|offer| !is_wanted(offer));
                newest
            };
            if let Some((_, next_action)) = offered {
                // A provider that already knows the payment answers for it, whatever became of the link.
                controls
                    .open(name, &next_action)
                    .or_else(|error| controls.book(name, id).map(|_| None).map_err(|_| error))?;
            }
            Ok(controls.act(name, id, action)?.webhooks.iter().map(Webhook::to_input).collect())
        })
    }
}

fn error(error: tillway_simulator::Error) -> PaymentError {
    use tillway_simulator::ErrorKind as Kind;
    match error.kind {
        Kind::NotFound => PaymentError::not_found(error.message),
        Kind::Unsupported => PaymentError::unsupported(error.message),
        Kind::Io => PaymentError::new(ErrorKind::Unavailable, error.message),
        _ => PaymentError::invalid(error.message),
    }
}
