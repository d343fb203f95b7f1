//! An operation, and what the buyer and the bank do to it.

use percent_encoding::percent_decode_str;

use super::{Currency, Method, Robokassa, callbacks, wire};
use crate::kit::{Form, amount, ids, time};
use crate::provider::Context;
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    /// An invoice that nobody has opened, of which the status service knows nothing.
    Issued = 0,
    #[default]
    Started = 5,
    Abandoned = 10,
    Held = 20,
    Crediting = 50,
    Returned = 60,
    Paid = 100,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Issued | Self::Started => "unpaid",
            Self::Abandoned => "abandoned",
            Self::Held => "held",
            Self::Crediting => "being credited",
            Self::Returned => "returned to the buyer",
            Self::Paid => "paid",
        }
    }

    /// Whether the buyer can still pay, as they can after giving up once.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Issued | Self::Started | Self::Abandoned)
    }
}

#[derive(Clone, Default)]
pub struct Operation {
    pub id: String,
    pub key: String,
    pub state: State,
    pub sum: i64,
    pub description: Option<String>,
    pub email: Option<String>,
    pub culture: Option<String>,
    pub custom: Form,
    pub test: bool,
    pub invoice: bool,
    pub hold: bool,
    pub recurring: bool,
    /// It has expired, or its invoice was deactivated.
    pub closed: bool,
    pub result_url2: Option<String>,
    pub success: Option<(String, Method)>,
    pub fail: Option<(String, Method)>,
    pub refunds: Vec<String>,
    pub changed: i64,
}

impl Robokassa {
    /// Enters a new operation, in place of an unpaid one with the same id.
    pub(super) fn enter(&mut self, cx: &mut Context, mut operation: Operation) {
        operation.key = format!("{}-{}", ids::uuid().to_ascii_uppercase(), ids::mixed("", 10));
        operation.changed = time::now();
        let reference = operation.custom.get("Shp_reference").map(|text| percent_decode_str(text).decode_utf8_lossy());
        let currency = if self.settings.currency == Currency::Kzt { "KZT" } else { "RUB" };
        cx.books.open(&operation.id, operation.sum, currency, reference.as_deref(), operation.description.as_deref());
        self.keys.insert(operation.key.clone(), operation.id.clone());
        self.operations.insert(operation.id.clone(), operation);
    }

    pub(super) fn operation(&self, id: &str) -> Result<&Operation> {
        self.operations.get(id).ok_or_else(|| {
            Error::not_found(format!("Robokassa learns of the payment {id:?} only when its link is opened: use `open`"))
        })
    }

    pub(super) fn act_on_operation(
        &mut self,
        cx: &mut Context,
        id: &str,
        action: &Action,
    ) -> Result<Option<BuyerReturn>> {
        let mut operation = self.operation(id)?.clone();
        let payable = !operation.closed && (operation.state.is_open() || operation.state == State::Crediting);
        let paid = if operation.hold { State::Held } else { State::Paid };
        let state = match (action, operation.state) {
            (Action::PayAmount { currency: Some(_), .. }, _) => {
                return Err(Error::unsupported("Robokassa reports no currency"));
            }
            (Action::Pay, _) if payable => paid,
            (Action::PayAmount { amount, .. }, _) if payable => {
                operation.sum = *amount;
                paid
            }
            (Action::Decline { .. }, State::Crediting) | (Action::Expire, State::Held) => State::Returned,
            (Action::Decline { .. } | Action::Cancel, state) if payable && state.is_open() => State::Abandoned,
            (Action::LeavePending, _) if payable => State::Crediting,
            (Action::Expire, state) if payable && state.is_open() => {
                operation.closed = true;
                State::Abandoned
            }
            (Action::Reverse, State::Paid) => {
                cx.books.refund(id, cx.books.left(id));
                State::Returned
            }
            (Action::Dispute | Action::CloseDispute { .. } | Action::Renew | Action::FailRenewal, _) => {
                return Err(Error::no_such_action(action));
            }
            (_, state) => {
                return Err(Error::wrong_state(action, id, if operation.closed { "expired" } else { state.name() }));
            }
        };
        let back = match action {
            Action::Pay | Action::PayAmount { .. } => self.send_back(&operation, true),
            Action::Decline { .. } | Action::Cancel => self.send_back(&operation, false),
            _ => None,
        };
        self.advance(cx, operation, state);
        Ok(back)
    }

    /// Stores the operation in its new state, and sends the callbacks of that state.
    pub(super) fn advance(&mut self, cx: &mut Context, mut operation: Operation, state: State) {
        (operation.state, operation.changed) = (state, time::now());
        if state == State::Paid {
            cx.books.charge(&operation.id, operation.sum);
            let draft = callbacks::result(&operation, self.settings.hash_algorithm, wire::password2(operation.test));
            let draft = draft.to(self.settings.result_url.as_deref());
            cx.send(if self.settings.result_method == Method::Get { draft.by_get() } else { draft });
        }
        if matches!(state, State::Paid | State::Held) {
            if operation.result_url2.is_some() && !operation.test {
                cx.send(callbacks::result2(&operation, wire::LOGIN));
            }
            if operation.recurring {
                self.parents.insert(operation.id.clone(), TestMethod::Succeeds);
            }
        }
        self.operations.insert(operation.id.clone(), operation);
    }

    /// The SuccessURL, which is signed, or the FailURL, which is not.
    fn send_back(&self, operation: &Operation, success: bool) -> Option<BuyerReturn> {
        let (own, shops) = match success {
            true => (&operation.success, &self.settings.success_url),
            false => (&operation.fail, &self.settings.fail_url),
        };
        let (url, method) = own.clone().or_else(|| Some((shops.clone()?, Method::Get)))?;
        let sum = amount::format(operation.sum, 2);
        let mut fields = Form::of(&[("OutSum", &sum), ("InvId", &operation.id)]);
        if success {
            let parts = [&sum, &operation.id, wire::password1(operation.test)];
            fields.push("SignatureValue", &wire::sign(self.settings.hash_algorithm, &parts, &operation.custom));
        }
        if operation.test {
            fields.push("IsTest", "1");
        }
        fields.push("Culture", operation.culture.as_deref().unwrap_or("ru"));
        fields.0.extend(operation.custom.0.clone());
        Some(if method == Method::Get { BuyerReturn::get(&url, &fields) } else { BuyerReturn::post(&url, fields) })
    }
}
