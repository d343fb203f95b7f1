//! The buyer's pages and the providers' routes, through the one handler.

mod lookup;
mod own_driver;
mod pay;
mod returns;
mod templates;

use serde_json::{Value, json};
use tillway::{Config, NextAction, Payment, Payments, RouteOptions, RouteReply, StartPayment, WebhookInput};
use tillway_simulator::{Action, BuyerReturn, Delivery};

use crate::support::Shop;

const ROOT: &str = "http://127.0.0.1:9/payments";
const MARKUP: &str = "<img src=x onerror=\"alert('x')\">{{ 7 * 7 }}";

/// A shop with one simulated gateway and `manual`. Webhooks arrive only when a test hands them over.
struct Site {
    shop: Shop,
    payments: Payments,
    _folder: tempfile::TempDir,
}

impl Site {
    fn new(driver: &'static str, changes: Value) -> Self {
        Self::try_new(driver, changes).unwrap()
    }

    fn try_new(driver: &'static str, changes: Value) -> tillway::Result<Self> {
        let (shop, folder) = (Shop::new(driver), tempfile::tempdir().unwrap());
        // This gives the provider its return address; nothing is ever sent there.
        shop.simulator.connect(ROOT).unwrap();
        shop.simulator.set_delivery(driver, Delivery::default()).unwrap();
        let manual =
            json!({"message": format!("Send {{amount}} {MARKUP}"), "bank_details": {MARKUP: MARKUP, "IBAN": "XX00 1"}});
        let mut config = json!({
            "database": format!("sqlite:{}", folder.path().join("ledger.db").display()),
            "public_url": ROOT,
            "gateways": {driver: shop.simulator.config(driver).unwrap(), "manual": manual},
        });
        config.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        Ok(Self { payments: Payments::new(&Config::from_value(config)?)?, shop, _folder: folder })
    }

    fn order(&self, reference: &str) -> StartPayment {
        let request = self.shop.request();
        let order = StartPayment::new(reference, request.amount).currency(request.currency.unwrap());
        order.customer(request.customer.unwrap()).description(MARKUP)
    }

    fn start(&self, reference: &str) -> Payment {
        self.payments.start(self.shop.driver, &self.order(reference)).unwrap()
    }

    /// The buyer opens the checkout and acts there. Gives the way back, if the provider has one.
    fn act(&self, payment: &Payment, action: Action) -> (Option<BuyerReturn>, Vec<WebhookInput>) {
        self.shop.simulator.open(self.shop.driver, payment.next_action.as_ref().unwrap()).unwrap();
        let outcome = self.shop.simulator.act(self.shop.driver, payment.payment_id.as_ref().unwrap(), action).unwrap();
        (outcome.buyer_return, outcome.webhooks.iter().map(|webhook| webhook.to_input()).collect())
    }

    /// As `act`, and the webhooks arrive.
    fn settle(&self, payment: &Payment, action: Action) {
        for webhook in self.act(payment, action).1 {
            let reply = self.send(&format!("/webhooks/{}", self.shop.driver), webhook);
            assert_eq!(reply.status / 100, 2, "{reply:?}");
        }
    }

    fn come_back(&self, back: &BuyerReturn) -> RouteReply {
        self.send(back.url.split('?').next().unwrap(), back.to_input("unset").header("Sec-Fetch-Mode", "navigate"))
    }

    fn send(&self, url: &str, input: WebhookInput) -> RouteReply {
        let mut options = RouteOptions::default();
        options.form_fields.insert("csrf".into(), "csrf-token".into());
        self.payments.handle_request(url.strip_prefix(ROOT).unwrap_or(url), input, &options)
    }

    fn get(&self, url: &str) -> RouteReply {
        self.send(url, WebhookInput::new("").method("GET"))
    }

    fn post(&self, url: &str, fields: &[(&str, &str)], from: &str) -> RouteReply {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let input = WebhookInput::new(body).method("POST").remote_addr(from);
        self.send(url, input.header("Content-Type", "application/x-www-form-urlencoded"))
    }

    fn pay_page(&self, payment: &Payment) -> RouteReply {
        self.get(payment.pay_url.as_ref().unwrap())
    }

    fn status_page(&self, payment: &Payment) -> RouteReply {
        self.get(payment.status_url.as_ref().unwrap())
    }
}

fn action(payment: &Payment) -> &NextAction {
    payment.next_action.as_ref().unwrap()
}

#[track_caller]
fn location(reply: &RouteReply) -> &str {
    assert_eq!(reply.status, 303, "{reply:?}");
    &reply.headers["Location"]
}

/// The page with its entities decoded, once it is certain that no markup of a user's is in it.
#[track_caller]
fn text(reply: &RouteReply) -> String {
    assert!(!reply.body.contains("<img src=x") && !reply.body.contains("onerror=\""), "{}", reply.body);
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#x27;", "'"), ("&#x2f;", "/"), ("&amp;", "&")];
    entities.iter().fold(reply.body.clone(), |page, (entity, character)| page.replace(entity, character))
}

#[test]
fn the_status_page_follows_the_payment_and_refreshes_only_while_it_is_pending() {
    let site = Site::new("yookassa", json!({"shop_name": MARKUP}));
    let shows = |payment: &Payment, state: &str, words: &str| {
        let page = text(&site.status_page(payment));
        assert!(page.contains(&format!("data-state=\"{state}\"")) && page.contains(words), "{page}");
        assert_eq!(page.contains("http-equiv=\"refresh\""), state == "pending");
        assert!(page.contains(MARKUP) && !page.contains("buyer@example.com"));
    };
    let (paid, declined) = (site.start("A"), site.start(MARKUP));
    shows(&paid, "pending", "Continue to payment");
    site.settle(&paid, Action::Pay);
    shows(&paid, "paid", "2,000.00");
    site.payments.refund("A", &tillway::RefundPayment::default().amount(50_000)).unwrap();
    shows(&paid, "paid", "500.00");
    site.payments.refund("A", &tillway::RefundPayment::default()).unwrap();
    shows(&paid, "refunded", "Refunded");
    site.settle(&declined, Action::Decline { reason: None });
    shows(&declined, "failed", "The payment");
}

#[test]
fn a_payment_of_the_wrong_amount_is_not_shown_as_paid() {
    let site = Site::new("stripe", json!({"success_url": "/paid"}));
    let payment = site.start("A");
    let back = site.act(&payment, Action::PayAmount { amount: 100, currency: None }).0.unwrap();
    assert_eq!(location(&site.come_back(&back)), payment.status_url.as_ref().unwrap());
    assert!(text(&site.status_page(&payment)).contains("We are checking your payment"));
}

#[test]
fn pages_are_kept_out_of_caches_and_frames() {
    let site = Site::new("stripe", json!({}));
    let payment = site.start("A");
    for reply in [site.status_page(&payment), site.pay_page(&payment), site.get("/status"), site.get("/nothing")] {
        assert_eq!(reply.headers["Cache-Control"], "no-store");
        assert!(reply.headers["Content-Security-Policy"].contains("frame-ancestors"));
        assert!(!reply.body.contains("src=") || reply.body.contains("&lt;img src=x"));
    }
}

#[test]
fn what_is_not_a_route_is_refused() {
    let site = Site::new("stripe", json!({}));
    let (token, long) = (site.start("A").token, format!("/pay/{}", "a".repeat(100_000)));
    let extra = format!("/status/{token}/x");
    for path in ["", "/", "/pay", "/pay/A", "/status/A", "/pay/%00%ff", "/return/other", "/webhooks", &long, &extra] {
        assert_eq!(site.get(path).status, 404, "{path:.40}");
    }
    assert_eq!(site.get(&format!("status/{token}/")).status, 200);
    assert_eq!(site.send("/webhooks/stripe", WebhookInput::new("").method("DELETE")).status, 405);
    assert_eq!(site.post("/webhooks/other", &[], "192.0.2.1").status, 404);
    assert_eq!(site.post("/webhooks/stripe/callback", &[], "192.0.2.1").status, 401);
    assert_eq!(site.post("/status", &[("reference", &"a".repeat(3 << 20))], "192.0.2.1").status, 413);
}

#[test]
fn a_database_that_is_down_gives_a_page_that_names_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let site = Site::new("stripe", json!({"database": format!("sqlite:{}", folder.path().display())}));
    let reply = site.get(&format!("/status/{}", "a".repeat(32)));
    assert_eq!(reply.status, 503);
    assert!(!text(&reply).contains(folder.path().to_str().unwrap()));
}
