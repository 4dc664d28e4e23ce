//! A generator of the multiplicative group, which `ff::PrimeField` needs.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::UnsignedAbs;
use fiatgen_ir::Int;

use super::factor::{Factors, factor};
use crate::Error;

/// A number of order p - 1.
pub struct PrimitiveRoot {
    pub value: u64,
    /// Whether it was checked against every prime factor of p - 1.
    pub is_certain: bool,
}

impl PrimitiveRoot {
    /// The given one, checked as far as p - 1 factors, or else the least.
    pub fn new(p: &Int, given: Option<u64>) -> Result<PrimitiveRoot, Error> {
        let p: UBig = p.unsigned_abs();
        let (ring, order): (ConstDivisor, UBig) = (ConstDivisor::new(p.clone()), &p - 1u8);
        let Factors { primes, composites } = factor(order.clone());
        let is_certain: bool = composites.is_empty();
        let disproof = |candidate: u64| -> Option<&UBig> {
            let power = |divisor: &UBig| ring.reduce(candidate).pow(&(&order / divisor)).residue();
            primes.iter().chain(&composites).find(|divisor| power(divisor).is_one())
        };
        let least = || -> u64 {
            (2..u64::MAX).find(|&g| disproof(g).is_none()).expect("a prime has a small generator")
        };
        let refusal = |cause: String| Err(Error::input(cause));
        let Some(value) = given else {
            if is_certain {
                return Ok(PrimitiveRoot { value: least(), is_certain });
            }
            return refusal(format!(
                "ff needs a multiplicative generator, and p - 1 does not factor quickly; give one \
                 with --generator N ({} is the least that the factors found do not rule out)",
                least()
            ));
        };
        if value == 0 || UBig::from(value) >= p {
            refusal(format!("the generator {value} is not between 0 and p; try {}", least()))
        } else if let Some(divisor) = disproof(value) {
            refusal(format!(
                "{value} is no multiplicative generator, since {value}^((p - 1)/{divisor}) is 1; \
                 try {}",
                least()
            ))
        } else {
            Ok(PrimitiveRoot { value, is_certain })
        }
    }
}
