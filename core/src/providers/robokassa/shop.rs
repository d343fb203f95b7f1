//! A shop's settings, and the formats that every part of Robokassa shares.

use percent_encoding::percent_decode;

use crate::driver::{Credential, Setup, parse_decimal};
use crate::signature::Hash;
use crate::{Currency, Result};

const RUB: Currency = Currency::known(b"RUB");
pub(super) const KZT: Currency = Currency::known(b"KZT");
pub(super) const REFERENCE: &str = "Shp_reference";
pub(super) const ATTEMPT: &str = "Shp_tillway_attempt";

pub(super) struct Shop {
    pub(super) login: Credential,
    pub(super) password1: Credential,
    pub(super) password2: Credential,
    pub(super) password3: Credential,
    pub(super) hash: Hash,
    pub(super) sandbox: bool,
    pub(super) currency: Currency,
}

impl Shop {
    pub(super) fn new(setup: &mut Setup) -> Result<Self> {
        let hashes: Vec<_> = Hash::ALL.iter().map(|&hash| (hash.as_str(), hash)).collect();
        Ok(Self {
            login: setup.identifier("merchant_login")?,
            password1: setup.secret("password1")?,
            password2: setup.secret("password2")?,
            password3: setup.secret("password3")?,
            hash: setup.choice("hash_algorithm", &hashes)?.unwrap_or(Hash::Md5),
            sandbox: setup.flag("sandbox")?.unwrap_or(false),
            currency: setup.choice("currency", &[("RUB", RUB), ("KZT", KZT)])?.unwrap_or(RUB),
        })
    }

    /// The hash of `MerchantLogin`, `parts`, the password and the custom fields, joined by colons.
    pub(super) fn sign(&self, parts: &[&str], password: &Credential, custom: &[(String, String)]) -> Result<String> {
        let mut base = [&[self.login.require()?], parts, &[password.require()?]].concat().join(":");
        base.extend(custom.iter().map(|(name, value)| format!(":{name}={value}")));
        Ok(hex::encode(self.hash.digest(base)))
    }
}

pub(super) fn invoice_number(id: &str) -> Option<i64> {
    id.parse().ok().filter(|number: &i64| *number > 0 && number.to_string() == id)
}

/// Reads a sum as minor units, rounding half up: Robokassa writes up to six decimals.
pub(super) fn parse_sum(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (kept, rest) = fraction.split_at(fraction.len().min(2));
    parse_decimal(&format!("{whole}.{kept}"), 2)?.checked_add((rest >= "5").into())
}

/// The `Shp_` fields that Robokassa has given back.
pub(super) struct Custom<'a>(pub(super) Vec<(&'a str, &'a [u8])>);

impl Custom<'_> {
    pub(super) fn is_name(name: &str) -> bool {
        name.get(..4).is_some_and(|prefix| prefix.eq_ignore_ascii_case("shp_"))
    }

    pub(super) fn reference(&self) -> Option<String> {
        self.get(REFERENCE).map(decode).or_else(|| Some(String::from_utf8_lossy(self.get("Shp_order_id")?).into()))
    }

    pub(super) fn attempt_token(&self) -> Option<String> {
        self.get(ATTEMPT).map(decode)
    }

    /// The fields that the application gave, without their prefix.
    pub(super) fn metadata(&self) -> crate::Metadata {
        let given = self.0.iter().filter(|(name, _)| Self::is_name(name) && !name.eq_ignore_ascii_case(ATTEMPT));
        given.filter_map(|(name, value)| Some((name.get(4..)?, decode(value)))).collect()
    }

    fn get(&self, wanted: &str) -> Option<&[u8]> {
        let found = self.0.iter().find(|(name, value)| name.eq_ignore_ascii_case(wanted) && !value.is_empty());
        found.map(|(_, value)| *value)
    }
}

fn decode(value: &[u8]) -> String {
    percent_decode(value).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::driver::format_decimal;

    #[test]
    fn a_sum_is_a_plain_decimal() {
        for (text, minor) in [("1500", 150_000), ("19.99", 1999), ("0.5", 50), ("1.004999", 100), ("9.995", 1000)] {
            assert_eq!(parse_sum(text), Some(minor), "{text}");
        }
        for text in ["", ".", "-1", "1e3", "1,50", " 1", "1.2.3", "1.0é", "92233720368547758.075"] {
            assert_eq!(parse_sum(text), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn six_decimals_round_half_up(millionths in 0..i64::MAX - 5000) {
            prop_assert_eq!(parse_sum(&format_decimal(millionths, 6)), Some((millionths + 5000) / 10_000));
        }
    }
}
