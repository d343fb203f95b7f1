//! The checks on a new purchase.

use serde_json::Value;

use super::{BRAND_ID, wire};
use crate::kit::{Json, amount, is_web_url, time};
use crate::provider::Reply;

/// Checks all but the client's id, and gives the total.
pub fn check(body: &Value) -> Reply<i64> {
    if wire::required(body, "/brand_id", 36)? != BRAND_ID {
        return Err(wire::invalid("/brand_id", "does_not_exist", "No such brand."));
    }
    match (body.at("/client"), body.at("/client_id")) {
        (Some(_), None) => wire::check_client(body, "/client")?,
        (None, Some(_)) => {}
        _ => return Err(wire::error(400, "purchase_client_or_id_required", "Give one of `client` and `client_id`.")),
    }
    wire::text(body, "/reference", 128)?;
    if wire::text(body, "/purchase/currency", 3)?.is_some_and(|currency| currency != "MYR") {
        return Err(wire::invalid("/purchase/currency", "invalid", "The brand has no terminal for this currency."));
    }
    for field in ["/success_redirect", "/failure_redirect", "/cancel_redirect", "/success_callback"] {
        let Some(url) = wire::text(body, field, 500)? else { continue };
        let refused = match field {
            "/cancel_redirect" => url.contains(['<', '>', '\'', '"']),
            "/success_callback" => url.split('/').nth(2).and_then(|host| host.rsplit_once(':')).is_some(),
            _ => false,
        };
        if refused || !is_web_url(url) {
            return Err(wire::invalid(field, "invalid", "Enter a valid URL."));
        }
    }
    if body.at("/due").is_some_and(|due| due.as_i64().is_none_or(|due| due < time::now())) {
        return Err(wire::invalid("/due", "due_not_greater_than_now", "`due` cannot be in the past."));
    }
    let products = body.at("/purchase/products").and_then(Value::as_array).filter(|all| (1..=100).contains(&all.len()));
    let products =
        products.ok_or_else(|| wire::invalid("/purchase/products", "required", "Give 1 to 100 products."))?;
    let mut sum = 0_i64;
    for product in products {
        wire::required(product, "/name", 256)?;
        let price = wire::money(product, "/price")?;
        let price = price.ok_or_else(|| wire::invalid("/price", "required", "This field is required."))?;
        let quantity = product.at("/quantity").map(|count| count.as_str().map_or(count.to_string(), Into::into));
        let quantity = amount::parse(quantity.as_deref().unwrap_or("1"), 0);
        let quantity = quantity.ok_or_else(|| wire::invalid("/quantity", "invalid", "A valid number is required."))?;
        sum = sum.saturating_add(price.saturating_mul(quantity));
    }
    match wire::money(body, "/purchase/total_override")?.unwrap_or(sum) {
        0 if !body.flag("/skip_capture") => {
            Err(wire::error(400, "purchase_total_zero", "A total of 0 needs `skip_capture`."))
        }
        total => Ok(total),
    }
}
