//! What goes to a provider and what comes back, in the same shape for all of them.

mod customer;
mod intent;
mod metadata;
mod next_action;
mod refund;
mod request;
mod subscription;

pub use customer::{Address, Customer, PaymentMethod, PaymentMethodType};
pub use intent::{AmountQuality, CaptureMethod, IntentStatus, PaymentIntent};
pub use metadata::{Metadata, Options};
pub use next_action::{NextAction, NextActionType, RedirectToUrl};
pub use refund::{Refund, RefundStatus};
pub use request::{Item, PaymentAction, PaymentRef, PaymentRequest, RefundRequest};
pub use subscription::{Subscription, SubscriptionRequest, SubscriptionStatus};
