//! `tillway check`: a driver's operations, tried on a provider's test account.

use std::time::{Duration, Instant};

use serde_json::json;
use tillway::{
    Config, ErrorKind, Gateway, IntentStatus, Money, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentRef,
    PaymentRequest, RefundRequest, RefundStatus,
};

use crate::exit::{Exit, Result, usage};
use crate::mistakes::Mistakes;
use crate::output::Output;
use crate::sample;
use crate::setup::{self, Setup};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The gateway's name [default: the config's default]
    gateway: Option<String>,
    /// Wait this long for you to pay with a test card, then try a refund; without it the payment is canceled
    #[arg(long, value_name = "SECONDS")]
    wait: Option<u64>,
    /// The currency [default: the gateway's usual one]
    #[arg(long)]
    currency: Option<String>,
    /// Go on although the config does not show that this is a test account
    #[arg(long)]
    test_account: bool,
}

struct Checks {
    gateway: Gateway,
    out: Output,
    exit: Exit,
}

pub(crate) fn run(arguments: &Arguments, setup: &Setup, out: Output) -> Result {
    let data = setup.data()?;
    let config = Config::from_value(data.clone())?;
    let gateway = setup::gateway(&config, arguments.gateway.as_deref(), "as in `tillway check GATEWAY`")?;
    Mistakes::of(&gateway, &data).refuse()?;
    match gateway.capabilities().livemode {
        Some(false) => {}
        None if arguments.test_account => {}
        None => {
            return Err(usage("the config does not show whether this is a test account; if it is, add --test-account"));
        }
        Some(true) => return Err(usage("these credentials move real money; use the provider's test credentials")),
    }
    let price = sample::price(&config, &gateway, arguments.currency.as_deref())?;
    let mut checks = Checks { gateway, out, exit: Exit::Done };
    checks.customers();
    checks.payment(price, arguments.wait.map(Duration::from_secs));
    Ok(checks.exit)
}

fn expect(holds: bool, fault: impl FnOnce() -> String) -> tillway::Result<()> {
    if holds { Ok(()) } else { Err(PaymentError::bad_reply(fault())) }
}

impl Checks {
    /// Runs one check, if the gateway offers its operation.
    fn step<T>(&mut self, operation: Operation, work: impl FnOnce(&Gateway) -> tillway::Result<T>) -> Option<T> {
        let result = work(self.gateway.supports(operation).then_some(&self.gateway)?);
        let (verdict, error) = match &result {
            Ok(_) => ("ok", None),
            Err(error) if error.kind == ErrorKind::Unsupported => ("skipped", Some(error)),
            Err(error) => ("FAILED", Some(error)),
        };
        // A failure that will not pass by itself outranks an outage.
        if let Some(error) = error.filter(|_| verdict == "FAILED")
            && matches!(self.exit, Exit::Done | Exit::Unavailable)
        {
            self.exit = if error.code == "invalid_response" { Exit::Failed } else { Exit::of(error) };
        }
        let cause = error.map(|error| format!(": {error}")).unwrap_or_default();
        let row = json!({"check": operation, "result": verdict.to_lowercase(), "error": error});
        self.out.show(&row, || self.out.line(format!("{verdict:8}{operation}{cause}")));
        result.ok()
    }

    fn customers(&mut self) -> Option<()> {
        let id = self.step(Operation::CreateCustomer, |gateway| gateway.create_customer(&sample::buyer()))?.id?;
        self.step(Operation::RetrieveCustomer, |gateway| {
            expect(gateway.retrieve_customer(&id)?.email == sample::buyer().email, || {
                "the e-mail address differs".into()
            })
        });
        self.step(Operation::DeleteCustomer, |gateway| gateway.delete_customer(&id))
    }

    fn payment(&mut self, price: Money, wait: Option<Duration>) -> Option<()> {
        let request = PaymentRequest::new(price.amount)
            .currency(price.currency.as_str())
            .reference(sample::reference())
            .description("Tillway check")
            .customer(sample::buyer())
            .return_url("https://example.com/");
        let created = self.step(Operation::CreateCheckout, |gateway| gateway.create_checkout(&request))?;
        let payment = PaymentRef::from(&created).amount(price.amount).currency(price.currency);
        let Some(wait) = wait else {
            self.step(Operation::RetrievePaymentIntent, |gateway| match gateway.retrieve_payment_intent(&payment) {
                // Some providers hear of a payment only when its buyer arrives.
                Err(error) if error.is_not_found() => {
                    Err(PaymentError::unsupported("it is not known before it is opened; use --wait"))
                }
                read => same_price(&read?, price),
            });
            return self.step(Operation::CancelPaymentIntent, |gateway| {
                match gateway.cancel_payment_intent(&payment, &PaymentAction::default()) {
                    // Some providers cancel only a hold.
                    Err(error) if error.kind == ErrorKind::InvalidRequest => {
                        Err(error.with_kind(ErrorKind::Unsupported))
                    }
                    other => other.map(drop),
                }
            });
        };

        self.out.show(&json!({"payment_id": created.id, "next_action": created.next_action}), || {
            self.out.line(format!("Pay {price} with the provider's test details:"));
            self.out.fields(&created.next_action.clone().map(|action| json!([action.url, action.code, action.fields])));
        });
        self.step(Operation::RetrievePaymentIntent, |gateway| {
            same_price(&await_payment(gateway, &payment, wait)?, price)
        })?;
        let part = self.gateway.supports(Operation::PartialRefund).then_some(price.amount / 5);
        let request = RefundRequest::default().amount(part.unwrap_or(price.amount));
        let refund = self.step(Operation::CreateRefund, |gateway| {
            let refund = gateway.create_refund(&payment, &request)?;
            expect(refund.status != RefundStatus::Failed, || "the refund failed".into()).map(|()| refund)
        })?;
        let id = refund.id?;
        self.step(Operation::RetrieveRefund, |gateway| gateway.retrieve_refund(&id, Some(&payment)).map(drop))
    }
}

fn same_price(intent: &PaymentIntent, price: Money) -> tillway::Result<()> {
    let same = intent.amount.is_none_or(|amount| amount == price.amount)
        && intent.currency.is_none_or(|own| own == price.currency);
    expect(same || intent.amount_quality == tillway::AmountQuality::MayIncludeFees, || {
        format!("the provider reports {:?} {:?}, not {price}", intent.amount, intent.currency)
    })
}

fn await_payment(gateway: &Gateway, payment: &PaymentRef, wait: Duration) -> tillway::Result<PaymentIntent> {
    let started = Instant::now();
    let pause = gateway.capabilities().min_poll_interval_seconds.unwrap_or(2).unsigned_abs();
    loop {
        match gateway.retrieve_payment_intent(payment) {
            Ok(intent) if intent.status == IntentStatus::Succeeded => return Ok(intent),
            Ok(intent) if intent.needs_confirmation => {
                drop(gateway.confirm_payment_intent(payment, &PaymentAction::default())?)
            }
            Err(error) if !error.is_not_found() => return Err(error),
            _ => {}
        }
        expect(started.elapsed() < wait, || "it was not paid in time".into())?;
        std::thread::sleep(Duration::from_secs(pause).min(wait));
    }
}
