//! Turns whatever a driver gives into an observation.

use serde_json::Value;

use crate::ledger::rules::{
    DisputeReport, Invoice, MethodReport, Observation, RefundReport, Source, SubscriptionReport,
};
use crate::ledger::store::is_key;
use crate::{
    AmountQuality, EntityKind, IntentStatus, Metadata, PaymentIntent, PaymentRefundStatus, PaymentStatus, Refund,
    RefundStatus, Subscription, WebhookEvent, WebhookEventType as Type,
};

/// The ids that can be stored, each once.
pub(super) fn ids<'a>(given: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut ids: Vec<String> = Vec::new();
    for id in given {
        if is_key(id) && !ids.contains(id) {
            ids.push(id.clone());
        }
    }
    ids
}

fn key(id: Option<&String>) -> Option<String> {
    id.filter(|id| is_key(id)).cloned()
}

fn transaction_id(details: &Metadata) -> Option<String> {
    key(details.get("transaction_id"))
}

fn with_amount(mut seen: Observation, amount: Option<i64>, quality: AmountQuality) -> Observation {
    seen.amount = amount.filter(|_| quality == AmountQuality::Exact);
    seen.amount_unreadable = quality == AmountQuality::Unreadable;
    seen
}

pub(super) fn intent(intent: &PaymentIntent, source: Source, asked_at: i64) -> Observation {
    let status = match intent.status {
        _ if intent.needs_confirmation => PaymentStatus::RequiresConfirmation,
        IntentStatus::RequiresPaymentMethod => PaymentStatus::RequiresPaymentMethod,
        IntentStatus::RequiresConfirmation => PaymentStatus::RequiresConfirmation,
        IntentStatus::RequiresAction => PaymentStatus::RequiresAction,
        IntentStatus::Processing => PaymentStatus::Processing,
        IntentStatus::RequiresCapture => PaymentStatus::RequiresCapture,
        IntentStatus::Succeeded => PaymentStatus::Succeeded,
        IntentStatus::Failed => PaymentStatus::Failed,
        IntentStatus::Canceled => PaymentStatus::Canceled,
        IntentStatus::Expired => PaymentStatus::Expired,
    };
    let seen = Observation {
        source,
        ids: ids([&intent.id].into_iter().chain(&intent.related_ids)),
        transaction_id: transaction_id(&intent.provider_details),
        attempt_token: intent.attempt_token.clone(),
        livemode: intent.livemode,
        time: Some(asked_at),
        status: Some(status),
        approved: intent.needs_confirmation,
        currency: intent.currency,
        failure_reason: intent.failure_reason.clone(),
        review: intent.review_reason.clone(),
        next_action: intent.next_action.clone(),
        // Once it is authorised, this is the end of the hold.
        expires_at: intent.expires_at.filter(|_| status != PaymentStatus::RequiresCapture),
        refunds: intent.refunds.iter().map(refund).collect(),
        refunded_total: intent.refunded_total.filter(|total| *total > 0),
        method: key(intent.payment_method_id.as_ref())
            .filter(|_| matches!(status, PaymentStatus::Succeeded | PaymentStatus::RequiresCapture))
            .map(|method_id| MethodReport { method_id, ..MethodReport::default() }),
        ..Observation::default()
    };
    with_amount(seen, intent.amount_received.or(intent.amount), intent.amount_quality)
}

pub(super) fn refund(refund: &Refund) -> RefundReport {
    RefundReport {
        refund_id: refund.id.clone().filter(|id| !id.is_empty()),
        amount: refund.amount.filter(|amount| *amount > 0),
        status: match refund.status {
            RefundStatus::Pending => PaymentRefundStatus::Pending,
            RefundStatus::Succeeded => PaymentRefundStatus::Succeeded,
            RefundStatus::Failed => PaymentRefundStatus::Failed,
        },
        claim_url: refund.claim_url.clone(),
        failure_reason: refund.failure_reason.clone(),
    }
}

pub(super) fn subscription(subscription: &Subscription, source: Source, asked_at: i64) -> Observation {
    Observation {
        source,
        ids: ids(&subscription.related_ids),
        livemode: subscription.livemode,
        time: Some(asked_at),
        next_action: subscription.next_action.clone(),
        subscription: Some(described(subscription)),
        ..Observation::default()
    }
}

fn described(subscription: &Subscription) -> SubscriptionReport {
    SubscriptionReport {
        subscription_id: key(Some(&subscription.id)),
        status: Some(subscription.status),
        cancel_at_period_end: Some(subscription.cancel_at_period_end),
        plan: subscription.plan.clone(),
        customer_id: subscription.customer_id.clone(),
        period_start: None,
        period_end: subscription.current_period_end,
        invoice: None,
    }
}

pub(super) fn webhook(event: &WebhookEvent, event_type: Type) -> Observation {
    let mut seen = Observation {
        ids: ids(event.payment_id.iter().chain(&event.related_ids)),
        transaction_id: transaction_id(&event.provider_details),
        attempt_token: key(event.attempt_token.as_ref()),
        reference: key(event.reference.as_ref()),
        livemode: event.livemode,
        time: event.occurred_at,
        status: status(event, event_type),
        approved: event.needs_confirmation,
        currency: event.currency,
        failure_reason: event.failure_reason.clone(),
        review: event.review_reason.clone(),
        refunds: event.refunds.iter().map(refund).collect(),
        // Some providers' totals count the refunds that are still pending.
        refunded_total: event
            .refunded_total
            .filter(|_| !event.total_counts_pending)
            .filter(|total| *total > 0 && !matches!(event_type, Type::RefundPending | Type::RefundFailed)),
        method: method(event, event_type),
        subscription: subscription_report(event, event_type),
        ..Observation::default()
    };
    match event_type.entity() {
        EntityKind::Refund => {
            let status = match event_type {
                Type::RefundPending => PaymentRefundStatus::Pending,
                Type::RefundFailed => PaymentRefundStatus::Failed,
                _ => PaymentRefundStatus::Succeeded,
            };
            seen.refunds.push(RefundReport {
                refund_id: event.refund_id.clone(),
                amount: event.amount.filter(|amount| *amount > 0 && event.amount_quality == AmountQuality::Exact),
                failure_reason: seen.failure_reason.take(),
                ..RefundReport::of_status(status)
            });
        }
        EntityKind::Dispute => {
            let dispute_id = event.dispute_id.clone().unwrap_or_default();
            seen.dispute = Some(DisputeReport { dispute_id, closed: event_type == Type::DisputeClosed });
        }
        _ => {}
    }
    with_amount(seen, event.amount, event.amount_quality)
}

fn status(event: &WebhookEvent, event_type: Type) -> Option<PaymentStatus> {
    Some(match event_type {
        _ if event.needs_confirmation => PaymentStatus::RequiresConfirmation,
        Type::PaymentProcessing => PaymentStatus::Processing,
        Type::PaymentRequiresAction => PaymentStatus::RequiresAction,
        Type::PaymentRequiresCapture => PaymentStatus::RequiresCapture,
        Type::PaymentSucceeded => PaymentStatus::Succeeded,
        Type::PaymentFailed => PaymentStatus::Failed,
        Type::PaymentCanceled => PaymentStatus::Canceled,
        Type::PaymentExpired => PaymentStatus::Expired,
        _ => return None,
    })
}

fn method(event: &WebhookEvent, event_type: Type) -> Option<MethodReport> {
    let described = event.payment_method.as_deref();
    let is_about_it = event_type.entity() == EntityKind::PaymentMethod;
    let paid_with_it = matches!(event_type, Type::PaymentSucceeded | Type::PaymentRequiresCapture);
    let method_id = key(event.payment_method_id.as_ref().or(described.and_then(|method| method.id.as_ref())))?;
    let detail = |name: &str| described?.details.get(name);
    let text = |name: &str| detail(name)?.as_str().map(str::to_owned);
    let number = |name: &str| detail(name).and_then(Value::as_i64).or_else(|| text(name)?.parse().ok());
    // A payment's method is taken for saved only if the method itself names a customer.
    let customer_id = described.and_then(|method| method.customer_id.as_ref());
    (is_about_it || paid_with_it).then(|| MethodReport {
        method_id,
        detached: event_type == Type::PaymentMethodDetached,
        customer_id: key(customer_id.or(event.customer_id.as_ref().filter(|_| is_about_it))),
        method_type: described.and_then(|method| method.method_type).map(|kind| kind.to_string()),
        brand: text("brand"),
        last4: text("last4"),
        exp_month: number("exp_month"),
        exp_year: number("exp_year"),
    })
}

fn subscription_report(event: &WebhookEvent, event_type: Type) -> Option<SubscriptionReport> {
    let subscription_id = key(event.subscription_id.as_ref().or(event.subscription.as_ref().map(|it| &it.id)))?;
    let invoice = match event_type {
        Type::SubscriptionRenewed => Some(Invoice::Renewed),
        Type::SubscriptionPaymentFailed => Some(Invoice::Failed),
        Type::SubscriptionUpdated if event.payment_id.is_some() => Some(Invoice::Paid),
        _ => None,
    };
    let mut report = match event.subscription.as_deref() {
        Some(subscription) if invoice.is_none() => described(subscription),
        _ => SubscriptionReport {
            period_start: event.period_start,
            period_end: event.period_end,
            invoice,
            ..SubscriptionReport::default()
        },
    };
    if event_type == Type::SubscriptionCanceled && report.status.is_none() {
        report.status = Some(crate::SubscriptionStatus::Canceled);
    }
    report.subscription_id = Some(subscription_id);
    report.customer_id = report.customer_id.or_else(|| event.customer_id.clone());
    matches!(event_type.entity(), EntityKind::Payment | EntityKind::Subscription).then_some(report)
}
