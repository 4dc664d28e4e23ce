//! Polynomials over symbols, with integer coefficients.

use fiatgen_ir::Int;
use smallvec::SmallVec;

use crate::Symbol;

/// A product of symbols, in ascending order. The empty product is 1.
pub(crate) type Monomial = SmallVec<[Symbol; 4]>;

/// A sum of distinct monomials in ascending order, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(Vec<(Monomial, Int)>);

impl Polynomial {
    /// The sum of any terms.
    pub(crate) fn new(mut terms: Vec<(Monomial, Int)>) -> Self {
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|(monomial, coefficient), (kept, sum)| {
            let same: bool = monomial == kept;
            if same {
                *sum += &*coefficient;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self(terms)
    }

    pub(crate) fn terms(&self) -> &[(Monomial, Int)] {
        &self.0
    }

    /// Whether it is `k * x + c`.
    pub(crate) fn is_affine_in_one(&self) -> bool {
        self.0.iter().map(|(monomial, _)| monomial.len()).sum::<usize>() == 1
    }

    /// `(k, x)`, if it is `k * x`.
    pub(crate) fn as_multiple(&self) -> Option<(&Int, Symbol)> {
        match &self.0[..] {
            [(monomial, k)] if monomial.len() == 1 => Some((k, monomial[0])),
            _ => None,
        }
    }
}
