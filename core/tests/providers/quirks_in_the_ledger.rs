//! Providers' oddities, followed all the way into the ledger.

#![cfg(feature = "sqlite")]

use serde_json::{Value, json};
use tillway::{
    Config, ErrorKind, Payment, PaymentRefundStatus, PaymentStatus, Payments, ReconcileOptions, RefundPayment,
    RouteOptions, StartPayment, WebhookInput,
};
use tillway_simulator::{Action, Fault, FaultKind};

use crate::support::Shop;

struct Till {
    shop: Shop,
    payments: Payments,
    /// The provider's id of the one payment, whose reference is `ORD-1`.
    id: String,
    _folder: tempfile::TempDir,
}

impl Till {
    fn open(driver: &'static str, account: Value) -> Self {
        let (shop, folder) = (Shop::with(driver, account, json!({})), tempfile::tempdir().unwrap());
        let config = Config::from_value(json!({
            "gateways": {driver: shop.simulator.config(driver).unwrap()},
            "database": format!("sqlite:{}", folder.path().join("ledger.db").display()),
            "public_url": "https://shop.example/payments",
        }));
        let payments = Payments::new(&config.unwrap()).unwrap();
        let request = StartPayment::new("ORD-1", shop.units(2000)).currency(shop.currency().as_str());
        let payment = payments.start(driver, &request.customer(shop.request().customer.unwrap())).unwrap();
        shop.simulator.open(driver, payment.next_action.as_ref().unwrap()).unwrap();
        Self { shop, payments, id: payment.payment_id.unwrap(), _folder: folder }
    }

    /// Gives the webhooks without delivering them.
    fn act(&self, action: Action) -> Vec<WebhookInput> {
        self.shop.try_finish(&tillway::PaymentIntent::new(&self.id, Default::default()), action).unwrap()
    }

    fn deliver(&self, webhooks: Vec<WebhookInput>) -> Payment {
        for webhook in webhooks {
            assert_eq!(self.payments.handle_webhook(webhook).unwrap().status, 200);
        }
        self.payments.get("ORD-1").unwrap()
    }

    fn reconcile(&self) -> Payment {
        let mut options = ReconcileOptions::default().min_age_seconds(0_u32);
        options.ignore_backoff = true;
        assert!(self.payments.reconcile(&options).unwrap().failures.is_empty());
        self.payments.get("ORD-1").unwrap()
    }
}

#[test]
fn a_pending_razorpay_refund_is_not_yet_refunded() {
    let till = Till::open("razorpay", json!({"pending_refunds": true}));
    till.deliver(till.act(Action::Pay));
    for (ending, status) in
        [(Action::FailRefund, PaymentStatus::Succeeded), (Action::SettleRefund, PaymentStatus::Refunded)]
    {
        till.payments.refund("ORD-1", &RefundPayment::default()).unwrap();
        assert_eq!(till.deliver(till.shop.webhooks()).refunded_amount, 0);
        assert_eq!(till.reconcile().refunded_amount, 0);
        assert_eq!(till.deliver(till.act(ending)).status, status);
    }
}

#[test]
fn a_late_midtrans_denial_is_only_an_older_try() {
    let till = Till::open("midtrans", json!({}));
    let denial = till.act(Action::Decline { reason: None });
    till.deliver(till.act(Action::Pay));
    till.deliver(denial);
    let payment = till.reconcile();
    assert_eq!((payment.status, payment.needs_review), (PaymentStatus::Succeeded, false));
}

#[test]
fn an_unanswered_zaincash_refund_is_settled_by_a_poll() {
    let till = Till::open("zaincash", json!({}));
    till.deliver(till.act(Action::Pay));
    till.shop.simulator.inject("zaincash", Fault::new(FaultKind::Reset).path("reverse").after()).unwrap();
    assert_eq!(till.payments.refund("ORD-1", &RefundPayment::default()).unwrap_err().kind, ErrorKind::OutcomeUnknown);
    for payment in [till.reconcile(), till.deliver(till.shop.webhooks())] {
        let refunds: Vec<_> = payment.refunds.iter().map(|refund| refund.status).collect();
        assert_eq!((payment.status, refunds), (PaymentStatus::Refunded, vec![PaymentRefundStatus::Succeeded]));
    }
}

#[test]
fn nasswallet_is_answered_at_the_callback_alias_and_may_give_no_amount() {
    let till = Till::open("nasswallet", json!({"short_replies": true}));
    let callback = till.act(Action::Pay).remove(0);
    let reply = till.payments.handle_request("/webhooks/nasswallet/callback", callback, &RouteOptions::default());
    assert_eq!((reply.status, reply.body.as_str()), (200, "SUCCESS"));
    assert_eq!(till.payments.get("ORD-1").unwrap().captured_amount, 2_000_000);
}

#[test]
fn a_signed_return_pays_before_the_webhook() {
    for (driver, account) in [
        ("senangpay", json!({"return_url": "https://shop.example/payments/return/senangpay"})),
        ("ipay88", json!({})),
        ("zaincash", json!({})),
        ("razorpay", json!({})),
    ] {
        let till = Till::open(driver, account);
        till.act(Action::Pay);
        let back = till.shop.simulator.buyer_return(driver, &till.id).unwrap().unwrap();
        let result = till.payments.handle_return(back.to_input(driver)).unwrap();
        assert_eq!((result.authentic, result.payment.unwrap().status), (true, PaymentStatus::Succeeded), "{driver}");
    }
}
