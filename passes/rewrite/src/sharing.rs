//! `let`: names what is unknown, so that using it twice does not compute it twice.

use fiatgen_ir::{Binder, Expr, Name};
use smallvec::SmallVec;

use crate::{Bounds, Engine, Error, Let, Neutral, TermId, Value, Var, VarId};

impl<'a> Engine<'a> {
    /// The body of a `let`, with `value` shared.
    pub(crate) fn bind(
        &mut self,
        value: Value<'a>,
        body: Binder<'a, Value<'a>>,
    ) -> Result<Expr<'a, Value<'a>>, Error> {
        self.spend(1)?;
        let names: &'a [Name] = body.names();
        Ok(match (names, value) {
            ([name], _) => body.open(&[self.share(value, name)]),
            (_, Value::Tuple(parts)) if value.is_named() => body.open(parts),
            _ => body.open(&self.unpack(value, names.iter().map(|name| &**name))),
        })
    }

    /// The parts of a tuple, each shared under its name.
    pub fn unpack(
        &mut self,
        tuple: Value<'a>,
        names: impl Iterator<Item = &'a str>,
    ) -> SmallVec<[Value<'a>; 4]> {
        let term: TermId = match tuple {
            Value::Tuple(parts) => {
                return parts
                    .iter()
                    .zip(names)
                    .map(|(&part, name)| self.share(part, name))
                    .collect();
            }
            Value::Term(id) => id,
            variable => self.alias(variable),
        };
        let first: u32 = self.residual.vars.len() as u32;
        let parts: SmallVec<[Value<'a>; 4]> = (0..)
            .zip(names)
            .map(|(part, name)| {
                let bounds: Option<Bounds<'a>> = self.residual.part_bounds(term, part as usize);
                let id: VarId = self.residual.add_var(Var {
                    name,
                    ty: None,
                    bounds,
                    definition: Some((term, Some(part))),
                });
                match bounds {
                    Some((lo, hi)) if lo == hi && self.folds_points => Value::Int(lo),
                    _ => Value::Var(id),
                }
            })
            .collect();
        self.residual.root.lets.push(Let { vars: first..first + parts.len() as u32, term });
        parts
    }

    /// A term that stands for a variable, with the bounds of its parts.
    fn alias(&mut self, variable: Value<'a>) -> TermId {
        let bounds: [Option<Bounds<'a>>; 2] =
            [0, 1].map(|part| self.bounds_of_part(variable, part));
        self.residual.add_term(Neutral::Alias(variable, bounds))
    }

    /// Literals, variables and closures stay as they are; a list or tuple gets a name for each part.
    pub fn share(&mut self, value: Value<'a>, name: &'a str) -> Value<'a> {
        match value {
            _ if value.is_named() => value,
            Value::Term(term) => {
                if let Neutral::Lambda { closure, .. } = self.residual.term(term) {
                    return Value::Closure(closure);
                }
                let bounds: Option<Bounds<'a>> = self.residual.bounds(value);
                let id: VarId = self.residual.add_var(Var {
                    name,
                    ty: None,
                    bounds,
                    definition: Some((term, None)),
                });
                self.residual.root.lets.push(Let { vars: id.0..id.0 + 1, term });
                Value::Var(id)
            }
            Value::Tuple(parts) => {
                let parts: SmallVec<[Value<'a>; 4]> =
                    parts.iter().map(|&part| self.share(part, name)).collect();
                Value::Tuple(self.arena.slice(parts.into_iter()))
            }
            Value::Option(Some(&inner)) => {
                Value::Option(Some(self.arena.alloc(self.share(inner, name))))
            }
            mut list => {
                let mut elements: SmallVec<[Value<'a>; 16]> = SmallVec::new();
                while let (Value::Cons(cell), false) = (list, list.is_named()) {
                    elements.push(self.share(cell.head, name));
                    list = cell.tail;
                }
                Value::list(self.arena, &elements, self.share(list, name))
            }
        }
    }
}
