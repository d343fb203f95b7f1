//! The routes under `public_url`, answered by one handler for every framework.

mod destinations;
mod lookup;
mod missing;
mod pay;
mod reply;
mod status;

use std::sync::Arc;

use percent_encoding::percent_decode_str;

pub(super) use self::destinations::{Destinations, fill_in_reference, is_destination};
use crate::config::Settings;
use crate::webhook::WebhookScope;
use crate::wire::form::Form;
use crate::{
    EntityKind, ErrorKind, PaymentError, Payments, ReplyOutcome, Result, RouteOptions, RouteReply, WebhookInput,
};

pub(crate) struct RouteSettings {
    destinations: Destinations,
    status_lookup: bool,
}

impl RouteSettings {
    pub(crate) fn read(settings: &mut Settings) -> Result<Self> {
        Ok(Self {
            destinations: Destinations::read(settings)?,
            status_lookup: settings.flag("status_lookup")?.unwrap_or(true),
        })
    }
}

/// One request for a buyer's page.
struct Visit<'a> {
    payments: &'a Payments,
    input: Arc<WebhookInput>,
    options: &'a RouteOptions,
    is_post: bool,
    /// The way from this page up to `public_url`. Relative links work under any mount point and host name.
    root: String,
}

impl Payments {
    /// Answers a request for `path`, which is the part of the address below `public_url`, such as `/webhooks/stripe`.
    ///
    /// The routes are `/webhooks/{gateway}`, `/webhooks/{gateway}/callback` and `/return/{gateway}`, which providers
    /// call and which must be exempt from CSRF checks, and `/pay/{token}`, `/status/{token}` and `/status`.
    pub fn handle_request(&self, path: &str, mut input: WebhookInput, options: &RouteOptions) -> RouteReply {
        let path = match path.split_once('?') {
            Some((path, query)) => {
                input.query_string.get_or_insert_with(|| query.to_owned());
                path
            }
            None => path,
        };
        let path = path.strip_prefix('/').unwrap_or(path);
        let segments = path.strip_suffix('/').unwrap_or(path).splitn(4, '/');
        let segments: Vec<_> = segments.map(|segment| percent_decode_str(segment).decode_utf8_lossy()).collect();
        let segments: Vec<&str> = segments.iter().map(AsRef::as_ref).collect();
        if let ["webhooks" | "return", gateway, ..] = segments[..] {
            input.provider_id = Some(gateway.to_owned());
        }
        let method = input.method.as_deref().unwrap_or("POST").to_ascii_uppercase();
        let root = "../".repeat(path.matches('/').take(3).count());
        let visit = Visit { payments: self, input: Arc::new(input), options, is_post: method == "POST", root };
        if !matches!(method.as_str(), "GET" | "HEAD" | "POST") {
            return reply::with_header(visit.message(405, "bad_request"), "Allow", "GET, HEAD, POST");
        }
        let reply = visit.route(&segments).unwrap_or_else(|error| visit.failure(&error));
        if reply.status == 404 {
            missing::log(self.config(), path, &segments);
        }
        reply
    }
}

impl Visit<'_> {
    fn route(&self, segments: &[&str]) -> Result<RouteReply> {
        match *segments {
            // A provider that has one address for everything sends the buyer's browser to it too.
            ["webhooks", _] | ["webhooks", _, "callback"] if self.is_navigation() => self.buyer_return(),
            ["webhooks", gateway] | ["webhooks", gateway, "callback"] if !gateway.trim().is_empty() => {
                let reply = self.payments.handle_webhook(Arc::clone(&self.input))?;
                if reply.outcome == ReplyOutcome::Rejected && self.may_be_navigation() {
                    return Ok(self.message(reply.status, "returned"));
                }
                Ok(RouteReply { status: reply.status, headers: reply.headers, body: reply.body })
            }
            ["return", _] => self.buyer_return(),
            ["pay", token] => self.pay(token),
            ["status", token] => self.status(token),
            ["status"] if self.settings().status_lookup => self.lookup(),
            _ => Err(PaymentError::not_found("there is no such route")),
        }
    }

    fn failure(&self, error: &PaymentError) -> RouteReply {
        match error.kind {
            _ if error.is_not_found() || error.code == "unknown_gateway" => self.message(404, "not_found"),
            _ if error.code == "payload_too_large" => self.message(413, "bad_request"),
            ErrorKind::InvalidRequest | ErrorKind::Unsupported => self.message(400, "bad_request"),
            _ => {
                tracing::error!("a buyer's page could not be shown: {error}");
                reply::with_header(self.message(503, "unavailable"), "Retry-After", "10")
            }
        }
    }

    fn is_navigation(&self) -> bool {
        !self.is_post && self.input.first_header("sec-fetch-mode") == Some("navigate")
    }

    /// Older browsers do not say that they navigate, and some providers' servers ask for HTML as they do.
    fn may_be_navigation(&self) -> bool {
        !self.is_post && self.input.first_header("accept").is_some_and(|types| types.starts_with("text/html"))
    }

    fn settings(&self) -> &RouteSettings {
        &self.payments.ledger.routes
    }

    /// The form of a POST, and else the query.
    fn fields(&self) -> Result<Form> {
        let scope = WebhookScope::new(&self.input, 0, EntityKind::ALL, None);
        let too_large = self.input.raw_body.len() > self.payments.config().max_webhook_bytes();
        let fields = if self.is_post { (!too_large).then(|| scope.form().ok()).flatten() } else { scope.query().ok() };
        fields.ok_or_else(|| PaymentError::invalid("the form is too large").with_code("payload_too_large"))
    }

    /// The address of one of the routes.
    fn link(&self, route: &str) -> String {
        match &self.payments.ledger.settings.public_url {
            Some(root) => format!("{root}/{route}"),
            None => format!("{}{route}", self.root),
        }
    }
}
