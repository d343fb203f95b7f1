//! The commands that work on the ledger.

mod doctor;
mod events;
mod payments;
mod webhooks;
mod worker;

use tillway::PruneOptions;

use crate::exit::{Exit, Result};
use crate::output::Output;
use crate::setup::Setup;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// List payments, show one with its timeline, or settle a review
    #[command(subcommand)]
    Payments(payments::Command),
    /// List, show or replay the events for the application
    #[command(subcommand)]
    Events(events::Command),
    /// Read the audit log of received webhooks
    #[command(subcommand)]
    Audit(webhooks::Command),
    /// Ask the providers about open payments and refunds
    Reconcile(worker::Reconcile),
    /// Reconcile, and deliver the outgoing webhook and e-mail, until stopped
    Worker(worker::Worker),
    /// Make or upgrade the ledger's tables
    Migrate,
    /// Remove old webhooks and delivered events
    Prune {
        /// Keep this many days [default: 90]
        #[arg(long, value_name = "DAYS")]
        older_than: Option<u32>,
        /// Also remove events that were never delivered
        #[arg(long)]
        undelivered: bool,
    },
    /// Check the config and the database, and print the addresses to give each provider
    Doctor,
}

/// The options of every list.
#[derive(clap::Args)]
pub(crate) struct Paging {
    /// Only those of this reference
    #[arg(long)]
    reference: Option<String>,
    /// How many to show [default: 50]
    #[arg(long)]
    limit: Option<u32>,
    /// Go on from an earlier page
    #[arg(long)]
    cursor: Option<String>,
}

impl Command {
    pub(crate) fn run(self, setup: &Setup, out: Output) -> Result {
        match self {
            Self::Payments(command) => command.run(&setup.existing_payments()?, out),
            Self::Events(command) => command.run(&setup.existing_payments()?, out),
            Self::Audit(command) => command.run(&setup.existing_payments()?, out),
            Self::Reconcile(arguments) => arguments.run(&setup.existing_payments()?, out),
            Self::Worker(arguments) => arguments.run(&setup.payments()?, out),
            Self::Doctor => doctor::run(setup, out),
            Self::Migrate => {
                let report = setup.payments()?.migrate()?;
                out.show(&report, || match report.previous_format {
                    0 => out.line(format!("Made the ledger, in format {}.", report.format)),
                    same if same == report.format => out.line(format!("The ledger is up to date, in format {same}.")),
                    older => out.line(format!("Upgraded the ledger from format {older} to {}.", report.format)),
                });
                Ok(Exit::Done)
            }
            Self::Prune { older_than, undelivered } => {
                let mut options = PruneOptions::default();
                (options.older_than_days, options.undelivered) = (older_than, undelivered);
                let report = setup.existing_payments()?.prune(&options)?;
                out.show(&report, || {
                    out.line(format!("Removed {} webhooks and {} events.", report.webhooks, report.events))
                });
                Ok(Exit::Done)
            }
        }
    }
}
