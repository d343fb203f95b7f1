//! The saved request that `tillway webhook verify` reads.

#![no_main]

#[path = "../../cli/src/webhook/capture.rs"]
mod capture;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(input) = capture::parse(data) {
        assert!(input.method.is_some() && input.raw_body.len() < data.len());
    }
});
