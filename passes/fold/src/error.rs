//! Why a term does not become a flat program.

use fiatgen_ir::{Module, Span};

/// A [`Problem`] with its source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{problem}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
pub struct Error {
    /// `file:line`, if one line is to blame.
    pub place: Option<String>,
    /// What went wrong.
    pub problem: Problem,
}

/// What stops specialisation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    /// The engine gave up.
    #[error(transparent)]
    Engine(#[from] fiatgen_rewrite::Error),
    /// Something that depends on an input would not run in constant time.
    #[error("{what} depends on an input, so it would not run in constant time; {remedy}")]
    NotConstantTime {
        /// What survived.
        what: &'static str,
        /// What to write instead.
        remedy: &'static str,
        /// Where it stands.
        span: Span,
    },
    /// A shift count or a width is unknown or out of range.
    #[error("this shift count or width must be a constant from 0 to 2^32 - 1")]
    BadCount(Span),
    /// A `clip` cannot be true.
    #[error("this clip needs constant bounds, with some value of its operand between them")]
    EmptyClip(Span),
    /// A value has no bounds, and so no machine type.
    #[error("this value has no bounds that a machine could hold; reduce it with a mask or a shift")]
    Unbounded(Span),
    /// An output is not a list of the promised length.
    #[error("{output} must be a list of {expected} integers")]
    WrongLength {
        /// Its name.
        output: String,
        /// The length in the contract.
        expected: usize,
    },
}

impl Error {
    pub(crate) fn new(problem: Problem, module: &Module) -> Self {
        let span: Option<Span> = match problem {
            Problem::Engine(fiatgen_rewrite::Error::FalseAssertion(span))
            | Problem::NotConstantTime { span, .. }
            | Problem::BadCount(span)
            | Problem::EmptyClip(span)
            | Problem::Unbounded(span) => Some(span),
            _ => None,
        };
        Self { place: span.map(|span| module.locate(span)), problem }
    }
}
