//! `tillway reconcile` and `tillway worker`.

use std::time::Duration;

use serde_json::json;
use tillway::{DeliverOptions, ErrorKind, Payments, ReconcileOptions, ReconcileReport};

use crate::exit::{Exit, Result};
use crate::output::Output;

#[derive(clap::Args)]
pub(crate) struct Reconcile {
    /// Leave alone what changed more recently [default: reconcile_min_age_seconds]
    #[arg(long, value_name = "SECONDS")]
    min_age: Option<u32>,
    /// The most to check [default: 100]
    #[arg(long)]
    limit: Option<u32>,
    /// Also check those whose next check is not due yet
    #[arg(long)]
    ignore_backoff: bool,
}

#[derive(clap::Args)]
pub(crate) struct Worker {
    /// The pause between rounds
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    interval: u64,
    /// Do what is due, then stop, as from cron
    #[arg(long)]
    once: bool,
}

fn describe(out: Output, report: &ReconcileReport) {
    for change in &report.changes {
        let payment = &change.payment;
        out.line(format!(
            "{} ({}): {} -> {}",
            payment.reference, payment.gateway, change.previous_status, payment.status
        ));
    }
    report
        .subscriptions_changed
        .iter()
        .for_each(|reference| out.line(format!("{reference}: the subscription changed")));
    report
        .failures
        .iter()
        .for_each(|it| out.line(format!("{} ({}) could not be checked: {}", it.reference, it.gateway, it.message)));
}

impl Reconcile {
    pub(super) fn run(&self, payments: &Payments, out: Output) -> Result {
        let mut options = ReconcileOptions::default();
        (options.min_age_seconds, options.limit, options.ignore_backoff) =
            (self.min_age, self.limit, self.ignore_backoff);
        let report = payments.reconcile(&options)?;
        out.show(&report, || {
            describe(out, &report);
            let more = if report.more { " More are due." } else { "" };
            out.line(format!("Checked {}, and {} changed.{more}", report.checked, report.changes.len()));
        });
        Ok(if report.failures.is_empty() { Exit::Done } else { Exit::Unavailable })
    }
}

impl Worker {
    /// It can be killed at any point: what it had claimed is taken up when the lease ends.
    pub(super) fn run(&self, payments: &Payments, out: Output) -> Result {
        if !self.once {
            out.line("Working until stopped. Events for listeners are left to your application's own deliver.");
        }
        let mut failed = false;
        loop {
            match round(payments, out, &mut failed) {
                Ok(true) => continue,
                Ok(false) if self.once => return Ok(if failed { Exit::Unavailable } else { Exit::Done }),
                Ok(false) => {}
                Err(error) if self.once || error.kind == ErrorKind::Config => return Err(error.into()),
                Err(error) => out.error(&error),
            }
            std::thread::sleep(Duration::from_secs(self.interval));
        }
    }
}

/// Whether more is due at once.
fn round(payments: &Payments, out: Output, failed: &mut bool) -> tillway::Result<bool> {
    let checks = payments.reconcile(&ReconcileOptions::default())?;
    let deliveries = payments.deliver(&DeliverOptions::default())?;
    let tries = deliveries.delivered + deliveries.failed + deliveries.set_aside;
    *failed |= !checks.failures.is_empty() || tries > deliveries.delivered;
    if checks.checked + tries > 0 {
        out.show(&json!({"reconcile": checks, "deliver": deliveries}), || {
            describe(out, &checks);
            let tillway::DeliveryReport { delivered, failed, set_aside, .. } = deliveries;
            out.line(format!(
                "Checked {}. Events: {delivered} delivered, {failed} failed, {set_aside} set aside.",
                checks.checked
            ));
        });
    }
    Ok(checks.more && checks.checked > 0 || deliveries.more && deliveries.delivered > 0)
}
