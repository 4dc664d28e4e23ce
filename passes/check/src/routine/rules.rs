//! The rules of [`Routine`] that hold whatever its values are. Backends rely on them.

use std::sync::Arc;

use fiatgen_ir::{Callee, Contract, Param, Place, Routine, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Unproved, require, signature};

struct Walk<'r> {
    routine: &'r Routine,
    defined: Vec<bool>,
    written: FxHashSet<usize>,
    limbs_read: Vec<bool>,
}

/// Checks shapes, definitions before uses, and overlays. Gives, for each input, whether its limbs
/// are read one by one.
pub(crate) fn check(routine: &Routine) -> Result<Vec<bool>, Unproved> {
    let contract: &Contract = &routine.contract;
    signature::check_contract(contract)?;
    check_names(routine, &routine.body, &mut FxHashMap::default())?;
    let mut walk: Walk<'_> = Walk {
        routine,
        defined: vec![false; routine.locals.len()],
        written: FxHashSet::default(),
        limbs_read: vec![false; contract.inputs.len()],
    };
    walk.steps(&routine.body, None)?;
    rule(walk.written.len() == contract.outputs.len(), "every output is written")?;
    Ok(walk.limbs_read)
}

fn rule(holds: bool, text: &str) -> Result<(), Unproved> {
    require(holds, None, || text.to_owned())
}

/// Backends call by name, so a name must mean what was followed here.
fn check_names<'r>(
    top: &Routine,
    steps: &'r [Step],
    known: &mut FxHashMap<&'r str, &'r Callee>,
) -> Result<(), Unproved> {
    steps.iter().try_for_each(|step| match step {
        Step::Repeat(_, body) => check_names(top, body, known),
        Step::Call { callee, .. } => {
            let is_same: bool = match (known.insert(callee.name(), callee), callee) {
                (None, Callee::Function(_)) => true,
                (None, Callee::Routine(inner)) => check_names(top, &inner.body, known).is_ok(),
                (Some(Callee::Function(a)), Callee::Function(b)) => Arc::ptr_eq(a, b),
                (Some(Callee::Routine(a)), Callee::Routine(b)) => Arc::ptr_eq(a, b),
                _ => false,
            };
            rule(is_same && callee.name() != top.name, "each name stands for one function")
        }
    })
}

impl Walk<'_> {
    /// `count` is that of the innermost loop.
    fn steps(&mut self, steps: &[Step], count: Option<u32>) -> Result<(), Unproved> {
        for step in steps {
            match step {
                Step::Repeat(count, body) => {
                    rule(*count > 0, "each loop runs at least once")?;
                    // A second round meets whatever the first wrote, and later ones nothing new.
                    (0..2.min(*count)).try_for_each(|_| self.steps(body, Some(*count)))?;
                }
                Step::Call { callee, outputs, inputs } => {
                    let called: &Contract = callee.contract();
                    let fits: bool = called.word_bits == self.routine.contract.word_bits
                        && (outputs.len(), inputs.len())
                            == (called.outputs.len(), called.inputs.len());
                    rule(fits, "each call has the arguments of its callee")?;
                    for (&place, param) in inputs.iter().zip(&called.inputs) {
                        self.read(place, param, count)?;
                    }
                    for (index, (&place, param)) in outputs.iter().zip(&called.outputs).enumerate()
                    {
                        rule(!outputs[..index].contains(&place), "the outputs of a call differ")?;
                        self.write(place, param)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn read(&mut self, place: Place, param: &Param, count: Option<u32>) -> Result<(), Unproved> {
        let inputs: &[Param] = &self.routine.contract.inputs;
        if let Place::Input(_) | Place::InputLimb(_) = place {
            rule(self.written.is_empty(), "no input is read after an output is written")?;
        }
        match place {
            Place::Output(_) => rule(false, "no output is read"),
            Place::Input(index) => has_storage(inputs.get(index), param),
            Place::Local(index) => {
                has_storage(self.routine.locals.get(index), param)?;
                rule(self.defined[index], "each local is written before it is read")
            }
            Place::InputLimb(index) => {
                let has_limbs = |input: &Param| {
                    (input.is_array, input.scalar, param.is_array) == (true, param.scalar, false)
                        && count.is_some_and(|count| count as usize <= input.limbs.len())
                };
                rule(inputs.get(index).is_some_and(has_limbs), "each limb that is read exists")?;
                self.limbs_read[index] = true;
                Ok(())
            }
        }
    }

    fn write(&mut self, place: Place, param: &Param) -> Result<(), Unproved> {
        match place {
            Place::Input(_) | Place::InputLimb(_) => rule(false, "no input is written")?,
            Place::Output(index) => {
                has_storage(self.routine.contract.outputs.get(index), param)?;
                self.written.insert(index);
            }
            Place::Local(index) => {
                has_storage(self.routine.locals.get(index), param)?;
                self.defined[index] = true;
            }
        }
        Ok(())
    }
}

fn has_storage(place: Option<&Param>, param: &Param) -> Result<(), Unproved> {
    let storage = |param: &Param| (param.scalar, param.is_array, param.limbs.len());
    let text: &str = "each argument has the storage and the length of its parameter";
    rule(place.map(storage) == Some(storage(param)), text)
}
