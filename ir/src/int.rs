//! Unbounded integers, with the rounding that the source language prescribes.

use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

/// An unbounded integer. Values below 2^128 in magnitude are stored inline.
pub type Int = dashu_int::IBig;

/// 2^`bits`.
pub fn pow2(bits: u32) -> Int {
    Int::ONE << bits as usize
}

/// 2^`bits` − 1.
pub fn mask(bits: u32) -> Int {
    pow2(bits) - Int::ONE
}

/// `x` modulo 2^`bits`, never negative.
pub fn low_bits(x: &Int, bits: u32) -> Int {
    x & mask(bits)
}

/// Whether `x` is below zero.
#[inline]
pub fn is_negative(x: &Int) -> bool {
    x.sign() == dashu_int::Sign::Negative
}

/// The number of bits in the magnitude of `x`.
#[inline]
pub fn bit_len(x: &Int) -> u32 {
    let bits: usize = if is_negative(x) { x.unsigned_abs().bit_len() } else { x.bit_len() };
    bits as u32
}

/// `k`, if `x` is 2^k.
pub fn exact_log2(x: &Int) -> Option<u32> {
    let zeros: u32 = x.trailing_zeros()? as u32;
    (!is_negative(x) && zeros + 1 == bit_len(x)).then_some(zeros)
}

/// `k`, if `x` is 2^k − 1.
pub fn mask_width(x: &Int) -> Option<u32> {
    exact_log2(&(x + Int::ONE))
}

/// The quotient rounded down and its remainder. Both are 0 when the divisor is 0.
pub fn div_mod_floor(x: &Int, divisor: &Int) -> (Int, Int) {
    if divisor.is_zero() {
        return (Int::ZERO, Int::ZERO);
    }
    let (quotient, remainder) = x.div_rem(divisor);
    if !remainder.is_zero() && is_negative(&remainder) != is_negative(divisor) {
        (quotient - Int::ONE, remainder + divisor)
    } else {
        (quotient, remainder)
    }
}

/// The low 64 bits of `x` in two's complement.
pub fn low_u64(x: &Int) -> u64 {
    u64::try_from(&low_bits(x, 64)).expect("64 bits fit a u64")
}

/// `base` to the power of a natural number, modulo a positive one.
pub fn pow_mod(base: &Int, exponent: &Int, modulus: &Int) -> Int {
    let ring: ConstDivisor = ConstDivisor::new(modulus.unsigned_abs());
    ring.reduce(base.clone()).pow(&exponent.unsigned_abs()).residue().into()
}

/// The least number that is no square modulo an odd prime. For another number it means nothing.
pub fn least_non_square(p: &Int) -> Int {
    let half: Int = p >> 1;
    let mut n: Int = Int::from(2);
    while pow_mod(&n, &half, p).is_one() {
        n += Int::ONE;
    }
    n
}
