//! The merchant's calls. Snap refuses with an HTTP status; the Core API with HTTP 200 and a `status_code`.

use serde_json::{Value, json};

use super::transaction::Transaction;
use super::{Midtrans, Order, PAGE_PATH, SERVER_KEY};
use crate::http::{Request, Response};
use crate::kit::{Json, amount, ids, is_web_url, longer_than};
use crate::provider::{Context, Reply};

impl Midtrans {
    pub(super) fn dispatch(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.basic() != Some((SERVER_KEY.into(), String::new())) {
            let message = "Access denied due to unauthorized transaction, please check client or server key";
            return Err(if request.path.starts_with("/snap/") {
                snap_error(401, message)
            } else {
                refusal(401, message)
            });
        }
        if !request.header("Accept").is_some_and(|accept| accept.contains("application/json")) {
            return Err(snap_error(406, "Accept must be application/json"));
        }
        if request.route(|method, path| method == "POST" && path == ["snap", "v1", "transactions"]) {
            return self.create(cx, request);
        }
        let body = request.json().unwrap_or_default();
        let reply = request.route(|method, path| match (method, path) {
            ("GET", ["v2", id, "status"]) => Ok(self.find(cx, id)?.view("Success, transaction is found")),
            ("POST", ["v2", id, verb @ ("cancel" | "expire" | "approve" | "deny")]) => {
                let attempt = self.find(cx, id)?;
                let status = match (*verb, attempt.status, attempt.challenged) {
                    ("cancel", "pending" | "authorize" | "capture", _) => "cancel",
                    ("expire", "pending", _) => "expire",
                    ("approve", _, true) => "capture",
                    ("deny", _, true) => "deny",
                    _ => return Err(not_allowed()),
                };
                attempt.move_to(cx, status, false);
                Ok(attempt.view("Success, transaction is updated"))
            }
            ("POST", ["v2", "capture"]) => self.capture(cx, &body),
            ("POST", ["v2", id, "refund"]) => self.refund(cx, id, &body),
            _ => Err(Response { status: 404, ..refusal(404, "The requested resource is not found") }),
        })?;
        Ok(Response::json(200, &reply))
    }

    /// A transaction by its id, or an order's latest.
    fn find(&mut self, cx: &Context, id: &str) -> Reply<&mut Transaction> {
        let order = cx.books.get(id).and_then(|entry| self.orders.get_mut(&entry.payment_id));
        let attempt = order.and_then(|order| order.attempts.iter_mut().rfind(|t| t.id == id || t.order_id == id));
        attempt.ok_or_else(|| refusal(404, "Transaction doesn't exist."))
    }

    fn create(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let body = request.json().ok_or_else(|| snap_error(400, "The body must be a JSON object"))?;
        let id = body.text("/transaction_details/order_id").filter(|id| is_id(id, "-_~.") && id.len() <= 50);
        let id = id.ok_or_else(|| snap_error(400, "transaction_details.order_id is not valid"))?.to_owned();
        let amount = rupiah(body.at("/transaction_details/gross_amount"));
        let amount =
            amount.ok_or_else(|| snap_error(400, "transaction_details.gross_amount must be a whole number"))?;
        check_details(&body, amount / 100).map_err(|message| snap_error(400, message))?;
        if self.orders.get(&id).and_then(|order| order.attempts.last()).is_some_and(|attempt| !attempt.is_over()) {
            return Err(snap_error(400, "transaction_details.order_id has already been taken"));
        }
        cx.books.open(&id, amount, "IDR", body.text("/custom_field1").or(Some(&id)), body.text("/item_details/0/name"));
        let token = ids::uuid();
        let reply = json!({"token": token, "redirect_url": format!("{}{PAGE_PATH}{token}", cx.origin)});
        let attempts = self.orders.remove(&id).map(|order| order.attempts).unwrap_or_default();
        let notification_url = request.header("X-Override-Notification").map(Into::into);
        self.orders.insert(id, Order { request: body, amount, token: Some(token), notification_url, attempts });
        Ok(Response::json(201, &reply))
    }

    fn capture(&mut self, cx: &mut Context, body: &Value) -> Reply<Value> {
        let id = body.text("/transaction_id").unwrap_or("");
        let attempt = self.find(cx, id)?;
        if attempt.id != id {
            return Err(refusal(404, "Transaction doesn't exist."));
        }
        if attempt.status != "authorize" {
            return Err(not_allowed());
        }
        let amount = body.at("/gross_amount").map_or(Some(attempt.amount), |sum| rupiah(Some(sum)));
        attempt.amount =
            amount.filter(|&sum| sum <= attempt.amount).ok_or_else(|| refusal(400, "Invalid gross_amount"))?;
        attempt.move_to(cx, "capture", false);
        Ok(attempt.view("Success, Credit Card capture transaction is successful"))
    }

    fn refund(&mut self, cx: &mut Context, id: &str, body: &Value) -> Reply<Value> {
        let attempt = self.find(cx, id)?;
        let (key, reason) = (body.text("/refund_key").map_or_else(|| ids::hex(16), Into::into), body.text("/reason"));
        if !is_id(&key, "-_") || reason.is_some_and(|reason| longer_than(reason, 255)) {
            return Err(refusal(400, "One or more parameters in the payload is invalid."));
        }
        if attempt.refunds.iter().any(|entry| entry.text("/refund_key") == Some(&key)) {
            return Err(refusal(406, "Duplicate refund ID"));
        }
        if !attempt.is_refundable() {
            return Err(not_allowed());
        }
        let left = attempt.amount - attempt.refunded;
        let amount = body.at("/amount").map_or(Some(left), |sum| rupiah(Some(sum))).filter(|&sum| sum <= left);
        let amount = amount.ok_or_else(|| refusal(414, "Refund request is rejected due to invalid amount"))?;
        let entry = attempt.refund(cx, amount, &key, reason);
        Ok(json!({
            "status_code": "200", "status_message": "Success, refund request is approved",
            "transaction_id": attempt.id, "order_id": attempt.order_id, "payment_type": attempt.method,
            "gross_amount": amount::format(attempt.amount, 2), "transaction_status": attempt.status,
            "refund_chargeback_id": entry.at("/refund_chargeback_id"), "refund_amount": entry.at("/refund_amount"),
            "refund_key": key,
        }))
    }
}

fn check_details(body: &Value, total: i64) -> Result<(), &'static str> {
    let number = |value: &Value, at| value.at(at).and_then(Value::as_i64);
    let line = |item: &Value| {
        item.text("/name").filter(|name| !name.is_empty() && !longer_than(name, 50))?;
        number(item, "/price")?.checked_mul(number(item, "/quantity")?)
    };
    let adds_up =
        |items: &Vec<Value>| items.iter().try_fold(0_i64, |sum, item| sum.checked_add(line(item)?)) == Some(total);
    let fits = |at: &str| body.at(at).is_none_or(|text| text.as_str().is_some_and(|text| !longer_than(text, 255)));
    let lasts = |expiry: &Value| {
        let unit = expiry.text("/unit").unwrap_or("").trim_end_matches('s');
        number(expiry, "/duration") > Some(0) && matches!(unit, "minute" | "hour" | "day")
    };
    let checks = [
        (
            body.at("/item_details").and_then(Value::as_array).is_none_or(adds_up),
            "item_details must have names of at most 50 characters, and add up to gross_amount",
        ),
        (["/custom_field1", "/custom_field2", "/custom_field3"].into_iter().all(fits), "a custom field is too long"),
        (fits("/customer_details/first_name"), "customer_details.first_name is too long"),
        (
            body.text("/customer_details/email").is_none_or(|email| email.contains('@')),
            "customer_details.email format is invalid",
        ),
        (body.text("/callbacks/finish").is_none_or(is_web_url), "callbacks.finish is not a URL"),
        (body.at("/expiry").is_none_or(lasts), "expiry needs a duration, and a unit of minute, hour or day"),
    ];
    checks.into_iter().try_for_each(|(valid, message)| if valid { Ok(()) } else { Err(message) })
}

/// Whole rupiah, as hundredths.
fn rupiah(value: Option<&Value>) -> Option<i64> {
    value?.as_i64().filter(|&sum| sum > 0)?.checked_mul(100)
}

fn is_id(text: &str, marks: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}

fn snap_error(status: u16, message: &str) -> Response {
    Response::json(status, &json!({"error_messages": [message]}))
}

fn refusal(code: u16, message: &str) -> Response {
    Response::json(200, &json!({"status_code": code.to_string(), "status_message": message, "id": ids::uuid()}))
}

fn not_allowed() -> Response {
    refusal(412, "Merchant cannot modify the status of the transaction")
}
