//! As `webhook`, but the body is then signed, and a third part is what the provider's API answers.

#![no_main]

use std::collections::BTreeSet;
use std::sync::Mutex;

use tillway_fuzz::{Api, Case, parts, request};

/// Shown as it grows: a driver that is missing has a signer here that no longer matches it.
static REACHED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((case, rest)) = Case::choose(data) else { return };
    let [head, body, reply] = parts(rest);
    let mut input = request(head, body).provider_id(&case.provider);
    case.sign(&mut input);
    Api::get().answer_with(reply);
    let context = case.processor.process_at(input, case.now).unwrap();
    Case::check(&context);
    if context.reason().is_none() && REACHED.lock().unwrap().insert(&case.provider) {
        eprintln!("Reached the mapping of {}", case.provider);
    }
});
