//! A delivery is signed, but holds no amount or status, so the invoice is read for those.

use super::BtcPay;
use super::invoice::{self, ATTEMPT_KEY, OVERPAID, PAID_IN_PART, PAID_LATE};
use crate::driver::{WebhookOutcome, WebhookScope};
use crate::signature::hex_matches;
use crate::wire::json::Json;
use crate::{PaymentError, WebhookEvent, WebhookEventType as Event, WebhookProcessingResult as Stop};

pub(super) const EVENTS: &[Event] = &[
    Event::PaymentCreated,
    Event::PaymentRequiresAction,
    Event::PaymentProcessing,
    Event::PaymentSucceeded,
    Event::PaymentFailed,
    Event::PaymentCanceled,
    Event::PaymentExpired,
    Event::RefundPending,
];

impl BtcPay {
    pub(super) fn read_delivery(&self, request: &WebhookScope) -> WebhookOutcome {
        self.verify(request)?;
        let body = request.json()?.unwrap_or_default();
        let kind = body.get("type").string().ok_or_else(|| Stop::unknown_event(None))?;
        let mut outcome = self.interpret(request, body, &kind);
        let event = match &mut outcome {
            Ok(event) => event,
            Err(stopped) => &mut **stopped,
        };
        // `deliveryId` is new on each redelivery. Servers before 1.1 misspell the lasting id.
        let ids = ["originalDeliveryId", "orignalDeliveryId", "deliveryId"];
        event.event_id = ids.into_iter().find_map(|name| body.get(name).string());
        event.occurred_at = body.get("timestamp").int();
        event.provider_event_type = Some(kind);
        outcome
    }

    fn verify(&self, request: &WebhookScope) -> Result<(), Stop> {
        if self.webhook_keys.is_empty() {
            return Err(Stop::validation_failed("btcpay_webhook_secret_missing", "webhook_secret is not configured"));
        }
        let Some(header) = request.first_header("BTCPay-Sig") else {
            return Err(Stop::validation_failed("btcpay_signature_missing", "there is no BTCPay-Sig header"));
        };
        let given = header.strip_prefix("sha256=").unwrap_or(header);
        if given.len() != 64 || !given.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            let message = "BTCPay-Sig is not sha256= and 64 hex digits";
            return Err(Stop::validation_failed("btcpay_signature_malformed", message));
        }
        if self.webhook_keys.iter().any(|key| hex_matches(&key.sign(&[&request.raw_body]), given)) {
            return Ok(());
        }
        let message = "the signature does not match; check webhook_secret, and pass the body exactly as it arrived";
        Err(Stop::validation_failed("btcpay_signature_mismatch", message))
    }

    fn interpret(&self, request: &WebhookScope, body: Json, kind: &str) -> WebhookOutcome {
        let unsupported = || Stop::unsupported_event(None, None);
        if self.store_id.get().is_some_and(|own| !body.get("storeId").is(own)) {
            return Err(unsupported().with_reason("btcpay_store_mismatch", "the event is another store's"));
        }
        if matches!(kind, "PayoutCreated" | "PayoutApproved" | "PayoutUpdated") {
            return Err(unsupported());
        }
        let (claimed, review) = claim(kind, body).ok_or_else(|| Stop::unknown_event(None))?;
        let Some(id) = body.get("invoiceId").string() else {
            return Err(Stop::validation_failed("btcpay_payload_malformed", "the event has no invoiceId"));
        };
        if id.starts_with("__test__") {
            return Err(unsupported().with_reason("btcpay_test_event", "the event comes from the server's test button"));
        }
        request.admit(claimed, Some(kind))?;
        if self.refetch && claimed != Event::RefundPending {
            let store = body.get("storeId").string();
            return self.read_invoice(store.as_deref().unwrap_or_default(), &id, kind);
        }
        Ok(WebhookEvent {
            payment_id: Some(id),
            reference: invoice::reference(body.get("metadata")),
            attempt_token: body.get("metadata").get(ATTEMPT_KEY).string(),
            refund_id: body.get("pullPaymentId").string().filter(|_| claimed == Event::RefundPending),
            review_reason: review.map(str::to_owned),
            ..WebhookEvent::new(claimed)
        })
    }

    fn read_invoice(&self, store: &str, id: &str, kind: &str) -> WebhookOutcome {
        let response = self.fetch_invoice(store, id).map_err(unconfirmed)?;
        let invoice = response.json().map_err(unconfirmed)?;
        if kind == "InvoiceSettled" && (invoice.get("status").is("New") || invoice.get("status").is("Processing")) {
            let message = "the server does not yet show the invoice as settled";
            return Err(Stop::validation_failed("btcpay_invoice_stale", message).retryable());
        }
        let (event_type, payment) = invoice::read(invoice).ok_or_else(|| Stop::unknown_event(None))?;
        Ok(WebhookEvent::about(event_type, payment))
    }
}

/// What the delivery alone says, and why a person should look. Any flag can be missing.
fn claim(kind: &str, body: Json) -> Option<(Event, Option<&'static str>)> {
    let flag = |name| body.get(name).bool() == Some(true);
    Some(match kind {
        "InvoiceCreated" => (Event::PaymentCreated, None),
        "InvoiceReceivedPayment" | "InvoicePaymentSettled" if flag("afterExpiration") => {
            (Event::PaymentExpired, Some(PAID_LATE))
        }
        // These are about one payment, which may be a single satoshi.
        "InvoiceReceivedPayment" | "InvoicePaymentSettled" => (Event::PaymentProcessing, None),
        "InvoiceProcessing" => (Event::PaymentProcessing, flag("overPaid").then_some(OVERPAID)),
        "InvoiceSettled" => (Event::PaymentSucceeded, flag("overPaid").then_some(OVERPAID)),
        "InvoiceExpired" => (Event::PaymentExpired, flag("partiallyPaid").then_some(PAID_IN_PART)),
        "InvoiceExpiredPaidPartial" => (Event::PaymentExpired, Some(PAID_IN_PART)),
        "InvoicePaidAfterExpiration" => (Event::PaymentExpired, Some(PAID_LATE)),
        "InvoiceInvalid" if flag("manuallyMarked") => (Event::PaymentCanceled, None),
        "InvoiceInvalid" => (Event::PaymentFailed, None),
        "InvoiceRefund" => (Event::RefundPending, None),
        _ => return None,
    })
}

fn unconfirmed(error: PaymentError) -> Stop {
    if error.is_not_found() {
        return Stop::validation_failed("btcpay_invoice_not_found", "the store has no such invoice");
    }
    Stop::validation_failed("btcpay_refetch_failed", format!("the invoice could not be read: {error}")).retryable()
}
