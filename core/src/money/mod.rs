//! Money: a 64-bit integer in ISO 4217 minor units, with its currency.

mod currency;
pub(crate) mod decimal;

pub use currency::Currency;
use serde::{Deserialize, Serialize};

use crate::{PaymentError, Result};

/// An amount in the minor units of its currency: 2599 USD is $25.99, and 1500 JPY is ¥1,500.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Money {
    /// The number of minor units.
    pub amount: i64,
    /// The currency.
    pub currency: Currency,
}

impl Money {
    /// `amount` minor units of `currency`.
    pub const fn new(amount: i64, currency: Currency) -> Self {
        Self { amount, currency }
    }

    /// Reads major units, such as `"25.99"`, exactly. Zeros past the currency's decimals are accepted.
    pub fn from_decimal(text: &str, currency: Currency) -> Result<Self> {
        let exponent = currency.require_exponent()?;
        let amount = decimal::parse_decimal(text, exponent).ok_or_else(|| {
            PaymentError::invalid_amount(format!(
                "{text:?} is not an amount of {currency}, which has {exponent} decimals"
            ))
        })?;
        Ok(Self::new(amount, currency))
    }

    /// Major units with the currency's own decimals, such as `"25.99"`.
    pub fn to_decimal(self) -> Result<String> {
        Ok(decimal::format_decimal(self.amount, self.currency.require_exponent()?))
    }

    /// The amount for a provider that counts this currency with `decimals` decimals. It is never rounded.
    pub fn to_units(self, decimals: u8) -> Result<i64> {
        decimal::rescale(self.amount, self.currency.require_exponent()?, decimals).ok_or_else(|| {
            PaymentError::invalid_amount(format!(
                "{self} cannot be sent exactly: this provider takes {} with {decimals} decimals",
                self.currency
            ))
        })
    }

    /// The reverse of [`to_units`](Self::to_units); `None` where minor units cannot express it.
    pub fn from_units(units: i64, decimals: u8, currency: Currency) -> Option<Self> {
        Some(Self::new(decimal::rescale(units, decimals, currency.exponent()?)?, currency))
    }
}

/// Refuses zero and negative amounts.
pub(crate) fn require_positive(amount: i64) -> Result<()> {
    if amount > 0 {
        return Ok(());
    }
    Err(PaymentError::invalid_amount(format!("the amount must be a positive number of minor units, not {amount}")))
}

/// For people: `1,278.99 MYR`.
impl std::fmt::Display for Money {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let plain = decimal::format_decimal(self.amount, self.currency.exponent().unwrap_or(0));
        f.pad(&format!("{} {}", decimal::group_thousands(&plain), self.currency))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn money(amount: i64, code: &str) -> Money {
        Money::new(amount, code.parse().unwrap())
    }

    #[test]
    fn each_currency_has_its_own_decimals() {
        for (amount, code, shown) in [
            (127_899, "myr", "1,278.99 MYR"),
            (1500, "JPY", "1,500 JPY"),
            (1500, "ANG", "15.00 ANG"),
            (25_000_000, "IQD", "25,000.000 IQD"),
            (1, "BTC", "0.00000001 BTC"),
            (-100_000, "SATS", "-100,000 SATS"),
        ] {
            assert_eq!(money(amount, code).to_string(), shown);
        }
    }

    #[test]
    fn a_providers_unit_is_exact_or_refused() {
        assert_eq!(money(1_250_000, "HUF").to_units(0), Ok(12_500));
        assert_eq!(money(500, "ISK").to_units(2), Ok(50_000));
        assert_eq!(money(1_250_050, "HUF").to_units(0).unwrap_err().code, "invalid_amount");
        assert!(money(i64::MAX, "ISK").to_units(2).is_err());
        assert_eq!(Money::from_units(50_050, 2, "ISK".parse().unwrap()), None);
        assert_eq!(money(1, "ZZZ").to_decimal().unwrap_err().code, "invalid_currency");
    }
}
