//! `tillway simulator`.

use std::path::PathBuf;

use serde_json::json;
use tillway_simulator::{Options, Simulator, internal};

use crate::console::Console;
use crate::exit::{Result, usage};
use crate::output::Output;
use crate::setup::Setup;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The console's port. The control API and the providers take those that follow; 0 takes free ones
    #[arg(long, default_value_t = 7400)]
    port: u16,
    /// Send webhooks and buyers to your application's routes under this address, on loopback
    #[arg(long, value_name = "URL")]
    public_url: Option<String>,
    /// Write a JSON config that points at the simulator to this new file
    #[arg(long, value_name = "FILE")]
    write_config: Option<PathBuf>,
    /// Offer the gateways of --config in the console even where the config does not show that they are test accounts
    #[arg(long)]
    test_account: bool,
}

pub(crate) fn run(arguments: &Arguments, setup: &Setup, out: Output) -> Result {
    let port = if arguments.port == 0 { 0 } else { arguments.port.saturating_add(1) };
    let simulator = Simulator::start_with(&Options::default().port(port))?;
    if let Some(url) = &arguments.public_url {
        simulator.connect(url)?;
    }
    let console = Console::start(arguments.port, &simulator)?;
    let refusals = setup.named_data()?.map(|data| console.offer(&data, arguments.test_account)).unwrap_or_default();
    let mut overview = internal::overview(&simulator);
    if let Some(overview) = overview.as_object_mut() {
        overview.insert("console_url".into(), console.url().into());
        overview.insert("refused".into(), json!(refusals));
    }
    if let Some(path) = &arguments.write_config {
        let config = json!({"public_url": arguments.public_url, "gateways": overview.get("gateways")});
        let written = std::fs::File::create_new(path).and_then(|file| Ok(serde_json::to_writer_pretty(file, &config)?));
        written.map_err(|error| usage(format!("cannot write {}: {error}", path.display())))?;
    }
    out.show(&overview, || {
        out.line("These providers are simulated, and no money moves. Stop with Ctrl-C.");
        let origin = |name: &str| [name.to_owned(), simulator.origin(name).unwrap_or_default().to_owned()];
        out.table(None, simulator.providers().into_iter().map(origin));
        out.line(format!("The control API, with each gateway's config, is at {}", simulator.control_url()));
        refusals.iter().for_each(|(name, why)| out.line(format!("{name} is not offered in the console: {why}")));
        out.line(format!("Open the console at {}", console.url()));
    });
    loop {
        std::thread::park();
    }
}
