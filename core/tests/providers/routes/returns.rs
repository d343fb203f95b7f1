use serde_json::json;
use tillway::{CaptureMethod, PaymentStatus, StartSubscription, WebhookInput};
use tillway_simulator::{Action, Fault};

use super::{ROOT, Site, location, text};

fn with_destinations(driver: &'static str) -> Site {
    Site::new(driver, json!({"success_url": "https://shop.example/paid/{reference}", "failure_url": "/failed"}))
}

#[test]
fn a_buyer_who_paid_reaches_the_success_url_with_no_webhook() {
    let mut lost = Vec::new();
    for driver in tillway_simulator::internal::provider_names() {
        let site = with_destinations(driver);
        let payment = site.start("1001");
        let reply = match site.act(&payment, Action::Pay).0 {
            Some(back) => site.come_back(&back),
            None => site.get(&format!("/return/{driver}?tillway={}", payment.token)),
        };
        if reply.headers.get("Location").is_none_or(|url| url != "https://shop.example/paid/1001") {
            assert!(text(&reply).contains("If you paid"), "{driver}: {reply:?}");
            lost.push(driver);
        }
    }
    // Its one registered address gets nothing that names the payment.
    assert_eq!(lost, ["nasswallet"]);
}

#[test]
fn a_buyer_who_did_not_pay_never_reaches_the_success_url() {
    for driver in tillway_simulator::internal::provider_names() {
        let site = with_destinations(driver);
        for (reference, action) in [("1001", Action::Decline { reason: None }), ("1002", Action::Cancel)] {
            let payment = site.start(reference);
            let Some(back) = site.act(&payment, action).0 else { continue };
            let (reply, now) = (site.come_back(&back), site.payments.get(reference).unwrap());
            assert!(!now.is_paid(), "{driver}");
            match reply.headers.get("Location") {
                Some(url) if now.is_failed() => assert_eq!(*url, format!("/failed?reference={reference}"), "{driver}"),
                Some(url) => assert_eq!(*url, format!("{ROOT}/status/{}?forward=1", payment.token), "{driver}"),
                None => assert!(text(&reply).contains("If you paid"), "{driver}"),
            }
        }
    }
}

#[test]
fn a_return_that_anyone_could_make_learns_nothing() {
    for driver in tillway_simulator::internal::provider_names() {
        let site = with_destinations(driver);
        let payment = site.start("1001");
        site.settle(&payment, Action::Pay);
        let guess = |reference: &str| {
            let names = ["InvId", "RefNo", "order_id", "billcode", "token", "session_id", "reference", "tillway"];
            let fields = names.map(|name| (name, reference));
            let query = fields.map(|(name, value)| format!("{name}={value}")).join("&");
            let url = format!("/return/{driver}");
            [site.get(&format!("{url}?{query}")), site.post(&url, &fields, "192.0.2.1")]
        };
        assert_eq!(guess("1001"), guess("1002"), "{driver}");
        assert_eq!(guess("1001").map(|reply| reply.status), [200; 2], "{driver}");
    }
}

#[test]
fn the_request_chooses_neither_the_outcome_nor_the_destination() {
    let site = with_destinations("stripe");
    let payment = site.start("A");
    let planted = ["success_url", "failure_url", "return_url", "redirect", "next", "forward"]
        .map(|name| format!("&{name}=https://other.example/"))
        .concat();
    let visit = || {
        let input = WebhookInput::new("").method("GET").header("Host", "other.example");
        let input = input.header("X-Forwarded-Host", "other.example").header("Referer", "https://other.example/");
        site.send(&format!("/return/stripe?tillway={}&redirect_status=succeeded{planted}", payment.token), input)
    };
    assert_eq!(location(&visit()), format!("{ROOT}/status/{}?forward=1", payment.token));
    site.act(&payment, Action::Pay);
    assert_eq!(location(&visit()), "https://shop.example/paid/A");
    assert_eq!(site.get(&format!("/return/manual?tillway={}", payment.token)).status, 200);
}

#[test]
fn a_payments_own_url_wins_and_with_none_the_status_page_is_shown() {
    let site = with_destinations("stripe");
    let order = site.order("A/1 &é").success_url("/own?a=1").capture_method(CaptureMethod::Manual);
    let back = site.act(&site.payments.start("stripe", &order).unwrap(), Action::Pay).0.unwrap();
    assert_eq!(location(&site.come_back(&back)), "/own?a=1&reference=A%2F1%20%26%C3%A9");

    let site = Site::new("stripe", json!({}));
    let payment = site.start("A");
    assert_eq!(location(&site.come_back(&site.act(&payment, Action::Pay).0.unwrap())), payment.status_url.unwrap());
}

#[test]
fn a_destination_must_be_a_web_address_or_a_path() {
    let site = Site::new("stripe", json!({}));
    for url in ["javascript:alert(1)", "//other.example", "/\\other.example", "/a\r\nSet-Cookie: a=1", "paid"] {
        assert!(Site::try_new("stripe", json!({"success_url": url})).is_err(), "{url}");
        assert!(site.payments.start("stripe", &site.order("A").failure_url(url)).is_err(), "{url}");
    }
}

#[test]
fn while_the_provider_is_down_the_buyer_waits_and_is_then_sent_on() {
    let site = with_destinations("stripe");
    let payment = site.start("A");
    let (back, webhooks) = site.act(&payment, Action::Pay);
    site.shop.simulator.inject("stripe", Fault::status(401).until_cleared()).unwrap();
    let waiting = location(&site.come_back(&back.unwrap())).to_owned();
    assert!(text(&site.get(&waiting)).contains("data-state=\"pending\""));
    webhooks.into_iter().for_each(|webhook| drop(site.send("/webhooks/stripe", webhook)));
    assert_eq!(site.payments.get("A").unwrap().status, PaymentStatus::Succeeded);
    assert_eq!(location(&site.get(&waiting)), "https://shop.example/paid/A");
    assert_eq!(site.status_page(&payment).status, 200);
}

#[test]
fn a_subscriber_is_not_told_of_a_failure_that_nobody_reported() {
    let site = with_destinations("stripe");
    let plan = site.shop.simulator.test_plan("stripe", 900, "USD").unwrap();
    let started = site.payments.start_subscription("stripe", &StartSubscription::new("S", plan)).unwrap();
    let id = site.shop.simulator.open("stripe", started.next_action.as_ref().unwrap()).unwrap().unwrap();
    let back = site.shop.simulator.act("stripe", &id, Action::Pay).unwrap().buyer_return.unwrap();
    site.shop.simulator.inject("stripe", Fault::status(401)).unwrap();
    assert!(text(&site.come_back(&back)).contains("If you paid"));
    assert_eq!(location(&site.come_back(&back)), "https://shop.example/paid/S");
}

#[test]
fn a_browser_at_the_webhook_address_gets_a_page() {
    let site = Site::new("nasswallet", json!({}));
    let visit =
        |name, value| site.send("/webhooks/nasswallet", WebhookInput::new("").method("GET").header(name, value));
    for reply in [visit("Sec-Fetch-Mode", "navigate"), visit("Accept", "text/html,*/*")] {
        assert!(text(&reply).contains("If you paid"), "{reply:?}");
    }
    assert_eq!(visit("Accept", "text/html").status, visit("Accept", "*/*").status);
}

#[test]
fn without_the_routes_the_provider_gets_the_url_with_the_reference_filled_in() {
    let site = Site::new("stripe", json!({"public_url": null}));
    let order = site.order("A").success_url("https://shop.example/paid/{reference}");
    let back = site.act(&site.payments.start("stripe", &order).unwrap(), Action::Pay).0.unwrap();
    assert!(back.url.starts_with("https://shop.example/paid/A"), "{}", back.url);
}
