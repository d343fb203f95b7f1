//! Tells the log why a request got 404, since the page tells nobody.

use crate::Config;

const MAX_SEGMENTS: usize = 8;
/// Shorter than a token.
const MAX_SEGMENT_BYTES: usize = 24;

pub(super) fn log(config: &Config, path: &str, segments: &[&str]) {
    let cause = match *segments {
        ["webhooks" | "return", gateway] | ["webhooks", gateway, "callback"] => match config.find_gateway(gateway) {
            None => "no enabled gateway has that name",
            Some(_) => return,
        },
        // A link that names no payment is no fault of the application's.
        ["pay" | "status", _] | ["status"] => return,
        _ => "there is no such route; give only the path below public_url, such as /webhooks/stripe",
    };
    tracing::warn!("{} was answered 404: {cause}", printable(path));
}

/// Anyone can choose the path, and it may hold a token, so only its short and plain segments are kept.
fn printable(path: &str) -> String {
    let (mut shown, mut follows_page) = (String::new(), false);
    let mut segments = path.split('/');
    for segment in segments.by_ref().take(MAX_SEGMENTS) {
        let is_plain = segment.len() <= MAX_SEGMENT_BYTES
            && segment.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        let is_route = matches!(segment, "webhooks" | "return" | "pay" | "status");
        shown.extend(["/", if is_route || is_plain && !follows_page { segment } else { "*" }]);
        follows_page = matches!(segment, "pay" | "status");
    }
    shown + segments.next().map_or("", |_| "/...")
}
