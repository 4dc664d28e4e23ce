//! The registers and the carry flag. No modelled instruction reads N, Z or V.

use crate::memory::Memory;
use crate::operation::Operation::Xor;
use crate::values::{Value, Values, ZERO};
use crate::{Refusal, refuse, require};

/// The number that means `sp` in some operands and `xzr` in the rest.
pub const SP: usize = 31;

pub struct Cpu<'f> {
    pub values: Values,
    pub memory: Memory<'f>,
    /// `x0` to `x30`, then `sp`.
    pub registers: [Value; 32],
    pub carry: Option<Bit>,
}

/// A word that is 0 or 1, or its opposite: a subtraction sets C when it does not borrow.
#[derive(Clone, Copy)]
pub struct Bit {
    pub value: Value,
    pub is_inverted: bool,
}

impl Cpu<'_> {
    /// Reads an operand in which 31 is `xzr`.
    pub fn read(&self, number: usize) -> Value {
        if number == SP { ZERO } else { self.registers[number] }
    }

    /// Writes an operand in which 31 is `xzr`.
    pub fn write(&mut self, number: usize, value: Value) -> Result<(), Refusal> {
        if number == SP { Ok(()) } else { self.write_or_move_stack(number, value) }
    }

    /// Writes an operand in which 31 is `sp`.
    pub fn write_or_move_stack(&mut self, number: usize, value: Value) -> Result<(), Refusal> {
        // The system may use these two at any time, so restoring them later would not do.
        require(!matches!(number, 18 | 29), || format!("x{number} must be left alone"))?;
        if number == SP {
            self.memory.move_stack_pointer(&self.values, value)?;
            require(self.values.base_and_offset(value).1.is_multiple_of(16), || {
                "sp does not stay a multiple of 16".to_owned()
            })?;
        }
        self.registers[number] = value;
        Ok(())
    }

    /// C, or its opposite.
    pub fn flag(&self, is_inverted: bool) -> Result<Bit, Refusal> {
        let Some(carry) = self.carry else { return refuse("it reads C before anything sets it") };
        Ok(Bit { value: carry.value, is_inverted: carry.is_inverted != is_inverted })
    }

    pub fn word_of(&mut self, bit: Bit) -> Value {
        if bit.is_inverted { self.values.apply_constant(Xor, bit.value, 1) } else { bit.value }
    }
}
