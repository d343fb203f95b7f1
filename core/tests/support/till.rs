//! A ledger over a [`Shop`], for following the one order `ORD`.

use serde_json::json;
use tempfile::TempDir;
use tillway::{Config, Payment, Payments, StartPayment, WebhookInput};
use tillway_simulator::Action;

use super::Shop;

/// It dereferences to its [`Payments`].
pub struct Till {
    pub shop: Shop,
    payments: Payments,
    folder: TempDir,
}

impl Till {
    pub fn new(shop: Shop) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let config = Config::from_value(json!({
            "database": format!("sqlite:{}", folder.path().join("ledger.db").display()),
            "public_url": "https://shop.example/payments",
            "gateways": {shop.driver: shop.simulator.config(shop.driver).unwrap()},
        }));
        Self { payments: Payments::new(&config.unwrap()).unwrap(), shop, folder }
    }

    /// Starts the order, and gives the provider's id.
    pub fn start(&self) -> String {
        let request = self.shop.request();
        let order = StartPayment::new("ORD", request.amount).currency(request.currency.unwrap());
        self.payments.start(self.shop.driver, &order.customer(request.customer.unwrap())).unwrap().payment_id.unwrap()
    }

    /// Makes something happen at the provider, and delivers its webhooks.
    pub fn act(&self, action: Action) -> Payment {
        let id = self.get("ORD").unwrap().payment_id.unwrap();
        let outcome = self.shop.simulator.act(self.shop.driver, &id, action).unwrap();
        self.receive(outcome.webhooks.iter().map(|webhook| webhook.to_input()).collect())
    }

    /// Delivers each webhook twice. Every delivery must be acknowledged.
    pub fn receive(&self, webhooks: Vec<WebhookInput>) -> Payment {
        for webhook in webhooks.iter().chain(&webhooks) {
            let reply = self.handle_webhook(webhook.clone()).unwrap();
            assert_eq!(reply.status / 100, 2, "{reply:?}");
        }
        self.get("ORD").unwrap()
    }
}

impl std::ops::Deref for Till {
    type Target = Payments;

    fn deref(&self) -> &Payments {
        &self.payments
    }
}
