//! A gateway's operations on payments and refunds.

use super::checks::{fill_key, fill_part, not_blank};
use super::{Driver, Gateway, NewPayment, Operation};
use crate::{
    NextAction, PaymentAction, PaymentError, PaymentIntent, PaymentRef, PaymentRequest, Refund, RefundRequest, Result,
};

impl Gateway {
    /// Creates a payment on the provider's hosted checkout. Bring the buyer to its `next_action`.
    pub fn create_checkout(&self, request: &PaymentRequest) -> Result<PaymentIntent> {
        self.create(Operation::CreateCheckout, request, |driver, payment| driver.create_checkout(payment))
    }

    /// Creates a payment. Where the provider has only a hosted checkout, that is used.
    pub fn create_payment_intent(&self, request: &PaymentRequest) -> Result<PaymentIntent> {
        self.create(Operation::CreatePaymentIntent, request, |driver, payment| driver.create_payment_intent(payment))
    }

    /// Charges the saved `payment_method_id` while the buyer is absent.
    pub fn charge_payment_method(&self, request: &PaymentRequest) -> Result<PaymentIntent> {
        self.create(Operation::ChargePaymentMethod, request, |driver, payment| {
            payment.require("payment_method_id", payment.payment_method_id.as_deref())?;
            driver.charge_payment_method(payment)
        })
    }

    /// Reads a payment.
    pub fn retrieve_payment_intent(&self, payment: impl Into<PaymentRef>) -> Result<PaymentIntent> {
        let payment = payment.into();
        self.call(Operation::RetrievePaymentIntent, |driver| {
            not_blank("payment_id", &payment.id)?;
            self.checked(driver.retrieve_payment_intent(&payment)?)
        })
    }

    /// Finds a payment whose create had an unknown outcome, by its reference or attempt token.
    pub fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        self.call(Operation::FindPayment, |driver| driver.find_payment(payment)?.map(|it| self.checked(it)).transpose())
    }

    /// Confirms a payment.
    pub fn confirm_payment_intent(
        &self,
        payment: impl Into<PaymentRef>,
        action: &PaymentAction,
    ) -> Result<PaymentIntent> {
        let work = |driver: &dyn Driver, payment: &_, action: &_| driver.confirm_payment_intent(payment, action);
        self.act(Operation::ConfirmPaymentIntent, &payment.into(), action, work)
    }

    /// Takes held money: all of it, or `amount`.
    pub fn capture_payment_intent(
        &self,
        payment: impl Into<PaymentRef>,
        action: &PaymentAction,
    ) -> Result<PaymentIntent> {
        self.act(Operation::CapturePaymentIntent, &payment.into(), action, |driver, payment, action| {
            self.require_for_part(Operation::PartialCapture, action.amount, payment)?;
            driver.capture_payment_intent(payment, action)
        })
    }

    /// Cancels an unpaid payment, or releases a hold.
    pub fn cancel_payment_intent(
        &self,
        payment: impl Into<PaymentRef>,
        action: &PaymentAction,
    ) -> Result<PaymentIntent> {
        let work = |driver: &dyn Driver, payment: &_, action: &_| driver.cancel_payment_intent(payment, action);
        self.act(Operation::CancelPaymentIntent, &payment.into(), action, work)
    }

    /// Refunds a payment: all that is left, or `amount`.
    pub fn create_refund(&self, payment: impl Into<PaymentRef>, request: &RefundRequest) -> Result<Refund> {
        let (payment, mut request) = (payment.into(), request.clone());
        self.call(Operation::CreateRefund, |driver| {
            fill_part(&payment, request.amount, &mut request.currency)?;
            fill_key(&mut request.idempotency_key)?;
            self.require_for_part(Operation::PartialRefund, request.amount, &payment)?;
            driver.create_refund(&payment, &request).map(|refund| self.masked(refund))
        })
    }

    /// Reads a refund. A few providers need its payment as well.
    pub fn retrieve_refund(&self, refund_id: &str, payment: Option<&PaymentRef>) -> Result<Refund> {
        self.call(Operation::RetrieveRefund, |driver| {
            let id = not_blank("refund_id", refund_id)?;
            driver.retrieve_refund(id, payment.unwrap_or(&PaymentRef::default())).map(|refund| self.masked(refund))
        })
    }

    /// Lists a payment's refunds.
    pub fn list_refunds(&self, payment: impl Into<PaymentRef>) -> Result<Vec<Refund>> {
        let payment = payment.into();
        self.call(Operation::ListRefunds, |driver| {
            not_blank("payment_id", &payment.id)?;
            Ok(driver.list_refunds(&payment)?.into_iter().map(|refund| self.masked(refund)).collect())
        })
    }

    fn create(
        &self,
        operation: Operation,
        request: &PaymentRequest,
        work: impl FnOnce(&dyn Driver, &NewPayment) -> Result<PaymentIntent>,
    ) -> Result<PaymentIntent> {
        self.call(operation, |driver| self.checked(work(driver, &self.new_payment(request)?)?))
    }

    fn act(
        &self,
        operation: Operation,
        payment: &PaymentRef,
        action: &PaymentAction,
        work: impl FnOnce(&dyn Driver, &PaymentRef, &PaymentAction) -> Result<PaymentIntent>,
    ) -> Result<PaymentIntent> {
        let mut action = action.clone();
        self.call(operation, |driver| {
            fill_part(payment, action.amount, &mut action.currency)?;
            fill_key(&mut action.idempotency_key)?;
            self.checked(work(driver, payment, &action)?)
        })
    }

    fn require_for_part(&self, operation: Operation, amount: Option<i64>, payment: &PaymentRef) -> Result<()> {
        match amount.zip(payment.amount) {
            Some((part, whole)) if part < whole => self.require(operation),
            _ => Ok(()),
        }
    }

    fn checked(&self, mut intent: PaymentIntent) -> Result<PaymentIntent> {
        if intent.id.is_empty() {
            return Err(PaymentError::bad_reply("the provider's reply names no payment"));
        }
        intent.next_action = intent.next_action.map(NextAction::completed);
        self.mask_reasons(&mut intent.failure_reason, &mut intent.refunds);
        Ok(intent)
    }

    fn masked(&self, mut refund: Refund) -> Refund {
        self.mask_reasons(&mut refund.failure_reason, &mut []);
        refund
    }
}
