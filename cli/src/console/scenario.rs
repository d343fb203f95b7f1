//! The ready ways to start a payment, and the steps that can follow.

use serde::{Deserialize, Serialize};
use tillway::internal::GatewayExt;
use tillway::{CaptureMethod, CapturePayment, Operation, Payment, PaymentStatus, RefundPayment, StartPayment};
use tillway_simulator::{Action, Controls, Fault, FaultKind, TestMethod};

use super::account::Account;
use crate::exit::{Result, usage};
use crate::sample;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Scenario {
    Checkout,
    Hold,
    Script,
    SavedMethod,
    LostReply,
}

impl Scenario {
    /// Those that the account can do, each with its label.
    pub(super) fn offered(account: &Account) -> Vec<(Self, &'static str)> {
        let (can, is_simulated) = (|operation| account.gateway.supports(operation), account.provider().is_some());
        let repeats = account.gateway.capabilities().create_repeatable_seconds.is_some();
        let all = [
            (Self::Checkout, "Pay at the checkout", true),
            (Self::Hold, "Authorise now, capture later", can(Operation::CapturePaymentIntent)),
            (Self::Script, "Pay in the provider's script", account.gateway.has_launcher()),
            (Self::SavedMethod, "Charge a saved card", is_simulated && can(Operation::ChargePaymentMethod)),
            (Self::LostReply, "The provider's first reply is lost", is_simulated && repeats),
        ];
        all.into_iter().filter(|(.., offered)| *offered).map(|(scenario, label, _)| (scenario, label)).collect()
    }

    pub(super) fn start(self, account: &Account, simulator: &Controls, price: Price) -> Result<Payment> {
        let (gateway, provider) = (&account.gateway, || simulated(account));
        let usual = sample::price(account.payments.config(), gateway, price.currency.as_deref())?;
        let price = price.amount.map_or(Ok(usual), |amount| tillway::Money::from_decimal(&amount, usual.currency))?;
        let mut order = StartPayment::new(sample::reference(), price.amount)
            .currency(price.currency.as_str())
            .description("Teapot <b>Deluxe</b> & two cups")
            .customer(sample::buyer());
        match self {
            Self::Checkout => {}
            Self::Hold => order.capture_method = Some(CaptureMethod::Manual),
            Self::Script => order.client_token = true,
            Self::SavedMethod => {
                order.payment_method_id = Some(simulator.test_method(provider()?, TestMethod::Succeeds, None)?);
            }
            Self::LostReply => simulator.inject(provider()?, Fault::new(FaultKind::Reset).after())?,
        }
        let started = account.recording(|payments| payments.start(gateway.name(), &order));
        account.provider().map(|name| simulator.clear_faults(name)).transpose()?;
        Ok(started?)
    }
}

/// What the user has typed, if anything: a decimal amount, and a currency's code.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Price {
    amount: Option<String>,
    currency: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Step {
    Refresh,
    Capture,
    Cancel,
    Refund,
    Approve,
    Reject,
    Pay,
    Underpay,
}

impl Step {
    /// Those that make sense for the payment as it stands, each with its label.
    pub(super) fn offered(account: &Account, payment: &Payment) -> Vec<(Self, &'static str)> {
        let can = |operation| account.gateway.supports(operation);
        let is_held = payment.status == PaymentStatus::Held;
        let is_to_decide = is_held || account.gateway.capabilities().manual && payment.is_open();
        let is_payable = account.provider().is_some() && payment.next_action.is_some();
        let all = [
            (Self::Pay, "The buyer pays", is_payable),
            (Self::Underpay, "The buyer pays too little", is_payable),
            (Self::Refresh, "Ask the provider", can(Operation::RetrievePaymentIntent)),
            (Self::Capture, "Capture", payment.status == PaymentStatus::RequiresCapture),
            (Self::Cancel, "Cancel", payment.is_open() && can(Operation::CancelPaymentIntent)),
            (Self::Refund, "Refund", (payment.is_paid() || is_held) && can(Operation::CreateRefund)),
            (Self::Approve, "Approve", is_to_decide),
            (Self::Reject, "Reject", is_to_decide),
        ];
        all.into_iter().filter(|(.., offered)| *offered).map(|(step, label, _)| (step, label)).collect()
    }

    pub(super) fn take(self, account: &Account, simulator: &Controls, reference: &str) -> Result<()> {
        let buyer = |payment: Payment, action| -> Result<()> {
            let provider = simulated(account)?;
            let opened = payment.next_action.as_ref().map(|next| simulator.open(provider, next)).transpose()?;
            simulator.act(provider, &payment.payment_id.or(opened.flatten()).unwrap_or_default(), action)?;
            Ok(())
        };
        account.recording(|payments| {
            match self {
                Self::Refresh => drop(payments.refresh(reference)?),
                Self::Capture => drop(payments.capture(reference, &CapturePayment::default())?),
                Self::Cancel => drop(payments.cancel(reference)?),
                Self::Refund => drop(payments.refund(reference, &RefundPayment::default())?),
                Self::Approve => drop(payments.approve(reference)?),
                Self::Reject => drop(payments.reject(reference, None)?),
                Self::Pay => buyer(payments.get(reference)?, Action::Pay)?,
                Self::Underpay => {
                    let payment = payments.get(reference)?;
                    let amount = payment.amount / 5;
                    buyer(payment, Action::PayAmount { amount, currency: None })?;
                }
            }
            Ok(())
        })
    }
}

fn simulated(account: &Account) -> Result<&str> {
    account.provider().ok_or_else(|| usage("that can be done only at a simulated provider"))
}
