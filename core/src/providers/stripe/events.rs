//! What a verified Stripe event says.

use super::amount;
use super::read::{self, ATTEMPT_TOKEN};
use crate::WebhookEventType::{self, *};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::wire::json::Json;
use crate::{AmountQuality, RefundStatus, WebhookEvent, WebhookProcessingResult as Stop};

/// Fills in what one kind of object says. `None` if the event is out of scope.
type Reader = fn(&mut WebhookEvent, Json, Json) -> Option<()>;

pub(super) fn read(request: &WebhookScope, envelope: Json, kind: &str) -> WebhookOutcome {
    let [data, id, created, livemode] = envelope.pick(["data", "id", "created", "livemode"]);
    let object = data.get("object");
    let (event_type, reader): (WebhookEventType, Reader) = match kind {
        "payment_intent.created" => (PaymentCreated, intent),
        "payment_intent.processing" => (PaymentProcessing, intent),
        "payment_intent.requires_action" => (PaymentRequiresAction, intent),
        "payment_intent.amount_capturable_updated" => (PaymentRequiresCapture, intent),
        "payment_intent.succeeded" => (PaymentSucceeded, intent),
        "payment_intent.payment_failed" => (PaymentFailed, intent),
        "payment_intent.canceled" => (PaymentCanceled, intent),
        "checkout.session.completed" if !read::is_paid(object) => (PaymentProcessing, session),
        "checkout.session.completed" | "checkout.session.async_payment_succeeded" => (PaymentSucceeded, session),
        "checkout.session.async_payment_failed" => (PaymentFailed, session),
        "checkout.session.expired" => (PaymentExpired, session),
        "refund.created" | "refund.updated" | "refund.failed" | "charge.refund.updated" => {
            match read::refund_status(object) {
                RefundStatus::Succeeded => (PaymentRefunded, refund),
                RefundStatus::Pending => (RefundPending, refund),
                RefundStatus::Failed => (RefundFailed, refund),
            }
        }
        "charge.refunded" => (PaymentRefunded, charge),
        "customer.subscription.created" => (SubscriptionCreated, subscription),
        "customer.subscription.updated" | "customer.subscription.paused" | "customer.subscription.resumed" => {
            (SubscriptionUpdated, subscription)
        }
        "customer.subscription.deleted" => (SubscriptionCanceled, subscription),
        "invoice.paid" if object.get("billing_reason").is("subscription_cycle") => (SubscriptionRenewed, invoice),
        "invoice.paid" => (SubscriptionUpdated, invoice),
        "invoice.payment_failed" => (SubscriptionPaymentFailed, invoice),
        // `invoice.paid` comes too.
        "invoice.payment_succeeded" => return Err(Stop::unsupported_event(None, Some(kind))),
        "payment_method.attached" => (PaymentMethodAttached, method),
        "payment_method.updated" | "payment_method.automatically_updated" => (PaymentMethodUpdated, method),
        "payment_method.detached" => (PaymentMethodDetached, method),
        "setup_intent.succeeded" => (PaymentMethodAttached, setup),
        "charge.dispute.created" => (DisputeOpened, dispute),
        "charge.dispute.closed" => (DisputeClosed, dispute),
        _ => return Err(Stop::unknown_event(Some(kind))),
    };
    request.admit(event_type, Some(kind))?;
    let [metadata, status, customer] = object.pick(["metadata", "status", "customer"]);
    let mut event = WebhookEvent {
        provider_event_type: Some(kind.to_owned()),
        event_id: id.string(),
        occurred_at: created.int(),
        livemode: livemode.bool(),
        payment_status: status.string(),
        reference: read::reference(metadata),
        attempt_token: metadata.get(ATTEMPT_TOKEN).string(),
        customer_id: read::id(customer),
        ..WebhookEvent::new(event_type)
    };
    match reader(&mut event, object, envelope) {
        Some(()) => Ok(event),
        None => Err(Stop::unsupported_event(None, Some(kind))),
    }
}

fn intent(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    let [id, asked, received, capturable, currency, method] =
        object.pick(["id", "amount", "amount_received", "amount_capturable", "currency", "payment_method"]);
    let amount = match event.event_type {
        Some(PaymentSucceeded) => received.or(asked),
        Some(PaymentRequiresCapture) => capturable.or(asked),
        _ => asked,
    };
    set_amount(event, (amount, currency));
    event.payment_id = id.string();
    event.payment_method_id = read::id(method);
    if event.event_type == Some(PaymentFailed) {
        event.failure_reason = read::failure_reason(object);
    }
    Some(())
}

fn session(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    set_ids(event, object, &["payment_intent", "id", "invoice"]);
    set_amount(event, read::session_total(object));
    event.payment_status = object.get("payment_status").string();
    event.reference = read::session_reference(object);
    event.subscription_id = read::id(object.get("subscription"));
    (!object.get("mode").is("setup")).then_some(())
}

fn refund(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    set_ids(event, object, &["payment_intent", "charge"]);
    set_amount(event, (object.get("amount"), object.get("currency")));
    event.refund_id = object.get("id").string();
    event.failure_reason = object.get("failure_reason").string();
    Some(())
}

/// A charge gives the running total only, which must never be taken for one more refund.
fn charge(event: &mut WebhookEvent, object: Json, envelope: Json) -> Option<()> {
    set_ids(event, object, &["payment_intent", "id"]);
    event.currency = amount::currency(object.get("currency"));
    event.refunded_total = read::refunded_total(object, &envelope.get("api_version").text().unwrap_or_default());
    (object.get("captured").bool() != Some(false)).then_some(())
}

fn subscription(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    event.subscription_id = object.get("id").string();
    event.subscription = read::subscription(object).ok().map(Box::new);
    Some(())
}

fn invoice(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    event.subscription_id = Some(read::invoice_subscription(object)?);
    set_ids(event, object, &["payment_intent", "id"]);
    let total = if event.event_type == Some(SubscriptionPaymentFailed) { "amount_due" } else { "amount_paid" };
    set_amount(event, (object.get(total), object.get("currency")));
    let metadata = read::invoice_metadata(object);
    event.reference = metadata.into_iter().find_map(read::reference);
    event.attempt_token = metadata.into_iter().find_map(|metadata| metadata.get(ATTEMPT_TOKEN).string());
    // The invoice's own period is the one that has just ended.
    let periods = object.at("lines.data").items().map(|line| line.get("period"));
    let period = periods.max_by_key(|period| period.get("end").int()).unwrap_or_default();
    (event.period_start, event.period_end) = (period.get("start").int(), period.get("end").int());
    Some(())
}

fn method(event: &mut WebhookEvent, object: Json, envelope: Json) -> Option<()> {
    event.payment_method_id = object.get("id").string();
    event.payment_method = read::method(object).ok().map(Box::new);
    event.customer_id = event.customer_id.take().or_else(|| read::id(envelope.at("data.previous_attributes.customer")));
    Some(())
}

fn setup(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    event.payment_method_id = read::id(object.get("payment_method"));
    event.customer_id.as_ref().map(drop)
}

fn dispute(event: &mut WebhookEvent, object: Json, _: Json) -> Option<()> {
    set_ids(event, object, &["payment_intent", "charge"]);
    set_amount(event, (object.get("amount"), object.get("currency")));
    event.dispute_id = object.get("id").string();
    event.review_reason = object.get("status").is("lost").then(|| "dispute_lost".to_owned());
    Some(())
}

/// The first of these fields that is set names the payment, and the others are its further ids.
fn set_ids(event: &mut WebhookEvent, object: Json, fields: &[&str]) {
    let mut ids = fields.iter().filter_map(|field| read::id(object.get(field)));
    event.payment_id = ids.next();
    event.related_ids = ids.collect();
}

fn set_amount(event: &mut WebhookEvent, (units, currency): (Json, Json)) {
    event.currency = amount::currency(currency);
    event.amount = amount::read(units, event.currency);
    if event.amount.is_none() {
        event.amount_quality = AmountQuality::Unreadable;
    }
}
