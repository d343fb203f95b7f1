//! Payment providers simulated on loopback, for tests and local work.
//!
//! Each provider has an origin of its own, keeps state, checks requests as the real one does, and signs its webhooks.
//! [`Simulator::start`] starts them; [`Controls`] plays the buyer, breaks the API and reads the provider's books.

mod books;
mod command;
mod controls;
mod delivery;
mod error;
mod fault;
mod host;
mod http;
#[doc(hidden)]
pub mod internal;
mod kit;
mod model;
mod page;
mod provider;
mod providers;
mod receiver;
mod webhook;

use std::sync::Arc;

pub use books::BookEntry;

pub use controls::Controls;
pub use delivery::{Delivery, DeliveryAttempt};
pub use error::{Error, ErrorKind, Result};
pub use fault::{Fault, FaultKind};
pub use model::{Action, BuyerReturn, Exchange, Options, Outcome, Sample, TestMethod};
pub use receiver::{Answer, Receiver};
pub use webhook::Webhook;

use host::Host;
use http::{Listener, Server};

/// The running providers. It dereferences to their [`Controls`], and stops them when dropped.
pub struct Simulator {
    controls: Controls,
    servers: Vec<Server>,
    process: u32,
}

impl Simulator {
    /// Starts every provider, each on a free port of 127.0.0.1.
    pub fn start() -> Result<Self> {
        Self::start_with(&Options::default())
    }

    /// Starts some of the providers, or starts them on fixed ports.
    pub fn start_with(options: &Options) -> Result<Self> {
        for name in &options.providers {
            providers::find(name)?;
        }
        let bind = |offset: u16| match options.port.filter(|&port| port != 0) {
            None => Listener::bind(0),
            Some(first) => Listener::bind(first.checked_add(offset).ok_or_else(|| {
                Error::invalid(format!("port {first} is too high: the providers take the ports that follow it"))
            })?),
        };
        let control = bind(0)?;
        let (mut hosts, mut servers) = (Vec::new(), Vec::new());
        for (offset, registration) in (1..).zip(providers::ALL) {
            if options.providers.is_empty() || options.providers.iter().any(|name| name == registration.name) {
                let listener = bind(offset)?;
                let host = Arc::new(Host::new(registration, listener.origin()));
                hosts.push(Arc::clone(&host));
                servers.push(listener.serve(move |request, stop| host.handle(request, stop))?);
            }
        }
        let controls = Controls { hosts: hosts.into(), control_url: control.origin() };
        let served = controls.clone();
        servers.push(control.serve(move |request, _| served.serve(request).into())?);
        Ok(Self { controls, servers, process: std::process::id() })
    }
}

impl std::ops::Deref for Simulator {
    type Target = Controls;

    fn deref(&self) -> &Controls {
        &self.controls
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        if std::process::id() != self.process {
            // A forked child has none of the threads, and the sockets are still its parent's.
            std::mem::forget(std::mem::take(&mut self.servers));
            return;
        }
        for host in self.controls.hosts.iter() {
            host.courier.stop();
        }
    }
}

impl std::fmt::Debug for Simulator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Simulator").field("control_url", &self.control_url()).finish_non_exhaustive()
    }
}

/// A made-up event, signed with the credentials in a gateway's `config`. It needs no running simulator.
///
/// `name` is the gateway's name; its driver is the config's `driver`, else that name. A gateway that confirms events
/// with its provider's API, or with a key that only the provider has, accepts the sample only from a simulation.
pub fn sample_event(name: &str, config: &serde_json::Value, sample: &Sample) -> Result<Webhook> {
    if sample.amount < 0 {
        return Err(Error::invalid("the amount must not be negative"));
    }
    let driver = config.get("driver").and_then(serde_json::Value::as_str).unwrap_or(name);
    let draft = (providers::find(driver)?.sample)(config, sample)?;
    Ok(Webhook { provider_id: name.into(), ..draft.sign() })
}
