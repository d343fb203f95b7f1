//! The rows of `WebhookProcessor`.

use std::hint::black_box;

use serde_json::json;
use tillway::internal::HmacSha256;
use tillway::{Config, WebhookEventType, WebhookProcessor};

use crate::measure::{compare, ensure, row, show, time_each};
use crate::stripe::{AMOUNT, EVENT, REFERENCE, Request, SECRET};
use crate::{Result, memory};

fn processor() -> Result<WebhookProcessor> {
    Ok(WebhookProcessor::new(&Config::from_value(json!({"gateways": {"stripe": {"webhook_secret": SECRET}}}))?))
}

fn process(processor: &WebhookProcessor, request: &Request) -> Result {
    let context = processor.process(black_box(request).input())?;
    let read = (context.event_type, context.reference.as_deref(), context.amount);
    ensure(read == (Some(WebhookEventType::PaymentSucceeded), Some(REFERENCE), Some(AMOUNT)), "the webhook was misread")
}

pub fn beside_hmac() -> Result {
    let (processor, request, key) = (processor()?, Request::signed(EVENT.into()), HmacSha256::new(SECRET));
    let hmac = |_| {
        black_box(key.sign(&[black_box(EVENT.as_bytes())]));
        Ok(())
    };
    let times = compare(2000, || time_each(0..100, |_| process(&processor, &request)), || time_each(0..100, hmac))?;
    let detail = format!("{} against {} for HMAC-SHA256 alone", show(times.first), show(times.second));
    row("Rust, process", times.ratio, "<= 3", &detail);
    Ok(())
}

pub fn by_size() -> Result {
    let (processor, large, small) = (processor()?, padded(2_000_000), padded(200_000));
    let time = |request, count| time_each(0..count, |_| process(&processor, request));
    // Equally long turns, so that an interruption is as likely in each.
    let times = compare(300, || time(&large, 1), || time(&small, 10))?;
    let detail = format!("{} against {}", show(times.first), show(times.second));
    row("2 MB body beside 200 kB, time", times.ratio, "<= 12", &detail);

    let peak = |request| memory::peak(|| process(&processor, request));
    let (large, small) = (peak(&large)?, peak(&small)?);
    let detail = format!("{:.0} kB against {:.0} kB", large / 1e3, small / 1e3);
    row("2 MB body beside 200 kB, peak memory", large / small, "<= 12", &detail);
    Ok(())
}

/// The event, grown to about `bytes` by a list of copies of itself that stands before the fields that are read.
fn padded(bytes: usize) -> Request {
    let copies = vec![EVENT; bytes / (EVENT.len() + 1) - 1].join(",");
    Request::signed(EVENT.replacen("\"amount\":", &format!("\"lines\": [{copies}], \"amount\":"), 1))
}
