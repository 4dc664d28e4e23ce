//! The Rust backend: `const fn`s that need only `core`, without `unsafe`.
//!
//! Arithmetic wraps and every index is a constant or a loop's counter, so no input causes a panic or meets an overflow
//! check. A statement does one thing and names nothing that the user chose, which keeps it on one
//! line, as `rustfmt` would.

mod function;
mod retrace;
mod signed;
mod value;
mod words;

use std::collections::BTreeSet;

use fiatgen_api::{Backend, BackendError, Definition, Unit, rust};
use fiatgen_ir::Function;
use fiatgen_targets::{Rows, Target, Triple};

use words::Primitive;

/// Portable Rust.
#[derive(Clone, Copy, Debug)]
pub struct Rust;

impl Backend for Rust {
    fn name(&self) -> &'static str {
        "rust"
    }

    fn emit_kinds(&self) -> &'static [&'static str] {
        &["rust"]
    }

    fn target(&self, _triple: Option<&Triple>, word_bits: u32) -> Result<Target, BackendError> {
        check_word(word_bits)?;
        // LLVM keeps whole carry chains in the flags, but adds up `u128`s in an order of its own.
        let rows: Rows = if word_bits == 64 { Rows::TwoChains } else { Rows::MultiplyAccumulate };
        Ok(Target { rows, ..Target::portable(word_bits) })
    }

    fn emit(&self, unit: &Unit, kind: &str) -> Result<Vec<u8>, BackendError> {
        if kind != "rust" {
            return Err(BackendError::Unsupported(format!(
                "the rust backend cannot emit {kind:?}; use --emit rust"
            )));
        }
        check_word(unit.target.word_bits)?;

        let mut used: BTreeSet<Primitive> = BTreeSet::new();
        let mut functions: String = String::new();
        for definition in unit.definitions() {
            let function: &Function = match definition {
                Definition::Function(function) => function,
                Definition::Routine(routine) => {
                    functions += &rust::routine(unit, routine, "const fn");
                    continue;
                }
            };
            let (body, calls): (String, BTreeSet<Primitive>) = if unit.target.has_unsigned {
                function::body(unit, function)?
            } else {
                (signed::body(unit, function)?, BTreeSet::new())
            };
            let head: String = rust::function_head(unit, function, "const fn");
            functions.extend(["\n", &head, &words::import(unit, &calls), &body, "}\n"]);
            used.extend(calls);
        }
        let preamble: String = rust::preamble(unit, &unit.signed_note());
        Ok([preamble, words::module(unit, &used), functions].concat().into_bytes())
    }
}

fn check_word(word_bits: u32) -> Result<(), BackendError> {
    match word_bits {
        32 | 64 => Ok(()),
        _ => Err(BackendError::Unsupported(format!(
            "the rust backend has no words of {word_bits} bits; use --word 32 or --word 64"
        ))),
    }
}
