//! Source files and places in them.

use std::sync::Arc;

/// The text of one `.fg` file.
#[derive(Clone, Debug)]
pub struct Source {
    /// What messages call the file.
    pub name: Arc<str>,
    /// Its contents.
    pub text: Arc<str>,
}

/// A place in one of a module's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    /// An index into [`Module::sources`](crate::Module::sources).
    pub file: u32,
    /// The line, counted from 1.
    pub line: u32,
}
