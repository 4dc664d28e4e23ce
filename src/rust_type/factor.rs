//! Factoring with a fixed effort, so that every machine finds the same factors.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;
use dashu_int::ops::{BitTest, Gcd};
use fiatgen_fields::Modulus;

const TRIAL_LIMIT: u32 = 1 << 12;
/// The steps of Pollard's rho on up to 256 bits, which find most factors of up to 36 bits.
const RHO_STEPS: usize = 1 << 20;
/// The steps between two greatest common divisors.
const BATCH: usize = 128;

/// The factors of a number, without their multiplicities.
#[derive(Debug, Default)]
pub struct Factors {
    pub primes: Vec<UBig>,
    /// The composite factors that did not split.
    pub composites: Vec<UBig>,
}

/// Factors a positive number.
pub fn factor(mut n: UBig) -> Factors {
    let mut factors: Factors = Factors::default();
    for divisor in 2..TRIAL_LIMIT {
        if &n % divisor == 0 {
            factors.primes.push(divisor.into());
            while &n % divisor == 0 {
                n /= divisor;
            }
        }
    }
    // A step's cost grows with the square of the length.
    let mut steps: usize = RHO_STEPS / n.bit_len().div_ceil(256).max(1).pow(2);
    let mut pending: Vec<UBig> = if n.is_one() { Vec::new() } else { vec![n] };
    while let Some(n) = pending.pop() {
        if Modulus::parse(&format!("{n:#x}")).is_ok_and(|modulus| modulus.is_prime()) {
            factors.primes.push(n);
        } else if let Some(divisor) = split(&n, &mut steps) {
            pending.extend([&n / &divisor, divisor]);
        } else {
            factors.composites.push(n);
        }
    }
    factors.primes.sort_unstable();
    factors.primes.dedup();
    factors
}

/// A proper divisor of a composite number by Pollard's rho, with Brent's search for the cycle.
fn split(n: &UBig, steps: &mut usize) -> Option<UBig> {
    let ring: ConstDivisor = ConstDivisor::new(n.clone());
    let (mut increment, mut batch): (u32, usize) = (1, BATCH);
    loop {
        let addend: Reduced<'_> = ring.reduce(increment);
        let (mut walker, mut product) = (ring.reduce(2u8), ring.reduce(1u8));
        let mut mark: Reduced<'_> = walker.clone();
        for step in 1usize.. {
            *steps = steps.checked_sub(1)?;
            walker = walker.sqr() + &addend;
            product *= &walker - &mark;
            if step.is_power_of_two() {
                mark = walker.clone();
            }
            if step % batch == 0 {
                let divisor: UBig = product.residue().gcd(n);
                if divisor == *n {
                    break;
                } else if !divisor.is_one() {
                    return Some(divisor);
                }
            }
        }
        // Every factor showed within one batch, so they are small: look after each step.
        (increment, batch) = (increment + 1, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_small_close_and_repeated_factors() {
        let primes = [2u64, 4093, 4099, 4111, 254_760_293, (1 << 61) - 1].map(UBig::from);
        let n = primes.iter().product::<UBig>() * 254_760_293u32 * 4099u32 * 8u8;
        let factors = factor(n);
        assert_eq!((factors.primes, factors.composites), (primes.to_vec(), vec![]));
    }

    #[test]
    fn gives_up_on_large_factors() {
        let hard = UBig::from((1u64 << 61) - 1) * UBig::from((1u128 << 89) - 1);
        let factors = factor(&hard * 3u8);
        assert_eq!((factors.primes, factors.composites), (vec![3u8.into()], vec![hard]));
    }
}
