//! The options that Robokassa's requests take.

use serde::Deserialize;
use serde_json::Value;

use super::shop::invoice_number;
use crate::Options;
use crate::wire::text::percent_encode;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct OrderOptions {
    pub(super) receipt: Option<Receipt>,
    pub(super) culture: Option<Culture>,
    pub(super) expires_at: Option<i64>,
    pub(super) inv_id: Option<InvId>,
    pub(super) form: bool,
    pub(super) invoice: bool,
    pub(super) invoice_items: Option<Vec<Value>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct CaptureOptions {
    pub(super) receipt: Option<Receipt>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RefundOptions {
    pub(super) invoice_items: Option<Vec<Value>>,
}

/// A receipt as it is both sent and signed: its JSON, percent-encoded once.
#[derive(Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Receipt(String);

impl TryFrom<Value> for Receipt {
    type Error = &'static str;

    fn try_from(receipt: Value) -> Result<Self, Self::Error> {
        match receipt {
            Value::Object(_) => Ok(Self(percent_encode(&receipt.to_string()))),
            Value::String(text) if serde_json::from_str::<Options>(&text).is_ok() => Ok(Self(percent_encode(&text))),
            _ => Err("receipt must be a map, or its JSON text"),
        }
    }
}

impl std::ops::Deref for Receipt {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct InvId(pub(super) i64);

impl TryFrom<Value> for InvId {
    type Error = &'static str;

    fn try_from(id: Value) -> Result<Self, Self::Error> {
        let number = id.as_str().map_or_else(|| invoice_number(&id.to_string()), invoice_number);
        number.map(Self).ok_or("inv_id must be an integer from 1 to 2^63-1")
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Culture {
    Ru,
    En,
}

impl Culture {
    pub(super) fn code(self) -> &'static str {
        match self {
            Self::Ru => "ru",
            Self::En => "en",
        }
    }
}
