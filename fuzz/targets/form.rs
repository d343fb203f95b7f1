//! URL-encoded and multipart forms. The input is a content type, NUL, and a body.

#![no_main]

use tillway::internal::form::{Form, encode, parse_body};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [content_type, body] = tillway_fuzz::parts(data);
    let Some(form) = parse_body(body, &String::from_utf8_lossy(content_type)) else {
        assert!(body.len() > 2000, "only a form with too many fields is refused");
        return;
    };
    assert!(form.iter().map(|(_, value)| value.len()).sum::<usize>() <= body.len());
    let fields = texts(&form);
    assert_eq!(texts(&Form::parse(encode(fields.clone()).as_bytes()).unwrap()), fields);
});

fn texts(form: &Form) -> Vec<(String, String)> {
    form.iter().map(|(name, value)| (name.to_owned(), String::from_utf8_lossy(value).into_owned())).collect()
}
