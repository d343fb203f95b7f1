//! The outgoing webhook.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use base64::prelude::*;
use serde_json::{Value, json};
use tillway::signature::Hash;
use tillway::{Consumer, DeliverOptions, RegisterPayment};

use crate::support::{PRICE, Shop, Store};

on_every_store!(it_is_signed_retried_and_apart_from_the_listeners);

/// Answers one request with `status`, and gives its headers and body.
fn receive(listener: &TcpListener, status: u16) -> (HashMap<String, String>, String) {
    let mut stream = BufReader::new(listener.accept().unwrap().0);
    let lines = (&mut stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty());
    let headers: HashMap<_, _> = lines
        .filter_map(|line| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned())))
        .collect();
    let mut body = String::new();
    (&mut stream).take(headers["content-length"].parse().unwrap()).read_to_string(&mut body).unwrap();
    write!(stream.get_mut(), "HTTP/1.1 {status} X\r\nContent-Length: 0\r\nConnection: close\r\n\r\n").unwrap();
    (headers, body)
}

fn it_is_signed_retried_and_apart_from_the_listeners(store: Store) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (key, url) = (b"a key of twenty-four byte", format!("http://{}/hook", listener.local_addr().unwrap()));
    let secret = format!("whsec_{}", BASE64_STANDARD.encode(key));
    let settings = json!({"url": url, "secret": [secret, "the old secret"], "events": ["payment.succeeded"]});
    let shop = Shop::with(store, json!({"outgoing_webhook": settings}));
    let mut request = RegisterPayment::new("ORD-1", "pi_1", PRICE).currency("USD");
    request.metadata.insert("cart".into(), "7".into());
    shop.register("stripe", &request).unwrap();
    shop.accept([shop.success("pi_1", PRICE)]);

    let receiver = std::thread::spawn(move || [receive(&listener, 500), receive(&listener, 204)]);
    assert_eq!(shop.deliver(&DeliverOptions::default()).unwrap().failed, 1);
    shop.wait(10);
    assert_eq!(shop.deliver(&DeliverOptions::default().consumer(Consumer::Listeners)).unwrap().delivered, 0);
    assert_eq!(shop.deliver(&DeliverOptions::default()).unwrap().delivered, 1);
    let [(_, first), (headers, body)] = receiver.join().unwrap();
    assert_eq!((first, shop.count("ORD-1", "payment.succeeded")), (body.clone(), 1));

    let (sent, id): (Value, _) = (serde_json::from_str(&body).unwrap(), &shop.events()[1].id);
    let expected = json!({
        "id": id, "event": "payment.succeeded", "gateway": "stripe", "reference": "ORD-1", "amount": PRICE,
        "currency": "USD", "transaction_id": "pi_1", "meta": {"cart": "7"},
    });
    expected.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(&sent[name], value, "{name}"));
    assert!(!body.contains(&shop.payment("ORD-1").token));
    let signed = format!("{id}.{}.{body}", headers["webhook-timestamp"]);
    let signature = |key: &[u8]| format!("v1,{}", BASE64_STANDARD.encode(Hash::Sha256.hmac(key, &signed)));
    assert_eq!(&headers["webhook-id"], id);
    assert_eq!(headers["webhook-signature"], format!("{} {}", signature(key), signature(b"the old secret")));
    assert_eq!(headers["x-payment-signature"], hex::encode(Hash::Sha256.hmac(&secret, &body)));

    // `make test-ledger` names a Python that has the reference library.
    if let Ok(python) = std::env::var("TILLWAY_PYTHON") {
        let standard = "import standardwebhooks; standardwebhooks.Webhook(secret).verify(body, headers)";
        let plain =
            "assert hmac.new(secret.encode(), body.encode(), 'sha256').hexdigest() == headers['x-payment-signature']";
        for check in [standard, plain] {
            let script = format!("import hmac, json, sys; secret, body, headers = json.loads(sys.argv[1]); {check}");
            let verifies = |body: &str| {
                let arguments = ["-c", &script, &json!([secret, body, headers]).to_string()];
                std::process::Command::new(&python).args(arguments).output().unwrap().status.success()
            };
            assert_eq!([verifies(&body), verifies(&body.replace("ORD-1", "ORD-2"))], [true, false], "{check}");
        }
    }
}
