//! The interpreter of flat programs.

use crate::{Int, Interval, Operand, Program, Stmt, TooLarge, ValueId};

/// A program broke one of its own claims.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// A value left its range.
    #[error("{id} is {value:#x}, outside its range {range}")]
    OutOfRange {
        /// Which value.
        id: ValueId,
        /// What it was.
        value: Int,
        /// What it should have stayed in.
        range: Interval,
    },
    /// The sides of an assertion differ.
    #[error("the assertion {0} == {1} is false")]
    FalseAssertion(Operand, Operand),
    /// An integer grew too large.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
}

impl Program {
    /// Runs it on the limbs of each input, checking every range and assertion on the way.
    pub fn run(&self, inputs: &[Vec<Int>]) -> Result<Vec<Vec<Int>>, RunError> {
        let mut values: Vec<Int> = vec![Int::ZERO; self.ranges.len()];
        for (&id, value) in self.inputs.iter().flatten().zip(inputs.iter().flatten()) {
            values[id.index()] = self.in_range(id, value.clone())?;
        }
        for stmt in &self.body {
            match stmt {
                Stmt::Assign(assign) => {
                    let args: Vec<&Int> =
                        assign.args.iter().map(|arg| read(&values, arg)).collect();
                    for (&id, value) in assign.results.iter().zip(assign.op.apply(&args)?) {
                        values[id.index()] = self.in_range(id, value)?;
                    }
                }
                Stmt::Assert(left, right, _) if read(&values, left) != read(&values, right) => {
                    return Err(RunError::FalseAssertion(left.clone(), right.clone()));
                }
                Stmt::Assert(..) => {}
            }
        }
        let limbs =
            |output: &Vec<Operand>| output.iter().map(|limb| read(&values, limb).clone()).collect();
        Ok(self.outputs.iter().map(limbs).collect())
    }

    fn in_range(&self, id: ValueId, value: Int) -> Result<Int, RunError> {
        let range: &Interval = &self.ranges[id.index()];
        if range.contains(&value) {
            Ok(value)
        } else {
            Err(RunError::OutOfRange { id, value, range: range.clone() })
        }
    }
}

fn read<'v>(values: &'v [Int], operand: &'v Operand) -> &'v Int {
    match operand {
        Operand::Value(id) => &values[id.index()],
        Operand::Const(x) => x,
    }
}
