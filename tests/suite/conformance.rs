//! Every operation, on every backend, against `num-bigint`.

use fiatgen::Strategy::{self, Barrett, Dettman, Montgomery, Saturated, Solinas};
use fiatgen::{Generator, NAMED_FIELDS};

use crate::primes::{prime_above, prime_below, random_prime};
use crate::routes::{EVERY_ROUTE, Route, Routes, assert_conforms};

/// No C compiler takes part, so these suit fields that are many or large.
const IN_MEMORY: &[Routes] = &[("x86-64", &[Route::Memory]), ("cranelift", &[Route::Memory])];
const QUICKEST: &[Routes] = &[("x86-64", &[Route::Memory])];

/// Each line is a test on 32-bit words and one on 64-bit words.
macro_rules! conformance {
    ($($name:ident: $strategy:expr, $routes:expr, $field:expr;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn on_32_bit_words() {
                check($field, $strategy, 32, $routes);
            }

            #[test]
            fn on_64_bit_words() {
                check($field, $strategy, 64, $routes);
            }
        }
    )*};
}

fn check<T: Into<String>>(field: fn(u32) -> T, strategy: Strategy, word: u32, routes: &[Routes]) {
    assert_conforms(&Generator::new(field(word)).strategy(strategy).word_bits(word), routes);
}

conformance! {
    p256: Montgomery, EVERY_ROUTE, |_| "p256";
    goldilocks: Montgomery, EVERY_ROUTE, |_| "goldilocks";
    three: Montgomery, EVERY_ROUTE, |_| "3";
    one_word: Montgomery, EVERY_ROUTE, |word| random_prime(word - 5);
    one_full_word: Montgomery, EVERY_ROUTE, random_prime;
    no_spare_bit: Montgomery, EVERY_ROUTE, |word| random_prime(3 * word);
    one_spare_bit: Montgomery, EVERY_ROUTE, |word| random_prime(3 * word - 1);
    one_bit_in_the_top_word: Montgomery, EVERY_ROUTE, |word| random_prime(2 * word + 1);
    two_spare_bits: Montgomery, EVERY_ROUTE, |word| random_prime(4 * word - 2);
    just_below_r: Montgomery, EVERY_ROUTE, |word| prime_below(3 * word);
    just_below_half_r: Montgomery, IN_MEMORY, |word| prime_below(3 * word - 1);
    just_above_a_word: Montgomery, IN_MEMORY, |word| prime_above(2 * word);
    p384: Montgomery, IN_MEMORY, |_| "p384";
    secp256k1: Montgomery, EVERY_ROUTE, |_| "secp256k1";
    curve25519_in_montgomery_form: Montgomery, IN_MEMORY, |_| "curve25519";
    p521_in_montgomery_form: Montgomery, QUICKEST, |_| "p521";

    curve25519: Solinas, EVERY_ROUTE, |_| "curve25519";
    poly1305: Solinas, EVERY_ROUTE, |_| "poly1305";
    mersenne_127: Solinas, EVERY_ROUTE, |_| "2^127 - 1";
    p448: Solinas, EVERY_ROUTE, |_| "p448";
    p521: Solinas, EVERY_ROUTE, |_| "p521";
    two_taps: Solinas, IN_MEMORY, |_| "p192";
    a_negative_tap: Solinas, IN_MEMORY, |_| "p224";
    a_tap_in_the_top_limb: Solinas, IN_MEMORY, |_| "p256";
    a_wide_offset: Solinas, IN_MEMORY, |_| "secp256k1";

    saturated_curve25519: Saturated, EVERY_ROUTE, |_| "curve25519";
    saturated_secp256k1: Saturated, IN_MEMORY, |_| "secp256k1";
    saturated_p521: Saturated, QUICKEST, |_| "p521";
    saturated_one_word: Saturated, IN_MEMORY, prime_below;
    saturated_one_bit_in_the_top_word: Saturated, IN_MEMORY, |word| prime_below(2 * word + 1);
    dettman_secp256k1: Dettman, EVERY_ROUTE, |_| "secp256k1";
    dettman_curve25519: Dettman, IN_MEMORY, |_| "curve25519";

    barrett_p256: Barrett, EVERY_ROUTE, |_| "p256";
    barrett_three: Barrett, IN_MEMORY, |_| "3";
    barrett_one_full_word: Barrett, IN_MEMORY, random_prime;
    barrett_no_spare_bit: Barrett, IN_MEMORY, |word| random_prime(3 * word);
    barrett_just_below_r: Barrett, IN_MEMORY, |word| prime_below(3 * word);
    barrett_just_above_a_word: Barrett, IN_MEMORY, |word| prime_above(2 * word);
    barrett_largest: Barrett, QUICKEST, |_| random_prime(2048);
    barrett_p521: Barrett, QUICKEST, |_| "p521";
}

#[test]
fn p384_on_every_route() {
    assert_conforms(&Generator::new("p384"), EVERY_ROUTE);
}

#[test]
fn every_named_field_with_its_defaults() {
    for field in NAMED_FIELDS {
        for word in [32, 64] {
            assert_conforms(&Generator::new(field.name).word_bits(word), QUICKEST);
        }
    }
}

/// Whichever strategy is the default must work, at every size where the choice is close.
#[test]
fn primes_just_below_a_power_of_two_with_their_defaults() {
    for bits in (2..=128).chain([129, 160, 192, 256]) {
        for word in [32, 64] {
            assert_conforms(&Generator::new(prime_below(bits)).word_bits(word), QUICKEST);
        }
    }
}

#[test]
fn limb_counts_that_are_given() {
    for (field, limbs) in [("curve25519", 6), ("poly1305", 5), ("p521", 10)] {
        assert_conforms(&Generator::new(field).limbs(limbs), IN_MEMORY);
    }
}

#[test]
fn the_largest_size() {
    assert_conforms(&Generator::new(random_prime(2048)), QUICKEST);
}
