//! Runs the simulator as a process: `serve [PORT]`.
//!
//! Prints its addresses and configs as one line of JSON, and stops when its standard input closes.

use std::io;

use tillway_simulator::{Options, Simulator, internal};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let port = std::env::args().nth(1).map(|port| port.parse()).transpose()?;
    let simulator = Simulator::start_with(&Options::default().port(port.unwrap_or(0)))?;
    println!("{}", internal::overview(&simulator));
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}
