//! Values that must never be printed, and the masking of those that a provider echoes back.

use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;

use crate::wire::text::percent_encode;
use crate::{PaymentError, Result};

pub(crate) const REDACTED: &str = "[redacted]";

/// A text that cannot print itself, and is wiped when dropped.
#[derive(Clone)]
pub struct Secret(SecretString);

impl Secret {
    /// Wraps a text.
    pub fn new(text: impl Into<String>) -> Self {
        Self(SecretString::from(text.into()))
    }

    /// The text, for a signature or a request.
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(REDACTED)
    }
}

/// A config value that is demanded only when it is first needed.
#[derive(Debug, Clone)]
pub struct Credential {
    pub(crate) key: String,
    pub(crate) value: Option<Secret>,
}

impl Credential {
    /// The value, if it is configured.
    pub fn get(&self) -> Option<&str> {
        self.value.as_ref().map(Secret::expose)
    }

    /// The value, or a config error that names its key.
    pub fn require(&self) -> Result<&str> {
        self.get().ok_or_else(|| {
            PaymentError::config(format!("{} is not set, and this call needs it", self.key))
                .with_code("credential_missing")
                .with_param(&self.key)
        })
    }
}

/// Masks known secrets, and anything that looks like a card number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Redactor(Vec<Secret>);

impl Redactor {
    pub(crate) fn add(&mut self, secret: &str) {
        // Masking a very short text would only garble messages, and point at it.
        if secret.len() < 4 {
            return;
        }
        // A server that quotes a request quotes the secret as it was sent: in a form, a URL or JSON.
        let in_form = form_urlencoded::byte_serialize(secret.as_bytes()).collect();
        let in_json = secret.replace('\\', "\\\\").replace('"', "\\\"");
        let spellings = [secret.to_owned(), in_form, percent_encode(secret), in_json.replace('/', "\\/"), in_json];
        self.include(&Self(spellings.map(Secret::new).into()));
    }

    pub(crate) fn include(&mut self, other: &Self) {
        for secret in &other.0 {
            if self.0.iter().all(|known| known.expose() != secret.expose()) {
                self.0.push(secret.clone());
            }
        }
        self.0.sort_by_key(|secret| std::cmp::Reverse(secret.expose().len()));
    }

    pub(crate) fn text(&self, text: &str) -> String {
        mask_card_numbers(&self.secrets(text))
    }

    /// Masks the known secrets alone.
    pub(crate) fn secrets(&self, text: &str) -> String {
        // `contains` is several times faster than `replace`, and a secret is seldom there.
        let mask = |text: String, secret| if text.contains(secret) { text.replace(secret, REDACTED) } else { text };
        self.0.iter().map(Secret::expose).fold(text.to_owned(), mask)
    }

    pub(crate) fn error(&self, error: PaymentError) -> PaymentError {
        error.scrubbed(&|text| self.text(text))
    }
}

/// Passes every text in a JSON value through `clean`, and drops the values of keys that name a secret.
pub(crate) fn scrub_value(value: &mut Value, clean: &dyn Fn(&str) -> String) {
    match value {
        Value::String(text) => *text = clean(text),
        Value::Number(number) => {
            let text = number.to_string();
            let cleaned = clean(&text);
            if cleaned != text {
                *value = cleaned.into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| scrub_value(item, clean)),
        Value::Object(members) => {
            for (key, mut member) in std::mem::take(members) {
                let name = key.to_ascii_lowercase();
                if ["secret", "password", "access_token", "cvc", "cvv"].iter().any(|word| name.contains(word)) {
                    member = REDACTED.into();
                } else {
                    scrub_value(&mut member, clean);
                }
                members.insert(clean(&key), member);
            }
        }
        Value::Null | Value::Bool(_) => {}
    }
}

/// Replaces each card number in a text, also when it is written in groups or URL-encoded.
pub(crate) fn mask_card_numbers(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.bytes().position(|byte| byte.is_ascii_digit()) {
        let (before, digits) = rest.split_at(start);
        masked.push_str(before);
        let card = card_length(digits);
        let run_length = || digits.bytes().take_while(u8::is_ascii_digit).count();
        // The digits of an escape such as `%20` are no part of the number that follows it.
        let end = card.unwrap_or_else(|| if before.ends_with('%') { run_length().min(2) } else { run_length() });
        let (run, after) = digits.split_at(end);
        masked.push_str(if card.is_some() { REDACTED } else { run });
        rest = after;
    }
    masked + rest
}

/// The length in bytes of the card number that the text starts with.
fn card_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let may_be_in_one = |byte: &u8| matches!(byte, b'0'..=b'9' | b' ' | b'-' | b'+' | b'%');
    if !matches!(bytes.first(), Some(b'2'..=b'6')) || !bytes.get(..13)?.iter().all(may_be_in_one) {
        return None;
    }
    let digit_at = |index: usize| bytes.get(index).is_some_and(u8::is_ascii_digit);
    let mut digits = Vec::new();
    let mut found = None;
    let mut places = bytes.iter().enumerate();
    while let Some((index, byte)) = places.next() {
        match byte {
            b'0'..=b'9' if digits.len() < 19 => digits.push(u32::from(byte - b'0')),
            b' ' | b'-' | b'+' if digit_at(index + 1) => continue,
            b'%' if bytes.get(index + 1..index + 3) == Some(b"20") && digit_at(index + 3) => {
                places.nth(1);
                continue;
            }
            _ => break,
        }
        if digits.len() >= 13 && !digit_at(index + 1) && passes_luhn(&digits) {
            found = Some(index + 1);
        }
    }
    found
}

fn passes_luhn(digits: &[u32]) -> bool {
    let weigh = |(index, digit): (usize, &u32)| if index % 2 == 1 { digit * 2 % 10 + digit * 2 / 10 } else { *digit };
    digits.iter().rev().enumerate().map(weigh).sum::<u32>() % 10 == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn card_numbers_are_masked_and_other_numbers_kept() {
        assert_eq!(mask_card_numbers("no 4242424242424242."), "no [redacted].");
        assert_eq!(mask_card_numbers("é 4242 4242 4242 4242 12/30"), "é [redacted] 12/30");
        assert_eq!(mask_card_numbers("7 5555-5555-5555-4444"), "7 [redacted]");
        assert_eq!(mask_card_numbers("a=4242+4242+4242+4242&b"), "a=[redacted]&b");
        assert_eq!(mask_card_numbers("no%204242%204242%204242%204242%21"), "no%20[redacted]%21");
        for kept in ["4242424242424241", "at 1766310000000", "amount 2599", ""] {
            assert_eq!(mask_card_numbers(kept), kept);
        }
    }

    #[test]
    fn secrets_are_masked_in_every_part_of_an_error() {
        let mut redactor = Redactor::default();
        redactor.add("s3cret/key");
        let mut error = PaymentError::invalid(r"bad s3cret/key, s3cret\/key or s3cret%2Fkey");
        error.details = Some(
            serde_json::json!({"a": ["s3cret/key", 4242424242424242_u64], "client_secret": "pi_x", "s3cret/key": 1}),
        );
        let shown = format!("{:?} {:?}", redactor.error(error), Secret::new("s3cret"));
        assert!(!shown.contains("s3cret") && !shown.contains("4242") && !shown.contains("pi_x"), "{shown}");
    }
}
