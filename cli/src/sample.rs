//! Made-up orders that any gateway accepts.

use tillway::{Config, Customer, Gateway, Money};

use crate::exit::Result;

/// Whole units, and enough of them to pass any provider's minimum.
pub(crate) fn price(config: &Config, gateway: &Gateway, currency: Option<&str>) -> Result<Money> {
    let taken = &gateway.capabilities().currencies;
    let usual = config.default_currency().filter(|currency| taken.is_empty() || taken.contains(currency));
    let usual = usual.or(taken.first().copied()).map(|currency| currency.to_string());
    // These take other currencies only by arrangement.
    let home = match gateway.driver() {
        "ipay88" => "MYR",
        "razorpay" => "INR",
        _ => "USD",
    };
    let currency = currency.or(usual.as_deref()).unwrap_or(home).parse::<tillway::Currency>()?;
    let units = match currency.as_str() {
        "BTC" => "0.001",
        "IDR" | "IQD" | "SATS" | "VND" => "25000",
        "HUF" | "INR" | "JPY" | "KRW" | "RUB" => "2500",
        _ => "25",
    };
    Ok(Money::from_decimal(units, currency)?)
}

pub(crate) fn buyer() -> Customer {
    Customer::default().name("Test Buyer").email("buyer@example.com").phone("+60123456789")
}

/// Digits, since some providers take nothing else, and new each millisecond.
pub(crate) fn reference() -> String {
    let elapsed = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    (elapsed.as_millis() % 1_000_000_000 + 1_000_000_000).to_string()
}
