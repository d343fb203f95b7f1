//! Steps through a task as a binding would.

#![allow(unsafe_code, clippy::unwrap_used, reason = "it calls the C ABI, and a test fails by panicking")]

use std::ffi::CStr;
use std::ptr::{null, null_mut};
use std::time::Duration;

use tillway_ffi::*;

/// The first message of a task on a config that has a validator of the host's.
fn first_message(request: &CStr) -> String {
    let (mut config, mut task, mut message) = (null_mut(), null_mut(), null_mut());
    let (extensions, ok) = (cr#"{"validators": ["own"]}"#, tillway_result::TillwayOk);
    unsafe {
        assert_eq!(tillway_config_new_hosted(c"{}".as_ptr(), extensions.as_ptr(), false, &mut config, null_mut()), ok);
        assert_eq!(tillway_task_new(config, request.as_ptr(), &mut task, null_mut()), ok);
        assert_eq!(tillway_task_next(task, null(), &mut message, null_mut()), ok);
        let text = CStr::from_ptr(message).to_str().unwrap().to_owned();
        tillway_string_free(message);
        tillway_task_free(task);
        tillway_config_free(config);
        text
    }
}

#[test]
fn the_processor_asks_the_host_even_if_no_operation_is_named() {
    let request = cr#"{"target": "processor", "arguments": {"input": {"provider_id": "own"}}}"#;
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(first_message(request)));
    assert!(receiver.recv_timeout(Duration::from_secs(30)).unwrap().contains(r#""method":"validate""#));
}
