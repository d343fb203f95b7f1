//! `tillway simulator`.

use std::path::PathBuf;

use serde_json::json;
use tillway_simulator::{Options, Simulator};

use crate::exit::{Result, usage};
use crate::output::Output;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The first of the ports to listen on; 0 takes free ones
    #[arg(long, default_value_t = 7400)]
    port: u16,
    /// Send webhooks and buyers to your application's routes under this address, on loopback
    #[arg(long, value_name = "URL")]
    public_url: Option<String>,
    /// Write a JSON config that points at the simulator to this new file
    #[arg(long, value_name = "FILE")]
    write_config: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments, out: Output) -> Result {
    let simulator = Simulator::start_with(&Options { port: Some(arguments.port), ..Options::default() })?;
    if let Some(url) = &arguments.public_url {
        simulator.connect(url)?;
    }
    let overview = simulator.overview();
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
    });
    loop {
        std::thread::park();
    }
}
