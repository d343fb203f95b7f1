//! Reads purchases, and the Payments that refund them.

use crate::wire::json::Json;
use crate::{
    AmountQuality, CaptureMethod, Currency, IntentStatus as Status, Metadata, NextAction, PaymentIntent, Refund,
    RefundStatus,
};

pub(super) const ATTEMPT_KEY: &str = "tillway_attempt";
pub(super) const CHARGEBACK: &str = "chargeback";

/// `None` without an id or a known status.
pub(super) fn read(purchase: Json) -> Option<PaymentIntent> {
    let word = purchase.get("status").string()?;
    let status = match word.as_str() {
        "created" | "sent" | "viewed" | "overdue" => Status::RequiresAction,
        "pending_execute" | "pending_charge" | "pending_capture" | "pending_release" => Status::Processing,
        "hold" => Status::RequiresCapture,
        "paid" | "cleared" | "settled" | "preauthorized" | "pending_refund" | "refunded" | "chargeback" => {
            Status::Succeeded
        }
        "error" | "blocked" => Status::Failed,
        "cancelled" | "released" => Status::Canceled,
        "expired" => Status::Expired,
        _ => return None,
    };
    // After a failure the same purchase can still be paid.
    let is_payable = matches!(status, Status::RequiresAction | Status::Failed);
    // `refunded` stands for a part as well as for the whole.
    let left = purchase.get("refundable_amount").int().filter(|_| word == "refunded");
    let intent = PaymentIntent {
        status,
        next_action: purchase.get("checkout_url").string().filter(|_| is_payable).map(NextAction::redirect),
        failure_reason: failure(purchase).filter(|_| status == Status::Failed),
        review_reason: (word == "chargeback").then(|| CHARGEBACK.to_owned()),
        refunded_total: purchase.at("payment.amount").int().zip(left).and_then(|(paid, left)| paid.checked_sub(left)),
        ..describe(purchase)
    };
    Some(intent).filter(|intent| !intent.id.is_empty())
}

/// What does not depend on the purchase's status.
pub(super) fn describe(purchase: Json) -> PaymentIntent {
    let (details, payment) = (purchase.get("purchase"), purchase.get("payment"));
    let id = purchase.get("id").string().unwrap_or_default();
    let flag = |value: Json| value.bool() == Some(true);
    let mut metadata = Metadata::from_json(details.get("metadata"));
    let (amount, currency, amount_quality) = money(purchase);
    PaymentIntent {
        provider_status: purchase.get("status").string(),
        amount: details.get("total").int().filter(|_| amount.is_some()).or(amount),
        amount_received: amount.filter(|_| payment.exists()),
        amount_quality,
        currency,
        reference: reference(purchase),
        attempt_token: metadata.remove(ATTEMPT_KEY),
        customer_id: purchase.get("client_id").string(),
        // A saved card's token is the id of the purchase that saved it.
        payment_method_id: flag(purchase.get("is_recurring_token"))
            .then(|| id.clone())
            .or(purchase.get("recurring_token").string()),
        description: details.at("products.0.name").string(),
        receipt_email: purchase.at("client.email").string(),
        capture_method: Some(if flag(purchase.get("skip_capture")) {
            CaptureMethod::Manual
        } else {
            CaptureMethod::Automatic
        }),
        livemode: purchase.get("is_test").bool().map(|is_test| !is_test),
        created_at: purchase.get("created_on").int(),
        expires_at: purchase.get("due").int().filter(|_| flag(details.get("due_strict"))),
        metadata,
        id,
        ..PaymentIntent::default()
    }
}

/// What was paid, else what is asked for.
fn money(object: Json) -> (Option<i64>, Option<Currency>, AmountQuality) {
    let (source, field) = if object.get("payment").exists() { ("payment", "amount") } else { ("purchase", "total") };
    let amount = object.get(source).get(field).int();
    let currency = object.get(source).get("currency").text().and_then(|code| Currency::new(&code));
    (
        amount,
        currency,
        if amount.is_some() && currency.is_some() { AmountQuality::Exact } else { AmountQuality::Unreadable },
    )
}

/// The reply to a refund is the Payment when it is done, and the purchase while it is pending.
pub(super) fn refund(reply: Json, purchase_id: &str, asked: Option<i64>) -> Option<Refund> {
    let (amount, currency, _) = money(reply);
    let refund = match reply.get("type").text()?.as_ref() {
        "payment" => Refund {
            amount,
            created: reply.get("created_on").int(),
            ..Refund::new(Some(reply.get("id").string()?), RefundStatus::Succeeded)
        },
        "purchase" => Refund { amount: asked, ..Refund::new(None, RefundStatus::Pending) },
        _ => return None,
    };
    Some(Refund {
        payment_id: Some(purchase_id.to_owned()),
        provider_status: reply.get("status").string(),
        currency,
        ..refund
    })
}

/// Never `reference_generated`, which is CHIP's own.
pub(super) fn reference(object: Json) -> Option<String> {
    object.get("reference").string().filter(|reference| !reference.trim().is_empty())
}

pub(super) fn failure(purchase: Json) -> Option<String> {
    let error = newest_attempt(purchase).get("error");
    error.get("message").string().or_else(|| error.get("code").string())
}

pub(super) fn newest_attempt(purchase: Json) -> Json {
    purchase.at("transaction_data.attempts.0")
}
