//! The checker against programs that are wrong. Add `-- --nocapture` to see the counts.

mod divsteps;
mod faults;
mod inputs;
mod malformed;
mod mutate;
mod random_programs;
mod rare_faults;
mod small_words;
mod unsound_rules;

use fiatgen_check::{Unproved, Widths};
use fiatgen_fields::{Field, Modulus, Operation, Strategy};
use fiatgen_ir::{Function, Int};
use fiatgen_targets::Target;

fn x86_64(word_bits: u32) -> Target {
    Target::x86_64("x86_64-unknown-linux-gnu".parse().unwrap(), word_bits)
}

fn field(prime: &str, strategy: Strategy, target: &Target) -> Field {
    Field::new(&Modulus::parse(prime).unwrap(), target, Some(strategy), None).unwrap()
}

/// The function as the passes leave it, not yet proved.
fn generate(field: &Field, name: &str, target: &Target) -> Result<Function, fiatgen_lower::Error> {
    let Operation { name, contract, entry, constants } = field.operation(name).unwrap();
    let program = fiatgen_fold::specialise(entry, &constants, &contract).unwrap();
    Ok(Function { name, contract, program: fiatgen_lower::lower(program, target)? })
}

fn check(function: &Function, target: &Target) -> Result<(), Unproved> {
    let widths = Widths { register_bits: target.register_bits, widest_bits: target.widest_bits };
    fiatgen_check::check(function, widths)
}

/// The outputs, or else the range, assertion or promise that these inputs break.
fn run(
    Function { contract, program, .. }: &Function,
    inputs: &[Vec<Int>],
) -> Result<Vec<Vec<Int>>, String> {
    let outputs = program.run(inputs).map_err(|error| error.to_string())?;
    contract.broken_promise(inputs, &outputs).map_or(Ok(outputs), Err)
}

#[track_caller]
fn assert_right(function: &Function, inputs: &[Vec<Vec<Int>>], label: &str) {
    assert!(!inputs.is_empty());
    for input in inputs {
        if let Err(cause) = run(function, input) {
            let Function { contract, program, .. } = function;
            panic!(
                "{label} was accepted, but on {input:?}: {cause}\n{program}{:#?}",
                contract.documentation()
            );
        }
    }
}
