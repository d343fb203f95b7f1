//! Stripe's units, which differ from ISO 4217's for ISK, UGX and MGA.

use crate::wire::json::Json;
use crate::{Currency, Money, PaymentError, Result};

fn decimals(currency: Currency) -> u8 {
    match currency.as_str() {
        "BIF" | "CLP" | "DJF" | "GNF" | "JPY" | "KMF" | "KRW" | "MGA" | "PYG" | "RWF" | "VND" | "VUV" | "XAF"
        | "XOF" | "XPF" => 0,
        "BHD" | "JOD" | "KWD" | "OMR" | "TND" => 3,
        _ => 2,
    }
}

pub(super) fn write(money: Money) -> Result<i64> {
    let decimals = decimals(money.currency);
    if decimals == 3 && money.amount % 10 != 0 {
        let message = format!("{money} cannot be sent exactly: Stripe needs its last digit to be 0");
        return Err(PaymentError::invalid_amount(message));
    }
    money.to_units(decimals)
}

/// Minor units, unless they cannot express the amount.
pub(super) fn read(units: Json, currency: Option<Currency>) -> Option<i64> {
    let currency = currency?;
    Some(Money::from_units(units.int().filter(|units| *units >= 0)?, decimals(currency), currency)?.amount)
}

pub(super) fn currency(code: Json) -> Option<Currency> {
    Currency::new(&code.text()?)
}
