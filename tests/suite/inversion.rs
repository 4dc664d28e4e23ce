//! `inv` and `sqrt` on primes of every kind, and the checker that proves them.

use std::process::Command;
use std::sync::Arc;

use fiatgen::Strategy::{self, Barrett, Dettman, Montgomery, Saturated, Solinas};
use fiatgen::internal::Reference;
use fiatgen::{ErrorKind, Generator};
use fiatgen_check::check_routine;
use fiatgen_fields::Modulus;
use fiatgen_ir::{Callee, Fact, Formula, Int, Place, Routine, Step};
use num_bigint::BigUint;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::routes::{Generated, Route, Routes, assert_conforms};

const IN_MEMORY: &[Routes] = &[("cranelift", &[Route::Memory])];

fn both(field: &str) -> Generator {
    Generator::new(field).operations(["inv", "sqrt"])
}

/// A seeded prime of this many bits, where 2 divides p - 1 exactly `twos` times.
fn prime_with(bits: u32, twos: u32) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64((bits << 16 | twos).into());
    let candidate = || {
        let mut bytes = vec![0; bits as usize / 8 + 1];
        rng.fill_bytes(&mut bytes);
        let top = BigUint::from(1u8) << (bits - twos - 1);
        let odd = (BigUint::from_bytes_le(&bytes) % &top) | top | BigUint::from(1u8);
        format!("{:#x}", (odd << twos) + 1u8)
    };
    std::iter::repeat_with(candidate).find(|p| Modulus::parse(p).unwrap().is_prime()).unwrap()
}

#[test]
fn seeded_primes_of_each_residue_class() {
    let sizes = [(61, 1), (192, 1), (64, 2), (255, 2), (96, 3), (130, 4), (63, 6), (200, 37)];
    for (bits, twos) in sizes.into_iter().chain([(128, 110)]) {
        for (word, strategy) in [(32, Montgomery), (64, Montgomery), (64, Barrett)] {
            let request = both(&prime_with(bits, twos)).word_bits(word).strategy(strategy);
            assert_conforms(&request, IN_MEMORY);
        }
    }
}

#[test]
fn many_factors_of_two_in_every_strategy() {
    for word in [32, 64] {
        assert_conforms(&both("2^251 + 17 * 2^192 + 1").word_bits(word), IN_MEMORY);
        for strategy in [Montgomery, Barrett, Solinas, Saturated] {
            assert_conforms(&both("p224").word_bits(word).strategy(strategy), IN_MEMORY);
        }
        assert_conforms(&both("2^64 - 95").word_bits(word).strategy(Dettman), IN_MEMORY);
    }
}

#[test]
fn every_element_of_small_fields_in_the_interpreter() {
    for p in [3, 5, 7, 13, 17, 41, 97, 193, 257] {
        let generated = Generated::new(&both(&p.to_string()).strategy(Montgomery), "c");
        let reference = Reference::new(&generated.plan);
        assert_eq!(generated.unit.routines.len(), 2);
        for (routine, a) in generated.unit.routines.iter().flat_map(|r| (0..p).map(move |a| (r, a)))
        {
            let inputs = [vec![Int::from(a)]];
            let mut outputs = routine.run(&inputs).unwrap();
            assert_eq!(reference.check(&routine.name, &inputs, &outputs), Ok(()), "{a} mod {p}");
            assert_eq!(routine.contract.broken_promise(&inputs, &outputs), None);
            // Both judges must see a wrong answer: a wrong flag, or a wrong inverse.
            let last = &mut outputs.last_mut().unwrap()[0];
            *last = Int::from(last.is_zero());
            assert!(reference.check(&routine.name, &inputs, &outputs).is_err());
            assert!(routine.contract.broken_promise(&inputs, &outputs).is_some());
        }
    }
}

#[test]
fn the_code_of_sqrt_grows_slowly_with_the_factors_of_two() {
    let lines = |twos| {
        let request = Generator::new(prime_with(521, twos)).operations(["sqrt"]);
        request.generate().unwrap().split(|&byte| byte == b'\n').count()
    };
    let (few, many) = (lines(2), lines(500));
    assert!(many < few + 600, "{few} lines, and then {many}");
}

#[test]
fn the_header_says_what_they_rest_on() {
    let mentions_theorems = |operation: &str| {
        let file = Generator::new("p256").operations([operation]).generate().unwrap();
        String::from_utf8(file).unwrap().contains("Inverses and square roots also rest on")
    };
    assert_eq!(["inv", "sqrt", "mul"].map(mentions_theorems), [true, true, false]);
    let file = Generator::new("p256").backend("rust").emit("type").generate().unwrap();
    assert_eq!(String::from_utf8(file).unwrap().matches("Inverses and square roots").count(), 1);
}

#[test]
fn the_accelerator_points_to_another_backend() {
    let error = both("p256").backend("accel").generate().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("choose another --backend"), "{error}");
}

#[test]
fn a_kernel_is_defined_once() {
    for operations in [["inv", "mul"], ["inv", "sqrt"]] {
        let file = Generator::new("p256").operations(operations).generate().unwrap();
        assert_eq!(String::from_utf8(file).unwrap().matches("void fiat_p256_mul(").count(), 1);
    }
}

#[test]
fn fiat_subcommands_give_them_only_when_asked_and_only_for_a_prime() {
    let run = |modulus: &str, operations: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fiatgen"));
        command.args(["word-by-word-montgomery", "f", "64", modulus]).args(operations);
        let output = command.output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    for name in ["inv", "sqrt"] {
        let symbol = format!("fiat_f_{name}(");
        assert!(matches!(run("97", &[]), (Some(0), text) if !text.contains(&symbol)));
        assert!(matches!(run("97", &[name]), (Some(0), text) if text.contains(&symbol)));
        assert!(matches!(run("91", &[name]), (Some(2), text) if text.contains("needs a prime")));
    }
    let error = both("p256").backend("accel").generate().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
}

/// The steps with one fault each: a wrong count, callee or argument, or a missing step.
fn faults(steps: &[Step], callees: &[&Callee], places: &[Place]) -> Vec<Vec<Step>> {
    let mut all = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let mut wrong = Vec::new();
        match step {
            Step::Repeat(count, body) => {
                wrong.extend([count - 1, count + 1].map(|n| Step::Repeat(n, body.clone())));
                let bodies = faults(body, callees, places).into_iter();
                wrong.extend(bodies.map(|body| Step::Repeat(*count, body)));
            }
            Step::Call { callee, outputs, inputs } => {
                let call = |callee: &Callee, outputs: &[Place], inputs: &[Place]| Step::Call {
                    callee: callee.clone(),
                    outputs: outputs.to_vec(),
                    inputs: inputs.to_vec(),
                };
                let others = callees.iter().filter(|other| other.name() != callee.name());
                wrong.extend(others.map(|other| call(other, outputs, inputs)));
                let arguments = [&outputs[..], inputs].concat();
                let mut lists = Vec::new();
                for i in 0..arguments.len() {
                    for &place in places {
                        lists.push([&arguments[..i], &[place], &arguments[i + 1..]].concat());
                    }
                    for j in 0..i {
                        lists.push(arguments.clone());
                        lists.last_mut().unwrap().swap(i, j);
                    }
                }
                for list in lists.iter().filter(|list| **list != arguments) {
                    wrong.push(call(callee, &list[..outputs.len()], &list[outputs.len()..]));
                }
            }
        }
        all.push([&steps[..index], &steps[index + 1..]].concat());
        all.extend(
            wrong.into_iter().map(|w| [&steps[..index], &[w], &steps[index + 1..]].concat()),
        );
    }
    all
}

fn mutants(routine: &Routine) -> Vec<Routine> {
    let mut places = vec![Place::Output(0), Place::InputLimb(0)];
    places.extend((0..routine.contract.inputs.len()).map(Place::Input));
    places.extend((0..routine.locals.len()).map(Place::Local));
    let bodies = faults(&routine.body, &routine.callees(), &places);
    bodies.into_iter().map(|body| Routine { body, ..routine.clone() }).collect()
}

/// The routine, with `new` in place of what it calls by that name.
fn replacing(routine: &Routine, new: &Callee) -> Routine {
    let mut routine = routine.clone();
    for step in &mut routine.body {
        match step {
            Step::Call { callee, .. } if callee.name() == new.name() => *callee = new.clone(),
            _ => {}
        }
    }
    routine
}

/// Some faults change nothing, such as swapped factors. Those that are accepted must be of that sort.
#[test]
fn planted_faults_are_refused_or_harmless() {
    let cases: [(&str, Strategy, bool, &str); 6] = [
        ("97", Montgomery, false, "sqrt"),
        ("641", Barrett, false, "sqrt"),
        ("2^31 - 1", Saturated, false, "inv"),
        ("2^61 - 31", Solinas, false, "sqrt"),
        ("2^64 - 59", Montgomery, true, "mul"),
        ("2^64 - 59", Montgomery, true, "to_montgomery"),
    ];
    for (field, strategy, compact, name) in cases {
        let request = Generator::new(field).strategy(strategy).compact(compact).word_bits(32);
        let generated = Generated::new(&request.operations([name]), "c");
        let (routine, reference) = (&generated.unit.routines[0], Reference::new(&generated.plan));
        let mut all = mutants(routine);
        for callee in routine.callees() {
            // One with a promise is proved on its own. Any other is proved as part of its caller.
            if let (Callee::Routine(inner), []) = (callee, &callee.contract().ensures[..]) {
                let proved = mutants(inner).into_iter().filter(|m| check_routine(m).is_ok());
                all.extend(proved.map(|m| replacing(routine, &Callee::Routine(Arc::new(m)))));
            }
        }
        let total = all.len();
        all.retain(|mutant| check_routine(mutant).is_ok());
        println!("{name} modulo {field}: {} of {total} faults refused", total - all.len());
        assert!(total > 20 && all.len() < total / 4);
        for inputs in &reference.inputs(name, 40).unwrap()[12..] {
            for mutant in &all {
                let outputs = mutant.run(inputs).unwrap();
                assert_eq!(reference.check(name, inputs, &outputs), Ok(()), "{field}");
            }
        }
    }
}

fn assert_refused(routine: &Routine, reason: &str) {
    let error = check_routine(routine).unwrap_err().to_string();
    assert!(error.contains(reason), "{error}");
}

#[test]
fn a_wrong_constant_is_refused() {
    let generated = Generated::new(&Generator::new("p224").operations(["sqrt"]), "c");
    let sqrt = &generated.unit.routines[0];
    let callees = sqrt.callees();
    for name in ["root_of_unity_96", "const_zero"] {
        let Some(Callee::Function(constant)) = callees.iter().find(|c| c.name() == name) else {
            panic!("sqrt does not call {name}")
        };
        let mut constant = (**constant).clone();
        let Fact::Congruent(_, value, _) = &mut constant.contract.ensures[0] else { panic!() };
        *value = value.clone() + Formula::from(1);
        assert_refused(&replacing(sqrt, &Callee::Function(Arc::new(constant))), "such a root");
    }
}

#[test]
fn broken_assumptions_and_overlays_are_refused() {
    let sqrt = |field| {
        let request = Generator::new(field).operations(["sqrt"]);
        Generated::new(&request, "c").unit.routines.remove(0)
    };
    let mut unreduced = sqrt("p256");
    unreduced.contract.requires.clear();
    assert_refused(&unreduced, "eval(arg1) < p in a call of");

    let mut wide = sqrt("curve25519");
    wide.contract.inputs[0].limbs[4].bounds.hi += 1;
    assert_refused(&wide, "is within its bounds");

    let mut narrow = sqrt("curve25519");
    narrow.contract.outputs[0].limbs[0].bounds.hi -= 1;
    assert_refused(&narrow, "out1 is within its bounds");

    let mut late_read = sqrt("p256");
    late_read.body.push(late_read.body[0].clone());
    assert_refused(&late_read, "no input is read after");

    let mut unscaled = sqrt("p256");
    for fact in &mut unscaled.contract.ensures {
        if let Fact::SquareRoot { scale, modulus, .. } = fact {
            *scale = modulus.clone();
        }
    }
    assert_refused(&unscaled, "the scale is not 0 modulo p");

    let mut twins = sqrt("p256");
    twins.body.insert(0, sqrt("p256").body.remove(0));
    assert_refused(&twins, "each name stands for one function");
}
