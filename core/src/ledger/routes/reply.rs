//! The responses that buyers get.

use percent_encoding::{CONTROLS, utf8_percent_encode};
use serde_json::{Value, json};

use super::Visit;
use crate::RouteReply;

/// A page's address holds its token, so it is kept out of caches, indexes and other sites' logs.
const HEADERS: [(&str, &str); 5] = [
    ("Cache-Control", "no-store"),
    ("Content-Security-Policy", "frame-ancestors 'self'; base-uri 'none'; object-src 'none'"),
    // Some providers check which site a form comes from.
    ("Referrer-Policy", "strict-origin-when-cross-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("X-Robots-Tag", "noindex"),
];

fn reply(status: u16, content_type: &str, body: String) -> RouteReply {
    let headers = HEADERS.into_iter().chain([("Content-Type", content_type)]);
    RouteReply { status, headers: headers.map(|(name, value)| (name.to_owned(), value.to_owned())).collect(), body }
}

pub(super) fn with_header(mut reply: RouteReply, name: &str, value: &str) -> RouteReply {
    reply.headers.insert(name.to_owned(), value.to_owned());
    reply
}

pub(super) fn redirect(url: &str) -> RouteReply {
    const UNSAFE: &percent_encoding::AsciiSet = &CONTROLS.add(b' ');
    let location = utf8_percent_encode(url, UNSAFE).to_string();
    with_header(reply(303, "text/plain; charset=utf-8", String::new()), "Location", &location)
}

impl Visit<'_> {
    pub(super) fn page(&self, status: u16, template: &str, mut variables: Value) -> RouteReply {
        if let Some(variables) = variables.as_object_mut() {
            variables.insert("form_fields".into(), json!(self.options.form_fields));
        }
        match self.payments.ledger.templates.render(template, variables) {
            Ok(page) => reply(status, "text/html; charset=utf-8", page),
            Err(error) => {
                tracing::error!("{error}");
                reply(500, "text/plain; charset=utf-8", "This page cannot be shown.".to_owned())
            }
        }
    }

    pub(super) fn message(&self, status: u16, kind: &str) -> RouteReply {
        let offers_lookup = self.settings().status_lookup && matches!(kind, "not_found" | "returned");
        self.page(
            status,
            "message.html",
            json!({"kind": kind, "lookup_url": offers_lookup.then(|| self.link("status"))}),
        )
    }
}
