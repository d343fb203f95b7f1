//! Decimal amounts are read exactly, or not at all.

#![no_main]

use tillway::internal::{format_decimal, parse_decimal};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((decimals, Ok(text))) = data.split_first().map(|(first, rest)| (first % 19, str::from_utf8(rest))) else {
        return;
    };
    let Some(units) = parse_decimal(text, decimals) else { return };
    let written = format_decimal(units, decimals);
    assert_eq!(parse_decimal(&written, decimals), Some(units));
    // Equal numbers round to the same float, which makes the standard library a second opinion.
    assert_eq!(text.parse::<f64>().unwrap(), written.parse::<f64>().unwrap());
});
