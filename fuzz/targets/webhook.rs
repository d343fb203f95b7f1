//! Every driver's webhook path, with no network. The input is a case's number, a head, NUL, and a body.

#![no_main]

use tillway::internal::ProcessorExt;
use tillway_fuzz::{Case, parts, request};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((case, rest)) = Case::choose(data) else { return };
    let [head, body] = parts(rest);
    let input = request(head, body).provider_id(&case.provider);
    case.processor.process_offline(input, case.now).unwrap().as_ref().map(Case::check);
});
