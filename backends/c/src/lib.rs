//! The C backend: one self-contained C99 file.
//!
//! Arithmetic is unsigned, so no input causes undefined behaviour, not even one outside its
//! contract. The code relies on an `int` of at most 32 bits and, where values can be negative, on
//! two choices that C leaves to the compiler: conversion to a signed type wraps, and `>>` keeps
//! the sign. A target with no unsigned integers gets the bodies of `signed.rs` instead.

mod expr;
mod function;
mod helpers;
mod layout;
mod signed;
mod types;

use std::collections::BTreeSet;

use fiatgen_api::{Backend, BackendError, Definition, Unit, c};
use fiatgen_ir::Function;
use fiatgen_targets::{Target, Triple};

use helpers::Helper;
use types::Types;

/// Portable C.
#[derive(Clone, Copy, Debug)]
pub struct C;

impl Backend for C {
    fn name(&self) -> &'static str {
        "c"
    }

    fn emit_kinds(&self) -> &'static [&'static str] {
        &["c"]
    }

    fn target(&self, _triple: Option<&Triple>, word_bits: u32) -> Result<Target, BackendError> {
        check_word(word_bits)?;
        Ok(Target::portable(word_bits))
    }

    fn emit(&self, unit: &Unit, kind: &str) -> Result<Vec<u8>, BackendError> {
        if kind != "c" {
            return Err(BackendError::Unsupported(format!(
                "the c backend cannot emit {kind:?}; use --emit c"
            )));
        }
        check_word(unit.target.word_bits)?;

        let types: Types = Types::new(unit);
        let mut used: BTreeSet<Helper> = BTreeSet::new();
        let mut functions: String = String::new();
        let body = if unit.target.has_unsigned { function::body } else { signed::body };
        for definition in unit.definitions() {
            let function: &Function = match definition {
                Definition::Function(function) => function,
                Definition::Routine(routine) => {
                    functions += &c::routine(unit, routine);
                    continue;
                }
            };
            let body: String = body(unit, &types, function, &mut used)?;
            let comment: String = c::comment(&unit.function_comment(function));
            let signature: String = c::signature(unit, function);
            functions.extend(["\n", &comment, &signature, " {\n", &body, "}\n"]);
        }
        let helpers: String = helpers::definitions(unit, &types, &used);
        let typedefs: String = types.wide_typedefs(&[&helpers, &functions]);
        let preamble: String = c::preamble(unit, &unit.signed_note());
        let parts: [&str; 6] =
            [&preamble, &typedefs, &helpers, &functions, c::restore_warnings(unit), c::epilogue()];
        Ok(parts.concat().into_bytes())
    }
}

fn check_word(word_bits: u32) -> Result<(), BackendError> {
    match word_bits {
        32 | 64 => Ok(()),
        _ => Err(BackendError::Unsupported(format!(
            "the c backend has no words of {word_bits} bits; use --word 32 or --word 64"
        ))),
    }
}
