//! senangPay's signed form, its callback and its order query.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::crypto::Hash;
use crate::kit::{Form, Json, amount, credential, ids, merge_settings, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::webhook::{Ack, Draft};
use crate::{Action, BuyerReturn, Error, Result, Sample};

pub(super) const REGISTRATION: Registration =
    Registration { name: "senangpay", title: "senangPay", new: || Box::<SenangPay>::default(), sample };

const MERCHANT_ID: &str = "100000000000001";
const SECRET_KEY: &str = "4100-simulator";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    hash_type: HashType,
    return_url: Option<String>,
    callback_url: Option<String>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum HashType {
    #[default]
    Sha256,
    Md5,
}

impl HashType {
    fn sign(self, key: &str, parts: &[&str]) -> String {
        match self {
            Self::Sha256 => Hash::Sha256.hmac_hex(key, parts.concat()),
            Self::Md5 => Hash::Md5.hex(parts.concat()),
        }
    }
}

/// How an attempt stands: its `status_id`, its word in the query, and its `msg`.
#[derive(Clone, Copy, PartialEq)]
struct State(&'static str, &'static str, &'static str);

const FAILED: State = State("0", "failed", "Your_payment_was_declined._Please_check_with_your_bank._Thank_you.");
const PAID: State = State("1", "paid", "Payment_was_successful");
const PENDING: State = State("2", "pending", "Payment_is_pending_authorization");

struct Attempt {
    id: String,
    amount: i64,
    state: State,
    at: i64,
}

#[derive(Default)]
struct Order {
    amount: i64,
    /// The buyer has submitted the form and has not paid since. senangPay takes a paid order id again.
    payable: bool,
    attempts: Vec<Attempt>,
}

#[derive(Default)]
struct SenangPay {
    settings: Settings,
    orders: HashMap<String, Order>,
}

impl Provider for SenangPay {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "senangpay", "merchant_id": MERCHANT_ID, "secret_key": SECRET_KEY,
            "hash_type": self.settings.hash_type, "sandbox": true, "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        merge_settings(&self.settings, changes).map(|merged| self.settings = merged)
    }

    fn register_shop(&mut self, webhook_url: &str, return_url: &str) {
        self.settings.callback_url = Some(webhook_url.into());
        self.settings.return_url = Some(return_url.into());
    }

    fn api(&mut self, _cx: &mut Context, request: &Request) -> Reply {
        if (request.method.as_str(), request.path.as_str()) != ("GET", "/apiv1/query_order_status") {
            return Err(self.error(404));
        }
        let query = request.query();
        let [merchant, order, hash] = ["merchant_id", "order_id", "hash"].map(|name| query.get(name).unwrap_or(""));
        if merchant != MERCHANT_ID || hash != self.settings.hash_type.sign(SECRET_KEY, &[merchant, SECRET_KEY, order]) {
            return Err(Response::json(200, &json!({"status": 0, "msg": "Invalid merchant id or hash", "data": []})));
        }
        let attempts = self.orders.get(order).into_iter().flat_map(|order| &order.attempts);
        let rows: Vec<_> = attempts.map(row).collect();
        Ok(Response::json(200, &json!({"status": 1, "msg": "Query was successful", "data": rows})))
    }

    fn error(&self, status: u16) -> Response {
        Response::json(status, &json!({"status": 0, "msg": "The request could not be served"}))
    }

    fn visit(&mut self, cx: &mut Context, request: &Request) -> Option<Result<String>> {
        let merchant = request.path.strip_prefix("/payment/")?;
        let form = if request.method == "POST" { request.form() } else { request.query() };
        Some(self.submit(cx, merchant, &form))
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let order = self.orders.get_mut(id).ok_or_else(|| {
            Error::not_found(format!("senangPay has not seen {id:?}: `open` the payment's next action first"))
        })?;
        let (state, amount) = match action {
            Action::Pay => (PAID, order.amount),
            Action::PayAmount { amount, currency: None } => (PAID, *amount),
            Action::Decline { .. } | Action::Cancel => (FAILED, order.amount),
            Action::LeavePending => (PENDING, order.amount),
            _ => return Err(Error::no_such_action(action)),
        };
        if !order.payable {
            return Err(Error::wrong_state(action, id, "paid"));
        }
        let unsettled = order.attempts.pop_if(|attempt| attempt.state == PENDING);
        let transaction = unsettled.map_or_else(|| ids::digits(18), |attempt| attempt.id);
        let fields = result(self.settings.hash_type, SECRET_KEY, state, id, &transaction);
        order.attempts.push(Attempt { id: transaction, amount, state, at: time::now() });
        if state == PAID {
            order.payable = false;
            cx.books.charge(id, amount);
        }
        cx.send(callback(state, id, &fields).to(self.settings.callback_url.as_deref()));
        Ok(self.settings.return_url.as_deref().map(|url| BuyerReturn::get(url, &fields)))
    }
}

impl SenangPay {
    fn submit(&mut self, cx: &mut Context, merchant: &str, form: &Form) -> Result<String> {
        let [detail, sum, id, hash] = ["detail", "amount", "order_id", "hash"].map(|name| form.get(name).unwrap_or(""));
        let fits = |text: &str, limit: usize, marks: &str| {
            (1..=limit).contains(&text.len()) && text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
        };
        let amount = amount::parse(sum, 2).filter(|&amount| amount > 0 && amount::decimals(sum) == 2);
        let checks = [
            ("merchant id", merchant == MERCHANT_ID),
            ("detail", fits(detail, 500, ".,-_")),
            ("amount", amount.is_some()),
            ("order_id", fits(id, 100, "-")),
            ("timeout", form.get("timeout").is_none_or(|text| text.parse::<u32>().is_ok_and(|seconds| seconds >= 60))),
            ("hash", hash == self.settings.hash_type.sign(SECRET_KEY, &[SECRET_KEY, detail, sum, id])),
        ];
        if let Some((field, _)) = checks.iter().find(|(_, valid)| !valid) {
            return Err(Error::refused(format!("The {field} is not valid.")));
        }
        let order = self.orders.entry(id.into()).or_default();
        (order.amount, order.payable) = (amount.unwrap_or_default(), true);
        cx.books.open(id, order.amount, "MYR", Some(id), Some(&detail.replace('_', " ")));
        Ok(id.into())
    }
}

fn row(attempt: &Attempt) -> Value {
    json!({
        "payment_info": {
            "transaction_reference": attempt.id, "transaction_date": attempt.at, "payment_mode": "FPX",
            "status": attempt.state.1,
        },
        "order_detail": {"grand_total": amount::format(attempt.amount, 2)},
    })
}

/// The fields of both the callback and the return.
fn result(hash_type: HashType, key: &str, State(status, _, msg): State, order: &str, transaction: &str) -> Form {
    let hash = hash_type.sign(key, &[key, status, order, transaction, msg]);
    Form::of(&[
        ("status_id", status),
        ("order_id", order),
        ("transaction_id", transaction),
        ("msg", msg),
        ("hash", &hash),
    ])
}

fn callback(state: State, order: &str, fields: &Form) -> Draft {
    Draft::form(state.1, order, fields).ack(Ack::Body("OK".into()))
}

fn sample(config: &Value, sample: &Sample) -> Result<Draft> {
    let state =
        sample.pick(&[("payment.succeeded", PAID), ("payment.failed", FAILED), ("payment.processing", PENDING)])?;
    let hash_type = if config.text("/hash_type") == Some("md5") { HashType::Md5 } else { HashType::Sha256 };
    let order = sample.payment_id.as_ref().unwrap_or(&sample.reference);
    Ok(callback(state, order, &result(hash_type, &credential(config, "secret_key")?, state, order, &ids::digits(18))))
}
