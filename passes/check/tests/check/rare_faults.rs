//! Faults that a million random inputs do not reveal.
//!
//! If a carry, or the bit of a select, has one value on all those inputs, then a program with that
//! constant in its place computes just the same on them. So one pass tests every such fault.

use fiatgen_fields::{Modulus, Strategy};
use fiatgen_ir::{Function, Int, Op, Operand, Program, Stmt, int};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::mutate::recompute_ranges;
use crate::{check, field, generate, inputs, run, x86_64};

/// An interpreter on 64-bit words, since `Program::run` is too slow for a million calls.
struct Words {
    /// The program's values, a slot for unused results, and then the constants.
    slots: Vec<u64>,
    steps: Vec<(Op, [usize; 3], [usize; 2])>,
}

impl Words {
    fn new(program: &Program) -> Words {
        let unused = program.ranges.len();
        let mut words = Words { slots: vec![0; unused + 1], steps: Vec::new() };
        for assign in program.executed() {
            let args = [0, 1, 2].map(|at| match assign.args.get(at) {
                Some(Operand::Value(id)) => id.index(),
                Some(Operand::Const(x)) => {
                    words.slots.push(u64::try_from(x).unwrap());
                    words.slots.len() - 1
                }
                None => unused,
            });
            assert!(assign.results.iter().all(|id| program.ranges[id.index()].fits_unsigned(64)));
            let results = [0, 1].map(|at| assign.results.get(at).map_or(unused, |id| id.index()));
            words.steps.push((assign.op.clone(), args, results));
        }
        words
    }

    fn run(&mut self) {
        let slots = &mut self.slots[..];
        for &(ref op, [a, b, c], [low, high]) in &self.steps {
            let (a, b, c) = (slots[a] as u128, slots[b] as u128, slots[c] as u128);
            let both = match *op {
                Op::Add => a + b,
                Op::AddCarry(64) => a + b + c,
                Op::SubBorrow(64) => b.wrapping_sub(a + c) & ((1 << 65) - 1),
                Op::Mul | Op::MulLow(64) | Op::MulSplit(64) => a * b,
                Op::Shl(k) => a << k,
                Op::Shr(k) => a >> k,
                Op::Select if a == 0 => b,
                Op::Select => c,
                _ => panic!("this interpreter needs a case for {op}"),
            };
            (slots[low], slots[high]) = (both as u64, (both >> 64) as u64);
        }
    }
}

/// For each value that is a bit, the `|` and the `&` of what it was on a million random elements.
fn observe(rng: &mut ChaCha8Rng, function: &Function, p: &Int) -> Vec<(u64, u64)> {
    let (program, top) = (&function.program, int::low_u64(&(p >> 192)));
    let mut words = Words::new(program);
    let mut seen = vec![(0, u64::MAX); program.ranges.len()];
    let bits: Vec<usize> =
        (0..seen.len()).filter(|&id| program.ranges[id].fits_unsigned(1)).collect();
    for round in 0..1_000_000 {
        for limbs in &program.inputs {
            let element = [rng.random(), rng.random(), rng.random(), rng.random_range(0..top)];
            limbs.iter().zip(element).for_each(|(id, limb)| words.slots[id.index()] = limb);
        }
        words.run();
        for &id in &bits {
            seen[id] = (seen[id].0 | words.slots[id], seen[id].1 & words.slots[id]);
        }
        if round < 100 {
            let read = |id: fiatgen_ir::ValueId| Int::from(words.slots[id.index()]);
            let inputs: Vec<Vec<Int>> =
                program.inputs.iter().map(|ids| ids.iter().copied().map(read).collect()).collect();
            let output =
                program.outputs[0].iter().map(|limb| read(limb.value().unwrap())).collect();
            assert_eq!(run(function, &inputs), Ok(vec![output]));
        }
    }
    seen
}

/// Whether the code gives a wrong result, with its ghost code and its ranges out of the way.
fn is_triggered(mutant: &Function, extremes: &[inputs::Inputs]) -> bool {
    let mut bare = mutant.clone();
    bare.program.body = mutant.program.executed().into_iter().cloned().map(Stmt::Assign).collect();
    bare.program.ranges.fill(fiatgen_ir::Interval::new(-int::pow2(128), int::pow2(128)));
    extremes.iter().any(|input| run(&bare, input).is_err())
}

#[test]
fn faults_that_random_inputs_miss_are_refused() {
    let (rng, target) = (&mut ChaCha8Rng::seed_from_u64(2), x86_64(64));
    for (prime, name) in [("p256", "square"), ("secp256k1", "mul")] {
        let original =
            generate(&field(prime, Strategy::Montgomery, &target), name, &target).unwrap();
        let seen = observe(rng, &original, Modulus::parse(prime).unwrap().value());
        let (extremes, live) =
            (inputs::extremes(rng, &original.contract, 1000), original.program.live());
        let (mut hidden, mut refused, mut triggered) = (0, 0, 0);
        for (id, (bit, _)) in
            seen.into_iter().enumerate().filter(|&(id, (any, all))| live[id] && any == all)
        {
            let mut mutant = original.clone();
            for stmt in &mut mutant.program.body {
                let Stmt::Assign(assign) = stmt else { continue };
                for arg in assign
                    .args
                    .iter_mut()
                    .filter(|arg| arg.value().is_some_and(|v| v.index() == id))
                {
                    *arg = Operand::Const(bit.into());
                }
            }
            recompute_ranges(&mut mutant.program, 0);
            let (is_refused, is_wrong) =
                (check(&mutant, &target).is_err(), is_triggered(&mutant, &extremes));
            assert!(is_refused || !is_wrong, "{prime} {name} was accepted without v{id}");
            hidden += 1;
            refused += usize::from(is_refused);
            triggered += usize::from(is_wrong);
        }
        println!(
            "{prime} {name}: {hidden} faults pass a million random inputs, {refused} are refused, and extreme inputs trigger {triggered}"
        );
        assert!(triggered > 0);
    }
}

/// A sum from p to 2^256 needs the subtraction though it has no carry: one input in 2^224.
#[test]
fn subtracting_p_only_after_a_carry_is_refused() {
    let (rng, target) = (&mut ChaCha8Rng::seed_from_u64(3), x86_64(64));
    let mut mutant =
        generate(&field("secp256k1", Strategy::Montgomery, &target), "add", &target).unwrap();
    let p = Modulus::parse("secp256k1").unwrap().value().clone();
    let mut original = Words::new(&mutant.program);
    // The last step of the subtraction takes the borrow from the carry. Let it always take 1.
    let last = mutant.program.body.iter_mut().rev().find_map(|stmt| match stmt {
        Stmt::Assign(assign) if assign.op == Op::SubBorrow(64) => Some(assign),
        _ => None,
    });
    last.unwrap().args[0] = Operand::Const(Int::ONE);
    recompute_ranges(&mut mutant.program, 0);

    let mut faulty = Words::new(&mutant.program);
    for _ in 0..1_000_000 {
        for id in mutant.program.inputs.iter().flatten() {
            // No word is all ones, so the element is below p.
            let word = rng.random_range(0..u64::MAX);
            (original.slots[id.index()], faulty.slots[id.index()]) = (word, word);
        }
        original.run();
        faulty.run();
        for id in mutant.program.outputs[0].iter().filter_map(Operand::value) {
            assert_eq!(original.slots[id.index()], faulty.slots[id.index()]);
        }
    }
    let words = |x: Int| (0..4).map(|i| int::low_bits(&(&x >> (64 * i)), 64)).collect::<Vec<_>>();
    assert!(is_triggered(&mutant, &[vec![words(p - Int::ONE), words(Int::ONE)]]));
    assert!(check(&mutant, &target).is_err());
}
