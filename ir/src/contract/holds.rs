//! Contracts evaluated on one call.

use super::{Contract, Fact, Formula, Param, ParamRef};
use crate::int::{self, Int};

struct Call<'c> {
    contract: &'c Contract,
    inputs: &'c [Vec<Int>],
    outputs: &'c [Vec<Int>],
}

impl Contract {
    /// Whether these inputs meet every assumption.
    pub fn admits(&self, inputs: &[Vec<Int>]) -> bool {
        let call: Call<'_> = Call { contract: self, inputs, outputs: &[] };
        within_bounds(&self.inputs, inputs) && self.requires.iter().all(|fact| call.holds(fact))
    }

    /// The first promise that these outputs break, in words.
    pub fn broken_promise(&self, inputs: &[Vec<Int>], outputs: &[Vec<Int>]) -> Option<String> {
        if !within_bounds(&self.outputs, outputs) {
            return Some("the output limbs are within their bounds".to_owned());
        }
        let call: Call<'_> = Call { contract: self, inputs, outputs };
        self.ensures.iter().find(|fact| !call.holds(fact)).map(|fact| self.describe(fact))
    }
}

fn within_bounds(params: &[Param], values: &[Vec<Int>]) -> bool {
    params.len() == values.len()
        && params.iter().zip(values).all(|(param, limbs)| {
            param.limbs.len() == limbs.len()
                && param.limbs.iter().zip(limbs).all(|(limb, x)| limb.bounds.contains(x))
        })
}

impl Call<'_> {
    fn limbs(&self, which: ParamRef) -> &[Int] {
        match which {
            ParamRef::Input(index) => &self.inputs[index],
            ParamRef::Output(index) => &self.outputs[index],
        }
    }

    fn eval(&self, which: ParamRef) -> Int {
        self.contract.param(which).eval(self.limbs(which))
    }

    fn value(&self, formula: &Formula) -> Int {
        match formula {
            Formula::Const(x) | Formula::Named(_, x) => x.clone(),
            Formula::Eval(which) => self.eval(*which),
            Formula::Limb(which, index) => self.limbs(*which)[*index].clone(),
            Formula::Signed(which) => {
                let word: usize = self.contract.word_bits as usize;
                let mut limbs: Vec<Int> = self.limbs(*which).to_vec();
                if let Some(top) = limbs.last_mut() {
                    *top -= (&*top >> (word - 1)) << word;
                }
                self.contract.param(*which).eval(&limbs)
            }
            Formula::Parity(which) => int::low_bits(&self.eval(*which), 1),
            Formula::IsPositive(x) => Int::from(self.value(x) > Int::ZERO),
            Formula::Add(parts) => self.value(&parts[0]) + self.value(&parts[1]),
            Formula::Sub(parts) => self.value(&parts[0]) - self.value(&parts[1]),
            Formula::Mul(parts) => self.value(&parts[0]) * self.value(&parts[1]),
            Formula::Select(parts) => {
                self.value(&parts[if self.value(&parts[0]).is_zero() { 1 } else { 2 }])
            }
            Formula::Where(_, x) => self.value(x),
        }
    }

    fn holds(&self, fact: &Fact) -> bool {
        let is_zero = |which: ParamRef| self.limbs(which).iter().all(Int::is_zero);
        match fact {
            Fact::Equal(a, b) => self.value(a) == self.value(b),
            Fact::Congruent(a, b, modulus) => {
                int::div_mod_floor(&(self.value(a) - self.value(b)), &self.value(modulus))
                    .1
                    .is_zero()
            }
            Fact::Below(a, limit) => self.value(a) < self.value(limit),
            Fact::MagnitudeBelow(a, limit) => {
                let (a, limit) = (self.value(a), self.value(limit));
                -&a < limit && a < limit
            }
            Fact::Inverse { out, of, scale, modulus } => {
                let (out, of, p) = (self.eval(*out), self.eval(*of), self.value(modulus));
                let error: Int =
                    if (&of % &p).is_zero() { out } else { out * of - self.value(scale).pow(2) };
                (error % p).is_zero()
            }
            Fact::SquareRoot { out, is_square, of, scale, modulus } => {
                let (out, p) = (self.eval(*out), self.value(modulus));
                let square: Int = self.eval(*of) * self.value(scale);
                let has_root: bool = int::pow_mod(&square, &(&p >> 1), &p) <= Int::ONE;
                let error: Int = if has_root { &out * &out - square } else { out };
                self.eval(*is_square) == Int::from(has_root) && (error % p).is_zero()
            }
            Fact::Odd(which) => self.value(&Formula::Parity(*which)).is_one(),
            Fact::ZeroTogether(a, b) => is_zero(*a) == is_zero(*b),
            Fact::Chooses { out, bit, if_zero, if_one } => {
                self.limbs(*out) == self.limbs(if is_zero(*bit) { *if_zero } else { *if_one })
            }
        }
    }
}
