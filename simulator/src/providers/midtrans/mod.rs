//! Midtrans's Snap and Core APIs on one origin, and a stand-in for snap.js.

mod api;
mod buyer;
mod transaction;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::merge_settings;
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use transaction::Transaction;

pub(super) const REGISTRATION: Registration = Registration {
    name: "midtrans",
    title: "Midtrans",
    new: || Box::<Midtrans>::default(),
    sample: transaction::sample,
};

const SERVER_KEY: &str = "SB-Mid-server-simulator";
const CLIENT_KEY: &str = "SB-Mid-client-simulator";
const PAGE_PATH: &str = "/snap/v4/redirection/";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// How buyers pay.
    payment_type: Method,
    /// Fraud detection challenges card payments, until `pay` or `decline`.
    challenge: bool,
    /// A fee in whole rupiah that is passed to the buyer.
    buyer_fee: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    #[default]
    Gopay,
    /// `pay` captures, and a second `pay` settles.
    CreditCard,
    /// Cannot be refunded.
    BankTransfer,
}

struct Order {
    /// The body of the Snap request.
    request: Value,
    amount: i64,
    /// Empty once the page has expired.
    token: Option<String>,
    notification_url: Option<String>,
    /// Oldest first.
    attempts: Vec<Transaction>,
}

#[derive(Default)]
struct Midtrans {
    settings: Settings,
    /// By order id. The books lead from a transaction's id to its order's.
    orders: HashMap<String, Order>,
}

impl Provider for Midtrans {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "midtrans", "server_key": SERVER_KEY, "client_key": CLIENT_KEY, "sandbox": true,
            "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        merge_settings(&self.settings, changes).map(|merged| self.settings = merged)
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.path == "/snap/snap.js" {
            let page = format!("{}{PAGE_PATH}", cx.origin);
            let script = format!("window.snap = {{pay: (token) => location.assign({page:?} + token)}};\n");
            return Ok(Response::new(200, "text/javascript", script));
        }
        self.dispatch(cx, request)
    }

    fn error(&self, status: u16) -> Response {
        let message = "A simulated fault.";
        let body = json!({"status_code": status.to_string(), "status_message": message, "error_messages": [message]});
        Response::json(status, &body)
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        let token = request.path.strip_prefix(PAGE_PATH)?;
        let order = self.orders.iter().find(|(_, order)| order.token.as_deref() == Some(token));
        Some(order.map(|(id, _)| id.clone()).ok_or_else(|| Error::not_found("Transaction not found")))
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let id = cx.books.get(id).ok_or_else(|| Error::unknown_id(id))?.payment_id.clone();
        let order = self.orders.get_mut(&id).ok_or_else(|| Error::unknown_id(&id))?;
        order.act(cx, &id, action, &self.settings)
    }
}
