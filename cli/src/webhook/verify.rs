//! `tillway webhook verify`.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::json;
use tillway::internal::ProcessorExt;
use tillway::{Config, WebhookContext, WebhookInput, WebhookProcessingStatus as Status, WebhookProcessor};

use super::capture;
use crate::exit::{Exit, Result, usage};
use crate::output::{Output, time};
use crate::setup::{self, Setup};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A file with the whole HTTP request, or - for standard input
    #[arg(required_unless_present_any = ["body", "query"], conflicts_with = "body")]
    request: Option<PathBuf>,
    /// The gateway's name [default: the config's default]
    #[arg(short, long)]
    gateway: Option<String>,
    /// A file with only the body, or - for standard input
    #[arg(long, value_name = "FILE")]
    body: Option<PathBuf>,
    /// A header, as "Name: value"; may be repeated
    #[arg(short = 'H', long = "header", value_name = "HEADER")]
    headers: Vec<String>,
    /// The query, without its ?
    #[arg(long)]
    query: Option<String>,
    /// The address that the request came from
    #[arg(long, value_name = "IP")]
    remote_addr: Option<String>,
    /// The time at which it arrived, in Unix seconds [default: now]
    #[arg(long, value_name = "SECONDS")]
    now: Option<i64>,
}

pub(super) fn run(arguments: &Arguments, setup: &Setup, out: Output) -> Result {
    let config = setup.config()?;
    let gateway = setup::gateway(&config, arguments.gateway.as_deref(), "with --gateway")?;
    let input = arguments.input(config.max_webhook_bytes())?.provider_id(gateway.name());
    let now = arguments.now.unwrap_or_else(tillway::internal::time::now);
    let context = WebhookProcessor::new(&config).process_at(input, now)?;
    let causes =
        if context.status == Status::ValidationFailed { likely_causes(&config, &context, now) } else { Vec::new() };

    let mut shown = json!(context);
    if let Some(fields) = shown.as_object_mut() {
        fields.insert("likely_causes".into(), json!(causes));
    }
    out.show(&shown, || {
        out.fields(&context);
        causes.iter().for_each(|cause| out.line(format!("Likely cause: {cause}")));
    });
    Ok(match context.status {
        Status::Processed => Exit::Done,
        Status::ValidationFailed if context.retryable => Exit::Unavailable,
        Status::ValidationFailed => Exit::Failed,
        _ => Exit::NotProcessed,
    })
}

impl Arguments {
    fn input(&self, max_body: usize) -> Result<WebhookInput> {
        let mut input = match (&self.request, &self.body) {
            (Some(path), _) => capture::parse(&read(path, max_body)?)
                .map_err(|problem| usage(format!("{} is not an HTTP request: {problem}", path.display())))?,
            (None, Some(path)) => WebhookInput::new(read(path, max_body)?),
            (None, None) => WebhookInput::default().method("GET"),
        };
        for header in &self.headers {
            let (name, value) = header.split_once(':').ok_or_else(|| usage("give each header as \"Name: value\""))?;
            input.headers.push(name.trim(), value.trim());
        }
        input.query_string = self.query.clone().or(input.query_string);
        input.remote_addr.clone_from(&self.remote_addr);
        Ok(input)
    }
}

/// Reads enough to be past the limit, which the processor then names.
fn read(path: &Path, max_body: usize) -> Result<Vec<u8>> {
    let source: std::io::Result<Box<dyn Read>> = if path == "-" {
        Ok(Box::new(std::io::stdin()))
    } else {
        std::fs::File::open(path).map(|file| Box::new(file) as _)
    };
    let mut bytes = Vec::new();
    let done = source.and_then(|source| {
        source.take((max_body as u64).saturating_mul(2).saturating_add(1 << 20)).read_to_end(&mut bytes)
    });
    done.map(|_| bytes).map_err(|error| usage(format!("cannot read {}: {error}", path.display())))
}

/// Tries the usual accidents in reverse, without asking any provider.
fn likely_causes(config: &Config, refused: &WebhookContext, now: i64) -> Vec<String> {
    let (input, processor) = (&**refused.raw_input(), WebhookProcessor::new(config));
    let passes = |input: WebhookInput, now| {
        processor.process_offline(input, now).ok().flatten().is_some_and(|it| it.is_verified())
    };
    let mut causes = Vec::new();

    let numbers = input.headers.iter().flat_map(|(_, value)| value.split(|c: char| !c.is_ascii_digit()));
    let mut times = numbers.filter(|digits| digits.len() == 10).filter_map(|digits| digits.parse::<i64>().ok());
    let signed_at = times.next().filter(|_| refused.reason_code().is_some_and(|code| code.contains("tolerance")));
    if let Some(then) = signed_at {
        let verdict = if passes(input.clone(), then) { "it was valid" } else { "it claims to have been signed" };
        causes.push(format!("{verdict} at {}; add --now {then} to check it as of then", time(then)));
    }
    let now = signed_at.unwrap_or(now);

    let text = String::from_utf8_lossy(&input.raw_body);
    let compact = serde_json::from_str::<serde_json::Value>(&text).map(|value| value.to_string()).unwrap_or_default();
    let repairs = [
        ("a line break was added to the end of the body", text.trim_end_matches(['\r', '\n']).to_owned()),
        ("the line break at the end of the body was lost", format!("{text}\n")),
        ("the body's line ends were changed to CRLF", text.replace("\r\n", "\n").trim_end().to_owned()),
        ("the body's line ends were changed to LF", text.replace('\n', "\r\n")),
        ("a byte order mark was put before the body", text.trim_start_matches('\u{feff}').to_owned()),
        ("the body was reformatted", compact),
    ];
    let with_body = |body: &str| {
        let mut repaired = input.clone();
        repaired.raw_body = body.into();
        repaired
    };
    if let Some((accident, _)) = repairs.iter().find(|(_, body)| *body != text && passes(with_body(body), now)) {
        causes.push(format!("{accident}: it verifies once that is undone"));
    } else if let Some(declared) = capture::declared_length(input).filter(|declared| *declared != input.raw_body.len())
    {
        causes.push(format!(
            "the body was changed: it has {} bytes, and Content-Length says {declared}",
            input.raw_body.len()
        ));
    }

    let others = config.gateways().filter(|other| Some(other.name()) != refused.provider_id());
    let owners = others.filter(|other| passes(input.clone().provider_id(other.name()), now));
    causes.extend(owners.map(|other| format!("it belongs to the gateway {:?}, for which it verifies", other.name())));
    causes
}
