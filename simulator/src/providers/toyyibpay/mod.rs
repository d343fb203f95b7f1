//! ToyyibPay: bills with a row for each attempt, and replies that are always HTTP 200 and never called JSON.

mod callback;

use std::collections::HashMap;
use std::fmt::Display;

use serde_json::{Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, amount, is_web_url, time};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use callback::Attempt;

pub(super) const REGISTRATION: Registration = Registration {
    name: "toyyibpay",
    title: "ToyyibPay",
    new: || Box::<ToyyibPay>::default(),
    sample: callback::sample,
};

const SECRET_KEY: &str = "simulato-r000-0000-0000-toyyibsecret";
const CATEGORY: &str = "simcat01";

#[derive(Default)]
struct ToyyibPay {
    categories: Vec<String>,
    bills: HashMap<String, Bill>,
}

struct Bill {
    /// As it was created.
    fields: Form,
    sen: i64,
    active: bool,
    attempts: Vec<Attempt>,
}

impl Provider for ToyyibPay {
    fn config(&self, cx: &Context) -> Value {
        json!({"driver": "toyyibpay", "secret_key": SECRET_KEY, "category_code": CATEGORY, "base_url": cx.origin})
    }

    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply {
        let form = request.form();
        match request.path.strip_prefix("/index.php/api/").filter(|_| request.method == "POST") {
            Some("createBill") => self.create_bill(cx, form),
            Some("getBillTransactions") => Ok(self.transactions(&form)),
            Some("inactiveBill") => Ok(self.deactivate(&form)),
            Some("createCategory") => self.create_category(&form),
            _ => Err(self.error(404)),
        }
    }

    fn error(&self, status: u16) -> Response {
        Response::new(status, "text/html; charset=UTF-8", format!("<html><body><h1>Error {status}</h1></body></html>"))
    }

    fn visit(&mut self, _cx: &mut Context, request: &Request) -> Option<Result<String>> {
        let code = request.path.strip_prefix('/').filter(|code| code.bytes().all(|b| b.is_ascii_alphanumeric()))?;
        (request.method == "GET").then(|| Ok(code.into()))
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let bill = self.bills.get_mut(id).ok_or_else(|| Error::unknown_id(id))?;
        let (status, sen, reason) = match action {
            Action::Pay => ("1", bill.sen, "Approved"),
            Action::PayAmount { currency: Some(other), .. } if !other.eq_ignore_ascii_case("MYR") => {
                return Err(Error::unsupported("ToyyibPay takes only MYR"));
            }
            Action::PayAmount { amount, .. } => ("1", *amount, "Approved"),
            Action::LeavePending => ("2", bill.sen, "Pending"),
            Action::Decline { reason } => ("3", bill.sen, reason.as_deref().unwrap_or("Insufficient Funds")),
            Action::Cancel => ("3", bill.sen, "Buyer Cancel Transaction"),
            // Nothing announces it, and the rows do not show it.
            Action::Expire if bill.active => {
                bill.active = false;
                return Ok(None);
            }
            Action::Expire => return Err(Error::wrong_state(action, id, "inactive")),
            _ => return Err(Error::no_such_action(action)),
        };
        let pending = bill.attempts.iter().position(|attempt| attempt.status == "2");
        if !bill.active && pending.is_none() {
            return Err(Error::wrong_state(action, id, "inactive"));
        }
        let mut attempt = Attempt::new(status, sen);
        if let Some(position) = pending {
            attempt.number = bill.attempts.remove(position).number;
        }
        let reference = bill.fields.get("billExternalReferenceNo").unwrap_or_default();
        cx.send(attempt.callback(SECRET_KEY, id, reference, reason).to(bill.fields.get("billCallbackUrl")));
        let query = Form::of(&[
            ("status_id", status),
            ("billcode", id),
            ("order_id", reference),
            ("msg", "ok"),
            ("transaction_id", &attempt.number),
        ]);
        bill.attempts.push(attempt);
        if status == "1" {
            bill.active = false;
            cx.books.charge(id, sen);
            // Abandoned rows stay on paid bills, so neither the first row nor the last need be the paid one.
            bill.attempts.insert(0, Attempt::new("4", bill.sen));
            bill.attempts.push(Attempt::new("4", bill.sen));
        }
        Ok(bill.fields.get("billReturnUrl").map(|url| BuyerReturn::get(url, &query)))
    }
}

impl ToyyibPay {
    fn create_bill(&mut self, cx: &mut Context, form: Form) -> Reply {
        authenticate(&form, "[KEY-DID-NOT-EXIST-OR-USER-IS-NOT-ACTIVE]")?;
        let category = form.get("categoryCode").unwrap_or_default();
        if category != CATEGORY && !self.categories.iter().any(|known| known == category) {
            return Err(reply("[CATEGORY-NOT-MATCH]"));
        }
        for (field, limit) in [("billName", 30), ("billDescription", 100)] {
            let text = required(&form, field)?;
            if text.len() > limit {
                return Err(refusal(format!("{field} exceed limit. Max {limit} length")));
            }
            check(text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b' ' || b == b'_'), field)?;
        }
        check(matches!(required(&form, "billPriceSetting")?, "0" | "1"), "billPriceSetting")?;
        let sen = required(&form, "billAmount")?.parse().ok().filter(|&sen: &i64| sen >= 100);
        let sen = sen.ok_or_else(|| refusal("billAmount should more than RM1.00"))?;
        if required(&form, "billPayorInfo")? == "1" {
            for field in ["billTo", "billEmail", "billPhone"] {
                required(&form, field)?;
            }
        }
        for (field, value) in form.iter().filter(|(_, value)| !value.is_empty()) {
            let valid = match field {
                "billReturnUrl" | "billCallbackUrl" => is_web_url(value),
                "billPaymentChannel" => matches!(value, "0" | "1" | "2"),
                "billExpiryDays" => value.parse().is_ok_and(|days: u8| (1..=100).contains(&days)),
                "billExpiryDate" => jiff::civil::DateTime::strptime("%d-%m-%Y %H:%M:%S", value).is_ok(),
                "enableDuitNowQR" => value != "1" || matches!(form.get("chargeDuitNowQR"), Some("0" | "1")),
                _ => true,
            };
            check(valid, field)?;
        }
        let code = callback::new_code();
        cx.books.open(&code, sen, "MYR", form.get("billExternalReferenceNo"), form.get("billDescription"));
        self.bills.insert(code.clone(), Bill { fields: form, sen, active: true, attempts: Vec::new() });
        Ok(reply(json!([{"BillCode": code}])))
    }

    /// Without a key it answers for any bill; with another account's, for none.
    fn transactions(&self, form: &Form) -> Response {
        let own = form.get("userSecretKey").is_none_or(|key| key == SECRET_KEY);
        let bill = form.get("billCode").and_then(|code| self.bills.get(code)).filter(|_| own);
        let wanted = |attempt: &&Attempt| form.get("billpaymentStatus").is_none_or(|status| status == attempt.status);
        let rows: Vec<_> =
            bill.iter().flat_map(|bill| bill.attempts.iter().filter(wanted).map(|row| bill.render(row))).collect();
        if rows.is_empty() { reply("No data found!") } else { reply(Value::Array(rows)) }
    }

    fn deactivate(&mut self, form: &Form) -> Response {
        let bill = form.get("billCode").and_then(|code| self.bills.get_mut(code));
        let (status, result) = match bill.filter(|_| form.get("secretKey") == Some(SECRET_KEY)) {
            None => ("error", "Invalid Secret Key!"),
            Some(bill) if !bill.active => ("failed", "Bill is inactive"),
            Some(bill) if bill.attempts.iter().any(|attempt| attempt.status == "2") => {
                ("failed", "Bill has pending transaction process")
            }
            Some(bill) => {
                bill.active = false;
                ("success", "Bill status changed to inactive")
            }
        };
        reply(json!({"status": status, "result": result}))
    }

    fn create_category(&mut self, form: &Form) -> Reply {
        authenticate(form, "[KEY-DID-NOT-EXIST]")?;
        required(form, "catname")?;
        let code = callback::new_code();
        self.categories.push(code.clone());
        Ok(reply(json!([{"CategoryCode": code}])))
    }
}

impl Bill {
    fn render(&self, attempt: &Attempt) -> Value {
        let field = |name| self.fields.get(name).unwrap_or_default();
        json!({
            "billName": field("billName"), "billDescription": field("billDescription"), "billTo": field("billTo"),
            "billEmail": field("billEmail"), "billPhone": field("billPhone"),
            "billStatus": if self.active { "1" } else { "0" }, "billpaymentStatus": attempt.status,
            "billpaymentChannel": "FPX", "billpaymentAmount": amount::format(attempt.sen, 2),
            "billpaymentInvoiceNo": attempt.number, "billSplitPayment": "0", "billSplitPaymentArgs": "",
            "billPaymentDate": time::format(attempt.at, 8, "%d-%m-%Y %H:%M:%S"),
            "billExternalReferenceNo": self.fields.get("billExternalReferenceNo"),
            "transactionCharge": "1.00", "chargeOn": "Amount",
        })
    }
}

fn authenticate(form: &Form, otherwise: &str) -> Reply<()> {
    if form.get("userSecretKey") == Some(SECRET_KEY) { Ok(()) } else { Err(reply(otherwise)) }
}

fn required<'a>(form: &'a Form, field: &str) -> Reply<&'a str> {
    form.get(field).ok_or_else(|| refusal(format!("{field} parameter is empty")))
}

fn check(valid: bool, field: &str) -> Reply<()> {
    if valid { Ok(()) } else { Err(refusal(format!("{field} parameter is invalid"))) }
}

fn refusal(message: impl Into<String>) -> Response {
    reply(json!({"status": "error", "msg": message.into()}))
}

fn reply(body: impl Display) -> Response {
    Response::new(200, "text/html; charset=UTF-8", format!("\t\t\t\t{body}"))
}
