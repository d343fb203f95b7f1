//! The pages that a buyer sees, the same for every provider.

use crate::http::Response;
use crate::kit::{amount, escape, is_web_url};
use crate::provider::checkout_path;
use crate::{BookEntry, BuyerReturn};

const STYLE: &str = include_str!("page.css");

/// What a buyer has come to pay or approve.
pub(crate) struct Checkout {
    pub id: String,
    pub entry: Option<BookEntry>,
    pub purpose: Option<String>,
}

pub(crate) fn checkout(provider: &str, checkout: &Checkout, status: u16, notice: Option<&str>) -> Response {
    let entry = checkout.entry.as_ref();
    let heading = match entry {
        Some(entry) => match entry.currency.parse() {
            Ok(currency) => tillway::Money::new(entry.amount, currency).to_string(),
            Err(_) => format!("{} {}", amount::format(entry.amount, amount::exponent(&entry.currency)), entry.currency),
        },
        None => checkout.purpose.clone().unwrap_or_default(),
    };
    let details: String = [
        ("For", entry.and_then(|entry| entry.description.as_deref())),
        ("Reference", entry.and_then(|entry| entry.reference.as_deref())),
        ("Id", Some(checkout.id.as_str())),
    ]
    .into_iter()
    .filter_map(|(name, value)| Some(format!("<dt>{name}</dt><dd dir=\"auto\">{}</dd>", escape(value?))))
    .collect();
    let notice = notice.map(|text| format!("<p class=\"notice\" role=\"alert\">{}</p>", escape(text)));
    let content = format!(
        r#"<h1>{}</h1><dl>{details}</dl>{}
<form method="post" action="{}">
<button name="action" value="pay" class="primary">Pay</button>
<button name="action" value="decline">Decline</button>
<button name="action" value="leave_pending">Leave pending</button>
<button name="action" value="cancel" class="quiet">Cancel</button>
</form>"#,
        escape(&heading),
        notice.unwrap_or_default(),
        checkout_path(&checkout.id),
    );
    frame(provider, status, &content)
}

pub(crate) fn message(provider: &str, status: u16, heading: &str, text: &str) -> Response {
    frame(provider, status, &format!("<h1>{}</h1><p>{}</p>", escape(heading), escape(text)))
}

/// Sends the browser to the merchant, by a redirect or a form that submits itself.
pub(crate) fn send_back(provider: &str, back: &BuyerReturn) -> Response {
    let Some(url) = url::Url::parse(&back.url).ok().filter(|_| is_web_url(&back.url)) else {
        return message(provider, 200, "Done", &format!("The shop's return address is not a web URL: {}", back.url));
    };
    if back.method == "GET" {
        return Response::empty(303).header("Location", url);
    }
    let input = |(name, value): &(String, String)| {
        format!(r#"<input type="hidden" name="{}" value="{}">"#, escape(name), escape(value))
    };
    let content = format!(
        r#"<h1>Returning to the shop</h1>
<form method="post" action="{}">{}<button class="primary">Continue</button></form>
<script>HTMLFormElement.prototype.submit.call(document.forms[0])</script>"#,
        escape(url.as_str()),
        back.fields.iter().map(input).collect::<String>(),
    );
    frame(provider, 200, &content)
}

fn frame(provider: &str, status: u16, content: &str) -> Response {
    let page = format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Simulated {provider} checkout</title><style>{STYLE}</style></head>
<body><header><strong>Simulation.</strong> This is not {provider}, and no money moves.</header>
<main><p class="provider">Simulated {provider} checkout</p>
{content}
</main><footer>Tillway simulator</footer></body></html>
"#
    );
    Response::new(status, "text/html; charset=utf-8", page).header("Cache-Control", "no-store")
}
