//! The simulated providers: a folder each, which exports `REGISTRATION`.

use crate::provider::Registration;
use crate::{Error, Result};

mod btcpay;
mod chip;
mod fib;
mod paypal;
mod robokassa;
mod stripe;
mod toyyibpay;
mod yookassa;

/// Add at the end: a provider's fixed port follows from its place here.
#[rustfmt::skip]
pub(crate) const ALL: &[Registration] = &[
    stripe::REGISTRATION,
    btcpay::REGISTRATION,
    chip::REGISTRATION,
    toyyibpay::REGISTRATION,
    fib::REGISTRATION,
    paypal::REGISTRATION,
    yookassa::REGISTRATION,
    robokassa::REGISTRATION,
];

pub(crate) fn find(name: &str) -> Result<&'static Registration> {
    ALL.iter().find(|registration| registration.name == name).ok_or_else(|| {
        Error::not_found(format!("there is no simulated {name:?}; there are: {}", crate::provider_names().join(", ")))
    })
}
