use serde_json::json;
use tillway::RouteReply;

use super::{MARKUP, Site, location, text};

fn search(site: &Site, reference: &str, email: &str, from: &str) -> RouteReply {
    site.post("/status", &[("reference", reference), ("email", email)], from)
}

#[test]
fn a_payment_is_found_only_by_its_reference_and_address_together() {
    let site = Site::new("stripe", json!({}));
    let payment = site.start("A");
    assert!(text(&site.get("/status")).contains("name=\"csrf\" value=\"csrf-token\""));
    assert_eq!(location(&search(&site, " A ", " Buyer@Example.com", "192.0.2.1")), payment.status_url.unwrap());
    for email in ["", "other@example.com", "%", MARKUP] {
        let reply = search(&site, "A", email, "192.0.2.1");
        assert_eq!(reply, search(&site, "B", email, "192.0.2.2"));
        assert!(reply.status != 303 && !text(&reply).contains(&payment.token));
    }
    assert_eq!(site.get("/status?reference=A"), site.get("/status"));
}

#[test]
fn a_payment_with_no_address_cannot_be_found() {
    let site = Site::new("stripe", json!({}));
    let mut order = site.order("A");
    order.customer = None;
    site.payments.start("stripe", &order).unwrap();
    for email in ["", " ", "buyer@example.com"] {
        assert_ne!(search(&site, "A", email, "192.0.2.1").status, 303);
    }
}

#[test]
fn guesses_are_limited_for_each_client_and_each_reference() {
    let site = Site::new("stripe", json!({}));
    site.start("A");
    site.start("B");
    for number in 0..10 {
        assert_eq!(search(&site, &format!("R{number}"), "a@example.com", &format!("2001:db8::{number}")).status, 404);
        assert_eq!(search(&site, "B", "a@example.com", &format!("192.0.2.{number}")).status, 404);
    }
    let refused = search(&site, "A", "buyer@example.com", "2001:db8::ff");
    assert_eq!((refused.status, refused.headers["Retry-After"].as_str()), (429, "60"));
    assert_eq!(search(&site, "B", "buyer@example.com", "192.0.2.99").status, 429);
    assert_eq!(search(&site, "A", "buyer@example.com", "192.0.2.99").status, 303);
}

#[test]
fn it_can_be_switched_off() {
    let site = Site::new("stripe", json!({"status_lookup": false}));
    let payment = site.start("A");
    let reply = search(&site, "A", "buyer@example.com", "192.0.2.1");
    assert_eq!([reply.status, site.get("/status").status, site.status_page(&payment).status], [404, 404, 200]);
    assert!(!text(&reply).contains("Find your payment"));
}
