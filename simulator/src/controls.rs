//! Everything that a test can ask of the running providers.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use tillway::{NextAction, WebhookInput};

use crate::host::Host;
use crate::http::Request;
use crate::kit::{FORM, Form, lock};
use crate::{
    Action, BookEntry, BuyerReturn, Delivery, DeliveryAttempt, Error, Exchange, Fault, Outcome, Result, TestMethod,
    Webhook,
};

const DELIVERY_WAIT: Duration = Duration::from_secs(120);

/// The controls of a [`Simulator`](crate::Simulator), which dereferences to them. A clone is cheap, works on the
/// same providers, and does not keep them listening. `name` is always a driver's name, such as `stripe`.
#[derive(Clone)]
pub struct Controls {
    pub(crate) hosts: Arc<[Arc<Host>]>,
    pub(crate) control_url: String,
}

/// Set-up.
impl Controls {
    /// The names of the running providers.
    pub fn providers(&self) -> Vec<&'static str> {
        self.hosts.iter().map(|host| host.registration.name).collect()
    }

    /// The origin of the HTTP control API.
    pub fn control_url(&self) -> &str {
        &self.control_url
    }

    /// The provider's origin, such as `http://127.0.0.1:40123`.
    pub fn origin(&self, name: &str) -> Result<&str> {
        Ok(&self.host(name)?.origin)
    }

    /// A gateway's config that points at the simulated provider.
    pub fn config(&self, name: &str) -> Result<Value> {
        Ok(self.host(name)?.with(|provider, cx| provider.config(cx)))
    }

    /// Changes the account's settings, given as an object: `pending_refunds` for any provider, and each one's own,
    /// such as YooKassa's `receipts_required`. Some change what [`config`](Self::config) gives.
    pub fn configure(&self, name: &str, settings: Value) -> Result<()> {
        let Value::Object(changes) = settings else { return Err(Error::invalid("the settings must be an object")) };
        self.host(name)?.configure(changes)
    }

    /// Does what a merchant does in each dashboard: every provider sends its webhooks and its buyers to the routes
    /// under `public_url`, which must be on loopback. Each gateway must have its driver's name.
    pub fn connect(&self, public_url: &str) -> Result<()> {
        let root = public_url.trim_end_matches('/');
        self.hosts.iter().try_for_each(|host| {
            let [webhook_url, return_url] =
                ["webhooks", "return"].map(|route| format!("{root}/{route}/{}", host.registration.name));
            host.courier.configure(Delivery::to(&webhook_url))?;
            host.with(|provider, _| provider.register_shop(&webhook_url, &return_url));
            Ok(())
        })
    }

    /// The id of a new saved payment method, attached to `customer` if there is one.
    pub fn test_method(&self, name: &str, kind: TestMethod, customer: Option<&str>) -> Result<String> {
        self.host(name)?.with(|provider, cx| provider.test_method(cx, kind, customer))
    }

    /// The id of a new monthly plan (at Stripe, a price) of `amount` minor units.
    pub fn test_plan(&self, name: &str, amount: i64, currency: &str) -> Result<String> {
        if amount <= 0 {
            return Err(Error::invalid("a plan's amount must be positive"));
        }
        self.host(name)?.with(|provider, _| provider.test_plan(amount, &currency.to_ascii_uppercase()))
    }

    pub(crate) fn host(&self, name: &str) -> Result<&Host> {
        self.hosts.iter().find(|host| host.registration.name == name).map(Arc::as_ref).ok_or_else(|| {
            Error::not_found(format!("{name:?} is not simulated here; these are: {}", self.providers().join(", ")))
        })
    }
}

/// The buyer, the bank and the passing of time. Each shorthand gives the webhooks of its [`Action`].
impl Controls {
    /// The buyer's browser opens the link or submits the form. This is how a provider without a create call learns
    /// of a payment, and where it checks the signature. Gives the id to act on; none if there is nothing to open.
    pub fn open(&self, name: &str, next_action: &NextAction) -> Result<Option<String>> {
        let host = self.host(name)?;
        let Some(url) = &next_action.url else { return run_script(host, next_action) };
        let method = next_action.method.as_deref().unwrap_or("GET").to_ascii_uppercase();
        let fields = Form(next_action.fields.clone().into_iter().collect());
        let address = if method == "GET" { fields.append_to(url) } else { url.clone() };
        let parsed = url::Url::parse(&address).ok().filter(|url| url.origin().ascii_serialization() == host.origin);
        let parsed = parsed.ok_or_else(|| Error::invalid(format!("{url} is not at the simulated {name}")))?;
        let request = Request {
            path: parsed.path().into(),
            query: parsed.query().unwrap_or_default().into(),
            headers: vec![("Content-Type".into(), FORM.into())],
            body: if method == "GET" { Vec::new() } else { fields.encode().into_bytes() },
            method,
        };
        let checkout = host.visit(&request).ok_or_else(|| Error::not_found(format!("{url} is not a checkout page")))?;
        Ok(Some(checkout?.id))
    }

    /// Makes something happen to a payment, refund or subscription. If delivery is on, its webhooks are also sent.
    pub fn act(&self, name: &str, id: &str, action: Action) -> Result<Outcome> {
        self.host(name)?.act(id, &action)
    }

    /// [`Action::Pay`].
    pub fn pay(&self, name: &str, payment_id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, payment_id, Action::Pay)
    }

    /// [`Action::PayAmount`], in the payment's currency.
    pub fn pay_amount(&self, name: &str, payment_id: &str, amount: i64) -> Result<Vec<WebhookInput>> {
        self.inputs(name, payment_id, Action::PayAmount { amount, currency: None })
    }

    /// [`Action::Decline`].
    pub fn decline(&self, name: &str, payment_id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, payment_id, Action::Decline { reason: None })
    }

    /// [`Action::LeavePending`].
    pub fn leave_pending(&self, name: &str, payment_id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, payment_id, Action::LeavePending)
    }

    /// [`Action::Cancel`].
    pub fn cancel(&self, name: &str, id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, id, Action::Cancel)
    }

    /// [`Action::Expire`].
    pub fn expire(&self, name: &str, id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, id, Action::Expire)
    }

    /// [`Action::Dispute`].
    pub fn dispute(&self, name: &str, payment_id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, payment_id, Action::Dispute)
    }

    /// [`Action::Renew`].
    pub fn renew(&self, name: &str, subscription_id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, subscription_id, Action::Renew)
    }

    /// [`Action::SettleRefund`].
    pub fn settle_refund(&self, name: &str, id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, id, Action::SettleRefund)
    }

    /// [`Action::FailRefund`].
    pub fn fail_refund(&self, name: &str, id: &str) -> Result<Vec<WebhookInput>> {
        self.inputs(name, id, Action::FailRefund)
    }

    /// Where the latest action on `id` sent the buyer's browser; none if it stayed at the provider.
    pub fn buyer_return(&self, name: &str, id: &str) -> Result<Option<BuyerReturn>> {
        self.host(name)?.buyer_return(id)
    }

    fn inputs(&self, name: &str, id: &str, action: Action) -> Result<Vec<WebhookInput>> {
        Ok(self.act(name, id, action)?.webhooks.iter().map(Webhook::to_input).collect())
    }
}

/// Stands in for a browser that runs the provider's script, by posting the script's options to its address.
fn run_script(host: &Host, next_action: &NextAction) -> Result<Option<String>> {
    let Some(path) = next_action.script_url.as_deref().and_then(|url| url.strip_prefix(&host.origin)) else {
        return Ok(None);
    };
    let options = next_action.client_options.iter();
    let options = options.filter_map(|(name, value)| Some((name.clone(), value.as_str()?.to_owned())));
    let request = Request {
        method: "POST".into(),
        path: path.into(),
        headers: vec![("Content-Type".into(), FORM.into())],
        body: Form(options.collect()).encode().into_bytes(),
        ..Request::default()
    };
    host.visit(&request).map(|checkout| Ok(checkout?.id)).transpose()
}

/// Webhooks.
impl Controls {
    /// Takes the webhooks that API calls and the checkout page have caused while delivery was off, oldest first.
    pub fn take_webhooks(&self, name: &str) -> Result<Vec<WebhookInput>> {
        Ok(self.host(name)?.courier.take().iter().map(Webhook::to_input).collect())
    }

    /// Sends the provider's webhooks from now on to `url`, which must be on loopback, from a background thread.
    pub fn deliver_to(&self, name: &str, url: &str) -> Result<()> {
        self.set_delivery(name, Delivery::to(url))
    }

    /// Replaces the delivery settings: to repeat, reorder, drop or hold webhooks, or to switch delivery off.
    pub fn set_delivery(&self, name: &str, delivery: Delivery) -> Result<()> {
        self.host(name)?.courier.configure(delivery)
    }

    /// The delivery settings in force.
    pub fn delivery(&self, name: &str) -> Result<Delivery> {
        Ok(self.host(name)?.courier.settings())
    }

    /// Signs a recent webhook afresh and, if delivery is on, sends it again.
    pub fn resend(&self, name: &str, number: u64) -> Result<Webhook> {
        self.host(name)?.courier.resend(number)
    }

    /// The last 1,000 attempts at delivery.
    pub fn deliveries(&self, name: &str) -> Result<Vec<DeliveryAttempt>> {
        Ok(self.host(name)?.courier.attempts())
    }

    /// Waits until every webhook that is due has been sent, those that the receiver's own API calls cause included.
    /// Gives the [`deliveries`](Self::deliveries).
    pub fn wait_for_deliveries(&self, name: &str) -> Result<Vec<DeliveryAttempt>> {
        self.host(name)?.courier.wait(DELIVERY_WAIT)?;
        self.deliveries(name)
    }
}

/// Faults and evidence.
impl Controls {
    /// Makes API calls fail. Checkout pages are never struck.
    pub fn inject(&self, name: &str, fault: Fault) -> Result<()> {
        lock(&self.host(name)?.faults).add(fault)
    }

    /// Removes the provider's faults.
    pub fn clear_faults(&self, name: &str) -> Result<()> {
        lock(&self.host(name)?.faults).clear();
        Ok(())
    }

    /// Every payment that the provider knows, oldest first.
    pub fn books(&self, name: &str) -> Result<Vec<BookEntry>> {
        Ok(self.host(name)?.with(|_, cx| cx.books.all().to_vec()))
    }

    /// One payment, by any of its ids.
    pub fn book(&self, name: &str, id: &str) -> Result<BookEntry> {
        self.host(name)?.with(|_, cx| cx.books.get(id).cloned()).ok_or_else(|| Error::unknown_id(id))
    }

    /// The last 500 API calls, oldest first.
    pub fn exchanges(&self, name: &str) -> Result<Vec<Exchange>> {
        Ok(self.host(name)?.exchanges())
    }
}
