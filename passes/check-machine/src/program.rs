//! The numbers of a program's outputs. Each integer stands for the word that is its low 64 bits.

use fiatgen_ir::{Assign, Interval, Op, Operand, Program, int};

use crate::operation::Operation::{self, *};
use crate::values::{Value, Values, ZERO};
use crate::{Refusal, refuse, require};

/// The limbs of each output, given those of each input.
pub fn outputs(
    values: &mut Values,
    program: &Program,
    inputs: &[Vec<Value>],
) -> Result<Vec<Vec<Value>>, Refusal> {
    let mut run: Run = Run { values, program, numbers: vec![ZERO; program.ranges.len()] };
    for (id, &limb) in program.inputs.iter().flatten().zip(inputs.iter().flatten()) {
        run.define(id.index(), limb);
    }
    // A later range can show that an earlier word is a bit. The machine code will be numbered with
    // all such knowledge, so the program must be too, or the two would not meet.
    let executed: Vec<&Assign> = program.executed();
    let mut is_stale: bool = true;
    while std::mem::take(&mut is_stale) {
        for assign in &executed {
            is_stale |= run.assign(assign)?;
        }
    }
    let limbs = |limbs: &Vec<Operand>| limbs.iter().map(|limb| run.operand(limb)).collect();
    Ok(program.outputs.iter().map(limbs).collect())
}

struct Run<'r> {
    values: &'r mut Values,
    program: &'r Program,
    /// By value of the program.
    numbers: Vec<Value>,
}

impl Run<'_> {
    /// Returns what [`Values::assume_bit`] does.
    fn assign(&mut self, assign: &Assign) -> Result<bool, Refusal> {
        let mut operands: [Value; 3] = [ZERO; 3];
        for (operand, arg) in operands.iter_mut().zip(&assign.args) {
            *operand = self.operand(arg);
        }
        let [a, b, c] = operands;
        let (operations, operands): (&[Operation], [Value; 3]) = match assign.op {
            Op::Copy | Op::Barrier | Op::Comment(_) | Op::Add => (&[Sum], operands),
            Op::AddCarry(64) => (&[Sum, Carry], operands),
            Op::Sub => (&[Difference], operands),
            Op::SubBorrow(64) => (&[Difference, Borrow], [b, c, a]),
            Op::Mul | Op::MulLow(64) => (&[LowProduct], operands),
            Op::MulHigh(64) => (&[HighProduct], operands),
            Op::MulSplit(64) => (&[LowProduct, HighProduct], operands),
            Op::And => (&[And], operands),
            Op::Or => (&[Or], operands),
            Op::Xor => (&[Xor], operands),
            Op::Select => (&[Select], operands),
            Op::Shl(count @ ..64) => (&[LowProduct], [a, self.values.constant(1 << count), ZERO]),
            Op::Shr(count) if self.is_signed(&assign.args[0])? => {
                (&[SignedShiftRight(count.min(63) as u8)], operands)
            }
            Op::Shr(shift @ ..64) | Op::ShrDouble { width: 64, shift: shift @ ..64 } => {
                (&[ShiftRight(shift as u8)], operands)
            }
            Op::Shl(_) | Op::Shr(_) => (&[Sum], [ZERO; 3]),
            _ => return refuse(format!("`{assign}` is not an operation on 64-bit registers")),
        };
        let mut is_stale: bool = false;
        for (id, &operation) in assign.results.iter().zip(operations) {
            let value: Value = self.values.apply(operation, operands);
            is_stale |= self.define(id.index(), value);
        }
        Ok(is_stale)
    }

    /// How to read the word, which only a right shift needs to know.
    fn is_signed(&self, operand: &Operand) -> Result<bool, Refusal> {
        let range: Interval = self.program.range(operand);
        require(range.narrowest_type().bits <= 64, || format!("{operand} is wider than 64 bits"))?;
        Ok(int::is_negative(&range.lo))
    }

    fn define(&mut self, index: usize, value: Value) -> bool {
        self.numbers[index] = value;
        self.program.ranges[index].fits_unsigned(1) && self.values.assume_bit(value)
    }

    fn operand(&mut self, operand: &Operand) -> Value {
        match operand {
            Operand::Value(id) => self.numbers[id.index()],
            Operand::Const(x) => {
                self.values.constant(u64::try_from(x).unwrap_or_else(|_| int::low_u64(x)))
            }
        }
    }
}
