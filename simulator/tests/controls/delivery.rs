use tillway::Gateway;
use tillway_simulator::{Action, Delivery, ErrorKind, Receiver, Simulator};

use crate::{checkout, stripe};

/// A shop's server that answers `status`, and reports each event's type in its reply.
struct Shop {
    simulator: Simulator,
    gateway: Gateway,
    receiver: Receiver,
}

impl Shop {
    fn new(status: u16) -> Self {
        let ((simulator, gateway), mut receiver) = (stripe(), Receiver::bind(0).unwrap());
        let answer = move |_: &str, request: tillway::WebhookInput| {
            let event: serde_json::Value = serde_json::from_slice(&request.raw_body).unwrap();
            assert!(request.first_header("stripe-signature").is_some());
            (status, [].into(), event["type"].as_str().unwrap().to_owned())
        };
        receiver.serve(answer).unwrap();
        Self { simulator, gateway, receiver }
    }

    fn set(&self, mut settings: Delivery) {
        settings.url = Some(self.receiver.origin().to_owned());
        self.simulator.set_delivery("stripe", settings).unwrap();
    }

    /// Gives the events in the order in which they happened.
    fn pay(&self) -> Vec<String> {
        let outcome = self.simulator.act("stripe", &checkout(&self.gateway).id, Action::Pay).unwrap();
        assert!(outcome.webhooks.len() > 1);
        outcome.webhooks.into_iter().map(|webhook| webhook.event).collect()
    }

    fn received(&self) -> Vec<String> {
        let attempts = self.simulator.wait_for_deliveries("stripe").unwrap();
        attempts.into_iter().filter(|attempt| attempt.status.is_some()).map(|attempt| attempt.reply).collect()
    }
}

#[test]
fn webhooks_arrive_in_order_and_as_often_as_asked() {
    let shop = Shop::new(200);
    shop.set(Delivery::default().repeat(2));
    let events: Vec<_> = shop.pay().into_iter().flat_map(|event| vec![event; 3]).collect();
    assert_eq!(shop.received(), events);
    assert!(shop.simulator.deliveries("stripe").unwrap().iter().all(|attempt| attempt.acknowledged));
}

#[test]
fn held_webhooks_wait_and_can_go_newest_first() {
    let shop = Shop::new(200);
    shop.set(Delivery::default().hold(true));
    let mut events = [shop.pay(), shop.pay()].concat();
    assert!(shop.received().is_empty());
    shop.set(Delivery::default().reorder(true));
    events.reverse();
    assert_eq!(shop.received(), events);
}

#[test]
fn a_dropped_webhook_is_logged_and_can_be_resent() {
    let shop = Shop::new(200);
    shop.set(Delivery::default().drop(1));
    let mut events = shop.pay();
    assert_eq!(shop.received(), events[1..]);
    let dropped = shop.simulator.deliveries("stripe").unwrap().remove(0);
    assert_eq!((dropped.error.as_deref(), shop.simulator.delivery("stripe").unwrap().drop), (Some("dropped"), 0));
    shop.simulator.resend("stripe", dropped.webhook).unwrap();
    events.rotate_left(1);
    assert_eq!(shop.received(), events);
    assert_eq!(shop.simulator.resend("stripe", 999).unwrap_err().kind, ErrorKind::NotFound);
}

#[test]
fn an_error_is_no_acknowledgement() {
    let shop = Shop::new(500);
    shop.set(Delivery::default());
    assert_eq!(shop.pay(), shop.received());
    assert!(shop.simulator.deliveries("stripe").unwrap().iter().all(|attempt| !attempt.acknowledged));
}

#[test]
fn switching_delivery_off_loses_nothing() {
    let shop = Shop::new(200);
    shop.set(Delivery::default().hold(true));
    let events = shop.pay();
    shop.simulator.set_delivery("stripe", Delivery::default()).unwrap();
    assert_eq!([0, 1].map(|_| shop.simulator.take_webhooks("stripe").unwrap().len()), [events.len(), 0]);
}

#[test]
fn only_loopback_can_be_set_as_the_receiver() {
    let (simulator, _) = stripe();
    for url in ["https://shop.example/hook", "http://127.0.0.1.example/", "http://localhost@shop.example/", "hook"] {
        assert!(simulator.deliver_to("stripe", url).is_err() && simulator.connect(url).is_err(), "{url}");
    }
    assert!(simulator.set_delivery("stripe", Delivery::default().repeat(101)).is_err());
    assert_eq!(simulator.delivery("stripe").unwrap(), Delivery::default());
}
