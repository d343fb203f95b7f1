//! Next actions that no built-in driver gives.

use serde_json::{Value, json};
use tillway::driver::{Driver, NewPayment};
use tillway::{
    Capabilities, Config, IntentStatus, Operation, PaymentIntent, Payments, RouteOptions, RouteReply, StartPayment,
    WebhookInput,
};

use super::{MARKUP, location, text};

struct Fixed(Value);

impl Driver for Fixed {
    fn capabilities(&self) -> Capabilities {
        Capabilities::new(&[Operation::CreateCheckout], &[])
    }

    fn create_checkout(&self, _: &NewPayment) -> tillway::Result<PaymentIntent> {
        let mut intent = PaymentIntent::new("1", IntentStatus::RequiresAction);
        intent.next_action = Some(serde_json::from_value(self.0.clone()).unwrap());
        Ok(intent)
    }
}

fn pay_page(action: Value) -> RouteReply {
    let builder = Config::builder().driver("own", move |_| Ok(Box::new(Fixed(action.clone()))));
    let config = builder.build(json!({"database": "sqlite::memory:", "gateways": {"own": {}}})).unwrap();
    let payments = Payments::new(&config).unwrap();
    let token = payments.start("own", &StartPayment::new("A", 100).currency("USD")).unwrap().token;
    payments.handle_request(&format!("/pay/{token}"), WebhookInput::new("").method("GET"), &RouteOptions::default())
}

#[test]
fn a_providers_address_never_runs_in_the_page() {
    for kind in ["redirect", "form", "qr_code", "instructions", "client_token"] {
        let (url, other) = (" JavaScript:planted()", "data:text/html,planted");
        let reply = pay_page(json!({
            "type": kind, "url": url, "script_url": url, "links": {"a": other, MARKUP: "bank://pay"},
            "message": MARKUP, "code": MARKUP, "fields": {MARKUP: MARKUP},
        }));
        assert!(!text(&reply).contains("planted") && !reply.headers.contains_key("Location"), "{kind}");
    }
}

#[test]
fn a_qr_code_is_drawn_from_text_and_its_link_is_offered() {
    let page = text(&pay_page(json!({"type": "qr_code", "qr_code": "000201", "url": "bank://pay?a=1"})));
    assert!(page.contains("src=\"data:image/svg+xml;base64,") && page.contains("href=\"bank://pay?a=1\""));
}

#[test]
fn a_form_by_get_keeps_its_addresss_query() {
    let action = json!({"type": "form", "method": "get", "url": "https://pay.example/?a=1", "fields": {"b": "2&"}});
    assert_eq!(location(&pay_page(action)), "https://pay.example/?a=1&b=2%26");
}
