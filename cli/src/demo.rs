//! `tillway demo`: the whole loop, against the simulator, over real HTTP.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Map, Value, json};
use tillway::{
    Config, Money, Payment, Payments, ReconcileOptions, RefundPayment, StartPayment, WebhookInput, WebhookProcessor,
};
use tillway_simulator::{Answer, Options, Receiver, Simulator};

use crate::exit::{Exit, Result, failed};
use crate::output::{Output, or_dash};
use crate::sample;

const ORDERS: [(&str, i64, &str); 4] =
    [("stripe", 2599, "USD"), ("paypal", 4900, "EUR"), ("yookassa", 150_000, "RUB"), ("robokassa", 99_000, "RUB")];

/// What the shop's server has seen and done, in order.
#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<(&'static str, String)>>>);

impl Log {
    fn lines(&self) -> MutexGuard<'_, Vec<(&'static str, String)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Demo {
    simulator: Simulator,
    payments: Payments,
    log: Log,
    out: Output,
}

pub(crate) fn run(out: Output) -> Result {
    let providers: Vec<_> = ORDERS.iter().map(|(name, ..)| (*name).to_owned()).collect();
    let simulator = Simulator::start_with(&Options::default().providers(&providers))?;
    let folder = tempfile::tempdir().map_err(|error| failed(format!("cannot make a temporary folder: {error}")))?;
    let mut shop = Receiver::bind(0)?;
    simulator.connect(shop.origin())?;
    let gateways = providers.iter().map(|name| Ok((name.clone(), simulator.config(name)?)));
    let payments = Payments::new(&Config::from_value(json!({
        "gateways": gateways.collect::<Result<Map<String, Value>>>()?,
        "database": format!("sqlite:{}", folder.path().join("demo.db").display()),
        "public_url": shop.origin(),
    }))?)?;

    let log = Log::default();
    let heard = log.clone();
    payments.on("payment.succeeded", move |event| {
        heard
            .lines()
            .push(("listener", format!("payment.succeeded: fulfilling {}", or_dash(event.reference.as_ref()))));
        Ok(())
    })?;
    let (served, seen) = (payments.clone(), log.clone());
    shop.serve(move |path, request| receive(&served, &seen, path, request))?;

    out.line("Four simulated providers and a shop with an SQLite ledger are running on loopback. No money moves.");
    let demo = Demo { simulator, payments, log, out };
    for (number, (gateway, amount, currency)) in (1001..).zip(ORDERS) {
        out.line("");
        out.line(format!("{gateway}: pay, then refund a part"));
        demo.pay_and_refund(gateway, &number.to_string(), amount, currency)?;
    }
    demo.repeated_webhook()?;
    demo.dropped_webhook()?;
    out.line("");
    out.line("Each order was fulfilled once, and the ledger agrees with the providers' books.");
    Ok(Exit::Done)
}

/// The shop's webhook route. It also reads each request with the stateless processor, to show what is in it.
fn receive(payments: &Payments, log: &Log, path: &str, request: WebhookInput) -> Answer {
    let request = Arc::new(request.provider_id(path.rsplit('/').next().unwrap_or_default()));
    let place = log.lines().len();
    let context = WebhookProcessor::new(payments.config()).process(Arc::clone(&request));
    let (Ok(context), Ok(reply)) = (context, payments.handle_webhook(request)) else {
        return (400, std::collections::BTreeMap::new(), String::new());
    };
    let money =
        context.amount.zip(context.currency).map(|(amount, currency)| format!(" {}", Money::new(amount, currency)));
    let meaning = context.event_type.map_or(context.status.as_str(), |event_type| event_type.as_str());
    let (name, check) = (
        or_dash(context.provider_event_type.as_ref()),
        if context.is_verified() { "verified" } else { "not verified" },
    );
    let line = format!("{name}, {check}: {meaning}{} -> {} {}", money.unwrap_or_default(), reply.status, reply.outcome);
    let mut lines = log.lines();
    let place = place.min(lines.len());
    lines.insert(place, ("webhook", line));
    (reply.status, reply.headers, reply.body)
}

impl Demo {
    fn step(&self, gateway: &str, step: &str, detail: String) {
        let row = json!({"gateway": gateway, "step": step, "detail": detail});
        self.out.show(&row, || self.out.line(format!("  {step:10}{detail}")));
    }

    /// Waits for the webhooks, shows what the shop did, and gives how often it fulfilled.
    fn settle(&self, gateway: &str) -> Result<usize> {
        self.simulator.wait_for_deliveries(gateway)?;
        let lines = std::mem::take(&mut *self.log.lines());
        let fulfilled = lines.iter().filter(|(step, _)| *step == "listener").count();
        lines.into_iter().for_each(|(step, detail)| self.step(gateway, step, detail));
        Ok(fulfilled)
    }

    fn buy(&self, gateway: &str, reference: &str, amount: i64, currency: &str) -> Result<String> {
        let order = StartPayment::new(reference, amount)
            .currency(currency)
            .description("A demo order")
            .customer(sample::buyer());
        let payment = self.payments.start(gateway, &order)?;
        let (Some(id), Some(action)) = (&payment.payment_id, &payment.next_action) else {
            return Err(failed(format!("{gateway} gave the buyer nothing to do")));
        };
        let price = Money::new(payment.amount, payment.currency);
        self.step(gateway, "start", format!("order {reference}, {price}: {} as {id}", payment.status));
        self.simulator.open(gateway, action)?;
        self.step(gateway, "buyer", format!("follows the {}, and pays", action.action_type));
        self.simulator.pay(gateway, id)?;
        Ok(id.clone())
    }

    fn pay_and_refund(&self, gateway: &str, reference: &str, amount: i64, currency: &str) -> Result<()> {
        let id = self.buy(gateway, reference, amount, currency)?;
        let fulfilled = self.settle(gateway)?;
        let refund = self.payments.refund(reference, &RefundPayment::default().amount(amount / 500 * 100))?;
        self.step(gateway, "refund", format!("{}: {}", Money::new(refund.amount, currency.parse()?), refund.status));
        let fulfilled = fulfilled + self.settle(gateway)?;
        if refund.status.is_open() {
            self.reconcile(gateway)?;
        }
        self.conclude(&self.payments.get(reference)?, &id, fulfilled)
    }

    fn repeated_webhook(&self) -> Result<()> {
        self.out.line("");
        self.out.line("stripe: every webhook arrives twice");
        self.simulator.set_delivery("stripe", self.simulator.delivery("stripe")?.repeat(1))?;
        let id = self.buy("stripe", "1005", 1200, "USD")?;
        let fulfilled = self.settle("stripe")?;
        self.conclude(&self.payments.get("1005")?, &id, fulfilled)
    }

    fn dropped_webhook(&self) -> Result<()> {
        self.out.line("");
        self.out.line("stripe: the webhooks are lost");
        self.simulator.set_delivery("stripe", self.simulator.delivery("stripe")?.repeat(0).drop(100))?;
        let id = self.buy("stripe", "1006", 3400, "USD")?;
        let fulfilled = self.settle("stripe")?;
        self.step("stripe", "ledger", format!("has heard nothing: {}", self.payments.get("1006")?.status));
        self.reconcile("stripe")?;
        let fulfilled = fulfilled + self.settle("stripe")?;
        self.conclude(&self.payments.get("1006")?, &id, fulfilled)
    }

    fn reconcile(&self, gateway: &str) -> Result<()> {
        let mut options = ReconcileOptions::default().min_age_seconds(0_u32);
        options.ignore_backoff = true;
        for change in self.payments.reconcile(&options)?.changes {
            self.step(
                gateway,
                "reconcile",
                format!("asks the provider: {} -> {}", change.previous_status, change.payment.status),
            );
        }
        self.payments.deliver(&tillway::DeliverOptions::default())?;
        Ok(())
    }

    fn conclude(&self, payment: &Payment, id: &str, fulfilled: usize) -> Result<()> {
        let [captured, refunded] =
            [payment.captured_amount, payment.refunded_amount].map(|it| Money::new(it, payment.currency));
        self.step(&payment.gateway, "ledger", format!("{}: {captured} captured, {refunded} refunded", payment.status));
        let book = self.simulator.book(&payment.gateway, id)?;
        if fulfilled != 1 || !payment.is_paid() || (book.captured, book.refunded) != (captured.amount, refunded.amount)
        {
            return Err(failed(format!(
                "order {} was fulfilled {fulfilled} times; the provider has {book:?}",
                payment.reference
            )));
        }
        Ok(())
    }
}
