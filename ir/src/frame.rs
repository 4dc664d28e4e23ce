//! The closure that reads stored nodes as [`Expr`].

use std::cell::Cell;

use crate::{
    Arena, Binder, Closure, Expr, Ident, Module, Name, Node, NodeId, Subterm, Subterms, Variable,
};

/// The variables of one call. Each is one array access away, however many there are.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a, V> {
    module: &'a Module,
    arena: &'a Arena,
    captured: &'a [V],
    slots: &'a [Cell<Option<V>>],
}

impl<'a, V: Copy> Frame<'a, V> {
    pub(crate) fn closed(module: &'a Module, arena: &'a Arena, lambda: NodeId) -> Binder<'a, V> {
        Binder(arena.alloc(Frame { module, arena, captured: &[], slots: &[] }), lambda)
    }

    fn read(&self, variable: Variable) -> V {
        match variable {
            Variable::Local(slot) => self.slots[slot as usize].get().expect("bound before use"),
            Variable::Captured(index) => self.captured[index as usize],
        }
    }

    fn with_slots(&self, slots: impl ExactSizeIterator<Item = Option<V>>) -> &'a Self {
        self.arena.alloc(Frame { slots: self.arena.slice(slots.map(Cell::new)), ..*self })
    }
}

impl<'a, V: Copy> Closure<'a, V> for Frame<'a, V> {
    fn build(&'a self, node: NodeId) -> Expr<'a, V> {
        match self.module.node(node) {
            Node::Var(variable) => Expr::Var(self.read(*variable)),
            Node::Literal(literal) => Expr::Ident(Ident::Literal(literal)),
            Node::Prim(prim) => Expr::Ident(Ident::Prim(*prim)),
            Node::Global(id) => Expr::Ident(Ident::Global(self.module.global(*id))),
            Node::App { head, args, span } => {
                Expr::App(Subterm(self, *head), Subterms(self, args), *span)
            }
            Node::Let { value, .. } => Expr::LetIn(Subterm(self, *value), Binder(self, node)),
            Node::Lambda { captures, .. } => {
                let captured: &[V] = self.arena.slice(captures.iter().map(|v| self.read(*v)));
                Expr::Abs(Binder(self.arena.alloc(Frame { captured, slots: &[], ..*self }), node))
            }
        }
    }

    fn bind(&'a self, binder: NodeId, values: &[V]) -> Expr<'a, V> {
        match self.module.node(binder) {
            Node::Lambda { slots, body, .. } => self
                .with_slots((0..*slots as usize).map(|slot| values.get(slot).copied()))
                .build(*body),
            Node::Let { first_slot, body, .. } => {
                let first: usize = *first_slot as usize;
                // A slot is written once. A binder that is opened again gets a frame of its own,
                // so that what was built from the first opening keeps its variables.
                let reopened: bool = !values.is_empty() && self.slots[first].get().is_some();
                let frame: &Self =
                    if reopened { self.with_slots(self.slots.iter().map(Cell::get)) } else { self };
                for (slot, value) in frame.slots[first..].iter().zip(values) {
                    slot.set(Some(*value));
                }
                frame.build(*body)
            }
            _ => unreachable!("only lambdas and lets are handed out as binders"),
        }
    }

    fn names(&'a self, binder: NodeId) -> &'a [Name] {
        match self.module.node(binder) {
            Node::Lambda { params: names, .. } | Node::Let { names, .. } => names,
            _ => unreachable!("only lambdas and lets are handed out as binders"),
        }
    }
}
