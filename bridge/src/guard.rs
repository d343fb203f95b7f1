//! Keeps panics out of the host.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tillway::{ErrorKind, PaymentError, Result};

/// Runs `work`, and turns a panic into an error of the kind `internal`.
pub fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        // A formatted message can quote the data at fault, which may be a secret.
        let cause = panic.downcast_ref::<&str>().map(|text| format!(": {text}")).unwrap_or_default();
        Err(PaymentError::new(ErrorKind::Internal, format!("Tillway panicked{cause}")).with_code("panic"))
    })
}
