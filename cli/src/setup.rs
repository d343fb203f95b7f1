//! Finds and reads the config.

use std::path::PathBuf;

use serde_json::{Value, json};
use tillway::{Config, Gateway, Payments};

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
            Some(path) => Config::read_file(path)?,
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

    pub(crate) fn payments(&self) -> Result<Payments> {
        Ok(Payments::new(&self.config()?)?)
    }
}

/// The named gateway, or else the default one.
pub(crate) fn gateway(config: &Config, name: Option<&str>) -> Result<Gateway> {
    Ok(name.map_or_else(|| config.default_gateway().cloned(), |name| Gateway::new(config, name))?)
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
