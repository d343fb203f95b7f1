//! BTCPay Server, through its Greenfield API. Merchants host it themselves, so versions from 1.x on are met.

mod invoice;
mod refunds;
mod webhook;

use serde_json::json;

use crate::driver::{Credential, Driver, NewPayment, NoOptions, Setup, WebhookOutcome, WebhookScope, read_options};
use crate::http::{BaseUrl, Http, Request, Response};
use crate::signature::HmacSha256;
use crate::{
    Capabilities, IntentStatus, Operation, PaymentAction, PaymentError, PaymentIntent, PaymentRef, Refund,
    RefundRequest, Result,
};

const OPERATIONS: &[Operation] = &[
    Operation::CreateCheckout,
    Operation::CreatePaymentIntent,
    Operation::RetrievePaymentIntent,
    Operation::FindPayment,
    Operation::CancelPaymentIntent,
    Operation::CreateRefund,
    Operation::PartialRefund,
    Operation::RetrieveRefund,
];

struct BtcPay {
    http: Http,
    /// There is no default server, so its absence is an error when it is first needed.
    root: Result<BaseUrl>,
    api_key: Credential,
    store_id: Credential,
    webhook_keys: Vec<HmacSha256>,
    refetch: bool,
}

pub(super) fn make(setup: &mut Setup) -> Result<Box<dyn Driver>> {
    let root = setup.base_url("base_url")?;
    Ok(Box::new(BtcPay {
        http: setup.http(),
        root: root.ok_or_else(|| {
            setup.error("base_url", "is not set, and this call needs it").with_code("credential_missing")
        }),
        api_key: setup.secret("api_key")?,
        store_id: setup.identifier("store_id")?,
        webhook_keys: setup.hmac_keys("webhook_secret")?,
        refetch: setup.flag("refetch")?.unwrap_or(true),
    }))
}

impl Driver for BtcPay {
    fn capabilities(&self) -> Capabilities {
        Capabilities::new(OPERATIONS, webhook::EVENTS)
    }

    fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        let body = invoice::request(payment)?;
        let intent = read(&self.send(Request::post(self.invoices_url()?).json(body))?)?;
        if (intent.amount, intent.currency) != (Some(payment.money.amount), Some(payment.money.currency)) {
            let message = format!("BTCPay Server did not make the invoice for exactly {}", payment.money);
            let mut error = PaymentError::invalid_amount(message);
            error.payment_id = Some(intent.id);
            return Err(error);
        }
        if intent.next_action.is_none() && intent.status == IntentStatus::RequiresAction {
            return Err(PaymentError::bad_reply("BTCPay Server's invoice has no checkoutLink"));
        }
        Ok(intent)
    }

    fn retrieve_payment_intent(&self, payment: &PaymentRef) -> Result<PaymentIntent> {
        read(&self.fetch_invoice(self.store_id.require()?, &payment.id)?)
    }

    fn find_payment(&self, payment: &PaymentRef) -> Result<Option<PaymentIntent>> {
        let Some(reference) = &payment.reference else {
            return Err(
                PaymentError::invalid("BTCPay Server finds an invoice only by its reference").with_param("reference")
            );
        };
        let response = self.send(Request::get(self.invoices_url()?).query("orderId", reference))?;
        let list =
            Some(response.json()?).filter(|list| list.is_array()).ok_or_else(|| response.unreadable("a list"))?;
        // Anyone who may create an invoice can choose its reference, so that alone proves nothing.
        let is_ours = |found: &PaymentIntent| match &payment.attempt_token {
            Some(_) => found.attempt_token == payment.attempt_token,
            None => {
                found.status == IntentStatus::RequiresAction
                    && found.reference == payment.reference
                    && payment.amount.is_none_or(|amount| found.amount == Some(amount))
                    && payment.currency.is_none_or(|currency| found.currency == Some(currency))
            }
        };
        Ok(list.items().filter_map(invoice::read).map(|(_, intent)| intent).find(is_ours))
    }

    fn cancel_payment_intent(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        read_options::<NoOptions>(&action.options)?;
        // The server would also mark an invoice whose coins are only waiting for their confirmations.
        let current = self.retrieve_payment_intent(payment)?;
        match current.status {
            IntentStatus::Processing | IntentStatus::Succeeded => {
                Err(PaymentError::invalid("the invoice is paid, and cannot be canceled").with_code("not_cancelable"))
            }
            IntentStatus::Canceled | IntentStatus::Failed => Ok(current),
            _ => {
                let mark = Request::post(self.invoice_url(&payment.id, "/status")?).json(json!({"status": "Invalid"}));
                // The mark replaces the sign of a late or partial payment.
                Ok(PaymentIntent { review_reason: current.review_reason, ..read(&self.send(mark)?)? })
            }
        }
    }

    fn create_refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        self.offer_refund(payment, refund)
    }

    fn retrieve_refund(&self, refund_id: &str, payment: &PaymentRef) -> Result<Refund> {
        self.follow_refund(refund_id, payment)
    }

    fn webhook(&self, request: &WebhookScope) -> WebhookOutcome {
        self.read_delivery(request)
    }
}

impl BtcPay {
    /// A reply that holds this very invoice.
    fn fetch_invoice(&self, store: &str, id: &str) -> Result<Response> {
        let response = self.send(Request::get(self.url("/stores/{}/invoices/{}", &[store, id])?))?;
        if response.json()?.get("id").is(id) { Ok(response) } else { Err(response.unreadable("this invoice")) }
    }

    /// The shorter paths, without the store, exist only from version 2.4.
    fn invoices_url(&self) -> Result<String> {
        self.url("/stores/{}/invoices", &[self.store_id.require()?])
    }

    fn invoice_url(&self, id: &str, rest: &str) -> Result<String> {
        Ok(self.url("/stores/{}/invoices/{}", &[self.store_id.require()?, id])? + rest)
    }

    fn url(&self, template: &str, ids: &[&str]) -> Result<String> {
        self.root.as_ref().map_err(Clone::clone)?.path_with(&format!("/api/v1{template}"), ids)
    }

    fn send(&self, request: Request) -> Result<Response> {
        let response = self.http.send(&request.authorization("token", self.api_key.require()?))?;
        if response.is_success() {
            return Ok(response);
        }
        // A validation error is a list, and a proxy's error is not JSON at all.
        let body = response.json().unwrap_or_default();
        let problem = body.items().next().unwrap_or(body);
        let subject = problem.get("path").or(problem.get("missingPermission")).string();
        let mut error = response.error(problem.get("message").string().map(|message| match subject {
            Some(subject) => format!("{message} ({subject})"),
            None => message,
        }));
        error.provider_code = problem.get("code").string();
        error.param = problem.get("path").string();
        Err(error)
    }
}

fn read(response: &Response) -> Result<PaymentIntent> {
    let intent = invoice::read(response.json()?).map(|(_, intent)| intent);
    intent.ok_or_else(|| response.unreadable("an invoice with a known status"))
}
