//! Lets a test in another language use the drivers with no binding in between.
//!
//! Reads a call from each line, `{"config", "gateway", "call", "arguments"}`, and answers with a line, `{"ok"}` or
//! `{"error"}`. A call is a gateway's operation, or `process` with a webhook's input.

use std::collections::HashMap;
use std::error::Error;

use serde::Deserialize;
use serde_json::{Value, json};
use tillway::{Config, ConfigBuilder, Gateway, WebhookInput, WebhookProcessor};

#[derive(Deserialize)]
struct Call {
    config: Value,
    gateway: String,
    call: String,
    arguments: Value,
}

fn main() -> Result<(), Box<dyn Error>> {
    // Kept between calls, and with them their tokens and connections.
    let mut configs = HashMap::<String, Config>::new();
    for line in std::io::stdin().lines() {
        let Call { config, gateway, call, arguments } = serde_json::from_str(&line?)?;
        let key = config.to_string();
        let config = configs.get(&key).cloned().map_or_else(|| ConfigBuilder::default().build(config), Ok)?;
        let answer = if call == "process" {
            let input = serde_json::from_value::<WebhookInput>(arguments)?.provider_id(gateway);
            Ok(serde_json::to_string(&WebhookProcessor::new(&config).process(input)?)?)
        } else {
            tillway_bridge::call_gateway(&Gateway::new(&config, &gateway)?, &call, &arguments.to_string())
        };
        configs.insert(key, config);
        match answer {
            Ok(result) => println!(r#"{{"ok":{result}}}"#),
            Err(error) => println!("{}", json!({"error": error})),
        }
    }
    Ok(())
}
