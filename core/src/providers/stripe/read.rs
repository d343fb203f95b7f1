//! Stripe's objects as Tillway's models, in the shapes of both older and current API versions.

use super::amount;
use crate::wire::json::Json;
use crate::{
    Address, AmountQuality, CaptureMethod, Customer, IntentStatus, Metadata, NextAction, NextActionType, Options,
    PaymentError, PaymentIntent, PaymentMethod, PaymentMethodType, Refund, RefundStatus, Result, Subscription,
    SubscriptionStatus,
};

pub(super) const REFERENCE: &str = "reference";
pub(super) const ATTEMPT_TOKEN: &str = "tillway_attempt";

/// A field that names another object holds its id, or that object.
pub(super) fn id(field: Json) -> Option<String> {
    field.string().or_else(|| field.get("id").string())
}

pub(super) fn own_id(object: Json) -> Result<String> {
    object.get("id").string().ok_or_else(|| PaymentError::bad_reply("Stripe's reply has no id"))
}

pub(super) fn reference(metadata: Json) -> Option<String> {
    metadata.get(REFERENCE).string().or_else(|| metadata.get("order_id").string())
}

pub(super) fn session_reference(session: Json) -> Option<String> {
    reference(session.get("metadata")).or_else(|| session.get("client_reference_id").string())
}

/// An invoice's own metadata, then its snapshots of the subscription's.
pub(super) fn invoice_metadata(invoice: Json<'_>) -> [Json<'_>; 3] {
    ["metadata", "parent.subscription_details.metadata", "subscription_details.metadata"].map(|path| invoice.at(path))
}

pub(super) fn invoice_subscription(invoice: Json) -> Option<String> {
    id(invoice.at("parent.subscription_details.subscription")).or_else(|| id(invoice.get("subscription")))
}

/// The total and its currency, as the merchant asked for them and not as Adaptive Pricing showed them.
pub(super) fn session_total(session: Json<'_>) -> (Json<'_>, Json<'_>) {
    match session.get("currency_conversion") {
        converted if converted.is_object() => (converted.get("amount_total"), converted.get("source_currency")),
        _ => (session.get("amount_total"), session.get("currency")),
    }
}

pub(super) fn is_paid(session: Json) -> bool {
    matches!(session.get("payment_status").text().as_deref(), Some("paid" | "no_payment_required"))
}

pub(super) fn failure_reason(intent: Json) -> Option<String> {
    let error = intent.get("last_payment_error");
    ["decline_code", "code", "message"].into_iter().find_map(|name| error.get(name).string())
}

/// Before 2025-03-31, the part of a hold that was never captured was counted as refunded too.
pub(super) fn refunded_total(charge: Json, api_version: &str) -> Option<i64> {
    let captured_less = charge.get("amount_captured").int().is_some_and(|part| Some(part) < charge.get("amount").int());
    let total = amount::read(charge.get("amount_refunded"), amount::currency(charge.get("currency")));
    total.filter(|_| !captured_less || api_version >= "2025-03-31")
}

/// What intents, sessions and invoices have in common.
fn payment(object: Json, status: IntentStatus, (total, currency): (Json, Json)) -> Result<PaymentIntent> {
    let currency = amount::currency(currency);
    let amount = amount::read(total, currency);
    Ok(PaymentIntent {
        provider_status: object.get("status").string(),
        amount,
        amount_quality: if amount.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable },
        currency,
        reference: reference(object.get("metadata")),
        attempt_token: object.get("metadata").get(ATTEMPT_TOKEN).string(),
        customer_id: id(object.get("customer")),
        description: object.get("description").string(),
        metadata: metadata(object),
        livemode: object.get("livemode").bool(),
        created_at: object.get("created").int(),
        ..PaymentIntent::new(own_id(object)?, status)
    })
}

pub(super) fn intent(object: Json, api_version: &str) -> Result<PaymentIntent> {
    let status = match object.get("status").text().as_deref() {
        Some("requires_payment_method") if object.get("last_payment_error").exists() => IntentStatus::Failed,
        // A status that Stripe adds later is neither paid nor over.
        status => status.and_then(IntentStatus::parse).unwrap_or(IntentStatus::Processing),
    };
    let mut intent = payment(object, status, (object.get("amount"), object.get("currency")))?;
    let received = match status {
        IntentStatus::Succeeded => object.get("amount_received"),
        IntentStatus::RequiresCapture => object.get("amount_capturable"),
        _ => Json::default(),
    };
    intent.amount_received = amount::read(received, intent.currency);
    if received.exists() && intent.amount_received.is_none() {
        intent.amount_quality = AmountQuality::Unreadable;
    }
    let (charge, client_secret) = (object.get("latest_charge"), object.get("client_secret").string());
    let waits = matches!(status, IntentStatus::RequiresPaymentMethod | IntentStatus::RequiresAction);
    let script = |token| NextAction::new(NextActionType::ClientToken).client_token(token).script_url(SCRIPT);
    let redirect = object.at("next_action.redirect_to_url.url").string().map(NextAction::redirect);
    let manual = object.get("capture_method").is("manual");
    Ok(PaymentIntent {
        payment_method_id: id(object.get("payment_method")),
        next_action: redirect.or_else(|| client_secret.clone().filter(|_| waits).map(script)),
        client_secret,
        charges: charge.is_object().then(|| options(charge)).into_iter().collect(),
        capture_method: Some(if manual { CaptureMethod::Manual } else { CaptureMethod::Automatic }),
        receipt_email: object.get("receipt_email").string(),
        statement_descriptor: object.get("statement_descriptor_suffix").string(),
        failure_reason: failure_reason(object),
        refunded_total: refunded_total(charge, api_version).filter(|_| status == IntentStatus::Succeeded),
        ..intent
    })
}

const SCRIPT: &str = "https://js.stripe.com/v3/";

pub(super) fn session(object: Json) -> Result<PaymentIntent> {
    let status = match object.get("status").text().as_deref() {
        Some("open") => IntentStatus::RequiresAction,
        Some("expired") => IntentStatus::Expired,
        Some("complete") if is_paid(object) && !object.get("mode").is("setup") => IntentStatus::Succeeded,
        _ => IntentStatus::Processing,
    };
    Ok(PaymentIntent {
        reference: session_reference(object),
        related_ids: ["payment_intent", "invoice"].into_iter().filter_map(|name| id(object.get(name))).collect(),
        subscription_id: id(object.get("subscription")),
        next_action: object.get("url").string().map(NextAction::redirect),
        expires_at: object.get("expires_at").int().filter(|_| status == IntentStatus::RequiresAction),
        ..payment(object, status, session_total(object))?
    })
}

pub(super) fn invoice(object: Json) -> Result<PaymentIntent> {
    let (status, total) = match object.get("status").text().as_deref() {
        Some("paid") => (IntentStatus::Succeeded, "amount_paid"),
        Some("void") => (IntentStatus::Canceled, "amount_due"),
        Some("uncollectible") => (IntentStatus::Failed, "amount_due"),
        _ => (IntentStatus::Processing, "amount_due"),
    };
    let metadata = invoice_metadata(object);
    Ok(PaymentIntent {
        reference: metadata.into_iter().find_map(reference),
        related_ids: id(object.get("payment_intent")).into_iter().collect(),
        subscription_id: invoice_subscription(object),
        ..payment(object, status, (object.get(total), object.get("currency")))?
    })
}

pub(super) fn refund_status(object: Json) -> RefundStatus {
    match object.get("status").text().as_deref() {
        Some("succeeded") => RefundStatus::Succeeded,
        Some("failed" | "canceled") => RefundStatus::Failed,
        _ => RefundStatus::Pending,
    }
}

pub(super) fn refund(object: Json) -> Result<Refund> {
    let currency = amount::currency(object.get("currency"));
    Ok(Refund {
        provider_status: object.get("status").string(),
        payment_id: id(object.get("payment_intent")).or_else(|| id(object.get("charge"))),
        amount: amount::read(object.get("amount"), currency),
        currency,
        created: object.get("created").int(),
        failure_reason: object.get("failure_reason").string(),
        ..Refund::new(Some(own_id(object)?), refund_status(object))
    })
}

pub(super) fn customer(object: Json) -> Result<Customer> {
    let address = object.get("address");
    let part = |name| address.get(name).string();
    Ok(Customer {
        id: Some(own_id(object)?),
        email: object.get("email").string(),
        name: object.get("name").string(),
        phone: object.get("phone").string(),
        address: address.is_object().then(|| Address {
            line1: part("line1"),
            line2: part("line2"),
            city: part("city"),
            state: part("state"),
            postal_code: part("postal_code"),
            country: part("country"),
        }),
        metadata: metadata(object),
        description: object.get("description").string(),
    })
}

pub(super) fn method(object: Json) -> Result<PaymentMethod> {
    let kind = object.get("type").text().unwrap_or_default();
    let shown = |name: &str| Some((name.to_owned(), object.get(&kind).get(name).to_value()?));
    Ok(PaymentMethod {
        id: Some(own_id(object)?),
        method_type: PaymentMethodType::parse(&kind),
        details: ["brand", "last4", "exp_month", "exp_year"].into_iter().filter_map(shown).collect(),
        customer_id: id(object.get("customer")),
        billing_details: options(object.get("billing_details")),
        metadata: metadata(object),
    })
}

pub(super) fn subscription(object: Json) -> Result<Subscription> {
    let status = object.get("status").string();
    let known = status.as_deref().and_then(SubscriptionStatus::parse).unwrap_or_default();
    let item = object.at("items.data.0");
    let invoice_page = object.at("latest_invoice.hosted_invoice_url").string();
    let unpaid = matches!(known, SubscriptionStatus::Incomplete | SubscriptionStatus::PastDue);
    Ok(Subscription {
        provider_status: status,
        plan: id(item.get("price").or(item.get("plan"))),
        customer_id: id(object.get("customer")),
        reference: reference(object.get("metadata")),
        attempt_token: object.get("metadata").get(ATTEMPT_TOKEN).string(),
        current_period_end: object.get("current_period_end").or(item.get("current_period_end")).int(),
        cancel_at_period_end: object.get("cancel_at_period_end").bool().unwrap_or(false),
        next_action: invoice_page.filter(|_| unpaid).map(NextAction::redirect),
        metadata: metadata(object),
        livemode: object.get("livemode").bool(),
        created_at: object.get("created").int(),
        ..Subscription::new(own_id(object)?, known)
    })
}

/// The subscription that a Checkout Session has not yet made.
pub(super) fn future_subscription(object: Json) -> Result<Subscription> {
    let checkout = session(object)?;
    let expired = checkout.status == IntentStatus::Expired;
    Ok(Subscription {
        status: if expired { SubscriptionStatus::IncompleteExpired } else { SubscriptionStatus::Incomplete },
        id: checkout.id,
        provider_status: checkout.provider_status,
        customer_id: checkout.customer_id,
        reference: checkout.reference,
        attempt_token: checkout.attempt_token,
        next_action: checkout.next_action,
        metadata: checkout.metadata,
        livemode: checkout.livemode,
        created_at: checkout.created_at,
        ..Subscription::default()
    })
}

fn metadata(object: Json) -> Metadata {
    let mut metadata = Metadata::from_json(object.get("metadata"));
    metadata.remove(ATTEMPT_TOKEN);
    metadata
}

fn options(object: Json) -> Options {
    object.members().filter_map(|(name, value)| Some((name.into_owned(), value.to_value()?))).collect()
}
