use serde_json::{Value, json};
use tillway::signature::Hash;
use tillway::{
    CaptureMethod, ErrorKind, IntentStatus, NextActionType, PaymentAction, PaymentRef, RefundRequest, RefundStatus,
    WebhookInput,
};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::rig::{Rig, body, kinds, order};

const NAME: &str = "razorpay";

fn paid(rig: &Rig, method: CaptureMethod) -> String {
    let id = rig.open(&order("ORD-1", 50_000, "INR").capture_method(method)).id;
    rig.act(&id, Action::Pay);
    id
}

fn signed(body: &Value) -> WebhookInput {
    let digest = Hash::Sha256.hmac("simulatorWebhookSecret", body.to_string());
    let signature: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    WebhookInput::new(body.to_string()).header("X-Razorpay-Signature", &signature)
}

#[test]
fn an_order_outlives_a_failed_try() {
    let rig = Rig::new(NAME);
    let payment = rig.open(&order("आदेश/1", 149_900, "INR").attempt_token("a-token"));
    let (id, action) = (&payment.id, payment.next_action.as_ref().unwrap());
    assert_eq!((action.action_type, action.client_token.as_ref()), (NextActionType::ClientToken, Some(id)));
    assert!(!json!(action).to_string().contains("a-token"));

    assert_eq!(kinds(&rig.act(id, Action::Decline { reason: None })), ["payment.failed"]);
    assert_eq!(rig.poll(id).status, IntentStatus::RequiresPaymentMethod);
    rig.act(id, Action::LeavePending);
    assert_eq!(rig.poll(id).status, IntentStatus::Processing);
    let events = rig.act(id, Action::Pay);
    assert_eq!(kinds(&events), ["payment.requires_capture", "payment.succeeded", "payment.succeeded"]);
    assert!(events.iter().all(|event| event.payment_id.as_ref() == Some(id) && event.reference == payment.reference));
    let tokens: Vec<_> = events.iter().map(|event| event.attempt_token.as_deref()).collect();
    assert_eq!(tokens, [None, None, Some("a-token")], "a payment's notes can be set in the browser");

    let polled = rig.poll(id);
    assert_eq!((polled.status, polled.amount_received), (IntentStatus::Succeeded, Some(149_900)));
    assert_eq!((polled.related_ids.len(), &rig.poll(&events[1].related_ids[0]).id), (2, id));
}

#[test]
fn amounts_and_references_keep_to_the_limits() {
    let rig = Rig::with(NAME, json!({"unique_receipts": true}), json!({}));
    rig.refuses(&order("1", 99, "INR"), "amount");
    rig.refuses(&order("1", 1001, "KWD"), "amount");
    rig.refuses(&order(&"R".repeat(257), 100, "INR"), "reference");
    let long = "R".repeat(41);
    for (reference, receipt) in [("R-1", json!("R-1")), ("R-1", Value::Null), (&long, Value::Null)] {
        assert_eq!(rig.open(&order(reference, 1010, "KWD")).reference.as_deref(), Some(reference));
        assert_eq!(body(rig.calls("orders").last().unwrap())["receipt"], receipt);
    }
}

#[test]
fn a_lost_order_is_found_by_its_receipt_and_token() {
    let rig = Rig::new(NAME);
    let first = rig.open(&order("ORD-1", 100, "INR").attempt_token("first")).id;
    rig.open(&order("ORD-1", 200, "INR").attempt_token("second"));
    let find = |token| rig.find_payment(&PaymentRef::default().reference("ORD-1").attempt_token(token)).unwrap();
    assert_eq!((find("first").map(|payment| payment.id), find("third")), (Some(first), None));
}

#[test]
fn a_capture_is_whole_and_an_unanswered_one_is_looked_up() {
    let rig = Rig::new(NAME);
    let id = paid(&rig, CaptureMethod::Manual);
    assert_eq!(rig.poll(&id).status, IntentStatus::RequiresCapture);
    let part = rig.capture_payment_intent(&id, &PaymentAction::default().amount(100));
    assert_eq!(part.unwrap_err().kind, ErrorKind::Unsupported);
    rig.inject(Fault::new(FaultKind::Reset).path("capture").after());
    for _ in 0..2 {
        let captured = rig.capture_payment_intent(&id, &PaymentAction::default()).unwrap();
        assert_eq!((captured.status, &captured.id, rig.calls("capture").len()), (IntentStatus::Succeeded, &id, 1));
    }
}

#[test]
fn a_lapsed_hold_is_neither_paid_nor_refunded() {
    let rig = Rig::new(NAME);
    let id = paid(&rig, CaptureMethod::Manual);
    rig.act(&id, Action::Expire);
    let polled = rig.poll(&id);
    assert_eq!((polled.status, polled.refunded_total), (IntentStatus::RequiresPaymentMethod, None));
    assert_eq!(rig.create_refund(&id, &RefundRequest::default()).unwrap_err().code, "invalid_state");
}

#[test]
fn a_refund_is_repeated_under_its_key() {
    let rig = Rig::with(NAME, json!({"pending_refunds": true}), json!({}));
    let id = paid(&rig, CaptureMethod::Automatic);
    let request = RefundRequest::default().idempotency_key("r/1");
    rig.inject(Fault::status(409).method("POST").after());
    let refund = rig.create_refund(&id, &request).unwrap();
    assert_eq!((refund.status, &rig.create_refund(&id, &request).unwrap()), (RefundStatus::Pending, &refund));
    assert_eq!((rig.simulator.book(NAME, &id).unwrap().refunds, rig.poll(&id).refunded_total), (1, Some(0)));
    assert_eq!(kinds(&rig.events()), ["refund.pending"]);

    let events = rig.act(&id, Action::SettleRefund);
    assert_eq!((kinds(&events), &events[0].refund_id), (vec!["payment.refunded"], &refund.id));
    let settled = rig.retrieve_refund(refund.id.as_ref().unwrap(), None).unwrap();
    assert_eq!((settled.status, settled.payment_id.as_ref()), (RefundStatus::Succeeded, Some(&id)));
    assert_eq!((rig.poll(&id).status, rig.poll(&id).refunded_total), (IntentStatus::Succeeded, Some(50_000)));
}

#[test]
fn refunds_are_listed_past_the_first_page() {
    let rig = Rig::new(NAME);
    let id = paid(&rig, CaptureMethod::Automatic);
    for _ in 0..101 {
        rig.simulator.act(NAME, &id, Action::Refund { amount: Some(100) }).unwrap();
    }
    assert_eq!(rig.list_refunds(&id).unwrap().len(), 101);
}

#[test]
fn a_lost_dispute_needs_review_under_an_old_secret_too() {
    let rig = Rig::with(NAME, json!({}), json!({"webhook_secret": ["a-new-secret", "simulatorWebhookSecret"]}));
    let id = paid(&rig, CaptureMethod::Automatic);
    let events = [Action::Dispute, Action::CloseDispute { won: false }].map(|action| rig.act(&id, action).remove(0));
    assert_eq!(kinds(&events), ["dispute.opened", "dispute.closed"]);
    assert_eq!(events[0].dispute_id.as_ref().unwrap(), events[1].dispute_id.as_ref().unwrap());
    assert_eq!(events.map(|event| event.review_reason.is_some()), [false, true]);
}

#[test]
fn the_unsigned_event_id_does_not_decide_what_is_a_duplicate() {
    let rig = Rig::new(NAME);
    let key = |name, id| rig.process(signed(&json!({"event": name})).header("X-Razorpay-Event-Id", id)).dedupe_key();
    assert_eq!(key("one", "a"), key("one", "b"));
    assert_ne!(key("one", "a"), key("two", "a"));
}

#[test]
fn an_event_needs_only_the_entity_with_its_amount() {
    let rig = Rig::new(NAME);
    let refund = json!({"entity": {"id": "rfnd_1", "amount": 100, "currency": "INR", "payment_id": "pay_1", "notes": {"reference": "x"}}});
    let events = ["refund.created", "payment.captured"]
        .map(|name| rig.process(signed(&json!({"event": name, "payload": {"refund": refund}}))));
    assert_eq!(kinds(&events), ["refund.pending", "razorpay_payload_invalid"]);
    assert_eq!((events[0].payment_id.as_deref(), &events[0].reference), (Some("pay_1"), &None));
}
