//! `start` and `register`: which attempt a request belongs to.

use super::returns::return_url;
use super::{RIVAL_WAIT, Run, check_destinations, check_reference};
use crate::ledger::rules::{Facts, Observation, Source, review};
use crate::ledger::sql::{SqlError, SqlResult};
use crate::ledger::store::{Attempt, Book, Details, Key, Tx, is_key, subscriptions};
use crate::ledger::{Ledger, errors};
use crate::{
    CaptureMethod, ErrorKind, Gateway, Money, Payment, PaymentError, PaymentRequest, PaymentStatus, Payments,
    RegisterPayment, Result, StartPayment,
};

/// What `start` finds in the book.
enum Plan {
    /// This caller has stored the attempt, and creates it. The others are the open attempts that it replaces.
    Create(Attempt, Vec<Attempt>),
    /// The same payment has been started already.
    Join(Attempt),
}

impl Payments {
    /// Starts a payment with the named gateway, or the default one if the name is empty. Then see `next_action`.
    ///
    /// The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens a new
    /// attempt and cancels the older ones where it can. On a paid reference it is an error, `already_paid`.
    pub fn start(&self, gateway: &str, request: &StartPayment) -> Result<Payment> {
        let gateway = self.ledger.gateway_or_default(gateway)?;
        check_reference(&request.reference)?;
        check_destinations(request.success_url.as_deref(), request.failure_url.as_deref())?;
        let price = gateway.money(request.amount, request.currency.as_deref())?;
        gateway.new_payment(&provider_request(request, price))?;
        self.perform(|run| run.start(gateway, request, price)).map(|attempt| attempt.view())
    }

    /// Records a payment that was made without `start`, and applies the webhooks that have waited for its id.
    ///
    /// The same call again gives the same payment. The provider is not asked until `refresh` or `reconcile`.
    pub fn register(&self, gateway: &str, request: &RegisterPayment) -> Result<Payment> {
        let gateway = self.ledger.gateway_or_default(gateway)?;
        check_reference(&request.reference)?;
        if request.payment_id.trim().is_empty() || !is_key(&request.payment_id) {
            return Err(PaymentError::invalid("payment_id must be 1 to 255 bytes of text").with_param("payment_id"));
        }
        let price = gateway.money(request.amount, request.currency.as_deref())?;
        self.perform(|run| run.write(|tx| register(tx, gateway, request, price)))
    }
}

impl Ledger {
    pub(super) fn gateway_or_default(&self, name: &str) -> Result<&Gateway> {
        if name.is_empty() { self.config.default_gateway() } else { self.config.gateway(name) }
    }
}

impl Run<'_> {
    fn start(&mut self, gateway: &Gateway, request: &StartPayment, price: Money) -> Result<Attempt> {
        let mut attempt = match self.write(|tx| plan(tx, gateway, request, price))? {
            Plan::Create(attempt, replaced) => return self.create_in_place_of(gateway, &attempt, &replaced),
            Plan::Join(attempt) => attempt,
        };
        if attempt.facts.busy_until > self.ledger.now() {
            attempt = self.await_rival(attempt.row, RIVAL_WAIT, |attempt| attempt.facts.busy_until)?;
        }
        if attempt.status() == PaymentStatus::Pending {
            attempt = self.settle_creation(gateway, &attempt)?;
        } else if is_unreachable(&attempt) {
            // The create's answer was lost, and a webhook came in its place.
            attempt = self.poll(gateway, &attempt)?;
        }
        match attempt.status() {
            PaymentStatus::Pending => Err(errors::outcome_unknown(format!(
                "it is not known whether {} took the earlier payment for this reference: \
                 look there, then register it or reject it",
                gateway.name()
            ))),
            // The first try made nothing, or a checkout whose address is lost.
            status if status.is_failed() && attempt.facts.ids.is_empty() || is_unreachable(&attempt) => {
                if status.is_open() {
                    self.call_off(&attempt);
                }
                self.amend(attempt.row, |attempt, _| attempt.facts.superseded = true)?;
                // A rival may have opened the next attempt already, and may die in it too.
                self.start(gateway, request, price)
            }
            PaymentStatus::Failed => {
                let reason = attempt.facts.failure_reason.as_deref().unwrap_or("no reason was given");
                Err(PaymentError::new(ErrorKind::Declined, format!("the payment was declined: {reason}")))
            }
            _ => Ok(attempt),
        }
    }

    fn create_in_place_of(&mut self, gateway: &Gateway, attempt: &Attempt, replaced: &[Attempt]) -> Result<Attempt> {
        // First, since the buyer may have paid one of them a moment ago.
        for old in replaced {
            if self.call_off(old).facts.paid_at.is_some() {
                let seen = Observation::of_status(PaymentStatus::Canceled, self.ledger.now());
                self.change(attempt.row, |tx, book| {
                    book.get_mut(attempt.row)?.facts.end_creation();
                    book.observe(tx, attempt.row, &seen)
                })?;
                return Err(already_paid(&attempt.reference));
            }
        }
        self.create(gateway, attempt, false)
    }
}

/// Whether it waits for a buyer who cannot be brought to it.
fn is_unreachable(attempt: &Attempt) -> bool {
    attempt.status().awaits_buyer() && attempt.facts.next_action.is_none() && attempt.details.charged_method.is_none()
}

fn already_paid(reference: &str) -> PaymentError {
    errors::refused("already_paid", format!("{reference:?} has been paid already")).with_param("reference")
}

/// Locks the book of a reference that is to gain an attempt.
fn open_book(tx: &mut Tx<'_>, reference: &str) -> SqlResult<Book> {
    if !subscriptions::load(tx.db, tx.tenant, Key::Reference(reference), false)?.is_empty() {
        let message = format!("{reference:?} is the reference of a subscription");
        return Err(errors::refused("reference_in_use", message).with_param("reference").into());
    }
    Book::lock(tx, Key::Reference(reference))
}

fn plan(tx: &mut Tx<'_>, gateway: &Gateway, request: &StartPayment, price: Money) -> SqlResult<Plan> {
    let (reference, capabilities) = (&request.reference, gateway.capabilities());
    let (livemode, details) = (capabilities.livemode, details(request));
    let mut book = open_book(tx, reference)?;
    if book.in_mode(livemode).any(|attempt| attempt.facts.paid_at.is_some()) {
        return Err(already_paid(reference).into());
    }
    if book.in_mode(livemode).any(|attempt| attempt.status() == PaymentStatus::Held) {
        let message = format!("a payment for {reference:?} is held: approve, reject or refund it first");
        return Err(errors::refused("payment_held", message).with_param("reference").into());
    }

    let same_gateway = || book.in_mode(livemode).filter(|attempt| attempt.gateway == gateway.name());
    let open = same_gateway().rfind(|attempt| !attempt.facts.superseded && attempt.price == price);
    if let Some(open) = open.filter(|open| is_joinable(open, &details, tx.ledger.end_of(open, gateway) > tx.now)) {
        return Ok(Plan::Join(open.clone()));
    }
    let reused = same_gateway().next_back().filter(|_| capabilities.reference_is_payment_id);
    if reused.is_some_and(|reused| reused.facts.taken.is_some()) {
        let message = format!("{} has taken money for {reference:?}: use a new reference", gateway.name());
        return Err(errors::refused("reference_in_use", message).with_param("reference").into());
    }
    if let Some(reused) = reused.filter(|reused| reused.price != price) {
        let message =
            format!("{} knows {reference:?} as a payment of {}: use a new reference", gateway.name(), reused.price);
        return Err(errors::refused("amount_changed", message).with_param("amount").into());
    }
    let reused = reused.map(|reused| reused.row);
    let is_replaced =
        |attempt: &&Attempt| Some(attempt.row) != reused && !attempt.facts.superseded && attempt.facts.is_payable();
    let replaced = book.in_mode(livemode).filter(is_replaced).cloned().collect();

    let row = if let Some(row) = reused {
        book.make_newest(row);
        book.get_mut(row)?.facts.reopen(tx.now + tx.ledger.lifetime(gateway));
        row
    } else {
        let attempt = Attempt::new(gateway.name(), price, details, Facts { livemode, ..Facts::default() }, tx.now)?;
        book.add(tx, reference, attempt)?
    };
    let attempt = book.get_mut(row)?;
    let mut sent = provider_request(request, price);
    sent.attempt_token = Some(attempt.attempt_token.clone());
    sent.idempotency_key = Some(attempt.attempt_token.clone());
    sent.return_url = sent.return_url.or_else(|| return_url(tx.ledger, gateway, &attempt.token));
    sent.webhook_url = sent.webhook_url.or_else(|| tx.ledger.route("webhooks", gateway.name()));
    if sent.return_url.is_none() {
        // With no route of ours, the provider sends the buyer straight to the application's pages.
        let fill_in = |url: &String| crate::ledger::routes::fill_in_reference(url, reference);
        sent.return_url = request.success_url.as_ref().map(fill_in);
        sent.cancel_url = sent.cancel_url.or_else(|| request.failure_url.as_ref().map(fill_in));
    }
    attempt.facts.request = Some(serde_json::to_value(sent).map_err(SqlError::failed)?);
    attempt.facts.busy_until = tx.now + tx.ledger.settings.lease;
    book.save(tx)?;
    Ok(Plan::Create(book.get(row)?.clone(), replaced))
}

/// Whether a `start` for the same gateway and price means this attempt.
fn is_joinable(open: &Attempt, asked: &Details, in_time: bool) -> bool {
    let way = |details: &Details| (details.manual_capture, details.client_token, details.charged_method.clone());
    match open.status() {
        // Money may be on its way, however it was asked for.
        PaymentStatus::Processing | PaymentStatus::RequiresCapture => true,
        PaymentStatus::Pending if open.details.charged_method.is_some() => true,
        status => status.is_open() && in_time && !open.details.registered && way(&open.details) == way(asked),
    }
}

fn details(request: &StartPayment) -> Details {
    Details {
        customer: request.customer.clone(),
        description: request.description.clone(),
        items: request.items.clone(),
        metadata: request.metadata.clone(),
        success_url: request.success_url.clone(),
        failure_url: request.failure_url.clone(),
        manual_capture: request.capture_method == Some(CaptureMethod::Manual),
        client_token: request.client_token,
        charged_method: request.payment_method_id.clone(),
        ..Details::default()
    }
}

fn provider_request(request: &StartPayment, price: Money) -> PaymentRequest {
    let request = request.clone();
    PaymentRequest {
        currency: Some(price.currency.to_string()),
        reference: Some(request.reference),
        description: request.description,
        items: request.items,
        customer: request.customer,
        payment_method_id: request.payment_method_id,
        save_payment_method: request.save_payment_method,
        client_token: request.client_token,
        capture_method: request.capture_method,
        return_url: request.return_url,
        cancel_url: request.cancel_url,
        webhook_url: request.webhook_url,
        metadata: request.metadata,
        options: request.options,
        ..PaymentRequest::new(price.amount)
    }
}

fn register(tx: &mut Tx<'_>, gateway: &Gateway, request: &RegisterPayment, price: Money) -> SqlResult<Payment> {
    let (id, livemode) = (&request.payment_id, gateway.capabilities().livemode);
    let taken = || {
        let message = format!("the payment {id:?} is in the ledger already, with another reference or amount");
        SqlError::from(errors::refused("payment_id_in_use", message).with_param("payment_id"))
    };
    let mut book = open_book(tx, &request.reference)?;
    if let Some(known) = book.with_id(gateway.name(), id) {
        return if known.price == price { Ok(known.view()) } else { Err(taken()) };
    }
    let details = Details {
        customer: request.customer.clone(),
        description: request.description.clone(),
        metadata: request.metadata.clone(),
        manual_capture: request.capture_method == Some(CaptureMethod::Manual),
        registered: true,
        ..Details::default()
    };
    let attempt = Attempt::new(gateway.name(), price, details, Facts { livemode, ..Facts::default() }, tx.now)?;
    let row = book.add(tx, &request.reference, attempt)?;
    let seen = Observation { source: Source::Creation, ids: vec![id.clone()], ..Observation::default() };
    book.observe(tx, row, &Observation { status: Some(PaymentStatus::RequiresAction), ..seen })?;
    if book.get(row)?.facts.ids.is_empty() {
        return Err(taken());
    }
    for attempt in &mut book.attempts {
        let is_answered = attempt.gateway == gateway.name() && attempt.price == price;
        attempt.facts.close_reviews(|reason, about| match reason {
            review::REFERENCE_ONLY => about == id,
            review::OUTCOME_UNKNOWN => is_answered,
            _ => false,
        });
    }
    book.save(tx)?;
    Ok(book.get(row)?.view())
}
