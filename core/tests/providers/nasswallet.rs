use serde_json::json;
use tillway::{AmountQuality, ErrorKind, IntentStatus, WebhookInput};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::rig::{Rig, body, canned, kinds, order};

const NAME: &str = "nasswallet";

fn callback(id: &str) -> WebhookInput {
    let data = json!({"InitTransactionId": id, "orderId": "999", "amount": "1.00", "transactionStatus": "Success"});
    WebhookInput::new(json!({"data": data}).to_string())
}

#[test]
fn a_payment_is_confirmed_in_either_shape() {
    for (short, amount) in [(false, Some(15_000_000)), (true, None)] {
        let rig = Rig::with(NAME, json!({"short_replies": short}), json!({}));
        let id = rig.open(&order("415056", 15_000_000, "IQD")).id;
        assert_eq!(body(&rig.calls("initTransaction")[0])["data"]["amount"], "15000.00");
        assert_eq!(rig.poll(&id).status, IntentStatus::RequiresAction);
        let events = rig.act(&id, Action::Pay);
        assert_eq!((kinds(&events), events[0].ack_body.as_deref()), (vec!["payment.succeeded"], Some("SUCCESS")));
        assert_eq!((events[0].amount, events[0].amount_quality), (amount, AmountQuality::Exact));
        assert_eq!((rig.poll(&id).status, rig.calls("login").len()), (IntentStatus::Succeeded, 1));
    }
}

#[test]
fn only_the_id_is_read_from_a_callback() {
    let rig = Rig::new(NAME);
    let id = rig.open(&order("1", 5_000_000, "IQD")).id;
    let early = [rig.process(callback(&id)), rig.process(callback("txn_0"))];
    assert_eq!(kinds(&early), ["unknown_event_type", "nasswallet_refetch_rejected"]);
    assert!(early.iter().all(|event| event.ack_body.is_none() && !event.retryable));
    rig.act(&id, Action::Pay);
    let event = rig.process(callback(&id));
    assert_eq!((event.reference.as_deref(), event.amount), (None, Some(5_000_000)));
}

#[test]
fn a_revoked_token_is_replaced_once() {
    let rig = Rig::new(NAME);
    rig.open(&order("1", 1000, "IQD"));
    rig.simulator.configure(NAME, json!({"revoke_tokens": true})).unwrap();
    rig.open(&order("2", 1000, "IQD"));
    assert_eq!((rig.calls("login").len(), rig.simulator.books(NAME).unwrap().len()), (2, 2));
}

#[test]
fn refusals_come_as_http_200() {
    let rig = Rig::with(NAME, json!({}), json!({"password": "wrong-password"}));
    assert_eq!(rig.retrieve_payment_intent("txn_1").unwrap_err().kind, ErrorKind::Authentication);
    let event = rig.process(callback("txn_1"));
    assert_eq!((event.reason_code(), event.retryable), (Some("nasswallet_refetch_failed"), true));

    let rig = Rig::with(NAME, json!({}), json!({"transaction_pin": "111111"}));
    let error = rig.create_checkout(&order("1", 1000, "IQD")).unwrap_err();
    assert_eq!((error.kind, error.provider_code.as_deref()), (ErrorKind::InvalidRequest, Some("1")));
}

#[test]
fn an_echoed_pin_is_masked() {
    let login = json!({"responseCode": 0, "data": {"access_token": "a-token"}});
    let refusal = json!({"responseCode": "7", "message": "Wrong pin 730591", "data": {"transactionPin": "730591"}});
    let (rig, _api) = canned(NAME, &[("POST", "/login", login), ("POST", "/initTransaction", refusal)]);
    let error = format!("{:?}", rig.create_checkout(&order("1", 1000, "IQD")).unwrap_err());
    assert!(error.contains("Wrong pin") && !error.contains("730591"), "{error}");
}

#[test]
fn a_create_is_in_whole_dinars_and_is_sent_once() {
    let rig = Rig::new(NAME);
    rig.refuses(&order("1", 1500, "IQD"), "amount");
    rig.refuses(&order("1", 1000, "USD"), "currency");
    rig.inject(Fault::new(FaultKind::Reset).path("initTransaction").after());
    assert_eq!(rig.create_checkout(&order("1", 1000, "IQD")).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(rig.calls("initTransaction").len(), 1);
}
