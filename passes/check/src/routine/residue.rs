//! Polynomials modulo p, with exponents of any size.

use std::collections::BTreeMap;

use fiatgen_ir::{Formula, Int, ParamRef, int};

/// A product gives up beyond this many terms. Those of a wrong routine may never cancel.
const MAX_TERMS: usize = 1 << 16;

/// An unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    /// The element that an input stands for: its value over the scale.
    Element(usize),
    /// An input, and one of its limbs.
    Limb(usize, usize),
    /// For the element of an input, the factor w after this many steps of Tonelli and Shanks.
    Correction(usize, u32),
    /// An output of a callee, while a promise is solved for it.
    Result(usize),
}

/// Atoms with their exponents, which are positive.
pub(super) type Monomial = BTreeMap<Atom, Int>;

/// Monomials with their coefficients, which are from 1 to p - 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Residue(BTreeMap<Monomial, Int>);

impl Residue {
    pub(super) fn term(coefficient: Int, monomial: Monomial, p: &Int) -> Residue {
        let mut residue: Residue = Residue::default();
        residue.add(monomial, coefficient, p);
        residue
    }

    pub(super) fn power(coefficient: Int, atom: Atom, exponent: Int, p: &Int) -> Residue {
        Residue::term(coefficient, Monomial::from([(atom, exponent)]), p)
    }

    /// A formula of sums and products, given the values of whole arguments.
    pub(super) fn of(
        formula: &Formula,
        argument: &impl Fn(ParamRef) -> Option<Residue>,
        p: &Int,
    ) -> Option<Residue> {
        let of = |part: &Formula| Residue::of(part, argument, p);
        match formula {
            Formula::Const(x) | Formula::Named(_, x) => {
                Some(Residue::term(x.clone(), Monomial::new(), p))
            }
            Formula::Eval(which) => argument(*which),
            Formula::Where(_, x) => of(x),
            Formula::Add(parts) => Some(of(&parts[0])?.plus(&of(&parts[1])?, p)),
            Formula::Sub(parts) => Some(of(&parts[0])?.minus(&of(&parts[1])?, p)),
            Formula::Mul(parts) => of(&parts[0])?.times(&of(&parts[1])?, p),
            _ => None,
        }
    }

    /// Its terms, if there are exactly `N`. A constant comes first.
    pub(super) fn terms<const N: usize>(&self) -> Option<[(&Monomial, &Int); N]> {
        self.0.iter().collect::<Vec<(&Monomial, &Int)>>().try_into().ok()
    }

    /// Writes it as `k * Result(index) + rest`, with no result in `rest`. Gives all three.
    pub(super) fn isolate_result(mut self) -> Option<(Int, usize, Residue)> {
        let is_result = |atom: &Atom| matches!(atom, Atom::Result(_));
        let mut with = self.0.keys().filter(|monomial| monomial.keys().any(is_result));
        let (Some(monomial), None) = (with.next().cloned(), with.next()) else { return None };
        let Some((&Atom::Result(index), exponent)) = monomial.first_key_value() else {
            return None;
        };
        (monomial.len() == 1 && exponent.is_one()).then_some(())?;
        Some((self.0.remove(&monomial)?, index, self))
    }

    pub(super) fn plus(mut self, other: &Residue, p: &Int) -> Residue {
        other.0.iter().for_each(|(monomial, k)| self.add(monomial.clone(), k.clone(), p));
        self
    }

    pub(super) fn minus(self, other: &Residue, p: &Int) -> Residue {
        self.plus(&other.scaled(&Int::NEG_ONE, p), p)
    }

    pub(super) fn scaled(&self, factor: &Int, p: &Int) -> Residue {
        let mut result: Residue = Residue::default();
        self.0.iter().for_each(|(monomial, k)| result.add(monomial.clone(), k * factor, p));
        result
    }

    pub(super) fn times(&self, other: &Residue, p: &Int) -> Option<Residue> {
        (self.0.len() * other.0.len() <= MAX_TERMS).then_some(())?;
        let mut product: Residue = Residue::default();
        for (left, j) in &self.0 {
            for (right, k) in &other.0 {
                let mut monomial: Monomial = left.clone();
                for (&atom, exponent) in right {
                    *monomial.entry(atom).or_default() += exponent;
                }
                product.add(monomial, j * k, p);
            }
        }
        Some(product)
    }

    fn add(&mut self, monomial: Monomial, coefficient: Int, p: &Int) {
        let sum: Int = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        let sum: Int = int::div_mod_floor(&sum, p).1;
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }
}
