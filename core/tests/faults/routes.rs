//! What the log says of a request that reaches no route.

use serde_json::json;
use tillway::{Config, Payments, RouteOptions, StartPayment, WebhookInput};

use crate::{is_alone, logs};

#[test]
fn a_404_is_logged_with_its_cause_and_no_token_or_forged_line() {
    if !is_alone("routes::a_404_is_logged_with_its_cause_and_no_token_or_forged_line", &[]) {
        return;
    }
    logs::start();
    let config = json!({"database": "sqlite::memory:", "gateways": {"manual": {}}});
    let payments = Payments::new(&Config::from_value(config).unwrap()).unwrap();
    let token = payments.start("manual", &StartPayment::new("A", 100).currency("USD")).unwrap().token;
    let logged = |path: &str| {
        let before = logs::so_far().len();
        assert_eq!(payments.handle_request(path, WebhookInput::new(""), &RouteOptions::default()).status, 404);
        logs::so_far().split_off(before)
    };
    let cause = "there is no such route; give only the path below public_url, such as /webhooks/stripe";
    for (path, shown) in [
        ("/payments/webhooks/stripe".to_owned(), "/payments/webhooks/stripe"),
        ("/pay/webhooks/stripe".to_owned(), "/pay/webhooks/stripe"),
        (format!("/payments/pay/{token}"), "/payments/pay/*"),
        (format!("/payments/status/{token:.20}"), "/payments/status/*"),
        (format!("/{token}"), "/*"),
        (format!("/payments/return/stripe?tillway={token}"), "/payments/return/stripe"),
        ("/a\nERROR forged/%0a/\u{1b}[2J".to_owned(), "/*/*/*"),
        ("/a".repeat(10_000), "/a/a/a/a/a/a/a/a/..."),
    ] {
        assert_eq!(logged(&path), format!("message={shown} was answered 404: {cause}\n"));
    }
    for path in ["/webhooks/strip", "/return/strip"] {
        assert!(logged(path).contains(&format!("{path} was answered 404: no enabled gateway has that name")));
    }
    assert_eq!(logged(&format!("/pay/{}", "0".repeat(32))), "");
}
