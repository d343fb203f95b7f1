//! Customers, which CHIP calls clients, and their saved cards.

use serde_json::{Value, json};

use super::api::Api;
use crate::http::{Request, Response};
use crate::wire::json::Json;
use crate::wire::text::truncate;
use crate::{Address, Customer, PaymentError, PaymentMethod, PaymentMethodType, Result};

const MAX_PAGES: usize = 100;

pub(super) fn new(customer: &Customer) -> Result<Value> {
    if customer.email.as_deref().is_none_or(|email| email.trim().is_empty()) {
        return Err(PaymentError::missing("email", "CHIP needs a customer's email"));
    }
    details(customer)
}

/// Free text is cut to fit. What would be wrong if it were cut is refused.
pub(super) fn details(customer: &Customer) -> Result<Value> {
    let cut = |text: Option<String>, limit| text.map(|text| truncate(&text, limit).to_owned());
    let whole = |name: &str, text: &Option<String>, limit| match text {
        Some(text) if text.chars().count() > limit => {
            Err(PaymentError::invalid(format!("CHIP takes at most {limit} characters as {name}")).with_param(name))
        }
        _ => Ok(text.clone()),
    };
    let address = customer.address.clone().unwrap_or_default();
    let street = [address.line1, address.line2].into_iter().flatten().reduce(|first, second| first + ", " + &second);
    Ok(json!({
        "email": whole("email", &customer.email, 254)?,
        // FPX fails on a typographic apostrophe.
        "full_name": cut(customer.name.as_ref().map(|name| name.replace('\u{2019}', "'")), 128),
        "phone": whole("phone", &customer.phone, 32)?,
        "street_address": cut(street, 128),
        "city": cut(address.city, 128),
        "state": cut(address.state, 128),
        "zip_code": whole("postal_code", &address.postal_code, 32)?,
        "country": whole("country", &address.country, 2)?,
    }))
}

pub(super) fn read(response: &Response) -> Result<Customer> {
    let client = response.json()?;
    let text = |name| client.get(name).string();
    let address = Address {
        line1: text("street_address"),
        line2: None,
        city: text("city"),
        state: text("state"),
        postal_code: text("zip_code"),
        country: text("country"),
    };
    Ok(Customer {
        id: Some(text("id").ok_or_else(|| response.unreadable("a client"))?),
        email: text("email"),
        name: text("full_name"),
        phone: text("phone"),
        address: Some(address).filter(|address| *address != Address::default()),
        ..Customer::default()
    })
}

pub(super) fn cards(api: &Api, client: &str) -> Result<Vec<PaymentMethod>> {
    let first = api.url("/clients/{}/recurring_tokens/", &[client])?;
    let (mut cards, mut url) = (Vec::new(), first.clone());
    for _ in 0..MAX_PAGES {
        let response = api.send(Request::get(url))?;
        let page = response.json()?;
        if !page.get("results").is_array() {
            return Err(response.unreadable("a list of saved cards"));
        }
        cards.extend(page.get("results").items().map(|token| card(token, client)));
        let Some(next) = page.get("next").string() else { return Ok(cards) };
        // Only the query is followed, so that the key goes nowhere but to the configured root.
        let (_, query) = next.split_once('?').ok_or_else(|| response.unreadable("a link to the next page"))?;
        url = format!("{first}?{query}");
    }
    Err(PaymentError::bad_reply(format!("CHIP lists more than {MAX_PAGES} pages of saved cards")))
}

fn card(token: Json, client: &str) -> PaymentMethod {
    let masked = token.get("description").string().unwrap_or_default();
    let last4 = masked.get(masked.len().saturating_sub(4)..).filter(|end| end.len() == 4 && end.parse::<u16>().is_ok());
    let details = [("brand", token.get("payment_method").string()), ("last4", last4.map(str::to_owned))];
    PaymentMethod {
        id: token.get("id").string(),
        method_type: Some(PaymentMethodType::Card),
        details: details.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?.into()))).collect(),
        customer_id: Some(client.to_owned()),
        ..PaymentMethod::default()
    }
}
