//! What a simulated provider implements, and what the framework lends it.

use serde_json::{Map, Value};

use crate::books::Books;
use crate::http::{Request, Response};
use crate::webhook::Draft;
use crate::{Action, BuyerReturn, Error, Result, Sample, TestMethod};

/// The path under which every provider's origin serves the checkout page.
pub(crate) const CHECKOUT_PATH: &str = "/_simulator/checkout/";

/// An API handler's result. Both sides are sent; `Err` lets `?` leave early.
pub(crate) type Reply<T = Response> = Result<T, Response>;

/// A provider's line in the list of providers.
pub(crate) struct Registration {
    /// The driver's name.
    pub name: &'static str,
    /// The name on the checkout page.
    pub title: &'static str,
    pub new: fn() -> Box<dyn Provider>,
    /// Signs a made-up event with the credentials in a gateway's config.
    pub sample: fn(&Value, &Sample) -> Result<Draft>,
}

/// One simulated account at one provider. Calls arrive one at a time, and must not block.
pub(crate) trait Provider: Send {
    /// The gateway config that reaches this account.
    fn config(&self, cx: &Context) -> Value;

    /// Changes what a merchant would set in the dashboard. See [`merge_settings`](crate::kit::merge_settings).
    fn configure(&mut self, changes: Map<String, Value>) -> Result<()> {
        changes.keys().next().map_or(Ok(()), |key| Err(Error::invalid(format!("bad setting: unknown field `{key}`"))))
    }

    /// Enters the shop's addresses in the dashboard, at a provider that does not take them with each payment.
    fn register_shop(&mut self, _webhook_url: &str, _return_url: &str) {}

    /// Answers a call from the merchant's server.
    fn api(&mut self, cx: &mut Context, request: &Request) -> Reply;

    /// An error in the provider's shape, for a fault with this status.
    fn error(&self, status: u16) -> Response;

    /// If the request is the buyer's browser at one of the provider's own checkout URLs: checks it, and gives the id
    /// to show the checkout page for. A provider that hands out [`Context::checkout_url`] does not need this.
    fn visit(&mut self, _cx: &mut Context, _request: &Request) -> Option<Result<String>> {
        None
    }

    /// What the checkout page says about an id that is not in the books, such as a subscription's.
    fn describe(&self, _id: &str) -> Option<String> {
        None
    }

    /// Makes `action` happen to the object `id`, and says where the buyer's browser goes, if anywhere.
    fn act(&mut self, cx: &mut Context, id: &str, action: &Action) -> Result<Option<BuyerReturn>>;

    /// Makes a payment method that the API can charge, and gives its id.
    fn test_method(&mut self, _cx: &mut Context, _kind: TestMethod, _customer: Option<&str>) -> Result<String> {
        Err(Error::unsupported("this provider has no saved payment methods"))
    }

    /// Makes a monthly plan to subscribe to, and gives its id.
    fn test_plan(&mut self, _amount: i64, _currency: &str) -> Result<String> {
        Err(Error::unsupported("this provider has no subscription plans"))
    }
}

/// The part of a provider's state that the framework keeps.
pub(crate) struct Context {
    /// `http://127.0.0.1:<port>`.
    pub origin: String,
    /// Every payment and every movement of money must be entered here.
    pub books: Books,
    /// New refunds stay pending until `settle_refund` or `fail_refund`.
    pub pending_refunds: bool,
    outbox: Vec<Draft>,
}

impl Context {
    pub fn new(origin: String) -> Self {
        Self { origin, books: Books::default(), pending_refunds: false, outbox: Vec::new() }
    }

    /// Sends a webhook once the current call or action is over.
    pub fn send(&mut self, draft: Draft) {
        self.outbox.push(draft);
    }

    /// The checkout page of the object `id`.
    pub fn checkout_url(&self, id: &str) -> String {
        format!("{}{}", self.origin, checkout_path(id))
    }

    pub fn take_outbox(&mut self) -> Vec<Draft> {
        std::mem::take(&mut self.outbox)
    }
}

pub(crate) fn checkout_path(id: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet = &percent_encoding::NON_ALPHANUMERIC.remove(b'_').remove(b'-');
    format!("{CHECKOUT_PATH}{}", percent_encoding::utf8_percent_encode(id, ESCAPED))
}
