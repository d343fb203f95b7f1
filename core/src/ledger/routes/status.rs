//! `/return/{gateway}` and `/status/{token}`: where a buyer learns the outcome.

use std::sync::Arc;

use serde_json::json;

use super::Visit;
use super::reply::redirect;
use crate::ledger::templates::buyer_state;
use crate::{Payment, PaymentError, PaymentStatus, Result, RouteReply, SubscriptionRecord, SubscriptionStatus};

/// On the status page: go on to the shop as soon as the outcome is known.
const FORWARD: &str = "forward";

impl Visit<'_> {
    pub(super) fn buyer_return(&self) -> Result<RouteReply> {
        let returned = match self.payments.handle_return(Arc::clone(&self.input)) {
            Err(error) if error.is_not_found() => None,
            other => Some(other?),
        };
        // A request that anyone could have made learns nothing, not even whether there is such a payment.
        let destination = returned.filter(|returned| returned.authentic).and_then(|returned| match returned.payment {
            Some(payment) => Some(self.onward(&payment)),
            None => self.after_subscribing(&returned.subscription?, returned.confirmed),
        });
        Ok(destination.map_or_else(|| self.message(200, "returned"), |url| redirect(&url)))
    }

    pub(super) fn status(&self, token: &str) -> Result<RouteReply> {
        let payment = self.payment(token)?;
        let forwards = self.fields()?.bytes(FORWARD).is_some();
        if let Some(url) = self.destination(&payment).filter(|_| forwards) {
            return Ok(redirect(&url));
        }
        let can_pay = payment.next_action.is_some();
        let age = self.payments.ledger.now() - payment.updated_at;
        Ok(self.page(
            200,
            "status.html",
            json!({
                "state": buyer_state(&payment),
                "pay_url": can_pay.then(|| self.link(&format!("pay/{token}"))),
                "shop_url": self.destination(&payment).or_else(|| self.shop_url(&payment, false).filter(|_| can_pay)),
                "refresh_seconds": if age < 600 { 3 } else { 60 },
                "payment": payment,
            }),
        ))
    }

    pub(super) fn payment(&self, token: &str) -> Result<Payment> {
        self.payments.find_by_token(token)?.ok_or_else(|| PaymentError::not_found("no payment has this token"))
    }

    /// The shop's page if the outcome is known, else the status page, which goes there when it is.
    pub(super) fn onward(&self, payment: &Payment) -> String {
        self.destination(payment).unwrap_or_else(|| {
            let forwards =
                payment.is_open() && [true, false].into_iter().any(|paid| self.shop_url(payment, paid).is_some());
            self.link(&format!("status/{}{}", payment.token, if forwards { "?forward=1" } else { "" }))
        })
    }

    fn destination(&self, payment: &Payment) -> Option<String> {
        match payment.status {
            PaymentStatus::RequiresCapture => self.shop_url(payment, true),
            status if status.is_paid() || status.is_failed() => self.shop_url(payment, status.is_paid()),
            _ => None,
        }
    }

    fn shop_url(&self, payment: &Payment, succeeded: bool) -> Option<String> {
        self.settings().destinations.pick(succeeded, [&payment.success_url, &payment.failure_url], &payment.reference)
    }

    fn after_subscribing(&self, subscription: &SubscriptionRecord, confirmed: bool) -> Option<String> {
        let succeeded = matches!(subscription.status, SubscriptionStatus::Active | SubscriptionStatus::Trialing);
        if !succeeded && !confirmed {
            // The provider could not be asked, so "failed" might be untrue.
            return None;
        }
        let own = [&subscription.success_url, &subscription.failure_url];
        self.settings().destinations.pick(succeeded, own, &subscription.reference)
    }
}
