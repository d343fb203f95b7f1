//! Plants secrets and a card number, has every peer quote them back, and looks for them wherever Tillway writes.

use std::fmt::Debug;
use std::io::{BufRead, BufReader, Write};
use std::sync::{Arc, Mutex};

use base64::prelude::*;
use serde_json::{Map, Value, json};
use tillway::internal::GatewayExt;
use tillway::{
    Config, Customer, Gateway, Payment, PaymentAction, PaymentRef, Payments, RefundPayment, RefundRequest,
    StartPayment, WebhookInput, WebhookProcessor,
};
use tillway_simulator::Action;
use tillway_simulator::internal::provider_names;

use crate::server::{Act, Seen, Server, reply};
use crate::support::Shop;
use crate::{in_parallel, is_alone, logs};

const CARD: &str = "4000056655665556";
const GROUPED_CARD: &str = "4000 0566 5566 5556";
const ENCRYPTION_KEY: &str = "planted-encryption-key-0123456789abcdef";
const SMTP_PASSWORD: &str = "planted-smtp-password";
const ACCESS_TOKEN: &str = "planted-access-token";

/// One shop's secrets, and all that it has shown to anyone.
struct Watch {
    shop: Shop,
    gateway: Map<String, Value>,
    secrets: Vec<String>,
    folder: tempfile::TempDir,
    receiver: Server,
    smtp_port: u16,
    shown: Arc<Mutex<Vec<String>>>,
}

impl Watch {
    fn new(driver: &'static str) -> Self {
        let shop = Shop::new(driver);
        let Value::Object(mut gateway) = shop.simulator.config(driver).unwrap() else { unreachable!() };
        let unset = shop.unset_credentials().iter().filter(|key| !key.contains("public"));
        gateway.extend(unset.map(|key| (key.clone(), format!("planted/{key}+1").into())));
        let is_secret = |key: &str| {
            ["secret", "password", "_key", "_token", "_pin"].iter().any(|word| key.contains(word))
                && !["client_key", "public", "publishable"].iter().any(|word| key.contains(word))
        };
        let secrets = gateway.iter().filter(|(key, _)| is_secret(key)).map(|(_, it)| it.as_str().unwrap().to_owned());
        let (secrets, folder) = (secrets.collect(), tempfile::tempdir().unwrap());
        let receiver = Server::playing([Act::Close(String::new())]);
        Self { shop, gateway, secrets, folder, receiver, smtp_port: quoting_mail_server(), shown: Arc::default() }
    }

    fn ledger(&self, gateway: &Map<String, Value>, encryption_key: Option<&str>) -> Payments {
        let config = Config::from_value(json!({
            "database": format!("sqlite:{}", self.folder.path().join("ledger.db").display()),
            "public_url": "https://shop.example/payments",
            "encryption_key": encryption_key,
            "reconcile_min_age_seconds": 0,
            "http": {"max_retries": 0, "breaker_failures": 999},
            "outgoing_webhook": {"url": self.receiver.url() + "/planted-path?key=planted-query", "secret": "planted-hook"},
            "email": {"from": "shop@example.com", "host": "127.0.0.1", "port": self.smtp_port,
                "username": "shop", "password": SMTP_PASSWORD},
            "gateways": {self.shop.driver: gateway},
        }));
        let (payments, shown) = (Payments::new(&config.unwrap()).unwrap(), Arc::clone(&self.shown));
        let listener = move |event: &tillway::Event| {
            shown.lock().unwrap().push(format!("{event:?}"));
            Ok(())
        };
        payments.on("*", listener).unwrap();
        self.show((&payments, payments.config(), Gateway::new(payments.config(), self.shop.driver).unwrap()));
        payments
    }

    fn show<T: Debug>(&self, value: T) -> T {
        self.shown.lock().unwrap().push(format!("{value:?}"));
        value
    }

    /// What a careless provider might say.
    fn poison(&self) -> String {
        format!("card {CARD} or {GROUPED_CARD} with {}", self.secrets.join(" "))
    }

    fn start(&self, payments: &Payments, reference: &str) -> tillway::Result<Payment> {
        let request = self.shop.request();
        let order = StartPayment::new(reference, request.amount).currency(request.currency.unwrap());
        self.show(payments.start(self.shop.driver, &order.customer(request.customer.unwrap())))
    }

    /// Starts an order, has the buyer do `action`, and gives the webhooks, which it has not delivered.
    fn order(&self, payments: &Payments, reference: &str, action: Action) -> Vec<WebhookInput> {
        let (payment, simulator) = (self.start(payments, reference).unwrap(), &self.shop.simulator);
        self.visit(payments, &payment);
        simulator.open(self.shop.driver, payment.next_action.as_ref().unwrap()).unwrap();
        let outcome = simulator.act(self.shop.driver, payment.payment_id.as_ref().unwrap(), action);
        outcome.iter().flat_map(|outcome| &outcome.webhooks).map(|webhook| webhook.to_input()).collect()
    }

    fn deliver(&self, payments: &Payments, webhooks: &[WebhookInput]) {
        for webhook in webhooks {
            self.show(WebhookProcessor::new(payments.config()).process(webhook.clone()).unwrap());
            self.show(payments.handle_webhook(webhook.clone()).unwrap());
        }
    }

    fn visit(&self, payments: &Payments, payment: &Payment) {
        for route in ["pay/", "status/", &format!("return/{}?tillway=", self.shop.driver)] {
            let path = format!("/{route}{}", payment.token);
            self.show(payments.handle_request(&path, WebhookInput::default().method("GET"), &Default::default()));
        }
    }

    /// Runs the workers, and reads back all that the ledger can tell.
    fn review(&self, payments: &Payments) {
        self.show((payments.reconcile(&Default::default()).unwrap(), payments.deliver(&Default::default()).unwrap()));
        for payment in self.show(payments.list(&Default::default()).unwrap()).items {
            self.show((payments.refresh(&payment.id).ok(), payments.timeline(&payment.id).unwrap()));
            self.visit(payments, &payment);
        }
        for entry in payments.list_webhooks(&Default::default()).unwrap().items {
            self.show(payments.get_webhook(&entry.id).unwrap());
        }
        self.show((payments.list_events(&Default::default()).unwrap(), payments.health().unwrap()));
    }

    fn with_the_simulator(&self) -> Vec<WebhookInput> {
        let payments = self.ledger(&self.gateway, None);
        let paid = self.order(&payments, "PAID", Action::Pay);
        self.deliver(&payments, &paid);
        self.deliver(&payments, &self.order(&payments, "DECLINED", Action::Decline { reason: Some(self.poison()) }));
        self.deliver(&payments, &self.shop.webhooks());

        // The cut that keeps a stranger's request short falls within the secret.
        let straddling = " ".repeat(4096 - self.secrets[0].len() + 1) + &self.secrets[0];
        for body in [self.poison(), tillway::internal::form::encode([("id", self.poison())]), straddling] {
            let forged = WebhookInput::new(body).provider_id(self.shop.driver);
            self.deliver(&payments, &[forged.header("Authorization", &self.poison()).header("Cookie", &self.poison())]);
        }
        self.review(&payments);
        self.order(&payments, "OPEN", Action::Pay)
    }

    fn with_an_api_that_quotes(&self, webhooks: &[WebhookInput], status: u16, padding: usize) {
        let poison = "x ".repeat(padding / 2) + &self.poison();
        let api = Server::new(move |seen| quote(seen, status, &poison));
        let mut settings = self.gateway.clone();
        settings["base_url"] = api.url().into();
        let payments = self.ledger(&settings, Some(ENCRYPTION_KEY));
        let gateway = Gateway::new(payments.config(), self.shop.driver).unwrap();
        let payment = PaymentRef::from(payments.get("PAID").unwrap().payment_id.unwrap().as_str());
        self.deliver(&payments, webhooks);
        self.show([
            self.start(&payments, &format!("ORD-{status}-{padding}")).err(),
            payments.refresh("OPEN").err(),
            payments.refund("PAID", &RefundPayment::default()).err(),
            gateway.create_checkout(&self.shop.request()).err(),
            gateway.capture_payment_intent(payment.clone(), &PaymentAction::default()).err(),
            gateway.cancel_payment_intent(payment.clone(), &PaymentAction::default()).err(),
            gateway.create_refund(payment, &RefundRequest::default()).err(),
            gateway.create_customer(&Customer::default().email("buyer@example.com")).err(),
        ]);
        self.show(payments.reconcile(&Default::default()).unwrap());
        assert!(!api.seen().is_empty());
    }

    fn assert_clean(&self) {
        let mut places = self.shown.lock().unwrap().clone();
        places.extend(self.receiver.seen().into_iter().map(|seen| seen.body));
        let files = std::fs::read_dir(&self.folder).unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap());
        places.extend(files.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()));
        places.push(logs::so_far());
        assert!(places.iter().any(|place| place.contains("SQLite format") && place.contains("DECLINED")));

        let logins = [format!("\0shop\0{SMTP_PASSWORD}"), SMTP_PASSWORD.into()].map(|it| BASE64_STANDARD.encode(it));
        let cards = [CARD.into(), GROUPED_CARD.into(), GROUPED_CARD.replace(' ', "+")];
        // All but the last character of a secret is a leak too.
        let own = self.secrets.iter().map(|it| it[..it.len() - usize::from(it.len() > 8)].to_owned());
        for secret in own.chain(logins).chain(cards).chain(["planted-".into(), "planted/".into(), "planted%".into()]) {
            if let Some((place, at)) = places.iter().find_map(|place| Some((place, place.find(&secret)?))) {
                let around = place.floor_char_boundary(at.saturating_sub(150))..place.floor_char_boundary(at + 60);
                panic!("{secret} shows in {:?}", &place[around]);
            }
        }
    }
}

/// An error in the shapes of all providers at once, whose every text quotes the request's credentials and `poison`.
fn quote(seen: &Seen, status: u16, poison: &str) -> Act {
    if status != 401 && (seen.target().ends_with("/token") || seen.target().ends_with("/login")) {
        let token = json!({"access_token": ACCESS_TOKEN, "expires_in": 3600});
        return reply(200, &json!({"access_token": ACCESS_TOKEN, "responseCode": 0, "data": token}).to_string());
    }
    let text = format!("{poison} {} {} {}", seen.header("authorization").unwrap_or_default(), seen.target(), seen.body);
    let names = "message description error_description code name issue msg status_message param parameter type status";
    let mut texts: Map<_, _> = names.split(' ').map(|name| (name.to_owned(), json!(text))).collect();
    texts.insert(poison.into(), 1.into());
    let mut body = texts.clone();
    let lists = [("errors", json!([texts])), ("details", json!([texts])), ("error_messages", json!([text]))];
    body.extend(lists.into_iter().chain([("error", json!(texts))]).map(|(name, value)| (name.to_owned(), value)));
    reply(status, &if status == 503 { text } else { json!(body).to_string() })
}

/// Refuses every login, quoting it.
fn quoting_mail_server() -> u16 {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream.write_all(b"220 ready\r\n");
            for line in BufReader::new(stream.try_clone().unwrap()).lines().map_while(Result::ok) {
                let refusal = format!("535 refused {line} {SMTP_PASSWORD}\r\n");
                let answer = if line.starts_with("EHLO") { "250-hello\r\n250 AUTH PLAIN\r\n" } else { &refusal };
                let _ = stream.write_all(answer.as_bytes());
            }
        }
    });
    port
}

#[test]
fn no_secret_and_no_card_number_is_logged_shown_or_stored() {
    let _busy = crate::PROCESSORS.read();
    if !is_alone("secrets::no_secret_and_no_card_number_is_logged_shown_or_stored", &[]) {
        return;
    }
    logs::start();
    in_parallel(provider_names(), |driver| {
        let watch = Watch::new(driver);
        let webhooks = watch.with_the_simulator();
        // The padding puts the first secret across the place where a long message is cut.
        let across = 500 - "card [redacted] or [redacted] with ".len() - watch.secrets[0].len() + 2;
        for (status, padding) in [(200, 0), (400, 0), (400, across), (401, 0), (402, 0), (503, 0)] {
            watch.with_an_api_that_quotes(&webhooks, status, padding);
        }
        watch.review(&watch.ledger(&watch.gateway, Some(ENCRYPTION_KEY)));
        watch.assert_clean();
    });
    let log = logs::so_far();
    for sign in ["refused AUTH PLAIN [redacted]", "/[redacted] failed", "ureq", "card [redacted] or [redacted]"] {
        assert!(log.contains(sign), "the log lacks {sign:?}, so that path was not tried");
    }
}
