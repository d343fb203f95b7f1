//! Times, as Unix seconds.

use jiff::Timestamp;
use jiff::tz::Offset;

/// The present.
pub fn now() -> i64 {
    Timestamp::now().as_second()
}

/// Reads an ISO 8601 time that has an offset, such as `2025-12-21T09:40:00.123Z`.
pub fn parse_rfc3339(text: &str) -> Option<i64> {
    text.trim().parse::<Timestamp>().ok().map(Timestamp::as_second)
}

/// Writes a time in UTC, such as `2025-12-21T09:40:00Z`.
pub fn format_rfc3339(seconds: i64) -> Option<String> {
    Timestamp::from_second(seconds).ok().map(|time| time.to_string())
}

/// Reads a time in a `strptime` format, from a provider whose clock is `utc_offset_hours` ahead of UTC.
pub fn parse_local(text: &str, format: &str, utc_offset_hours: i8) -> Option<i64> {
    let time = jiff::civil::DateTime::strptime(format, text.trim()).ok()?;
    Some(Offset::from_hours(utc_offset_hours).ok()?.to_timestamp(time).ok()?.as_second())
}

/// The reverse of [`parse_local`].
pub fn format_local(seconds: i64, format: &str, utc_offset_hours: i8) -> Option<String> {
    let time = Offset::from_hours(utc_offset_hours).ok()?.to_datetime(Timestamp::from_second(seconds).ok()?);
    jiff::fmt::strtime::format(format, time).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_are_applied() {
        let format = "%d-%m-%Y %H:%M:%S";
        assert_eq!(parse_rfc3339("2025-12-21T12:40:00.9+03:00"), Some(1_766_310_000));
        assert_eq!(parse_local("21-12-2025 17:40:00", format, 8), Some(1_766_310_000));
        assert_eq!(format_local(1_766_310_000, format, 8).unwrap(), "21-12-2025 17:40:00");
        assert_eq!(format_rfc3339(1_766_310_000).unwrap(), "2025-12-21T09:40:00Z");
    }
}
