//! Layer 1.

use tillway::{
    Capabilities, Customer, Gateway, PaymentAction, PaymentIntent, PaymentMethod, PaymentRef, PaymentRequest, Refund,
    RefundRequest, Result, Subscription, SubscriptionRequest, WebhookInput,
};

use crate::args::AnyPayment;
use crate::simulator::offer;

fn offered(intent: Result<PaymentIntent>) -> Result<PaymentIntent> {
    intent.inspect(|intent| offer(&intent.id, intent.next_action.as_ref()))
}

operations! {
    gateway: Gateway;

    /// What the gateway can do.
    fn capabilities() -> Capabilities { Ok(gateway.capabilities().clone()) }

    /// Creates a payment on the provider's hosted checkout. Bring the buyer to its next action.
    fn create_checkout(; request: PaymentRequest) -> PaymentIntent { offered(gateway.create_checkout(&request)) }

    /// Creates a payment. Where the provider has only a hosted checkout, that is used.
    fn create_payment_intent(; request: PaymentRequest) -> PaymentIntent { offered(gateway.create_payment_intent(&request)) }

    /// Charges a saved payment method while the buyer is absent.
    fn charge_payment_method(; request: PaymentRequest) -> PaymentIntent { gateway.charge_payment_method(&request) }

    /// Reads a payment.
    fn retrieve_payment_intent(payment: AnyPayment) -> PaymentIntent { gateway.retrieve_payment_intent(payment.0) }

    /// Finds a payment whose create had an unknown outcome, by its reference or attempt token.
    fn find_payment(; payment: PaymentRef) -> Option<PaymentIntent> { gateway.find_payment(&payment) }

    /// Confirms a payment.
    fn confirm_payment_intent(payment: AnyPayment; action: PaymentAction) -> PaymentIntent {
        gateway.confirm_payment_intent(payment.0, &action)
    }

    /// Takes held money: all of it, or `amount`.
    fn capture_payment_intent(payment: AnyPayment; action: PaymentAction) -> PaymentIntent {
        gateway.capture_payment_intent(payment.0, &action)
    }

    /// Cancels an unpaid payment, or releases a hold.
    fn cancel_payment_intent(payment: AnyPayment; action: PaymentAction) -> PaymentIntent {
        gateway.cancel_payment_intent(payment.0, &action)
    }

    /// The provider's id of the payment that a returning buyer's request names. It is only a hint: read the payment.
    fn returned_payment_id(request: WebhookInput) -> Option<String> { Ok(gateway.returned_payment_id(&request)) }

    /// Refunds a payment: all that is left, or `amount`.
    fn create_refund(payment: AnyPayment; request: RefundRequest) -> Refund { gateway.create_refund(payment.0, &request) }

    /// Reads a refund. A few providers need its payment as well.
    fn retrieve_refund(refund_id: String, payment: Option<AnyPayment>) -> Refund {
        gateway.retrieve_refund(&refund_id, payment.as_ref().map(|payment| &payment.0))
    }

    /// Lists a payment's refunds.
    fn list_refunds(payment: AnyPayment) -> Vec<Refund> { gateway.list_refunds(payment.0) }

    /// Creates a customer.
    fn create_customer(; customer: Customer) -> Customer { gateway.create_customer(&customer) }

    /// Reads a customer.
    fn retrieve_customer(customer_id: String) -> Customer { gateway.retrieve_customer(&customer_id) }

    /// Changes the fields that are given, on the customer that `id` names.
    fn update_customer(; customer: Customer) -> Customer { gateway.update_customer(&customer) }

    /// Deletes a customer.
    fn delete_customer(customer_id: String) -> () { gateway.delete_customer(&customer_id) }

    /// Creates a payment method. Normally the provider's script does this, so that no card number reaches the server.
    fn create_payment_method(; method: PaymentMethod) -> PaymentMethod { gateway.create_payment_method(&method) }

    /// Saves a payment method for a customer.
    fn attach_payment_method(payment_method_id: String, customer_id: String) -> PaymentMethod {
        gateway.attach_payment_method(&payment_method_id, &customer_id)
    }

    /// Removes a saved method. A few providers need its customer as well.
    fn detach_payment_method(payment_method_id: String, customer_id: Option<String>) -> () {
        gateway.detach_payment_method(&payment_method_id, customer_id.as_deref())
    }

    /// Lists a customer's saved methods.
    fn list_payment_methods(customer_id: String) -> Vec<PaymentMethod> { gateway.list_payment_methods(&customer_id) }

    /// Creates a subscription: on a saved method if one is given, and else through the hosted checkout.
    fn create_subscription(; request: SubscriptionRequest) -> Subscription { gateway.create_subscription(&request) }

    /// Reads a subscription.
    fn retrieve_subscription(subscription_id: String) -> Subscription { gateway.retrieve_subscription(&subscription_id) }

    /// Ends a subscription, now or with the current period.
    fn cancel_subscription(subscription_id: String, at_period_end: Option<bool>) -> Subscription {
        gateway.cancel_subscription(&subscription_id, at_period_end.unwrap_or(false))
    }
}
