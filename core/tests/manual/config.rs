//! What a mistake in a config file is answered with.

use tillway::Config;

fn load(name: &str, text: &str) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    Config::from_file(path).map(drop).map_err(|error| error.message.clone())
}

fn refusal(toml: &str) -> String {
    load("tillway.toml", toml).unwrap_err()
}

#[test]
fn an_unknown_key_leads_to_the_one_that_was_meant() {
    for (driver, key, meant) in [
        ("stripe", "webhok_secret", "webhook_secret"),
        ("stripe", "apiKey", "api_key"),
        ("stripe", "stripe_api_key", "api_key"),
        ("stripe", "tolerance", "tolerance_seconds"),
        ("stripe", "secret_key", "api_key"),
        ("yookassa", "api_key", "secret_key"),
        ("razorpay", "secret_key", "key_secret"),
    ] {
        let expected = format!("gateways.{driver}.{key}: unknown key; did you mean \"{meant}\"?");
        assert_eq!(refusal(&format!("[gateways.{driver}]\n{key} = 'x'")), expected);
    }
}

#[test]
fn a_key_that_is_near_no_other_gets_the_nearest_and_the_list() {
    assert_eq!(
        refusal("[gateways.stripe]\nwebhook_url = 'x'"),
        "gateways.stripe.webhook_url: unknown key; the nearest is \"webhook_secret\", out of account, api_key, \
         api_version, base_url, driver, enabled, entities, http, publishable_key, sandbox, tolerance_seconds, \
         webhook_secret"
    );
    assert_eq!(
        refusal("default_gateway = 'paypal'\n[gateways.stripe]"),
        "default_gateway: no gateway is named \"paypal\"; the only one is \"stripe\""
    );
}

#[test]
fn a_gateway_that_is_not_named_after_a_driver_is_asked_for_one() {
    let message = refusal("[gateways.main]\napi_key = 'x'");
    assert!(message.starts_with("gateways.main.driver: set `driver` to the provider"), "{message}");
    assert!(message.contains(", stripe, ") && !message.contains("did you mean"), "{message}");
    assert_eq!(
        refusal("[gateways.main]\ndriver = 'strpie'"),
        "gateways.main.driver: no driver is named \"strpie\"; did you mean \"stripe\"?"
    );
}

#[test]
fn a_top_level_key_under_a_section_is_told_where_it_belongs() {
    for section in ["gateways.stripe", "gateways", "http"] {
        for key in ["database", "default_currency"] {
            let message = refusal(&format!("[{section}]\n{key} = 'x'"));
            assert!(message.starts_with(&format!("{section}.{key}: ")), "{message}");
            assert!(message.ends_with("before the first [section]"), "{message}");
        }
    }
}

#[test]
fn the_extension_decides_the_format() {
    for (name, comment) in [("a.json", "// keys"), ("a.JSON", "# keys"), ("a.json", "/* keys */")] {
        let message = load(name, &format!("{comment}\n{{}}")).unwrap_err();
        assert!(message.ends_with("line 1 is not valid JSON: JSON has no comments"), "{message}");
    }
    assert!(refusal("{}").contains("line 1 is not valid TOML"));
    for name in ["config", "tillway.conf"] {
        assert_eq!((load(name, " {}"), load(name, "# keys\n[gateways.stripe]")), (Ok(()), Ok(())));
    }
}
