//! Terms in parametric higher-order abstract syntax (PHOAS).
//!
//! A reader of a term chooses the type `V` of its variables: an interpreter puts values there and
//! a printer names, so nobody substitutes or looks anything up. Each node is built when it is asked
//! for and lives in an [`Arena`], so neither building nor dropping a term recurses.

use std::sync::Arc;

use crate::{Global, Int, Name, NodeId, Prim, Span, Type};

/// Holds what is made while a term is read, and frees it all at once.
#[derive(Default)]
pub struct Arena {
    plain: bumpalo::Bump,
    ints: typed_arena::Arena<Int>,
}

impl Arena {
    /// Stores one value.
    pub fn alloc<T: Copy>(&self, value: T) -> &T {
        self.plain.alloc(value)
    }

    /// Stores a sequence.
    pub fn slice<T>(&self, values: impl ExactSizeIterator<Item = T>) -> &[T] {
        const { assert!(!std::mem::needs_drop::<T>()) };
        self.plain.alloc_slice_fill_iter(values)
    }

    /// Stores an integer.
    pub fn int(&self, value: Int) -> &Int {
        self.ints.alloc(value)
    }

    /// The memory that it has reserved, without the digits of long integers.
    pub fn bytes(&self) -> usize {
        self.plain.allocated_bytes() + self.ints.len() * size_of::<Int>()
    }
}

/// A closed term: one that can be read with variables of any type.
pub trait Term {
    /// Its type.
    fn ty(&self) -> &Type;
    /// Its root node.
    fn expr<'a, V: Copy + 'a>(&'a self, arena: &'a Arena) -> Expr<'a, V>;
}

/// One node of a term whose variables are of type `V`.
#[derive(Clone, Copy)]
pub enum Expr<'a, V> {
    /// A variable.
    Var(V),
    /// A function.
    Abs(Binder<'a, V>),
    /// A call with all its arguments.
    App(Subterm<'a, V>, Subterms<'a, V>, Span),
    /// `let`. A binder of one variable takes the value whole; any other unpacks a tuple.
    LetIn(Subterm<'a, V>, Binder<'a, V>),
    /// A constant.
    Ident(Ident<'a>),
}

/// A constant of the language.
#[derive(Clone, Copy)]
pub enum Ident<'a> {
    /// A literal.
    Literal(&'a Literal),
    /// A built-in function or constructor.
    Prim(Prim),
    /// A function that a module defines.
    Global(Global<'a>),
}

/// A value written out in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// An integer.
    Int(Int),
    /// `true` or `false`.
    Bool(bool),
    /// A string.
    Str(Arc<str>),
}

/// A closure over `V` that builds nodes on demand.
///
/// It takes the node to build as an argument, so one closure serves a whole function body.
pub trait Closure<'a, V> {
    /// Builds a node that binds nothing new.
    fn build(&'a self, node: NodeId) -> Expr<'a, V>;
    /// Builds the body of a binder, with these values for its variables.
    fn bind(&'a self, binder: NodeId, values: &[V]) -> Expr<'a, V>;
    /// The names that the source gave to a binder's variables.
    fn names(&'a self, binder: NodeId) -> &'a [Name];
}

/// A child that has not been built yet.
#[derive(Clone, Copy)]
pub struct Subterm<'a, V>(pub &'a dyn Closure<'a, V>, pub NodeId);

/// The arguments of a call.
#[derive(Clone, Copy)]
pub struct Subterms<'a, V>(pub &'a dyn Closure<'a, V>, pub &'a [NodeId]);

/// A function from variables to the term that they are bound in.
#[derive(Clone, Copy)]
pub struct Binder<'a, V>(pub &'a dyn Closure<'a, V>, pub NodeId);

impl<'a, V> Subterm<'a, V> {
    /// Builds it.
    pub fn expr(self) -> Expr<'a, V> {
        self.0.build(self.1)
    }
}

impl<'a, V> Subterms<'a, V> {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.1.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.1.is_empty()
    }

    /// Builds one of them.
    pub fn expr(&self, index: usize) -> Expr<'a, V> {
        self.0.build(self.1[index])
    }
}

impl<'a, V> Binder<'a, V> {
    /// The body, with one value for each of [`Self::names`].
    pub fn open(self, values: &[V]) -> Expr<'a, V> {
        self.0.bind(self.1, values)
    }

    /// The names of its variables, as hints for printing.
    pub fn names(self) -> &'a [Name] {
        self.0.names(self.1)
    }
}
