//! What `Payments` takes and gives. Amounts are in minor units, and times in Unix seconds.

mod event;
mod filter;
mod payment;
mod report;
mod request;
mod route;
mod subscription;
mod webhook;

pub use event::*;
pub use filter::*;
pub use payment::*;
pub use report::*;
pub use request::*;
pub use route::*;
pub use subscription::*;
pub use webhook::*;
