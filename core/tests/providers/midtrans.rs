use serde_json::json;
use tillway::internal::time::parse_local;
use tillway::{CaptureMethod, ErrorKind, IntentStatus, NextActionType, PaymentAction, PaymentRef, RefundRequest};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::rig::{Rig, body, canned, kinds, order};

const NAME: &str = "midtrans";
const PRICE: i64 = 14_500_000;

fn paid(rig: &Rig) -> String {
    let id = rig.open(&order("ORD-1", PRICE, "IDR")).id;
    rig.act(&id, Action::Pay);
    id
}

#[test]
fn the_reference_travels_whole_beside_an_order_id_that_fits() {
    let (rig, reference) = (Rig::new(NAME), format!("Pesanan #7/{}", "é9".repeat(100)));
    rig.refuses(&order("1", 150, "IDR"), "amount");
    rig.refuses(&order(&"R".repeat(256), 100, "IDR"), "reference");
    let request = order(&reference, PRICE, "IDR");
    let id = rig.open(&request.clone().attempt_token("a-token")).id;
    assert!(id.starts_with("Pesanan-7-") && id.len() == 50 && id != rig.open(&request).id, "{id}");
    assert_eq!(body(&rig.calls("transactions")[0])["transaction_details"]["gross_amount"], 145_000);

    let lost = PaymentRef::default().reference(&reference).attempt_token("a-token");
    assert_eq!((rig.poll(&id).status, rig.find_payment(&lost).unwrap()), (IntentStatus::RequiresAction, None));
    let event = rig.act(&id, Action::Pay).remove(0);
    assert_eq!((event.reference.as_ref(), event.attempt_token.as_deref()), (Some(&reference), Some("a-token")));
    assert_eq!(rig.find_payment(&lost).unwrap().unwrap().id, id);
}

#[test]
fn a_client_token_comes_with_its_script_and_key() {
    let (rig, mut request) = (Rig::new(NAME), order("1", PRICE, "IDR"));
    request.client_token = true;
    let payment = rig.open(&request);
    let action = payment.next_action.unwrap();
    assert_eq!((action.action_type, &action.client_token), (NextActionType::ClientToken, &payment.client_secret));
    assert!(action.script_url.unwrap().ends_with("/snap/snap.js"));
    assert_eq!(action.client_options["client_key"], "SB-Mid-client-simulator");
}

#[test]
fn a_card_is_denied_challenged_captured_and_settled() {
    let account = json!({"payment_type": "credit_card", "challenge": true, "buyer_fee": 4000});
    let rig = Rig::with(NAME, account, json!({}));
    let id = rig.open(&order("1", PRICE, "IDR")).id;
    let events = [Action::Decline { reason: None }, Action::Pay, Action::Pay, Action::Pay]
        .map(|action| rig.act(&id, action).remove(0));
    assert_eq!(kinds(&events), ["payment.failed", "payment.processing", "payment.succeeded", "payment.succeeded"]);
    assert!(events.windows(2).all(|pair| pair[0].dedupe_key() != pair[1].dedupe_key()));
    assert!(events.iter().all(|event| event.amount == Some(PRICE)), "the buyer's fee is left out");
}

#[test]
fn a_hold_is_captured_in_part_and_canceled_until_it_settles() {
    let rig = Rig::new(NAME);
    let id = rig.open(&order("1", PRICE, "IDR").capture_method(CaptureMethod::Manual)).id;
    assert_eq!(body(&rig.calls("transactions")[0])["enabled_payments"], json!(["credit_card"]));
    assert_eq!(kinds(&rig.act(&id, Action::Pay)), ["payment.requires_capture"]);
    let captured = rig.capture_payment_intent(&id, &PaymentAction::default().amount(10_000_000)).unwrap();
    assert_eq!((captured.status, captured.amount), (IntentStatus::Succeeded, Some(10_000_000)));
    let refused = rig.create_refund(&id, &RefundRequest::default()).unwrap_err();
    assert_eq!((refused.kind, refused.provider_code.as_deref()), (ErrorKind::InvalidRequest, Some("412")));
    assert_eq!(rig.cancel_payment_intent(&id, &PaymentAction::default()).unwrap().status, IntentStatus::Canceled);
}

#[test]
fn status_407_is_an_expiry_and_401_an_error() {
    let rig = Rig::new(NAME);
    let id = rig.open(&order("1", PRICE, "IDR")).id;
    rig.act(&id, Action::LeavePending);
    assert_eq!(kinds(&rig.act(&id, Action::Expire)), ["payment.expired"]);
    assert_eq!(rig.poll(&id).status, IntentStatus::Expired);
    let stranger = Rig::with(NAME, json!({}), json!({"server_key": "a-wrong-key"}));
    assert_eq!(stranger.retrieve_payment_intent(&id).unwrap_err().kind, ErrorKind::Authentication);
}

#[test]
fn an_unanswered_or_repeated_refund_is_found_by_its_key() {
    let rig = Rig::new(NAME);
    let id = paid(&rig);
    let request = RefundRequest::default().amount(4_500_000).idempotency_key("r/1");
    rig.inject(Fault::new(FaultKind::Reset).path("refund").after());
    let refund = rig.create_refund(&id, &request).unwrap();
    assert_eq!((refund.amount, rig.calls("refund").len()), (Some(4_500_000), 1));
    assert_eq!(rig.create_refund(&id, &request).unwrap(), refund);
    let changed = rig.create_refund(&id, &request.amount(100)).unwrap_err();
    assert_eq!(changed.param.as_deref(), Some("idempotency_key"));
    assert_eq!(rig.simulator.book(NAME, &id).unwrap().refunded, 4_500_000);

    rig.inject(Fault::new(FaultKind::Reset).path("refund"));
    assert_eq!(rig.create_refund(&id, &RefundRequest::default()).unwrap_err().kind, ErrorKind::OutcomeUnknown);
}

#[test]
fn a_refused_repeat_is_unknown_until_the_refunds_can_be_read() {
    let rig = Rig::new(NAME);
    let (id, request) = (paid(&rig), RefundRequest::default().idempotency_key("r/1"));
    let refund = rig.create_refund(&id, &request).unwrap();
    rig.inject(Fault::status(412).path("refund"));
    rig.inject(Fault::new(FaultKind::Html { status: 403 }).path("status"));
    assert_eq!(rig.create_refund(&id, &request).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(rig.create_refund(&id, &request).unwrap().id, refund.id);
}

#[test]
fn an_expiry_runs_from_creation() {
    let (rig, mut request) = (Rig::new(NAME), order("1", PRICE, "IDR"));
    request.options.insert("expiry_minutes".into(), 30.into());
    let expires_at = rig.open(&request).expires_at.unwrap();
    let sent = body(&rig.calls("transactions")[0]);
    let start = parse_local(sent["expiry"]["start_time"].as_str().unwrap(), "%Y-%m-%d %H:%M:%S +0700", 7).unwrap();
    assert_eq!((&sent["expiry"]["duration"], (expires_at - start) / 60), (&json!(30), 30));
}

#[test]
fn two_quick_refunds_both_reach_the_application() {
    let rig = Rig::new(NAME);
    let id = paid(&rig);
    let refunds = [100_000, 250_000].map(|sum| rig.create_refund(&id, &RefundRequest::default().amount(sum)).unwrap());
    let event = rig.events().remove(0);
    assert_eq!((&event.refund_id, event.amount, event.refunded_total), (&refunds[1].id, Some(250_000), Some(350_000)));
    assert_eq!(event.refunds[0].id, refunds[0].id);
}

#[test]
fn an_event_outside_the_entities_costs_no_look_up() {
    let rig = Rig::with(NAME, json!({}), json!({"entities": ["payment"]}));
    let id = paid(&rig);
    let events = rig.act(&id, Action::Refund { amount: None });
    assert_eq!((kinds(&events), rig.calls("status").len()), (vec!["unsupported_event_type"], 1));
}

#[test]
fn what_is_not_understood_is_never_a_success() {
    let reply = json!({
        "status_code": "200", "order_id": "1", "gross_amount": "10", "transaction_status": "capture", "fraud_status": "new",
    });
    let (rig, _api) = canned(NAME, &[("GET", "/v2/1/status", reply)]);
    assert_eq!((rig.poll("1").status, rig.poll("1").amount), (IntentStatus::Processing, Some(1000)));
}
