//! NassWallet's merchant gateway. Refusals come as HTTP 200, and callbacks are unsigned.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, Json, amount, ids, merge_settings, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::webhook::Draft;
use crate::{Action, BuyerReturn, Error, Result, Sample};

pub(super) const REGISTRATION: Registration =
    Registration { name: "nasswallet", title: "NassWallet", new: || Box::<NassWallet>::default(), sample };

const USERNAME: &str = "7500000001";
const PASSWORD: &str = "simulator-password";
const PIN: &str = "730591";
const BASIC_TOKEN: &str = "c2ltdWxhdG9yOnNpbXVsYXRvcg==";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// `checkTransaction` answers in its short shape, which has no amount.
    short_replies: bool,
    /// The one URL that is registered for the merchant.
    registered_url: Option<String>,
    /// Ends every session, once.
    revoke_tokens: bool,
}

struct Transaction {
    order: String,
    token: String,
    amount: i64,
    status: &'static str,
}

#[derive(Default)]
struct NassWallet {
    settings: Settings,
    sessions: HashSet<String>,
    transactions: HashMap<String, Transaction>,
}

impl Provider for NassWallet {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "nasswallet", "username": USERNAME, "password": PASSWORD, "transaction_pin": PIN,
            "basic_token": BASIC_TOKEN, "sandbox": true, "base_url": format!("{}/payment/transaction", cx.origin),
            "portal_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        self.settings = merge_settings(&self.settings, changes)?;
        if std::mem::take(&mut self.settings.revoke_tokens) {
            self.sessions.clear();
        }
        Ok(())
    }

    fn register_shop(&mut self, webhook_url: &str, _return_url: &str) {
        self.settings.registered_url = Some(webhook_url.into());
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let call = request.path.strip_prefix("/payment/transaction/").filter(|_| request.method == "POST");
        let admitted = match call {
            Some("login") => request.header("Authorization") == Some(&format!("Basic {BASIC_TOKEN}")),
            Some("initTransaction" | "checkTransaction") => request.bearer().is_some_and(|t| self.sessions.contains(t)),
            _ => return Err(self.error(404)),
        };
        if !admitted {
            return Err(self.error(401));
        }
        let body = request.json().unwrap_or_default();
        let data = body.at("/data").ok_or_else(|| self.error(400))?;
        let data = match call {
            Some("login") => self.login(data),
            Some("initTransaction") => self.init(cx, data),
            _ => self.check(data),
        }?;
        Ok(Response::json(200, &json!({"responseCode": 0, "errCode": "1", "message": "Success", "data": data})))
    }

    fn error(&self, status: u16) -> Response {
        Response { status, ..refusal("The request could not be served") }
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        (request.path == "/payment-gateway").then(|| {
            // By position, since NassWallet's own samples disagree on the first name.
            let query = request.query();
            match query.iter().map(|(_, value)| value).collect::<Vec<_>>().as_slice() {
                [id, token, USERNAME] if self.transactions.get(*id).is_some_and(|known| known.token == *token) => {
                    Ok((*id).into())
                }
                _ => Err(Error::refused("The link's transaction, token or merchant is not valid.")),
            }
        })
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let transaction = self.transactions.get_mut(id).ok_or_else(|| Error::unknown_id(id))?;
        let (status, amount) = match action {
            Action::Pay => ("Success", transaction.amount),
            Action::PayAmount { amount, currency: None } => ("Success", *amount),
            Action::Decline { .. } | Action::Cancel => ("Failed", transaction.amount),
            _ => return Err(Error::no_such_action(action)),
        };
        if transaction.status != "Pending" {
            return Err(Error::wrong_state(action, id, transaction.status));
        }
        (transaction.status, transaction.amount) = (status, amount);
        if status == "Success" {
            cx.books.charge(id, amount);
        }
        let url = self.settings.registered_url.as_ref().map(|url| format!("{}/callback", url.trim_end_matches('/')));
        cx.send(callback(id, &transaction.order, amount, status).to(url.as_deref()));
        Ok(url.map(|url| BuyerReturn::get(&url, &Form::default())))
    }
}

impl NassWallet {
    fn login(&mut self, data: &Value) -> Reply<Value> {
        if ["/username", "/password", "/grantType"].map(|at| data.text(at))
            != [USERNAME, PASSWORD, "password"].map(Some)
        {
            return Err(refusal("Invalid username or password"));
        }
        let token = ids::mixed("", 48);
        self.sessions.insert(token.clone());
        Ok(json!({"access_token": token, "accessTokenExpiry": (time::now_ms() + 3_600_000).to_string()}))
    }

    fn init(&mut self, cx: &mut Context, data: &Value) -> Reply<Value> {
        if (data.text("/userIdentifier"), data.text("/transactionPin")) != (Some(USERNAME), Some(PIN)) {
            return Err(refusal("Invalid user identifier or transaction pin"));
        }
        if !matches!(data.text("/languageCode"), Some("en" | "ar" | "ku")) {
            return Err(refusal("Invalid language code"));
        }
        let order = data.text("/orderId").filter(|id| !id.is_empty()).ok_or_else(|| refusal("Invalid order id"))?;
        let amount = data.text("/amount").and_then(|sum| amount::parse(sum, 3));
        let amount = amount.filter(|&fils| fils > 0 && fils % 1000 == 0).ok_or_else(|| refusal("Invalid amount"))?;
        let (id, token) = (format!("txn_{}", ids::digits(15)), ids::mixed("", 40) + "+/=");
        cx.books.open(&id, amount, "IQD", Some(order), None);
        let reply = json!({"transactionId": id, "token": token});
        self.transactions.insert(id, Transaction { order: order.into(), token, amount, status: "Pending" });
        Ok(reply)
    }

    fn check(&self, data: &Value) -> Reply<Value> {
        let id = data.text("/transactionId").unwrap_or("");
        let &Transaction { amount, status, .. } =
            self.transactions.get(id).ok_or_else(|| refusal("Transaction not found"))?;
        if self.settings.short_replies || status == "Pending" {
            return Ok(json!({"transactionId": id, "transactionStatus": status}));
        }
        let sum = amount::format(amount, 3) + "00";
        let rows =
            ["CR", "DR"].map(|side| json!({"TransactionType": side, "TransactionStatus": status, "Amount": sum}));
        Ok(json!({"TransactionId": id, "TenantId": "NASSWALLET", "TransactionHistoryList": rows}))
    }
}

fn refusal(message: &str) -> Response {
    Response::json(200, &json!({"responseCode": 1, "errCode": "1", "message": message, "data": null}))
}

fn callback(id: &str, order: &str, amount: i64, status: &str) -> Draft {
    let data = json!({
        "orderId": order, "transId": format!("txn_{}", ids::digits(19)), "InitTransactionId": id, "currency": "IQD",
        "amount": amount::format(amount / 10, 2), "transactionStatus": status,
        "transactionTime": time::now_ms().to_string(),
    });
    Draft::json(status, id, &json!({"data": data}))
}

fn sample(_config: &Value, sample: &Sample) -> Result<Draft> {
    let status = sample.pick(&[("payment.succeeded", "Success"), ("payment.failed", "Failed")])?;
    let id = sample.payment_id.clone().unwrap_or_else(|| format!("txn_{}", ids::digits(15)));
    Ok(callback(&id, &sample.reference, sample.amount, status))
}
