//! The simulator's controls. `name` is always a driver's name, such as `stripe`.

use serde_json::{Map, Value};
use tillway::{NextAction, WebhookInput};
use tillway_simulator::{
    Action, BookEntry, Delivery, DeliveryAttempt, Exchange, Fault, Sample, TestMethod, sample_event,
};

use crate::SimulatorHandle;

operations! {
    simulator: SimulatorHandle;

    /// The names of the simulated providers.
    fn providers() -> Vec<String> { simulator.with(|all| Ok(all.providers().into_iter().map(str::to_owned).collect())) }

    /// A gateway's config that points at the simulated provider.
    fn config(name: String) -> Map<String, Value> {
        simulator.with(|all| Ok(all.config(&name)?.as_object().cloned().unwrap_or_default()))
    }

    /// Has every provider send its webhooks and its buyers to the routes under this address, which is on loopback.
    fn connect(public_url: String) -> () { simulator.with(|all| all.connect(&public_url)) }

    /// Changes the simulated account's settings, such as `pending_refunds`.
    fn configure(name: String, settings: Map<String, Value>) -> () { simulator.with(|all| all.configure(&name, settings.into())) }

    /// The id of a new saved payment method, which behaves as `kind` says when it is charged.
    fn test_method(name: String, kind: Option<TestMethod>, customer_id: Option<String>) -> String {
        simulator.with(|all| all.test_method(&name, kind.unwrap_or_default(), customer_id.as_deref()))
    }

    /// The id of a new monthly plan.
    fn test_plan(name: String, amount: i64, currency: String) -> String { simulator.with(|all| all.test_plan(&name, amount, &currency)) }

    /// The buyer opens a link or submits a form. Needed only for a payment that another process created.
    fn open(name: String, next_action: NextAction) -> Option<String> { simulator.with(|all| all.open(&name, &next_action)) }

    /// The buyer pays, by default the amount that was asked for. Gives the signed webhooks.
    fn pay(name: String, payment_id: String, amount: Option<i64>) -> Vec<WebhookInput> {
        simulator.act(&name, &payment_id, amount.map_or(Action::Pay, |amount| Action::PayAmount { amount, currency: None }))
    }

    /// The buyer's bank refuses. Gives the signed webhooks.
    fn decline(name: String, payment_id: String, reason: Option<String>) -> Vec<WebhookInput> {
        simulator.act(&name, &payment_id, Action::Decline { reason })
    }

    /// The buyer submits, and the outcome stays open until `pay` or `decline`. Gives the signed webhooks.
    fn leave_pending(name: String, payment_id: String) -> Vec<WebhookInput> { simulator.act(&name, &payment_id, Action::LeavePending) }

    /// The buyer gives up a payment, or ends a subscription. Gives the signed webhooks.
    fn cancel(name: String, id: String) -> Vec<WebhookInput> { simulator.act(&name, &id, Action::Cancel) }

    /// An unpaid payment or an uncaptured hold lapses. Gives the signed webhooks.
    fn expire(name: String, payment_id: String) -> Vec<WebhookInput> { simulator.act(&name, &payment_id, Action::Expire) }

    /// The buyer disputes a paid payment. Gives the signed webhooks.
    fn dispute(name: String, payment_id: String) -> Vec<WebhookInput> { simulator.act(&name, &payment_id, Action::Dispute) }

    /// A dispute ends. Gives the signed webhooks.
    fn close_dispute(name: String, payment_id: String, won: bool) -> Vec<WebhookInput> {
        simulator.act(&name, &payment_id, Action::CloseDispute { won })
    }

    /// The merchant refunds in the provider's dashboard. Gives the signed webhooks.
    fn refund(name: String, payment_id: String, amount: Option<i64>) -> Vec<WebhookInput> {
        simulator.act(&name, &payment_id, Action::Refund { amount })
    }

    /// A pending refund goes through. Takes its id, or the payment's. Gives the signed webhooks.
    fn settle_refund(name: String, id: String) -> Vec<WebhookInput> { simulator.act(&name, &id, Action::SettleRefund) }

    /// A refund fails. Takes its id, or the payment's. Gives the signed webhooks.
    fn fail_refund(name: String, id: String) -> Vec<WebhookInput> { simulator.act(&name, &id, Action::FailRefund) }

    /// A subscription's next period is charged. Gives the signed webhooks.
    fn renew(name: String, subscription_id: String) -> Vec<WebhookInput> { simulator.act(&name, &subscription_id, Action::Renew) }

    /// The charge for a subscription's next period is declined. Gives the signed webhooks.
    fn fail_renewal(name: String, subscription_id: String) -> Vec<WebhookInput> {
        simulator.act(&name, &subscription_id, Action::FailRenewal)
    }

    /// The request with which the buyer's browser came back after the latest action on `id`, if it did.
    fn buyer_return(name: String, id: String) -> Option<WebhookInput> {
        simulator.with(|all| Ok(all.buyer_return(&name, &id)?.map(|request| request.to_input(&name))))
    }

    /// Takes the webhooks that API calls and the checkout page have caused while delivery was off, oldest first.
    fn take_webhooks(name: String) -> Vec<WebhookInput> { simulator.with(|all| all.take_webhooks(&name)) }

    /// A made-up event, signed with the simulated account's credentials.
    fn sample_event(name: String; sample: Sample) -> WebhookInput {
        simulator.with(|all| Ok(sample_event(&name, &all.config(&name)?, &sample)?.to_input()))
    }

    /// Sends the provider's webhooks from now on to `url`, which must be on loopback.
    fn deliver_to(name: String, url: String) -> () { simulator.with(|all| all.deliver_to(&name, &url)) }

    /// Replaces the delivery settings: to repeat, reorder, drop or hold webhooks, or to switch delivery off.
    fn set_delivery(name: String; delivery: Delivery) -> () { simulator.with(|all| all.set_delivery(&name, delivery)) }

    /// Waits until every webhook that is due has been sent, and gives the last 1,000 attempts.
    fn wait_for_deliveries(name: String) -> Vec<DeliveryAttempt> { simulator.with(|all| all.wait_for_deliveries(&name)) }

    /// Makes the provider's next API calls fail or stall.
    fn inject(name: String; fault: Fault) -> () { simulator.with(|all| all.inject(&name, fault)) }

    /// Removes the provider's faults.
    fn clear_faults(name: String) -> () { simulator.with(|all| all.clear_faults(&name)) }

    /// Every payment that the provider knows, oldest first.
    fn books(name: String) -> Vec<BookEntry> { simulator.with(|all| all.books(&name)) }

    /// The last 500 API calls, oldest first.
    fn exchanges(name: String) -> Vec<Exchange> { simulator.with(|all| all.exchanges(&name)) }
}
