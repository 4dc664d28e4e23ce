//! The passes, in order.

use std::fmt::Display;

use fiatgen_fields::Operation;
use fiatgen_ir::{Function, Program};
use fiatgen_targets::Target;

use crate::Error;

/// Specialises an operation of the library, and fits it to the machine.
pub fn function(operation: Operation, target: &Target) -> Result<Function, Error> {
    let Operation { name, contract, entry, constants } = operation;
    let failed =
        |cause: &dyn Display| Error::generation(format!("cannot generate {name}: {cause}"));
    let program: Program =
        fiatgen_fold::specialise(entry, &constants, &contract).map_err(|error| failed(&error))?;
    let program: Program = fiatgen_lower::lower(program, target).map_err(|error| failed(&error))?;
    Ok(Function { name, contract, program })
}
