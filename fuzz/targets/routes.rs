//! The routes, on a SQLite ledger. The input is a path, a head, a body and the reply of an API, parted by NUL.

#![no_main]

use std::sync::LazyLock;

use tillway::{Payment, Payments, RouteOptions, StartPayment};
use tillway_fuzz::{Api, ledger_config, parts, request};

static SHOP: LazyLock<(Payments, Payment)> = LazyLock::new(|| {
    let payments = Payments::new(&tillway::Config::from_value(ledger_config()).unwrap()).unwrap();
    let payment = payments.start("manual", &StartPayment::new("ORD-1", 2599).currency("USD")).unwrap();
    (payments, payment)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (payments, payment) = &*SHOP;
    let [path, head, body, api_reply] = parts(data);
    let path = String::from_utf8_lossy(path).replace("TOKEN", &payment.token);
    let mut input = request(head, body);
    if let Some(case) = tillway_fuzz::first_cases().find(|case| path == format!("/webhooks/{}", case.provider)) {
        case.sign(&mut input);
    }
    Api::get().answer_with(api_reply);
    let reply = payments.handle_request(&path, input, &RouteOptions::default());
    assert!((200..600).contains(&reply.status) && !reply.body.contains("<planted"), "{reply:?}");
    assert!(!reply.headers.values().any(|value| value.contains(char::is_control)), "{reply:?}");
    assert!(!reply.body.contains("storage") && !reply.body.contains("internal"), "{reply:?}");
    assert!(!payments.get("ORD-1").unwrap().status.is_paid(), "only the merchant can settle a manual payment");
});
