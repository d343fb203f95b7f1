//! The built-in drivers. Each has a folder, and one line here.

use crate::Result;
use crate::driver::{Driver, Setup};

mod btcpay;
mod chip;
mod fib;
mod manual;
mod paypal;
mod robokassa;
mod stripe;
mod toyyibpay;
mod yookassa;

type Make = fn(&mut Setup) -> Result<Box<dyn Driver>>;

#[rustfmt::skip]
pub(crate) const BUILT_IN: &[(&str, Make)] = &[
    ("btcpay", btcpay::make),
    ("chip", chip::make),
    ("fib", fib::make),
    ("manual", manual::make),
    ("paypal", paypal::make),
    ("robokassa", robokassa::make),
    ("stripe", stripe::make),
    ("toyyibpay", toyyibpay::make),
    ("yookassa", yookassa::make),
];
