//! The generated tables. `make generate` rewrites them.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};
use tillway::{Capabilities, Config, EntityKind, Operation, WebhookEventType};

use crate::{files, root};

fn keep_current(page: &str, name: &str, content: &str) {
    let path = root().join("docs").join(page);
    let (text, start) = (std::fs::read_to_string(&path).unwrap(), format!("<!-- generated: {name} -->\n"));
    let (before, rest) = text.split_once(&start).unwrap();
    let current = format!("{before}{start}{content}{}", &rest[rest.find("<!-- end -->").unwrap()..]);
    if std::env::var_os("TILLWAY_GENERATE").is_some() {
        return std::fs::write(path, current).unwrap();
    }
    assert!(text == current, "{page} is out of date: run `make generate`");
}

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    format!("| {} |\n|{}\n{}", header.join(" | "), "---|".repeat(header.len()), rows.map(line).collect::<String>())
}

#[test]
fn the_support_matrix_is_current() {
    let names = tillway_simulator::internal::provider_names().into_iter().chain(["manual"]);
    let config =
        Config::from_value(json!({"gateways": names.map(|name| (name, json!({}))).collect::<Value>()})).unwrap();
    let rows = |cells: &dyn Fn(&Capabilities) -> Vec<String>| {
        let row = |gateway: &tillway::Gateway| {
            let (name, it) = (gateway.name(), gateway.capabilities());
            let title =
                format!("[`{name}`](providers/{name}.md){}", if it.experimental { " (experimental)" } else { "" });
            [vec![title], cells(it)].concat()
        };
        config.gateways().map(row).collect::<Vec<_>>().into_iter()
    };

    let header = [
        "Driver",
        "Currencies",
        "Poll",
        "Hold",
        "Cancel",
        "Refund",
        "Client token",
        "Customers",
        "Saved methods",
        "Subscriptions",
    ];
    let operations = rows(&|it| {
        let has = |operation| if it.supports(operation) { "yes" } else { "" };
        let in_part = |whole, part| if it.supports(whole) && !it.supports(part) { "in full only" } else { has(whole) };
        let currencies = match it.currencies.len() {
            0 => "any".to_owned(),
            1..=5 => it.currencies.iter().map(|currency| currency.as_str()).collect::<Vec<_>>().join(", "),
            count => format!("{count} of them"),
        };
        let cells = [
            &currencies,
            has(Operation::RetrievePaymentIntent),
            in_part(Operation::CapturePaymentIntent, Operation::PartialCapture),
            has(Operation::CancelPaymentIntent),
            in_part(Operation::CreateRefund, Operation::PartialRefund),
            has(Operation::ClientToken),
            has(Operation::CreateCustomer),
            has(Operation::ChargePaymentMethod),
            has(Operation::CreateSubscription),
        ];
        cells.map(str::to_owned).to_vec()
    });
    let events = rows(&|it| {
        let cell = |entity: &EntityKind| {
            let types =
                WebhookEventType::ALL.iter().filter(|own| own.entity() == *entity && it.webhooks.supports(**own));
            types.map(|own| own.as_str().split_once('.').unwrap().1).collect::<Vec<_>>().join(", ")
        };
        EntityKind::ALL.iter().map(cell).collect()
    });
    let entities: Vec<_> = ["Driver"].into_iter().chain(EntityKind::ALL.iter().map(|entity| entity.as_str())).collect();
    let (operations, events) = (table(&header, operations), table(&entities, events));
    let content = format!(
        "## Operations\n\nEvery driver creates payments. \"Any\" currency leaves the choice to the provider.\n\n{operations}\n## Webhook events\n\n{events}"
    );
    keep_current("providers.md", "support matrix", &content);
}

/// The codes are those that the conformance cases expect.
#[test]
fn the_reason_codes_are_current() {
    let mut codes = BTreeMap::<String, BTreeSet<String>>::new();
    for path in files(&root().join("tests/conformance"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|it| it == "json"))
    {
        for case in serde_json::from_slice::<Vec<Value>>(&std::fs::read(path).unwrap()).unwrap() {
            let (driver, expect) = (case["provider"].as_str().unwrap(), &case["expect"]);
            let code = expect["reason_code"].as_str().and_then(|code| code.strip_prefix(&format!("{driver}_")));
            codes.entry(driver.to_owned()).or_default().extend(code.map(|code| format!("`{code}`")));
        }
    }
    let rows = codes.into_iter().map(|(driver, codes)| vec![format!("`{driver}_`"), Vec::from_iter(codes).join(", ")]);
    keep_current("webhooks.md", "reason codes", &table(&["Prefix", "Codes"], rows));
}
