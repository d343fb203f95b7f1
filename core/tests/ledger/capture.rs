//! Authorisations, captures and cancellations.

use tillway::{CaptureMethod, CapturePayment, ErrorKind, RefundPayment};
use tillway_simulator::{Action, Fault};

use crate::support::{PRICE, Shop, Store, code, race};

on_every_store!(
    a_part_is_captured_once_and_compared_with_what_was_asked,
    a_capture_whose_answer_was_lost_is_not_made_twice,
    an_authorisation_is_released,
    an_authorisation_of_another_amount_is_held,
    an_approval_that_could_not_be_confirmed_is_sent_again,
    an_approval_is_not_confirmed_for_a_paid_reference,
    a_declined_confirmation_fails_the_payment,
);

fn authorised(shop: &Shop, gateway: &str, reference: &str) -> String {
    let id = shop.checkout_with(gateway, &shop.order(gateway, reference).capture_method(CaptureMethod::Manual));
    shop.accept(shop.sim.pay(gateway, &id).unwrap());
    shop.catch_up(gateway);
    assert_eq!(
        (shop.status(reference), shop.sim.book(gateway, &id).unwrap().captured),
        ("requires_capture", 0),
        "{gateway}"
    );
    id
}

fn a_part_is_captured_once_and_compared_with_what_was_asked(store: Store) {
    let shop = Shop::new(store);
    for gateway in ["stripe", "paypal", "yookassa", "chip"] {
        let id = authorised(&shop, gateway, gateway);
        assert_eq!(code(shop.capture(gateway, &CapturePayment::default().amount(PRICE + 1))), "invalid_amount");
        race(3, |_| {
            assert!(shop.capture(gateway, &CapturePayment::default().amount(1000)).unwrap().is_paid(), "{gateway}")
        });
        shop.catch_up(gateway);
        let payment = shop.refresh(gateway).unwrap();
        assert_eq!(
            (payment.status.as_str(), payment.captured_amount, payment.needs_review),
            ("succeeded", 1000, false)
        );
        assert_eq!((shop.sim.book(gateway, &id).unwrap().captured, shop.calls(gateway, "POST", "capture")), (1000, 1));
        assert_eq!(code(shop.refund(gateway, &RefundPayment::default().amount(1001))), "refund_exceeds_payment");
        assert_eq!(code(shop.cancel(gateway)), "invalid_state");
    }
}

fn a_capture_whose_answer_was_lost_is_not_made_twice(store: Store) {
    let shop = Shop::new(store);
    authorised(&shop, "chip", "ORD-1");
    let part = CapturePayment::default().amount(1000);
    shop.lose_answer("chip", "capture");
    assert_eq!(shop.capture("ORD-1", &part).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    assert_eq!(shop.capture("ORD-1", &part).unwrap().captured_amount, 1000);
    assert_eq!((shop.status("ORD-1"), shop.calls("chip", "POST", "capture")), ("succeeded", 1));
}

fn an_authorisation_is_released(store: Store) {
    let shop = Shop::new(store);
    authorised(&shop, "stripe", "ORD-1");
    shop.cancel("ORD-1").unwrap();
    shop.catch_up("stripe");
    assert_eq!(shop.cancel("ORD-1").unwrap().status.as_str(), "canceled");
    assert_eq!(code(shop.capture("ORD-1", &CapturePayment::default())), "invalid_state");
    assert_eq!(shop.count("ORD-1", "payment.canceled"), 1);

    shop.checkout("paypal", "ORD-2");
    assert_eq!(shop.cancel("ORD-2").unwrap_err().kind, ErrorKind::Unsupported);
    assert_eq!(shop.status("ORD-2"), "requires_action");
}

fn an_authorisation_of_another_amount_is_held(store: Store) {
    let shop = Shop::new(store);
    for reference in ["approved", "rejected"] {
        let id = shop.checkout_with("stripe", &shop.order("stripe", reference).capture_method(CaptureMethod::Manual));
        shop.accept(shop.sim.pay_amount("stripe", &id, 1000).unwrap());
        assert_eq!(
            (shop.status(reference), code(shop.capture(reference, &CapturePayment::default()))),
            ("held", "invalid_state".into())
        );
    }
    assert_eq!(shop.approve("approved").unwrap().status.as_str(), "requires_capture");
    let paid = shop.capture("approved", &CapturePayment::default()).unwrap();
    assert_eq!((paid.is_paid(), paid.captured_amount), (true, 1000));
    assert!(shop.reject("rejected", None).unwrap().is_failed());
    assert_eq!(shop.calls("stripe", "POST", "cancel"), 1, "the buyer's money is released");
}

fn an_approval_that_could_not_be_confirmed_is_sent_again(store: Store) {
    let shop = Shop::new(store);
    let approval = shop.sim.pay("paypal", &shop.checkout("paypal", "ORD-1")).unwrap().remove(0);
    shop.sim.inject("paypal", Fault::status(503).path("capture")).unwrap();
    assert_eq!((shop.reply(approval.clone()).0, shop.status("ORD-1")), (503, "requires_confirmation"));
    assert_eq!((shop.reply(approval).0, shop.status("ORD-1")), (200, "succeeded"));
}

fn an_approval_is_not_confirmed_for_a_paid_reference(store: Store) {
    let shop = Shop::new(store);
    let old = shop.checkout("paypal", "ORD-1");
    shop.paid("stripe", "ORD-1");
    shop.accept(shop.sim.pay("paypal", &old).unwrap());
    assert!(shop.come_back("paypal", &old).payment.unwrap().is_paid());
    assert_eq!(shop.sim.book("paypal", &old).unwrap().charges, 0);
}

fn a_declined_confirmation_fails_the_payment(store: Store) {
    let shop = Shop::new(store);
    let id = shop.checkout("paypal", "ORD-1");
    let decline = Action::Decline { reason: Some("INSTRUMENT_DECLINED".into()) };
    shop.accept(shop.sim.act("paypal", &id, decline).unwrap().webhooks.iter().map(|webhook| webhook.to_input()));
    let failed = shop.payment("ORD-1");
    assert!(failed.is_failed() && failed.next_action.is_some(), "the buyer can choose another way: {failed:?}");
    shop.sim.pay("paypal", &id).unwrap();
    assert!(shop.come_back("paypal", &id).payment.unwrap().is_paid());
}
