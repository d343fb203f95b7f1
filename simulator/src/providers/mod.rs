//! The simulated providers: a folder each, which exports `REGISTRATION`.

use crate::provider::Registration;
use crate::{Error, Result};

mod btcpay;
mod chip;
mod fib;
mod ipay88;
mod midtrans;
mod nasswallet;
mod paypal;
mod razorpay;
mod robokassa;
mod senangpay;
mod stripe;
mod toyyibpay;
mod yookassa;
mod zaincash;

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
    razorpay::REGISTRATION,
    midtrans::REGISTRATION,
    senangpay::REGISTRATION,
    ipay88::REGISTRATION,
    nasswallet::REGISTRATION,
    zaincash::REGISTRATION,
];

pub(crate) fn find(name: &str) -> Result<&'static Registration> {
    ALL.iter().find(|registration| registration.name == name).ok_or_else(|| {
        Error::not_found(format!(
            "there is no simulated {name:?}; there are: {}",
            crate::internal::provider_names().join(", ")
        ))
    })
}
