//! The templates of pages and mails: the application's own where it has one, else the built-in.

use std::path::Path;
use std::sync::OnceLock;

use minijinja::value::Serde;
use minijinja::{Environment, Value};
use serde_json::json;

use crate::config::Settings;
use crate::wire::text::decode_file;
use crate::{Money, Payment, PaymentStatus, Result};

macro_rules! built_in {
    ($($name:literal),+) => {
        &[$(($name, include_str!(concat!("files/", $name)))),+]
    };
}

const BUILT_IN: &[(&str, &str)] = built_in![
    "layout.html",
    "style.css",
    "summary.html",
    "pay.html",
    "launch.js",
    "watch.js",
    "status.html",
    "lookup.html",
    "message.html",
    "mail_layout.html",
    "buyer_mail.txt",
    "buyer_mail.html",
    "admin_mail.txt",
    "admin_mail.html"
];

pub(crate) struct Templates {
    shop_name: Option<String>,
    own: Option<Environment<'static>>,
    built_in: OnceLock<Environment<'static>>,
}

impl Templates {
    /// The application's templates are read and compiled here, so that a fault in one shows at start-up.
    pub(crate) fn read(settings: &mut Settings) -> Result<Self> {
        let folder = settings.text("templates")?;
        let own =
            folder.map(|folder| load(Path::new(&folder)).map_err(|problem| settings.error("templates", &problem)));
        Ok(Self { shop_name: settings.text("shop_name")?, own: own.transpose()?, built_in: OnceLock::new() })
    }

    /// If the application's template fails, the built-in one is used: the buyer must still be told.
    pub(crate) fn render(&self, name: &str, mut variables: serde_json::Value) -> Result<String, String> {
        if let Some(variables) = variables.as_object_mut() {
            variables.insert("shop_name".into(), json!(self.shop_name));
        }
        let variables = Value::from(Serde(&variables));
        let render = |environment: &Environment| environment.get_template(name)?.render(variables.clone());
        match self.own.as_ref().map(render) {
            Some(Ok(text)) => return Ok(text),
            Some(Err(error)) => tracing::error!("the template {name} failed, so the built-in one is used: {error}"),
            None => {}
        }
        render(self.built_in.get_or_init(environment)).map_err(|error| format!("the template {name} failed: {error}"))
    }
}

fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_debug(false);
    environment
        .set_loader(|name| Ok(BUILT_IN.iter().find(|(own, _)| *own == name).map(|(_, text)| (*text).to_owned())));
    environment.add_filter("money", |amount: i64, currency: String| match currency.parse() {
        Ok(currency) => Money::new(amount, currency).to_string(),
        Err(_) => format!("{amount} {currency}"),
    });
    environment
}

fn load(folder: &Path) -> Result<Environment<'static>, String> {
    let unreadable = |error: std::io::Error| format!("cannot read {}: {error}", folder.display());
    let mut environment = environment();
    for entry in std::fs::read_dir(folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if [".html", ".txt", ".css", ".js"].iter().any(|ending| name.ends_with(ending)) && path.is_file() {
            let text =
                decode_file(&std::fs::read(&path).map_err(unreadable)?).map_err(|error| format!("{name}: {error}"))?;
            environment.add_template_owned(name, text).map_err(|error| error.to_string())?;
        }
    }
    Ok(environment)
}

/// What a payment means to its buyer.
pub(crate) fn buyer_state(payment: &Payment) -> &'static str {
    match payment.status {
        PaymentStatus::Refunded => "refunded",
        status if status.is_paid() => "paid",
        status if status.is_failed() => "failed",
        _ => "pending",
    }
}
