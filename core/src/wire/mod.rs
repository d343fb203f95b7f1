//! Reading and writing what providers send: JSON, forms, text and times.

pub mod form;
pub mod json;
mod multipart;
mod tape;
pub mod text;
pub mod time;

/// The same cases on every run, so that a failure can be repeated.
#[cfg(test)]
pub(crate) fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases: 512, rng_seed: RngSeed::Fixed(0x7111_3a71), failure_persistence: None, ..Config::default() }
}
