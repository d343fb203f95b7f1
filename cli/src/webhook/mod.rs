//! `tillway webhook`.

mod capture;
mod send;
mod verify;

use crate::exit::Result;
use crate::output::Output;
use crate::setup::Setup;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Verify a captured request, and show its event or the likely cause of its refusal
    Verify(verify::Arguments),
    /// Sign a test event with a gateway's own secret, and post it
    Send(send::Arguments),
}

impl Command {
    pub(crate) fn run(&self, setup: &Setup, out: Output) -> Result {
        match self {
            Self::Verify(arguments) => verify::run(arguments, setup, out),
            Self::Send(arguments) => send::run(arguments, setup, out),
        }
    }
}
