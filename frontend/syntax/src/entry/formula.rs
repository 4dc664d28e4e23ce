//! From clauses to facts.

use fiatgen_ir::{Answer, Fact, Formula, Int, ParamRef, Prim};

use super::Reader;
use crate::error::{Fault, Outcome, fault, quoted};
use crate::file::{Clause, Quantity, Relation, Word};
use crate::limits::MAX_FORMULA_SIZE;

/// A formula, and what it mentions when every `where` name is written out.
#[derive(Clone)]
pub(super) struct Measured {
    formula: Formula,
    mentions: Mentions,
}

#[derive(Clone, Copy, Default)]
struct Mentions {
    operands: usize,
    has_result: bool,
}

pub(crate) fn too_large(at: u32) -> Box<Fault> {
    let cause: String = format!("this formula has more than the limit of {MAX_FORMULA_SIZE} terms");
    fault(at, cause, "state a smaller fact, or compile the function in parts")
}

impl Reader<'_> {
    pub(super) fn clause(&mut self, clause: &Clause) -> Outcome<()> {
        match clause {
            Clause::Where(name, quantity) => {
                let mut mentions: Mentions = Mentions::default();
                let formula: Formula = match self.formula(quantity, &mut mentions)? {
                    constant if constant.constant().is_some() => constant,
                    formula => {
                        Formula::Where(self.file.name(name.symbol).to_string(), formula.into())
                    }
                };
                mentions.operands += 1;
                self.abbreviations.insert(name.symbol, Measured { formula, mentions });
            }
            Clause::Requires(relation) => match self.fact(relation)? {
                (fact, false) => self.contract.requires.push(fact),
                (_, true) => {
                    let cause: &str = "`requires` cannot speak of a result";
                    return Err(fault(relation.at, cause, "write `ensures`"));
                }
            },
            Clause::Ensures(relation) => {
                let (fact, _) = self.fact(relation)?;
                self.contract.ensures.push(fact);
            }
        }
        Ok(())
    }

    /// The fact, and whether it speaks of a result.
    fn fact(&self, relation: &Relation) -> Outcome<(Fact, bool)> {
        let mut mentions: Mentions = Mentions::default();
        let left: Formula = self.formula(&relation.left, &mut mentions)?;
        mentions.operands = 0;
        let right: Formula = self.formula(&relation.right, &mut mentions)?;
        let fact: Fact = match (relation.comparison, &relation.modulus, right.constant()) {
            (Prim::Eq, None, _) => Fact::Equal(left, right),
            (Prim::Eq, Some(modulus), _) => {
                let modulus: Formula = self.formula(modulus, &mut Mentions::default())?;
                if modulus.constant().is_none_or(|m| *m < Int::ONE) {
                    let cause: &str = "the modulus must be a positive constant";
                    return Err(fault(relation.at, cause, "write `mod p()` or `mod 1 << 32`"));
                }
                Fact::Congruent(left, right, modulus)
            }
            (Prim::Lt, _, Some(_)) => Fact::Below(left, right),
            (_, _, Some(most)) => Fact::Below(left, Formula::Const(most + Int::ONE)),
            (_, _, None) => {
                let cause: &str = "the right side of `<` or `<=` must be a constant";
                return Err(fault(relation.at, cause, "for `a < b`, write `a - b < 0`"));
            }
        };
        Ok((fact, mentions.has_result))
    }

    fn formula(&self, quantity: &Quantity, mentions: &mut Mentions) -> Outcome<Formula> {
        Ok(match quantity {
            Quantity::Constant(constant) => {
                mentions.operands += 1;
                let x: Int = self.constant(*constant)?;
                match self.environment.named_constants.iter().find(|(_, value)| *value == x) {
                    Some((name, _)) => Formula::Named(name.clone(), x),
                    None => Formula::Const(x),
                }
            }
            Quantity::Name(name) if let Some(known) = self.abbreviations.get(&name.symbol) => {
                mentions.operands += known.mentions.operands;
                mentions.has_result |= known.mentions.has_result;
                if mentions.operands > MAX_FORMULA_SIZE {
                    return Err(too_large(name.at));
                }
                known.formula.clone()
            }
            Quantity::Name(name) => match self.mention(*name, mentions)? {
                which if self.contract.param(which).is_array => {
                    let text: &str = self.file.name(name.symbol);
                    let help: String = format!("write `eval({text})` or `{text}[0]`");
                    return Err(fault(name.at, "this is an array, not a number", help));
                }
                which => Formula::Eval(which),
            },
            Quantity::Eval(name) => Formula::Eval(self.mention(*name, mentions)?),
            Quantity::Element(name, index) => {
                let which: ParamRef = self.mention(*name, mentions)?;
                let param = self.contract.param(which);
                let length: usize = if param.is_array { param.limbs.len() } else { 0 };
                match usize::try_from(self.constant(*index)?) {
                    Ok(index) if index < length => Formula::Limb(which, index),
                    _ => {
                        let help: &str = "index an array from 0 to its length less one";
                        return Err(fault(index.at, "there is no such element", help));
                    }
                }
            }
            Quantity::Negated(x) => binary(Prim::Sub, 0.into(), self.formula(x, mentions)?, 0)?,
            Quantity::Binary(operator, parts, at) => {
                let left: Formula = self.formula(&parts[0], mentions)?;
                binary(*operator, left, self.formula(&parts[1], mentions)?, *at)?
            }
            Quantity::Select(parts) => Formula::select(
                self.formula(&parts[0], mentions)?,
                self.formula(&parts[1], mentions)?,
                self.formula(&parts[2], mentions)?,
            ),
        })
    }

    fn mention(&self, name: Word, mentions: &mut Mentions) -> Outcome<ParamRef> {
        let which: ParamRef = *self.arguments.get(&name.symbol).ok_or_else(|| {
            let cause: String =
                format!("{} is not a parameter or a result", quoted(self.file.name(name.symbol)));
            fault(name.at, cause, "name results as in `-> (sum: u32)`, and put `where` before use")
        })?;
        mentions.operands += 1;
        mentions.has_result |= matches!(which, ParamRef::Output(_));
        Ok(which)
    }
}

fn binary(operator: Prim, left: Formula, right: Formula, at: u32) -> Outcome<Formula> {
    if let (Some(a), Some(b)) = (left.constant(), right.constant()) {
        return match operator.apply(&[a, b]) {
            Ok(Some(Answer::Int(x))) => Ok(Formula::Const(x)),
            Ok(_) => unreachable!("the parser stops at comparisons"),
            Err(error) => Err(fault(at, "this constant has no value", error.to_string())),
        };
    }
    match operator {
        Prim::Add => Ok(left + right),
        Prim::Sub => Ok(left - right),
        Prim::Mul => Ok(left * right),
        _ => Err(fault(
            at,
            "in a contract, only constants can take this operator",
            "use `+`, `-`, `*` and `select`; write `x * (1 << 32)` to shift, and `a == b mod m`",
        )),
    }
}
