//! Proves that machine code computes what a proved [`Function`](fiatgen_ir::Function) computes.
//!
//! The program and the decoded bytes both run on symbols, and every word gets a number such that
//! equal numbers mean equal words. The code is accepted if it leaves the program's numbers in its
//! outputs and the caller's in each register that it must preserve. Only straight-line instructions
//! are modelled, and every address must be a pointer plus a constant, so accepted code runs the same
//! instructions on the same addresses for all inputs that the contract admits.
//!
//! | module | job |
//! | --- | --- |
//! | `operation` | The operations on words, with their one meaning |
//! | `values` | Their numbers and normal forms |
//! | `program` | The numbers of a program's outputs |
//! | `memory` | What code may read and write |
//! | `routine` | The calls and loops of a [`Routine`](fiatgen_ir::Routine), which computes nothing itself |
//! | [`x86_64`], [`aarch64`] | One architecture each: its instructions and conventions |
//! | [`elf`] | The bytes of a function in an object file |
//!
//! The function must have passed `fiatgen-check` for 64-bit registers, because its ranges are
//! believed. Callers are assumed to pass outputs that overlap neither each other nor the frame. An
//! output array may start where any input starts, and an output that is no array may lie anywhere
//! in an input.
//!
//! This crate is trusted, so it uses no backend.

pub mod aarch64;
pub mod elf;
mod memory;
mod operation;
mod program;
mod routine;
mod values;
pub mod x86_64;

pub use routine::Linked;

/// Why code was not accepted. It may be wrong, or only beyond the checker.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

/// `Ok` if `holds`, and otherwise a refusal for that reason.
fn require(holds: bool, reason: impl FnOnce() -> String) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal(reason())) }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}
