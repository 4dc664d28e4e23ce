//! A routine while it is being written.

use fiatgen_ir::{Callee, Contract, Param, Place, Routine, Step};

/// The locals and the steps so far.
#[derive(Default)]
pub(crate) struct Body {
    locals: Vec<Param>,
    steps: Vec<Step>,
}

impl Body {
    /// A new variable with the type of `like`.
    pub(crate) fn local(&mut self, like: &Param) -> Place {
        self.locals.push(Param { name: format!("x{}", self.locals.len() + 1), ..like.clone() });
        Place::Local(self.locals.len() - 1)
    }

    pub(crate) fn call(&mut self, callee: &Callee, outputs: &[Place], inputs: &[Place]) {
        let (outputs, inputs): (Vec<Place>, Vec<Place>) = (outputs.to_vec(), inputs.to_vec());
        self.steps.push(Step::Call { callee: callee.clone(), outputs, inputs });
    }

    /// Calls a function with one output, which goes to a new variable.
    pub(crate) fn result(&mut self, callee: &Callee, inputs: &[Place]) -> Place {
        let place: Place = self.local(&callee.contract().outputs[0]);
        self.call(callee, &[place], inputs);
        place
    }

    /// A loop around the steps that `write` adds. It runs at least once.
    pub(crate) fn repeat(&mut self, count: u32, write: impl FnOnce(&mut Body)) {
        let start: usize = self.steps.len();
        write(self);
        let steps: Vec<Step> = self.steps.split_off(start);
        self.steps.push(Step::Repeat(count, steps));
    }

    /// Applies `callee` to `from`, `count` times over. Gives where the result is: in `to`, unless
    /// there was nothing to do.
    pub(crate) fn iterate(&mut self, callee: &Callee, count: u32, to: Place, from: Place) -> Place {
        match count {
            0 => return from,
            1 => self.call(callee, &[to], &[from]),
            _ if to == from => self.repeat(count, |body| body.call(callee, &[to], &[to])),
            _ => {
                self.call(callee, &[to], &[from]);
                self.iterate(callee, count - 1, to, to);
            }
        }
        to
    }

    pub(crate) fn finish(self, name: &str, contract: Contract) -> Routine {
        Routine { name: name.to_owned(), contract, locals: self.locals, body: self.steps }
    }
}
