//! Polynomials over atoms and powers of two, in a normal form.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use fiatgen_ir::{Int, int};

/// A power of two with a larger constant exponent stays symbolic.
const MAX_EXPANDED_EXPONENT: u32 = 1 << 14;

/// An index into the atoms of a path.
pub type AtomId = usize;

/// A product of atoms and one power of two.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial {
    /// Sorted, with repeats.
    pub atoms: Vec<AtomId>,
    /// Never negative on the current path, so every monomial is an integer.
    pub exponent: Poly,
}

/// A sum of monomials with coefficients other than 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Poly(BTreeMap<Monomial, Int>);

impl Monomial {
    /// How many atoms and powers it multiplies.
    pub fn degree(&self) -> usize {
        self.atoms.len() + usize::from(!self.exponent.is_zero())
    }
}

impl Poly {
    pub fn constant(value: impl Into<Int>) -> Poly {
        Poly::term(value.into(), Vec::new(), Poly::default())
    }

    pub fn atom(id: AtomId) -> Poly {
        Poly::term(Int::ONE, vec![id], Poly::default())
    }

    /// 2^`exponent`, which the caller knows not to be negative.
    pub fn power(exponent: &Poly) -> Poly {
        Poly::term(Int::ONE, Vec::new(), exponent.clone())
    }

    pub fn term(coefficient: Int, atoms: Vec<AtomId>, exponent: Poly) -> Poly {
        let mut sum: Poly = Poly::default();
        sum.add_term(coefficient, Monomial { atoms, exponent });
        sum
    }

    pub fn add_term(&mut self, mut coefficient: Int, mut monomial: Monomial) {
        if let Some(bits) = monomial.exponent.as_constant().and_then(|k| u32::try_from(k).ok())
            && bits <= MAX_EXPANDED_EXPONENT
        {
            coefficient <<= bits as usize;
            monomial.exponent = Poly::default();
        }
        coefficient += self.0.remove(&monomial).unwrap_or_default();
        if !coefficient.is_zero() {
            self.0.insert(monomial, coefficient);
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Int)> {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn constant_term(&self) -> Int {
        self.0.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<Int> {
        self.0.keys().all(|monomial| monomial.degree() == 0).then(|| self.constant_term())
    }

    /// `k`, if this is written as 2^k.
    pub fn as_power(&self) -> Option<Poly> {
        let (monomial, coefficient) = self.terms().next().filter(|_| self.0.len() == 1)?;
        let bits: u32 = int::exact_log2(coefficient).filter(|_| monomial.atoms.is_empty())?;
        Some(&monomial.exponent + &Poly::constant(bits))
    }

    /// The atoms that stand alone in a term, with their coefficients.
    pub fn linear_terms(&self) -> impl Iterator<Item = (AtomId, &Int)> {
        let alone = self.terms().filter(|(m, _)| m.atoms.len() == 1 && m.exponent.is_zero());
        alone.map(|(monomial, coefficient)| (monomial.atoms[0], coefficient))
    }

    pub fn mentions(&self, atom: AtomId) -> bool {
        self.0.keys().any(|m| m.atoms.contains(&atom) || m.exponent.mentions(atom))
    }

    pub fn substitute(&self, atom: AtomId, value: &Poly) -> Poly {
        self.terms().fold(Poly::default(), |sum, (monomial, coefficient)| {
            let exponent: Poly = monomial.exponent.substitute(atom, value);
            let first: Poly = Poly::term(coefficient.clone(), Vec::new(), exponent);
            let factors = monomial.atoms.iter();
            &sum + &factors.fold(first, |product, &id| {
                if id == atom { &product * value } else { &product * &Poly::atom(id) }
            })
        })
    }

    /// Roughly the words that it takes to write it down.
    pub fn size(&self) -> usize {
        let size = |(monomial, coefficient): (&Monomial, &Int)| {
            let words: usize = int::bit_len(coefficient) as usize / 64;
            1 + words + monomial.atoms.len() + monomial.exponent.size()
        };
        self.terms().map(size).sum()
    }

    pub fn plus(&self, constant: i32) -> Poly {
        self + &Poly::constant(constant)
    }

    pub fn times(&self, constant: impl Into<Int>) -> Poly {
        self * &Poly::constant(constant)
    }
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        let mut sum: Poly = self.clone();
        for (monomial, coefficient) in other.terms() {
            sum.add_term(coefficient.clone(), monomial.clone());
        }
        sum
    }
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        Poly(self.terms().map(|(monomial, coefficient)| (monomial.clone(), -coefficient)).collect())
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        self + &-other
    }
}

impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        let mut product: Poly = Poly::default();
        for (a, c) in self.terms() {
            for (b, d) in other.terms() {
                let mut atoms: Vec<AtomId> = [&a.atoms[..], &b.atoms[..]].concat();
                atoms.sort_unstable();
                product.add_term(c * d, Monomial { atoms, exponent: &a.exponent + &b.exponent });
            }
        }
        product
    }
}
