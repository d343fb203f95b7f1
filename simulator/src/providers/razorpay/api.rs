//! The merchant's calls.

use serde_json::{Value, json};

use super::Razorpay;
use super::entities::Order;
use super::wire::{self, invalid};
use crate::http::{Request, Response};
use crate::kit::{Json, Seen, amount, longer_than};
use crate::provider::{Context, Reply};

impl Razorpay {
    pub(super) fn dispatch(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let reply = request.route(|method, path| match (method, path) {
            ("POST", ["v1", "orders"]) => self.create_order(cx, request),
            ("GET", ["v1", "orders"]) => {
                let query = request.query();
                let orders = cx.books.all().iter().rev().filter_map(|entry| self.orders.get(&entry.payment_id));
                let wanted = |order: &&Order| query.get("receipt").is_none_or(|r| order.receipt.as_deref() == Some(r));
                page(request, orders.filter(wanted).map(Order::view))
            }
            ("GET", ["v1", "orders", id]) => Ok(self.order(cx, "order_", id)?.view()),
            ("GET", ["v1", "orders", id, "payments"]) => {
                let order = self.order(cx, "order_", id)?;
                Ok(collection(order.payments.iter().rev().map(|payment| order.payment_view(payment)).collect()))
            }
            ("GET", ["v1", "payments", id]) => self.payment(cx, id),
            ("POST", ["v1", "payments", id, "capture"]) => self.capture(cx, id, request),
            ("POST", ["v1", "payments", id, "refund"]) => self.refund_once(cx, id, request),
            ("GET", ["v1", "payments", id, "refunds"]) => {
                let order = self.order(cx, "pay_", id)?;
                let views = order.refunds.iter().rev().map(|refund| order.refund_view(refund));
                page(request, views.filter(|view| view.text("/payment_id") == Some(id)))
            }
            ("GET", ["v1", "refunds", id]) => {
                let order = self.order(cx, "rfnd_", id)?;
                let refund = order.refunds.iter().find(|refund| refund.id == *id);
                refund.map(|refund| order.refund_view(refund)).ok_or_else(no_such_id)
            }
            _ => Err(wire::error(400, None, "The requested URL was not found on the server.")),
        })?;
        Ok(Response::json(200, &reply))
    }

    /// The order behind an id of the kind `prefix`.
    fn order(&mut self, cx: &Context, prefix: &str, id: &str) -> Reply<&mut Order> {
        let entry = cx.books.get(id).filter(|_| id.starts_with(prefix));
        entry.and_then(|entry| self.orders.get_mut(&entry.payment_id)).ok_or_else(no_such_id)
    }

    fn payment(&mut self, cx: &Context, id: &str) -> Reply<Value> {
        let order = self.order(cx, "pay_", id)?;
        let payment = order.payments.iter().find(|payment| payment.id == id);
        payment.map(|payment| order.payment_view(payment)).ok_or_else(no_such_id)
    }

    fn create_order(&mut self, cx: &mut Context, request: &Request) -> Reply<Value> {
        let body = body(request, &["amount", "currency", "receipt", "notes", "payment", "payment_capture"])?;
        let currency = body.text("/currency").filter(|c| c.len() == 3 && c.bytes().all(|b| b.is_ascii_uppercase()));
        let currency = currency.ok_or_else(|| invalid("currency", "Currency is not supported"))?;
        let mut order = Order::new(sum(&body, currency)?, currency, receipt(&body)?, notes(&body)?);
        let is_taken = |receipt| self.orders.values().any(|other| other.receipt.as_ref() == Some(receipt));
        if self.settings.unique_receipts && order.receipt.as_ref().is_some_and(is_taken) {
            return Err(invalid("receipt", "Order receipt should be unique."));
        }
        order.manual_capture = match (body.text("/payment/capture"), body.at("/payment_capture")) {
            (Some("manual"), _) => Some(true),
            (Some("automatic"), _) => Some(false),
            (Some(_), _) => return Err(invalid("capture", "The selected capture is invalid.")),
            (None, flag) => flag.map(|flag| *flag == json!(0) || *flag == json!(false)),
        };
        let reference = order.notes.text("/reference").or(order.receipt.as_deref());
        cx.books.open(&order.id, order.amount, currency, reference, None);
        Ok(self.orders.entry(order.id.clone()).or_insert(order).view())
    }

    fn capture(&mut self, cx: &mut Context, id: &str, request: &Request) -> Reply<Value> {
        let (body, payment) = (body(request, &["amount", "currency"])?, self.payment(cx, id)?);
        if payment.flag("/captured") {
            return Err(wire::error(400, None, "This payment has already been captured"));
        }
        if payment.text("/status") != Some("authorized") {
            return Err(wire::error(400, None, "Only payments which have been authorized can be captured"));
        }
        for field in ["amount", "currency"] {
            if body.get(field) != payment.get(field) {
                return Err(invalid(field, &format!("Capture {field} must be equal to the {field} authorized")));
            }
        }
        self.order(cx, "pay_", id)?.capture(cx);
        self.payment(cx, id)
    }

    fn refund_once(&mut self, cx: &mut Context, id: &str, request: &Request) -> Reply<Value> {
        let Some(key) = request.header("X-Refund-Idempotency") else { return self.refund(cx, id, request) };
        if key.len() < 10 || !key.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b)) {
            return Err(wire::error(400, None, "The idempotency key must be 10 or more letters, digits, - or _."));
        }
        let compared = (id, &request.body);
        match self.refund_keys.check(key, &compared) {
            Seen::Same(reply) => Ok(serde_json::from_str(&reply.body).unwrap_or_default()),
            Seen::Different => Err(wire::error(
                400,
                None,
                "Different request with the same idempotency key has already been processed.",
            )),
            Seen::Never => {
                let refund = self.refund(cx, id, request)?;
                self.refund_keys.store(key, &compared, &Response::json(200, &refund));
                Ok(refund)
            }
        }
    }

    fn refund(&mut self, cx: &mut Context, id: &str, request: &Request) -> Reply<Value> {
        let (body, payment) = (body(request, &["amount", "receipt", "notes", "speed"])?, self.payment(cx, id)?);
        match payment.text("/status") {
            Some("captured") => {}
            Some("refunded") => return Err(wire::error(400, None, "The payment has been fully refunded already")),
            _ => return Err(wire::error(400, None, "The payment status should be captured for action to be taken")),
        }
        let (left, currency) = (cx.books.left(id), payment.text("/currency").unwrap_or(""));
        let amount = if body.at("/amount").is_some() { sum(&body, currency)? } else { left };
        if amount > left {
            return Err(invalid("amount", "The refund amount provided is greater than amount captured"));
        }
        let (receipt, notes) = (receipt(&body)?, notes(&body)?);
        Ok(self.order(cx, "pay_", id)?.refund(cx, amount, receipt, notes))
    }
}

fn no_such_id() -> Response {
    wire::error(400, None, "The id provided does not exist")
}

fn body(request: &Request, known: &[&str]) -> Reply<Value> {
    let body = if request.body.is_empty() { Some(json!({})) } else { request.json() };
    let body = body.ok_or_else(|| wire::error(400, None, "The request body must be a JSON object."))?;
    match body.as_object().into_iter().flatten().find(|(key, _)| !known.contains(&key.as_str())) {
        Some((key, _)) => Err(wire::error(400, None, &format!("{key} is/are not required and should not be sent"))),
        None => Ok(body),
    }
}

fn sum(body: &Value, currency: &str) -> Reply<i64> {
    match body.at("/amount").and_then(Value::as_i64) {
        None => Err(invalid("amount", "The amount must be an integer.")),
        Some(..100) if currency == "INR" => Err(invalid("amount", "The amount must be atleast INR 1.00")),
        Some(..1) => Err(invalid("amount", "The amount must be positive.")),
        Some(minor) if amount::exponent(currency) == 3 && minor % 10 != 0 => {
            Err(invalid("amount", "The last digit of the amount must be 0 for this currency."))
        }
        Some(minor) => Ok(minor),
    }
}

fn receipt(body: &Value) -> Reply<Option<&str>> {
    let too_long = || invalid("receipt", "receipt: the length must be no more than 40.");
    body.at("/receipt").map(|text| text.as_str().filter(|text| !longer_than(text, 40)).ok_or_else(too_long)).transpose()
}

/// Empty notes are shown as a list.
fn notes(body: &Value) -> Reply<Value> {
    let fits = |value: &Value| value.is_number() || value.as_str().is_some_and(|text| !longer_than(text, 256));
    match body.at("/notes") {
        None => Ok(json!([])),
        Some(notes) if *notes == json!({}) || *notes == json!([]) => Ok(json!([])),
        Some(Value::Object(notes)) if notes.len() <= 15 && notes.values().all(fits) => Ok(notes.clone().into()),
        Some(_) => Err(invalid("notes", "Notes are at most 15 pairs of at most 256 characters.")),
    }
}

fn page(request: &Request, items: impl Iterator<Item = Value>) -> Reply<Value> {
    let query = request.query();
    let number = |name, default| query.get(name).map_or(Some(default), |text| text.parse::<usize>().ok());
    let (Some(count @ 1..=100), Some(skip)) = (number("count", 10), number("skip", 0)) else {
        return Err(invalid("count", "The count must be from 1 to 100, and skip a whole number."));
    };
    Ok(collection(items.skip(skip).take(count).collect()))
}

fn collection(items: Vec<Value>) -> Value {
    json!({"entity": "collection", "count": items.len(), "items": items})
}
