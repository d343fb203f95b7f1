//! Keeps configs for a host that forgets everything between requests. They hold no pointer into that host.

use std::sync::{Arc, Mutex, PoisonError};

use sha2::{Digest, Sha256};
use tillway::Result;

use crate::config::Built;

const CAPACITY: usize = 32;

/// The one that was used last comes last.
static KEPT: Mutex<Vec<([u8; 32], Arc<Built>)>> = Mutex::new(Vec::new());

pub(crate) fn get_or_build(
    json: &str,
    extensions: &str,
    build: impl FnOnce() -> Result<Arc<Built>>,
) -> Result<Arc<Built>> {
    // Two applications in one process can have equal configs whose relative paths name different files.
    let folder = std::env::current_dir().unwrap_or_default();
    let parts = [json.as_bytes(), extensions.as_bytes(), folder.as_os_str().as_encoded_bytes()];
    let key = parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0])).finalize();

    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let built = match kept.iter().position(|(own, _)| key == *own) {
        Some(index) => kept.remove(index).1,
        None => build()?,
    };
    kept.push((key.into(), Arc::clone(&built)));
    // Closing its connections can take a while, so that happens outside the lock.
    let _evicted = (kept.len() > CAPACITY).then(|| kept.remove(0));
    drop(kept);
    Ok(built)
}
