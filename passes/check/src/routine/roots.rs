//! The invariant of Tonelli and Shanks, which is trusted.
//!
//! Let p - 1 = q 2^s with q odd, and let g = n^q for a non-square n. For any a, define w(0) = 1 and
//! t(i) = a^q w(i)^2, and let w(i + 1) be w(i) if t(i)^(2^(s - 2 - i)) = 1, and w(i) g^(2^i) if not.
//! If a is a square other than 0, the order of t(i) divides 2^(s - 1 - i). So t(s - 1) = 1, and
//! a^((q + 1) / 2) w(s - 1) is a root of a. For a = 0 it is one too.

use std::iter::successors;

use fiatgen_ir::{Int, int};

use super::residue::{Atom, Monomial, Residue};

pub(super) struct Roots {
    p: Int,
    q: Int,
    s: u32,
    /// g^(2^i) for each i below s, or nothing if p shows that it is not prime.
    powers: Vec<Int>,
}

impl Roots {
    /// `p` is above 1.
    pub(super) fn new(p: &Int) -> Roots {
        let s: usize = (p - 1u8).trailing_zeros().unwrap_or(0);
        let q: Int = (p - 1u8) >> s;
        let g: Int = int::pow_mod(&int::least_non_square(p), &q, p);
        let mut powers: Vec<Int> = successors(Some(g), |x| Some(x * x % p)).take(s).collect();
        // Euler's criterion, so the search for n is not trusted.
        if powers.last() != Some(&(p - 1u8)) {
            powers.clear();
        }
        Roots { p: p.clone(), q, s: s as u32, powers }
    }

    /// `scale` times a^((q + 1) / 2) w(s - 1).
    pub(super) fn candidate(&self, a: Atom, scale: &Int) -> Option<Residue> {
        let (Atom::Element(input), Some(_)) = (a, self.powers.last()) else { return None };
        let monomial: Monomial = monomial(input, (&self.q + 1u8) >> 1, self.s - 1, Int::ONE);
        Some(Residue::term(scale.clone(), monomial, &self.p))
    }

    /// The value that is `kept` if `test` is zero and `changed` if not, where that is the
    /// definition of w(i + 1), raised to a power of two and multiplied by anything.
    pub(super) fn step(
        &self,
        test: &Residue,
        kept: &Residue,
        changed: &Residue,
    ) -> Option<Residue> {
        let p: &Int = &self.p;
        let [(constant, minus_k), (tested, k)] = test.terms()?;
        let (&Atom::Element(input), exponent) = tested.first_key_value()? else { return None };
        let squarings: u32 = exponent.trailing_zeros()? as u32;
        let i: u32 = self.s.checked_sub(squarings + 2)?;
        let power_of_t: Monomial =
            monomial(input, &self.q << squarings as usize, i, int::pow2(squarings + 1));
        (constant.is_empty() && minus_k + k == *p && *tested == power_of_t).then_some(())?;

        let [(factors, coefficient)] = kept.terms()?;
        let mut factors: Monomial = factors.clone();
        let is_changed_by =
            |j: &usize| self.powers.get(*j).is_some_and(|power| kept.scaled(power, p) == *changed);
        // `kept` holds w(i)^(2^n). For w(0) = 1, that is so with any n.
        let n: usize = match i {
            0 => (0..self.powers.len()).find(is_changed_by)?,
            _ => int::exact_log2(&factors.remove(&Atom::Correction(input, i))?)? as usize,
        };
        is_changed_by(&(i as usize + n)).then_some(())?;
        *factors.entry(Atom::Correction(input, i + 1)).or_default() += Int::ONE << n;
        Some(Residue::term(coefficient.clone(), factors, p))
    }
}

/// A power of a, times a power of w(i).
fn monomial(input: usize, of_a: Int, i: u32, of_w: Int) -> Monomial {
    let w: Option<(Atom, Int)> = (i > 0).then_some((Atom::Correction(input, i), of_w));
    [(Atom::Element(input), of_a)].into_iter().chain(w).collect()
}
