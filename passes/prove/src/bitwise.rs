//! Bit operations, as sums of conjunctions.
//!
//! On single bits, `a | b` is `a + b - a·b` and `a ^ b` is `a + b - 2·a·b`. Summing over all
//! positions gives the same for integers, with `&` as the product and −1 as its unit. So every law
//! of Boolean algebra is an identity of polynomials.

use std::collections::{BTreeMap, BTreeSet};

use fiatgen_ir::{Int, Prim, int};

use crate::formula::{below, zero};
use crate::path::{Path, Symbol};
use crate::polynomial::Poly;
use crate::{Outcome, give_up};

/// A conjunction of n operands brings lemmas about all 2^n of its parts.
const MAX_OPERANDS: usize = 6;
/// A constant mask becomes two remainders for each run of ones, if it has this few.
const MAX_RUNS: usize = 32;
/// Moving shifts into operands can lead back to the start, so it stops at this depth.
const MAX_NESTING: usize = 6;

type Operands = BTreeSet<Poly>;

/// A sum of multiples of conjunctions that is 0 or 1 at each bit position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BitFunction(BTreeMap<Operands, Int>);

impl BitFunction {
    fn conjunction(operands: impl IntoIterator<Item = Poly>) -> BitFunction {
        BitFunction([(operands.into_iter().collect(), Int::ONE)].into())
    }

    fn plus(mut self, factor: &Int, other: &BitFunction) -> BitFunction {
        for (operands, coefficient) in &other.0 {
            *self.0.entry(operands.clone()).or_default() += factor * coefficient;
        }
        self.0.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    fn and(&self, other: &BitFunction) -> BitFunction {
        let mut product: BitFunction = BitFunction::default();
        for (a, c) in &self.0 {
            for (b, d) in &other.0 {
                product = product.plus(&(c * d), &BitFunction::conjunction(a | b));
            }
        }
        product
    }

    fn not(&self) -> BitFunction {
        BitFunction::conjunction([]).plus(&Int::NEG_ONE, self)
    }
}

impl Path<'_> {
    /// `a & b`, `a | b` or `a ^ b`.
    pub fn bitwise(&mut self, prim: Prim, a: &Poly, b: &Poly) -> Outcome<Poly> {
        let (f, g) = (self.bit_function(a), self.bit_function(b));
        self.spend(f.0.len() * g.0.len())?;
        let both: BitFunction = f.and(&g);
        self.bit_value(match prim {
            Prim::And => both,
            Prim::Or => f.plus(&Int::ONE, &g).plus(&Int::from(-1), &both),
            _ => f.plus(&Int::ONE, &g).plus(&Int::from(-2), &both),
        })
    }

    /// `a >> k` by shifting each operand, if `a` is the result of a bit operation on unknowns.
    pub fn shift_operands(&mut self, a: &Poly, k: &Poly) -> Outcome<Option<Poly>> {
        let is_opaque: bool =
            a.linear_terms().any(|(id, _)| self.facts.atoms[id].symbol == Symbol::And);
        let function: BitFunction = match self.bit_functions.get(a) {
            _ if self.nesting == MAX_NESTING => return Ok(None),
            Some(f) if is_opaque && f.0.keys().all(|operands| !operands.contains(a)) => f.clone(),
            _ => return Ok(None),
        };
        self.nesting += 1;
        let mut shifted: BitFunction = BitFunction::default();
        for (operands, coefficient) in &function.0 {
            shifted = shifted.plus(coefficient, &self.shifted_conjunction(operands, k)?);
        }
        let value: Poly = self.bit_value(shifted)?;
        self.nesting -= 1;
        Ok(Some(value))
    }

    fn shifted_conjunction(&mut self, operands: &Operands, k: &Poly) -> Outcome<BitFunction> {
        let mut product: BitFunction = BitFunction::conjunction([]);
        for operand in operands {
            let shifted: Poly = self.shift_right(operand, k)?;
            let factor: BitFunction = self.bit_function(&shifted);
            self.spend(product.0.len() * factor.0.len())?;
            product = product.and(&factor);
        }
        Ok(product)
    }

    fn bit_function(&mut self, a: &Poly) -> BitFunction {
        let complement: Poly = (-a).plus(-1);
        let function: BitFunction = if a.as_constant().is_some() {
            return BitFunction::conjunction([a.clone()]);
        } else if let Some(known) = self.bit_functions.get(a) {
            known.clone()
        } else if let Some(known) = self.bit_functions.get(&complement) {
            known.not()
        } else if (-a).as_power().is_some() {
            BitFunction::conjunction([complement]).not()
        } else {
            BitFunction::conjunction([a.clone()])
        };
        self.bit_functions.insert(a.clone(), function.clone());
        function
    }

    fn bit_value(&mut self, function: BitFunction) -> Outcome<Poly> {
        let mut sum: Poly = Poly::default();
        for (operands, coefficient) in &function.0 {
            sum = &sum + &self.conjunction(operands)?.times(coefficient.clone());
        }
        self.bit_functions.entry(sum.clone()).or_insert(function);
        Ok(sum)
    }

    fn conjunction(&mut self, operands: &Operands) -> Outcome<Poly> {
        self.spend(operands.len())?;
        let mut unknown: Operands = operands.clone();
        unknown.retain(|operand| operand.as_constant().is_none());
        let constant: Int =
            operands.iter().filter_map(Poly::as_constant).fold(Int::NEG_ONE, |a, b| a & b);
        if unknown.is_empty() || constant.is_zero() {
            return Ok(Poly::constant(constant));
        }
        if constant != Int::NEG_ONE {
            if let Some(edges) = edges(&constant) {
                let x: Poly = self.conjunction(&unknown)?;
                return self.keep_runs(&x, &edges);
            }
            unknown.insert(Poly::constant(constant));
        }
        if unknown.len() == 1 {
            return Ok(unknown.pop_first().unwrap_or_default());
        }
        for operand in &unknown {
            let others: Operands = unknown.iter().filter(|&x| x != operand).cloned().collect();
            // x & (2^k - 1) = x mod 2^k
            if let Some(k) = operand.plus(1).as_power() {
                let x: Poly = self.conjunction(&others)?;
                return Ok(self.split(&k, &x)?.0);
            }
            // (x * 2^k) & y = (x & (y >> k)) * 2^k
            if self.nesting < MAX_NESTING
                && let Some((x, k)) = self.factor_out_twos(operand)?
            {
                self.nesting += 1;
                let high: BitFunction =
                    self.shifted_conjunction(&others, &k)?.and(&self.bit_function(&x));
                let high: Poly = self.bit_value(high)?;
                self.nesting -= 1;
                return Ok(&high * &Poly::power(&k));
            }
        }
        // An operand that is one bit, or a mask of all or nothing, is tried both ways.
        for operand in &unknown {
            for (least, other) in [(0, 1), (-1, -1)] {
                if self.knows(below(&operand.plus(-least), &Poly::constant(2)))? {
                    let value: i32 = if self.decide(zero(operand))? { 0 } else { other };
                    let others = unknown.iter().filter(|&x| x != operand).cloned();
                    return self.conjunction(&others.chain([Poly::constant(value)]).collect());
                }
            }
        }
        if unknown.len() > MAX_OPERANDS {
            return give_up(format!(
                "bit operations combine more than {MAX_OPERANDS} unknowns; split the rule"
            ));
        }
        let atom: Poly = self.atom(Symbol::And, unknown.iter().cloned().collect());
        self.bit_functions.entry(atom.clone()).or_insert(BitFunction::conjunction(unknown));
        Ok(atom)
    }

    /// `x & mask`, given the positions where a run of ones in the mask starts or has ended.
    fn keep_runs(&mut self, x: &Poly, edges: &[usize]) -> Outcome<Poly> {
        let mut sum: Poly = Poly::default();
        for (index, &edge) in edges.iter().enumerate() {
            let k: Poly = Poly::constant(edge);
            let from_edge: Poly = &self.shift_right(x, &k)? * &Poly::power(&k);
            sum = if index % 2 == 0 { &sum + &from_edge } else { &sum - &from_edge };
        }
        Ok(sum)
    }
}

/// The positions whose bit differs from the one below, unless there are too many.
fn edges(mask: &Int) -> Option<Vec<usize>> {
    let mut changes: Int = mask ^ (mask << 1);
    let mut edges: Vec<usize> = Vec::new();
    while let Some(edge) = changes.trailing_zeros() {
        if edges.len() == 2 * MAX_RUNS {
            return None;
        }
        edges.push(edge);
        changes -= int::pow2(edge as u32);
    }
    Some(edges)
}
