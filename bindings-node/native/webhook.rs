//! A webhook in one flat call. A native object for its input or its context would cost more than verifying it, and
//! would be freed only when the event loop next turns.

use std::borrow::Cow;

use napi::Env;
use napi::bindgen_prelude::{External, Uint8ArraySlice};
use napi_derive::napi;
use tillway::internal::{ContextExt, FieldsExt, ProcessorExt, time};
use tillway::{Config, ErrorKind, PaymentError, Result, WebhookContext, WebhookInput, WebhookProcessor};

use crate::job::{self, Answerer, Receiver};
use crate::sparse;

fn internal(error: impl ToString) -> PaymentError {
    PaymentError::new(ErrorKind::Internal, error.to_string())
}

/// Reads the format of `src/webhook/packed.ts`.
fn unpack(body: &[u8], packed: &str) -> Result<WebhookInput> {
    let mut input = WebhookInput::new(body);
    let (mut section, mut name) = ("h", Cow::Borrowed(""));
    for item in packed.split('\0').filter_map(|item| item.split_at_checked(1)) {
        let (tag, text) = match item {
            ("\\", quoted) => {
                let (tag, json) = quoted.split_at_checked(1).unwrap_or_default();
                (tag, Cow::Owned(serde_json::from_str(json).map_err(internal)?))
            }
            (tag, text) => (tag, Cow::Borrowed(text)),
        };
        let fields = match section {
            "q" => &mut input.query_params,
            "b" => &mut input.body_params,
            _ => &mut input.headers,
        };
        match tag {
            "=" => fields.push(&name, &text),
            "+" => fields.push_listed(&name, &text),
            "p" => input.provider_id = Some(text.into_owned()),
            "s" => input.query_string = Some(text.into_owned()),
            "m" => input.method = Some(text.into_owned()),
            "a" => input.remote_addr = Some(text.into_owned()),
            _ => (section, name) = (tag, text),
        }
    }
    Ok(input)
}

/// Lines of JSON: the fields that nearly every caller reads, then all that are set, then the payload unless it is the body.
fn pack(context: &WebhookContext) -> Result<String> {
    let mut text = Vec::with_capacity(1024);
    let head = (context.status, context.event_type, &context.reference, context.amount);
    serde_json::to_writer(&mut text, &head).map_err(internal)?;
    text.push(b'\n');
    sparse::write(&mut text, context).map_err(internal)?;
    text.push(b'\n');
    if !context.payload_is_body() {
        serde_json::to_writer(&mut text, &context.payload()).map_err(internal)?;
    }
    String::from_utf8(text).map_err(internal)
}

/// Null if the provider has to be asked.
#[napi]
pub fn process_now(
    env: Env,
    config: &External<Config>,
    body: Uint8ArraySlice,
    packed: String,
    now: Option<i64>,
    answerer: Option<Answerer>,
) -> napi::Result<Option<String>> {
    job::now(env, answerer, || {
        let input = unpack(&body, &packed)?;
        let context = WebhookProcessor::new(config).process_offline(input, now.unwrap_or_else(time::now))?;
        context.as_ref().map(pack).transpose()
    })
}

#[napi]
pub fn process_later(
    config: &External<Config>,
    body: Uint8ArraySlice,
    packed: String,
    now: Option<i64>,
    receiver: Receiver,
) -> napi::Result<()> {
    let (processor, input) = (WebhookProcessor::new(config), unpack(&body, &packed));
    job::later(&receiver, move || pack(&processor.process_at(input?, now.unwrap_or_else(time::now))?))
}
