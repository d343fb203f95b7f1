//! Orders: creation, the buyer's approval, and the merchant's capture or authorization.

use serde_json::{Value, json};

use super::payments::Hold;
use super::wire::{self, Body, Money};
use super::{PayPal, refused};
use crate::http::Response;
use crate::kit::{Form, Json};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result};

const PAYER_ID: &str = "SIMULATEDBUYER";

#[derive(Clone)]
pub struct Order {
    pub id: String,
    intent: &'static str,
    status: &'static str,
    /// The status to which a refused funding source takes it back.
    unapproved: &'static str,
    pub amount: Money,
    pub custom_id: Option<String>,
    pub invoice_id: Option<String>,
    description: Option<String>,
    return_url: Option<String>,
    cancel_url: Option<String>,
    /// What the buyer chose when approving.
    funding: Action,
    lapsed: bool,
    pub hold: Option<Hold>,
    pub captures: Vec<String>,
    created: String,
    pub updated: String,
}

impl PayPal {
    pub(super) fn order(&self, id: &str) -> Reply<Order> {
        self.orders.get(id).filter(|order| !order.lapsed).cloned().ok_or_else(wire::missing)
    }

    pub(super) fn save(&mut self, mut order: Order) {
        order.updated = wire::now();
        self.orders.insert(order.id.clone(), order);
    }

    pub(super) fn render_order(&self, cx: &Context, order: &Order) -> Value {
        let captures: Vec<_> = order.captures.iter().filter_map(|id| self.captures.get(id)).collect();
        let refunds = captures.iter().flat_map(|capture| &capture.refunds).filter_map(|id| self.refunds.get(id));
        let listed = |items: Vec<Value>| Some(items).filter(|items| !items.is_empty());
        let payments = json!({
            "authorizations": order.render_hold(cx).map(|hold| [hold]),
            "captures": listed(captures.iter().map(|capture| capture.render(cx)).collect()),
            "refunds": listed(refunds.map(|refund| refund.render(cx)).collect()),
        });
        let mut links = vec![wire::link(cx, "self", &format!("/v2/checkout/orders/{}", order.id))];
        if order.status == order.unapproved {
            let rel = if order.status == "CREATED" { "approve" } else { "payer-action" };
            links.push(json!({"href": cx.checkout_url(&order.id), "rel": rel, "method": "GET"}));
        }
        let rendered = json!({
            "id": order.id, "intent": order.intent, "status": order.status,
            "purchase_units": [{
                "reference_id": "default", "amount": order.amount.render(), "description": order.description,
                "custom_id": order.custom_id, "invoice_id": order.invoice_id,
                "payments": (order.status == "COMPLETED").then_some(payments),
            }],
            "payer": (order.status != order.unapproved).then(|| json!({"payer_id": PAYER_ID})),
            "create_time": order.created, "update_time": order.updated, "links": links,
        });
        rendered.without_nulls()
    }

    pub(super) fn create_order(&mut self, cx: &mut Context, body: &Body) -> Reply {
        let required = |field| wire::invalid("MISSING_REQUIRED_PARAMETER", field);
        let intent = body.choice("/intent", &["CAPTURE", "AUTHORIZE"])?.ok_or_else(|| required("/intent"))?;
        let amount = body.money("/purchase_units/0/amount")?.ok_or_else(|| required("/purchase_units/0/amount"))?;
        if body.0.at("/purchase_units/1").is_some() {
            return Err(wire::invalid("INVALID_ARRAY_MAX_ITEMS", "/purchase_units"));
        }
        check_items(body, &amount)?;
        body.text("/purchase_units/0/soft_descriptor", 22)?;
        let (context, status, code) = match body.0.at("/payment_source") {
            Some(_) => ("/payment_source/paypal/experience_context", "PAYER_ACTION_REQUIRED", 200),
            None => ("/application_context", "CREATED", 201),
        };
        body.choice(&format!("{context}/user_action"), &["CONTINUE", "PAY_NOW"])?;
        let shipping = ["GET_FROM_FILE", "NO_SHIPPING", "SET_PROVIDED_ADDRESS"];
        body.choice(&format!("{context}/shipping_preference"), &shipping)?;
        let order = Order {
            id: wire::new_id(),
            intent,
            status,
            unapproved: status,
            amount,
            custom_id: body.text("/purchase_units/0/custom_id", 127)?,
            invoice_id: body.text("/purchase_units/0/invoice_id", 127)?,
            description: body.text("/purchase_units/0/description", 127)?,
            return_url: body.url(&format!("{context}/return_url"))?,
            cancel_url: body.url(&format!("{context}/cancel_url"))?,
            funding: Action::Pay,
            lapsed: false,
            hold: None,
            captures: Vec::new(),
            created: wire::now(),
            updated: wire::now(),
        };
        let Money { minor, currency } = &order.amount;
        cx.books.open(&order.id, *minor, currency, order.custom_id.as_deref(), order.description.as_deref());
        let reply = Response::json(code, &self.render_order(cx, &order));
        self.save(order);
        Ok(reply)
    }

    /// Captures or authorizes, as `intent` says.
    pub(super) fn complete_order(&mut self, cx: &mut Context, id: &str, intent: &str) -> Reply<Value> {
        let mut order = self.order(id)?;
        let repeats_invoice =
            || self.orders.values().any(|other| other.status == "COMPLETED" && other.invoice_id == order.invoice_id);
        match order.status {
            _ if order.intent != intent => return Err(wire::refusal("ACTION_DOES_NOT_MATCH_INTENT")),
            "COMPLETED" if intent == "CAPTURE" => return Err(wire::refusal("ORDER_ALREADY_CAPTURED")),
            "COMPLETED" => return Err(wire::refusal("ORDER_ALREADY_AUTHORIZED")),
            "APPROVED" if order.invoice_id.is_some() && repeats_invoice() => {
                return Err(wire::refusal("DUPLICATE_INVOICE_ID"));
            }
            "APPROVED" => {}
            _ => return Err(wire::refusal("ORDER_NOT_APPROVED")),
        }
        if let Action::Decline { reason: Some(issue) } = order.funding.clone() {
            if matches!(issue.as_str(), "INSTRUMENT_DECLINED" | "PAYER_ACTION_REQUIRED") {
                order.status = order.unapproved;
                self.save(order);
            }
            return Err(wire::refusal(&issue));
        }
        order.status = "COMPLETED";
        let (amount, funding) = (paid_amount(&order.amount, &order.funding), order.funding.clone());
        if intent == "CAPTURE" {
            self.capture(cx, &mut order, amount, &funding);
        } else {
            self.authorize(cx, &mut order, amount, &funding);
        }
        let rendered = self.render_order(cx, &order);
        self.save(order);
        Ok(rendered)
    }

    pub(super) fn act_on_order(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let order = cx.books.get(id).and_then(|entry| self.orders.get(&entry.payment_id));
        let mut order = order.cloned().ok_or_else(|| Error::unknown_id(id))?;
        let token = Form::of(&[("token", &order.id)]);
        let back = match (action, order.status) {
            (Action::Renew | Action::FailRenewal, _) => return Err(Error::no_such_action(action)),
            _ if order.lapsed => return Err(Error::wrong_state(action, id, "expired")),
            (Action::Cancel | Action::Expire, "COMPLETED") => {
                let hold = order.hold.as_ref().ok_or_else(|| Error::wrong_state(action, id, "captured"))?;
                return self.void_hold(cx, &hold.id).map(|()| None).map_err(refused);
            }
            (_, "COMPLETED") => return self.settle(cx, order, action).map(|()| None),
            (Action::Cancel | Action::Expire, "APPROVED") => {
                let unit = json!({"reference_id": "default", "custom_id": order.custom_id}).without_nulls();
                let resource = json!({"order_id": order.id, "purchase_units": [unit]});
                wire::emit(cx, "CHECKOUT.PAYMENT-APPROVAL.REVERSED", &resource);
                order.status = "VOIDED";
                None
            }
            (_, "VOIDED") => return Err(Error::wrong_state(action, id, "voided")),
            // PayPal tells nobody, and the buyer may still come back to the same link.
            (Action::Cancel, _) => order.cancel_url.as_ref().map(|url| BuyerReturn::get(url, &token)),
            (Action::Expire, _) => {
                order.lapsed = true;
                None
            }
            (_, "APPROVED") if order.funding == *action => return Err(Error::wrong_state(action, id, "approved")),
            _ => {
                (order.status, order.funding, order.updated) = ("APPROVED", action.clone(), wire::now());
                wire::emit(cx, "CHECKOUT.ORDER.APPROVED", &self.render_order(cx, &order));
                let fields = Form::of(&[("token", &order.id), ("PayerID", PAYER_ID)]);
                order.return_url.as_ref().map(|url| BuyerReturn::get(url, &fields))
            }
        };
        self.save(order);
        Ok(back)
    }
}

/// What is taken when the buyer does `action` about a bill of `asked`.
pub fn paid_amount(asked: &Money, action: &Action) -> Money {
    match action {
        Action::PayAmount { amount, currency } => {
            Money { minor: *amount, currency: currency.as_ref().unwrap_or(&asked.currency).to_ascii_uppercase() }
        }
        _ => asked.clone(),
    }
}

fn check_items(body: &Body, total: &Money) -> Reply<()> {
    let Some(items) = body.0.at("/purchase_units/0/items").and_then(Value::as_array) else { return Ok(()) };
    let stated = body.money("/purchase_units/0/amount/breakdown/item_total")?;
    let stated = stated.ok_or_else(|| wire::refusal("ITEM_TOTAL_REQUIRED"))?;
    let mut sum = 0_i64;
    for index in 0..items.len() {
        let item = format!("/purchase_units/0/items/{index}");
        let quantity = body.require(&format!("{item}/quantity"), 10)?.parse().unwrap_or(0);
        let price = body.money(&format!("{item}/unit_amount"))?.map_or(0, |price| price.minor);
        sum = sum.saturating_add(price.saturating_mul(quantity));
    }
    let parts = body.0.at("/purchase_units/0/amount/breakdown").and_then(Value::as_object).map_or(0, |all| all.len());
    if sum != stated.minor {
        Err(wire::refusal("ITEM_TOTAL_MISMATCH"))
    } else if parts == 1 && stated != *total {
        Err(wire::refusal("AMOUNT_MISMATCH"))
    } else {
        Ok(())
    }
}
