//! YooKassa: payments, holds, refunds and saved cards, on version 3 of its API.

mod api;
mod read;
mod requests;
mod webhook;

use serde_json::json;

use self::api::Api;
use self::webhook::Verification;
use crate::driver::{Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{Request, Response};
use crate::wire::time;
use crate::{
    Capabilities, Currency, Money, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentMethod, PaymentRef,
    Refund, RefundRequest, RefundStatus, Result, WebhookEventType,
};

const CURRENCIES: [&[u8; 3]; 12] =
    [b"RUB", b"EUR", b"USD", b"KZT", b"BYN", b"UAH", b"UZS", b"TRY", b"INR", b"MDL", b"AZN", b"AMD"];
const KEY_LIFETIME_SECONDS: i64 = 24 * 3600;
/// How far our clock may be ahead of YooKassa's.
const CLOCK_SKEW_SECONDS: i64 = 600;

struct YooKassa {
    api: Api,
    verification: Verification,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    Ok(Box::new(YooKassa { api: Api::new(setup)?, verification: Verification::new(setup)? }))
}

impl Driver for YooKassa {
    fn capabilities(&self) -> Capabilities {
        use {Operation::*, WebhookEventType::*};
        let operations = [
            CreateCheckout,
            CreatePaymentIntent,
            ClientToken,
            ChargePaymentMethod,
            SavePaymentMethod,
            RetrievePaymentIntent,
            FindPayment,
            ConfirmPaymentIntent,
            CapturePaymentIntent,
            PartialCapture,
            CancelPaymentIntent,
            CreateRefund,
            PartialRefund,
            RetrieveRefund,
            ListRefunds,
            CreatePaymentMethod,
        ];
        let events =
            [PaymentRequiresCapture, PaymentSucceeded, PaymentCanceled, PaymentRefunded, PaymentMethodAttached];
        Capabilities {
            currencies: CURRENCIES.map(Currency::known).into(),
            create_repeatable_seconds: Some(KEY_LIFETIME_SECONDS),
            refund_repeatable_seconds: Some(KEY_LIFETIME_SECONDS),
            failed_is_final: true,
            livemode: self.api.livemode(),
            ..Capabilities::new(&operations, &events)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.create(payment, true)
    }

    fn create_payment_intent(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.create(payment, payment.payment_method_id.is_none())
    }

    fn charge_payment_method(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        self.create(payment, false)
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        self.intent(&self.api.get("/payments/{}", &payment.id)?)
    }

    /// YooKassa has no search by metadata, so this reads the list back to the payment's creation.
    fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        let created = payment.created_at.unwrap_or_else(|| time::now() - KEY_LIFETIME_SECONDS);
        let since = time::format_rfc3339(created.saturating_sub(CLOCK_SKEW_SECONDS)).unwrap_or_default();
        let mut found = None;
        self.api.each(Request::get(self.api.root.path("/payments")).query("created_at.gte", &since), |object| {
            let is_ours = match &payment.attempt_token {
                Some(token) => read::attempt_token(object).as_ref() == Some(token),
                None => payment.reference.is_some() && read::reference(object) == payment.reference,
            };
            found = is_ours.then(|| read::intent(object)).transpose()?;
            Ok(!is_ours)
        })?;
        Ok(found)
    }

    fn confirm_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.capture_payment_intent(payment, action)
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        let requests::ReceiptOption { receipt } = read_options(&action.options)?;
        let part = |amount| requests::amount(Money::new(amount, self.currency(payment, action.currency.as_deref())?));
        let body = json!({"amount": action.amount.map(part).transpose()?, "receipt": receipt});
        let url = self.api.root.path_with("/payments/{}/capture", &[&payment.id])?;
        read::intent(self.api.post(url, action.idempotency_key.as_deref(), body)?.json()?)
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let url = self.api.root.path_with("/payments/{}/cancel", &[&payment.id])?;
        read::intent(self.api.post(url, action.idempotency_key.as_deref(), json!({}))?.json()?)
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        let (money, reference) = match (refund.amount, &refund.currency) {
            (Some(amount), Some(currency)) => (Money::new(amount, currency.parse()?), payment.reference.clone()),
            _ => {
                let (paid, reference) = self.look_up(payment)?;
                let amount = refund.amount.map_or_else(|| self.left_to_refund(payment, paid, refund), Ok)?;
                let currency = refund.currency.as_deref().map_or(Ok(paid.currency), str::parse)?;
                (Money::new(amount, currency), reference)
            }
        };
        let body = requests::refund(&payment.id, money, reference.as_deref(), refund)?;
        read::refund(self.api.post(self.api.root.path("/refunds"), refund.idempotency_key.as_deref(), body)?.json()?)
    }

    fn retrieve_refund(&self, refund_id: &str, _payment: &PaymentRef) -> Result<Refund> {
        read::refund(self.api.get("/refunds/{}", refund_id)?.json()?)
    }

    fn list_refunds(&self, payment: &PaymentRef) -> Result<Vec<Refund>> {
        self.refunds_except(payment, None)
    }

    /// Starts binding a card without a charge. The buyer finishes it at `details.confirmation_url`.
    fn create_payment_method(&self, method: &PaymentMethod, idempotency_key: &str) -> Result<PaymentMethod> {
        let url = self.api.root.path("/payment_methods");
        read::method(self.api.post(url, Some(idempotency_key), requests::binding(method)?)?.json()?)
    }

    fn launcher(&self) -> Option<&str> {
        Some(include_str!("launcher.js"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.verification.process(&self.api, request)
    }
}

impl YooKassa {
    fn create(&self, payment: &NewPayment, buyer_confirms: bool) -> Result<PaymentIntent> {
        let body = requests::payment(payment, buyer_confirms)?;
        let reply = self.api.post(self.api.root.path("/payments"), Some(&payment.idempotency_key), body)?;
        Ok(PaymentIntent { capture_method: payment.capture_method, ..self.intent(&reply)? })
    }

    fn intent(&self, reply: &Response) -> Result<PaymentIntent> {
        let mut intent = read::intent(reply.json()?)?;
        if let Some(action) = intent.next_action.as_mut().filter(|action| action.client_token.is_some()) {
            action.script_url = Some(self.api.widget_url());
        }
        Ok(intent)
    }

    fn currency(&self, payment: &PaymentRef, known: Option<&str>) -> Result<Currency> {
        known.map_or_else(|| Ok(self.look_up(payment)?.0.currency), str::parse)
    }

    /// The payment's sum and reference.
    fn look_up(&self, payment: &PaymentRef) -> Result<(Money, Option<String>)> {
        let reply = self.api.get("/payments/{}", &payment.id)?;
        let object = reply.json()?;
        Ok((read::money(object.get("amount")).ok_or_else(|| reply.unreadable("an amount"))?, read::reference(object)))
    }

    /// A refund that this same key has made is not counted, so that a repeat sends the same body and is replayed.
    fn left_to_refund(&self, payment: &PaymentRef, paid: Money, request: &RefundRequest) -> Result<i64> {
        let mut left = paid.amount;
        for refund in self.refunds_except(payment, request.idempotency_key.as_deref())? {
            if refund.status != RefundStatus::Failed {
                let amount = refund.amount.ok_or_else(|| PaymentError::bad_reply("a refund has no readable amount"))?;
                left = left.saturating_sub(amount);
            }
        }
        if left <= 0 {
            return Err(PaymentError::invalid("nothing of this payment is left to refund").with_param("amount"));
        }
        Ok(left)
    }

    fn refunds_except(&self, payment: &PaymentRef, key: Option<&str>) -> Result<Vec<Refund>> {
        let (mut refunds, key) = (Vec::new(), key.map(api::wire_key));
        self.api.each(Request::get(self.api.root.path("/refunds")).query("payment_id", &payment.id), |object| {
            if !key.as_ref().is_some_and(|key| object.get("metadata").get(requests::REFUND_KEY).is(key)) {
                refunds.push(read::refund(object)?);
            }
            Ok(true)
        })?;
        Ok(refunds)
    }
}
