//! The C ABI. The input is a byte that chooses the calls, two texts and the reply of an API, parted by NUL.

#![no_main]

use std::ffi::{CStr, CString, c_char};
use std::ptr::{null, null_mut};

use tillway_ffi::tillway_result::{TillwayEmpty, TillwayInternal, TillwayOk};
use tillway_ffi::*;
use tillway_fuzz::{Api, ledger_config, parts};

const NOW: i64 = 1_766_310_000;

thread_local! {
    static CONFIG: *mut tillway_config = {
        let json = text(ledger_config().to_string().as_bytes());
        unsafe { call(|out, error| tillway_config_new(json.as_ptr(), out, error)).unwrap() }
    };
}

fn text(bytes: &[u8]) -> CString {
    CString::new(bytes).unwrap()
}

/// Makes a call, and checks the conventions: an output only on success, and else an error that can be read.
unsafe fn call<T>(work: impl FnOnce(*mut *mut T, *mut *mut tillway_error) -> tillway_result) -> Option<*mut T> {
    let (mut out, mut error) = (null_mut(), null_mut());
    let result = work(&raw mut out, &raw mut error);
    assert_eq!((out.is_null(), error.is_null()), (result != TillwayOk, matches!(result, TillwayOk | TillwayEmpty)));
    if !error.is_null() {
        unsafe {
            let json = CStr::from_ptr(tillway_error_json(error)).to_str().unwrap();
            assert!(result != TillwayInternal && json.starts_with('{'), "{json}");
            tillway_error_free(error);
        }
    }
    (!out.is_null()).then_some(out)
}

/// As `call`, for one that gives text. True if it did.
unsafe fn call_for_text(work: impl FnOnce(*mut *mut c_char, *mut *mut tillway_error) -> tillway_result) -> bool {
    unsafe {
        let Some(out) = call(work) else { return false };
        CStr::from_ptr(out).to_str().unwrap();
        tillway_string_free(out);
    }
    true
}

unsafe fn webhook(config: *const tillway_config, request: &CStr, body: &CStr) -> Option<()> {
    unsafe {
        let (request, length, body) = (request.as_ptr(), body.count_bytes(), body.as_ptr());
        let flat = call(|out, error| tillway_webhook_process_body(config, request, body, length, NOW, out, error));
        tillway_webhook_context_free(flat.unwrap_or_default());

        let input = call(|out, error| tillway_webhook_input_from_json(request, out, error))?;
        assert_ne!(tillway_webhook_input_add_header(input, c"X-Note".as_ptr(), body, null_mut()), TillwayInternal);
        assert!(call_for_text(|out, error| tillway_webhook_input_json(input, out, error)));
        let context = call(|out, error| tillway_webhook_process(config, input, NOW, out, error));
        tillway_webhook_input_free(input);

        let context = context?;
        assert!(call_for_text(|out, error| tillway_webhook_context_json(context, out, error)));
        assert!(call_for_text(|out, error| tillway_webhook_context_payload(context, out, error)));
        assert_ne!(tillway_webhook_context_integer(context, body, &mut 0, null_mut()), TillwayInternal);
        tillway_webhook_context_free(context);
    }
    Some(())
}

unsafe fn gateway(config: *const tillway_config, name_and_operation: &CStr, arguments: &CStr) -> Option<()> {
    let mut words = name_and_operation.to_bytes().split(|byte| *byte == b' ').map(text);
    let (name, operation) = (words.next()?, words.next()?);
    unsafe {
        let gateway = call(|out, error| tillway_gateway_new(config, name.as_ptr(), out, error))?;
        call_for_text(|out, error| tillway_gateway_call(gateway, operation.as_ptr(), arguments.as_ptr(), out, error));
        tillway_gateway_free(gateway);
    }
    Some(())
}

unsafe fn payments(config: *const tillway_config, operation: &CStr, arguments: &CStr) -> Option<()> {
    unsafe {
        let payments = call(|out, error| tillway_payments_new(config, out, error))?;
        call_for_text(|out, error| tillway_payments_call(payments, operation.as_ptr(), arguments.as_ptr(), out, error));
        tillway_payments_free(payments);
    }
    Some(())
}

unsafe fn task(config: *const tillway_config, request: &CStr, answer: &CStr) -> Option<()> {
    unsafe {
        let task = call(|out, error| tillway_task_new(config, request.as_ptr(), out, error))?;
        for answer in [null(), answer.as_ptr()] {
            call_for_text(|out, error| tillway_task_next(task, answer, out, error));
        }
        tillway_task_free(task);
    }
    Some(())
}

/// The calls that need no handle. A config that the fuzzer wrote is only checked, and never used.
unsafe fn library(first: &CStr, second: &CStr) -> Option<()> {
    unsafe {
        if first != c"read_config" {
            call_for_text(|out, error| tillway_call(first.as_ptr(), second.as_ptr(), out, error));
        }
        call_for_text(|out, error| tillway_json_get(second.as_ptr(), first.as_ptr(), out, error));
        let config = call(|out, error| tillway_config_new_hosted(second.as_ptr(), first.as_ptr(), false, out, error))?;
        tillway_config_free(config);
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((choice, rest)) = data.split_first() else { return };
    let [first, second, reply] = parts(rest);
    let (config, first, second) = (CONFIG.with(|config| *config), &text(first), &text(second));
    Api::get().answer_with(reply);
    // SAFETY: every pointer is to a live text or handle, and each handle is freed once.
    unsafe {
        match choice % 5 {
            0 => webhook(config, first, second),
            1 => gateway(config, first, second),
            2 => payments(config, first, second),
            3 => task(config, first, second),
            _ => library(first, second),
        }
    };
});
