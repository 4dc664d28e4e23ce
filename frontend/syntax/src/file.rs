//! A parsed file: the nodes that it will add to a module, and what the later steps need beside.

use std::ops::Range;

use fiatgen_ir::{Name, Node, NodeId, Prim, Span};
use rustc_hash::FxHashMap;

/// An identifier, numbered so that tables of names are arrays.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub(crate) u32);

/// An identifier and its byte offset.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub(crate) symbol: Symbol,
    pub(crate) at: u32,
}

/// A type as it is written.
pub(crate) enum Annotation {
    /// A built-in type, a type parameter or an alias.
    Named(Word),
    Tuple(Vec<Annotation>),
    List(Box<Annotation>),
    Option(Box<Annotation>),
    Function(Vec<Annotation>, Box<Annotation>),
    /// `[T; length]`
    Array(Box<Annotation>, Constant),
    /// `T in least..=most`
    Ranged(Word, Constant, Constant),
}

/// An integer expression without variables, by its place in [`File::constants`].
#[derive(Clone, Copy)]
pub(crate) struct Constant {
    pub(crate) index: usize,
    pub(crate) at: u32,
}

/// An integer in a contract, as it is written.
pub(crate) enum Quantity {
    Constant(Constant),
    /// A parameter, a result, or a name from `where`.
    Name(Word),
    Eval(Word),
    Element(Word, Constant),
    Negated(Box<Quantity>),
    Binary(Prim, Box<[Quantity; 2]>, u32),
    Select(Box<[Quantity; 3]>),
}

/// What stands between a function's signature and its body.
pub(crate) enum Clause {
    Where(Word, Quantity),
    Requires(Relation),
    Ensures(Relation),
}

pub(crate) struct Relation {
    pub(crate) left: Quantity,
    /// `Eq`, `Lt` or `Le`.
    pub(crate) comparison: Prim,
    pub(crate) right: Quantity,
    pub(crate) modulus: Option<Quantity>,
    pub(crate) at: u32,
    pub(crate) span: Span,
}

/// What a function says beyond its type. It counts only where the function is the entry.
#[derive(Default)]
pub(crate) struct Interface {
    /// The name of each parameter that has one.
    pub(crate) params: Vec<Option<Word>>,
    /// The names of the results, if they have any.
    pub(crate) results: Vec<Word>,
    pub(crate) clauses: Vec<Clause>,
    pub(crate) span: Span,
}

/// A use of a name that is not a local variable. Its node is filled in when the file has been read.
pub(crate) struct Mention {
    pub(crate) node: NodeId,
    pub(crate) symbol: Symbol,
    pub(crate) in_condition: bool,
}

pub(crate) struct Function {
    pub(crate) name: Word,
    pub(crate) generics: Vec<Word>,
    pub(crate) lambda: NodeId,
    /// Its part of [`File::mentions`].
    pub(crate) mentions: Range<usize>,
    pub(crate) interface: Interface,
}

pub(crate) struct Alias {
    pub(crate) name: Word,
    pub(crate) meaning: Annotation,
}

/// A rule whose pattern, result and condition are each a lambda over its variables.
pub(crate) struct ParsedRule {
    pub(crate) name: Word,
    pub(crate) generics: Vec<Word>,
    pub(crate) variables: Vec<RuleVariable>,
    pub(crate) pattern: NodeId,
    pub(crate) result: NodeId,
    pub(crate) condition: Option<NodeId>,
    pub(crate) again: bool,
    pub(crate) span: Span,
}

pub(crate) struct RuleVariable {
    pub(crate) name: Word,
    pub(crate) annotation: Option<Annotation>,
    pub(crate) constant: bool,
}

#[derive(Default)]
pub(crate) struct File<'t> {
    /// The number that the first node will have in the module.
    pub(crate) first_node: u32,
    pub(crate) nodes: Vec<Node>,
    /// The byte offset of each node.
    offsets: Vec<u32>,
    /// For a `let`, the type of its value at 0; for a lambda, its parameters' and then its result's.
    annotations: FxHashMap<u32, Vec<Option<Annotation>>>,
    pub(crate) mentions: Vec<Mention>,
    pub(crate) functions: Vec<Function>,
    pub(crate) aliases: Vec<Alias>,
    pub(crate) rules: Vec<ParsedRule>,
    /// A lambda with no parameters for each [`Constant`].
    pub(crate) constants: Vec<NodeId>,
    symbols: FxHashMap<&'t str, Symbol>,
    names: Vec<Name>,
}

impl<'t> File<'t> {
    pub(crate) fn new(first_node: u32, text_bytes: usize) -> Self {
        // Room for a library file of usual density, so that the tables seldom move.
        let bytes: usize = text_bytes.min(1 << 16);
        let mut file: Self = Self { first_node, ..Self::default() };
        file.nodes.reserve(bytes / 5);
        file.offsets.reserve(bytes / 5);
        file.symbols.reserve(bytes / 50);
        file
    }

    pub(crate) fn add(&mut self, node: Node, at: u32) -> NodeId {
        self.nodes.push(node);
        self.offsets.push(at);
        NodeId(self.first_node + self.nodes.len() as u32 - 1)
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[(id.0 - self.first_node) as usize]
    }

    pub(crate) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[(id.0 - self.first_node) as usize]
    }

    pub(crate) fn at(&self, id: NodeId) -> u32 {
        self.offsets[(id.0 - self.first_node) as usize]
    }

    pub(crate) fn annotate(&mut self, binder: NodeId, annotations: Vec<Option<Annotation>>) {
        if annotations.iter().any(Option::is_some) {
            self.annotations.insert(binder.0, annotations);
        }
    }

    pub(crate) fn annotation(&self, binder: NodeId, index: usize) -> Option<&Annotation> {
        self.annotations.get(&binder.0)?.get(index)?.as_ref()
    }

    pub(crate) fn intern(&mut self, text: &'t str) -> Symbol {
        *self.symbols.entry(text).or_insert_with(|| {
            self.names.push(text.into());
            Symbol(self.names.len() as u32 - 1)
        })
    }

    /// The symbol for a text, if the file uses it.
    pub(crate) fn symbol(&self, text: &str) -> Option<Symbol> {
        self.symbols.get(text).copied()
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.names.len()
    }

    pub(crate) fn name(&self, symbol: Symbol) -> &Name {
        &self.names[symbol.0 as usize]
    }
}
