//! An invoice, and how coins and marks move it.

use serde_json::{Value, json};

use super::wire::{self, STORE_ID};
use crate::kit::{Form, Json, amount, ids, is_web_url, time};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result};

const METHODS: &[&str] = &["BTC-CHAIN", "BTC-LN", "BTC-LNURL", "BTC", "BTC-LightningNetwork"];
const SPEEDS: &[&str] = &["HighSpeed", "MediumSpeed", "LowMediumSpeed", "LowSpeed"];

pub struct Invoice {
    pub id: String,
    pub currency: String,
    pub status: &'static str,
    pub metadata: Value,
    /// None for a top-up, which any payment settles.
    price: Option<i64>,
    pub paid: i64,
    additional: &'static str,
    checkout: Value,
    created: i64,
    expires: i64,
    /// The server is a 1.x, which has other names and fewer events.
    legacy: bool,
}

impl Invoice {
    pub fn create(cx: &mut Context, body: &Value, legacy: bool) -> Reply<Self> {
        let currency = body.text("/currency").unwrap_or("USD").to_ascii_uppercase();
        if currency != "SATS" && (currency.len() != 3 || currency.starts_with("XX")) {
            return Err(wire::error(400, "generic-error", &format!("No exchange rate was found for {currency}")));
        }
        let read = |price: &Value| amount::parse(price.as_str()?, amount::exponent(&currency));
        let price =
            body.at("/amount").map(|price| read(price).ok_or_else(|| wire::invalid("Amount", "Invalid amount")));
        // The server keeps no decimals for these two, and rounds without a word.
        let step = if matches!(currency.as_str(), "ARS" | "COP") { 100 } else { 1 };
        let price = price.transpose()?.map(|price| price.saturating_add(step / 2) / step * step);
        let checkout = checkout(body.at("/checkout"))?;
        let (created, minutes) = (time::now(), checkout.at("/expirationMinutes").and_then(Value::as_i64));
        let invoice = Self {
            id: wire::new_id(),
            currency,
            status: "New",
            metadata: body.at("/metadata").cloned().unwrap_or_else(|| json!({})),
            price,
            paid: 0,
            additional: "None",
            checkout,
            created,
            expires: created + minutes.unwrap_or_default() * 60,
            legacy,
        };
        let description = invoice.metadata.text("/itemDesc");
        cx.books.open(&invoice.id, price.unwrap_or(0), &invoice.currency, invoice.order_id(), description);
        invoice.emit(cx, "InvoiceCreated", json!({}));
        Ok(invoice)
    }

    pub fn order_id(&self) -> Option<&str> {
        self.metadata.text("/orderId")
    }

    pub fn decimal(&self, minor: i64) -> String {
        amount::format(minor, amount::exponent(&self.currency))
    }

    pub fn render(&self, cx: &Context) -> Value {
        let marks: Vec<_> = ["Settled", "Invalid"].into_iter().filter(|status| self.can_mark(status)).collect();
        let mut invoice = json!({
            "id": self.id, "storeId": STORE_ID, "amount": self.decimal(self.price.unwrap_or(self.paid)),
            "currency": self.currency, "type": if self.price.is_some() { "Standard" } else { "TopUp" },
            "checkoutLink": format!("{}/i/{}", cx.origin, self.id), "status": self.status,
            "additionalStatus": self.additional, "createdTime": self.created, "expirationTime": self.expires,
            "monitoringExpiration": self.expires + time::DAY, "availableStatusesForManualMarking": marks,
            "archived": false, "metadata": self.metadata, "checkout": self.checkout,
        });
        if !self.legacy {
            invoice.set("paidAmount", self.decimal(self.paid));
        }
        invoice
    }

    /// At a rate of one to one, since no market is simulated.
    pub fn render_methods(&self) -> Value {
        let (key, method) = self.method();
        let price = self.price.unwrap_or(0);
        let payments: Vec<_> = (self.paid > 0).then(|| self.render_payment(self.paid)).into_iter().collect();
        json!([{
            key: method, "currency": "BTC", "rate": "1", "amount": self.decimal(price), "activated": true,
            "due": self.decimal(price - self.paid), "totalPaid": self.decimal(self.paid), "payments": payments,
        }])
    }

    pub fn emit(&self, cx: &mut Context, kind: &str, mut fields: Value) {
        fields.set("invoiceId", self.id.as_str());
        fields.set("metadata", self.metadata.clone());
        let newer = matches!(kind, "InvoiceExpiredPaidPartial" | "InvoicePaidAfterExpiration" | "InvoiceRefund");
        if !(newer && self.legacy) {
            wire::emit(cx, kind, &self.id, fields);
        }
    }

    /// Lets the clock catch up with it.
    pub fn age(&mut self, cx: &mut Context) {
        if self.status == "New" && self.expires < time::now() {
            self.expire(cx);
        }
    }

    pub fn mark(&mut self, cx: &mut Context, status: &str) -> Reply<()> {
        if !self.can_mark(status) {
            return Err(wire::invalid(
                "Status",
                "Status can only be marked to invalid or settled within certain conditions.",
            ));
        }
        (self.status, self.additional) = (if status == "Settled" { "Settled" } else { "Invalid" }, "Marked");
        self.emit(cx, &format!("Invoice{status}"), json!({"manuallyMarked": true}));
        Ok(())
    }

    pub fn act(&mut self, cx: &mut Context, action: &Action) -> Result<Option<BuyerReturn>> {
        let due = self.price.unwrap_or(1) - self.paid;
        match (action, self.status) {
            (Action::PayAmount { currency: Some(other), .. }, _) if !other.eq_ignore_ascii_case(&self.currency) => {
                return Err(Error::unsupported("an invoice keeps its currency"));
            }
            (Action::Pay, "New" | "Expired") if due > 0 => self.receive(cx, due, true),
            (Action::PayAmount { amount, .. }, "New" | "Expired") => self.receive(cx, *amount, true),
            (Action::LeavePending, "New") => self.receive(cx, due, false),
            (Action::Pay, "Processing") => self.confirm(cx, self.paid),
            (Action::Decline { .. }, "New" | "Processing") => {
                (self.status, self.additional, self.paid) = ("Invalid", "None", 0);
                self.emit(cx, "InvoiceInvalid", json!({"manuallyMarked": false}));
            }
            // A buyer cannot cancel an invoice, so this is the merchant's mark.
            (Action::Cancel, _) if self.mark(cx, "Invalid").is_ok() => {}
            (Action::Expire, "New") => self.expire(cx),
            (
                Action::Dispute | Action::CloseDispute { .. } | Action::Reverse | Action::Renew | Action::FailRenewal,
                _,
            ) => {
                return Err(Error::no_such_action(action));
            }
            (_, status) => return Err(Error::wrong_state(action, &self.id, status)),
        }
        let url = self.checkout.text("/redirectURL").filter(|_| matches!(self.status, "Settled" | "Processing"));
        Ok(url.map(|url| {
            let order: String = form_urlencoded::byte_serialize(self.order_id().unwrap_or("").as_bytes()).collect();
            BuyerReturn::get(&url.replace("{InvoiceId}", &self.id).replace("{OrderId}", &order), &Form::default())
        }))
    }

    fn receive(&mut self, cx: &mut Context, sum: i64, confirmed: bool) {
        self.paid = self.paid.saturating_add(sum);
        let (late, price) = (self.status == "Expired", self.price.unwrap_or(self.paid));
        self.additional = match self.paid {
            0 => "None",
            paid if paid < price => "PaidPartial",
            _ if late => "PaidLate",
            paid if paid > price => "PaidOver",
            _ => "None",
        };
        self.emit_payment(cx, "InvoiceReceivedPayment", sum);
        if late {
            self.emit(cx, "InvoicePaidAfterExpiration", json!({}));
        } else if self.paid >= price {
            self.status = "Processing";
            self.emit(cx, "InvoiceProcessing", json!({"overPaid": self.paid > price}));
        }
        if confirmed {
            self.confirm(cx, sum);
        }
    }

    fn confirm(&mut self, cx: &mut Context, sum: i64) {
        let booked = cx.books.get(&self.id).map_or(0, |entry| entry.captured);
        cx.books.charge(&self.id, self.paid - booked);
        self.emit_payment(cx, "InvoicePaymentSettled", sum);
        if self.status == "Processing" {
            self.status = "Settled";
            self.emit(
                cx,
                "InvoiceSettled",
                json!({"manuallyMarked": false, "overPaid": self.additional == "PaidOver"}),
            );
        }
    }

    fn expire(&mut self, cx: &mut Context) {
        self.status = "Expired";
        self.emit(cx, "InvoiceExpired", json!({"partiallyPaid": self.paid > 0}));
        if self.paid > 0 {
            self.emit(cx, "InvoiceExpiredPaidPartial", json!({}));
        }
    }

    fn can_mark(&self, status: &str) -> bool {
        match (status, self.status) {
            ("Settled", now) => now != "Settled",
            ("Invalid", "Settled") => self.additional == "Marked",
            ("Invalid", now) => now != "Invalid",
            _ => false,
        }
    }

    fn method(&self) -> (&'static str, &'static str) {
        if self.legacy { ("paymentMethod", "BTC") } else { ("paymentMethodId", "BTC-CHAIN") }
    }

    fn emit_payment(&self, cx: &mut Context, kind: &str, sum: i64) {
        let (key, method) = self.method();
        let fields =
            json!({"afterExpiration": self.status == "Expired", key: method, "payment": self.render_payment(sum)});
        self.emit(cx, kind, fields);
    }

    fn render_payment(&self, sum: i64) -> Value {
        json!({
            "id": format!("{}-0", ids::hex(64)), "receivedDate": time::now(), "value": self.decimal(sum), "fee": "0",
            "status": if self.status == "Settled" { "Settled" } else { "Processing" }, "destination": "bcrt1qsimulated",
        })
    }
}

/// The store's defaults, with what the request changes.
fn checkout(given: Option<&Value>) -> Reply<Value> {
    let mut checkout = json!({
        "speedPolicy": "MediumSpeed", "paymentMethods": ["BTC-CHAIN", "BTC-LN"], "expirationMinutes": 15,
        "monitoringMinutes": 1440, "paymentTolerance": 0, "redirectURL": null, "redirectAutomatically": false,
    });
    let among = |value: &Value, known: &[&str]| value.as_str().is_some_and(|text| known.contains(&text));
    for (name, value) in given.and_then(Value::as_object).into_iter().flatten().filter(|(_, value)| !value.is_null()) {
        let valid = match name.as_str() {
            "speedPolicy" => among(value, SPEEDS),
            "paymentMethods" => value.as_array().is_some_and(|all| all.iter().all(|method| among(method, METHODS))),
            "defaultPaymentMethod" => among(value, METHODS),
            "expirationMinutes" | "monitoringMinutes" => value.as_i64().is_some_and(|n| (1..=1 << 31).contains(&n)),
            "paymentTolerance" => value.as_f64().is_some_and(|percent| (0.0..=100.0).contains(&percent)),
            "redirectURL" => value.as_str().is_some_and(is_web_url),
            "redirectAutomatically" | "lazyPaymentMethods" => value.is_boolean(),
            "defaultLanguage" => value.is_string(),
            _ => false,
        };
        if !valid {
            return Err(wire::invalid(&format!("Checkout.{name}"), "Invalid value"));
        }
        checkout.set(name, value.clone());
    }
    Ok(checkout)
}
