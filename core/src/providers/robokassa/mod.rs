//! Robokassa: signed payment links, holds, recurring charges, invoices and refunds.

mod callbacks;
mod options;
mod order;
mod services;
mod shop;
mod state;

use self::options::{CaptureOptions, RefundOptions};
use self::order::Order;
use self::shop::Shop;
use crate::driver::{Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http};
use crate::signature::RsaPublicKey;
use crate::{
    Capabilities, ErrorKind, IntentStatus, NextAction, Operation, PaymentAction, PaymentError, PaymentIntent,
    PaymentRef, Refund, RefundRequest, Result, WebhookEventType,
};

/// The same key always gives the same `InvId`, which can be paid only once. The limit is only caution.
const REPEATABLE_SECONDS: i64 = 30 * 24 * 3600;

struct Robokassa {
    shop: Shop,
    result2_keys: Vec<RsaPublicKey>,
    /// The origin of the paths under `/Merchant`, and that of the rest.
    merchant: BaseUrl,
    services: BaseUrl,
    http: Http,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let shop = Shop::new(setup)?;
    let origin = setup.base_url("base_url")?;
    let home = if shop.currency == shop::KZT { "https://auth.robokassa.kz" } else { "https://auth.robokassa.ru" };
    Ok(Box::new(Robokassa {
        shop,
        result2_keys: callbacks::keys(setup)?,
        merchant: origin.clone().unwrap_or(BaseUrl::fixed(home)),
        services: origin.unwrap_or(BaseUrl::fixed("https://services.robokassa.ru")),
        http: setup.http().with_retry_rule(state::advice),
    }))
}

impl Driver for Robokassa {
    fn capabilities(&self) -> Capabilities {
        use Operation::*;
        let operations = [
            CreateCheckout,
            CreatePaymentIntent,
            ChargePaymentMethod,
            SavePaymentMethod,
            RetrievePaymentIntent,
            ConfirmPaymentIntent,
            CapturePaymentIntent,
            PartialCapture,
            CancelPaymentIntent,
            CreateRefund,
            PartialRefund,
            RetrieveRefund,
        ];
        let mut events = vec![WebhookEventType::PaymentSucceeded];
        events.extend(self.reports_holds().then_some(WebhookEventType::PaymentRequiresCapture));
        Capabilities {
            currencies: vec![self.shop.currency],
            create_repeatable_seconds: Some(REPEATABLE_SECONDS),
            livemode: Some(!self.shop.sandbox),
            ..Capabilities::new(&operations, &events)
        }
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        if payment.payment_method_id.is_some() {
            return Err(PaymentError::unsupported("Robokassa's page takes no saved method: use charge_payment_method"));
        }
        let order = Order::new(&self.shop, payment)?;
        let action = if order.options.invoice && !self.shop.sandbox {
            NextAction::redirect(self.create_invoice(&order)?)
        } else {
            order.link(&self.merchant, self.reports_holds())?
        };
        Ok(PaymentIntent { next_action: Some(action), ..order.intent(IntentStatus::RequiresAction) })
    }

    fn create_payment_intent(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        if payment.payment_method_id.is_some() {
            self.charge_payment_method(payment)
        } else {
            self.create_checkout(payment)
        }
    }

    fn charge_payment_method(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let order = Order::new(&self.shop, payment)?;
        let fields = order.recurring_charge()?;
        // Robokassa has no idempotency key, so a repeat is recognised by its `InvId`.
        if let Some(earlier) = self.state(&order.id)? {
            return Ok(earlier.intent);
        }
        match self.charge(&order.id, fields) {
            Ok(()) => Ok(order.intent(IntentStatus::Processing)),
            Err(mut error) if is_in_doubt(&error) => match self.state(&order.id) {
                Ok(Some(state)) => Ok(state.intent),
                _ => {
                    error.payment_id = Some(order.id);
                    Err(error)
                }
            },
            Err(error) => Err(error),
        }
    }

    /// Robokassa learns of a payment only when the buyer opens its link.
    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        let unopened = || PaymentIntent::new(&payment.id, IntentStatus::RequiresAction);
        Ok(self.state(&payment.id)?.map_or_else(unopened, |state| state.intent))
    }

    fn confirm_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.capture_payment_intent(payment, action)
    }

    fn capture_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        let CaptureOptions { receipt } = read_options(&action.options)?;
        // No call names a currency, so a sum in another would be taken as the shop's.
        self.shop.currency.require_same(action.currency.as_deref())?;
        let amount = match action.amount.or(payment.amount) {
            Some(amount) => amount,
            None => held_amount(&self.retrieve_payment_intent(payment)?)?,
        };
        let sent = self.confirm(&payment.id, amount, receipt.as_deref());
        self.read_back(payment, sent, &[IntentStatus::Processing, IntentStatus::Succeeded])
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        let intent = self.retrieve_payment_intent(payment)?;
        let sent = match intent.status {
            IntentStatus::Canceled => return Ok(intent),
            IntentStatus::RequiresCapture => self.release(&payment.id, held_amount(&intent)?),
            // A test payment has no status, and is never an invoice: it can only be a hold.
            IntentStatus::RequiresAction if self.shop.sandbox => {
                self.release(&payment.id, payment.amount.map_or_else(|| held_amount(&intent), Ok)?)
            }
            IntentStatus::RequiresAction => self.deactivate_invoice(&payment.id),
            status => Err(PaymentError::invalid(format!("a payment that is {status} cannot be canceled"))),
        };
        self.read_back(payment, sent, &[IntentStatus::Canceled])
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        let RefundOptions { invoice_items } = read_options(&refund.options)?;
        self.shop.currency.require_same(refund.currency.as_deref())?;
        let password = self.shop.password3.require()?;
        let paid = self.state(&payment.id)?.filter(|state| state.intent.status == IntentStatus::Succeeded);
        let Some(key) = paid.and_then(|state| state.key) else {
            return Err(PaymentError::invalid(
                "Robokassa does not show this payment as paid, so it cannot be refunded",
            ));
        };
        let accepted = self.refund(password, &key, refund.amount, invoice_items)?;
        // The refund has been made by now, so a look-up that fails must not lose its id.
        let known = accepted.id.as_deref().and_then(|id| self.refund_state(id).ok()).unwrap_or(accepted);
        Ok(Refund { payment_id: Some(payment.id.clone()), amount: known.amount.or(refund.amount), ..known })
    }

    fn retrieve_refund(&self, refund_id: &str, payment: &PaymentRef) -> Result<Refund> {
        let payment_id = Some(payment.id.clone()).filter(|id| !id.is_empty());
        Ok(Refund { payment_id, ..self.refund_state(refund_id)? })
    }

    fn returned_payment_id(&self, request: &WebhookScope) -> Option<String> {
        request.query().ok()?.string("InvId").or_else(|| request.form().ok()?.string("InvId"))
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        match callbacks::token(&request.raw_body) {
            Some(token) => callbacks::result2(&self.shop, &self.result2_keys, request, &token),
            None => callbacks::result(&self.shop, request),
        }
    }
}

impl Robokassa {
    /// Only ResultUrl2 reports a hold. It is not sent in test mode, and cannot be verified without its certificate.
    fn reports_holds(&self) -> bool {
        !self.result2_keys.is_empty() && !self.shop.sandbox
    }

    /// Reads the status after a write whose reply says little. `done` lists what shows that it took effect.
    /// While the status lags behind a write that was accepted, the first of those stands in for it.
    fn read_back(&self, payment: &PaymentRef, sent: Result<()>, done: &[IntentStatus]) -> Result<PaymentIntent> {
        match sent {
            Ok(()) => {
                let mut intent = self.retrieve_payment_intent(payment)?;
                let lags = matches!(intent.status, IntentStatus::RequiresAction | IntentStatus::RequiresCapture);
                intent.status = done.first().copied().filter(|_| lags).unwrap_or(intent.status);
                Ok(intent)
            }
            Err(error) if is_in_doubt(&error) => {
                self.retrieve_payment_intent(payment).ok().filter(|intent| done.contains(&intent.status)).ok_or(error)
            }
            Err(error) => Err(error),
        }
    }
}

fn is_in_doubt(error: &PaymentError) -> bool {
    error.kind == ErrorKind::OutcomeUnknown || error.code == "invalid_response"
}

fn held_amount(intent: &PaymentIntent) -> Result<i64> {
    let error = || PaymentError::invalid("Robokassa shows no hold for this payment; in test mode, give its amount");
    intent.amount.filter(|_| intent.status == IntentStatus::RequiresCapture).ok_or_else(error)
}
