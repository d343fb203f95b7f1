//! Checkout Sessions, PaymentIntents and refunds.
//!
//! A payment can be named by its session (`cs_`), its invoice (`in_`) or its intent. A result keeps the id that it was
//! asked for by, and lists the others.

use super::api::Api;
use super::params::Params;
use super::{amount, read};
use crate::driver::NewPayment;
use crate::http::Response;
use crate::wire::text::truncate;
use crate::{
    ErrorKind, IntentStatus, Money, PaymentAction, PaymentError, PaymentIntent, PaymentRef, Refund, RefundRequest,
    Result,
};

const REFUND_REASONS: [&str; 3] = ["duplicate", "fraudulent", "requested_by_customer"];

impl Api {
    pub fn create_checkout(&self, payment: &NewPayment) -> Result<PaymentIntent> {
        if payment.client_token || payment.payment_method_id.is_some() {
            return self.create_intent(payment, payment.confirm, payment.off_session);
        }
        let price = Params::default()
            .set("currency", payment.money.currency.as_str().to_ascii_lowercase())
            .set("unit_amount", amount::write(payment.money)?)
            .set("product_data[name]", truncate(&payment.line(), 250));
        let urls = (payment.return_url.as_deref(), payment.cancel_url.as_deref());
        let email = payment.customer.as_ref().and_then(|customer| customer.email.as_deref());
        let needs_customer = payment.save_payment_method && payment.customer_id.is_none();
        let params = session("payment", urls, payment.reference.as_deref(), payment.customer_id.as_deref(), email)?
            .nest("line_items[0][price_data]", price)
            .maybe("customer_creation", needs_customer.then_some("always"))
            .metadata(&payment.metadata, payment.reference.as_deref(), payment.attempt_token.as_deref())?
            .nest("payment_intent_data", intent_data(payment)?)
            .options(&payment.options)?;
        read::session(self.post("/v1/checkout/sessions", &[], params, &payment.idempotency_key)?.json()?)
    }

    pub fn create_intent(&self, payment: &NewPayment, confirm: bool, off_session: bool) -> Result<PaymentIntent> {
        if payment.save_payment_method {
            payment.require("customer_id", payment.customer_id.as_deref())?;
        }
        let mut params = intent_data(payment)?
            .set("amount", amount::write(payment.money)?)
            .set("currency", payment.money.currency.as_str().to_ascii_lowercase())
            .maybe("customer", payment.customer_id.as_ref())
            .maybe("payment_method", payment.payment_method_id.as_ref());
        if confirm {
            params = params.set("confirm", true);
            params = match &payment.return_url {
                _ if off_session => params.set("off_session", true),
                Some(url) => params.set("return_url", url),
                // Stripe would refuse to confirm while a method might need somewhere to send the buyer back to.
                None => params
                    .set("automatic_payment_methods[enabled]", true)
                    .set("automatic_payment_methods[allow_redirects]", "never"),
            };
        }
        let reply =
            self.post("/v1/payment_intents", &[], params.options(&payment.options)?, &payment.idempotency_key)?;
        Ok(PaymentIntent { confirm: Some(confirm), off_session: Some(confirm && off_session), ..self.intent(&reply)? })
    }

    pub fn retrieve(&self, id: &str) -> Result<PaymentIntent> {
        let Some(outer) = self.outer(id)? else { return self.fetch_intent(id) };
        if matches!(outer.status, IntentStatus::RequiresAction | IntentStatus::Expired | IntentStatus::Canceled) {
            return Ok(outer);
        }
        match self.intent_behind(&outer)? {
            Some(intent) => Ok(merge(outer, self.fetch_intent(&intent)?)),
            None => Ok(outer),
        }
    }

    pub fn confirm(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        self.act(self.outer(&payment.id)?, &payment.id, "confirm", action, |_| {
            let params = Params::default().maybe("payment_method", action.payment_method_id.as_ref());
            Ok(params.maybe("return_url", action.return_url.as_ref()))
        })
    }

    pub fn capture(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        let outer = self.outer(&payment.id)?;
        let meant = meant_currency(action.currency.as_deref(), outer.as_ref());
        self.act(outer, &payment.id, "capture", action, |intent| {
            let part = self.part(payment, intent, action.amount, meant.as_deref())?;
            Ok(Params::default().maybe("amount_to_capture", part))
        })
    }

    pub fn cancel(&self, payment: &PaymentRef, action: &PaymentAction) -> Result<PaymentIntent> {
        let key = action.idempotency_key.as_deref().unwrap_or_default();
        let outer = match self.outer(&payment.id)? {
            Some(open) if open.status == IntentStatus::RequiresAction => {
                return read::session(self.expire(&open.id, key)?.json()?);
            }
            Some(over) if over.status == IntentStatus::Expired => return Ok(over),
            outer => outer,
        };
        let by_intent = outer.is_none();
        let reason = action.reason.as_deref().filter(|why| REFUND_REASONS.contains(why) || *why == "abandoned");
        let params = |_: &str| Ok(Params::default().maybe("cancellation_reason", reason));
        match self.act(outer, &payment.id, "cancel", action, params) {
            // The intent of an open checkout ends only with its session.
            Err(refusal) if by_intent && refusal.kind == ErrorKind::InvalidRequest && !refusal.is_not_found() => {
                let sessions = self.list("/v1/checkout/sessions", &[("payment_intent", &payment.id)], read::session);
                let open = sessions.into_iter().flatten().find(|found| found.status == IntentStatus::RequiresAction);
                self.expire(&open.ok_or(refusal)?.id, &format!("{}:expire", truncate(key, 248)))?;
                self.fetch_intent(&payment.id)
            }
            result => result,
        }
    }

    pub fn expire(&self, session: &str, idempotency_key: &str) -> Result<Response> {
        self.post("/v1/checkout/sessions/{}/expire", &[session], Params::default(), idempotency_key)
    }

    pub fn refund(&self, payment: &PaymentRef, refund: &RefundRequest) -> Result<Refund> {
        let outer = self.outer(&payment.id)?;
        let intent = self.require_intent(outer.as_ref(), &payment.id)?;
        let meant = meant_currency(refund.currency.as_deref(), outer.as_ref());
        let known_reason = refund.reason.as_deref().filter(|reason| REFUND_REASONS.contains(reason));
        let mut metadata = refund.metadata.clone();
        if let Some(text) = refund.reason.as_deref().filter(|text| known_reason.is_none() && !text.is_empty()) {
            metadata.entry("reason".into()).or_insert_with(|| truncate(text, 500).into());
        }
        let params = Params::default()
            .set(refunded_kind(&intent), &intent)
            .maybe("amount", self.part(payment, &intent, refund.amount, meant.as_deref())?)
            .maybe("reason", known_reason)
            .metadata(&metadata, payment.reference.as_deref(), payment.attempt_token.as_deref())?
            .options(&refund.options)?;
        let reply = self.post("/v1/refunds", &[], params, refund.idempotency_key.as_deref().unwrap_or_default())?;
        read::refund(reply.json()?)
    }

    pub fn refunds(&self, id: &str) -> Result<Vec<Refund>> {
        let intent = self.outer(id)?.map_or_else(|| Ok(Some(id.to_owned())), |outer| self.intent_behind(&outer))?;
        intent.map_or(Ok(Vec::new()), |id| self.list("/v1/refunds", &[(refunded_kind(&id), &id)], read::refund))
    }

    fn act(
        &self,
        outer: Option<PaymentIntent>,
        id: &str,
        verb: &str,
        action: &PaymentAction,
        params: impl FnOnce(&str) -> Result<Params>,
    ) -> Result<PaymentIntent> {
        let id = self.require_intent(outer.as_ref(), id)?;
        let (params, key) = (params(&id)?.options(&action.options)?, action.idempotency_key.as_deref());
        let intent =
            self.intent(&self.post("/v1/payment_intents/{}/{}", &[&id, verb], params, key.unwrap_or_default())?)?;
        Ok(match outer {
            Some(outer) => merge(outer, intent),
            None => intent,
        })
    }

    /// A part of a payment in Stripe's units, which depend on the payment's own currency.
    fn part(&self, payment: &PaymentRef, id: &str, part: Option<i64>, given: Option<&str>) -> Result<Option<i64>> {
        let Some(part) = part else { return Ok(None) };
        // Adaptive Pricing in older versions charged the intent in the buyer's currency, whatever was asked for.
        let currency = match payment.currency.filter(|_| self.version.as_str() >= "2025-03-31") {
            Some(known) => known,
            None => {
                let reply = self.get("/v1/{}s/{}", &[refunded_kind(id), id], &[])?;
                amount::currency(reply.json()?.get("currency")).ok_or_else(|| reply.unreadable("a currency"))?
            }
        };
        currency.require_same(given)?;
        amount::write(Money::new(part, currency)).map(Some)
    }

    /// The session or invoice that `id` names, if it names one.
    fn outer(&self, id: &str) -> Result<Option<PaymentIntent>> {
        match id.split_once('_') {
            Some(("cs", _)) => read::session(self.get("/v1/checkout/sessions/{}", &[id], &[])?.json()?).map(Some),
            Some(("in", _)) => read::invoice(self.get("/v1/invoices/{}", &[id], &[])?.json()?).map(Some),
            _ => Ok(None),
        }
    }

    /// None until the buyer submits, and none when there was nothing to pay.
    fn intent_behind(&self, outer: &PaymentIntent) -> Result<Option<String>> {
        let with_prefix = |prefix| outer.related_ids.iter().chain([&outer.id]).find(|id| id.starts_with(prefix));
        let (None, Some(invoice)) = (with_prefix("pi_"), with_prefix("in_")) else {
            return Ok(with_prefix("pi_").cloned());
        };
        if self.version.as_str() < "2025-03-31" {
            return Ok(read::id(self.get("/v1/invoices/{}", &[invoice], &[])?.json()?.get("payment_intent")));
        }
        let tries = self.list("/v1/invoice_payments", &[("invoice", invoice)], |entry| {
            Ok((entry.get("status").is("paid"), read::id(entry.at("payment.payment_intent"))))
        })?;
        Ok(tries.iter().find(|(paid, _)| *paid).or(tries.first()).and_then(|(_, intent)| intent.clone()))
    }

    fn require_intent(&self, outer: Option<&PaymentIntent>, id: &str) -> Result<String> {
        let Some(outer) = outer else { return Ok(id.to_owned()) };
        self.intent_behind(outer)?
            .ok_or_else(|| PaymentError::invalid(format!("nothing has been charged for {id}")).with_param("payment_id"))
    }

    fn fetch_intent(&self, id: &str) -> Result<PaymentIntent> {
        self.intent(&self.get("/v1/payment_intents/{}", &[id], &[("expand[]", "latest_charge")])?)
    }

    fn intent(&self, reply: &Response) -> Result<PaymentIntent> {
        let mut intent = read::intent(reply.json()?, &self.version)?;
        if let Some(action) = intent.next_action.as_mut().filter(|action| action.client_token.is_some()) {
            for (name, value) in [("publishable_key", &self.publishable_key), ("account", &self.account)] {
                action.client_options.extend(value.as_deref().map(|value| (name.to_owned(), value.into())));
            }
        }
        Ok(intent)
    }
}

/// What a Checkout Session of one line needs in any mode.
pub(super) fn session(
    mode: &str,
    (return_url, cancel_url): (Option<&str>, Option<&str>),
    reference: Option<&str>,
    customer_id: Option<&str>,
    email: Option<&str>,
) -> Result<Params> {
    let return_url =
        return_url.ok_or_else(|| PaymentError::missing("return_url", "Stripe's checkout needs return_url"))?;
    if reference.is_some_and(|reference| reference.chars().count() > 200) {
        return Err(PaymentError::invalid("Stripe takes a reference of at most 200 characters").with_param("reference"));
    }
    Ok(Params::default()
        .set("mode", mode)
        .set("success_url", with_session_id(return_url))
        .maybe("cancel_url", cancel_url)
        .maybe("client_reference_id", reference)
        .maybe("customer", customer_id)
        .maybe("customer_email", email.filter(|email| customer_id.is_none() && !email.is_empty()))
        .set("line_items[0][quantity]", 1))
}

/// Stripe appends nothing to the address, but fills in this placeholder.
fn with_session_id(url: &str) -> String {
    const PLACEHOLDER: &str = "{CHECKOUT_SESSION_ID}";
    if url.contains(PLACEHOLDER) {
        return url.to_owned();
    }
    let (address, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
    format!("{address}{}session_id={PLACEHOLDER}{fragment}", if address.contains('?') { '&' } else { '?' })
}

/// The fields that an intent takes both directly and through a session, whose own metadata it does not inherit.
fn intent_data(payment: &NewPayment) -> Result<Params> {
    Params::default()
        .maybe("description", payment.description.as_deref().map(|text| truncate(text, 1000)))
        .maybe("receipt_email", payment.receipt_email.as_ref())
        .maybe("statement_descriptor_suffix", payment.statement_descriptor.as_ref())
        .maybe("capture_method", payment.is_manual_capture().then_some("manual"))
        .maybe("setup_future_usage", payment.save_payment_method.then_some("off_session"))
        .metadata(&payment.metadata, payment.reference.as_deref(), payment.attempt_token.as_deref())
}

/// The currency in which the caller counts a part: the given one, or else that of its session or invoice.
fn meant_currency(given: Option<&str>, outer: Option<&PaymentIntent>) -> Option<String> {
    given.map(str::to_owned).or_else(|| outer?.currency.map(|currency| currency.to_string()))
}

/// Events name a payment by its charge where it has no intent.
fn refunded_kind(id: &str) -> &'static str {
    if id.starts_with("ch_") || id.starts_with("py_") { "charge" } else { "payment_intent" }
}

/// A session or invoice, in the state of its intent.
fn merge(mut outer: PaymentIntent, mut intent: PaymentIntent) -> PaymentIntent {
    if !outer.related_ids.contains(&intent.id) {
        outer.related_ids.push(intent.id.clone());
    }
    if outer.status == IntentStatus::Succeeded && intent.status != IntentStatus::Succeeded {
        // An invoice can be settled without its intent, as when it is marked paid.
        return outer;
    }
    if outer.currency != intent.currency {
        // Adaptive Pricing in older versions charged the intent in the buyer's currency.
        (intent.amount_received, intent.refunded_total) = (None, None);
        intent.amount_quality = outer.amount_quality;
    }
    PaymentIntent {
        id: outer.id,
        related_ids: outer.related_ids,
        amount: outer.amount,
        currency: outer.currency,
        reference: outer.reference,
        attempt_token: outer.attempt_token,
        subscription_id: outer.subscription_id,
        metadata: outer.metadata,
        created_at: outer.created_at,
        ..intent
    }
}
