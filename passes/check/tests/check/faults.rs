//! Faults planted in the functions of real fields.

use std::collections::BTreeMap;

use fiatgen_fields::Strategy::{Montgomery, Solinas};
use fiatgen_ir::Function;
use fiatgen_targets::Target;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::mutate::{FAULTS, Fault, mutants, runs_the_same};
use crate::{assert_right, check, field, generate, inputs, run, x86_64};

#[derive(Debug, Default)]
struct Tally {
    refused: usize,
    /// Accepted, and what runs is unchanged up to commutativity.
    same_code: usize,
    /// Accepted, and other code gives the same outputs on extreme inputs.
    same_outputs: usize,
    /// Accepted, and other outputs meet the contract on extreme inputs.
    meets_contract: usize,
}

#[test]
fn a_planted_fault_is_refused_or_harmless() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut tallies: BTreeMap<Fault, Tally> = BTreeMap::new();
    for (prime, strategy, target) in [
        ("p256", Montgomery, x86_64(64)),
        ("secp256k1", Montgomery, Target::portable(64)),
        ("bn254", Montgomery, x86_64(64)),
        ("goldilocks", Montgomery, Target::portable(32)),
        ("curve25519", Solinas, Target::portable(64)),
        ("curve25519", Solinas, x86_64(64)),
        ("poly1305", Solinas, Target::portable(32)),
    ] {
        let field = field(prime, strategy, &target);
        for name in field.default_operations() {
            let original = generate(&field, name, &target).unwrap();
            check(&original, &target).unwrap();
            let extremes = inputs::extremes(rng, &original.contract, 200);
            let expected: Vec<_> =
                extremes.iter().map(|input| run(&original, input).unwrap()).collect();
            for fault in FAULTS {
                for program in mutants(rng, &original.program, fault, 5) {
                    let mutant = Function { program, ..original.clone() };
                    let (tally, label) =
                        (tallies.entry(fault).or_default(), format!("{fault:?} in {prime} {name}"));
                    if check(&mutant, &target).is_err() {
                        tally.refused += 1;
                    } else if runs_the_same(&original.program, &mutant.program) {
                        // Its ranges and assertions may still have changed.
                        assert_right(&mutant, &extremes[..50], &label);
                        tally.same_code += 1;
                    } else {
                        assert_right(&mutant, &extremes, &label);
                        let same = |(input, outputs): (&Vec<_>, _)| {
                            &run(&mutant, input).unwrap() == outputs
                        };
                        match extremes.iter().zip(&expected).all(same) {
                            true => tally.same_outputs += 1,
                            false => tally.meets_contract += 1,
                        }
                    }
                }
            }
        }
    }
    let mut total = 0;
    for fault in FAULTS {
        let tally = &tallies[&fault];
        println!("{fault:?}: {tally:?}");
        assert!(tally.refused >= 20, "too few of {fault:?} did harm");
        total += tally.refused + tally.same_code + tally.same_outputs + tally.meets_contract;
    }
    println!("{total} faults planted");
    assert!(total >= 2000);
}
