//! The invoice service, which answers a refusal with HTTP 200 too.

use serde_json::{Value, json};

use super::operations::{Operation, State};
use super::wire::{self, BadToken, Claims};
use super::{Robokassa, link};
use crate::http::{Request, Response};
use crate::kit::{Form, Json, ids};
use crate::provider::{Context, Reply};
use crate::{Error, Result};

impl Robokassa {
    pub(super) fn create_invoice(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let operation = read(&claims(request)?).map_err(|error| refusal(&error.message))?;
        if self.operations.contains_key(&operation.id) {
            return Err(refusal("An invoice with this InvId exists already"));
        }
        let (id, encoded) = (ids::uuid(), ids::mixed("", 22));
        let url = format!("{}/Merchant/Invoice/{encoded}", cx.origin);
        let number = operation.id.parse::<i64>().ok();
        let reply = json!({"id": id, "invId": number, "encodedId": encoded, "url": url, "isSuccess": true});
        self.keys.extend([(id, operation.id.clone()), (encoded, operation.id.clone())]);
        self.enter(cx, operation);
        Ok(Response::json(200, &reply))
    }

    pub(super) fn deactivate_invoice(&mut self, request: &Request) -> Reply {
        let claims = claims(request)?;
        let by_key = || self.keys.get(claims.value.text("/Id").or(claims.value.text("/EncodedId"))?);
        let id = claims.written("InvId").or_else(|| by_key().map(String::as_str));
        let invoice = id.and_then(|id| self.operations.get_mut(id)).filter(|operation| operation.invoice);
        let invoice = invoice.ok_or_else(|| refusal("There is no such invoice"))?;
        if !invoice.state.is_open() {
            return Err(refusal("The invoice has been paid"));
        }
        invoice.closed = true;
        if invoice.state == State::Started {
            invoice.state = State::Abandoned;
        }
        Ok(Response::json(200, &json!({"isSuccess": true})))
    }

    pub(super) fn open_invoice(&mut self, encoded: &str) -> Result<String> {
        let invoice = self.keys.get(encoded).and_then(|id| self.operations.get_mut(id));
        let invoice = invoice.ok_or_else(|| Error::unknown_id(encoded))?;
        if invoice.closed || !invoice.state.is_open() {
            return Err(Error::refused("the invoice is paid, expired or deactivated"));
        }
        invoice.state = State::Started;
        Ok(invoice.id.clone())
    }
}

fn claims(request: &Request) -> Reply<Claims> {
    match Claims::read(request, &format!("{}:{}", wire::LOGIN, wire::password1(false)), false) {
        Ok(claims) if claims.value.text("/MerchantLogin") == Some(wire::LOGIN) => Ok(claims),
        Ok(_) => Err(refusal("There is no such shop")),
        Err(BadToken::Signature) => Err(refusal("The signature is wrong")),
        Err(BadToken::Malformed) => Err(Response::text(400, "The body must be a JWT in a JSON string.")),
    }
}

fn read(claims: &Claims) -> Result<Operation> {
    let text = |pointer: &str| claims.value.text(pointer);
    if text("/InvoiceType") != Some("OneTime") || !claims.has_valid_items() {
        return Err(Error::refused("InvoiceType or InvoiceItems is wrong"));
    }
    let fields = claims.value.at("/UserFields").and_then(Value::as_object).into_iter().flatten();
    let fields = Form(fields.map(|(name, value)| (name.clone(), value.as_str().unwrap_or_default().into())).collect());
    let address = |name| link::address(text(&format!("/{name}/Url")), text(&format!("/{name}/Method")));
    link::check(Operation {
        id: claims.written("InvId").unwrap_or_default().into(),
        state: State::Issued,
        invoice: true,
        sum: claims.written("OutSum").and_then(wire::sum).ok_or_else(|| Error::refused("OutSum is wrong"))?,
        description: text("/Description").map(Into::into),
        culture: Some(text("/Culture").unwrap_or_default().into()),
        custom: wire::custom_fields(&fields),
        success: address("SuccessUrl2Data")?,
        fail: address("FailUrl2Data")?,
        ..Operation::default()
    })
}

fn refusal(message: &str) -> Response {
    Response::json(200, &json!({"isSuccess": false, "message": message}))
}
