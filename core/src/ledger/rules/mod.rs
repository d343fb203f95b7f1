//! The rules, with no database and no provider: what is known, and what follows from it.

mod authorisation;
mod changes;
mod facts;
mod observation;
mod progress;
mod refunds;
pub(crate) mod review;
mod subscription;
mod twins;

pub(crate) use changes::changes;
pub(crate) use facts::{Capture, Facts, Terms, Verdict};
pub(crate) use observation::{DisputeReport, Invoice, MethodReport, Observation, Source, SubscriptionReport};
pub(crate) use refunds::{Asked, RefundReport};
pub(crate) use subscription::SubscriptionFacts;
