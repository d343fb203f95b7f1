//! The trait that a provider implements.

use super::{Capabilities, NewPayment};
use crate::webhook::{WebhookOutcome, WebhookScope};
use crate::{
    Customer, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentMethod, PaymentRef, Refund, RefundRequest,
    Result, Subscription, SubscriptionRequest, WebhookProcessingResult,
};

fn unsupported<T>(operation: Operation) -> Result<T> {
    Err(PaymentError::unsupported(format!("this gateway has no {operation}")))
}

/// One provider's wire format. [`Gateway`](crate::Gateway) calls only what [`capabilities`](Self::capabilities) declares.
///
/// Before each call it has checked ids, amounts and currencies, and given every action, refund and subscription an
/// `idempotency_key`. The `currency` of an action or a refund is upper-case, and is the payment's where that is known.
/// Afterwards it masks the gateway's secrets in any error.
#[allow(unused_variables, reason = "the names document the arguments")]
pub trait Driver: Send + Sync {
    /// What it can do. It is asked once.
    fn capabilities(&self) -> Capabilities;

    /// Creates a payment that the buyer finishes by its `next_action`.
    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        unsupported(Operation::CreateCheckout)
    }

    /// Creates a payment. At most providers that is the same as a checkout.
    fn create_payment_intent(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.create_checkout(payment)
    }

    /// Charges `payment_method_id`, which is set, while the buyer is absent.
    fn charge_payment_method(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        unsupported(Operation::ChargePaymentMethod)
    }

    /// Reads a payment. One that the provider does not know is [`PaymentError::not_found`].
    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        unsupported(Operation::RetrievePaymentIntent)
    }

    /// Finds a payment whose id is empty, by its reference or attempt token. `None` if the provider has none.
    fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        unsupported(Operation::FindPayment)
    }

    /// Confirms a payment. One that `needs_confirmation` is captured, or authorised if it was created so.
    fn confirm_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        unsupported(Operation::ConfirmPaymentIntent)
    }

    /// Takes held money.
    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        unsupported(Operation::CapturePaymentIntent)
    }

    /// Cancels an unpaid payment, or releases a hold.
    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        unsupported(Operation::CancelPaymentIntent)
    }

    /// Refunds a payment. Without [`Operation::PartialRefund`], it must refuse an amount that is not the whole.
    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        unsupported(Operation::CreateRefund)
    }

    /// Reads a refund. The payment's id is empty if the caller did not give it.
    fn retrieve_refund(&self, refund_id: &str, payment: &PaymentRef) -> Result<Refund> {
        unsupported(Operation::RetrieveRefund)
    }

    /// Lists all of a payment's refunds.
    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        unsupported(Operation::ListRefunds)
    }

    /// Creates a customer.
    fn create_customer(&self, customer: &Customer, idempotency_key: &str) -> Result<Customer> {
        unsupported(Operation::CreateCustomer)
    }

    /// Reads a customer.
    fn retrieve_customer(&self, id: &str) -> Result<Customer> {
        unsupported(Operation::RetrieveCustomer)
    }

    /// Changes the fields that are set.
    fn update_customer(&self, id: &str, customer: &Customer, idempotency_key: &str) -> Result<Customer> {
        unsupported(Operation::UpdateCustomer)
    }

    /// Deletes a customer.
    fn delete_customer(&self, id: &str) -> Result<()> {
        unsupported(Operation::DeleteCustomer)
    }

    /// Creates a payment method.
    fn create_payment_method(&self, method: &PaymentMethod, idempotency_key: &str) -> Result<PaymentMethod> {
        unsupported(Operation::CreatePaymentMethod)
    }

    /// Saves a method for a customer.
    fn attach_payment_method(&self, id: &str, customer_id: &str, idempotency_key: &str) -> Result<PaymentMethod> {
        unsupported(Operation::AttachPaymentMethod)
    }

    /// Removes a saved method.
    fn detach_payment_method(&self, id: &str, customer_id: Option<&str>, idempotency_key: &str) -> Result<()> {
        unsupported(Operation::DetachPaymentMethod)
    }

    /// Lists all of a customer's saved methods.
    fn list_payment_methods(&self, customer_id: &str) -> Result<Vec<PaymentMethod>> {
        unsupported(Operation::ListPaymentMethods)
    }

    /// Creates a subscription: on a saved method if one is given, and else through the hosted checkout.
    fn create_subscription(&self, subscription: &SubscriptionRequest) -> Result<Subscription> {
        unsupported(Operation::CreateSubscription)
    }

    /// Reads a subscription, by any id that it has had.
    fn retrieve_subscription(&self, id: &str) -> Result<Subscription> {
        unsupported(Operation::RetrieveSubscription)
    }

    /// Ends a subscription, now or with the current period.
    fn cancel_subscription(&self, id: &str, at_period_end: bool, idempotency_key: &str) -> Result<Subscription> {
        unsupported(Operation::CancelSubscription)
    }

    /// The payment that a returning buyer's request names. It is only a hint: the provider is then asked.
    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        None
    }

    /// JavaScript that opens the provider's own script for a `client_token` action on the built-in pay page.
    ///
    /// It is the body of an async function of `checkout`, which has the action's `token` and `options`, the `returnUrl`
    /// to send the browser to afterwards, an empty `mount` element, `load(attributes)` to await the provider's script,
    /// `button(label, onClick)` to show a button, and `fail(message)`.
    fn launcher(&self) -> Option<&str> {
        None
    }

    /// Verifies a webhook, and only then reads its event.
    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        Err(WebhookProcessingResult::missing_provider_processor(request.provider_id.as_deref().unwrap_or_default()))
    }
}
