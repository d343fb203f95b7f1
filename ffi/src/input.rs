//! Webhook requests.

use std::ffi::c_char;
use std::sync::Arc;

use tillway::{PaymentError, WebhookInput};

use crate::boundary::{
    borrow, borrow_mut, boxed, free, from_json, lossy_text, owned, produce, run, slice, text, to_json,
};
use crate::{tillway_error, tillway_result};

/// One HTTP request, as it arrived.
pub struct tillway_webhook_input(pub(crate) Arc<WebhookInput>);

/// A request with exactly these bytes as its body, for the gateway that its route belongs to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_new(
    provider_id: *const c_char,
    body: *const c_char,
    body_length: usize,
    out: *mut *mut tillway_webhook_input,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let mut input = WebhookInput::new(slice(body.cast::<u8>(), body_length, "body")?);
            input.provider_id = Some(text(provider_id, "provider_id")?.to_owned());
            Ok(boxed(tillway_webhook_input(Arc::new(input))))
        })
    }
}

/// A request from its JSON, as the simulator gives it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_from_json(
    json: *const c_char,
    out: *mut *mut tillway_webhook_input,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || Ok(boxed(tillway_webhook_input(from_json(text(json, "json")?, "json")?)))) }
}

/// Adds a header. A name can repeat. Bytes that are not UTF-8 are replaced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_add_header(
    input: *mut tillway_webhook_input,
    name: *const c_char,
    value: *const c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        run(error, || {
            let (name, value) = (lossy_text(name, "name")?, lossy_text(value, "value")?);
            Arc::make_mut(&mut borrow_mut(input, "input")?.0).headers.push(&name, &value);
            Ok(())
        })
    }
}

/// Sets the field `query_string`, `method` or `remote_addr`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_set(
    input: *mut tillway_webhook_input,
    field: *const c_char,
    value: *const c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        run(error, || {
            let input = Arc::make_mut(&mut borrow_mut(input, "input")?.0);
            let slot = match text(field, "field")? {
                "query_string" => &mut input.query_string,
                "method" => &mut input.method,
                "remote_addr" => &mut input.remote_addr,
                other => return Err(PaymentError::invalid(format!("{other:?} is not a field that can be set"))),
            };
            *slot = Some(text(value, "value")?.to_owned());
            Ok(())
        })
    }
}

/// The request as JSON, for an operation that takes one as an argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_json(
    input: *const tillway_webhook_input,
    out: *mut *mut c_char,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { produce(out, error, || owned(to_json(&borrow(input, "input")?.0)?)) }
}

/// Releases a request.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_webhook_input_free(input: *mut tillway_webhook_input) {
    unsafe { free(input) }
}
