//! The built-in drivers. Each has a folder, and one line here.

use crate::Result;
use crate::driver::{Driver, Setup};

mod btcpay;
mod chip;
mod fib;
mod manual;
mod robokassa;
mod toyyibpay;
mod yookassa;

type Make = fn(&mut Setup) -> Result<Box<dyn Driver>>;

#[rustfmt::skip]
pub(crate) const BUILT_IN: &[(&str, Make)] = &[
    ("btcpay", btcpay::make),
    ("chip", chip::make),
    ("fib", fib::make),
    ("manual", manual::make),
    ("robokassa", robokassa::make),
    ("toyyibpay", toyyibpay::make),
    ("yookassa", yookassa::make),
];
