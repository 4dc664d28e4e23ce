//! Functions and routines, where the difference does not matter.

use fiatgen_ir::{Callee, Contract, Function, Int, Param, Place, Routine, RunError, Step};

/// Anything that an output file defines and that can be called.
#[derive(Clone, Copy, Debug)]
pub enum Definition<'u> {
    /// Straight-line code.
    Function(&'u Function),
    /// Calls and loops.
    Routine(&'u Routine),
}

impl<'u> Definition<'u> {
    /// Its name, without the prefix.
    pub fn name(self) -> &'u str {
        match self {
            Definition::Function(function) => &function.name,
            Definition::Routine(routine) => &routine.name,
        }
    }

    /// Its signature and its promise.
    pub fn contract(self) -> &'u Contract {
        match self {
            Definition::Function(function) => &function.contract,
            Definition::Routine(routine) => &routine.contract,
        }
    }

    /// Runs it in the interpreter.
    pub fn run(self, inputs: &[Vec<Int>]) -> Result<Vec<Vec<Int>>, RunError> {
        match self {
            Definition::Function(function) => function.program.run(inputs),
            Definition::Routine(routine) => routine.run(inputs),
        }
    }
}

impl<'u> From<&'u Function> for Definition<'u> {
    fn from(function: &'u Function) -> Self {
        Definition::Function(function)
    }
}

impl<'u> From<&'u Routine> for Definition<'u> {
    fn from(routine: &'u Routine) -> Self {
        Definition::Routine(routine)
    }
}

impl<'u> From<&'u Callee> for Definition<'u> {
    fn from(callee: &'u Callee) -> Self {
        match callee {
            Callee::Function(function) => Definition::Function(function),
            Callee::Routine(routine) => Definition::Routine(routine),
        }
    }
}

/// The argument or local that a place is, or is a limb of.
pub fn variable(routine: &Routine, place: Place) -> &Param {
    match place {
        Place::Input(index) | Place::InputLimb(index) => &routine.contract.inputs[index],
        Place::Output(index) => &routine.contract.outputs[index],
        Place::Local(index) => &routine.locals[index],
    }
}

/// Every argument of every call as it is written, with the parameter that it is passed for.
pub(crate) fn uses(steps: &[Step]) -> Vec<(Place, &Param)> {
    let mut found: Vec<(Place, &Param)> = Vec::new();
    for step in steps {
        match step {
            Step::Repeat(_, body) => found.extend(uses(body)),
            Step::Call { callee, outputs, inputs } => {
                found.extend(outputs.iter().copied().zip(&callee.contract().outputs));
                found.extend(inputs.iter().copied().zip(&callee.contract().inputs));
            }
        }
    }
    found
}

/// The names of the inputs that no call reads, which compilers would warn about.
pub(crate) fn unread_inputs(routine: &Routine) -> Vec<&str> {
    let uses: Vec<(Place, &Param)> = uses(&routine.body);
    let is_read = |index: usize| {
        uses.iter().any(|(place, _)| [Place::Input(index), Place::InputLimb(index)].contains(place))
    };
    let inputs = routine.contract.inputs.iter().enumerate();
    inputs.filter(|&(index, _)| !is_read(index)).map(|(_, param)| param.name.as_str()).collect()
}

/// A name like `wanted` that none of the routine's variables has.
pub(crate) fn fresh_name(routine: &Routine, wanted: &str) -> String {
    let Contract { outputs, inputs, .. } = &routine.contract;
    let mut name: String = wanted.to_owned();
    while outputs.iter().chain(inputs).chain(&routine.locals).any(|param| param.name == name) {
        name += "_";
    }
    name
}

/// The name of the counter of a loop that is inside `depth - 1` others.
pub(crate) fn counter_name(routine: &Routine, depth: usize) -> String {
    match ["i", "j", "k"].get(depth - 1) {
        Some(letter) => fresh_name(routine, letter),
        None => fresh_name(routine, &format!("i{depth}")),
    }
}
