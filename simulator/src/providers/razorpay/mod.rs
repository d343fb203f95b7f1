//! Razorpay's Orders, Payments and Refunds APIs, and a stand-in for Checkout.js.

mod api;
mod buyer;
mod entities;
mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Idempotency, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use entities::Order;

pub(super) const REGISTRATION: Registration =
    Registration { name: "razorpay", title: "Razorpay", new: || Box::<Razorpay>::default(), sample: wire::sample };

const KEY_ID: &str = "rzp_test_simulator";
const KEY_SECRET: &str = "simulatorKeySecret";
const WEBHOOK_SECRET: &str = "simulatorWebhookSecret";

/// Opens the simulated checkout page in place of Razorpay's overlay.
const CHECKOUT_JS: &str = r#"window.Razorpay = function (options) {
  this.on = function () {};
  this.open = function () {
    const query = {key_id: options.key, order_id: options.order_id, callback_url: options.callback_url || ""};
    location.assign("{origin}/v1/checkout/embedded?" + new URLSearchParams(query));
  };
};
"#;

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// The account does not capture by itself.
    manual_capture: bool,
    /// The account takes each receipt once.
    unique_receipts: bool,
    /// Where the buyer goes when the checkout was not opened with a `callback_url`.
    return_url: Option<String>,
}

#[derive(Default)]
struct Razorpay {
    settings: Settings,
    /// By order id. The books lead from a payment's or a refund's id to its order's.
    orders: HashMap<String, Order>,
    refund_keys: Idempotency,
}

impl Provider for Razorpay {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "razorpay", "key_id": KEY_ID, "key_secret": KEY_SECRET, "webhook_secret": WEBHOOK_SECRET,
            "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        merge_settings(&self.settings, changes).map(|merged| self.settings = merged)
    }

    fn register_shop(&mut self, _webhook_url: &str, return_url: &str) {
        self.settings.return_url = Some(return_url.into());
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.path == "/v1/checkout.js" {
            return Ok(Response::new(200, "text/javascript", CHECKOUT_JS.replace("{origin}", &cx.origin)));
        }
        if request.basic() != Some((KEY_ID.into(), KEY_SECRET.into())) {
            return Err(wire::error(401, None, "Authentication failed"));
        }
        self.dispatch(cx, request)
    }

    fn error(&self, status: u16) -> Response {
        wire::error(status, None, "A simulated fault.")
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        let by_script = request.method == "POST" && request.path == "/v1/checkout.js";
        (by_script || request.path == "/v1/checkout/embedded").then(|| {
            let options = if request.method == "POST" { request.form() } else { request.query() };
            if options.get(if by_script { "key" } else { "key_id" }) != Some(KEY_ID) {
                return Err(Error::refused("The api key provided is invalid"));
            }
            let id = options.get("order_id").unwrap_or("");
            let order = self.orders.get_mut(id).ok_or_else(|| Error::unknown_id(id))?;
            order.callback_url = options.get("callback_url").map(Into::into);
            Ok(id.into())
        })
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let order = cx.books.get(id).and_then(|entry| self.orders.get_mut(&entry.payment_id));
        let order = order.ok_or_else(|| Error::unknown_id(id))?;
        match action {
            Action::Pay | Action::PayAmount { .. } | Action::Decline { .. } | Action::LeavePending | Action::Cancel => {
                let fields = order.attempt(cx, action, self.settings.manual_capture)?;
                let url = order.callback_url.as_ref().or(self.settings.return_url.as_ref());
                Ok(url.zip(fields).map(|(url, fields)| BuyerReturn::post(url, fields)))
            }
            _ => order.afterwards(cx, id, action).map(|()| None),
        }
    }
}
