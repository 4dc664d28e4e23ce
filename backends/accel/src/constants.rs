//! The machine has no immediate operands, so every constant arrives in a register.

use fiatgen_api::Unit;
use fiatgen_ir::{Fact, Int, int};

use crate::instruction::{Half, Register};

/// The constants of one file.
pub(crate) struct Constants {
    half_bits: u32,
    /// What `RegMod` holds: the modulus of the contracts, if they have one.
    pub(crate) modulus: Option<Int>,
    /// The lower half of each register, and the upper half once it is taken.
    halves: Vec<(Int, Option<Int>)>,
}

impl Constants {
    pub(crate) fn new(unit: &Unit) -> Self {
        let width: u32 = unit.target.register_bits;
        let mut promises = unit.functions.iter().flat_map(|function| &function.contract.ensures);
        let modulus: Option<&Int> = promises.find_map(|fact| match fact {
            Fact::Congruent(_, _, m) => m.constant().filter(|m| int::bit_len(m) <= width),
            _ => None,
        });
        Self { half_bits: width / 2, modulus: modulus.cloned(), halves: Vec::new() }
    }

    /// What each [`Register::Constant`] holds.
    pub(crate) fn values(&self) -> Vec<Int> {
        let join = |(lower, upper): &(Int, Option<Int>)| {
            lower + (upper.clone().unwrap_or_default() << self.half_bits as usize)
        };
        self.halves.iter().map(join).collect()
    }

    /// A register that holds `x`.
    pub(crate) fn whole(&mut self, x: &Int) -> Register {
        if x.is_zero() {
            return Register::Zero;
        }
        if self.modulus.as_ref() == Some(x) {
            return Register::Modulus;
        }
        let halves: (Int, Option<Int>) = self.split(x);
        let known: Option<usize> = self.halves.iter().position(|known| *known == halves);
        Register::Constant(known.unwrap_or_else(|| self.push(halves)))
    }

    /// A half of a register that holds `x`, which must fit one.
    pub(crate) fn half(&mut self, x: &Int) -> (Register, Half) {
        let find = |(lower, upper): &(Int, Option<Int>)| match () {
            () if lower == x => Some(Half::Lower),
            () if upper.as_ref() == Some(x) => Some(Half::Upper),
            () => None,
        };
        if let Some(half) = self.modulus.as_ref().and_then(|m| find(&self.split(m))) {
            return (Register::Modulus, half);
        }
        if let Some((index, half)) = (0..).zip(&self.halves).find_map(|(i, h)| Some((i, find(h)?)))
        {
            return (Register::Constant(index), half);
        }
        match self.halves.iter().position(|(_, upper)| upper.is_none()) {
            Some(index) => {
                self.halves[index].1 = Some(x.clone());
                (Register::Constant(index), Half::Upper)
            }
            None => (Register::Constant(self.push((x.clone(), None))), Half::Lower),
        }
    }

    fn split(&self, x: &Int) -> (Int, Option<Int>) {
        (int::low_bits(x, self.half_bits), Some(x >> self.half_bits as usize))
    }

    fn push(&mut self, halves: (Int, Option<Int>)) -> usize {
        self.halves.push(halves);
        self.halves.len() - 1
    }
}
