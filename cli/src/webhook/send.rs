//! `tillway webhook send`.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;
use tillway::{Config, ErrorKind, PaymentError, Payments};
use tillway_simulator::{Sample, Webhook, sample_event};

use crate::exit::{Exit, Result, usage};
use crate::output::Output;
use crate::setup::{self, Setup};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Where to post it [default: the gateway's route under public_url]
    url: Option<String>,
    /// The gateway's name [default: the config's default]
    #[arg(short, long)]
    gateway: Option<String>,
    /// The event type
    #[arg(long, default_value = "payment.succeeded")]
    event: String,
    /// The order's reference
    #[arg(long, default_value = "ORD-1")]
    reference: String,
    /// The amount, in minor units
    #[arg(long, default_value_t = 1000)]
    amount: i64,
    /// The currency [default: the provider's usual one]
    #[arg(long)]
    currency: Option<String>,
    /// The provider's id of the payment [default: a new one]
    #[arg(long)]
    payment_id: Option<String>,
    /// Print the HTTP request, and send nothing
    #[arg(long)]
    print: bool,
    /// Send it although the gateway is live, so that its receiver will take the event for a real one
    #[arg(long)]
    live: bool,
}

pub(super) fn run(arguments: &Arguments, setup: &Setup, out: Output) -> Result {
    let data = setup.data()?;
    let config = Config::from_value(data.clone())?;
    let gateway = setup::gateway(&config, arguments.gateway.as_deref(), "with --gateway")?;
    let Arguments { event, reference, amount, currency, payment_id, .. } = arguments;
    let mut sample = Sample::new(event);
    (sample.reference, sample.amount) = (reference.clone(), *amount);
    (sample.currency, sample.payment_id) = (currency.clone(), payment_id.clone());
    let settings = data.get("gateways").and_then(|all| all.get(gateway.name())).cloned().unwrap_or_default();
    let webhook = sample_event(gateway.name(), &settings, &sample)?;
    if arguments.print {
        out.show(&webhook, || drop(std::io::stdout().write_all(as_http(&webhook).as_bytes())));
        return Ok(Exit::Done);
    }
    if gateway.capabilities().livemode == Some(true) && !arguments.live {
        return Err(usage(
            "this gateway is live, so its receiver would take the event for a real one; add --live if you mean that",
        ));
    }

    let url = match &arguments.url {
        Some(url) => url.clone(),
        None => {
            Payments::new(&config)?.webhook_url(gateway.name()).ok_or_else(|| usage("give a URL, or set public_url"))?
        }
    };
    let (status, body) = post(&url, &webhook)?;
    out.show(&json!({"url": url, "event": webhook.event, "status": status, "body": body}), || {
        out.line(format!("Sent {} to {url}", webhook.event));
        out.line(format!("The answer is {status} {}", tillway::internal::text::truncate(body.trim(), 300)));
    });
    Ok(Exit::failed_if(!(200..300).contains(&status)))
}

fn with_query(address: &str, webhook: &Webhook) -> String {
    match &webhook.query_string {
        Some(query) => format!("{address}{}{query}", if address.contains('?') { '&' } else { '?' }),
        None => address.to_owned(),
    }
}

fn as_http(webhook: &Webhook) -> String {
    let headers: String = webhook.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    let (target, body) = (with_query(&format!("/webhooks/{}", webhook.provider_id), webhook), &webhook.raw_body);
    format!("{} {target} HTTP/1.1\r\n{headers}Content-Length: {}\r\n\r\n{body}", webhook.method, body.len())
}

/// Like a provider, it follows no redirect.
fn post(url: &str, webhook: &Webhook) -> Result<(u16, String)> {
    let request = ureq::http::Request::builder().method(webhook.method.as_str()).uri(with_query(url, webhook));
    let request = webhook.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
    let request = request
        .body(&webhook.raw_body)
        .ok()
        .filter(|request| matches!(request.uri().scheme_str(), Some("http" | "https")));
    let request = request.ok_or_else(|| usage(format!("{url:?} is not an http or https address")))?;

    #[allow(deprecated, reason = "the core uses the same provider")]
    let tls = ureq::tls::TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let is_local = matches!(request.uri().host(), Some("localhost" | "127.0.0.1" | "[::1]"));
    let agent = ureq::Agent::config_builder()
        .tls_config(tls.build())
        .proxy(ureq::Proxy::try_from_env().filter(|_| !is_local))
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_global(Some(Duration::from_secs(30)));
    let mut response = agent
        .build()
        .new_agent()
        .run(request)
        .map_err(|error| PaymentError::new(ErrorKind::Unavailable, format!("cannot reach {url}: {error}")))?;
    let body = response.body_mut().with_config().limit(64 * 1024).lossy_utf8(true).read_to_string().unwrap_or_default();
    Ok((response.status().as_u16(), body))
}
