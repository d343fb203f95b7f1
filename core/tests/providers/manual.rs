//! Bank transfers, which a person approves or rejects.

use serde_json::{Value, json};
use tillway::{
    Config, ErrorKind, Gateway, NextActionType, PaymentRequest, PaymentStatus, Payments, RefundPayment, StartPayment,
    WebhookInput,
};

fn gateway(settings: Value) -> tillway::Result<Gateway> {
    Gateway::new(&Config::from_value(json!({"gateways": {"manual": settings}}))?, "manual")
}

fn request() -> PaymentRequest {
    PaymentRequest::new(127_899).currency("MYR").reference("ORD {amount}")
}

#[test]
fn the_instructions_hold_the_message_and_the_bank_details() {
    let settings =
        json!({"message": "Send {amount} as {reference}.", "bank_details": {"Bank": "Example", "Account": 512}});
    let action = gateway(settings).unwrap().create_checkout(&request()).unwrap().next_action.unwrap();
    assert_eq!(action.action_type, NextActionType::Instructions);
    assert_eq!(action.message.unwrap(), "Send 1,278.99 MYR as ORD {amount}.");
    assert_eq!(json!(action.fields), json!({"Account": "512", "Bank": "Example"}));
}

#[test]
fn it_has_no_options() {
    let mut request = request();
    request.options.insert("receipt".into(), json!({}));
    assert_eq!(gateway(json!({})).unwrap().create_checkout(&request).unwrap_err().kind, ErrorKind::InvalidRequest);
}

#[test]
fn bank_details_are_a_map_of_texts_or_one_text() {
    let intent = gateway(json!({"bank_details": "Example 0012"})).unwrap().create_checkout(&request()).unwrap();
    assert_eq!(json!(intent.next_action.unwrap().fields), json!({"Bank details": "Example 0012"}));
    let error = gateway(json!({"bank_details": {"IBAN": ["x"]}})).unwrap_err();
    assert_eq!(error.param.as_deref(), Some("gateways.manual.bank_details.IBAN"));
}

#[test]
fn only_a_repeated_key_gives_the_same_payment() {
    let gateway = gateway(json!({})).unwrap();
    let id = |request: PaymentRequest| gateway.create_checkout(&request).unwrap().id;
    assert_eq!(id(request().idempotency_key("k")), id(request().idempotency_key("k")));
    assert_ne!(id(request()), id(request()));
}

#[test]
fn a_proof_waits_for_a_person_to_approve_or_reject() {
    let folder = tempfile::tempdir().unwrap();
    let database = format!("sqlite:{}", folder.path().join("ledger.db").display());
    let config = Config::from_value(json!({"database": database, "gateways": {"bank": {"driver": "manual"}}})).unwrap();
    let payments = Payments::new(&config).unwrap();
    for reference in ["GOOD", "BAD"] {
        payments.start("bank", &StartPayment::new(reference, 5000).currency("EUR")).unwrap();
        let payment = payments.submit_proof(reference, "Transfer 42").unwrap();
        assert!(payment.is_open() && payment.needs_review && payment.proof.as_deref() == Some("Transfer 42"));
    }
    assert_eq!(payments.handle_webhook(WebhookInput::new("{}").provider_id("bank")).unwrap().status / 100, 4);

    let approved = payments.approve("GOOD").unwrap();
    assert_eq!((approved.status, approved.captured_amount), (PaymentStatus::Succeeded, 5000));
    assert_eq!(payments.refund("GOOD", &RefundPayment::default()).unwrap_err().kind, ErrorKind::Unsupported);
    let rejected = payments.reject("BAD", Some("Nothing arrived")).unwrap();
    assert_eq!((rejected.status, rejected.failure_reason.as_deref()), (PaymentStatus::Failed, Some("Nothing arrived")));
}
