//! Failures of a provider's API, on request.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::http::{Answer, Request, Response};
use crate::{Error, Result};

const MAX_FAULTS: usize = 1000;

/// How an API call goes wrong.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum FaultKind {
    /// This status, with an error in the provider's shape.
    Status {
        /// From 200 to 599.
        status: u16,
    },
    /// No answer, until the caller gives up.
    Stall,
    /// The true answer, late. The request always takes effect: before or after the wait.
    Delay {
        /// How long to wait.
        millis: u64,
    },
    /// The head at once, then the body a byte at a time.
    Drip {
        /// The pause between bytes.
        millis: u64,
    },
    /// The connection is reset.
    Reset,
    /// A 307 to `/_simulator/redirected` on the same origin; a client that follows it shows in the exchanges.
    Redirect,
    /// A proxy's HTML error page.
    Html {
        /// From 200 to 599.
        status: u16,
    },
    /// A 200 without a body.
    Empty,
    /// A 200 with 64 MiB of JSON and no declared length.
    Huge,
}

/// A failure for a provider's next API calls.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Fault {
    /// What goes wrong.
    pub kind: FaultKind,
    /// How many calls it strikes; one by default, and with `null` all until cleared.
    #[serde(default = "once")]
    pub times: Option<u32>,
    /// Only calls with this method.
    #[serde(default)]
    pub method: Option<String>,
    /// Only calls whose path contains this text.
    #[serde(default)]
    pub path: Option<String>,
    /// The request takes effect first, and only its reply is lost.
    #[serde(default)]
    pub after: bool,
}

fn once() -> Option<u32> {
    Some(1)
}

impl Fault {
    /// Strikes the next call, before it takes effect.
    pub fn new(kind: FaultKind) -> Self {
        Self { kind, times: once(), method: None, path: None, after: false }
    }

    /// Answers the next call with `status`, in the provider's shape.
    pub fn status(status: u16) -> Self {
        Self::new(FaultKind::Status { status })
    }

    /// Strikes this many calls.
    #[must_use]
    pub fn times(self, times: u32) -> Self {
        Self { times: Some(times), ..self }
    }

    /// Strikes every call until the faults are cleared.
    #[must_use]
    pub fn until_cleared(self) -> Self {
        Self { times: None, ..self }
    }

    /// Strikes only calls with this method.
    #[must_use]
    pub fn method(self, method: impl Into<String>) -> Self {
        Self { method: Some(method.into()), ..self }
    }

    /// Strikes only calls whose path contains `part`.
    #[must_use]
    pub fn path(self, part: impl Into<String>) -> Self {
        Self { path: Some(part.into()), ..self }
    }

    /// Lets the request take effect, and strikes its reply.
    #[must_use]
    pub fn after(self) -> Self {
        Self { after: true, ..self }
    }

    fn matches(&self, request: &Request) -> bool {
        self.method.as_ref().is_none_or(|method| method.eq_ignore_ascii_case(&request.method))
            && self.path.as_ref().is_none_or(|part| request.path.contains(part.as_str()))
    }
}

impl FaultKind {
    /// What goes on the wire in place of `reply`, which is absent when the request took no effect.
    pub(crate) fn answer(&self, reply: Option<Response>, error: impl FnOnce(u16) -> Response) -> Answer {
        match *self {
            Self::Status { status } => error(status).into(),
            Self::Stall => Answer::Stall,
            Self::Delay { .. } => reply.map_or(Answer::Reset, Answer::Reply),
            Self::Drip { millis } => {
                let padding = || Response::new(200, "application/json", " ".repeat(512));
                Answer::Drip(reply.unwrap_or_else(padding), Duration::from_millis(millis))
            }
            Self::Reset => Answer::Reset,
            Self::Redirect => Response::empty(307).header("Location", "/_simulator/redirected").into(),
            Self::Html { status } => {
                let page = format!("<html><head><title>{status}</title></head><body><h1>{status}</h1></body></html>\n");
                Response::new(status, "text/html", page).into()
            }
            Self::Empty => Response::new(200, "application/json", "").into(),
            Self::Huge => Answer::Huge,
        }
    }
}

/// The faults in force for one provider. The oldest that matches a call strikes it.
#[derive(Default)]
pub(crate) struct Faults(Vec<Fault>);

impl Faults {
    pub fn add(&mut self, fault: Fault) -> Result<()> {
        if let FaultKind::Status { status } | FaultKind::Html { status } = fault.kind
            && !(200..600).contains(&status)
        {
            return Err(Error::invalid(format!("a fault's status is from 200 to 599, not {status}")));
        }
        if self.0.len() >= MAX_FAULTS {
            return Err(Error::invalid(format!("{MAX_FAULTS} faults are in force already")));
        }
        if fault.times != Some(0) {
            self.0.push(fault);
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn strike(&mut self, request: &Request) -> Option<Fault> {
        let position = self.0.iter().position(|fault| fault.matches(request))?;
        let fault = self.0.get_mut(position)?;
        fault.times = fault.times.map(|left| left - 1);
        Some(if fault.times == Some(0) { self.0.remove(position) } else { fault.clone() })
    }
}
