//! Subscriptions.

use jiff::tz::Offset;
use jiff::{Span, Timestamp};
use serde_json::json;

use super::api::{self, Api, has_issue};
use super::read;
use crate::wire::json::Json;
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

    /// As `subscription`. PayPal names no next billing time once billing stops, so the plan tells what was paid for.
    pub fn subscription_with_period(&self, id: &str) -> Result<Subscription> {
        let reply = self.get("/v1/billing/subscriptions/{}", id)?;
        let (mut found, billing) = (read::subscription(reply.json()?)?, reply.json()?.get("billing_info"));
        if found.current_period_end.is_none()
            && billing.get("last_payment").exists()
            && let Some(plan_id) = &found.plan
            && let Some(plan) = self.find("/v1/billing/plans/{}", plan_id)?
        {
            found.current_period_end = paid_period_end(billing, plan.json()?);
        }
        Ok(found)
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

/// The time of the last payment, plus one interval of the last of the plan's cycles that has run.
fn paid_period_end(billing: Json, plan: Json) -> Option<i64> {
    let begun = billing.get("cycle_executions").items().filter(|run| run.get("cycles_completed").int() > Some(0));
    let sequence = begun.filter_map(|run| run.get("sequence").int()).max()?;
    let cycle = plan.get("billing_cycles").items().find(|cycle| cycle.get("sequence").int() == Some(sequence))?;
    let count = cycle.at("frequency.interval_count").int().unwrap_or(1);
    let interval = match &*cycle.at("frequency.interval_unit").text()? {
        "DAY" => Span::new().try_days(count),
        "WEEK" => Span::new().try_weeks(count),
        "MONTH" => Span::new().try_months(count),
        "YEAR" => Span::new().try_years(count),
        _ => return None,
    };
    let paid = Offset::UTC.to_datetime(Timestamp::from_second(read::time(billing.at("last_payment.time"))?).ok()?);
    Some(Offset::UTC.to_timestamp(paid.checked_add(interval.ok()?).ok()?).ok()?.as_second())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::json::Document;
    use crate::wire::time::format_rfc3339;

    #[test]
    fn the_paid_period_is_that_of_the_cycle_which_ran_last() {
        let plan = br#"{"billing_cycles": [
            {"sequence": 1, "frequency": {"interval_unit": "WEEK", "interval_count": 2}},
            {"sequence": 2, "frequency": {"interval_unit": "MONTH"}}
        ]}"#;
        let end = |trial: i64, regular: i64| {
            let runs = [(1, trial), (2, regular)].map(|(at, done)| json!({"sequence": at, "cycles_completed": done}));
            let billing =
                json!({"last_payment": {"time": "2026-01-31T10:00:00Z"}, "cycle_executions": runs}).to_string();
            let (billing, plan) = (Document::parse(billing.as_bytes())?, Document::parse(plan)?);
            format_rfc3339(paid_period_end(billing.root(), plan.root())?)
        };
        assert_eq!(end(1, 0).as_deref(), Some("2026-02-14T10:00:00Z"));
        assert_eq!(end(1, 3).as_deref(), Some("2026-02-28T10:00:00Z"));
        assert_eq!(end(0, 0), None);
    }
}
