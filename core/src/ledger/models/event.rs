//! Events, and how far their delivery has come.

use serde::{Deserialize, Serialize};

use crate::{Payment, PaymentRefund, SavedMethod, SubscriptionRecord};

text_enum! {
    /// The change of state that an event tells of.
    pub enum EventType {
        /// The provider accepted a payment from `start`.
        PaymentInitiated = "payment.initiated",
        /// A payment that was made elsewhere was registered.
        PaymentCreated = "payment.created",
        /// The provider is waiting for the money.
        PaymentProcessing = "payment.processing",
        /// The payment is back with the buyer.
        PaymentRequiresAction = "payment.requires_action",
        /// The payment is authorised.
        PaymentRequiresCapture = "payment.requires_capture",
        /// The payment is paid. An attempt has this event once.
        PaymentSucceeded = "payment.succeeded",
        /// The payment was declined or rejected.
        PaymentFailed = "payment.failed",
        /// The payment was called off.
        PaymentCanceled = "payment.canceled",
        /// The payment was not made in time.
        PaymentExpired = "payment.expired",
        /// The refunded amount grew.
        PaymentRefunded = "payment.refunded",
        /// A person has to look at the payment.
        PaymentNeedsReview = "payment.needs_review",
        /// A refund was accepted, and the money has not moved yet.
        RefundPending = "refund.pending",
        /// A refund failed, perhaps after it had succeeded.
        RefundFailed = "refund.failed",
        /// The provider made the subscription.
        SubscriptionCreated = "subscription.created",
        /// The subscription's status or terms changed.
        SubscriptionUpdated = "subscription.updated",
        /// The subscription ended.
        SubscriptionCanceled = "subscription.canceled",
        /// A further period was paid for.
        SubscriptionRenewed = "subscription.renewed",
        /// A charge for the subscription failed.
        SubscriptionPaymentFailed = "subscription.payment_failed",
        /// A payment method was saved.
        PaymentMethodAttached = "payment_method.attached",
        /// A saved method changed.
        PaymentMethodUpdated = "payment_method.updated",
        /// A saved method can no longer be used.
        PaymentMethodDetached = "payment_method.detached",
        /// The buyer disputes the payment.
        DisputeOpened = "dispute.opened",
        /// The dispute was decided.
        DisputeClosed = "dispute.closed",
    }
}

/// A change of state. Its objects are as they were just after the change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Event {
    /// The same on every delivery.
    pub id: String,
    /// What changed.
    #[serde(rename = "type")]
    pub event_type: EventType,
    /// The tenant, empty by default.
    pub tenant: String,
    /// The gateway's name.
    pub gateway: String,
    /// The reference of the payment or subscription.
    pub reference: Option<String>,
    /// The payment, on payment, refund and dispute events, and on a renewal.
    pub payment: Option<Payment>,
    /// The refund, where the event is about exactly one.
    pub refund: Option<PaymentRefund>,
    /// The subscription, on its events.
    pub subscription: Option<SubscriptionRecord>,
    /// The saved method, on its events.
    pub payment_method: Option<SavedMethod>,
    /// The amount concerned: what was taken, what this event refunds, or else what was asked for.
    pub amount: Option<i64>,
    /// Why a review is needed.
    pub reason: Option<String>,
    /// The id of the request that caused the change.
    pub correlation_id: Option<String>,
    /// When the change was stored.
    pub created_at: i64,
}

text_enum! {
    /// Who an event is delivered to. Each has its own order, tries and failures.
    pub enum Consumer {
        /// The application's listeners.
        Listeners = "listeners",
        /// The outgoing webhook.
        Webhook = "webhook",
        /// E-mail to the buyer.
        Email = "email",
        /// E-mail to the admins.
        AdminEmail = "admin_email",
    }
}

text_enum! {
    /// How far an event has come with one consumer.
    pub enum DeliveryStatus {
        /// It is waiting, or being delivered.
        Pending = "pending",
        /// It is done.
        Delivered = "delivered",
        /// It failed too often, and waits for `replay`.
        SetAside = "set_aside",
    }
}

/// An event's delivery to one consumer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct EventDelivery {
    /// Who it is for.
    pub consumer: Consumer,
    /// How far it has come.
    pub status: DeliveryStatus,
    /// How often it has been tried, until it is delivered.
    pub tries: i64,
    /// When it is tried next.
    pub next_try_at: Option<i64>,
    /// Why the last try failed.
    pub last_error: Option<String>,
}

/// A stored event, with its deliveries.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct EventRecord {
    /// The event.
    pub event: Event,
    /// One for each consumer that it was queued for.
    pub deliveries: Vec<EventDelivery>,
}

/// A page of events, newest first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct EventPage {
    /// The events.
    pub items: Vec<EventRecord>,
    /// The filter's `cursor` for the next page, if there is one.
    pub next_cursor: Option<String>,
}
