//! Keeps this thread, and the servers that it starts, on one core.
//!
//! A server tends to stay on its core. A query to one that shares the caller's is then up to three times quicker than
//! to one that does not, which would hide any difference between two databases.

use std::process::Command;

use crate::Result;

/// Holds the list of cores to go back to.
pub struct OneCore(String);

impl OneCore {
    pub fn new() -> Result<Self> {
        let report = taskset(None)?;
        let all = report.split_whitespace().last().unwrap_or_default();
        taskset(all.split([',', '-']).next())?;
        Ok(Self(all.to_owned()))
    }
}

impl Drop for OneCore {
    fn drop(&mut self) {
        let _ = taskset(Some(&self.0));
    }
}

fn taskset(cores: Option<&str>) -> Result<String> {
    let output = Command::new("taskset").arg("-cp").args(cores).arg(std::process::id().to_string()).output()?;
    crate::measure::ensure(output.status.success(), "taskset failed")?;
    Ok(String::from_utf8(output.stdout)?)
}
