//! Customers and their payment methods.

use serde_json::{Value, json};

use super::Stripe;
use super::wire::{self, Metadata, Params};
use crate::TestMethod;
use crate::kit::{Json, ids, time};
use crate::provider::{Context, Reply};

const CUSTOMER: &str = "email name phone description metadata[*] address[line1] address[line2] address[city]
    address[state] address[postal_code] address[country] invoice_settings[default_payment_method]";
const BILLING: &str = "metadata[*] billing_details[name] billing_details[email] billing_details[phone]
    billing_details[address][line1] billing_details[address][line2] billing_details[address][city]
    billing_details[address][state] billing_details[address][postal_code] billing_details[address][country]
    card[exp_month] card[exp_year]";

#[derive(Clone)]
pub struct Customer {
    fields: Value,
    metadata: Metadata,
    pub default_method: Option<String>,
    /// Attached, oldest first.
    methods: Vec<String>,
    deleted: bool,
}

#[derive(Clone)]
pub struct Method {
    fields: Value,
    metadata: Metadata,
    pub behaviour: TestMethod,
    pub customer: Option<String>,
    /// Stripe never takes a detached method again.
    detached: bool,
}

impl Customer {
    pub fn new(email: Option<&str>) -> (String, Self) {
        let id = ids::mixed("cus_", 14);
        let fields = json!({
            "id": id, "object": "customer", "address": null, "created": time::now(), "description": null,
            "email": email, "livemode": false, "name": null, "phone": null,
        });
        (id, Self { fields, metadata: Metadata::new(), default_method: None, methods: Vec::new(), deleted: false })
    }

    pub fn render(&self) -> Value {
        if self.deleted {
            return json!({"id": self.fields.at("/id"), "object": "customer", "deleted": true});
        }
        let mut customer = self.fields.clone();
        customer.set("metadata", wire::object(&self.metadata));
        customer.set("invoice_settings", json!({"default_payment_method": self.default_method}));
        customer
    }
}

impl Method {
    fn new(kind: &str, details: Value, behaviour: TestMethod) -> (String, Self) {
        let id = ids::mixed("pm_", 24);
        let fields = json!({
            "id": id, "object": "payment_method", "type": kind, kind: details, "created": time::now(), "livemode": false,
            "billing_details": {"address": null, "email": null, "name": null, "phone": null},
        });
        (id, Self { fields, metadata: Metadata::new(), behaviour, customer: None, detached: false })
    }

    pub fn render(&self) -> Value {
        let mut method = self.fields.clone();
        method.set("customer", self.customer.clone());
        method.set("metadata", wire::object(&self.metadata));
        method
    }

    fn update(&mut self, p: &Params) -> Reply<()> {
        self.metadata = p.merged_metadata("metadata", self.metadata.clone())?;
        if let Some(billing) = self.fields.get_mut("billing_details") {
            p.members("billing_details").for_each(|(key, value)| billing.set(key, value));
            if p.has("billing_details[address]") {
                billing.set("address", p.members("billing_details[address]").collect::<Value>());
            }
        }
        if let Some(card) = self.fields.get_mut("card") {
            for (key, valid) in [("exp_month", 1..=12), ("exp_year", 2020..=2099)] {
                match p
                    .integer(&format!("card[{key}]"))?
                    .map(|n| if key == "exp_year" && n < 100 { n + 2000 } else { n })
                {
                    Some(number) if valid.contains(&number) => card.set(key, number),
                    Some(_) => return Err(card_error(&key.replace("exp", "invalid_expiry"), key)),
                    None => {}
                }
            }
        }
        Ok(())
    }
}

impl Stripe {
    pub(super) fn customer(&self, id: &str, param: Option<&str>) -> Reply<&Customer> {
        self.customers.get(id).filter(|customer| !customer.deleted).ok_or_else(|| wire::missing("customer", id, param))
    }

    /// The request's `customer`, which must exist if it is given.
    pub(super) fn customer_param(&self, p: &Params) -> Reply<Option<String>> {
        p.get("customer").map(|id| self.customer(id, Some("customer")).map(|_| id.into())).transpose()
    }

    pub(super) fn save_customer(&mut self, id: Option<&str>, p: &Params) -> Reply<Value> {
        p.allow(CUSTOMER)?;
        p.email("email")?;
        let (id, mut customer) = match id {
            Some(id) => (id.to_owned(), self.customer(id, None)?.clone()),
            None => Customer::new(None),
        };
        for field in ["email", "name", "phone", "description"].into_iter().filter(|field| p.has(field)) {
            customer.fields.set(field, p.owned(field));
        }
        if p.has("address") {
            customer.fields.set("address", p.members("address").collect::<Value>());
        }
        customer.metadata = p.merged_metadata("metadata", customer.metadata)?;
        let default = "invoice_settings[default_payment_method]";
        if let Some(method) = p.owned(default) {
            if !customer.methods.contains(&method) {
                return Err(wire::invalid(default, "The payment method must be attached to the customer."));
            }
            customer.default_method = Some(method);
        }
        let rendered = customer.render();
        self.customers.insert(id, customer);
        Ok(rendered)
    }

    pub(super) fn delete_customer(&mut self, cx: &mut Context, id: &str) -> Reply<Value> {
        for method in self.customer(id, None)?.methods.clone() {
            self.detach(cx, &method)?;
        }
        let customer = self.customers.get_mut(id).ok_or_else(|| wire::missing("customer", id, None))?;
        customer.deleted = true;
        Ok(customer.render())
    }

    pub(super) fn create_method(&mut self, p: &Params) -> Reply<Value> {
        p.allow(&format!("{BILLING} type card[number] card[cvc] card[token] sepa_debit[iban]"))?;
        let kind = p.choice("type", &["card", "sepa_debit", "paypal"])?.ok_or_else(|| wire::required("type"))?;
        let (details, behaviour) = match (kind, p.get("card[token]")) {
            ("card", Some(token)) => {
                let known = token.strip_prefix("tok_").and_then(named_card);
                let behaviour = known.ok_or_else(|| wire::missing("token", token, Some("card[token]")))?;
                (card(test_number(behaviour)), behaviour)
            }
            ("card", None) => {
                let number = p.require("card[number]")?;
                p.require("card[exp_month]").and(p.require("card[exp_year]"))?;
                (card(number), card_behaviour(number).ok_or_else(|| card_error("incorrect_number", "number"))?)
            }
            ("sepa_debit", _) => (json!({"last4": last4(p.require("sepa_debit[iban]")?)}), TestMethod::StaysPending),
            _ => (json!({}), TestMethod::RequiresAction),
        };
        let (id, mut method) = Method::new(kind, details, behaviour);
        method.update(p)?;
        Ok(self.methods.entry(id).or_insert(method).render())
    }

    pub(super) fn new_test_method(&mut self, behaviour: TestMethod) -> String {
        let (id, method) = Method::new("card", card(test_number(behaviour)), behaviour);
        self.methods.insert(id.clone(), method);
        id
    }

    /// The method to use for `customer`. Each use of a name such as `pm_card_visa` makes a new one.
    pub(super) fn usable_method(&mut self, id: &str, customer: Option<&str>, param: Option<&str>) -> Reply<String> {
        if let Some(behaviour) = id.strip_prefix("pm_card_").and_then(named_card) {
            return Ok(self.new_test_method(behaviour));
        }
        let method = self.methods.get(id).ok_or_else(|| wire::missing("PaymentMethod", id, param))?;
        if method.detached {
            return Err(wire::invalid("payment_method", "This PaymentMethod was detached, and may not be used again."));
        }
        if method.customer.as_deref().is_some_and(|owner| Some(owner) != customer) {
            let message = "This PaymentMethod belongs to a Customer: send that Customer in the `customer` parameter.";
            return Err(wire::invalid("payment_method", message));
        }
        Ok(id.into())
    }

    pub(super) fn behaviour(&self, method: &str) -> TestMethod {
        self.methods.get(method).map(|method| method.behaviour).unwrap_or_default()
    }

    pub(super) fn update_method(&mut self, cx: &mut Context, id: &str, p: &Params) -> Reply<Value> {
        p.allow(BILLING)?;
        let mut method = self.attached_method(id)?.clone();
        method.update(p)?;
        let rendered = method.render();
        self.methods.insert(id.into(), method);
        wire::emit(cx, "payment_method.updated", &rendered);
        Ok(rendered)
    }

    pub(super) fn attach(&mut self, cx: &mut Context, id: &str, customer: &str) -> Reply<Value> {
        self.customer(customer, Some("customer"))?;
        let id = self.usable_method(id, Some(customer), None)?;
        let method = self.methods.get_mut(&id).ok_or_else(|| wire::missing("PaymentMethod", &id, None))?;
        if method.customer.replace(customer.into()).is_none() {
            self.customers.entry(customer.into()).and_modify(|customer| customer.methods.push(id));
            wire::emit(cx, "payment_method.attached", &method.render());
        }
        Ok(method.render())
    }

    pub(super) fn detach(&mut self, cx: &mut Context, id: &str) -> Reply<Value> {
        let method = self.attached_method(id)?;
        let owner = method.customer.take().unwrap_or_default();
        method.detached = true;
        let rendered = method.render();
        if let Some(customer) = self.customers.get_mut(&owner) {
            customer.methods.retain(|other| other != id);
            customer.default_method.take_if(|default| default == id);
        }
        wire::emit_change(cx, "payment_method.detached", &rendered, json!({"customer": owner}));
        Ok(rendered)
    }

    pub(super) fn list_methods(&self, customer: &str, p: &Params) -> Reply<Value> {
        p.allow("customer type limit starting_after")?;
        let of_type = |id: &&String| {
            p.get("type").is_none_or(|kind| self.methods.get(*id).and_then(|m| m.fields.text("/type")) == Some(kind))
        };
        let ids =
            self.customer(customer, p.has("customer").then_some("customer"))?.methods.iter().rev().filter(of_type);
        p.page(ids, |id| self.methods.get(id).map(Method::render))
    }

    fn attached_method(&mut self, id: &str) -> Reply<&mut Method> {
        let method = self.methods.get_mut(id).ok_or_else(|| wire::missing("PaymentMethod", id, None))?;
        if method.customer.is_none() {
            return Err(wire::invalid("", "The payment method you provided is not attached to a customer."));
        }
        Ok(method)
    }
}

fn card(number: &str) -> Value {
    let brand = if number.starts_with('5') { "mastercard" } else { "visa" };
    json!({"brand": brand, "country": "US", "exp_month": 12, "exp_year": 2034, "funding": "credit", "last4": last4(number)})
}

fn last4(number: &str) -> &str {
    number.get(number.len().saturating_sub(4)..).unwrap_or_default()
}

fn test_number(behaviour: TestMethod) -> &'static str {
    match behaviour {
        TestMethod::Declines => "4000000000000341",
        TestMethod::RequiresAction => "4000002760003184",
        TestMethod::Succeeds | TestMethod::StaysPending => "4242424242424242",
    }
}

/// None when the number fails the Luhn check.
fn card_behaviour(number: &str) -> Option<TestMethod> {
    let digits = number.chars().rev().map(|digit| digit.to_digit(10)).collect::<Option<Vec<_>>>()?;
    let sum: u32 = digits.iter().zip([1, 2].iter().cycle()).map(|(d, weight)| d * weight / 10 + d * weight % 10).sum();
    ((12..=19).contains(&digits.len()) && sum.is_multiple_of(10)).then_some(match number {
        "4000000000000002" | "4000000000000341" | "4000000000009995" => TestMethod::Declines,
        "4000002760003184" | "4000002500003155" => TestMethod::RequiresAction,
        _ => TestMethod::Succeeds,
    })
}

/// Stripe's ready-made test cards, by what follows `pm_card_` or `tok_`.
fn named_card(name: &str) -> Option<TestMethod> {
    match name {
        "visa" | "mastercard" => Some(TestMethod::Succeeds),
        "chargeDeclined" | "visa_chargeDeclined" | "chargeCustomerFail" => Some(TestMethod::Declines),
        "authenticationRequired" | "threeDSecure2Required" => Some(TestMethod::RequiresAction),
        _ => None,
    }
}

fn card_error(code: &str, param: &str) -> crate::http::Response {
    wire::error(402, "card_error", Some(code), Some(param), &format!("Your card's {param} is invalid."))
}
