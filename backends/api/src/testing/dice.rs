//! Seeded choices that lean to extremes.

use fiatgen_ir::Interval;
use fiatgen_ir::int::{self, Int};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit)
    }

    pub fn between(&mut self, least: u32, most: u32) -> u32 {
        self.0.random_range(least..=most)
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Any member, all about equally likely.
    pub fn uniform(&mut self, range: &Interval) -> Int {
        let size: Int = &range.hi - &range.lo + Int::ONE;
        let mut bits: Int = Int::ZERO;
        for _ in 0..int::bit_len(&size) / 64 + 2 {
            bits = (bits << 64) + Int::from(self.0.random::<u64>());
        }
        &range.lo + bits % size
    }

    /// A member, most often at or next to an end or a power of two.
    pub fn extreme(&mut self, range: &Interval) -> Int {
        let nudge: Int = Int::from(self.below(2));
        let candidate: Int = match self.below(6) {
            0 => &range.lo + nudge,
            1 | 2 => &range.hi - nudge,
            3 => int::pow2(self.between(0, int::bit_len(&range.hi))) - nudge,
            _ => return self.uniform(range),
        };
        candidate.clamp(range.lo.clone(), range.hi.clone())
    }
}
