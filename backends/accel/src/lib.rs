//! Assembly for an accelerator whose registers all have one width. `docs/accelerator.md` describes
//! the machine.
//!
//! Lowering leaves each instruction as a small group of operations. This crate recognises the
//! groups, follows the flags, allocates registers and prints.

mod allocate;
mod choose;
mod constants;
mod instruction;
mod pattern;
mod print;

use fiatgen_api::{Backend, BackendError, Unit};
use fiatgen_ir::Function;
use fiatgen_targets::{Target, Triple};

use constants::Constants;
use instruction::Routine;

/// The backend `accel`.
pub struct Accel;

const NARROWEST_WORD: u32 = 8;
const WIDEST_WORD: u32 = 2048;

impl Backend for Accel {
    fn name(&self) -> &'static str {
        "accel"
    }

    fn emit_kinds(&self) -> &'static [&'static str] {
        &["asm"]
    }

    fn own_word_bits(&self) -> Option<u32> {
        Some(256)
    }

    fn target(&self, triple: Option<&Triple>, word_bits: u32) -> Result<Target, BackendError> {
        if triple.is_some() {
            return Err(BackendError::Unsupported(
                "accel has only its own machine; leave out --target and --jit-bench".to_owned(),
            ));
        }
        if !word_bits.is_multiple_of(2) || !(NARROWEST_WORD..=WIDEST_WORD).contains(&word_bits) {
            return Err(BackendError::Unsupported(format!(
                "the accelerator's registers cannot have {word_bits} bits; \
                 use an even --word from {NARROWEST_WORD} to {WIDEST_WORD}"
            )));
        }
        Ok(Target::accelerator(word_bits))
    }

    fn emit(&self, unit: &Unit, _kind: &str) -> Result<Vec<u8>, BackendError> {
        if let Some(routine) = unit.routines.first() {
            return Err(BackendError::Unsupported(format!(
                "the accelerator has no calls or loops, which {} needs; leave out that operation \
                 and --compact, or use another --backend",
                routine.name
            )));
        }
        let width: u32 = unit.target.register_bits;
        let failed = |function: &Function, cause: String| {
            BackendError::Failed(format!(
                "cannot fit {} to the accelerator: {cause}",
                function.name
            ))
        };
        // The functions share their constants, so those are all known before any allocation.
        let mut constants: Constants = Constants::new(unit);
        let mut routines: Vec<Routine> = Vec::new();
        for function in &unit.functions {
            let routine = choose::routine(&function.program, width, &mut constants);
            routines.push(routine.map_err(|cause| failed(function, cause))?);
        }
        for (function, routine) in unit.functions.iter().zip(&mut routines) {
            allocate::registers(routine, constants.values().len())
                .map_err(|cause| failed(function, cause))?;
        }
        Ok(print::file(unit, &constants, &routines).into_bytes())
    }

    fn trust(&self) -> &'static str {
        "The choice of instructions and registers is tested on a simulator."
    }
}
