//! The types of the source language.

use std::fmt;

/// The type of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// An unbounded integer.
    Int,
    /// An integer that counts. It mixes freely with `Int`; recursors read a negative count as 0.
    Nat,
    /// `true` or `false`.
    Bool,
    /// Text.
    Str,
    /// `(A, B, …)`, or the unit type `()`.
    Tuple(Vec<Type>),
    /// `[A]`.
    List(Box<Type>),
    /// `Option<A>`.
    Option(Box<Type>),
    /// `fn(A, B, …) -> R`. Functions take all their arguments at once.
    Function(Vec<Type>, Box<Type>),
    /// A type parameter, numbered from 0 within its definition or rule.
    Param(u32),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |types: &[Type]| types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Type::Int => f.write_str("Int"),
            Type::Nat => f.write_str("Nat"),
            Type::Bool => f.write_str("Bool"),
            Type::Str => f.write_str("Str"),
            Type::Tuple(parts) => write!(f, "({})", list(parts)),
            Type::List(element) => write!(f, "[{element}]"),
            Type::Option(element) => write!(f, "Option<{element}>"),
            Type::Function(params, result) => write!(f, "fn({}) -> {result}", list(params)),
            Type::Param(index @ 0..26) => write!(f, "{}", char::from(b'A' + *index as u8)),
            Type::Param(index) => write!(f, "T{index}"),
        }
    }
}
