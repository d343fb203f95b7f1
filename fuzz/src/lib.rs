//! What the fuzz targets share. A target fails by panicking.

mod api;
mod cases;
mod sign;

pub use api::Api;
pub use cases::{Case, first_cases, ledger_config};
use tillway::WebhookInput;

/// Splits an input at its first NUL bytes. The last part takes the rest, and parts that are missing are empty.
pub fn parts<const N: usize>(data: &[u8]) -> [&[u8]; N] {
    let mut parts = data.splitn(N, |byte| *byte == 0);
    std::array::from_fn(|_| parts.next().unwrap_or_default())
}

/// A request whose head is a line of `METHOD address query`, then a line for each header.
pub fn request(head: &[u8], body: &[u8]) -> WebhookInput {
    let head = String::from_utf8_lossy(head);
    let mut lines = head.lines();
    let mut words = lines.next().unwrap_or_default().splitn(3, ' ').map(str::to_owned);
    let mut input = WebhookInput::new(body);
    (input.method, input.remote_addr, input.query_string) = (words.next(), words.next(), words.next());
    input.headers = lines.filter_map(|line| line.split_once(": ")).collect();
    input
}
