use serde_json::json;
use tillway::{Customer, ErrorKind, IntentStatus, PaymentRef};
use tillway_simulator::Action;

use crate::rig::{Rig, canned, kinds, order};

const NAME: &str = "ipay88";

#[test]
fn the_form_has_the_published_signatures() {
    let hmac = "c41859fed9b4ac135990cc10737ff3a37ad1e0eaa3e0f2235a652172fe3465413449b2e73acb782bb14a1b2e32792e91dc03fd2da355432de86df6730ed70e9a";
    let plain = "110f0be755ccfa9373aa38104bafbc5c6e5462344e44bcfbb70439c82b4b07fa";
    for (kind, signature) in [("hmac_sha512", hmac), ("sha256", plain)] {
        let keys = json!({"merchant_code": "M00003", "merchant_key": "apple", "signature_type": kind});
        let payment = Rig::with(NAME, json!({}), keys).create_checkout(&order("A00000001", 100, "MYR"));
        assert_eq!(payment.unwrap().next_action.unwrap().fields["Signature"], signature);
    }
}

#[test]
fn each_signature_type_takes_a_payment() {
    for (kind, amount, written) in [("hmac_sha512", 127_899, "1,278.99"), ("sha256", 50, "0.50"), ("sha1", 100, "1.00")]
    {
        let rig = Rig::with(NAME, json!({"signature_type": kind}), json!({}));
        let payment = rig.open(&order("R-1", amount, "MYR").description("茶\n".repeat(200)));
        assert_eq!(payment.next_action.as_ref().unwrap().fields["Amount"], written);
        assert_eq!(rig.poll(&payment).status, IntentStatus::RequiresAction);

        assert!(rig.act("R-1", Action::Cancel).is_empty());
        let canceled = rig.process(rig.buyer_return("R-1"));
        assert_eq!(canceled.failure_reason.as_deref(), Some("Customer Cancel Transaction"));
        assert_eq!(rig.calls("enquiry.asp").len(), 1, "a failure is not requeried");
        assert_eq!(rig.poll(&payment).status, IntentStatus::Failed);

        let events = rig.act("R-1", Action::Pay);
        assert_eq!((kinds(&events), events[0].amount), (vec!["payment.succeeded"], Some(amount)));
        assert_eq!(events[0].ack_body.as_deref(), Some("RECEIVEOK"));
        assert_eq!(rig.poll(&payment).status, IntentStatus::Succeeded);
    }
}

#[test]
fn what_ipay88_would_refuse_is_refused_first() {
    let (rig, valid) = (Rig::new(NAME), || order("R-1", 100, "MYR"));
    let buyer = || Customer::default().name("A Buyer").email("buyer@example.com");
    rig.refuses(&valid().reference("R".repeat(31)), "reference");
    rig.refuses(&valid().customer(buyer()), "customer.phone");
    rig.refuses(&valid().customer(buyer().phone("1".repeat(21))), "customer.phone");
    rig.refuses(&valid().return_url(format!("https://shop.example/{}", "r".repeat(200))), "return_url");
    rig.refuses(&order("R-1", 1001, "KWD"), "amount");
}

#[test]
fn a_currency_without_decimals_travels_with_two() {
    let rig = Rig::with(NAME, json!({"multi_currency": true}), json!({}));
    let payment = rig.open(&order("R-1", 1500, "JPY"));
    assert_eq!(payment.next_action.unwrap().fields["Amount"], "1,500.00");
    assert_eq!(
        (rig.act("R-1", Action::Pay)[0].amount, rig.simulator.book(NAME, "R-1").unwrap().captured),
        (Some(1500), 1500)
    );
}

#[test]
fn digits_moved_into_the_amount_fail_the_requery() {
    let rig = Rig::new(NAME);
    rig.open(&order("R-7", 12500, "MYR"));
    rig.open(&order("R-71", 2500, "MYR"));
    let mut post = rig.simulator.pay(NAME, "R-71").unwrap().remove(0);
    post.raw_body = String::from_utf8(post.raw_body).unwrap().replace("R-71&Amount=25", "R-7&Amount=125").into();
    assert_eq!(kinds(&[rig.process(post)]), ["ipay88_payment_not_confirmed"]);
}

#[test]
fn unsigned_fields_neither_spoil_a_post_nor_make_it_new() {
    let rig = Rig::new(NAME);
    let post = rig.simulator.pay(NAME, &rig.open(&order("R-1", 100, "MYR")).id).unwrap().remove(0);
    let mut replay = post.clone();
    replay.raw_body.extend(b"&TransId=T1&CCName=Ren\xe9e%E9");
    assert_eq!(rig.process(replay).dedupe_key().unwrap(), rig.process(post).dedupe_key().unwrap());
}

#[test]
fn a_poll_needs_the_amount_and_reads_each_reply() {
    assert_eq!(Rig::new(NAME).retrieve_payment_intent("R-1").unwrap_err().param.as_deref(), Some("amount"));
    for (reply, expected) in [
        (" 00\r\n", Ok(IntentStatus::Succeeded)),
        ("M88ADMIN", Ok(IntentStatus::Failed)),
        ("Incorrect amount", Err(ErrorKind::InvalidRequest)),
        ("Limited by per day maximum number of requery", Err(ErrorKind::RateLimit)),
        ("<html>00</html>", Err(ErrorKind::Unavailable)),
    ] {
        let (rig, _api) = canned(NAME, &[("POST", "/epayment/enquiry.asp", reply.into())]);
        let polled = rig.retrieve_payment_intent(PaymentRef::from("R-1").amount(100));
        assert_eq!(polled.map(|payment| payment.status).map_err(|error| error.kind), expected, "{reply}");
    }
}
