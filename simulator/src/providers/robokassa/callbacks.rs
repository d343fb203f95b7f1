//! ResultURL and ResultUrl2.

use serde_json::json;

use super::operations::{Operation, State};
use super::wire;
use crate::kit::crypto::{self, Hash};
use crate::kit::{Form, amount, time};
use crate::webhook::{Ack, Draft};

const SENDER: &str = "185.59.216.65";

pub fn result(operation: &Operation, hash: Hash, password2: &str) -> Draft {
    let id = operation.id.as_str();
    let sum = &if operation.test { amount::format(operation.sum, 2) } else { wire::long_sum(operation.sum) };
    let signature = &wire::sign(hash, &[sum, id, password2], &operation.custom);
    let mut fields = Form::of(&[
        ("out_summ", sum),
        ("OutSum", sum),
        ("inv_id", id),
        ("InvId", id),
        ("crc", signature),
        ("SignatureValue", signature),
        ("PaymentMethod", "BankCard"),
        ("IncSum", sum),
        ("IncCurrLabel", "BankCardPSR"),
        ("EMail", operation.email.as_deref().unwrap_or_default()),
        ("Fee", &wire::long_sum(operation.sum / 1000 * 39)),
    ]);
    if operation.test {
        fields.push("IsTest", "1");
    }
    fields.0.extend(operation.custom.0.clone());
    Draft::form("result_url", id, &fields).sent_from(SENDER).ack(Ack::Body(format!("OK{id}")))
}

pub fn result2(operation: &Operation, shop: &str) -> Draft {
    const EVENT: &str = "PaymentStateNotification";
    let claims = json!({
        "header": {"type": EVENT, "version": "1.0.0", "timestamp": time::now().to_string()},
        "data": {
            "shop": shop, "opKey": operation.key, "invId": operation.id, "paymentMethod": "BankCard",
            "incSum": amount::format(operation.sum, 2),
            "state": if operation.state == State::Held { "HOLD" } else { "OK" },
        },
    });
    let token = crypto::jws("RS256", &claims, |signed| crypto::rsa_sign(signed));
    Draft::new(EVENT, &operation.id, "application/json", token).sent_from(SENDER).to(operation.result_url2.as_deref())
}
