//! Recursors, unfolded as far as their argument is known.

use fiatgen_ir::Prim;

use crate::Outcome;
use crate::evaluate::Evaluator;
use crate::formula::positive;
use crate::path::Symbol;
use crate::polynomial::Poly;
use crate::value::Value;

/// How often `nat_rec` unfolds on a count that is only known to be large enough.
const MAX_UNFOLDINGS: usize = 16;

impl Evaluator<'_> {
    /// The result of a primitive that takes a list, an option or a count apart.
    pub fn recursor(&mut self, prim: Prim, args: &[Value]) -> Outcome<Option<Value>> {
        Ok(Some(match (prim, args) {
            (Prim::ListCase | Prim::OptionCase, [if_empty, otherwise, x]) => {
                let constructor: Prim =
                    if prim == Prim::ListCase { Prim::Cons } else { Prim::Some };
                match &self.contents(x, constructor)?[..] {
                    [] => if_empty.clone(),
                    parts => self.call(otherwise, parts)?,
                }
            }
            (Prim::Fold | Prim::ListRec | Prim::Weighted, [.., Value::Built(_, cell)]) => {
                self.path.spend(0)?;
                self.unfold_list(prim, args, cell)?
            }
            (Prim::Fold | Prim::ListRec | Prim::Weighted, _) => self.stuck(prim, args)?,
            (Prim::NatRec, [if_zero, step, count]) => self.unfold_count(if_zero, step, count)?,
            _ => return Ok(None),
        }))
    }

    fn unfold_list(&mut self, prim: Prim, args: &[Value], cell: &[Value]) -> Outcome<Value> {
        let again: Value = Value::Prim(prim);
        match (prim, args, cell) {
            (Prim::Fold, [step, state, _], [head, tail]) => {
                let state: Value = self.call(step, &[state.clone(), head.clone()])?;
                self.call(&again, &[step.clone(), state, tail.clone()])
            }
            (Prim::ListRec, [if_empty, step, _], [head, tail]) => {
                let rest: Value =
                    self.call(&again, &[if_empty.clone(), step.clone(), tail.clone()])?;
                self.call(step, &[head.clone(), tail.clone(), rest])
            }
            (Prim::Weighted, _, [head, tail]) => {
                let mut pair: Vec<Value> = self.parts(head, Prim::Tuple, 2)?;
                pair.reverse();
                let term: Value = self.call(&Value::Prim(Prim::Shl), &pair)?;
                let rest: Value = self.call(&again, std::slice::from_ref(tail))?;
                self.call(&Value::Prim(Prim::Add), &[term, rest])
            }
            (Prim::Fold, [_, empty, _], _) | (Prim::ListRec, [empty, _, _], _) => Ok(empty.clone()),
            _ => Ok(Value::Term(Poly::default())),
        }
    }

    fn unfold_count(&mut self, if_zero: &Value, step: &Value, count: &Value) -> Outcome<Value> {
        let mut rest: Poly = self.number(count)?;
        let mut indices: Vec<Poly> = Vec::new();
        while (rest.as_constant().is_some() || indices.len() < MAX_UNFOLDINGS)
            && self.path.knows(positive(&rest))?
        {
            self.path.spend(0)?;
            rest = rest.plus(-1);
            indices.push(rest.clone());
        }
        let first: Value = match self.path.knows(!positive(&rest))? {
            true => if_zero.clone(),
            false => {
                self.stuck(Prim::NatRec, &[if_zero.clone(), step.clone(), Value::Term(rest)])?
            }
        };
        indices.into_iter().try_rfold(first, |state, i| self.call(step, &[Value::Term(i), state]))
    }

    fn stuck(&mut self, prim: Prim, args: &[Value]) -> Outcome<Value> {
        self.got_stuck = true;
        self.opaque(Symbol::Prim(prim), args).map(Value::Term)
    }
}
