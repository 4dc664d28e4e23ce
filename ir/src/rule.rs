//! Rewrite rules.

use crate::{DefId, Literal, Name, Prim, Span, Type};

/// `rule name(vars): pattern => result if condition;`
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its name.
    pub name: Name,
    /// Its variables. Each stands in the pattern at least once.
    pub vars: Vec<RuleVar>,
    /// What it matches: always a [`Pattern::App`].
    pub pattern: Pattern,
    /// The replacement, as a function of the variables.
    pub result: DefId,
    /// When it applies, as a function of the variables to `Bool`.
    pub condition: Option<DefId>,
    /// Whether rules are applied to the replacement too.
    pub again: bool,
    /// Where it stands.
    pub span: Span,
}

/// A variable of a rule.
#[derive(Clone, Debug)]
pub struct RuleVar {
    /// Its name.
    pub name: Name,
    /// Its type.
    pub ty: Type,
    /// Whether it matches only literals, and lists, tuples and options of them.
    pub constant: bool,
}

/// The left side of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// An index into [`Rule::vars`]. One that stands twice matches the same value twice.
    Var(u32),
    /// That literal.
    Literal(Literal),
    /// A primitive on its arguments. A list is nested `Cons` that end in `List` of nothing.
    App(Prim, Vec<Pattern>),
}
