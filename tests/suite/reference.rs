//! The reference itself: it must refuse wrong results, and its inputs must reach the extremes.

use fiatgen::Generator;
use fiatgen::internal::Reference;
use fiatgen_ir::Int;

use crate::routes::{Call, Generated};

#[test]
fn a_wrong_output_is_refused_by_the_reference_and_by_the_contract() {
    for field in ["p192", "poly1305"] {
        let generated = Generated::new(&Generator::new(field), "c");
        let reference = Reference::new(&generated.plan);
        for function in &generated.unit.functions {
            let Call { inputs, outputs } = generated.right_calls(function).swap_remove(0);
            for place in 0..outputs.len() {
                let mut wrong = outputs.clone();
                wrong[place][0] ^= Int::ONE;
                let name = &function.name;
                assert!(reference.check(name, &inputs, &wrong).is_err(), "{field} {name}");
                assert!(function.contract.broken_promise(&inputs, &wrong).is_some(), "{name}");
            }
        }
    }
}

#[test]
fn solinas_inputs_reach_both_ends_of_every_limb() {
    let generated = Generated::new(&Generator::new("curve25519").word_bits(32), "c");
    for function in &generated.unit.functions {
        let calls = generated.right_calls(function);
        for (place, param) in function.contract.inputs.iter().enumerate() {
            for (index, limb) in param.limbs.iter().enumerate() {
                for value in [Int::ZERO, Int::ONE, &limb.bounds.hi - 1, limb.bounds.hi.clone()] {
                    let is_met = calls.iter().any(|call| call.inputs[place][index] == value);
                    assert!(is_met, "{} {}[{index}] is never {value}", function.name, param.name);
                }
            }
        }
    }
}

#[test]
fn montgomery_results_land_next_to_zero_and_p() {
    let generated = Generated::new(&Generator::new("p256").operations(["mul", "add", "sub"]), "c");
    for function in &generated.unit.functions {
        let calls = generated.right_calls(function);
        for value in [Int::ZERO, Int::ONE, generated.plan.modulus.value() - 1] {
            let lands = |call: &Call| function.contract.outputs[0].eval(&call.outputs[0]) == value;
            assert!(calls.iter().any(lands), "{} never gives {value}", function.name);
        }
    }
}
