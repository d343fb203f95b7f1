//! The trait that a provider implements.

use super::Capabilities;
use crate::webhook::{WebhookOutcome, WebhookScope};
use crate::{
    CaptureMethod, Customer, Money, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentMethod, PaymentRef,
    PaymentRequest, Refund, RefundRequest, Result, Subscription, SubscriptionRequest, WebhookProcessingResult,
};

/// A checked request for a payment. It dereferences to the [`PaymentRequest`], whose defaults are filled in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NewPayment {
    /// The positive amount, in a currency that the gateway takes.
    pub money: Money,
    /// The caller's key, or a new random one.
    pub idempotency_key: String,
    /// The rest of the request.
    pub request: PaymentRequest,
}

impl NewPayment {
    /// The one line that the provider is charged: the description, with "(3 items)" if there are several.
    pub fn line(&self) -> String {
        let only_item = self.items.first().filter(|_| self.items.len() == 1).map(|item| item.name.as_str());
        let title = self.description.as_deref().or(only_item).or(self.reference.as_deref()).unwrap_or("Payment");
        match self.items.iter().map(|item| u64::from(item.quantity.unwrap_or(1))).sum::<u64>() {
            0 | 1 => title.to_owned(),
            count => format!("{title} ({count} items)"),
        }
    }

    /// Whether the money is only to be held.
    pub fn is_manual_capture(&self) -> bool {
        self.capture_method == Some(CaptureMethod::Manual)
    }

    /// The reference, for a provider that takes `limit` characters, and would trim it or drop control characters.
    pub fn plain_reference(&self, limit: usize) -> Result<Option<&str>> {
        let problem = match self.reference.as_deref() {
            Some(text) if text.chars().count() > limit => format!("is longer than {limit} characters"),
            Some(text) if text.trim() != text => "starts or ends with white space".to_owned(),
            Some(text) if text.contains(char::is_control) => "holds a control character".to_owned(),
            reference => return Ok(reference),
        };
        let message = format!("this provider cannot carry a reference that {problem}");
        Err(PaymentError::invalid(message).with_code("invalid_reference").with_param("reference"))
    }

    /// A field of the request that this provider cannot do without.
    pub fn require<'a>(&self, name: &str, value: Option<&'a str>) -> Result<&'a str> {
        value.filter(|value| !value.trim().is_empty()).ok_or_else(|| {
            PaymentError::invalid(format!("this provider needs {name}")).with_code("parameter_missing").with_param(name)
        })
    }
}

/// As its request, which has the currency and the key too.
impl serde::Serialize for NewPayment {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.request.serialize(serializer)
    }
}

impl std::ops::Deref for NewPayment {
    type Target = PaymentRequest;

    fn deref(&self) -> &PaymentRequest {
        &self.request
    }
}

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
