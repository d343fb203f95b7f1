//! `tillway doctor`. It asks no provider: `tillway check` does that.

use serde::Serialize;
use serde_json::{Value, json};
use tillway::internal::{GatewayExt, PaymentsExt};
use tillway::{Config, Gateway, Health, Payments};

use crate::exit::{Exit, Result};
use crate::mistakes::Mistakes;
use crate::output::{Output, or_dash};
use crate::setup::{self, Setup};

#[derive(Serialize)]
struct GatewayReport<'a> {
    name: &'a str,
    driver: &'a str,
    livemode: Option<bool>,
    webhook_url: Option<String>,
    return_url: Option<String>,
    unset_credentials: &'a [String],
}

pub(super) fn run(setup: &Setup, out: Output) -> Result {
    let data = setup.data()?;
    let payments = &Payments::new(&Config::from_value(data.clone())?)?;
    let gateways: Vec<_> = payments.config().gateways().map(|gateway| report(payments, gateway)).collect();
    // Where the file could not be made either, the attempt to open it gives the problem.
    let unmade =
        payments.missing_file().filter(|path| path.parent().is_some_and(|it| tempfile::tempfile_in(it).is_ok()));
    let health = unmade.is_none().then(|| payments.health()).transpose();
    let ledger = health.as_ref().ok().and_then(Option::as_ref);
    let mut warnings: Vec<String> =
        payments.config().gateways().flat_map(|gateway| gateway_warnings(payments, gateway, &data)).collect();
    if gateways.is_empty() {
        warnings.push("no gateway is configured".into());
    }
    if payments.webhook_url("").is_none() {
        warnings
            .push("public_url is not set, so each payment needs its own URLs, and has no pay or status page".into());
    }
    warnings.extend(unmade.map(|path| setup::no_ledger(path.display())));
    warnings.extend(ledger.into_iter().flat_map(ledger_warnings));
    let problem = match &health {
        Err(error) => Some(format!("the database cannot be used: {error}")),
        Ok(Some(health)) if health.format > health.latest_format => {
            Some("the ledger was written by a newer Tillway; upgrade".into())
        }
        Ok(_) => None,
    };

    let all = json!({"gateways": gateways, "ledger": ledger, "warnings": warnings, "problem": problem});
    out.show(&all, || {
        out.line("The config is valid.");
        if let Some(Health { store, location, format, .. }) = ledger {
            out.line(format!("The ledger is on {store} at {location}, in format {format}."));
        }
        for gateway in &gateways {
            let mode = gateway.livemode.map_or("mode unknown", |live| if live { "live" } else { "test" });
            out.line("");
            out.line(format!("{} (driver {}, {mode})", gateway.name, gateway.driver));
            out.line(format!("  webhook URL  {}", or_dash(gateway.webhook_url.as_ref())));
            out.line(format!("  return URL   {}", or_dash(gateway.return_url.as_ref())));
            if !gateway.unset_credentials.is_empty() {
                out.line(format!(
                    "  not set      {} (each is demanded when first needed)",
                    gateway.unset_credentials.join(", ")
                ));
            }
        }
        out.line("");
        warnings.iter().for_each(|warning| out.line(format!("warning: {warning}")));
        match &problem {
            Some(problem) => out.line(format!("problem: {problem}")),
            None if warnings.is_empty() => out.line("No problem was found."),
            None => out.line("No other problem was found."),
        }
    });
    Ok(health.err().map_or(Exit::failed_if(problem.is_some()), |error| Exit::of(&error)))
}

fn report<'a>(payments: &Payments, gateway: &'a Gateway) -> GatewayReport<'a> {
    let (name, has_provider) = (gateway.name(), !gateway.capabilities().manual);
    GatewayReport {
        name,
        driver: gateway.driver(),
        livemode: gateway.capabilities().livemode,
        webhook_url: payments.webhook_url(name).filter(|_| has_provider),
        return_url: payments.return_url(name).filter(|_| has_provider),
        unset_credentials: gateway.unset_credentials(),
    }
}

fn gateway_warnings(payments: &Payments, gateway: &Gateway, data: &Value) -> Vec<String> {
    let (name, capabilities) = (gateway.name(), gateway.capabilities());
    let is_plain = payments.webhook_url(name).is_some_and(|url| url.starts_with("http:"));
    let warnings = [
        (capabilities.experimental, "its driver is experimental, and rests on second-hand sources"),
        (capabilities.livemode == Some(true) && is_plain, "it is live, and public_url is not HTTPS"),
    ];
    let warnings = warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned());
    let mistakes = Mistakes::of(gateway, data);
    warnings.chain(mistakes.in_values()).chain(mistakes.in_webhooks()).map(|text| format!("{name}: {text}")).collect()
}

fn ledger_warnings(health: &Health) -> Vec<String> {
    if health.location == "sqlite::memory:" {
        return vec!["the ledger is in memory, so each process has its own, and loses it when it ends".into()];
    }
    let counted = [
        (health.payments_to_review, "payments need a review: tillway payments list --needs-review"),
        (health.events_set_aside, "events are set aside: tillway events list --set-aside"),
        (health.events_waiting, "events are waiting: is deliver being run?"),
        (health.payments_overdue, "payments are overdue for a check: is reconcile being run?"),
    ];
    let counted = counted.into_iter().filter(|(count, _)| *count > 0).map(|(count, text)| format!("{count} {text}"));
    let is_behind = health.format < health.latest_format;
    counted
        .chain(is_behind.then(|| "the tables are missing or old; the first use or `tillway migrate` makes them".into()))
        .collect()
}
