use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{PaymentError, Result};

/// An upper-case currency code: three letters, or `SATS`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Currency([u8; 4]);

impl Currency {
    /// Reads a code in either case.
    pub const fn new(code: &str) -> Option<Self> {
        match *code.as_bytes() {
            [a, b, c] if a.is_ascii_alphabetic() && b.is_ascii_alphabetic() && c.is_ascii_alphabetic() => {
                Some(Self([a.to_ascii_uppercase(), b.to_ascii_uppercase(), c.to_ascii_uppercase(), 0]))
            }
            [b's' | b'S', b'a' | b'A', b't' | b'T', b's' | b'S'] => Some(Self(*b"SATS")),
            _ => None,
        }
    }

    /// A code that is written in the source, in upper case.
    pub(crate) const fn known(code: &[u8; 3]) -> Self {
        let [a, b, c] = *code;
        Self([a, b, c, 0])
    }

    /// The code.
    pub fn as_str(&self) -> &str {
        std::str::from_utf8(self.0.strip_suffix(&[0]).unwrap_or(&self.0)).unwrap_or_default()
    }

    /// The number of decimals by ISO 4217; 8 for `BTC` and 0 for `SATS`. `None` for an unknown code.
    pub fn exponent(self) -> Option<u8> {
        match self.as_str() {
            "BTC" => Some(8),
            "SATS" => Some(0),
            // Withdrawn from ISO 4217, and still listed by providers.
            "ANG" | "MRO" | "STD" => Some(2),
            code => u8::try_from(iso_currency::Currency::from_code(code)?.exponent()?).ok(),
        }
    }

    /// Refuses to capture or refund a payment in this currency by an amount in another. `given` is in upper case.
    pub(crate) fn require_same(self, given: Option<&str>) -> Result<()> {
        match given.filter(|given| *given != self.as_str()) {
            Some(other) => Err(PaymentError::invalid_currency(format!("the payment is in {self}, not {other}"))),
            None => Ok(()),
        }
    }

    pub(crate) fn require_exponent(self) -> Result<u8> {
        self.exponent().ok_or_else(|| PaymentError::invalid_currency(format!("{self} is not an ISO 4217 currency")))
    }
}

impl std::str::FromStr for Currency {
    type Err = PaymentError;

    fn from_str(code: &str) -> Result<Self> {
        Self::new(code).ok_or_else(|| {
            PaymentError::invalid_currency(format!("a currency is three letters, such as USD, not {code:?}"))
        })
    }
}

impl std::fmt::Display for Currency {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

impl std::fmt::Debug for Currency {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for Currency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Currency {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "schema")]
impl schemars::JsonSchema for Currency {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Currency".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"type": "string"})
    }
}
