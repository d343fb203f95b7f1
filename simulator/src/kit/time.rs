//! The clock, and the providers' ways of writing it.

use jiff::Timestamp;
use jiff::tz::TimeZone;

pub(crate) const DAY: i64 = 86_400;

/// Unix seconds.
pub(crate) fn now() -> i64 {
    Timestamp::now().as_second()
}

/// Unix milliseconds.
pub(crate) fn now_ms() -> i64 {
    Timestamp::now().as_millisecond()
}

/// `2026-01-31T09:30:00Z`.
pub(crate) fn iso(seconds: i64) -> String {
    format(seconds, 0, "%Y-%m-%dT%H:%M:%SZ")
}

/// `2026-01-31T09:30:00.250Z`.
pub(crate) fn iso_ms(millis: i64) -> String {
    format!("{}.{:03}Z", format(millis.div_euclid(1000), 0, "%Y-%m-%dT%H:%M:%S"), millis.rem_euclid(1000))
}

/// The wall clock `offset_hours` east of UTC, by a `strftime` pattern without zone fields.
pub(crate) fn format(seconds: i64, offset_hours: i64, pattern: &str) -> String {
    let shifted = Timestamp::from_second(seconds.saturating_add(offset_hours * 3600)).unwrap_or_default();
    shifted.strftime(pattern).to_string()
}

/// Reads an ISO 8601 time as Unix milliseconds. One without an offset is `offset_hours` east of UTC.
pub(crate) fn parse_ms(text: &str, offset_hours: i64) -> Option<i64> {
    text.parse().map(Timestamp::as_millisecond).ok().or_else(|| {
        let wall = text.parse::<jiff::civil::DateTime>().ok()?.to_zoned_datetime(TimeZone::UTC).ok()?;
        Some(wall.timestamp().as_millisecond() - offset_hours * 3_600_000)
    })
}
