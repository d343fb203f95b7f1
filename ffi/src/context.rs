//! Layer 2.

use std::ffi::c_char;
use std::sync::{Arc, OnceLock};

use serde_json::Value;
use tillway::{PaymentError, Result, WebhookContext, WebhookInput};

use crate::boundary::{borrow, borrow_mut, boxed, free, from_json, owned, produce, run, slice, text, to_json};
use crate::config::Built;
use crate::{tillway_config, tillway_error, tillway_result, tillway_webhook_input};

/// As `now`: the system's clock.
pub const TILLWAY_NOW: i64 = -1;

/// The answer for one webhook. Act only if its `status` is `processed`.
pub struct tillway_webhook_context {
    context: WebhookContext,
    /// Made when a field is read that has no shortcut.
    fields: OnceLock<Value>,
}

/// Text that belongs to a handle, and lives as long as that. It does not end with NUL.
#[repr(C)]
pub struct tillway_text {
    /// The first byte.
    pub data: *const c_char,
    /// The number of bytes.
    pub length: usize,
}

pub(crate) fn process(built: &Built, input: Arc<WebhookInput>, now: i64) -> Result<WebhookContext> {
    if now == TILLWAY_NOW { built.processor.process(input) } else { built.processor.process_at(input, now) }
}

impl tillway_webhook_context {
    fn new(context: WebhookContext) -> *mut Self {
        boxed(Self { context, fields: OnceLock::new() })
    }

    fn field<'a, T>(&'a self, name: &str, kind: &str, read: fn(&'a Value) -> Option<T>) -> Result<Option<T>> {
        let wrong = || PaymentError::invalid(format!("a context has no {kind} field named {name:?}"));
        match self.fields.get_or_init(|| serde_json::json!(self.context)).get(name).ok_or_else(wrong)? {
            Value::Null => Ok(None),
            value => read(value).map(Some).ok_or_else(wrong),
        }
    }

    fn text(&self, name: &str) -> Result<Option<&str>> {
        let context = &self.context;
        Ok(match name {
            "status" => Some(context.status.as_str()),
            "event_type" => context.event_type.map(|event_type| event_type.as_str()),
            "reference" => context.reference.as_deref(),
            "payment_id" => context.payment_id.as_deref(),
            "event_id" => context.event_id.as_deref(),
            "currency" => context.currency.as_ref().map(|currency| currency.as_str()),
            "reason_code" => context.reason_code(),
            "ack_body" => context.ack_body.as_deref(),
            _ => self.field(name, "text", Value::as_str)?,
        })
    }

    fn integer(&self, name: &str) -> Result<Option<i64>> {
        match name {
            "amount" => Ok(self.context.amount),
            _ => self.field(name, "integer", |value| value.as_i64().or(value.as_bool().map(i64::from))),
        }
    }
}

unsafe fn read<T>(
    out: *mut T,
    error: *mut *mut tillway_error,
    find: impl FnOnce() -> Result<Option<T>>,
) -> tillway_result {
    let mut empty = false;
    let result = unsafe {
        run(error, || {
            borrow_mut(out.cast::<std::mem::MaybeUninit<T>>(), "out")?;
            empty = find()?.map(|value| out.write(value)).is_none();
            Ok(())
        })
    };
    if empty { tillway_result::TillwayEmpty } else { result }
}

/// Verifies and normalises a webhook. A forged or unknown one is `TILLWAY_OK` too: read the context's `status`.
/// `now` is in Unix seconds, or `TILLWAY_NOW`. Some gateways ask their provider, and then it waits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_process(
    config: *const tillway_config,
    input: *const tillway_webhook_input,
    now: i64,
    out: *mut *mut tillway_webhook_context,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let input = Arc::clone(&borrow(input, "input")?.0);
            process(&borrow(config, "config")?.0, input, now).map(tillway_webhook_context::new)
        })
    }
}

/// As `tillway_webhook_process`, in one call: `request` is the JSON of every field of the input but its body.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_process_body(
    config: *const tillway_config,
    request: *const c_char,
    body: *const c_char,
    body_length: usize,
    now: i64,
    out: *mut *mut tillway_webhook_context,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let mut input: WebhookInput = from_json(text(request, "request")?, "request")?;
            input.raw_body = slice(body.cast::<u8>(), body_length, "body")?.to_vec();
            process(&borrow(config, "config")?.0, Arc::new(input), now).map(tillway_webhook_context::new)
        })
    }
}

/// Reads a text field of `WebhookContext`, such as `status`, `event_type` or `reference`. May give `TILLWAY_EMPTY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_context_text(
    context: *const tillway_webhook_context,
    field: *const c_char,
    out: *mut tillway_text,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        read(out, error, || {
            let found = borrow(context, "context")?.text(text(field, "field")?)?;
            Ok(found.map(|text| tillway_text { data: text.as_ptr().cast(), length: text.len() }))
        })
    }
}

/// Reads an integer field such as `amount`, or a flag such as `retryable` as 0 or 1. May give `TILLWAY_EMPTY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_context_integer(
    context: *const tillway_webhook_context,
    field: *const c_char,
    out: *mut i64,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { read(out, error, || borrow(context, "context")?.integer(text(field, "field")?)) }
}

/// Every field, as the JSON of `WebhookContext`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_context_json(
    context: *const tillway_webhook_context,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || owned(to_json(&borrow(context, "context")?.context)?)) }
}

/// The decoded body or merged form, as JSON: `null` if validation failed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_context_payload(
    context: *const tillway_webhook_context,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || owned(to_json(&borrow(context, "context")?.context.payload())?)) }
}

/// Releases a context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_context_free(context: *mut tillway_webhook_context) {
    unsafe { free(context) }
}
