//! Our side of a heat, and the check that both sides are right.

use std::rc::Rc;

use fiatgen::Generator;
use fiatgen::internal::{Plan, Reference};
use fiatgen_api::{Definition, Loaded, Unit, testing};
use fiatgen_ir::{Contract, Int, Op, Param, int};

use crate::Outcome;
use crate::timing::{Argument, Buffer, Heat, Runner};

const CHECKED_CALLS: usize = 40;

/// The functions of one request.
pub struct Entry {
    pub plan: Plan,
    unit: Unit,
}

/// Limbs of `bits` bits each, as they lie in memory.
pub fn buffer(limbs: &[Int], bits: u32) -> Buffer {
    let whole: Int =
        limbs.iter().rev().fold(Int::ZERO, |high, limb| (high << bits as usize) + limb);
    Buffer(std::array::from_fn(|i| int::low_u64(&(&whole >> (64 * i)))))
}

fn limbs(buffer: Buffer, contract: &Contract, param: &Param) -> Vec<Int> {
    let bits: usize = contract.storage_bits(param) as usize;
    (0..param.limbs.len())
        .map(|i| int::low_bits(&Int::from(buffer.0[i * bits / 64] >> (i * bits % 64)), bits as u32))
        .collect()
}

impl Entry {
    pub fn new(request: &Generator) -> Outcome<Self> {
        let plan: Plan = Plan::new(request)?;
        Ok(Self { unit: plan.unit(&plan.operations)?, plan })
    }

    pub fn text(&self, kind: &str) -> Outcome<String> {
        Ok(String::from_utf8(self.plan.backend.emit(&self.unit, kind)?)?)
    }

    pub fn symbols(&self) -> Vec<String> {
        self.unit.exports().iter().map(|export| self.unit.symbol(export.name())).collect()
    }

    /// The race never lays an output over an input, so the wrappers need not copy.
    pub fn rust_exports(&self) -> String {
        testing::rust_exports(&self.unit).replace("&{ *", "&*{ ")
    }

    /// A heat for each function, where both sides have them in the same order.
    pub fn heats(
        &self,
        title: &str,
        peer: &str,
        ours: &Rc<Loaded>,
        theirs: &Rc<Loaded>,
    ) -> Outcome<Vec<Heat>> {
        (0..self.unit.functions.len())
            .map(|index| self.heat(title, peer, index, ours, (theirs, index), &[]))
            .collect()
    }

    /// The heat for one function, once both sides agree with `num-bigint`. The peer gets `extra`
    /// arguments after ours.
    pub fn heat(
        &self,
        title: &str,
        peer: &str,
        index: usize,
        ours: &Rc<Loaded>,
        (theirs, their_index): (&Rc<Loaded>, usize),
        extra: &[Argument],
    ) -> Outcome<Heat> {
        let export: Definition<'_> = self.unit.exports()[index];
        let (name, contract): (&str, &Contract) = (export.name(), export.contract());
        let runners = |arguments: Vec<Argument>| {
            let theirs: Runner = Runner {
                code: theirs.clone(),
                index: their_index,
                arguments: [&arguments, extra].concat(),
            };
            [Runner { code: ours.clone(), index, arguments }, theirs]
        };
        let reference: Reference = Reference::new(&self.plan);
        let calls: Vec<Vec<Vec<Int>>> = reference.inputs(name, CHECKED_CALLS)?;
        for inputs in &calls {
            for (side, label) in ["fiatgen", peer].iter().enumerate() {
                let output = |(kept, param): (usize, &Param)| {
                    let result: Buffer = runners(arguments(contract, inputs, kept, false))[side]
                        .run::<1>(Buffer([0; 24]), 1)
                        .1;
                    limbs(result, contract, param)
                };
                let outputs: Vec<Vec<Int>> =
                    contract.outputs.iter().enumerate().map(output).collect();
                reference
                    .check(name, inputs, &outputs)
                    .map_err(|error| format!("{label}'s {name} of {title}: {error}"))?;
            }
        }
        let inputs: &[Vec<Int>] = &calls[calls.len() - 1];
        let is_product = |op: &Op| matches!(op, Op::Mul | Op::MulSplit(_) | Op::MulHigh(_));
        let multiplications: usize = match export {
            Definition::Function(function) => {
                function.program.executed().iter().filter(|assign| is_product(&assign.op)).count()
            }
            Definition::Routine(_) => 0,
        };
        Ok(Heat {
            name: format!("{title} {name} / {peer}"),
            runners: runners(arguments(contract, inputs, contract.outputs.len() - 1, true)),
            start: inputs.last().map_or(Buffer([0; 24]), |limbs| buffer(limbs, 64)),
            multiplications: if self.plan.target.triple.is_some() { multiplications } else { 0 },
        })
    }
}

/// The arguments that keep one output. With `chained`, it feeds every input of its shape.
fn arguments(
    contract: &Contract,
    inputs: &[Vec<Int>],
    kept: usize,
    chained: bool,
) -> Vec<Argument> {
    let shape = |param: &Param| (param.scalar, param.limbs.len());
    let outputs = (0..contract.outputs.len())
        .map(|i| if i == kept { Argument::Result } else { Argument::Array(Buffer([0; 24])) });
    let inputs = contract.inputs.iter().zip(inputs).map(|(param, limbs)| match param.is_array {
        false => Argument::Word(int::low_u64(&limbs[0])),
        true if chained && shape(param) == shape(&contract.outputs[kept]) => Argument::Previous,
        true => Argument::Array(buffer(limbs, contract.storage_bits(param))),
    });
    outputs.chain(inputs).collect()
}
