//! Reads the arguments, and runs their subcommand.

use std::io::Write;

use clap::{Parser, Subcommand};

use crate::exit::{self, Exit};
use crate::output::Output;
use crate::setup::Setup;
use crate::{check, demo, ledger, simulator, webhook};

#[derive(Parser)]
#[command(name = "tillway", version, about = "Payments through many providers with one API", after_help = exit::HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    setup: Setup,
    /// Print JSON
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Take and refund payments against simulated providers, showing each step
    Demo,
    /// Run the simulated providers and their console on loopback
    Simulator(simulator::Arguments),
    /// Verify a captured webhook, or send a test one
    #[command(subcommand)]
    Webhook(webhook::Command),
    /// Try a gateway's operations on the provider's test account
    Check(check::Arguments),
    #[command(flatten)]
    Ledger(ledger::Command),
}

/// Runs the command with the arguments that follow its name, and gives its exit code.
pub fn run(arguments: Vec<String>) -> u8 {
    let exit = dispatch(arguments);
    // Inside Python, Node or PHP, nothing flushes Rust's buffer when the process ends.
    drop(std::io::stdout().flush());
    exit as u8
}

fn dispatch(arguments: Vec<String>) -> Exit {
    let Arguments { command, setup, json } =
        match Arguments::try_parse_from(["tillway".to_owned()].into_iter().chain(arguments)) {
            Ok(arguments) => arguments,
            Err(error) => {
                drop(error.print());
                return if error.use_stderr() { Exit::Usage } else { Exit::Done };
            }
        };
    let out = Output { json };
    let result = match command {
        Command::Demo => demo::run(out),
        Command::Simulator(arguments) => simulator::run(&arguments, &setup, out),
        Command::Webhook(command) => command.run(&setup, out),
        Command::Check(arguments) => check::run(&arguments, &setup, out),
        Command::Ledger(command) => command.run(&setup, out),
    };
    result.unwrap_or_else(|failure| {
        out.error(&failure.0);
        Exit::of(&failure.0)
    })
}
