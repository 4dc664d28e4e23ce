//! The Baillie-PSW primality test: a strong test to base 2, then an extra strong Lucas test.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::modular::Reduced;
use dashu_int::ops::{BitTest, SquareRootRem, UnsignedAbs};
use fiatgen_ir::Int;

const SMALL_PRIMES: [u8; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

/// Whether `n`, which is above 1, is prime. No composite is known to pass, and none below 2^64 does.
pub fn is_prime(n: &Int) -> bool {
    let n: UBig = n.unsigned_abs();
    if let Some(&factor) = SMALL_PRIMES.iter().find(|&&prime| &n % prime == 0) {
        return n == UBig::from(factor);
    }
    let ring: ConstDivisor = ConstDivisor::new(n.clone());
    passes_base_two(&n, &ring) && passes_lucas(&n, &ring)
}

/// With n − 1 = d·2^s and d odd, a prime has 2^d = 1, or 2^(d·2^r) = −1 for some r < s.
fn passes_base_two(n: &UBig, ring: &ConstDivisor) -> bool {
    let (d, s) = split_twos(n - 1u8);
    let one: Reduced<'_> = ring.reduce(1u8);
    let minus_one: Reduced<'_> = -one.clone();
    let first: Reduced<'_> = ring.reduce(2u8).pow(&d);
    first == one
        || std::iter::successors(Some(first), |x| Some(x.sqr())).take(s).any(|x| x == minus_one)
}

/// Take the Lucas sequences of (P, 1), where P² − 4 is not a square modulo n. With n + 1 = d·2^s
/// and d odd, a prime has U(d) = 0 and V(d) = ±2, or V(d·2^r) = 0 for some r < s − 1.
fn passes_lucas(n: &UBig, ring: &ConstDivisor) -> bool {
    // The search for P would not end on a square.
    if n.sqrt_rem().1.is_zero() {
        return false;
    }
    let mut p: u64 = 3;
    while jacobi(p * p - 4, n) != -1 {
        p += 1;
    }
    let (d, s) = split_twos(n + 1u8);
    let (p, two): (Reduced<'_>, Reduced<'_>) = (ring.reduce(p), ring.reduce(2u8));

    // A ladder on V(k) and V(k + 1), where k is the bits of d read so far.
    let (mut v, mut next) = (two.clone(), p.clone());
    for bit in (0..d.bit_len()).rev() {
        let middle: Reduced<'_> = &v * &next - &p;
        (v, next) = if d.bit(bit) { (middle, next.sqr() - &two) } else { (v.sqr() - &two, middle) };
    }

    // (P² − 4)·U(k) = 2·V(k + 1) − P·V(k).
    let u_is_zero: bool = next.dbl() == &p * &v;
    (u_is_zero && (v == two || v == -two.clone()))
        || std::iter::successors(Some(v), |v| Some(v.sqr() - &two)).take(s - 1).any(|v| v.is_zero())
}

/// The odd part of a positive number, and how often 2 divides it.
fn split_twos(x: UBig) -> (UBig, usize) {
    let twos: usize = x.trailing_zeros().unwrap_or(0);
    (x >> twos, twos)
}

/// The Jacobi symbol (a / n), for an odd n.
fn jacobi(a: u64, n: &UBig) -> i8 {
    // As a function of an odd n it has period 4a, so words are enough.
    let (mut a, mut n): (u64, u64) = (a, n % (4 * a));
    let mut sign: i8 = 1;
    while a != 0 {
        let twos: u32 = a.trailing_zeros();
        a >>= twos;
        if twos % 2 == 1 && matches!(n % 8, 3 | 5) {
            sign = -sign;
        }
        if a % 4 == 3 && n % 4 == 3 {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}
