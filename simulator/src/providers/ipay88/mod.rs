//! iPay88 Malaysia's signed form, its two posts and its requery.

mod wire;

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::http::{Request, Response};
use crate::kit::{Form, amount, is_web_url, longer_than, merge_settings};
use crate::provider::{Context, Provider, Registration, Reply};
use crate::{Action, BuyerReturn, Error, Result};
use wire::{Merchant, Outcome, SignatureType};

pub(super) const REGISTRATION: Registration =
    Registration { name: "ipay88", title: "iPay88", new: || Box::<IPay88>::default(), sample: wire::sample };

const MERCHANT_CODE: &str = "M90001";
const MERCHANT_KEY: &str = "simulatorKey";

/// Each field of the form, its length, and whether it may be empty. None may be left out.
const FIELDS: &[(&str, usize, bool)] = &[
    ("MerchantCode", 20, false),
    ("PaymentId", 10, true),
    ("RefNo", 30, false),
    ("Amount", 30, false),
    ("Currency", 5, false),
    ("ProdDesc", 100, false),
    ("UserName", 100, false),
    ("UserEmail", 100, false),
    ("UserContact", 20, false),
    ("Remark", 100, true),
    ("Lang", 20, true),
    ("Signature", 128, false),
    ("ResponseURL", 200, false),
    ("BackendURL", 200, true),
];

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    signature_type: SignatureType,
    multi_currency: bool,
    /// How many requeries are answered.
    requery_limit: Option<u64>,
}

struct Order {
    form: Form,
    amount: i64,
    /// The `Status` of the latest attempt.
    status: Option<&'static str>,
}

#[derive(Default)]
struct IPay88 {
    settings: Settings,
    orders: HashMap<String, Order>,
    requeries: u64,
}

impl Provider for IPay88 {
    fn config(&self, cx: &Context) -> Value {
        json!({
            "driver": "ipay88", "merchant_code": MERCHANT_CODE, "merchant_key": MERCHANT_KEY,
            "signature_type": self.settings.signature_type, "base_url": cx.origin,
        })
    }

    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        merge_settings(&self.settings, changes).map(|merged| self.settings = merged)
    }

    fn api(&mut self, _cx: &mut Context, request: &Request) -> Reply {
        if (request.method.as_str(), request.path.as_str()) != ("POST", "/epayment/enquiry.asp") {
            return Err(self.error(404));
        }
        self.requeries += 1;
        Ok(Response::new(200, "text/html", self.requery(&request.form())))
    }

    fn error(&self, status: u16) -> Response {
        Response::new(status, "text/html", "The page cannot be displayed.")
    }

    fn visit(&mut self, cx: &mut Context, request: &Request) -> Option<Result<String>> {
        (request.path == "/epayment/entry.asp").then(|| {
            // Only a real browser is held to the referrer rule, so that scripts can play the buyer.
            if request.header("Sec-Fetch-Mode") == Some("navigate") && request.header("Referer").is_none() {
                return Err(Error::refused("Permission not allow"));
            }
            self.submit(cx, request.form())
        })
    }

    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let merchant = self.merchant();
        let order = self.orders.get_mut(id).ok_or_else(|| {
            Error::not_found(format!("iPay88 has not seen {id:?}: `open` the payment's next action first"))
        })?;
        let field = |name| order.form.get(name).unwrap_or("");
        let (mut amount, mut currency) = (order.amount, field("Currency"));
        let (status, error) = match action {
            Action::Pay => ("1", ""),
            Action::PayAmount { amount: other, currency: other_currency } => {
                (amount, currency) = (*other, other_currency.as_deref().unwrap_or(currency));
                ("1", "")
            }
            Action::Decline { reason } => ("0", reason.as_deref().unwrap_or("Bank Declined Transaction")),
            Action::Cancel => ("0", "Customer Cancel Transaction"),
            Action::LeavePending => ("6", ""),
            _ => return Err(Error::no_such_action(action)),
        };
        if order.status == Some("1") {
            return Err(Error::wrong_state(action, id, "paid"));
        }
        let (method, remark) = (order.form.get("PaymentId").unwrap_or("2"), field("Remark"));
        let fields = merchant.post(&Outcome { method, reference: id, amount, currency, status, error, remark });
        if status == "1" {
            cx.books.charge(id, amount);
            cx.send(wire::backend_post(id, &fields).to(order.form.get("BackendURL")));
        }
        let back = BuyerReturn::post(field("ResponseURL"), fields);
        (order.status, order.amount) = (Some(status), if status == "1" { amount } else { order.amount });
        Ok(Some(back))
    }
}

impl IPay88 {
    fn merchant(&self) -> Merchant<'static> {
        Merchant { code: MERCHANT_CODE, key: MERCHANT_KEY, signature_type: self.settings.signature_type }
    }

    fn submit(&mut self, cx: &mut Context, form: Form) -> Result<String> {
        let invalid = |name: &str| Error::refused(format!("Invalid parameters ({name})"));
        for &(name, limit, may_be_empty) in FIELDS {
            let value = form.iter().find(|(key, _)| *key == name).ok_or_else(|| invalid(name))?.1;
            if longer_than(value, limit)
                || (value.is_empty() && !may_be_empty)
                || (name.ends_with("URL") && !value.is_empty() && !is_web_url(value))
            {
                return Err(invalid(name));
            }
        }
        let [code, id, sum, currency] =
            ["MerchantCode", "RefNo", "Amount", "Currency"].map(|name| form.get(name).unwrap_or(""));
        let is_written_so = |amount| wire::hundredths(amount, currency).is_some_and(|it| wire::grouped(it) == sum);
        let amount = amount::parse(&sum.replace(',', ""), amount::exponent(currency));
        let amount = amount.filter(|&amount| amount > 0 && is_written_so(amount));
        let amount = amount.ok_or_else(|| invalid("Amount"))?;
        if code != MERCHANT_CODE {
            return Err(invalid("MerchantCode"));
        }
        let signature = self.merchant().sign(&[id, &wire::digits(sum), currency]);
        if form.get("SignatureType") != self.settings.signature_type.field()
            || form.get("Signature") != Some(&signature)
        {
            return Err(Error::refused("Signature not match"));
        }
        if currency != "MYR" && !self.settings.multi_currency {
            return Err(Error::refused("Payment not allowed"));
        }
        let status = self.orders.get(id).and_then(|order| order.status);
        if status == Some("1") {
            return Err(Error::refused("Duplicate reference number"));
        }
        cx.books.open(id, amount, currency, Some(id), form.get("ProdDesc"));
        let id = id.to_owned();
        self.orders.insert(id.clone(), Order { form, amount, status });
        Ok(id)
    }

    fn requery(&self, form: &Form) -> &'static str {
        if self.settings.requery_limit.is_some_and(|limit| self.requeries > limit) {
            return "Limited by per day maximum number of requery";
        }
        let amount = form.get("Amount").filter(|sum| amount::decimals(sum) == 2).and_then(|sum| amount::parse(sum, 2));
        let (Some(MERCHANT_CODE), Some(id), Some(amount)) = (form.get("MerchantCode"), form.get("RefNo"), amount)
        else {
            return "Invalid parameters";
        };
        let sum = |order: &Order| wire::hundredths(order.amount, order.form.get("Currency").unwrap_or(""));
        match self.orders.get(id).map(|order| (order.status, sum(order) == Some(amount))) {
            // The requery has no word for a pending attempt.
            None | Some((None | Some("6"), _)) => "Record not found",
            Some((_, false)) => "Incorrect amount",
            Some((Some("1"), _)) => "00",
            Some(_) => "Payment fail",
        }
    }
}
