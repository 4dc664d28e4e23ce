//! Contracts on symbols: what may be assumed, and what must be shown.

use std::collections::BTreeSet;

use fiatgen_ir::{Contract, Fact, Formula, Int, Interval, Param, ParamRef, int};

use crate::{Lemmas, Symbol, Symbols, Unproved, range, require};

struct Call<'c> {
    symbols: &'c mut Symbols,
    contract: &'c Contract,
    inputs: &'c [Vec<Symbol>],
    outputs: &'c [Vec<Symbol>],
}

/// Symbols for the inputs. An assumption of a form that is not used here is ignored, which is safe.
pub(crate) fn assume(
    symbols: &mut Symbols,
    contract: &Contract,
) -> Result<Vec<Vec<Symbol>>, Unproved> {
    let mut inputs: Vec<Vec<Symbol>> = Vec::new();
    for (index, param) in contract.inputs.iter().enumerate() {
        let mut limbs: Vec<Symbol> =
            param.limbs.iter().map(|limb| symbols.atom(limb.bounds.clone())).collect();
        if contract.requires.contains(&Fact::Odd(ParamRef::Input(index)))
            && first_limb_has_the_parity(param)
        {
            let half: Symbol = symbols.atom(range::quotient(&param.limbs[0].bounds, 1));
            limbs[0] = symbols.sum([(Int::from(2), &[half][..]), (Int::ONE, &[])]);
            symbols.intersect(limbs[0], &param.limbs[0].bounds);
        }
        inputs.push(limbs);
    }
    let mut call: Call<'_> = Call { symbols, contract, inputs: &inputs, outputs: &[] };
    for fact in &contract.requires {
        if let Some((x, allowed)) = call.as_range(fact) {
            call.symbols.narrow(x, &allowed);
        }
    }
    // Anything follows from a contradiction. This finds those that show in a range.
    require(!symbols.has_empty_range(), None, || "some input meets the assumptions".to_owned())?;
    Ok(inputs)
}

/// Proves each promise, and then the bounds of the outputs, which a promise may help with.
pub(crate) fn prove(
    symbols: &mut Symbols,
    lemmas: &Lemmas,
    contract: &Contract,
    inputs: &[Vec<Symbol>],
    outputs: &[Vec<Symbol>],
) -> Result<(), Unproved> {
    let mut call: Call<'_> = Call { symbols, contract, inputs, outputs };
    for fact in &contract.ensures {
        require(call.prove(fact, lemmas), None, || contract.describe(fact))?;
    }
    for (param, limbs) in contract.outputs.iter().zip(outputs) {
        for (index, (limb, &symbol)) in param.limbs.iter().zip(limbs).enumerate() {
            let known: &Interval = symbols.range(symbol);
            require(known.is_within(&limb.bounds), None, || {
                format!(
                    "{}[{index}] is in {}; it is known to be in {known}",
                    param.name, limb.bounds
                )
            })?;
        }
    }
    Ok(())
}

fn first_limb_has_the_parity(param: &Param) -> bool {
    matches!(&param.limbs[..], [first, rest @ ..] if first.shift == 0 && rest.iter().all(|limb| limb.shift > 0))
}

impl<'c> Call<'c> {
    fn limbs(&self, which: ParamRef) -> &'c [Symbol] {
        match which {
            ParamRef::Input(index) => &self.inputs[index],
            ParamRef::Output(index) => &self.outputs[index],
        }
    }

    fn eval(&mut self, which: ParamRef, limbs: &[Symbol]) -> Symbol {
        let shifts: Vec<u32> =
            self.contract.param(which).limbs.iter().map(|limb| limb.shift).collect();
        self.symbols.weighted(&shifts, limbs)
    }

    fn values<const N: usize>(&mut self, formulas: [&Formula; N]) -> [Symbol; N] {
        formulas.map(|formula| self.value(formula))
    }

    fn value(&mut self, formula: &Formula) -> Symbol {
        match formula {
            Formula::Const(x) | Formula::Named(_, x) => self.symbols.constant(x.clone()),
            Formula::Where(_, x) => self.value(x),
            Formula::Eval(which) => self.eval(*which, self.limbs(*which)),
            Formula::Limb(which, index) => self.limbs(*which)[*index],
            Formula::Signed(which) => {
                let mut limbs: Vec<Symbol> = self.limbs(*which).to_vec();
                if let Some(top) = limbs.last_mut() {
                    *top = self.symbols.signed(self.contract.word_bits, *top);
                }
                self.eval(*which, &limbs)
            }
            Formula::Parity(which) => {
                let limbs: &[Symbol] = self.limbs(*which);
                let x: Symbol = if first_limb_has_the_parity(self.contract.param(*which)) {
                    limbs[0]
                } else {
                    self.eval(*which, limbs)
                };
                self.symbols.low(x, 1)
            }
            // If |x - 1| < 2^k, then (x - 1) >> k is 0 when x > 0, and -1 otherwise.
            Formula::IsPositive(x) => {
                let [x, one] = self.values([x, &Formula::from(1)]);
                let below: Symbol = self.symbols.linear(&[(1, x), (-1, one)]);
                let k: u32 = range::magnitude_bits(self.symbols.range(below))
                    .max(self.contract.word_bits - 1);
                let sign: Symbol = self.symbols.high(below, k);
                self.symbols.linear(&[(1, one), (1, sign)])
            }
            Formula::Add(parts) | Formula::Sub(parts) => {
                let [a, b] = self.values(parts.each_ref());
                self.symbols
                    .linear(&[(1, a), (if matches!(formula, Formula::Add(_)) { 1 } else { -1 }, b)])
            }
            Formula::Mul(parts) => {
                let [a, b] = self.values(parts.each_ref());
                self.symbols.product(a, b)
            }
            Formula::Select(parts) => {
                let [bit, a, b] = self.values(parts.each_ref());
                self.symbols.select(bit, a, b)
            }
        }
    }

    /// A fact that says no more and no less than that one symbol lies in one range.
    fn as_range(&mut self, fact: &Fact) -> Option<(Symbol, Interval)> {
        let (Fact::Below(formula, limit) | Fact::MagnitudeBelow(formula, limit)) = fact else {
            return None;
        };
        let (x, most): (Symbol, Int) = (self.value(formula), limit.constant()? - Int::ONE);
        let least: Int =
            if matches!(fact, Fact::Below(..)) { self.symbols.range(x).lo.clone() } else { -&most };
        Some((x, Interval::new(least, most)))
    }

    fn prove(&mut self, fact: &Fact, lemmas: &Lemmas) -> bool {
        match fact {
            Fact::Equal(a, b) => {
                let [a, b] = self.values([a, b]);
                self.symbols.prove_equal(a, b)
            }
            Fact::Congruent(a, b, modulus) => {
                let [a, b] = self.values([a, b]);
                modulus.constant().is_some_and(|m| {
                    !m.is_zero()
                        && !int::is_negative(m)
                        && self.symbols.prove_congruent(a, b, m, lemmas.modulo(m))
                })
            }
            Fact::Below(..) | Fact::MagnitudeBelow(..) => self
                .as_range(fact)
                .is_some_and(|(x, allowed)| self.symbols.range(x).is_within(&allowed)),
            Fact::Odd(which) => {
                self.prove(&Fact::Equal(Formula::Parity(*which), Formula::from(1)), lemmas)
            }
            // Only routines keep these.
            Fact::Inverse { .. } | Fact::SquareRoot { .. } => false,
            Fact::ZeroTogether(a, b) => self.zero_conditions(*a) == self.zero_conditions(*b),
            Fact::Chooses { out, bit, if_zero, if_one } => {
                let [out, bit, if_zero, if_one] =
                    [out, bit, if_zero, if_one].map(|which| self.limbs(*which));
                (bit.len(), if_zero.len(), if_one.len()) == (1, out.len(), out.len())
                    && (0..out.len()).all(|i| {
                        let chosen: Symbol = self.symbols.select(bit[0], if_zero[i], if_one[i]);
                        self.symbols.prove_equal(out[i], chosen)
                    })
            }
        }
    }

    /// Symbols that are all zero exactly when the limbs are: `a | b` is zero exactly when both are.
    fn zero_conditions(&self, which: ParamRef) -> BTreeSet<Symbol> {
        let (mut pending, mut seen): (Vec<Symbol>, BTreeSet<Symbol>) =
            (self.limbs(which).to_vec(), BTreeSet::new());
        while let Some(x) = pending.pop() {
            if seen.insert(x) {
                pending.extend(self.symbols.unions.get(&x).into_iter().flatten());
            }
        }
        seen.retain(|x| !self.symbols.unions.contains_key(x));
        seen
    }
}
