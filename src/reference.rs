//! A second opinion on every operation, in `num-bigint`.
//!
//! It follows Fiat Cryptography's interface and reads no contract, so it shares neither a formula
//! nor an integer library with the generator.

mod inputs;
mod layout;
mod oracle;

use fiatgen_ir::Int;
use num_bigint::BigInt;
use num_integer::Integer;

use crate::Strategy;
use crate::plan::Plan;

/// A field and its representation.
#[derive(Clone, Debug)]
pub struct Reference {
    p: BigInt,
    strategy: Strategy,
    word_bits: usize,
    limbs: usize,
    /// The width of the last limb, which for Dettman's limbs is the user's choice.
    last_limb_bits: usize,
}

impl Reference {
    /// The field that a plan generates.
    pub fn new(plan: &Plan) -> Reference {
        let p: BigInt = to_big(plan.modulus.value());
        let (strategy, word_bits) = (plan.field.strategy(), plan.target.word_bits as usize);
        let limbs: usize = match strategy {
            Strategy::Montgomery | Strategy::Saturated | Strategy::Barrett => {
                (p.bits() as usize).div_ceil(word_bits)
            }
            _ => plan.field.limbs(),
        };
        let last_limb_bits: usize = plan.field.limb_widths()[limbs - 1] as usize;
        Reference { p, strategy, word_bits, limbs, last_limb_bits }
    }

    fn bits(&self) -> usize {
        self.p.bits() as usize
    }

    /// What the representation multiplies each element by: R, or 1.
    fn scale(&self) -> BigInt {
        match self.strategy {
            Strategy::Montgomery => pow2(self.word_bits * self.limbs),
            _ => BigInt::from(1),
        }
    }

    fn reduce(&self, x: &BigInt) -> BigInt {
        x.mod_floor(&self.p)
    }

    /// 1/x, or 0 for 0.
    fn inverse(&self, x: &BigInt) -> BigInt {
        self.reduce(x).modinv(&self.p).unwrap_or_default()
    }
}

/// The same number in `num-bigint`.
pub fn to_big(x: &Int) -> BigInt {
    BigInt::from_signed_bytes_le(&x.to_le_bytes())
}

/// The same number as the generator's integer.
pub fn to_int(x: &BigInt) -> Int {
    Int::from_le_bytes(&x.to_signed_bytes_le())
}

fn pow2(bits: usize) -> BigInt {
    BigInt::from(1) << bits
}
