//! The JSON reader agrees with serde_json.

#![no_main]

use serde_json::Value;
use serde_json::value::RawValue;
use tillway::internal::json::{Document, Json};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let well_formed = serde_json::from_slice::<&RawValue>(data).is_ok();
    let Some(document) = Document::parse(data) else {
        let may_be_too_deep = data.iter().filter(|byte| matches!(byte, b'[' | b'{')).count() > 128;
        assert!(!well_formed || may_be_too_deep);
        return;
    };
    assert!(well_formed);
    let root = document.root();
    // A lone surrogate or a number out of range is well formed, but has no value.
    match root.to_value() {
        Some(value) => compare(root, &value),
        None => assert!(root.members().count() + root.items().count() < data.len()),
    }
});

fn compare(json: Json, value: &Value) {
    assert_eq!((json.text().as_deref(), json.bool()), (value.as_str(), value.as_bool()));
    assert_eq!(json.exists(), !value.is_null());
    assert!(json.int() == value.as_i64() || json.raw() == "-0");
    assert_eq!(json.items().count(), value.as_array().map_or(0, Vec::len));
    json.items().zip(value.as_array().into_iter().flatten()).for_each(|(json, item)| compare(json, item));
    value.as_object().into_iter().flatten().for_each(|(name, member)| compare(json.get(name), member));
}
