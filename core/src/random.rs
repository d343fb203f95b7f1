//! Unguessable tokens, from the operating system, so that a forked child never repeats its parent's.

use crate::{ErrorKind, PaymentError, Result};

pub(crate) fn bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| PaymentError::new(ErrorKind::Internal, format!("no random numbers: {error}")))?;
    Ok(bytes)
}

/// 128 random bits in hex.
pub(crate) fn token() -> Result<String> {
    bytes::<16>().map(hex::encode)
}
