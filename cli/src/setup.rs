//! Finds and reads the config.

use std::path::PathBuf;

use serde_json::{Value, json};
use tillway::internal::PaymentsExt;
use tillway::{Config, Gateway, PaymentError, Payments};

use crate::exit::{Result, usage};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Setup {
    /// The config file, TOML or JSON [default: tillway.toml or tillway.json]
    #[arg(short, long, global = true, env = "TILLWAY_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The ledger, in place of the config's
    #[arg(long, global = true, value_name = "URL")]
    database: Option<String>,
    /// The tenant, in place of the config's
    #[arg(long, global = true, value_name = "NAME")]
    tenant: Option<String>,
}

impl Setup {
    pub(crate) fn data(&self) -> Result<Value> {
        let nearby = || ["tillway.toml", "tillway.json"].into_iter().map(PathBuf::from).find(|path| path.exists());
        let mut data = match self.config.clone().or_else(nearby) {
            Some(path) => match Config::read_file(&path)? {
                data if data == json!({}) && self.database.is_none() => {
                    let path = path.display();
                    return Err(usage(format!("{path} has no settings; add a gateway, such as gateways.stripe")));
                }
                data => data,
            },
            None if self.database.is_some() => json!({}),
            None => {
                return Err(usage("there is no tillway.toml here; name the config with --config or TILLWAY_CONFIG"));
            }
        };
        for (key, value) in [("database", &self.database), ("tenant", &self.tenant)] {
            if let Some((data, value)) = data.as_object_mut().zip(value.as_deref()) {
                data.insert(key.into(), value.into());
            }
        }
        Ok(data)
    }

    /// The config's data, only if the user has named a file.
    pub(crate) fn named_data(&self) -> Result<Option<Value>> {
        self.config.as_ref().map(|_| self.data()).transpose()
    }

    pub(crate) fn config(&self) -> Result<Config> {
        Ok(Config::from_value(self.data()?)?)
    }

    /// The ledger, which its first use makes if it is not there.
    pub(crate) fn payments(&self) -> Result<Payments> {
        Ok(Payments::new(&self.config()?)?)
    }

    /// The ledger, only if it is there: a mistyped address must not start an empty one.
    pub(crate) fn existing_payments(&self) -> Result<Payments> {
        let payments = self.payments()?;
        let location = match payments.missing_file() {
            Some(path) => path.display().to_string(),
            None => match payments.health()? {
                health if health.format == 0 => health.location,
                _ => return Ok(payments),
            },
        };
        Err(usage(no_ledger(location)))
    }
}

pub(crate) fn no_ledger(location: impl std::fmt::Display) -> String {
    format!("there is no ledger at {location}; correct `database`, or make it with `tillway migrate`")
}

/// The named gateway, or else the default one. `how` is the command's way to name one.
pub(crate) fn gateway(config: &Config, name: Option<&str>, how: &str) -> Result<Gateway> {
    if let Some(name) = name {
        return Ok(Gateway::new(config, name)?);
    }
    config.default_gateway().cloned().map_err(|error| {
        let message = match config.gateways().map(Gateway::name).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => "the config has no enabled gateway".to_owned(),
            names => format!("name a gateway {how}, or set default_gateway; the config has {names}"),
        };
        PaymentError::config(message).with_code(&error.code).into()
    })
}

/// Reads an option's value as one of a text enum's.
pub(crate) fn one_of<T: Copy + std::fmt::Display + Sync>(
    all: &'static [T],
) -> impl Fn(&str) -> std::result::Result<T, String> + Clone {
    move |text| {
        let names = || all.iter().map(T::to_string);
        let found = all.iter().zip(names()).find(|(_, name)| name == text);
        found.map(|(value, _)| *value).ok_or_else(|| format!("use one of {}", names().collect::<Vec<_>>().join(", ")))
    }
}
