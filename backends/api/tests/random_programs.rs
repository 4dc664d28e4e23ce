//! Random programs keep the promises that backends rely on.

use std::collections::{BTreeSet, HashSet};
use std::mem::discriminant;

use fiatgen_api::testing;
use fiatgen_ir::{Op, Operand};
use fiatgen_targets::{Target, Triple};

fn targets() -> [Target; 5] {
    [
        Target::portable(32),
        Target::portable(64),
        Target { widest_bits: 128, ..Target::portable(32) },
        Target::registers_64(Triple::host(), 32),
        Target::registers_64(Triple::host(), 64),
    ]
}

#[test]
fn ranges_assertions_and_output_bounds_hold() {
    for target in targets() {
        for function in testing::random_unit(&target, 0..100).functions {
            for inputs in testing::extreme_inputs(&function.contract, 1, 10) {
                assert!(function.contract.admits(&inputs));
                let outputs = function.program.run(&inputs).unwrap();
                assert_eq!(function.contract.broken_promise(&inputs, &outputs), None);
            }
        }
    }
}

#[test]
fn code_that_runs_is_lowered_and_uses_every_operation() {
    for target in targets() {
        let (mut ops, mut argument_counts) = (HashSet::new(), BTreeSet::new());
        for function in testing::random_unit(&target, 0..100).functions {
            let (contract, program) = (&function.contract, &function.program);
            argument_counts.insert(contract.inputs.len() + contract.outputs.len());
            for assign in program.executed() {
                assert!(!matches!(assign.op, Op::Signed(_) | Op::Weighted(_)));
                ops.insert(discriminant(&assign.op));
                let results = assign.results.iter().copied().map(Operand::Value);
                for operand in results.chain(assign.args.iter().cloned()) {
                    assert!(program.range(&operand).narrowest_type().bits <= target.widest_bits);
                }
            }
        }
        assert_eq!(ops.len(), 16);
        assert_eq!(argument_counts, (1..=10).collect());
    }
}

#[test]
fn a_seed_decides_the_program() {
    let program = |seed| testing::random_function(&Target::portable(64), seed, 30).program;
    assert_eq!(program(1), program(1));
    assert_ne!(program(1), program(2));
}
