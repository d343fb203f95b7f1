//! Everything that a binding calls by name. No panic leaves these functions.

pub(crate) mod functions;
pub(crate) mod gateway;
pub(crate) mod payments;
pub(crate) mod simulator;

use tillway::{Gateway, Payments, Result};

use crate::args::Args;
use crate::{SimulatorHandle, guard};

/// Calls an operation of a gateway.
pub fn call_gateway(gateway: &Gateway, name: &str, arguments: &str) -> Result<String> {
    guard(|| gateway::call(gateway, name, Args::parse(arguments)?))
}

/// Calls an operation of the ledger.
pub fn call_payments(payments: &Payments, name: &str, arguments: &str) -> Result<String> {
    guard(|| payments::call(payments, name, Args::parse(arguments)?))
}

/// Calls a control of the simulator.
pub fn call_simulator(simulator: &SimulatorHandle, name: &str, arguments: &str) -> Result<String> {
    guard(|| simulator::call(simulator, name, Args::parse(arguments)?))
}

/// Calls a helper that needs no object and never waits on a network.
pub fn call_function(name: &str, arguments: &str) -> Result<String> {
    guard(|| match name {
        // Not described, so that no binding offers it: their tests call it to see an ordinary exception.
        "_panic" => std::panic::resume_unwind(Box::new("a test asked for it")),
        _ => functions::call(&(), name, Args::parse(arguments)?),
    })
}
