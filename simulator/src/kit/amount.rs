//! Decimal text and minor units, without floats.

/// The ISO 4217 exponent of an upper-case code, with the two bitcoin units.
pub(crate) fn exponent(currency: &str) -> u32 {
    match currency {
        "BIF" | "CLP" | "DJF" | "GNF" | "ISK" | "JPY" | "KMF" | "KRW" | "PYG" | "RWF" | "UGX" | "VND" | "VUV"
        | "XAF" | "XOF" | "XPF" | "SATS" => 0,
        "BHD" | "IQD" | "JOD" | "KWD" | "LYD" | "OMR" | "TND" => 3,
        "BTC" => 8,
        _ => 2,
    }
}

/// Reads unsigned decimal text as minor units. Digits past `exponent` must be zeros.
pub(crate) fn parse(text: &str, exponent: u32) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    if text.is_empty() || fraction.is_empty() || !whole.bytes().chain(fraction.bytes()).all(|b| b.is_ascii_digit()) {
        return None;
    }
    let (fraction, places) = (fraction.trim_end_matches('0'), exponent as usize);
    (fraction.len() <= places).then(|| format!("0{whole}{fraction:0<places$}").parse().ok())?
}

/// How many digits `text` has after its point.
pub(crate) fn decimals(text: &str) -> usize {
    text.split_once('.').map_or(0, |(_, fraction)| fraction.len())
}

/// Writes minor units with exactly `exponent` decimals.
pub(crate) fn format(minor: i64, exponent: u32) -> String {
    let (sign, size, unit) = (if minor < 0 { "-" } else { "" }, minor.unsigned_abs(), 10_u64.pow(exponent));
    match exponent as usize {
        0 => minor.to_string(),
        places => format!("{sign}{}.{:0places$}", size / unit, size % unit),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn reads_exactly_or_not_at_all() {
        for (text, minor) in [("19.99", 1999), ("60", 6000), (".99", 99), ("185.1", 18510), ("1.500000", 150)] {
            assert_eq!(parse(text, 2), Some(minor), "{text}");
        }
        for text in ["", ".", "1.", "-1", "+1", "1e3", "1.001", " 1", "1,00", "1.2.3", "92233720368547758.08"] {
            assert_eq!(parse(text, 2), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::kit::seeded())]

        #[test]
        fn what_is_written_reads_back(minor in 0..=i64::MAX, exponent in 0..=8_u32, zeros in 0..5_usize) {
            let text = format(minor, exponent);
            prop_assert_eq!(decimals(&text), exponent as usize);
            let padded = if exponent == 0 { text } else { text + &"0".repeat(zeros) };
            prop_assert_eq!(parse(&padded, exponent), Some(minor));
        }

        #[test]
        fn no_digit_is_lost(text in "[0-9.eE+, -]{0,24}") {
            if let Some(minor) = parse(&text, 2) {
                let significant = |text: &str| text.replace('.', "").trim_matches('0').to_owned();
                prop_assert_eq!(significant(&text), significant(&minor.to_string()));
            }
        }
    }
}
