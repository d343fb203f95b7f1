//! Runs one provider: its lock, faults, logs and checkout page.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::{Map, Value};

use crate::delivery::Courier;
use crate::fault::Faults;
use crate::http::{Answer, Request, Response, Stop};
use crate::kit::{lock, push_bounded, time};
use crate::page::{self, Checkout};
use crate::provider::{CHECKOUT_PATH, Context, Provider, Registration};
use crate::webhook::Draft;
use crate::{Action, BuyerReturn, Error, Exchange, FaultKind, Outcome, Result};

const MAX_EXCHANGES: usize = 500;
const MAX_LOGGED_BODY: usize = 16 * 1024;
const MAX_RETURNS: usize = 10_000;

pub(crate) struct Host {
    pub registration: &'static Registration,
    pub origin: String,
    pub faults: Mutex<Faults>,
    pub courier: Arc<Courier>,
    account: Mutex<(Box<dyn Provider>, Context)>,
    exchanges: Mutex<VecDeque<Exchange>>,
    returns: Mutex<VecDeque<(String, Option<BuyerReturn>)>>,
}

impl Host {
    pub fn new(registration: &'static Registration, origin: String) -> Self {
        Self {
            registration,
            account: Mutex::new(((registration.new)(), Context::new(origin.clone()))),
            origin,
            faults: Mutex::default(),
            courier: Arc::default(),
            exchanges: Mutex::default(),
            returns: Mutex::default(),
        }
    }

    /// Runs `work` under the provider's lock. Its webhooks are left to be taken or delivered.
    pub fn with<T>(&self, work: impl FnOnce(&mut dyn Provider, &mut Context) -> T) -> T {
        self.run(true, work).0
    }

    fn run<T>(&self, keep: bool, work: impl FnOnce(&mut dyn Provider, &mut Context) -> T) -> (T, Vec<Arc<Draft>>) {
        let mut account = lock(&self.account);
        let (provider, cx) = &mut *account;
        let result = work(provider.as_mut(), cx);
        // Queued under the lock, so that webhooks keep the order of what happened. Another thread sends them.
        (result, self.courier.post(self.registration.name, cx.take_outbox(), keep))
    }

    pub fn configure(&self, mut changes: Map<String, Value>) -> Result<()> {
        let pending_refunds = match changes.remove("pending_refunds") {
            None => None,
            Some(Value::Bool(pending)) => Some(pending),
            Some(_) => return Err(Error::invalid("bad setting: `pending_refunds` is true or false")),
        };
        self.with(|provider, cx| {
            provider.configure(changes)?;
            cx.pending_refunds = pending_refunds.unwrap_or(cx.pending_refunds);
            Ok(())
        })
    }

    pub fn act(&self, id: &str, action: &Action) -> Result<Outcome> {
        let (buyer_return, drafts) = self.perform(id, action, false)?;
        Ok(Outcome { webhooks: drafts.iter().map(|draft| draft.sign()).collect(), buyer_return })
    }

    fn perform(&self, id: &str, action: &Action, keep: bool) -> Result<(Option<BuyerReturn>, Vec<Arc<Draft>>)> {
        if matches!(action, Action::PayAmount { amount: ..0, .. } | Action::Refund { amount: Some(..=0) }) {
            return Err(Error::invalid(format!("the amount of `{}` is too small", action.name())));
        }
        let (result, drafts) = self.run(keep, |provider, cx| provider.act(cx, id, action));
        let buyer_return = result?;
        push_bounded(&mut lock(&self.returns), (id.into(), buyer_return.clone()), MAX_RETURNS);
        Ok((buyer_return, drafts))
    }

    /// Searched from the newest, which is the one that callers ask for.
    pub fn buyer_return(&self, id: &str) -> Result<Option<BuyerReturn>> {
        let found = lock(&self.returns).iter().rfind(|(acted_on, _)| acted_on == id).map(|(_, back)| back.clone());
        found.ok_or_else(|| Error::not_found(format!("no recent action was on {id:?}")))
    }

    pub fn exchanges(&self) -> Vec<Exchange> {
        lock(&self.exchanges).iter().cloned().collect()
    }

    /// If the request is a browser at a checkout URL, what it is there for.
    pub fn visit(&self, request: &Request) -> Option<Result<Checkout>> {
        self.with(|provider, cx| {
            let id = match request.path.strip_prefix(CHECKOUT_PATH) {
                Some(id) => Ok(percent_encoding::percent_decode_str(id).decode_utf8_lossy().into_owned()),
                None => provider.visit(cx, request)?,
            };
            Some(id.and_then(|id| match (cx.books.get(&id), provider.describe(&id)) {
                (None, None) => Err(Error::unknown_id(&id)),
                (entry, purpose) => Ok(Checkout { entry: entry.cloned(), purpose, id }),
            }))
        })
    }

    pub fn handle(&self, request: &Request, stop: &Stop) -> Answer {
        let title = self.registration.title;
        match self.visit(request) {
            Some(Ok(checkout)) if request.method == "POST" && request.path.starts_with(CHECKOUT_PATH) => {
                self.press(request, &checkout).into()
            }
            Some(Ok(checkout)) => page::checkout(title, &checkout, 200, None).into(),
            Some(Err(error)) => {
                page::message(title, error.http_status(), "This link does not work", &error.message).into()
            }
            // A browser asks unbidden, and must not use up a fault meant for the merchant.
            None if request.path == "/favicon.ico" => Response::empty(204).into(),
            None => self.call(request, stop),
        }
    }

    /// The buyer pressed a button of the checkout page.
    fn press(&self, request: &Request, checkout: &Checkout) -> Response {
        let title = self.registration.title;
        let (action, result) = match request.form().get("action") {
            Some("pay") => (Action::Pay, "Payment approved"),
            Some("decline") => (Action::Decline { reason: None }, "Payment declined"),
            Some("leave_pending") => (Action::LeavePending, "Payment left pending"),
            Some("cancel") => (Action::Cancel, "Payment canceled"),
            _ => return page::checkout(title, checkout, 400, Some("Choose one of the buttons.")),
        };
        match self.perform(&checkout.id, &action, true) {
            Ok((Some(back), _)) => page::send_back(title, &back),
            Ok((None, _)) if action == Action::Pay => page::message(title, 200, result, "You can close this page."),
            Ok((None, _)) => page::checkout(title, checkout, 200, Some(result)),
            Err(error) => page::checkout(title, checkout, error.http_status(), Some(&error.message)),
        }
    }

    fn call(&self, request: &Request, stop: &Stop) -> Answer {
        let fault = lock(&self.faults).strike(request);
        let api = || self.with(|provider, cx| provider.api(cx, request).unwrap_or_else(|refusal| refusal));
        let Some(fault) = fault else {
            let reply = api();
            self.log(request, Some(&reply), None);
            return reply.into();
        };
        let delay =
            if let FaultKind::Delay { millis } = fault.kind { Some(Duration::from_millis(millis)) } else { None };
        let takes_effect = fault.after || delay.is_some_and(|delay| stop.sleep(delay));
        let reply = takes_effect.then(api);
        self.log(request, reply.as_ref(), Some(fault.kind.clone()));
        if let Some(delay) = delay.filter(|_| fault.after) {
            stop.sleep(delay);
        }
        fault.kind.answer(reply, |status| self.with(|provider, _| provider.error(status)))
    }

    fn log(&self, request: &Request, reply: Option<&Response>, fault: Option<FaultKind>) {
        let mut exchange = Exchange {
            number: 0,
            at_ms: time::now_ms(),
            method: request.method.clone(),
            path: request.path.clone(),
            query: request.query.clone(),
            headers: request.headers.iter().map(|(name, value)| (name.clone(), mask_header(name, value))).collect(),
            body: mask_cards(&excerpt(&request.body)),
            status: reply.map(|reply| reply.status),
            reply: reply.map(|reply| excerpt(reply.body.as_bytes())).unwrap_or_default(),
            fault,
        };
        let mut exchanges = lock(&self.exchanges);
        exchange.number = exchanges.back().map_or(1, |last| last.number + 1);
        push_bounded(&mut exchanges, exchange, MAX_EXCHANGES);
    }
}

fn excerpt(body: &[u8]) -> String {
    String::from_utf8_lossy(body.get(..MAX_LOGGED_BODY).unwrap_or(body)).into_owned()
}

/// A real key may be sent here by mistake.
fn mask_header(name: &str, value: &str) -> String {
    if !name.eq_ignore_ascii_case("Authorization") {
        return value.into();
    }
    value.split_once(' ').map_or_else(|| "[masked]".into(), |(scheme, _)| format!("{scheme} [masked]"))
}

/// Stars out the digits of fields named like a card's number or code, in a form or in JSON.
fn mask_cards(body: &str) -> String {
    let mut masked = body.to_owned();
    for field in ["number%5D=", "number]=", "\"number\":", "cvc%5D=", "cvc]=", "\"csc\":"] {
        for (position, _) in body.match_indices(field) {
            let value = body.split_at(position + field.len()).1.trim_start_matches([' ', '"']);
            let (start, digits) = (body.len() - value.len(), value.bytes().take_while(u8::is_ascii_digit).count());
            masked.replace_range(start..start + digits, &"*".repeat(digits));
        }
    }
    masked
}
