//! ZainCash's Payment Gateway v2. Unlike ZainCash's sandbox, it sends webhooks unless told not to.

mod wire;

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, Json, amount, ids, is_web_url, merge_settings, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use wire::{Transaction, bad_field, is_uuid, refusal};

pub(super) const REGISTRATION: Registration =
    Registration { name: "zaincash", title: "ZainCash", new: || Box::<ZainCash>::default(), sample: wire::sample };

const CLIENT_ID: &str = "simulator-client";
const CLIENT_SECRET: &str = "simulator-client-secret-0123456789";
const API_KEY: &str = "simulator-api-key-0123456789abcdef";

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    /// As in ZainCash's sandbox.
    no_webhooks: bool,
    /// Ends every access token, once.
    revoke_tokens: bool,
}

#[derive(Default)]
struct ZainCash {
    settings: Settings,
    /// Each access token's scopes.
    tokens: HashMap<String, String>,
    transactions: HashMap<String, Transaction>,
    external_ids: HashSet<String>,
}

impl Provider for ZainCash {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "zaincash", "client_id": CLIENT_ID, "client_secret": CLIENT_SECRET, "api_key": API_KEY,
            "service_type": "Shop", "sandbox": true, "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        self.settings = merge_settings(&self.settings, changes)?;
        if std::mem::take(&mut self.settings.revoke_tokens) {
            self.tokens.clear();
        }
        Ok(())
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let body = request.json().unwrap_or_default();
        let reply = request.route(|method, path| match (method, path) {
            ("POST", ["oauth2", "token"]) => self.token(&request.form()),
            ("POST", ["api", "v2", "payment-gateway", "transaction", "init"]) => {
                self.admit(request, "payment:write")?;
                self.init(cx, body)
            }
            ("GET", ["api", "v2", "payment-gateway", "transaction", "inquiry", id]) => {
                self.admit(request, "payment:read")?;
                Ok(self.find(id)?.inquiry())
            }
            ("POST", ["api", "v2", "payment-gateway", "transaction", "reverse"]) => {
                self.admit(request, "reverse:write")?;
                self.reverse(cx, &body)
            }
            _ => Err(refusal(404, "NOT_FOUND", "No such endpoint")),
        })?;
        Ok(Response::json(200, &reply))
    }

    fn error(&self, status: u16) -> Response {
        refusal(status, "PAYMENT_GATEWAY_ERROR", "A simulated fault")
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        // A reversal's id leads to its transaction.
        let id = &cx.books.get(id).ok_or_else(|| Error::unknown_id(id))?.payment_id.clone();
        let transaction = self.transactions.get_mut(id).ok_or_else(|| Error::unknown_id(id))?;
        let open: &[&str] = &["PENDING", "OTP_SENT"];
        let (from, status, event) = match action {
            Action::Pay | Action::PayAmount { currency: None, .. } => (open, "SUCCESS", Some("STATUS_CHANGED")),
            Action::Decline { .. } | Action::Cancel => (open, "FAILED", Some("STATUS_CHANGED")),
            // A webhook follows only the buyer's last step.
            Action::LeavePending => (open, "OTP_SENT", None),
            Action::Expire => (open, "EXPIRED", None),
            Action::Refund { amount: None } => (&["SUCCESS"][..], "REFUNDED", Some("REFUND_COMPLETED")),
            Action::SettleRefund => (&["REVERSING"][..], "REFUNDED", Some("REFUND_COMPLETED")),
            Action::FailRefund => (&["REVERSING"][..], "SUCCESS", Some("REFUND_FAILED")),
            _ => return Err(Error::no_such_action(action)),
        };
        if !from.contains(&transaction.status) {
            return Err(Error::wrong_state(action, id, transaction.status));
        }
        if let Action::PayAmount { amount, .. } = action {
            transaction.amount = *amount;
        }
        match action {
            Action::Pay | Action::PayAmount { .. } => cx.books.charge(id, transaction.amount),
            Action::Refund { .. } => cx.books.refund(id, transaction.amount),
            Action::FailRefund => cx.books.undo_refund(id, transaction.amount),
            _ => {}
        }
        transaction.move_to(status);
        let Some(event) = event else { return Ok(None) };
        let token = transaction.token(event, API_KEY);
        if !self.settings.no_webhooks {
            cx.send(wire::webhook(event, id, &token));
        }
        let page = if status == "SUCCESS" { "/redirectUrls/successUrl" } else { "/redirectUrls/failureUrl" };
        let url = transaction.request.text(page).filter(|_| event == "STATUS_CHANGED");
        Ok(url.map(|url| BuyerReturn::get(url, &Form::of(&[("token", &token)]))))
    }
}

impl ZainCash {
    fn token(&mut self, form: &Form) -> Reply<Value> {
        if (form.get("client_id"), form.get("client_secret")) != (Some(CLIENT_ID), Some(CLIENT_SECRET)) {
            return Err(Response::json(401, &json!({"error": "invalid_client"})));
        }
        let (Some("client_credentials"), Some(scope)) = (form.get("grant_type"), form.get("scope")) else {
            return Err(Response::json(400, &json!({"error": "invalid_request"})));
        };
        let token = ids::mixed("", 64);
        self.tokens.insert(token.clone(), scope.into());
        Ok(json!({"access_token": token, "scope": scope, "token_type": "Bearer", "expires_in": 86_399}))
    }

    fn admit(&self, request: &Request, scope: &str) -> Reply<()> {
        match request.bearer().and_then(|token| self.tokens.get(token)) {
            None => Err(refusal(401, "UNAUTHORIZED", "The access token is absent, wrong or expired")),
            Some(scopes) if scopes.split(' ').any(|granted| granted == scope) => Ok(()),
            Some(_) => Err(refusal(403, "PAYMENT_GATEWAY_UNAUTHORIZED", &format!("The token lacks {scope}"))),
        }
    }

    fn find(&mut self, id: &str) -> Reply<&mut Transaction> {
        if !is_uuid(id) {
            return Err(bad_field("transactionId"));
        }
        let missing = || refusal(404, "PAYMENT_GATEWAY_TRANSACTION_NOT_FOUND", "Transaction not found");
        self.transactions.get_mut(id).ok_or_else(missing)
    }

    fn init(&mut self, cx: &mut Context, body: Value) -> Reply<Value> {
        let field = |at: &str, valid: fn(&str) -> bool| {
            body.text(at).filter(|text| !text.trim().is_empty() && valid(text)).ok_or_else(|| bad_field(at))
        };
        field("/language", |code| matches!(code, "en" | "ar" | "ku" | "En" | "Ar" | "Ku"))?;
        field("/serviceType", |_| true)?;
        field("/amount/currency", |code| code == "IQD")?;
        field("/redirectUrls/successUrl", is_web_url)?;
        field("/redirectUrls/failureUrl", is_web_url)?;
        if body.at("/customer").is_some() {
            field("/customer/phone", |phone| {
                phone.len() == 13 && phone.starts_with("9647") && phone.bytes().all(|b| b.is_ascii_digit())
            })?;
        }
        let (order, external_id) = (field("/orderId", |_| true)?, field("/externalReferenceId", is_uuid)?);
        let value = body.at("/amount/value").map(|value| value.as_str().map_or_else(|| value.to_string(), Into::into));
        let amount = value.and_then(|value| amount::parse(&value, 3)).filter(|&fils| fils > 0 && fils % 1000 == 0);
        let amount = amount.ok_or_else(|| bad_field("/amount/value"))?;
        if !self.external_ids.insert(external_id.into()) {
            return Err(refusal(400, "PAYMENT_GATEWAY_DUPLICATE_REFERENCE", "Duplicate externalReferenceId"));
        }
        let id = ids::uuid();
        cx.books.open(&id, amount, "IQD", Some(order), None);
        let transaction = Transaction::new(id.clone(), amount, body);
        let reply = transaction.created(&cx.checkout_url(&id));
        self.transactions.insert(id, transaction);
        Ok(reply)
    }

    fn reverse(&mut self, cx: &mut Context, body: &Value) -> Reply<Value> {
        let reason = body.text("/reason").filter(|text| !text.trim().is_empty()).ok_or_else(|| bad_field("reason"))?;
        let announce = !self.settings.no_webhooks && !cx.pending_refunds;
        let transaction = self.find(body.text("/transactionId").unwrap_or(""))?;
        if transaction.status != "SUCCESS" {
            return Err(refusal(
                400,
                "PAYMENT_GATEWAY_INVALID_STATUS",
                "Only a successful transaction can be reversed",
            ));
        }
        transaction.move_to(if cx.pending_refunds { "REVERSING" } else { "REFUNDED" });
        cx.books.refund(&transaction.id, transaction.amount);
        if announce {
            cx.send(wire::webhook(
                "REFUND_COMPLETED",
                &transaction.id,
                &transaction.token("REFUND_COMPLETED", API_KEY),
            ));
        }
        let (reversal, now) = (ids::uuid(), wire::stamp(time::now_ms()));
        cx.books.alias(&transaction.id, &reversal);
        Ok(json!({
            "id": wire::number(6), "operationId": wire::number(16), "referenceId": transaction.id,
            "reversalReferenceId": reversal, "amount": wire::dinars(transaction.amount), "reason": reason,
            "status": if cx.pending_refunds { "PENDING" } else { "COMPLETED" }, "createdAt": now, "updatedAt": now,
        }))
    }
}
