//! Seeded choices.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A number from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

pub struct Dice(TestRng);

impl Dice {
    /// Each `stream` has its own choices, so that they do not depend on how threads interleave.
    pub fn new(stream: u64) -> Self {
        let seed = [setting("TILLWAY_SEED", 1), stream, 0, 0].map(u64::to_le_bytes).concat();
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        self.0.next_u32() % limit
    }

    pub fn per_mille(&mut self, chance: u32) -> bool {
        self.below(1000) < chance
    }

    pub fn index(&mut self, length: usize) -> usize {
        self.0.next_u32() as usize % length
    }
}
