//! Congruences between whole numbers, which keep the proof of a long computation small.
//!
//! Written out in limbs, a product of products has millions of terms. So a program may *offer* a
//! sum `d` by asserting `d == d`, which claims nothing. For each modulus in the contract, the
//! checker tries to prove that `d` is a multiple of it. Only if that works does it solve for the
//! latest number in `d`, and replace that number in later proofs with the same modulus.

use fiatgen_ir::{Contract, Fact, Int, int};
use rustc_hash::FxHashMap;

use crate::polynomial::{Monomial, Polynomial};
use crate::{Symbol, Symbols};

/// Symbols with a polynomial in earlier symbols that each is congruent to.
pub(crate) type Residues = FxHashMap<Symbol, Polynomial>;

/// What has been proved for each modulus of the contract.
pub(crate) struct Lemmas(Vec<(Int, Residues)>);

impl Lemmas {
    pub(crate) fn new(contract: &Contract) -> Self {
        let mut moduli: Vec<&Int> = (contract.ensures.iter())
            .filter_map(|fact| match fact {
                Fact::Congruent(_, _, modulus) => modulus.constant().filter(|m| **m > Int::ZERO),
                _ => None,
            })
            .collect();
        moduli.sort_unstable();
        moduli.dedup();
        Self(moduli.into_iter().map(|m| (m.clone(), Residues::default())).collect())
    }

    pub(crate) fn modulo(&self, modulus: &Int) -> Option<&Residues> {
        self.0.iter().find(|(known, _)| known == modulus).map(|(_, residues)| residues)
    }

    pub(crate) fn offer(&mut self, symbols: &mut Symbols, difference: Symbol) {
        let Some((number, factor, rest)) = isolate(symbols, difference) else { return };
        let zero: Symbol = symbols.constant(Int::ZERO);
        for (modulus, residues) in &mut self.0 {
            if let Some(inverse) = inverse(&factor, modulus)
                && symbols.prove_congruent(difference, zero, modulus, None)
            {
                let divide = |(monomial, k): &(Monomial, Int)| {
                    (monomial.clone(), -(k * &inverse) % &*modulus)
                };
                residues.insert(number, Polynomial::new(rest.terms().iter().map(divide).collect()));
            }
        }
        symbols.seal(number);
    }
}

/// Writes `difference` as `factor * number + rest`, with only earlier symbols in `rest`.
fn isolate(symbols: &Symbols, difference: Symbol) -> Option<(Symbol, Int, Polynomial)> {
    let mut sum: Polynomial = Polynomial::new(vec![symbols.term(Int::ONE, &[difference])]);
    loop {
        let latest: Symbol = *sum.terms().iter().flat_map(|(monomial, _)| monomial).max()?;
        let (with, mut rest): (Vec<_>, Vec<_>) =
            sum.terms().iter().cloned().partition(|(monomial, _)| monomial.contains(&latest));
        let [(monomial, factor)] = &with[..] else { return None };
        if monomial.len() > 1 {
            return None;
        }
        // Look through the subtraction itself, and through a constant factor such as R.
        match symbols.form(latest) {
            Some(form) if latest == difference || form.as_multiple().is_some() => {
                rest.extend(form.terms().iter().map(|(part, k)| (part.clone(), factor * k)));
                sum = Polynomial::new(rest);
            }
            _ => return Some((latest, factor.clone(), Polynomial::new(rest))),
        }
    }
}

/// 1/x modulo a positive number, by Euclid's algorithm. `a` stays congruent to `x * s`.
pub(crate) fn inverse(x: &Int, modulus: &Int) -> Option<Int> {
    let (mut a, mut b): (Int, Int) = (modulus.clone(), int::div_mod_floor(x, modulus).1);
    let (mut s, mut t): (Int, Int) = (Int::ZERO, Int::ONE);
    while !b.is_zero() {
        let (quotient, remainder) = int::div_mod_floor(&a, &b);
        (a, b) = (b, remainder);
        (s, t) = (t.clone(), s - quotient * t);
    }
    a.is_one().then_some(s)
}
