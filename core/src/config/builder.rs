//! Turns config data, and the application's extensions, into gateways.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::Value;

use super::{Config, Inner, LEDGER_KEYS, Settings, Setup, did_you_mean};
use crate::gateway::{Driver, GatewayParts};
use crate::http::HttpSettings;
use crate::webhook::Extensions;
use crate::{
    Currency, EntityKind, Gateway, PaymentError, ProviderProcessor, ProviderValidator, Result, SignatureVerifier,
    providers,
};

type Factory = Box<dyn Fn(&mut Setup) -> Result<Box<dyn Driver>>>;

/// Adds the application's own drivers, validators and processors to a [`Config`].
#[derive(Default)]
pub struct ConfigBuilder {
    drivers: Vec<(String, Factory)>,
    validators: Vec<Arc<dyn ProviderValidator>>,
    processors: Vec<Arc<dyn ProviderProcessor>>,
    unverified: Vec<String>,
    verifiers: BTreeMap<String, Arc<dyn SignatureVerifier>>,
}

impl ConfigBuilder {
    /// Registers a driver. `make` is called for each gateway whose `driver` is `name`.
    #[must_use]
    pub fn driver(mut self, name: &str, make: impl Fn(&mut Setup) -> Result<Box<dyn Driver>> + 'static) -> Self {
        self.drivers.push((name.to_owned(), Box::new(make)));
        self
    }

    /// Registers a webhook validator. For a gateway's name, it runs before the driver's own checks.
    #[must_use]
    pub fn validator(mut self, validator: impl ProviderValidator + 'static) -> Self {
        self.validators.push(Arc::new(validator));
        self
    }

    /// Registers a webhook processor. It needs a validator with the same id, or [`Self::allow_unverified`].
    #[must_use]
    pub fn processor(mut self, processor: impl ProviderProcessor + 'static) -> Self {
        self.processors.push(Arc::new(processor));
        self
    }

    /// Lets the processor with this id run with no validator, so that anyone can forge its webhooks.
    #[must_use]
    pub fn allow_unverified(mut self, provider_id: &str) -> Self {
        self.unverified.push(provider_id.to_owned());
        self
    }

    /// Replaces the signature check of the PayPal gateway with this name.
    #[must_use]
    pub fn signature_verifier(mut self, gateway: &str, verifier: impl SignatureVerifier + 'static) -> Self {
        self.verifiers.insert(gateway.to_owned(), Arc::new(verifier));
        self
    }

    /// Checks the config's data, and makes its gateways.
    pub fn build(self, value: Value) -> Result<Config> {
        let Value::Object(values) = value else {
            return Err(PaymentError::config("the config must be a map, with the gateways under \"gateways\""));
        };
        self.check_driver_names()?;
        let mut root = Settings::new(String::new(), values);
        let default_gateway = root.text("default_gateway")?;
        let default_currency = root.currency("default_currency")?;
        let max_webhook_bytes = root.number("max_webhook_bytes", 1)?.unwrap_or(2 * 1024 * 1024);
        let http = HttpSettings::default().overridden_by(root.section("http")?)?;
        let ledger = LEDGER_KEYS.iter().filter_map(|key| Some(((*key).to_owned(), root.value(key)?))).collect();
        let mut entries = root.section("gateways")?;
        root.finish()?;
        if let Some(name) = self.verifiers.keys().find(|name| !entries.keys().contains(name)) {
            let hint = did_you_mean(name, entries.keys());
            return Err(PaymentError::config(format!(
                "a signature verifier is for {name:?}, which is no gateway{hint}"
            )));
        }

        let (mut gateways, mut disabled) = (BTreeMap::new(), Vec::new());
        for name in entries.keys() {
            let mut settings = entries.section(&name)?;
            if settings.flag("enabled")? == Some(false) {
                disabled.push(name);
            } else {
                let gateway = self.gateway(&name, settings, &http, default_currency)?;
                gateways.insert(name, gateway);
            }
        }
        let extensions = Extensions::new(gateways.values(), self.validators, self.processors, &self.unverified)?;
        let config = Config(Arc::new(Inner {
            gateways,
            disabled,
            default_gateway,
            default_currency,
            max_webhook_bytes,
            http,
            extensions,
            ledger,
        }));
        if let Some(name) = &config.0.default_gateway {
            config.gateway(name).map_err(|error| root.error("default_gateway", &error.message))?;
        }
        Ok(config)
    }

    fn driver_names(&self) -> impl Iterator<Item = &str> {
        providers::BUILT_IN.iter().map(|(name, _)| *name).chain(self.drivers.iter().map(|(name, _)| name.as_str()))
    }

    fn check_driver_names(&self) -> Result<()> {
        match self.drivers.iter().find(|(name, _)| self.driver_names().filter(|other| other == name).count() > 1) {
            Some((name, _)) => Err(PaymentError::config(format!("there is already a driver named {name:?}"))),
            None => Ok(()),
        }
    }

    fn gateway(
        &self,
        name: &str,
        mut settings: Settings,
        http: &HttpSettings,
        default_currency: Option<Currency>,
    ) -> Result<Gateway> {
        // The name becomes a segment of the webhook's URL, and a column in the ledger.
        let legal = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
        if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || name.len() > 64 || !name.chars().all(legal) {
            let message = format!("gateways: the name {name:?} must be 1 to 64 letters, digits, '_', '-' or '.'");
            return Err(PaymentError::config(message));
        }
        let named_driver = settings.text("driver")?;
        let driver_name = named_driver.clone().unwrap_or_else(|| name.to_owned());
        let entities = entities(&mut settings)?;
        let http = http.overridden_by(settings.section("http")?)?;
        let lookup_timeout = http.lookup_timeout;
        let mut setup = Setup { name: name.to_owned(), settings, http, verifier: self.verifiers.get(name).cloned() };
        let driver = if let Some((_, make)) = self.drivers.iter().find(|(known, _)| *known == driver_name) {
            make(&mut setup)?
        } else if let Some((_, make)) = providers::BUILT_IN.iter().find(|(known, _)| *known == driver_name) {
            make(&mut setup)?
        } else {
            let hint = did_you_mean(&driver_name, self.driver_names());
            let advice = if named_driver.is_none() { "set `driver` to the provider, since " } else { "" };
            return Err(setup.error("driver", &format!("{advice}no driver is named {driver_name:?}{hint}")));
        };
        setup.finish()?;
        if setup.verifier.is_some() {
            return Err(
                setup.error("driver", &format!("{driver_name} takes no signature verifier; register a validator"))
            );
        }
        let mut capabilities = driver.capabilities();
        capabilities.webhooks.limit_to(&entities);
        Ok(Gateway::from_parts(GatewayParts {
            name: setup.name,
            driver_name,
            capabilities,
            driver,
            entities,
            default_currency,
            lookup_timeout,
            unset_credentials: setup.settings.unset,
            redactor: setup.settings.redactor,
        }))
    }
}

fn entities(settings: &mut Settings) -> Result<Vec<EntityKind>> {
    let Some(names) = settings.list("entities")? else {
        return Ok(EntityKind::ALL.to_vec());
    };
    let unknown = |name: &str| {
        let hint = did_you_mean(name, EntityKind::ALL.iter().map(|kind| kind.as_str()));
        settings.error("entities", &format!("{name:?} is not an entity{hint}"))
    };
    names.iter().map(|name| EntityKind::parse(name).ok_or_else(|| unknown(name))).collect()
}
