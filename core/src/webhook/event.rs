//! What a verified webhook says, in the same shape for every provider.

use serde::{Deserialize, Serialize};

use crate::{AmountQuality, Currency, Metadata, PaymentIntent, PaymentMethod, Refund, Subscription};

text_enum! {
    /// What a webhook reports.
    pub enum WebhookEventType {
        /// A payment was created.
        PaymentCreated = "payment.created",
        /// The provider is deciding on a payment.
        PaymentProcessing = "payment.processing",
        /// A payment waits for the buyer.
        PaymentRequiresAction = "payment.requires_action",
        /// A payment waits for a capture.
        PaymentRequiresCapture = "payment.requires_capture",
        /// A payment was paid.
        PaymentSucceeded = "payment.succeeded",
        /// A try at a payment failed.
        PaymentFailed = "payment.failed",
        /// A payment was called off.
        PaymentCanceled = "payment.canceled",
        /// A payment's time ran out.
        PaymentExpired = "payment.expired",
        /// A payment was refunded, in whole or in part.
        PaymentRefunded = "payment.refunded",
        /// A refund is under way.
        RefundPending = "refund.pending",
        /// A refund failed.
        RefundFailed = "refund.failed",
        /// A subscription was created.
        SubscriptionCreated = "subscription.created",
        /// A subscription changed, or an invoice other than a renewal was paid.
        SubscriptionUpdated = "subscription.updated",
        /// A subscription ended.
        SubscriptionCanceled = "subscription.canceled",
        /// A subscription's renewal was paid.
        SubscriptionRenewed = "subscription.renewed",
        /// A subscription's charge failed.
        SubscriptionPaymentFailed = "subscription.payment_failed",
        /// A payment method was saved.
        PaymentMethodAttached = "payment_method.attached",
        /// A saved method changed.
        PaymentMethodUpdated = "payment_method.updated",
        /// A saved method was removed.
        PaymentMethodDetached = "payment_method.detached",
        /// The buyer disputed a payment.
        DisputeOpened = "dispute.opened",
        /// A dispute was decided.
        DisputeClosed = "dispute.closed",
    }
}

text_enum! {
    /// What an event is about. A gateway's `entities` lists those that it handles.
    pub enum EntityKind {
        /// A payment.
        Payment = "payment",
        /// A refund, `payment.refunded` included.
        Refund = "refund",
        /// A subscription.
        Subscription = "subscription",
        /// A saved payment method.
        PaymentMethod = "payment_method",
        /// A dispute.
        Dispute = "dispute",
    }
}

impl WebhookEventType {
    /// What it is about.
    pub fn entity(self) -> EntityKind {
        if self == Self::PaymentRefunded {
            return EntityKind::Refund;
        }
        self.as_str().split('.').next().and_then(EntityKind::parse).unwrap_or(EntityKind::Payment)
    }
}

/// What a verified webhook says. A field that the provider does not report is empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct WebhookEvent {
    /// What happened.
    pub event_type: Option<WebhookEventType>,
    /// The provider's own name for that.
    pub provider_event_type: Option<String>,
    /// The provider's own status, never translated.
    pub payment_status: Option<String>,
    /// Further facts under the provider's own names. Each provider's page lists its own.
    pub provider_details: Metadata,
    /// The provider's id of the event.
    pub event_id: Option<String>,
    /// What tells this event from others where there is no `event_id`, if its other fields do not.
    pub fingerprint: Option<String>,
    /// When it happened by the provider's clock, in Unix seconds.
    pub occurred_at: Option<i64>,
    /// Whether real money moves.
    pub livemode: Option<bool>,
    /// The provider's id of the payment; on a refund or a dispute, of the payment that it concerns.
    pub payment_id: Option<String>,
    /// The provider's other ids of that payment, such as a checkout's or a capture's.
    pub related_ids: Vec<String>,
    /// The application's own reference. At some providers an outsider can choose it.
    pub reference: Option<String>,
    /// The token that was sent with the payment, if nobody else can set it.
    pub attempt_token: Option<String>,
    /// The amount, in minor units; on a refund, of that one refund.
    pub amount: Option<i64>,
    /// How far the amount can be compared with the application's.
    pub amount_quality: AmountQuality,
    /// The currency.
    pub currency: Option<Currency>,
    /// The buyer has agreed, but nothing is held or taken until `confirm_payment_intent`.
    pub needs_confirmation: bool,
    /// Why the payment or the refund failed.
    pub failure_reason: Option<String>,
    /// Why a person should look at it, such as a reversal, a lost dispute or a late payment.
    pub review_reason: Option<String>,
    /// The provider's id of the refund.
    pub refund_id: Option<String>,
    /// The provider's running total of refunds.
    pub refunded_total: Option<i64>,
    /// That total also counts refunds that are pending, so the ledger cannot use it.
    #[serde(skip)]
    pub(crate) total_counts_pending: bool,
    /// Other refunds that the provider listed with the payment.
    pub refunds: Vec<Refund>,
    /// The provider's id of the dispute.
    pub dispute_id: Option<String>,
    /// The provider's id of the customer.
    pub customer_id: Option<String>,
    /// The provider's id of the payment method.
    pub payment_method_id: Option<String>,
    /// The method, where the event describes it.
    pub payment_method: Option<Box<PaymentMethod>>,
    /// The provider's id of the subscription.
    pub subscription_id: Option<String>,
    /// The subscription, where the event describes it.
    pub subscription: Option<Box<Subscription>>,
    /// The start of the period that an invoice is for, in Unix seconds.
    pub period_start: Option<i64>,
    /// The end of that period.
    pub period_end: Option<i64>,
    /// The exact reply that stops the provider from sending it again, where it needs one.
    pub ack_body: Option<String>,
}

impl WebhookEvent {
    /// An event of which only the type is known.
    pub fn new(event_type: WebhookEventType) -> Self {
        Self { event_type: Some(event_type), ..Self::default() }
    }

    /// An event that says what a payment says, so that a driver reads its provider's object in one place.
    pub fn about(event_type: WebhookEventType, payment: PaymentIntent) -> Self {
        Self {
            payment_status: payment.provider_status,
            provider_details: payment.provider_details,
            livemode: payment.livemode,
            payment_id: Some(payment.id),
            related_ids: payment.related_ids,
            reference: payment.reference,
            attempt_token: payment.attempt_token,
            amount: payment.amount_received.or(payment.amount),
            amount_quality: payment.amount_quality,
            currency: payment.currency,
            needs_confirmation: payment.needs_confirmation,
            failure_reason: payment.failure_reason,
            review_reason: payment.review_reason,
            refunded_total: payment.refunded_total,
            refunds: payment.refunds,
            customer_id: payment.customer_id,
            payment_method_id: payment.payment_method_id,
            subscription_id: payment.subscription_id,
            ..Self::new(event_type)
        }
    }

    /// An empty field is absent, never `""`.
    pub(super) fn drop_empty(&mut self) {
        for text in [
            &mut self.provider_event_type,
            &mut self.payment_status,
            &mut self.event_id,
            &mut self.fingerprint,
            &mut self.payment_id,
            &mut self.reference,
            &mut self.attempt_token,
            &mut self.failure_reason,
            &mut self.review_reason,
            &mut self.refund_id,
            &mut self.dispute_id,
            &mut self.customer_id,
            &mut self.payment_method_id,
            &mut self.subscription_id,
            &mut self.ack_body,
        ] {
            text.take_if(|text| text.is_empty());
        }
        self.related_ids.retain(|id| !id.is_empty() && Some(id) != self.payment_id.as_ref());
    }
}
