//! Subscriptions.

use serde_json::json;

use super::api::{self, Api, has_issue};
use super::read;
use crate::{PaymentError, Result, Subscription, SubscriptionRequest, SubscriptionStatus};

impl Api {
    pub fn subscribe(&self, request: &SubscriptionRequest) -> Result<Subscription> {
        let [brand_name, locale] = api::options(&request.options, ["brand_name", "locale"])?;
        if request.payment_method_id.is_some() {
            return Err(PaymentError::unsupported(
                "a PayPal subscription takes no saved method; the buyer approves it",
            ));
        }
        let travels =
            |text: &str| (1..=127).contains(&text.len()) && text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        if !request.reference.as_deref().is_none_or(travels) {
            let message = "the reference of a PayPal subscription must be 1 to 127 printable ASCII characters";
            return Err(PaymentError::invalid(message).with_param("reference"));
        }
        let context = request.return_url.as_ref().map(|return_url| {
            json!({
                "return_url": return_url, "cancel_url": request.cancel_url, "user_action": "SUBSCRIBE_NOW",
                "brand_name": brand_name, "locale": locale,
            })
        });
        let body = json!({"plan_id": request.plan, "custom_id": request.reference, "application_context": context});
        let key = request.idempotency_key.as_deref().unwrap_or_default();
        read::subscription(self.post("/v1/billing/subscriptions", "", body, key)?.json()?)
    }

    pub fn subscription(&self, id: &str) -> Result<Subscription> {
        read::subscription(self.get("/v1/billing/subscriptions/{}", id)?.json()?)
    }

    pub fn unsubscribe(&self, id: &str, at_period_end: bool, idempotency_key: &str) -> Result<Subscription> {
        if at_period_end {
            let message = "PayPal cancels a subscription at once; do so, and honour the period that is paid for";
            return Err(PaymentError::unsupported(message));
        }
        let body = json!({"reason": "Canceled by the merchant"});
        match self.post("/v1/billing/subscriptions/{}/cancel", id, body, idempotency_key) {
            Ok(_) => self.subscription(id),
            // A retry of a cancellation that took effect is refused so.
            Err(error) if has_issue(&error, &["SUBSCRIPTION_STATUS_INVALID"]) => {
                Some(self.subscription(id)?).filter(|found| found.status == SubscriptionStatus::Canceled).ok_or(error)
            }
            Err(error) => Err(error),
        }
    }
}
