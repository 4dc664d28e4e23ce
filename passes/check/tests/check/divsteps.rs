//! Inversion by divsteps: the facts that the checker trusts, and routines that are wrong.

use std::collections::BTreeMap;
use std::sync::Arc;

use fiatgen_check::{check_routine, inline};
use fiatgen_fields::Strategy::{Barrett, Montgomery, Saturated, Solinas};
use fiatgen_fields::{FieldError, Modulus, Operation, Prover, Strategy};
use fiatgen_ir::{Callee, Divsteps, Fact, Function, Int, Interval, Place, Routine, Step, int};
use fiatgen_targets::Target;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::mutate::{FAULTS, mutants};
use crate::{assert_right, check, field, inputs, x86_64};

struct Proved(Target, BTreeMap<String, Callee>);

impl Prover for Proved {
    fn function(&mut self, operation: Operation) -> Result<Callee, FieldError> {
        let Operation { name, contract, entry, constants } = operation;
        let program = fiatgen_fold::specialise(entry, &constants, &contract).unwrap();
        let program = fiatgen_lower::lower(program, &self.0).unwrap();
        let function = Function { name: name.clone(), contract, program };
        check(&function, &self.0).unwrap_or_else(|error| panic!("{name}: {error}"));
        Ok(self.1.entry(name).or_insert(Callee::Function(Arc::new(function))).clone())
    }

    fn routine(&mut self, routine: Routine) -> Result<Callee, FieldError> {
        check_routine(&routine).unwrap_or_else(|error| panic!("{}: {error}", routine.name));
        Ok(Callee::Routine(Arc::new(routine)))
    }
}

/// The proved routine, before its round is inlined.
fn inv(prime: &str, strategy: Strategy, target: &Target) -> Routine {
    let mut prover = Proved(target.clone(), BTreeMap::new());
    match field(prime, strategy, target).build("inv", &mut prover).unwrap() {
        Callee::Routine(routine) => Routine::clone(&routine),
        Callee::Function(_) => panic!("inv is a routine"),
    }
}

fn callee<'r>(routine: &'r Routine, name: &str) -> &'r Callee {
    routine.callees().into_iter().find(|callee| callee.name() == name).expect(name)
}

/// Every way to change one step: leave it out, swap or redirect arguments, or run it another number
/// of times. One more batch would be harmless, but for the scale.
fn changed_steps(steps: &[Step], locals: usize) -> Vec<Vec<Step>> {
    let mut all = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let mut others: Vec<Step> = Vec::new();
        match step {
            Step::Repeat(count, body) => {
                others.extend([count - 1, count + 1].map(|n| Step::Repeat(n, body.clone())));
                let bodies = changed_steps(body, locals).into_iter();
                others.extend(bodies.map(|body| Step::Repeat(*count, body)));
            }
            Step::Call { callee, outputs, inputs } => {
                let call = |outputs, inputs| Step::Call { callee: callee.clone(), outputs, inputs };
                for (i, place) in (0..inputs.len()).flat_map(|i| (0..locals).map(move |j| (i, j))) {
                    let mut changed = inputs.clone();
                    changed[i] = Place::Local(place);
                    others.extend((changed != *inputs).then(|| call(outputs.clone(), changed)));
                }
                for i in 1..outputs.len() {
                    let mut changed = outputs.clone();
                    changed.swap(i - 1, i);
                    others.push(call(changed, inputs.clone()));
                }
            }
        }
        let (before, after) = (&steps[..index], &steps[index + 1..]);
        all.push([before, after].concat());
        all.extend(others.into_iter().map(|other| [before, &[other], after].concat()));
    }
    all
}

fn with_callee(routine: &Routine, new: &Callee) -> Routine {
    fn replace(steps: &mut [Step], new: &Callee) {
        for step in steps {
            match step {
                Step::Repeat(_, body) => replace(body, new),
                Step::Call { callee, .. } if callee.name() == new.name() => *callee = new.clone(),
                Step::Call { .. } => {}
            }
        }
    }
    let mut routine = routine.clone();
    replace(&mut routine.body, new);
    routine
}

fn with_round(routine: &Routine, round: Routine) -> Routine {
    with_callee(routine, &Callee::Routine(Arc::new(round)))
}

fn round_of(routine: &Routine) -> Routine {
    let Callee::Routine(round) = callee(routine, "inv_round") else { panic!("it is inlined") };
    Routine::clone(round)
}

#[test]
fn divsteps_invert_within_every_claimed_range() {
    let rng = &mut ChaCha8Rng::seed_from_u64(8);
    for (prime, strategy, target) in [
        ("p256", Montgomery, x86_64(64)),
        ("p256", Montgomery, Target::portable(32)),
        ("secp256k1", Saturated, Target::portable(64).without_double_words()),
        ("bn254", Barrett, Target::portable(64)),
        ("curve25519", Solinas, x86_64(32)),
    ] {
        let routine = inline(&inv(prime, strategy, &target), "inv_round").unwrap();
        for input in inputs::extremes(rng, &routine.contract, 12) {
            let outputs = routine.run(&input).unwrap();
            assert_eq!(routine.contract.broken_promise(&input, &outputs), None, "{prime}");
        }
    }
}

/// Holds the trusted argument about packed words to the definition of a divstep.
#[test]
fn rounds_find_the_matrix_of_plain_divsteps() {
    let rng = &mut ChaCha8Rng::seed_from_u64(9);
    for word_bits in [32, 64] {
        let routine = inline(&inv("p256", Montgomery, &x86_64(word_bits)), "inv_round").unwrap();
        let batch = Divsteps { p: Int::ONE, word_bits }.batch_steps();
        let (half, excess) = (1i128 << (word_bits - 1), 1i128 << batch);
        for _ in 0..600 {
            // Long runs of equal bits take the entries to their limits.
            let mut word = || {
                let run = i128::from(rng.random::<u64>()) << rng.random_range(0..=word_bits);
                (run - rng.random_range(0..3)) & (2 * half - 1)
            };
            let (mut f, mut g) = (word() | 1, word());
            // δ - 1/2.
            let mut delta: i128 = rng.random_range(-70..70) / rng.random_range(1..30);
            let start = [half + delta, f, g, excess + 1, excess, excess, excess + 1];
            let mut window = vec![start.map(Int::from).to_vec()];
            for _ in 0..Divsteps::ROUNDS {
                window = callee(&routine, "inv_round").run(&window).unwrap();
            }
            let [mut u, mut v, mut q, mut r] = [1, 0, 0, 1];
            for _ in 0..batch {
                let odd = g & 1;
                (delta, f, g, u, v, q, r) = if delta >= 0 && odd == 1 {
                    (-delta, g, (g - f) / 2, 2 * q, 2 * r, q - u, r - v)
                } else {
                    (delta + 1, f, (g + odd * f) / 2, 2 * u, 2 * v, q + odd * u, r + odd * v)
                };
            }
            assert_eq!(window[0][0], Int::from(half + delta), "{start:?}");
            assert_eq!(window[0][3..], [u, v, q, r].map(|x| Int::from(x + excess)), "{start:?}");
        }
    }
}

#[test]
fn a_changed_call_or_count_is_refused() {
    for (prime, strategy) in [("p256", Montgomery), ("curve25519", Solinas)] {
        let routine = inv(prime, strategy, &x86_64(64));
        let round = round_of(&routine);
        let outer = changed_steps(&routine.body, routine.locals.len()).into_iter();
        let inner = changed_steps(&round.body, round.locals.len()).into_iter();
        let wrong: Vec<Routine> = (outer.map(|body| Routine { body, ..routine.clone() }))
            .chain(inner.map(|body| with_round(&routine, Routine { body, ..round.clone() })))
            .collect();
        assert!(wrong.len() > 100);
        for (index, wrong) in wrong.iter().enumerate() {
            assert!(check_routine(wrong).is_err(), "change {index} to {prime}");
        }
    }
}

#[test]
fn a_kernel_that_promises_less_is_refused() {
    let routine = inv("p256", Montgomery, &x86_64(64));
    let mut refused = 0;
    for callee in routine.callees() {
        let Callee::Function(function) = callee else { continue };
        for index in 0..function.contract.ensures.len() {
            let mut weaker = Function::clone(function);
            weaker.contract.ensures.remove(index);
            let weaker = Callee::Function(Arc::new(weaker));
            let wrong = with_round(&routine, with_callee(&round_of(&routine), &weaker));
            assert!(check_routine(&with_callee(&wrong, &weaker)).is_err(), "{}", function.name);
            refused += 1;
        }
    }
    assert!(refused > 30);
    // Nothing is known of a round that is already straight-line.
    assert!(check_routine(&inline(&routine, "inv_round").unwrap()).is_err());
}

#[test]
fn too_few_batches_are_refused_even_with_their_scale() {
    let mut routine = inv("p256", Montgomery, &x86_64(64));
    let Step::Repeat(batches @ 10, _) = &mut routine.body[1] else { panic!("ten batches") };
    *batches = 9;
    let Callee::Function(start) = callee(&routine, "inv_start") else { panic!("a function") };
    let scheme = Divsteps { p: Modulus::parse("p256").unwrap().value().clone(), word_bits: 64 };
    let mut start = Function::clone(start);
    start.contract = scheme.start(&start.contract.inputs[0], &(int::pow2(512 + 36) % &scheme.p));
    let error = check_routine(&with_callee(&routine, &Callee::Function(Arc::new(start))));
    assert_eq!(error.unwrap_err().fact, "540 divsteps are enough for 256 bits");
}

#[test]
fn inlining_refuses_what_it_cannot_justify() {
    let routine = inv("p256", Montgomery, &x86_64(64));
    let Callee::Function(step) = callee(&routine, "inv_step") else { panic!("a function") };
    let changes: [fn(&mut Function); 3] = [
        |step| step.contract.requires.push(Fact::Odd(fiatgen_ir::ParamRef::Input(1))),
        |step| step.contract.outputs[2].limbs[0].bounds = Interval::unsigned(64),
        |step| step.contract.inputs[1].limbs[0].bounds = Interval::unsigned(62),
    ];
    for change in changes {
        let mut step = Function::clone(step);
        change(&mut step);
        let round = with_callee(&round_of(&routine), &Callee::Function(Arc::new(step)));
        assert!(inline(&with_round(&routine, round), "inv_round").is_err());
    }
}

#[test]
fn a_fault_in_a_kernel_is_refused_or_harmless() {
    let (rng, target) = (&mut ChaCha8Rng::seed_from_u64(10), x86_64(64));
    let mut refused = 0;
    for callee in inv("p256", Montgomery, &target).callees() {
        let Callee::Function(original) = callee else { continue };
        let extremes = inputs::extremes(rng, &original.contract, 60);
        for fault in FAULTS {
            for program in mutants(rng, &original.program, fault, 3) {
                let mutant = Function { program, ..Function::clone(original) };
                match check(&mutant, &target) {
                    Ok(()) => assert_right(&mutant, &extremes, &original.name),
                    Err(_) => refused += 1,
                }
            }
        }
    }
    assert!(refused > 80, "{refused}");
}
