//! Configs.

use std::ffi::c_char;
use std::sync::{Arc, OnceLock};

use tillway::{Config, Payments, Result, WebhookProcessor};
use tillway_bridge::{Host, build_config};

use crate::boundary::{boxed, free, optional_text, produce, text};
use crate::relay::Relay;
use crate::{cache, tillway_error, tillway_result};

/// A checked configuration. Whatever is made from it shares its connections, tokens and circuit breakers.
pub struct tillway_config(pub(crate) Arc<Built>);

pub(crate) struct Built {
    pub(crate) config: Config,
    pub(crate) processor: WebhookProcessor,
    pub(crate) has_extensions: bool,
    ledger: OnceLock<Payments>,
}

impl Built {
    fn new(config: Config, has_extensions: bool) -> Arc<Self> {
        Arc::new(Self { processor: WebhookProcessor::new(&config), config, has_extensions, ledger: OnceLock::new() })
    }

    /// A handle on the config's ledger, with no listeners.
    pub(crate) fn payments(&self) -> Result<Payments> {
        let ledger = match self.ledger.get() {
            Some(ledger) => ledger,
            None => {
                let made = Payments::new(&self.config)?;
                self.ledger.get_or_init(|| made)
            }
        };
        Ok(ledger.without_listeners())
    }
}

/// Checks a config that is given as JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_config_new(
    json: *const c_char,
    out: *mut *mut tillway_config,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe { tillway_config_new_hosted(json, std::ptr::null(), false, out, error) }
}

/// Reads a TOML or JSON file, in which `${NAME}` is replaced from the environment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_config_from_file(
    path: *const c_char,
    out: *mut *mut tillway_config,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || Ok(boxed(tillway_config(Built::new(Config::from_file(text(path, "path")?)?, false)))))
    }
}

/// As `tillway_config_new`, for a binding to another language.
///
/// `extensions` may be null, or lists as JSON the drivers, validators and processors that answer through a task.
/// With `keep`, the process keeps the 32 configs that it used last, and an equal one gets their connections and tokens.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_config_new_hosted(
    json: *const c_char,
    extensions: *const c_char,
    keep: bool,
    out: *mut *mut tillway_config,
    error: *mut *mut tillway_error,
) -> tillway_result {
    unsafe {
        produce(out, error, || {
            let (json, extensions) = (text(json, "json")?, optional_text(extensions, "extensions")?);
            let build = || {
                let hosted = extensions.map(|extensions| (extensions, Arc::new(Relay) as Arc<dyn Host>));
                Ok(Built::new(build_config(json, hosted)?, extensions.is_some()))
            };
            let built = if keep { cache::get_or_build(json, extensions.unwrap_or_default(), build) } else { build() };
            Ok(boxed(tillway_config(built?)))
        })
    }
}

/// Releases a config.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tillway_config_free(config: *mut tillway_config) {
    unsafe { free(config) }
}
