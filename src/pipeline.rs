//! The passes, in order.

use std::fmt::Display;

use fiatgen_check::{Unproved, Widths};
use fiatgen_fields::Operation;
use fiatgen_ir::{Function, Program, Span};
use fiatgen_targets::Target;

use crate::Error;

/// Specialises an operation, fits it to the machine and proves it. Every way to a [`Function`]
/// ends in [`check`], so nothing unproved reaches a backend.
pub fn function(operation: Operation, target: &Target) -> Result<Function, Error> {
    let Operation { name, contract, entry, constants } = operation;
    let failed = |span: Option<Span>, cause: &dyn Display| {
        let place: String = span.map_or(String::new(), |span| entry.module.locate(span) + ": ");
        Error::generation(format!("cannot generate {name}: {place}{cause}"))
    };
    let program: Program = fiatgen_fold::specialise(entry, &constants, &contract)
        .map_err(|error| failed(None, &error))?;
    let program: Program =
        fiatgen_lower::lower(program, target).map_err(|error| failed(error.span(), &error))?;
    let function: Function = Function { name: name.clone(), contract, program };
    check(&function, target).map_err(|error| failed(error.span, &error))?;
    Ok(function)
}

/// Proves a function that has been lowered for the machine.
pub fn check(function: &Function, target: &Target) -> Result<(), Unproved> {
    let widths: Widths =
        Widths { register_bits: target.register_bits, widest_bits: target.widest_bits };
    fiatgen_check::check(function, widths)
}
