//! On words of 4 and 8 bits, whatever the checker accepts is run on every admitted input.
//!
//! For larger input spaces: `cargo test -p fiatgen-check small_words -- --ignored --nocapture`.

use std::collections::BTreeSet;

use fiatgen_fields::Strategy::{Montgomery, Solinas};
use fiatgen_fields::{Field, Modulus};
use fiatgen_ir::Function;
use fiatgen_targets::{Rows, Target};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::mutate::{FAULTS, mutants};
use crate::{assert_right, check, generate, inputs};

#[derive(Debug, Default)]
struct Tally {
    functions: usize,
    /// They read or write bytes, on a machine whose integers have 4 bits.
    too_wide: usize,
    unproved: usize,
    too_many_inputs: usize,
    mutants_refused: usize,
    mutants_accepted: usize,
    runs: usize,
}

fn targets(word: u32) -> [Target; 3] {
    let chains = Target { rows: Rows::TwoChains, ..Target::portable(word) };
    [Target::portable(word), Target { widest_bits: word, ..chains.clone() }, chains]
}

/// Tries each function with at most `limit` inputs, and a mutant of each kind.
fn try_every_input(limit: usize) {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let (mut tally, mut covered) = (Tally::default(), BTreeSet::new());
    for (word, strategy, limbs, primes) in [
        (4, Montgomery, 1, &[3, 7, 13][..]),
        (4, Montgomery, 2, &[17, 31, 251]),
        (4, Montgomery, 3, &[257, 479, 4093]),
        (8, Montgomery, 1, &[5, 251]),
        (8, Montgomery, 2, &[257, 1279]),
        // On 4-bit words, no small prime that was tried has a layout of more limbs.
        (4, Solinas, 1, &[3]),
        (8, Solinas, 1, &[13, 31]),
        (8, Solinas, 2, &[13, 31]),
        (8, Solinas, 3, &[127]),
    ] {
        for (prime, target) in primes.iter().flat_map(|p| targets(word).map(|t| (p, t))) {
            let modulus = Modulus::parse(&prime.to_string()).unwrap();
            let field = Field::new(&modulus, &target, Some(strategy), Some(limbs)).unwrap();
            for name in field.default_operations() {
                let label = format!("{prime} {strategy} {name} on {target:?}");
                if target.widest_bits < 8 && name.ends_with("bytes") {
                    tally.too_wide += 1;
                    continue;
                }
                let original = generate(&field, name, &target)
                    .unwrap_or_else(|error| panic!("{label}: {error}"));
                // Refusing a right program is safe, and tests/suite holds real word sizes to more.
                if let Err(error) = check(&original, &target) {
                    println!("{label}: {error}");
                    tally.unproved += 1;
                    continue;
                }
                let Some(all) = inputs::all(rng, &original.contract, limit) else {
                    tally.too_many_inputs += 1;
                    continue;
                };
                assert_right(&original, &all, &label);
                tally.functions += 1;
                tally.runs += all.len();
                covered.insert((word, strategy == Solinas, limbs));
                for fault in FAULTS {
                    for program in mutants(rng, &original.program, fault, 1) {
                        let mutant = Function { program, ..original.clone() };
                        if check(&mutant, &target).is_ok() {
                            assert_right(&mutant, &all, &format!("{fault:?} in {label}"));
                            tally.mutants_accepted += 1;
                            tally.runs += all.len();
                        } else {
                            tally.mutants_refused += 1;
                        }
                    }
                }
            }
        }
    }
    println!("up to {limit} inputs: {tally:?}");
    assert_eq!(covered.len(), 9, "some layout was never tried: {covered:?}");
    assert!(tally.mutants_accepted > 100 && tally.mutants_refused > 1000);
}

#[test]
fn what_is_accepted_is_right_on_every_input() {
    try_every_input(1100);
}

#[test]
#[ignore = "takes minutes; the command is at the top of the file"]
fn what_is_accepted_is_right_on_many_more_inputs() {
    try_every_input(70_000);
}
