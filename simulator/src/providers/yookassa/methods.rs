//! Saved cards, and binding one without a charge.

use serde_json::{Value, json};

use super::{YooKassa, wire};
use crate::kit::{Form, Json};
use crate::provider::{Context, Reply};
use crate::{Action, BuyerReturn, Error, Result, TestMethod};

pub struct Method {
    id: String,
    status: &'static str,
    behaviour: TestMethod,
    return_url: Option<String>,
}

impl Method {
    pub fn active(id: &str, behaviour: TestMethod) -> Self {
        Self { id: id.into(), status: "active", behaviour, return_url: None }
    }

    /// What charging it does, if it can be charged.
    pub fn behaviour(&self) -> Option<TestMethod> {
        (self.status == "active").then_some(self.behaviour)
    }

    pub fn render(&self, cx: &Context) -> Value {
        let mut method = match self.status {
            "active" => card(&self.id, true),
            status => json!({"type": "bank_card", "id": self.id, "saved": false, "status": status}),
        };
        method.set("holder", json!({"account_id": wire::SHOP_ID}));
        if self.status == "pending" {
            let url = cx.checkout_url(&self.id);
            let confirmation = json!({"type": "redirect", "confirmation_url": url, "return_url": self.return_url});
            method.set("confirmation", confirmation);
        }
        method
    }
}

/// A card as a payment shows it.
pub fn card(id: &str, saved: bool) -> Value {
    json!({
        "type": "bank_card", "id": id, "saved": saved, "status": if saved { "active" } else { "inactive" },
        "title": "Bank card *4444",
        "card": {
            "first6": "555555", "last4": "4444", "expiry_year": "2034", "expiry_month": "12",
            "card_type": "MasterCard", "issuer_country": "RU",
        },
    })
}

/// Whether a payment may ask for this `payment_method_data.type`.
pub fn is_type(name: &str) -> bool {
    "bank_card cash sberbank tinkoff_bank yoo_money mobile_balance b2b_sberbank sbp sber_loan electronic_certificate \
     sber_bnpl"
        .split(' ')
        .any(|known| known == name)
}

impl YooKassa {
    pub(super) fn create_method(&mut self, cx: &Context, body: &Value) -> Reply<Value> {
        wire::allow(body, "type card holder client_ip confirmation")?;
        self.check_autopayments()?;
        if body.text("/type") != Some("bank_card") {
            return Err(wire::invalid("type", "Only a bank_card can be saved."));
        }
        let confirmation = body.at("/confirmation").filter(|value| value.text("/type") == Some("redirect"));
        let confirmation = confirmation.ok_or_else(|| wire::invalid("confirmation", "A redirect is needed."))?;
        let return_url = Some(wire::return_url(confirmation)?);
        let method = Method { id: wire::new_id(), status: "pending", behaviour: TestMethod::Succeeds, return_url };
        Ok(self.methods.entry(method.id.clone()).or_insert(method).render(cx))
    }

    pub(super) fn act_on_method(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>> {
        let method = self.methods.get_mut(id).ok_or_else(|| Error::unknown_id(id))?;
        match action {
            _ if method.status != "pending" => return Err(Error::wrong_state(action, id, method.status)),
            Action::Pay => {
                method.status = "active";
                self.settings.notify(cx, "payment_method.active", &method.render(cx));
            }
            Action::Decline { .. } | Action::Cancel | Action::Expire => method.status = "inactive",
            _ => return Err(Error::no_such_action(action)),
        }
        let url = method.return_url.as_ref().filter(|_| *action != Action::Expire);
        Ok(url.map(|url| BuyerReturn::get(url, &Form::default())))
    }
}
