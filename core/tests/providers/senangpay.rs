use serde_json::json;
use tillway::signature::Hash;
use tillway::{AmountQuality, IntentStatus, WebhookInput};
use tillway_simulator::Action;

use crate::rig::{Rig, canned, kinds, order};

const NAME: &str = "senangpay";
const DECLINE: Action = Action::Decline { reason: None };

#[test]
fn the_form_has_the_published_hashes() {
    for (hash_type, hash) in [
        ("sha256", "74422328b44d30bf150fffbae89bbb42b885f9ac0960e2a3ddccc0cf9aa48e39"),
        ("md5", "0bde51ff340f110ab7331a902aa969e7"),
    ] {
        let rig = Rig::with(NAME, json!({}), json!({"secret_key": "53-784", "hash_type": hash_type}));
        let payment = rig.create_checkout(&order("56", 2450, "MYR").description("Shopping cart id 30")).unwrap();
        assert_eq!(payment.next_action.unwrap().fields["hash"], hash);
        assert!(rig.calls("").is_empty());
    }
}

#[test]
fn text_is_fitted_and_a_reference_never() {
    let rig = Rig::new(NAME);
    let detail = |text: &str| rig.open(&order("A-1", 100, "MYR").description(text)).next_action.unwrap().fields;
    assert_eq!(detail("Teh & kuih <b>#2")["detail"], "Teh_kuih_b_2");
    assert_eq!(detail("茶")["detail"], "Payment");
    assert_eq!(detail(&"x".repeat(600))["detail"].len(), 500);
    for reference in ["A_1", "A 1", "A/1", &"1".repeat(101)] {
        rig.refuses(&order(reference, 100, "MYR"), "reference");
    }
    let mut hurried = order("A-1", 100, "MYR");
    hurried.options.insert("timeout".into(), 59.into());
    rig.refuses(&hurried, "options.timeout");
}

#[test]
fn a_failed_order_can_still_be_paid() {
    for hash_type in ["sha256", "md5"] {
        let rig = Rig::with(NAME, json!({"hash_type": hash_type, "return_url": "https://shop.example/r"}), json!({}));
        let id = rig.open(&order("A-1", 2450, "MYR")).id;
        assert_eq!(rig.poll(&id).status, IntentStatus::RequiresAction);
        for (action, kind, status) in [
            (DECLINE, "payment.failed", IntentStatus::Failed),
            (Action::LeavePending, "payment.processing", IntentStatus::Processing),
            (Action::Pay, "payment.succeeded", IntentStatus::Succeeded),
        ] {
            let events = rig.act(&id, action);
            assert_eq!((kinds(&events), events[0].ack_body.as_deref()), (vec![kind], Some("OK")));
            assert_eq!(rig.process(rig.buyer_return(&id)).dedupe_key(), events[0].dedupe_key());
            assert_eq!((rig.poll(&id).status, events[0].amount), (status, Some(2450)));
        }
    }
}

#[test]
fn digits_moved_out_of_the_amount_show_in_the_event() {
    let rig = Rig::new(NAME);
    let payment = rig.create_checkout(&order("A-1", 12450, "MYR").description("Order 7")).unwrap();
    let mut form = payment.next_action.unwrap();
    form.fields.extend([("detail".into(), "Order_71".into()), ("amount".into(), "24.50".into())]);
    rig.simulator.open(NAME, &form).unwrap();
    assert_eq!(rig.act("A-1", Action::Pay)[0].amount, Some(2450));
}

#[test]
fn an_order_paid_twice_needs_review() {
    let rig = Rig::new(NAME);
    for expected in [None, Some("paid_twice")] {
        rig.act(&rig.open(&order("A-1", 100, "MYR")).id, Action::Pay);
        assert_eq!(rig.poll("A-1").review_reason.as_deref(), expected);
    }
}

#[test]
fn the_querys_row_decides() {
    let callback = |status_id: &str| {
        let hash = Hash::Sha256.hmac("4100-simulator", format!("4100-simulator{status_id}A-177"));
        let hash: String = hash.iter().map(|byte| format!("{byte:02X}")).collect();
        WebhookInput::new(format!("status_id={status_id}&order_id=A-1&transaction_id=77&hash={hash}"))
    };
    for (status_id, row, total, kind, quality) in [
        ("0", "paid", json!(24.5), "payment.succeeded", AmountQuality::Exact),
        ("1", "paid", json!(null), "payment.succeeded", AmountQuality::Unreadable),
        ("1", "failed", json!("24.50"), "senangpay_payment_not_confirmed", AmountQuality::Exact),
    ] {
        let row = json!({"payment_info": {"transaction_reference": 77, "status": row}, "order_detail": {"grand_total": total}});
        let (rig, api) = canned(NAME, &[("GET", "/apiv1/query_order_status", json!({"status": 1, "data": [row]}))]);
        let event = [rig.process(callback(status_id))];
        assert_eq!((kinds(&event), event[0].amount_quality, api.requests().len()), (vec![kind], quality, 1));
    }
}

#[test]
fn an_event_outside_the_entities_is_acknowledged_without_a_query() {
    let rig = Rig::with(NAME, json!({}), json!({"entities": ["refund"]}));
    let events = rig.act(&rig.open(&order("A-1", 100, "MYR")).id, Action::Pay);
    assert_eq!((kinds(&events), events[0].ack_body.as_deref()), (vec!["unsupported_event_type"], Some("OK")));
    assert!(rig.calls("").is_empty());
}
