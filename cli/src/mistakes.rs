//! Values in a gateway's settings that the config accepts, but that cannot be what was meant. None is ever quoted.

use serde_json::Value;
use tillway::Gateway;
use tillway::internal::GatewayExt;

use crate::exit::{Result, usage};

/// One gateway, with its settings as they were written.
pub(crate) struct Mistakes<'a> {
    gateway: &'a Gateway,
    settings: &'a Value,
}

impl<'a> Mistakes<'a> {
    /// `data` is the whole config's.
    pub(crate) fn of(gateway: &'a Gateway, data: &'a Value) -> Self {
        let settings = data.get("gateways").and_then(|all| all.get(gateway.name()));
        Self { gateway, settings: settings.unwrap_or(&Value::Null) }
    }

    /// Fails with the first one that would make the provider refuse its calls.
    pub(crate) fn refuse(&self) -> Result<()> {
        let first = self.in_values().into_iter().next();
        first.map_or(Ok(()), |mistake| Err(usage(format!("{}: {mistake}", self.gateway.name()))))
    }

    pub(crate) fn in_values(&self) -> Vec<String> {
        let keys = self.settings.as_object().into_iter().flat_map(|settings| settings.keys());
        let mut found: Vec<_> = keys
            .filter(|key| self.texts(key).any(is_bare_variable))
            .map(|key| {
                format!("{key} is written as $NAME, which is plain text; write ${{NAME}} to read the environment")
            })
            .collect();
        for (prefix, kind) in [("pk_", "a publishable key"), ("whsec_", "a webhook secret")] {
            if self.is_stripes("api_key", &[prefix]) {
                found.push(format!("api_key is {kind} ({prefix}); use the secret key, which starts with sk_ or rk_"));
            }
        }
        found
    }

    pub(crate) fn in_webhooks(&self) -> Vec<String> {
        let unset = self.webhook_credentials().iter().filter(|key| self.is_unset(key));
        let mut found: Vec<_> = unset.map(|key| format!("{key} is not set, so no webhook can be verified")).collect();
        if self.is_stripes("webhook_secret", &["sk_", "rk_", "pk_"]) {
            found.push("webhook_secret is an API key; use the endpoint's secret, which starts with whsec_".into());
        }
        found
    }

    fn webhook_credentials(&self) -> &'static [&'static str] {
        let has = |key| self.texts(key).next().is_some();
        let verifies_by = |mode| self.texts("verification").any(|own| own.eq_ignore_ascii_case(mode));
        match self.gateway.driver() {
            "chip" if has("public_key") || has("webhook_public_key") => &[],
            "yookassa" if verifies_by("ip") || verifies_by("basic") && !self.is_unset("webhook_password") => &[],
            "chip" | "senangpay" | "toyyibpay" | "yookassa" => &["secret_key"],
            "fib" => &["client_secret"],
            "ipay88" => &["merchant_key"],
            "midtrans" => &["server_key"],
            "nasswallet" => &["password"],
            "paypal" => &["webhook_id", "client_secret"],
            "robokassa" => &["password2"],
            "zaincash" => &["api_key"],
            _ => &["webhook_secret"],
        }
    }

    fn is_unset(&self, key: &str) -> bool {
        self.gateway.unset_credentials().iter().any(|unset| unset == key)
    }

    fn is_stripes(&self, key: &str, prefixes: &[&str]) -> bool {
        self.gateway.driver() == "stripe"
            && self.texts(key).any(|text| prefixes.iter().any(|prefix| text.starts_with(prefix)))
    }

    /// A key's text, or each one of its list.
    fn texts(&self, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let value = self.settings.get(key).unwrap_or(&Value::Null);
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        values.iter().filter_map(Value::as_str).map(str::trim)
    }
}

fn is_bare_variable(text: &str) -> bool {
    text.strip_prefix('$').is_some_and(|name| {
        name.starts_with(|c: char| c.is_ascii_uppercase())
            && name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
    })
}
