//! A payment to create, as a driver is given it.

use crate::{CaptureMethod, Money, PaymentError, PaymentRequest, Result};

/// A checked request for a payment. It dereferences to the [`PaymentRequest`], whose defaults are filled in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NewPayment {
    /// The positive amount, in a currency that the gateway takes.
    pub money: Money,
    /// The caller's key, or a new random one.
    pub idempotency_key: String,
    /// The rest of the request.
    pub request: PaymentRequest,
}

impl NewPayment {
    /// The one line that the provider is charged: the description, with "(3 items)" if there are several.
    pub fn line(&self) -> String {
        let only_item = self.items.first().filter(|_| self.items.len() == 1).map(|item| item.name.as_str());
        let title = self.description.as_deref().or(only_item).or(self.reference.as_deref()).unwrap_or("Payment");
        match self.items.iter().map(|item| u64::from(item.quantity.unwrap_or(1))).sum::<u64>() {
            0 | 1 => title.to_owned(),
            count => format!("{title} ({count} items)"),
        }
    }

    /// Whether the money is only to be held.
    pub fn is_manual_capture(&self) -> bool {
        self.capture_method == Some(CaptureMethod::Manual)
    }

    /// The reference, for a provider that takes `limit` characters, and would trim it or drop control characters.
    pub fn plain_reference(&self, limit: usize) -> Result<Option<&str>> {
        let problem = match self.reference.as_deref() {
            Some(text) if text.chars().count() > limit => format!("is longer than {limit} characters"),
            Some(text) if text.trim() != text => "starts or ends with white space".to_owned(),
            Some(text) if text.contains(char::is_control) => "holds a control character".to_owned(),
            reference => return Ok(reference),
        };
        let message = format!("this provider cannot carry a reference that {problem}");
        Err(PaymentError::invalid(message).with_code("invalid_reference").with_param("reference"))
    }

    /// A field of the request that this provider cannot do without.
    pub fn require<'a>(&self, name: &str, value: Option<&'a str>) -> Result<&'a str> {
        value
            .filter(|value| !value.trim().is_empty())
            .ok_or_else(|| PaymentError::missing(name, format!("this provider needs {name}")))
    }
}

/// As its request, which has the currency and the key too.
impl serde::Serialize for NewPayment {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.request.serialize(serializer)
    }
}

impl std::ops::Deref for NewPayment {
    type Target = PaymentRequest;

    fn deref(&self) -> &PaymentRequest {
        &self.request
    }
}
