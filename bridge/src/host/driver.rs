//! A driver whose methods run in the host.

use serde_json::{Value, json};
use tillway::driver::{Driver, NewPayment, Setup, WebhookScope};
use tillway::{
    Capabilities, Customer, ErrorKind, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentMethod,
    PaymentRef, PaymentRequest, Refund, RefundRequest, Result, Subscription, SubscriptionRequest, WebhookInput,
};

use super::{HostTarget, Remote};

pub(super) struct HostDriver {
    remote: Remote,
    capabilities: Capabilities,
    /// It has only a checkout, which then serves for `create_payment_intent` too.
    checkout_only: bool,
}

impl HostDriver {
    pub(super) fn new(remote: Remote, mut capabilities: Capabilities, setup: &mut Setup) -> Self {
        // The host checks its own keys. Those that look like secrets are read as such, so that errors mask them.
        for key in setup.keys() {
            let is_secret = ["key", "secret", "password", "token"].iter().any(|word| key.to_lowercase().contains(word));
            if !is_secret || setup.secrets(&key).is_err() {
                setup.value(&key);
            }
        }
        let checkout_only =
            capabilities.supports(Operation::CreateCheckout) && !capabilities.supports(Operation::CreatePaymentIntent);
        capabilities.operations.extend(checkout_only.then_some(Operation::CreatePaymentIntent));
        Self { remote, capabilities, checkout_only }
    }

    fn read<T: serde::de::DeserializeOwned>(&self, method: &str, arguments: Value) -> Result<T> {
        self.remote.call(HostTarget::Driver, method, arguments)
    }

    /// An exception that the driver did not classify may have come after the provider acted.
    fn write<T: serde::de::DeserializeOwned>(&self, method: &str, arguments: Value) -> Result<T> {
        let method = if self.checkout_only && method == "create_payment_intent" { "create_checkout" } else { method };
        self.read(method, arguments).map_err(|error: PaymentError| match error.kind {
            ErrorKind::Internal => error.with_kind(ErrorKind::OutcomeUnknown),
            _ => error,
        })
    }
}

/// Each line is a method of [`Driver`], with the type that each argument has in the host.
macro_rules! forward {
    ($(#[doc = $doc:literal] $how:ident $name:ident($($arg:ident: $type:ty as $model:ty),*) -> $result:ty;)+) => {
        impl Driver for HostDriver {
            fn capabilities(&self) -> Capabilities {
                self.capabilities.clone()
            }

            fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
                self.read("returned_payment_id", json!({"request": **request})).ok().flatten()
            }

            $(fn $name(&self, $($arg: $type),*) -> Result<$result> {
                self.$how(stringify!($name), json!({$(stringify!($arg): $arg),*}))
            })+
        }

        pub(crate) fn describe(schemas: &mut schemars::SchemaGenerator) -> Vec<Value> {
            use crate::describe::operation;
            vec![
                $(operation(
                    stringify!($name),
                    &[$doc],
                    vec![$((stringify!($arg), schemas.subschema_for::<$model>())),*],
                    None,
                    schemas.subschema_for::<$result>(),
                ),)+
                operation(
                    "returned_payment_id",
                    &["The provider's id of the payment that a returning buyer's request names. The provider is then asked."],
                    vec![("request", schemas.subschema_for::<WebhookInput>())],
                    None,
                    schemas.subschema_for::<Option<String>>(),
                ),
            ]
        }
    };
}

forward! {
    /// Creates a payment that the buyer finishes by its next action. The currency and the idempotency key are set.
    write create_checkout(request: &NewPayment as PaymentRequest) -> PaymentIntent;
    /// Creates a payment. Without it, the checkout is used.
    write create_payment_intent(request: &NewPayment as PaymentRequest) -> PaymentIntent;
    /// Charges a saved method while the buyer is absent.
    write charge_payment_method(request: &NewPayment as PaymentRequest) -> PaymentIntent;
    /// Reads a payment. For one that the provider does not know, raise an invalid request with the code `not_found`.
    read retrieve_payment_intent(payment: &PaymentRef as PaymentRef) -> PaymentIntent;
    /// Finds a payment whose id never arrived, by its reference or attempt token.
    read find_payment(payment: &PaymentRef as PaymentRef) -> Option<PaymentIntent>;
    /// Confirms a payment.
    write confirm_payment_intent(payment: &PaymentRef as PaymentRef, action: &PaymentAction as PaymentAction) -> PaymentIntent;
    /// Takes held money.
    write capture_payment_intent(payment: &PaymentRef as PaymentRef, action: &PaymentAction as PaymentAction) -> PaymentIntent;
    /// Cancels an unpaid payment, or releases a hold.
    write cancel_payment_intent(payment: &PaymentRef as PaymentRef, action: &PaymentAction as PaymentAction) -> PaymentIntent;
    /// Refunds a payment. A part is asked for only if `partial_refund` is declared.
    write create_refund(payment: &PaymentRef as PaymentRef, request: &RefundRequest as RefundRequest) -> Refund;
    /// Reads a refund.
    read retrieve_refund(refund_id: &str as String, payment: &PaymentRef as PaymentRef) -> Refund;
    /// Lists all of a payment's refunds.
    read list_refunds(payment: &PaymentRef as PaymentRef) -> Vec<Refund>;
    /// Creates a customer.
    write create_customer(customer: &Customer as Customer, idempotency_key: &str as String) -> Customer;
    /// Reads a customer.
    read retrieve_customer(customer_id: &str as String) -> Customer;
    /// Changes the fields that are set.
    write update_customer(customer_id: &str as String, customer: &Customer as Customer, idempotency_key: &str as String) -> Customer;
    /// Deletes a customer.
    write delete_customer(customer_id: &str as String) -> ();
    /// Creates a payment method.
    write create_payment_method(method: &PaymentMethod as PaymentMethod, idempotency_key: &str as String) -> PaymentMethod;
    /// Saves a method for a customer.
    write attach_payment_method(payment_method_id: &str as String, customer_id: &str as String, idempotency_key: &str as String) -> PaymentMethod;
    /// Removes a saved method.
    write detach_payment_method(payment_method_id: &str as String, customer_id: Option<&str> as Option<String>, idempotency_key: &str as String) -> ();
    /// Lists all of a customer's saved methods.
    read list_payment_methods(customer_id: &str as String) -> Vec<PaymentMethod>;
    /// Creates a subscription.
    write create_subscription(request: &SubscriptionRequest as SubscriptionRequest) -> Subscription;
    /// Reads a subscription.
    read retrieve_subscription(subscription_id: &str as String) -> Subscription;
    /// Ends a subscription, now or with the current period.
    write cancel_subscription(subscription_id: &str as String, at_period_end: bool as bool, idempotency_key: &str as String) -> Subscription;
}
