//! A config file: its encodings, its `${}` variables, and the checks of its keys.

#![no_main]

use std::sync::LazyLock;

use tempfile::NamedTempFile;
use tillway::{Config, ErrorKind, Payments};

static FILE: LazyLock<NamedTempFile> = LazyLock::new(|| NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    std::fs::write(FILE.path(), data).unwrap();
    // Neither step opens a connection or a database.
    if let Err(error) = Config::from_file(FILE.path()).and_then(|config| Payments::new(&config)) {
        assert_eq!(error.kind, ErrorKind::Config, "{error:?}");
    }
});
