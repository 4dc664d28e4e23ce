//! First-order values of the source language.

use std::fmt;

use crate::Int;

/// A value that holds no function: what [`interpret`](crate::interpret()) takes and gives.
///
/// It prints as `.fg` text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    /// An `Int` or a `Nat`.
    Int(Int),
    /// `true` or `false`.
    Bool(bool),
    /// A string.
    Str(String),
    /// A tuple, with no parts or at least two.
    Tuple(Vec<Data>),
    /// A list.
    List(Vec<Data>),
    /// `None` or `Some`.
    Option(Option<Box<Data>>),
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |items: &[Data]| items.iter().map(Data::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Data::Int(x) => write!(f, "{x}"),
            Data::Bool(x) => write!(f, "{x}"),
            // The language has all the escapes that Rust prints.
            Data::Str(text) => write!(f, "{text:?}"),
            Data::Tuple(parts) => write!(f, "({})", list(parts)),
            Data::List(elements) => write!(f, "[{}]", list(elements)),
            Data::Option(None) => f.write_str("None"),
            Data::Option(Some(x)) => write!(f, "Some({x})"),
        }
    }
}
