//! Seeded random primes.

use fiatgen_fields::Modulus;
use num_bigint::BigUint;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn is_prime(text: &str) -> bool {
    Modulus::parse(text).unwrap().is_prime()
}

/// A prime of exactly this many bits.
pub fn random_prime(bits: u32) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(bits.into());
    let candidate = || {
        let mut bytes = vec![0; bits.div_ceil(8) as usize];
        rng.fill_bytes(&mut bytes);
        let top = BigUint::from(1u8) << (bits - 1);
        format!("{:#x}", (BigUint::from_bytes_le(&bytes) % &top) | top | BigUint::from(1u8))
    };
    std::iter::repeat_with(candidate).find(|text| is_prime(text)).unwrap()
}

/// The greatest prime below 2^bits.
pub fn prime_below(bits: u32) -> String {
    (1..).step_by(2).map(|c| format!("2^{bits} - {c}")).find(|text| is_prime(text)).unwrap()
}

/// The least prime above 2^bits.
pub fn prime_above(bits: u32) -> String {
    (1..).step_by(2).map(|c| format!("2^{bits} + {c}")).find(|text| is_prime(text)).unwrap()
}
