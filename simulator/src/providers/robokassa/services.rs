//! The merchant's form and XML calls: status, capture, release and recurring charge.

use serde_json::json;

use super::operations::{Operation, State};
use super::{Robokassa, wire};
use crate::TestMethod;
use crate::http::Response;
use crate::kit::{Form, escape, time};
use crate::provider::{Context, Reply};

type Verdict<T = ()> = Result<T, &'static str>;

/// The reply to a capture or a release.
pub fn verdict(result: Verdict) -> Response {
    let text = result.map_or_else(|cause| format!("success: false, error: {cause}"), |()| "success: true".into());
    Response::json(200, &json!(text))
}

impl Robokassa {
    pub(super) fn state(&self, query: &Form) -> Response {
        let id = query.get("InvoiceID").unwrap_or_default();
        let signed_with = |test| {
            let parts = [wire::LOGIN, id, wire::password2(test)];
            wire::is_signed(query.get("Signature"), self.settings.hash_algorithm, &parts, &Form::default())
        };
        let failure = |code: u8, text| format!("<Result><Code>{code}</Code><Description>{text}</Description></Result>");
        let content = match self.operations.get(id) {
            _ if query.get("MerchantLogin") != Some(wire::LOGIN) => failure(2, "There is no such shop"),
            _ if !signed_with(false) && !signed_with(true) => failure(1, "The signature is wrong"),
            Some(operation) if !operation.test && operation.state != State::Issued => render(operation),
            _ => failure(3, "There is no such operation"),
        };
        let document = format!(
            "<?xml version=\"1.0\" encoding=\"utf-8\"?>\r\n\
             <OperationStateResponse xmlns=\"http://merchant.roboxchange.com/WebService/\">\r\n  \
             {content}\r\n</OperationStateResponse>"
        );
        Response::new(200, "text/xml; charset=utf-8", document)
    }

    pub(super) fn confirm(&mut self, cx: &mut Context, form: &Form) -> Verdict {
        let sum = form.get("OutSum").unwrap_or_default();
        let mut operation = self.held(form, sum, form.get("Receipt"))?;
        operation.sum = wire::sum(sum).filter(|&sum| sum <= operation.sum).ok_or("the sum is wrong")?;
        if !form.get("Receipt").is_none_or(wire::is_receipt) {
            return Err("the receipt is wrong");
        }
        self.advance(cx, operation, State::Paid);
        Ok(())
    }

    pub(super) fn release(&mut self, form: &Form) -> Verdict {
        let operation = self.held(form, "", None)?;
        form.get("OutSum").and_then(wire::sum).ok_or("the sum is wrong")?;
        let released = Operation { state: State::Returned, changed: time::now(), ..operation };
        self.operations.insert(released.id.clone(), released);
        Ok(())
    }

    pub(super) fn charge_again(&mut self, cx: &mut Context, form: &Form) -> Reply {
        let refusal = |cause: &str| Response::text(200, format!("ERROR: {cause}"));
        let operation = self.read_order(form, "InvoiceID").map_err(|error| refusal(&error.message))?;
        if !self.settings.recurring {
            return Err(refusal("error 34: the shop may not take recurring payments"));
        }
        let parent = form.get("PreviousInvoiceID").and_then(|id| self.parents.get(id));
        let state = match parent.ok_or_else(|| refusal("PreviousInvoiceID is not a paid recurring payment"))? {
            TestMethod::Succeeds => State::Paid,
            TestMethod::StaysPending => State::Crediting,
            TestMethod::Declines | TestMethod::RequiresAction => State::Abandoned,
        };
        let id = operation.id.clone();
        if self.operations.contains_key(&id) {
            return Err(refusal("error 40: this InvoiceID has been used already"));
        }
        self.enter(cx, Operation { closed: state == State::Abandoned, ..operation });
        if let Some(entered) = self.operations.remove(&id) {
            self.advance(cx, entered, state);
        }
        Ok(Response::text(200, format!("OK{id}")))
    }

    fn held(&self, form: &Form, signed_sum: &str, receipt: Option<&str>) -> Verdict<Operation> {
        let id = form.get("InvoiceID").unwrap_or_default();
        let operation = self.operations.get(id);
        let mut parts = vec![wire::LOGIN, signed_sum, id];
        parts.extend(receipt);
        parts.push(wire::password1(operation.is_some_and(|operation| operation.test)));
        if form.get("MerchantLogin") != Some(wire::LOGIN)
            || !wire::is_signed(form.get("SignatureValue"), self.settings.hash_algorithm, &parts, &Form::default())
        {
            return Err("the shop or the signature is wrong");
        }
        operation.filter(|operation| operation.state == State::Held).cloned().ok_or("the payment is not held")
    }
}

fn render(operation: &Operation) -> String {
    let moscow = |seconds| time::format(seconds, 3, "%Y-%m-%dT%H:%M:%S") + ".1234567+03:00";
    let field = |(name, value)| format!("<Field><Name>{}</Name><Value>{}</Value></Field>", escape(name), escape(value));
    format!(
        "<Result><Code>0</Code></Result>\
         <State><Code>{state}</Code><RequestDate>{now}</RequestDate><StateDate>{changed}</StateDate></State>\
         <Info><IncCurrLabel>BankCardPSR</IncCurrLabel><IncSum>{sum}</IncSum><IncAccount>555555******4444</IncAccount>\
         <PaymentMethod><Code>BankCard</Code><Description>Bank card</Description></PaymentMethod>\
         <OutCurrLabel>BNR</OutCurrLabel><OutSum>{sum}</OutSum><OpKey>{key}</OpKey></Info>\
         <UserFields>{fields}</UserFields>",
        state = operation.state as u8,
        now = moscow(time::now()),
        changed = moscow(operation.changed),
        sum = wire::long_sum(operation.sum),
        key = operation.key,
        fields = operation.custom.iter().map(field).collect::<String>(),
    )
}
