//! A gateway's operations on customers, saved methods and subscriptions.

use super::checks::{drop_blanks, fill_customer, fill_key, not_blank};
use super::{Gateway, Operation};
use crate::random::token;
use crate::{Customer, NextAction, PaymentMethod, Result, Subscription, SubscriptionRequest};

impl Gateway {
    /// Creates a customer.
    pub fn create_customer(&self, customer: &Customer) -> Result<Customer> {
        self.call(Operation::CreateCustomer, |driver| driver.create_customer(customer, &token()?))
    }

    /// Reads a customer.
    pub fn retrieve_customer(&self, id: &str) -> Result<Customer> {
        self.call(Operation::RetrieveCustomer, |driver| driver.retrieve_customer(not_blank("customer_id", id)?))
    }

    /// Changes the fields that are set, on the customer that `id` names.
    pub fn update_customer(&self, customer: &Customer) -> Result<Customer> {
        self.call(Operation::UpdateCustomer, |driver| {
            driver.update_customer(not_blank("id", customer.id.as_deref().unwrap_or_default())?, customer, &token()?)
        })
    }

    /// Deletes a customer.
    pub fn delete_customer(&self, id: &str) -> Result<()> {
        self.call(Operation::DeleteCustomer, |driver| driver.delete_customer(not_blank("customer_id", id)?))
    }

    /// Creates a payment method. Normally the provider's script does this, so that no card number reaches the server.
    pub fn create_payment_method(&self, method: &PaymentMethod) -> Result<PaymentMethod> {
        self.call(Operation::CreatePaymentMethod, |driver| driver.create_payment_method(method, &token()?))
    }

    /// Saves a method for a customer.
    pub fn attach_payment_method(&self, id: &str, customer_id: &str) -> Result<PaymentMethod> {
        self.call(Operation::AttachPaymentMethod, |driver| {
            let (id, customer_id) = (not_blank("payment_method_id", id)?, not_blank("customer_id", customer_id)?);
            driver.attach_payment_method(id, customer_id, &token()?)
        })
    }

    /// Removes a saved method. A few providers need its customer as well.
    pub fn detach_payment_method(&self, id: &str, customer_id: Option<&str>) -> Result<()> {
        self.call(Operation::DetachPaymentMethod, |driver| {
            driver.detach_payment_method(not_blank("payment_method_id", id)?, customer_id, &token()?)
        })
    }

    /// Lists a customer's saved methods.
    pub fn list_payment_methods(&self, customer_id: &str) -> Result<Vec<PaymentMethod>> {
        self.call(Operation::ListPaymentMethods, |driver| {
            driver.list_payment_methods(not_blank("customer_id", customer_id)?)
        })
    }

    /// Creates a subscription: on a saved method if one is given, and else through the hosted checkout.
    pub fn create_subscription(&self, request: &SubscriptionRequest) -> Result<Subscription> {
        let mut request = request.clone();
        self.call(Operation::CreateSubscription, |driver| {
            not_blank("plan", &request.plan)?;
            fill_key(&mut request.idempotency_key)?;
            drop_blanks([&mut request.return_url, &mut request.cancel_url]);
            fill_customer(&mut request.customer, &mut request.customer_id);
            request.cancel_url = request.cancel_url.take().or_else(|| request.return_url.clone());
            let mut subscription = driver.create_subscription(&request)?;
            subscription.next_action = subscription.next_action.map(NextAction::completed);
            Ok(subscription)
        })
    }

    /// Reads a subscription.
    pub fn retrieve_subscription(&self, id: &str) -> Result<Subscription> {
        self.call(Operation::RetrieveSubscription, |driver| {
            driver.retrieve_subscription(not_blank("subscription_id", id)?)
        })
    }

    /// Ends a subscription, now or with the current period.
    pub fn cancel_subscription(&self, id: &str, at_period_end: bool) -> Result<Subscription> {
        self.call(Operation::CancelSubscription, |driver| {
            driver.cancel_subscription(not_blank("subscription_id", id)?, at_period_end, &token()?)
        })
    }
}
