//! What a verified PayPal event says. Refunds and disputes name no order, which is then looked up.

use super::api::Api;
use super::read;
use crate::WebhookEventType::{self, *};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::wire::json::Json;
use crate::{AmountQuality, Money, PaymentError, WebhookEvent, WebhookProcessingResult as Stop};

/// Fills in what one kind of resource says.
type Reader = fn(&Api, &mut WebhookEvent, Json) -> Result<(), Stop>;

const EVENTS: &[(&str, WebhookEventType, Reader)] = &[
    ("CHECKOUT.ORDER.APPROVED", PaymentRequiresCapture, approval),
    ("CHECKOUT.PAYMENT-APPROVAL.REVERSED", PaymentCanceled, lapsed_approval),
    ("PAYMENT.AUTHORIZATION.CREATED", PaymentRequiresCapture, payment),
    ("PAYMENT.AUTHORIZATION.VOIDED", PaymentCanceled, payment),
    ("PAYMENT.CAPTURE.PENDING", PaymentProcessing, payment),
    ("PAYMENT.CAPTURE.COMPLETED", PaymentSucceeded, payment),
    ("PAYMENT.CAPTURE.DENIED", PaymentFailed, payment),
    ("PAYMENT.CAPTURE.DECLINED", PaymentFailed, payment),
    ("PAYMENT.CAPTURE.REFUNDED", PaymentRefunded, refund),
    ("PAYMENT.CAPTURE.REVERSED", PaymentRefunded, refund),
    ("PAYMENT.REFUND.PENDING", RefundPending, refund),
    ("PAYMENT.REFUND.FAILED", RefundFailed, refund),
    ("CUSTOMER.DISPUTE.CREATED", DisputeOpened, dispute),
    ("CUSTOMER.DISPUTE.RESOLVED", DisputeClosed, dispute),
    ("BILLING.SUBSCRIPTION.CREATED", SubscriptionCreated, subscription),
    ("BILLING.SUBSCRIPTION.ACTIVATED", SubscriptionUpdated, subscription),
    ("BILLING.SUBSCRIPTION.UPDATED", SubscriptionUpdated, subscription),
    ("BILLING.SUBSCRIPTION.SUSPENDED", SubscriptionUpdated, subscription),
    ("BILLING.SUBSCRIPTION.CANCELLED", SubscriptionCanceled, subscription),
    ("BILLING.SUBSCRIPTION.EXPIRED", SubscriptionCanceled, subscription),
    ("BILLING.SUBSCRIPTION.PAYMENT.FAILED", SubscriptionPaymentFailed, subscription),
    ("PAYMENT.SALE.COMPLETED", SubscriptionRenewed, sale),
    ("PAYMENT.SALE.REFUNDED", PaymentRefunded, sale_refund),
    ("PAYMENT.SALE.REVERSED", PaymentRefunded, sale_refund),
];

pub(super) fn types() -> Vec<WebhookEventType> {
    EVENTS.iter().map(|(_, event_type, _)| *event_type).collect()
}

pub(super) fn read(api: &Api, request: &WebhookScope, envelope: Json) -> WebhookOutcome {
    let (kind, resource) = (envelope.get("event_type").string(), envelope.get("resource"));
    let renews = resource.get("billing_agreement_id").string().is_some();
    let known = EVENTS.iter().find(|(name, ..)| Some(*name) == kind.as_deref());
    let Some(&(name, event_type, reader)) = known.filter(|(_, to, _)| renews || *to != SubscriptionRenewed) else {
        return Err(Stop::unknown_event(kind.as_deref()));
    };
    request.admit(event_type, Some(name))?;
    if !resource.is_object() {
        return Err(invalid("the event has no resource"));
    }
    let mut event = WebhookEvent {
        provider_event_type: kind,
        event_id: envelope.get("id").string(),
        occurred_at: read::time(envelope.get("create_time")),
        payment_status: resource.get("status").string().or_else(|| resource.get("state").string()),
        reference: read::reference(resource),
        failure_reason: read::failure_reason(resource).filter(|_| matches!(event_type, PaymentFailed | RefundFailed)),
        review_reason: (event_type == PaymentRefunded && name.ends_with("REVERSED")).then(|| "reversal".to_owned()),
        ..WebhookEvent::new(event_type)
    };
    reader(api, &mut event, resource).map(|()| event)
}

fn approval(_: &Api, event: &mut WebhookEvent, order: Json) -> Result<(), Stop> {
    let unit = order.at("purchase_units.0");
    event.payment_id = order.get("id").string();
    event.reference = read::reference(unit);
    event.needs_confirmation = true;
    set_amount(event, unit.get("amount"), read::money)
}

fn lapsed_approval(_: &Api, event: &mut WebhookEvent, order: Json) -> Result<(), Stop> {
    event.payment_id = order.get("order_id").string();
    event.reference = read::reference(order.at("purchase_units.0"));
    event.payment_status = None;
    Ok(())
}

/// A capture or an authorization.
fn payment(api: &Api, event: &mut WebhookEvent, resource: Json) -> Result<(), Stop> {
    set_amount(event, resource.get("amount"), read::money)?;
    let own_id = resource.get("id").string();
    event.payment_id = order_of(api, resource).map_err(lookup_failed)?.or_else(|| own_id.clone());
    event.related_ids.extend(own_id);
    Ok(())
}

fn refund(api: &Api, event: &mut WebhookEvent, refund: Json) -> Result<(), Stop> {
    set_refund(event, refund, refund.at("seller_payable_breakdown.total_refunded_amount"))?;
    let capture_id = read::parent(refund, "/captures/").or_else(|| read::parent(refund, "/"));
    trace_capture(api, event, capture_id).map_err(lookup_failed)
}

fn dispute(api: &Api, event: &mut WebhookEvent, dispute: Json) -> Result<(), Stop> {
    let transaction = dispute.at("disputed_transactions.0");
    set_amount(event, dispute.get("dispute_amount"), read::money)?;
    event.dispute_id = dispute.get("dispute_id").string();
    event.reference = read::reference(transaction);
    let lost = dispute.at("dispute_outcome.outcome_code").is("RESOLVED_BUYER_FAVOUR");
    event.review_reason = lost.then(|| "dispute_lost".to_owned());
    trace_capture(api, event, transaction.get("seller_transaction_id").string()).map_err(lookup_failed)
}

fn subscription(_: &Api, event: &mut WebhookEvent, resource: Json) -> Result<(), Stop> {
    event.subscription_id = resource.get("id").string();
    event.subscription = read::subscription(resource).ok().map(Box::new);
    let failed = resource.at("billing_info.last_failed_payment");
    if event.event_type != Some(SubscriptionPaymentFailed) || !failed.get("amount").exists() {
        return Ok(());
    }
    event.failure_reason = failed.get("reason_code").string();
    set_amount(event, failed.get("amount"), read::money)
}

fn sale(_: &Api, event: &mut WebhookEvent, sale: Json) -> Result<(), Stop> {
    event.subscription_id = sale.get("billing_agreement_id").string();
    event.payment_id = sale.get("id").string();
    set_amount(event, sale.get("amount"), read::money)
}

fn sale_refund(_: &Api, event: &mut WebhookEvent, refund: Json) -> Result<(), Stop> {
    event.payment_id = refund.get("sale_id").string();
    set_refund(event, refund, refund.get("total_refunded_amount"))
}

fn order_of(api: &Api, resource: Json) -> crate::Result<Option<String>> {
    let (None, Some(id)) = (read::order_id(resource), read::parent(resource, "/v2/payments/authorizations/")) else {
        return Ok(read::order_id(resource));
    };
    let Some(authorization) = api.find("/v2/payments/authorizations/{}", &id)? else { return Ok(None) };
    Ok(read::order_id(authorization.json()?))
}

/// Names the payment by its order where that can be found, and else by its capture.
fn trace_capture(api: &Api, event: &mut WebhookEvent, capture_id: Option<String>) -> crate::Result<()> {
    let Some(capture_id) = capture_id else { return Ok(()) };
    if let Some(capture) = api.find("/v2/payments/captures/{}", &capture_id)? {
        event.payment_id = order_of(api, capture.json()?)?;
        event.reference = read::reference(capture.json()?).or(event.reference.take());
    }
    event.payment_id.get_or_insert_with(|| capture_id.clone());
    event.related_ids.push(capture_id);
    Ok(())
}

fn set_refund(event: &mut WebhookEvent, refund: Json, total: Json) -> Result<(), Stop> {
    event.refund_id = refund.get("id").string();
    event.refunded_total = optional(total, read::refunded_money)?.map(|money| money.amount);
    set_amount(event, refund.get("amount"), read::refunded_money)
}

fn set_amount(event: &mut WebhookEvent, amount: Json, read: fn(Json) -> Option<Money>) -> Result<(), Stop> {
    match optional(amount, read)? {
        Some(money) => (event.amount, event.currency) = (Some(money.amount), Some(money.currency)),
        None => event.amount_quality = AmountQuality::Unreadable,
    }
    Ok(())
}

fn optional(amount: Json, read: fn(Json) -> Option<Money>) -> Result<Option<Money>, Stop> {
    amount
        .exists()
        .then(|| read(amount).ok_or_else(|| invalid("the event's amount cannot be read exactly")))
        .transpose()
}

fn invalid(message: &str) -> Stop {
    Stop::validation_failed("paypal_payload_invalid", message)
}

fn lookup_failed(error: PaymentError) -> Stop {
    Stop::validation_failed("paypal_lookup_failed", format!("the event's order could not be looked up: {error}"))
        .retryable()
}
