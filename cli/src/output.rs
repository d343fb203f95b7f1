//! Prints for people, or as JSON.

use std::io::Write;

use serde::Serialize;
use serde_json::{Value, json};
use tillway::PaymentError;

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) json: bool,
}

impl Output {
    /// The value as one line of JSON, or else whatever `for_people` prints.
    pub(crate) fn show(self, value: &impl Serialize, for_people: impl FnOnce()) {
        if self.json { write(&json!(value).to_string()) } else { for_people() }
    }

    /// A line for people only.
    pub(crate) fn line(self, text: impl AsRef<str>) {
        if !self.json {
            write(&plain(text.as_ref()));
        }
    }

    /// Each field that has a value, by its dotted path.
    pub(crate) fn fields(self, value: &impl Serialize) {
        let mut rows = Vec::new();
        flatten("", &json!(value), &mut rows);
        self.table(None, rows);
    }

    pub(crate) fn table<const N: usize>(self, header: Option<[&str; N]>, rows: impl IntoIterator<Item = [String; N]>) {
        let rows: Vec<_> = header.map(|names| names.map(str::to_owned)).into_iter().chain(rows).collect();
        let width =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
        let widths: Vec<_> = (0..N).map(|column| width(column).unwrap_or(0).min(60)).collect();
        for row in &rows {
            self.line(
                row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end(),
            );
        }
    }

    pub(crate) fn more(self, cursor: Option<&str>) {
        if let Some(cursor) = cursor {
            self.line(format!("There are more: add --cursor {cursor}"));
        }
    }

    pub(crate) fn error(self, error: &PaymentError) {
        self.show(&json!({"error": error}), || drop(writeln!(std::io::stderr(), "error: {}", plain(&error.message))));
    }
}

/// A closed pipe is the reader's choice, and no error.
fn write(line: &str) {
    drop(writeln!(std::io::stdout(), "{line}"));
}

/// A buyer's or a provider's text must not drive the terminal.
fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() }).collect()
}

pub(crate) fn time(seconds: i64) -> String {
    tillway::internal::time::format_rfc3339(seconds).unwrap_or_else(|| seconds.to_string())
}

pub(crate) fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}

fn flatten(path: &str, value: &Value, rows: &mut Vec<[String; 2]>) {
    let mut child = |name: &str, value| flatten(format!("{path}.{name}").trim_start_matches('.'), value, rows);
    match value {
        Value::Null | Value::Bool(false) => {}
        Value::Object(members) => members.iter().for_each(|(name, value)| child(name, value)),
        Value::Array(items) => items.iter().enumerate().for_each(|(index, value)| child(&index.to_string(), value)),
        Value::String(text) => rows.push([path.to_owned(), text.clone()]),
        other => {
            let moment = other.as_i64().filter(|_| path.ends_with("_at")).map(time);
            rows.push([path.to_owned(), moment.unwrap_or_else(|| other.to_string())]);
        }
    }
}
