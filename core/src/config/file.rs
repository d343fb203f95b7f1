//! Config files, as people save them.

use std::path::Path;

use serde_json::Value;

use super::settings::parse_flag;
use crate::wire::text::decode_file;
use crate::{PaymentError, Result};

type Environment<'a> = &'a dyn Fn(&str) -> Option<String>;

pub(super) fn read(path: &Path, environment: Environment) -> Result<Value> {
    let fail = |problem: String| PaymentError::config(format!("{}: {problem}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| fail(format!("cannot read the config: {error}")))?;
    let mut value = decode_file(&bytes).and_then(|text| parse(&text, is_json(path, &text))).map_err(fail)?;
    expand(&mut value, "", environment).map_err(fail)?;
    Ok(value)
}

/// The extension decides, and the first character only where that is neither format's.
fn is_json(path: &Path, text: &str) -> bool {
    let has = |extension| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    has("json") || !has("toml") && text.trim_start().starts_with('{')
}

/// The parsers' own messages quote the offending line, which may hold a secret, so only its place and key are given.
fn parse(text: &str, is_json: bool) -> Result<Value, String> {
    let source = |line: usize| text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let place = |line: usize| {
        let key = source(line).split_once(['=', ':']).map(|(key, _)| key.trim().trim_matches('"'));
        match key.filter(|key| key.len() <= 32 && key.chars().all(|c| c.is_ascii_lowercase() || "_123".contains(c))) {
            Some(key) => format!("line {line} ({key})"),
            None => format!("line {line}"),
        }
    };
    if is_json {
        return serde_json::from_str(text).map_err(|error| {
            let is_comment = source(error.line()).trim_start().starts_with(['/', '#']);
            let problem = if is_comment { "JSON has no comments".to_owned() } else { error.to_string() };
            format!("{} is not valid JSON: {problem}", place(error.line()))
        });
    }
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        format!("{} is not valid TOML: {}", place(before.matches('\n').count() + 1), error.message())
    })
}

/// Works on parsed values, so that a variable's content can never be read as syntax.
fn expand(value: &mut Value, path: &str, environment: Environment) -> Result<(), String> {
    match value {
        Value::String(text) => *text = substitute(text, environment).map_err(|problem| format!("{path}: {problem}"))?,
        Value::Array(items) => items.iter_mut().try_for_each(|item| expand(item, path, environment))?,
        Value::Object(members) => {
            let child = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
            // A section that is switched off needs none of its variables.
            if let Some(mut enabled) = members.get("enabled").cloned() {
                expand(&mut enabled, &child("enabled"), environment)?;
                if enabled.as_bool().or_else(|| parse_flag(enabled.as_str()?)) == Some(false) {
                    members.insert("enabled".into(), false.into());
                    return Ok(());
                }
            }
            members.iter_mut().try_for_each(|(key, member)| expand(member, &child(key), environment))?;
        }
        _ => {}
    }
    Ok(())
}

/// Replaces `${NAME}` and `${NAME:-default}`. `$${` is a literal `${`.
fn substitute(text: &str, environment: Environment) -> Result<String, String> {
    let mut done = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once("${") {
        done.push_str(before);
        rest = after;
        if before.ends_with('$') {
            done.push('{');
            continue;
        }
        let malformed = || "\"${\" must start a variable such as ${NAME}; write \"$${\" for the text itself".to_owned();
        let (variable, after) = after.split_once('}').ok_or_else(malformed)?;
        let (name, default) = variable.split_once(":-").map_or((variable, None), |(name, text)| (name, Some(text)));
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            return Err(malformed());
        }
        let value = environment(name).filter(|value| default.is_none() || !value.is_empty());
        let value = value.as_deref().or(default);
        done.push_str(value.ok_or_else(|| format!("the environment variable {name} is not set"))?);
        rest = after;
    }
    Ok(done + rest)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    fn environment(name: &str) -> Option<String> {
        (name == "KEY").then(|| "a\"${b}".to_owned())
    }

    #[test]
    fn variables_are_filled_in_once_and_only_where_needed() {
        let mut value = json!({"a": ["x${KEY}y", "${NO:-d}", "$${KEY}"], "off": {"enabled": "${NO:-0}", "k": "${NO}"}});
        expand(&mut value, "", &environment).unwrap();
        assert_eq!(value, json!({"a": ["xa\"${b}y", "d", "${KEY}"], "off": {"enabled": false, "k": "${NO}"}}));
        let error = expand(&mut json!({"g": {"k": "${NO}"}}), "", &environment).unwrap_err();
        assert_eq!(error, "g.k: the environment variable NO is not set");
    }

    #[test]
    fn a_syntax_error_names_the_key_but_not_the_value() {
        for text in ["[gateways.stripe]\napi_key = sk_live_abc\n", "{\n\"api_key\": sk_live_abc}"] {
            let error = parse(text, text.starts_with('{')).unwrap_err();
            assert!(error.starts_with("line 2 (api_key)") && !error.contains("sk_live"), "{error}");
        }
    }

    proptest! {
        #![proptest_config(crate::wire::seeded())]

        #[test]
        fn escaped_text_is_left_as_it_is(text in "[${}:a-é-]{0,12}") {
            prop_assert_eq!(substitute(&text.replace("${", "$${"), &environment), Ok(text));
        }
    }
}
