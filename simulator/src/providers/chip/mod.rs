//! CHIP Collect, in test mode: one brand, with an account webhook for every event.

mod create;
mod purchase;
mod wire;

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::http::{Request, Response};
use crate::kit::{Json, ids, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};
use purchase::Purchase;
use wire::Key;

pub(super) const REGISTRATION: Registration =
    Registration { name: "chip", title: "CHIP", new: || Box::<Chip>::default(), sample: wire::sample };

const SECRET_KEY: &str = "simulator-chip-secret";
const BRAND_ID: &str = "5e1f0000-0000-4000-8000-00000000c41b";
/// Small, so that tests meet a second page.
const PAGE_SIZE: usize = 10;

#[derive(Default)]
struct Chip {
    clients: HashMap<String, Value>,
    purchases: HashMap<String, Purchase>,
}

impl Provider for Chip {
    /// The company key is left for the driver to fetch.
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "chip", "secret_key": SECRET_KEY, "brand_id": BRAND_ID,
            "webhook_public_key": Key::Webhook.public_pem(), "base_url": format!("{}/api/v1", cx.origin),
        })
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        if request.bearer() != Some(SECRET_KEY) {
            return Err(self.error(401));
        }
        let body = if request.body.is_empty() { Some(json!({})) } else { request.json() };
        let body = body.ok_or_else(|| wire::error(400, "parse_error", "The body must be a JSON object."))?;
        request.route(|method, path| {
            let path = path.strip_prefix(&["api", "v1"]).and_then(|path| path.strip_suffix(&[""]));
            let (status, object) = match (method, path.unwrap_or_default()) {
                ("GET", ["public_key"]) => (200, json!(Key::Company.public_pem())),
                ("POST", ["purchases"]) => (201, self.create(cx, body)?),
                ("GET", ["purchases", id]) => (200, self.purchase(id)?.render(cx)),
                ("POST", ["purchases", id, operation]) => (200, self.operate(cx, id, operation, &body)?),
                ("POST", ["clients"]) => (201, self.save_client(&ids::uuid(), json!({}), &body)?),
                ("GET", ["clients", id]) => (200, self.client(id)?),
                ("PATCH", ["clients", id]) => (200, self.save_client(id, self.client(id)?, &body)?),
                ("PUT", ["clients", id]) => {
                    (200, self.client(id).and_then(|_| self.save_client(id, json!({}), &body))?)
                }
                ("DELETE", ["clients", id]) => (204, self.clients.remove(*id).ok_or_else(wire::not_found)?),
                ("GET", ["clients", id, "recurring_tokens"]) => (200, self.list_cards(cx, id, request)?),
                ("DELETE", ["clients", client, "recurring_tokens", id]) => {
                    let purchase = self.purchase(id)?;
                    if purchase.request.text("/client_id") != Some(client) {
                        return Err(wire::not_found());
                    }
                    (204, purchase.forget_card(cx).map(|()| Value::Null)?)
                }
                _ => return Err(wire::not_found()),
            };
            Ok(if status == 204 { Response::empty(status) } else { Response::json(status, &object) })
        })
    }

    fn error(&self, status: u16) -> Response {
        match status {
            401 => wire::error(status, "authentication_failed", "Incorrect secret_key"),
            404 => wire::not_found(),
            429 => wire::error(status, "throttled", "Request was throttled."),
            _ => wire::error(status, "error", "A simulated fault."),
        }
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        request.route(|method, path| match (method, path) {
            ("GET", ["p", id, ""]) => Some(Ok((*id).into())),
            _ => None,
        })
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        self.purchases.get_mut(id).ok_or_else(|| Error::unknown_id(id))?.act(cx, action)
    }

    fn test_method(&mut self, _cx: &mut Context, kind: TestMethod, customer: Option<&str>) -> Result<String> {
        let client = customer.map(|id| self.client(id).map_err(|_| Error::unknown_id(id))).transpose()?;
        let client = client.unwrap_or_else(|| json!({"email": "buyer@example.com"}));
        let request = json!({
            "brand_id": BRAND_ID, "client": client, "client_id": customer, "skip_capture": true,
            "purchase": {"products": [{"name": "Save a card", "price": 0}]},
        });
        let mut purchase = Purchase::new(request, 0);
        (purchase.status, purchase.token) = ("preauthorized", Some(kind));
        Ok(self.purchases.entry(purchase.id.clone()).or_insert(purchase).id.clone())
    }
}

impl Chip {
    fn create(&mut self, cx: &mut Context, mut body: Value) -> Reply<Value> {
        let total = create::check(&body)?;
        if let Some(id) = wire::text(&body, "/client_id", 36)? {
            let client =
                self.client(id).map_err(|_| wire::invalid("/client_id", "does_not_exist", "No such client."))?;
            body.set("client", client);
        }
        let purchase = Purchase::new(body, total);
        let (reference, name) =
            (purchase.request.text("/reference"), purchase.request.text("/purchase/products/0/name"));
        cx.books.open(&purchase.id, total, "MYR", reference, name);
        purchase.announce(cx, "created");
        Ok(self.purchases.entry(purchase.id.clone()).or_insert(purchase).render(cx))
    }

    fn operate(&mut self, cx: &mut Context, id: &str, operation: &str, body: &Value) -> Reply<Value> {
        let card = body.text("/recurring_token").and_then(|token| self.purchases.get(token)?.token);
        let purchase = self.purchase(id)?;
        match operation {
            "cancel" => purchase.cancel(cx),
            "capture" => purchase.capture(cx, wire::money(body, "/amount")?),
            "release" => purchase.release(cx),
            "charge" => purchase.charge(cx, card),
            "delete_recurring_token" => purchase.forget_card(cx),
            "refund" => return purchase.refund(cx, wire::money(body, "/amount")?),
            _ => Err(wire::not_found()),
        }?;
        Ok(purchase.render(cx))
    }

    fn save_client(&mut self, id: &str, mut client: Value, changes: &Value) -> Reply<Value> {
        for (name, value) in changes.as_object().into_iter().flatten() {
            client.set(name, value.clone());
        }
        wire::check_client(&client, "")?;
        client.set("type", "client");
        client.set("id", id);
        client.set("created_on", client.at("/created_on").cloned().unwrap_or(time::now().into()));
        client.set("updated_on", time::now());
        self.clients.insert(id.into(), client.clone());
        Ok(client)
    }

    fn list_cards(&self, cx: &Context, client: &str, request: &Request) -> Reply<Value> {
        self.client(client)?;
        let saved =
            |purchase: &&Purchase| purchase.token.is_some() && purchase.request.text("/client_id") == Some(client);
        let mut cards: Vec<_> = self.purchases.values().filter(saved).map(|purchase| purchase.id.as_str()).collect();
        cards.sort_unstable();
        let page: usize = request.query().get("page").and_then(|page| page.parse().ok()).unwrap_or(1);
        let link = |page: usize| format!("{}{}?page={page}", cx.origin, request.path);
        let shown = cards.chunks(PAGE_SIZE).nth(page.saturating_sub(1)).unwrap_or_default();
        let render = |id| json!({"type": "client_recurring_token", "id": id, "payment_method": "visa", "description": "444433******1111"});
        Ok(json!({
            "results": shown.iter().map(render).collect::<Vec<_>>(),
            "next": (page < cards.len().div_ceil(PAGE_SIZE)).then(|| link(page + 1)),
            "previous": (page > 1).then(|| link(page - 1)),
        }))
    }

    fn client(&self, id: &str) -> Reply<Value> {
        self.clients.get(id).cloned().ok_or_else(wire::not_found)
    }

    fn purchase(&mut self, id: &str) -> Reply<&mut Purchase> {
        self.purchases.get_mut(id).ok_or_else(wire::not_found)
    }
}
