//! Decimal text to and from integers, with no float and no rounding.

/// Reads decimal text as a count of units that have `decimals` decimals: `"25.9"` with 2 is 2590.
///
/// `None` if the text is no number, overflows, or has a digit other than zero past `decimals`.
/// A leading `-`, a bare fraction (`.99`) and a JSON exponent (`1e3`) are accepted.
pub fn parse_decimal(text: &str, decimals: u8) -> Option<i64> {
    let (negative, text) = text.strip_prefix('-').map_or((false, text), |rest| (true, rest));
    let (number, power) = match text.split_once(['e', 'E']) {
        Some((number, power)) => (number, power.parse::<i8>().ok()?),
        None => (text, 0),
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let digits = whole
        .bytes()
        .chain(fraction.bytes())
        .try_fold(0_i128, |sum, byte| sum.checked_mul(10)?.checked_add(i128::from(byte - b'0')))?;
    let places = i32::from(decimals) + i32::from(power) - i32::from(u8::try_from(fraction.len()).ok()?);
    shift(if negative { -digits } else { digits }, places)
}

/// Writes a count of units with exactly `decimals` decimals: 2590 with 2 is `"25.90"`.
pub fn format_decimal(units: i64, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    let mut text = format!("{:0width$}", units.unsigned_abs(), width = decimals + 1);
    if decimals > 0 {
        text.insert(text.len() - decimals, '.');
    }
    if units < 0 {
        text.insert(0, '-');
    }
    text
}

/// Puts commas between the thousands of a formatted decimal.
pub(crate) fn group_thousands(decimal: &str) -> String {
    let mut text = decimal.to_owned();
    let first_digit = usize::from(text.starts_with('-'));
    let mut at = text.find('.').unwrap_or(text.len());
    while at > first_digit + 3 {
        at -= 3;
        text.insert(at, ',');
    }
    text
}

pub(crate) fn rescale(units: i64, from: u8, to: u8) -> Option<i64> {
    shift(units.into(), i32::from(to) - i32::from(from))
}

fn shift(digits: i128, places: i32) -> Option<i64> {
    let factor = 10_i128.checked_pow(places.unsigned_abs())?;
    let exact =
        if places >= 0 { digits.checked_mul(factor)? } else { (digits % factor == 0).then(|| digits / factor)? };
    exact.try_into().ok()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn reads_the_spellings_that_providers_use() {
        for (text, units) in
            [("19.99", 1999), ("185.1", 18_510), ("60", 6000), (".99", 99), ("1500.000000", 150_000), ("-2.5e1", -2500)]
        {
            assert_eq!(parse_decimal(text, 2), Some(units), "{text}");
        }
        for text in ["", ".", "-", "1.005", "1,000", " 1", "+1", "1e", "NaN", "1.2.3", "٣", "92233720368547758.08"] {
            assert_eq!(parse_decimal(text, 2), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn text_round_trips(units: i64, decimals in 0_u8..=8, zeros in 0_usize..40) {
            let text = format_decimal(units, decimals);
            prop_assert_eq!(parse_decimal(&text, decimals), Some(units));
            prop_assert_eq!(group_thousands(&text).replace(',', ""), text.as_str());
            let padded = format!("{text}{}{}", if decimals == 0 { "." } else { "" }, "0".repeat(zeros));
            prop_assert_eq!(parse_decimal(&padded, decimals), Some(units));
            prop_assert_eq!(parse_decimal(&format!("{padded}1"), decimals), None);
        }

        #[test]
        fn rescaling_never_changes_the_value(units in -1_000_000_000_i64..1_000_000_000, from in 0_u8..=8, to in 0_u8..=8) {
            prop_assert_eq!(rescale(units, from, to), parse_decimal(&format_decimal(units, from), to));
            if let Some(scaled) = rescale(units, from, to) {
                prop_assert_eq!(rescale(scaled, to, from), Some(units));
            }
        }

        #[test]
        fn whatever_is_read_survives_being_written(text in "[-0-9.eE+,]{0,24}", decimals in 0_u8..=8) {
            if let Some(units) = parse_decimal(&text, decimals) {
                prop_assert_eq!(parse_decimal(&format_decimal(units, decimals), decimals), Some(units));
            }
        }
    }
}
