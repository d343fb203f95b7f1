//! What to tell someone who wrote a name that is not known.

use std::collections::BTreeSet;

use super::LEDGER_KEYS;

/// What one provider or another calls the secret for its API.
const API_SECRETS: &[&str] =
    &["api_key", "api_secret", "client_secret", "key_secret", "merchant_key", "secret", "secret_key", "server_key"];

/// The end of a message: the known name that was probably meant, or else all of them and the nearest.
pub(crate) fn did_you_mean(given: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let given: String = given.chars().take(64).flat_map(char::to_lowercase).collect();
    let known: BTreeSet<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let all = || known.iter().map(String::as_str);
    let meant = synonym(&given, all()).or_else(|| nearest(&given, all().filter(|name| is_near(&given, name))));
    match (meant, nearest(&given, all())) {
        (Some(name), _) => format!("; did you mean {name:?}?"),
        (None, Some(name)) if known.len() == 1 => format!("; the only one is {name:?}"),
        (None, Some(name)) => format!("; the nearest is {name:?}, out of {}", Vec::from_iter(all()).join(", ")),
        (None, None) => String::new(),
    }
}

/// The end of a message about a key in a section, if it is one of the top level's.
pub(super) fn misplaced(key: &str) -> Option<&'static str> {
    (LEDGER_KEYS.contains(&key) || ["default_currency", "default_gateway", "max_webhook_bytes"].contains(&key))
        .then_some("; it belongs at the top level, which in TOML is before the first [section]")
}

fn nearest<'a>(given: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    names.max_by(|a, b| strsim::jaro_winkler(given, a).total_cmp(&strsim::jaro_winkler(given, b)))
}

/// A few slips of the keyboard, or a name with a part added or left off.
fn is_near(given: &str, name: &str) -> bool {
    let name = name.to_lowercase();
    let (short, long) = if given.len() < name.len() { (given, name.as_str()) } else { (name.as_str(), given) };
    strsim::osa_distance(short, long) <= (long.len() / 4).max(1)
        || short.len() >= 4 && (long.starts_with(short) || long.ends_with(short))
}

fn synonym<'a>(given: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let mut secrets = names.filter(|name| API_SECRETS.contains(name));
    secrets.next().filter(|_| API_SECRETS.contains(&given) && secrets.next().is_none())
}
