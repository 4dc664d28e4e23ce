//! Statements about polynomials, without quantifiers.

use std::ops::Not;

use fiatgen_ir::int;

use crate::polynomial::Poly;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Constant(bool),
    Zero(Poly),
    NotNegative(Poly),
    Not(Box<Formula>),
    All(Vec<Formula>),
}

pub fn equal(a: &Poly, b: &Poly) -> Formula {
    zero(&(a - b))
}

pub fn zero(a: &Poly) -> Formula {
    a.as_constant().map_or_else(|| Formula::Zero(a.clone()), |a| Formula::Constant(a.is_zero()))
}

pub fn not_negative(a: &Poly) -> Formula {
    match a.as_constant() {
        Some(a) => Formula::Constant(!int::is_negative(&a)),
        None => Formula::NotNegative(a.clone()),
    }
}

pub fn positive(a: &Poly) -> Formula {
    not_negative(&a.plus(-1))
}

pub fn at_most(a: &Poly, b: &Poly) -> Formula {
    not_negative(&(b - a))
}

pub fn less(a: &Poly, b: &Poly) -> Formula {
    positive(&(b - a))
}

/// 0 ≤ `a` < `limit`.
pub fn below(a: &Poly, limit: &Poly) -> Formula {
    all([not_negative(a), less(a, limit)])
}

pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
    let mut open: Vec<Formula> = Vec::new();
    for part in parts {
        match part {
            Formula::Constant(true) => {}
            Formula::Constant(false) => return part,
            _ => open.push(part),
        }
    }
    match open.len() {
        0 => Formula::Constant(true),
        1 => open.remove(0),
        _ => Formula::All(open),
    }
}

impl Formula {
    pub fn implies(self, conclusion: Formula) -> Formula {
        !all([self, !conclusion])
    }

    /// The equations and inequalities that it is made of.
    pub fn comparisons(&self) -> Vec<&Formula> {
        match self {
            Formula::Constant(_) => Vec::new(),
            Formula::Zero(_) | Formula::NotNegative(_) => vec![self],
            Formula::Not(inner) => inner.comparisons(),
            Formula::All(parts) => parts.iter().flat_map(Formula::comparisons).collect(),
        }
    }

    /// What it compares with 0.
    pub fn polynomials(&self) -> impl Iterator<Item = &Poly> {
        self.comparisons().into_iter().filter_map(|comparison| match comparison {
            Formula::Zero(poly) | Formula::NotNegative(poly) => Some(poly),
            _ => None,
        })
    }
}

impl Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        match self {
            Formula::Constant(truth) => Formula::Constant(!truth),
            Formula::Not(inner) => *inner,
            other => Formula::Not(Box::new(other)),
        }
    }
}
