use tillway::IntentStatus::{Processing, RequiresAction, Succeeded};
use tillway_simulator::Fault;

use crate::{checkout, http, stripe};

const FORM: &str = "Host: localhost\r\nContent-Type: application/x-www-form-urlencoded";

#[test]
fn the_checkout_page_is_marked_escapes_the_order_and_is_never_struck() {
    let (simulator, gateway) = stripe();
    let (origin, url) = (simulator.origin("stripe").unwrap(), checkout(&gateway).next_action.unwrap().url.unwrap());
    simulator.inject("stripe", Fault::status(500)).unwrap();
    let (status, page) = http(origin, &format!("GET {}", &url[origin.len()..]), None, "");
    assert!(status == 200 && page.contains("no money moves") && page.contains("25.99 USD"));
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script>") && !page.contains("<i>"));
}

#[test]
fn each_button_does_what_it_says() {
    let (simulator, gateway) = stripe();
    let origin = simulator.origin("stripe").unwrap();
    for (button, status, outcome) in [
        ("pay", 303, Succeeded),
        // The session stays open for another card.
        ("decline", 200, RequiresAction),
        ("leave_pending", 303, Processing),
        ("cancel", 303, RequiresAction),
        ("other", 400, RequiresAction),
    ] {
        let intent = checkout(&gateway);
        let path = &intent.next_action.as_ref().unwrap().url.as_ref().unwrap()[origin.len()..];
        let reply = http(origin, &format!("POST {path}"), Some(FORM), &format!("action={button}"));
        assert_eq!((reply.0, gateway.retrieve_payment_intent(&intent).unwrap().status), (status, outcome), "{button}");
        let webhooks = simulator.take_webhooks("stripe").unwrap();
        let reports_failure =
            webhooks.iter().any(|it| String::from_utf8_lossy(&it.raw_body).contains("payment_failed"));
        assert_eq!(reports_failure, button == "decline", "{button}");
    }
}
