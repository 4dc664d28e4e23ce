//! The checker of machine code, against planted faults and assembled objects.

mod dataflow;
mod faults;
mod objects;
mod running;

use std::collections::BTreeMap;

use fiatgen::Generator;
use fiatgen::internal::Plan;
use fiatgen_api::{Backend, Unit, testing};
use fiatgen_check_machine::x86_64::{SYSTEM_V, check};
use fiatgen_x86_64::{X86_64, machine_code};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::faults::{Fault, decode, encode};
use self::running::{Trial, call_on_four_limbs, executable};

fn field_unit(generator: Generator) -> Unit {
    let plan = Plan::new(&generator.backend("x86-64")).unwrap();
    plan.unit(&plan.operations).unwrap()
}

#[test]
fn a_planted_fault_is_refused_or_harmless() {
    let units = [
        field_unit(Generator::new("p256")),
        field_unit(Generator::new("curve25519")),
        field_unit(Generator::new("poly1305").word_bits(32)),
        field_unit(Generator::new("p384").operations(["mul", "add"])),
        testing::random_unit(&X86_64.target(None, 64).unwrap(), 0..40),
        testing::random_unit(&X86_64.target(None, 32).unwrap(), 40..50),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    // For each fault: planted, accepted, and accepted with the original's dataflow.
    let mut counts: BTreeMap<Fault, [usize; 3]> = BTreeMap::new();
    for (unit, function) in units.iter().flat_map(|u| u.functions.iter().map(move |f| (u, f))) {
        let original = machine_code(function, &unit.target).unwrap();
        let (trial, results) = (Trial::new(function), dataflow::results(&original));
        trial.assert_passes(&original, "the original");
        let mut seen = vec![original.clone()];
        for fault in faults::ALL.into_iter().flat_map(|fault| [fault; 5]) {
            let planted = fault.plant(&original, &mut rng);
            let Some(mutant) = planted.filter(|mutant| !seen.contains(mutant)) else { continue };
            let count = counts.entry(fault).or_default();
            count[0] += 1;
            if check(function, &mutant, &SYSTEM_V).is_ok() {
                let what = format!("{fault:?} in {}", unit.symbol(&function.name));
                assert!(!fault.is_never_harmless(), "{what} is accepted");
                trial.assert_passes(&mutant, &what);
                count[1] += 1;
                count[2] += usize::from(dataflow::results(&mutant) == results);
            } else if fault.only_changes_arithmetic() {
                // The argument must be able to fail.
                assert!(dataflow::results(&mutant) != results, "{fault:?} in {}", function.name);
            }
            seen.push(mutant);
        }
    }
    for (fault, [planted, accepted, argued]) in &counts {
        println!("{fault:?}: {planted} planted, {accepted} accepted, {argued} with equal dataflow");
    }
    let [planted, accepted, argued] =
        [0, 1, 2].map(|n| counts.values().map(|c| c[n]).sum::<usize>());
    println!("all: {planted} planted, {accepted} accepted and run, {argued} with equal dataflow");
    assert!(planted >= 1200 && counts.len() == faults::ALL.len());
}

#[test]
fn a_dropped_carry_that_a_million_random_inputs_miss_is_refused() {
    const P256: [u64; 4] = [u64::MAX, 0xffff_ffff, 0, 0xffff_ffff_0000_0001];
    const EDGES: [u64; 7] = [0, 1, 0xffff_ffff, 1 << 32, 1 << 63, u64::MAX << 32, u64::MAX];
    let operations = ["mul", "square", "from_montgomery", "to_montgomery", "add", "sub"];
    let unit = field_unit(Generator::new("p256").operations(operations));
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for function in &unit.functions {
        let bytes = machine_code(function, &unit.target).unwrap();
        let (original, instructions) = (executable(&bytes), decode(&bytes));
        for at in 0..instructions.len() {
            let Some(without_carry) = faults::drop_carry(instructions[at]) else { continue };
            let mut changed = instructions.clone();
            changed[at] = without_carry;
            let bytes = encode(&changed).unwrap();
            let mutant = executable(&bytes);
            let mut witness = |tries: usize, limb: fn(&mut ChaCha8Rng) -> u64| {
                let mut element = || loop {
                    let x: [u64; 4] = std::array::from_fn(|_| limb(&mut rng));
                    if x.iter().rev().lt(P256.iter().rev()) {
                        break x;
                    }
                };
                (0..tries).map(|_| [element(), element()]).find(|inputs| {
                    call_on_four_limbs(&original, inputs) != call_on_four_limbs(&mutant, inputs)
                })
            };
            if let Some(inputs) = witness(20_000, |rng| EDGES[rng.random_range(0..EDGES.len())])
                && witness(1_000_000, |rng| rng.random()).is_none()
            {
                let refusal = check(function, &bytes, &SYSTEM_V).unwrap_err();
                println!("{}, instruction {at}, is wrong on {inputs:x?}: {refusal}", function.name);
                return;
            }
        }
    }
    panic!("no dropped carry is both wrong and hidden from random inputs");
}
