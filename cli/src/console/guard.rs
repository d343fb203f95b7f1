//! Keeps other web pages that are open on this machine away from the console.

use tillway::WebhookInput;

/// `origin` is the console's own, at 127.0.0.1.
pub(super) fn check(origin: &str, path: &str, request: &WebhookInput) -> Result<(), &'static str> {
    // A page can point a name of its own at loopback, but cannot then send our name.
    let visited = format!("http://{}", request.first_header("host").unwrap_or_default());
    if visited != origin && visited != origin.replace("127.0.0.1", "localhost") {
        return Err("Open the console at 127.0.0.1 or localhost, on its own port.");
    }
    if request.first_header("origin").is_some_and(|sender| sender != visited) {
        return Err("The console takes requests only from its own page.");
    }
    // No other page can send this type without asking first.
    let is_json = request.first_header("content-type").is_some_and(|kind| kind.starts_with("application/json"));
    if path == "/api" && !(is_json && request.method.as_deref() == Some("POST")) {
        return Err("Send JSON by POST.");
    }
    Ok(())
}
