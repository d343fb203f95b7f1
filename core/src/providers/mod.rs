//! The built-in drivers. Each has a folder, and one line here.

use crate::Result;
use crate::driver::{Driver, Setup};

mod btcpay;
mod chip;
mod fib;
mod ipay88;
mod manual;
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

type Make = fn(&mut Setup) -> Result<Box<dyn Driver>>;

#[rustfmt::skip]
pub(crate) const BUILT_IN: &[(&str, Make)] = &[
    ("btcpay", btcpay::make),
    ("chip", chip::make),
    ("fib", fib::make),
    ("ipay88", ipay88::make),
    ("manual", manual::make),
    ("midtrans", midtrans::make),
    ("nasswallet", nasswallet::make),
    ("paypal", paypal::make),
    ("razorpay", razorpay::make),
    ("robokassa", robokassa::make),
    ("senangpay", senangpay::make),
    ("stripe", stripe::make),
    ("toyyibpay", toyyibpay::make),
    ("yookassa", yookassa::make),
    ("zaincash", zaincash::make),
];
