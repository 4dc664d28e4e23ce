//! The signature of each function, and how its arguments lie in limbs.

use num_bigint::BigInt;
use num_integer::Integer;

use super::{Reference, pow2};
use crate::Strategy;

/// What an argument holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// 0 or 1.
    Bit,
    /// Any one word.
    Word,
    /// As many words as an element has, with any values.
    Words,
    /// Full words, below p.
    Reduced,
    /// Twice as many full words, with the upper half below p.
    Double,
    /// Bytes, below p.
    ReducedBytes,
    /// Bytes, with no more bits than p.
    Bytes,
    /// Unsaturated limbs, each at most 2^width.
    Tight,
    /// Unsaturated limbs, each at most 3·2^width.
    Loose,
    /// Full words with any values, which count modulo p.
    Saturated,
    /// Dettman's limbs, each at most 2·(2^width − 1).
    DettmanInput,
    /// The same, with the last at most 1.5·(2^width − 1).
    DettmanOutput,
    /// One word in two's complement: divstep's d.
    Delta,
    /// One word more than an element, in two's complement.
    Wide,
}

/// One limb: it counts 2^`shift` times, and is at most `max`.
pub struct Slot {
    pub shift: usize,
    pub max: BigInt,
}

/// The limbs of an argument, least significant first.
pub struct Layout {
    pub slots: Vec<Slot>,
    /// 2^width of the whole, if it is in two's complement.
    wraps_at: Option<BigInt>,
}

impl Reference {
    /// The outputs and the inputs of a function.
    pub(super) fn signature(&self, name: &str) -> Result<(&[Kind], &[Kind]), String> {
        use Kind::{Bit, Bytes, Delta, Loose, Reduced, ReducedBytes, Tight, Wide, Word, Words};
        use Strategy::{Barrett, Montgomery, Solinas};
        const DIVSTEP: &[Kind] = &[Delta, Wide, Wide, Reduced, Reduced];
        Ok(match (self.strategy, name) {
            (Solinas, "inv") => (&[Tight], &[Loose]),
            (Solinas, "sqrt") => (&[Tight, Bit], &[Loose]),
            (Montgomery | Barrett, "inv") => (&[Reduced], &[Reduced]),
            (Montgomery | Barrett, "sqrt") => (&[Reduced, Bit], &[Reduced]),
            (Strategy::Saturated, "inv") => (&[Kind::Saturated], &[Kind::Saturated]),
            (Strategy::Saturated, "sqrt") => (&[Kind::Saturated, Bit], &[Kind::Saturated]),
            (Strategy::Dettman, "inv") => (&[Kind::DettmanOutput], &[Kind::DettmanInput]),
            (Strategy::Dettman, "sqrt") => (&[Kind::DettmanOutput, Bit], &[Kind::DettmanInput]),
            (_, "selectznz") => (&[Words], &[Bit, Words, Words]),
            (Solinas, "carry_mul") => (&[Tight], &[Loose, Loose]),
            (Solinas, "carry_square" | "carry") => (&[Tight], &[Loose]),
            (Solinas, "add" | "sub") => (&[Loose], &[Tight, Tight]),
            (Solinas, "opp" | "relax") => (&[Loose], &[Tight]),
            (Solinas, "carry_add" | "carry_sub") => (&[Tight], &[Tight, Tight]),
            (Solinas, "carry_opp") => (&[Tight], &[Tight]),
            (Solinas, "to_bytes") => (&[ReducedBytes], &[Tight]),
            (Solinas, "from_bytes") => (&[Tight], &[Bytes]),
            (Solinas, _) if multiplier(name).is_some() => (&[Tight], &[Loose]),
            (Montgomery | Barrett, "mul" | "add" | "sub") => (&[Reduced], &[Reduced, Reduced]),
            (Montgomery, "square" | "opp" | "to_montgomery" | "from_montgomery") => {
                (&[Reduced], &[Reduced])
            }
            (Montgomery | Barrett, "reduce") => (&[Reduced], &[Kind::Double]),
            (Barrett, "square" | "opp") => (&[Reduced], &[Reduced]),
            (Montgomery, "set_one" | "divstep_precomp") => (&[Reduced], &[]),
            (Montgomery, "nonzero") => (&[Word], &[Words]),
            (Montgomery | Barrett, "to_bytes") => (&[ReducedBytes], &[Reduced]),
            (Montgomery | Barrett, "from_bytes") => (&[Reduced], &[ReducedBytes]),
            (Montgomery, "msat") => (&[Wide], &[]),
            (Montgomery, "divstep") => (DIVSTEP, DIVSTEP),
            (Strategy::Saturated, "mul" | "add" | "sub") => {
                (&[Kind::Saturated], &[Kind::Saturated, Kind::Saturated])
            }
            (Strategy::Saturated, "square" | "opp") => (&[Kind::Saturated], &[Kind::Saturated]),
            (Strategy::Saturated, "to_bytes") => (&[ReducedBytes], &[Kind::Saturated]),
            (Strategy::Saturated, "from_bytes") => (&[Words], &[Bytes]),
            (Strategy::Dettman, "mul") => {
                (&[Kind::DettmanOutput], &[Kind::DettmanInput, Kind::DettmanInput])
            }
            (Strategy::Dettman, "square") => (&[Kind::DettmanOutput], &[Kind::DettmanInput]),
            (strategy, _) => return Err(format!("{strategy} has no reference for {name}")),
        })
    }

    pub(super) fn layout(&self, kind: Kind) -> Layout {
        let (n, word) = (self.limbs, self.word_bits);
        let slots: Vec<Slot> = match kind {
            Kind::Bit => saturated(1, 1),
            Kind::Word | Kind::Delta => saturated(1, word),
            Kind::Words | Kind::Reduced | Kind::Saturated => saturated(n, word),
            Kind::DettmanInput => self.dettman(4),
            Kind::DettmanOutput => self.dettman(3),
            Kind::Double => saturated(2 * n, word),
            Kind::Wide => saturated(n + 1, word),
            Kind::Bytes | Kind::ReducedBytes => saturated(self.bits().div_ceil(8), 8),
            Kind::Tight => self.unsaturated(1),
            // The interface adds the larger of 2·2^width and a limb of its balance. Those limbs
            // start below 2·2^width and borrow only while below 2^width, so they never win.
            Kind::Loose => self.unsaturated(3),
        };
        let is_signed: bool = matches!(kind, Kind::Delta | Kind::Wide);
        Layout { wraps_at: is_signed.then(|| pow2(slots.len() * word)), slots }
    }

    /// The last limb may reach `halves` halves of its greatest reduced value.
    fn dettman(&self, halves: u8) -> Vec<Slot> {
        let top: usize = self.limbs - 1;
        let width: usize = (self.bits() - self.last_limb_bits) / top;
        let last: Slot =
            Slot { shift: top * width, max: ((pow2(self.last_limb_bits) - 1) * halves + 1) / 2 };
        (0..top)
            .map(|i| Slot { shift: i * width, max: (pow2(width) - 1) * 2 })
            .chain([last])
            .collect()
    }

    fn unsaturated(&self, slack: u8) -> Vec<Slot> {
        let shift = |i: usize| (self.bits() * i).div_ceil(self.limbs);
        let slot = |i: usize| Slot { shift: shift(i), max: pow2(shift(i + 1) - shift(i)) * slack };
        (0..self.limbs).map(slot).collect()
    }
}

fn saturated(count: usize, width: usize) -> Vec<Slot> {
    (0..count).map(|i| Slot { shift: i * width, max: pow2(width) - 1 }).collect()
}

/// The K of `carry_scmul_K`.
pub fn multiplier(name: &str) -> Option<BigInt> {
    name.strip_prefix("carry_scmul_")?.parse().ok()
}

impl Layout {
    /// Whether there is one limb for each slot, and each is within its bounds.
    pub fn holds(&self, limbs: &[BigInt]) -> bool {
        limbs.len() == self.slots.len()
            && self.slots.iter().zip(limbs).all(|(slot, x)| BigInt::ZERO <= *x && *x <= slot.max)
    }

    /// The number that the limbs stand for.
    pub fn value(&self, limbs: &[BigInt]) -> BigInt {
        let value: BigInt = self.slots.iter().zip(limbs).map(|(slot, x)| x << slot.shift).sum();
        match &self.wraps_at {
            Some(wrap) if &value * 2 >= *wrap => value - wrap,
            _ => value,
        }
    }

    /// Limbs for a number, filled from the top. What does not fit is lost.
    pub fn limbs(&self, value: &BigInt) -> Vec<BigInt> {
        let mut rest: BigInt = match &self.wraps_at {
            Some(wrap) => value.mod_floor(wrap),
            None => value.clone().max(BigInt::ZERO),
        };
        let mut limbs: Vec<BigInt> = vec![BigInt::ZERO; self.slots.len()];
        for (limb, slot) in limbs.iter_mut().zip(&self.slots).rev() {
            *limb = (&rest >> slot.shift).min(slot.max.clone());
            rest -= &*limb << slot.shift;
        }
        limbs
    }
}
