//! The builder.

use crate::plan::Plan;
use crate::{Error, Strategy};

/// A request for the arithmetic of one field. Each method is a flag of the command line.
///
/// Nothing is checked before [`generate`](Self::generate).
#[derive(Clone, Debug)]
#[must_use]
pub struct Generator {
    pub(crate) field: String,
    pub(crate) backend: Option<String>,
    pub(crate) emit: Option<String>,
    pub(crate) operations: Option<Vec<String>>,
    pub(crate) word_bits: Option<u32>,
    pub(crate) strategy: Option<Strategy>,
    pub(crate) limbs: Option<usize>,
    pub(crate) name: Option<String>,
    pub(crate) target: Option<String>,
}

impl Generator {
    /// Starts from a name in [`NAMED_FIELDS`](crate::NAMED_FIELDS), or from a prime written as an
    /// expression such as `2^255 - 19`.
    pub fn new(field: impl Into<String>) -> Self {
        Self {
            field: field.into(),
            backend: None,
            emit: None,
            operations: None,
            word_bits: None,
            strategy: None,
            limbs: None,
            name: None,
            target: None,
        }
    }

    /// `c` (the default), `rust`, `x86-64`, `accel`, `cranelift`, or with the feature of that name,
    /// `llvm`.
    pub fn backend(self, backend: impl Into<String>) -> Self {
        Self { backend: Some(backend.into()), ..self }
    }

    /// The kind of file: `c` (the default), `rust` or `asm` from `x86-64`, and `clif` (the default)
    /// or `obj` from `cranelift`.
    pub fn emit(self, kind: impl Into<String>) -> Self {
        Self { emit: Some(kind.into()), ..self }
    }

    /// Only these operations, in this order. The default is all of the strategy's.
    pub fn operations(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { operations: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The width of a word: 32 or 64. The default is 64, or 32 for a 32-bit [`target`](Self::target).
    /// The backend `accel` takes any even width from 8 to 2048, and 256 by default.
    pub fn word_bits(self, word_bits: u32) -> Self {
        Self { word_bits: Some(word_bits), ..self }
    }

    /// How elements are represented. The default follows from the shape of the prime.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy: Some(strategy), ..self }
    }

    /// The number of limbs for [`Strategy::Solinas`]. The default is Fiat Cryptography's `(auto)`.
    pub fn limbs(self, limbs: usize) -> Self {
        Self { limbs: Some(limbs), ..self }
    }

    /// Names the functions `fiat_<name>_<operation>`. The default is the field's name with `_` for
    /// `-`, or `fe` for an expression.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The machine, as a triple such as `x86_64-unknown-linux-gnu`.
    pub fn target(self, triple: impl Into<String>) -> Self {
        Self { target: Some(triple.into()), ..self }
    }

    /// The whole output file. The same request gives the same bytes.
    pub fn generate(&self) -> Result<Vec<u8>, Error> {
        let plan: Plan = Plan::new(self)?;
        Ok(plan.backend.emit(&plan.unit(&plan.operations)?, plan.emit)?)
    }
}
