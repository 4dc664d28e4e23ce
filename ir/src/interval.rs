//! Ranges of integers and the machine types that hold them.
//!
//! There is no interval arithmetic here: the passes and the checker each have their own, so that
//! they cannot share a mistake.

use std::fmt;

use crate::int::{self, Int};

/// The integers from `lo` to `hi`, both included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// The least member.
    pub lo: Int,
    /// The greatest member.
    pub hi: Int,
}

/// A machine integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// Its width.
    pub bits: u32,
    /// Whether it is two's complement.
    pub signed: bool,
}

impl Interval {
    /// The integers from `lo` to `hi`.
    pub fn new(lo: impl Into<Int>, hi: impl Into<Int>) -> Self {
        Self { lo: lo.into(), hi: hi.into() }
    }

    /// `x` alone.
    pub fn point(x: Int) -> Self {
        Self { lo: x.clone(), hi: x }
    }

    /// Every unsigned integer of that width.
    pub fn unsigned(bits: u32) -> Self {
        Self::new(0, int::mask(bits))
    }

    /// The only member, if there is just one.
    #[inline]
    pub fn as_point(&self) -> Option<&Int> {
        (self.lo == self.hi).then_some(&self.lo)
    }

    /// Whether `x` is a member.
    pub fn contains(&self, x: &Int) -> bool {
        &self.lo <= x && x <= &self.hi
    }

    /// Whether every member is also a member of `outer`.
    pub fn is_within(&self, outer: &Self) -> bool {
        outer.lo <= self.lo && self.hi <= outer.hi
    }

    /// Whether every member is an unsigned integer of that width.
    pub fn fits_unsigned(&self, bits: u32) -> bool {
        !int::is_negative(&self.lo) && int::bit_len(&self.hi) <= bits
    }

    /// The fewest bits of a two's complement integer that holds every member.
    pub fn signed_bits(&self) -> u32 {
        let IntType { bits, signed } = self.narrowest_type();
        bits + u32::from(!signed)
    }

    /// The type with the fewest bits that holds every member; unsigned where that is possible.
    pub fn narrowest_type(&self) -> IntType {
        let signed: bool = int::is_negative(&self.lo);
        let magnitude =
            |x: &Int| if int::is_negative(x) { int::bit_len(&!x) } else { int::bit_len(x) };
        let bits: u32 = magnitude(&self.lo).max(magnitude(&self.hi)) + u32::from(signed);
        IntType { bits: bits.max(1), signed }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{:#x}, {:#x}]", self.lo, self.hi)
    }
}
