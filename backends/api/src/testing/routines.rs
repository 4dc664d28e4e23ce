//! Random routines. Each call is chosen first, and a random callee is then made to fit it.

use std::sync::Arc;

use fiatgen_ir::{Callee, Contract, Interval, Limb, Param, Place, Routine, Scalar, Step};
use fiatgen_targets::Target;

use super::dice::Dice;
use super::programs::function_for;
use crate::call::MAX_ARGUMENTS;
use crate::variable;

/// The storage and the length of a variable. Every limb may be all that its storage holds.
type Shape = (Scalar, usize);

const SHAPES: [Shape; 8] = [
    (Scalar::Word, 4),
    (Scalar::Word, 4),
    (Scalar::Word, 4),
    (Scalar::Word, 3),
    (Scalar::Word, 1),
    (Scalar::Byte, 5),
    (Scalar::Byte, 1),
    (Scalar::Bit, 1),
];
const MAX_LOOP_DEPTH: usize = 3;
/// More than two pages, even of 32-bit words.
const PADDING_LIMBS: usize = 2200;

/// A routine named `r<seed>`, with nested loops, overlays, limbs of inputs, arguments by value,
/// element types that differ between calls, and calls to routines. Every fourth has a large frame.
pub fn random_routine(target: &Target, seed: u64) -> Routine {
    let mut generator: Generator<'_> =
        Generator { target, dice: Dice::new(seed), seed, callees: 0 };
    let count: usize = generator.argument_count();
    let shapes: Vec<Shape> = (0..count).map(|_| generator.dice.pick(&SHAPES)).collect();
    let (outputs, inputs) = shapes.split_at(1 + generator.dice.below(count / 3 + 1).min(count - 2));
    let contract: Contract = generator.contract(outputs, inputs);
    generator.routine(format!("r{seed}"), contract, true)
}

struct Generator<'t> {
    target: &'t Target,
    dice: Dice,
    seed: u64,
    callees: usize,
}

impl Generator<'_> {
    fn routine(&mut self, name: String, contract: Contract, is_top: bool) -> Routine {
        let mut routine: Routine = Routine { name, contract, locals: vec![], body: vec![] };
        if is_top && self.seed.is_multiple_of(4) {
            routine.locals.push(self.param("padding".to_owned(), (Scalar::Word, PADDING_LIMBS)));
        }
        routine.body = self.steps(&mut routine, &[], is_top);
        let outputs: Vec<Place> = (0..routine.contract.outputs.len()).map(Place::Output).collect();
        // The last call reads the newest locals, so that a fault in any call tends to show.
        let inputs: Vec<Place> =
            readable(&routine).into_iter().rev().take(MAX_ARGUMENTS - outputs.len()).collect();
        let last: Step = self.call(&routine, outputs, inputs, false);
        routine.body.push(last);
        routine
    }

    /// `loops` has the count of each loop around the steps.
    fn steps(&mut self, routine: &mut Routine, loops: &[u32], is_top: bool) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        for _ in 0..self.dice.between(1, if is_top && loops.is_empty() { 4 } else { 2 }) {
            if loops.len() < if is_top { MAX_LOOP_DEPTH } else { 1 } && self.dice.one_in(2) {
                let count: u32 = self.dice.between(1, 4 - loops.len() as u32);
                let body: Vec<Step> = self.steps(routine, &[loops, &[count]].concat(), is_top);
                steps.push(Step::Repeat(count, body));
                continue;
            }
            let mut places: Vec<Place> = readable(routine);
            for (index, input) in routine.contract.inputs.iter().enumerate() {
                if loops.last().is_some_and(|&count| count as usize <= input.limbs.len()) {
                    places.push(Place::InputLimb(index));
                }
            }
            let count: usize = self.argument_count();
            let output_count: usize = if count > 2 && self.dice.one_in(2) { 2 } else { 1 };
            let inputs: Vec<Place> =
                (output_count..count).map(|_| self.dice.pick(&places)).collect();
            let mut outputs: Vec<Place> = Vec::new();
            for _ in 0..output_count {
                let overlaid: Place = self.dice.pick(&inputs);
                if matches!(overlaid, Place::Local(_)) && !outputs.contains(&overlaid) {
                    outputs.push(overlaid);
                } else {
                    let (index, shape): (usize, Shape) =
                        (routine.locals.len(), self.dice.pick(&SHAPES));
                    outputs.push(Place::Local(index));
                    // The first has the name that a printer would give to a counter.
                    let name: String =
                        if index == 0 { "i".to_owned() } else { format!("t{index}") };
                    routine.locals.push(self.param(name, shape));
                }
            }
            let is_routine: bool = is_top && loops.len() < 2 && self.dice.one_in(4);
            steps.push(self.call(routine, outputs, inputs, is_routine));
            if self.dice.one_in(6) {
                steps.extend(steps.last().cloned());
            }
        }
        steps
    }

    fn call(
        &mut self,
        caller: &Routine,
        outputs: Vec<Place>,
        inputs: Vec<Place>,
        is_routine: bool,
    ) -> Step {
        let shape = |&place: &Place| -> Shape {
            let Param { scalar, limbs, .. } = variable(caller, place);
            (*scalar, if matches!(place, Place::InputLimb(_)) { 1 } else { limbs.len() })
        };
        let [written, read]: [Vec<Shape>; 2] =
            [&outputs, &inputs].map(|places| places.iter().map(shape).collect());
        let contract: Contract = self.contract(&written, &read);
        self.callees += 1;
        let name: String = format!("r{}_{}", self.seed, self.callees);
        let callee: Callee = if is_routine {
            Callee::Routine(Arc::new(self.routine(name, contract, false)))
        } else {
            let dice: Dice = Dice::new(self.dice.below(1 << 30) as u64);
            Callee::Function(Arc::new(function_for(self.target, dice, name, contract, 8)))
        };
        Step::Call { callee, outputs, inputs }
    }

    fn argument_count(&mut self) -> usize {
        if self.dice.one_in(4) { MAX_ARGUMENTS } else { 2 + self.dice.below(MAX_ARGUMENTS - 2) }
    }

    fn contract(&mut self, outputs: &[Shape], inputs: &[Shape]) -> Contract {
        let mut params = |stem: &str, shapes: &[Shape]| -> Vec<Param> {
            (1..).zip(shapes).map(|(i, &shape)| self.param(format!("{stem}{i}"), shape)).collect()
        };
        let (outputs, inputs) = (params("out", outputs), params("arg", inputs));
        let (summary, word_bits) = ("Part of a random routine.".to_owned(), self.target.word_bits);
        Contract { summary, word_bits, outputs, inputs, requires: vec![], ensures: vec![] }
    }

    fn param(&mut self, name: String, (scalar, length): Shape) -> Param {
        let bits: u32 = match scalar {
            Scalar::Bit => 1,
            Scalar::Byte => 8,
            Scalar::U32 => 32,
            Scalar::Word => self.target.word_bits,
        };
        let is_array: bool = length > 1 || self.dice.one_in(4);
        let stem: Option<&str> = self.dice.pick(&[None, Some("tight"), Some("loose")]);
        let stem: Option<&str> = stem.filter(|_| is_array && scalar == Scalar::Word);
        let limb = |i: usize| Limb { shift: i as u32 * bits, bounds: Interval::unsigned(bits) };
        let (type_name, limbs) =
            (stem.map(|stem| format!("{stem}_{length}")), (0..length).map(limb));
        Param { name, scalar, is_array, type_name, limbs: limbs.collect() }
    }
}

/// The inputs, and then the locals that have been written.
fn readable(routine: &Routine) -> Vec<Place> {
    let is_written = |index: &usize| routine.locals[*index].limbs.len() != PADDING_LIMBS;
    let locals = (0..routine.locals.len()).filter(is_written).map(Place::Local);
    (0..routine.contract.inputs.len()).map(Place::Input).chain(locals).collect()
}
