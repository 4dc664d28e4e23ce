//! The state of the CPU, and the reading and writing of operands.

use iced_x86::{Instruction, MemorySize, OpKind, Register};

use crate::memory::Memory;
use crate::operation::Operation::{And, LowProduct, Or, Sum};
use crate::values::{Value, Values, ZERO};
use crate::{Refusal, refuse};

pub const RAX: usize = 0;
pub const RDX: usize = 2;
pub const RSP: usize = 4;

/// The only flags that a modelled instruction reads.
#[derive(Clone, Copy)]
pub enum Flag {
    Carry,
    Overflow,
}

pub struct Cpu<'f> {
    pub values: Values,
    pub memory: Memory<'f>,
    /// In the order of their encodings.
    pub registers: [Value; 16],
    /// By [`Flag`]: 0 or 1, or `None` for a bit of which nothing is known.
    pub flags: [Option<Value>; 2],
}

pub fn unmodelled<T>() -> Result<T, Refusal> {
    refuse("the instruction is not modelled")
}

/// The number of a 64-bit register.
pub fn number(register: Register) -> Result<usize, Refusal> {
    match low_part(register)? {
        (number, 8) => Ok(number),
        _ => unmodelled(),
    }
}

/// The number of the 64-bit register whose low bytes this is, and how many they are.
fn low_part(register: Register) -> Result<(usize, usize), Refusal> {
    let groups: [(Register, Register, usize, usize); 5] = [
        (Register::RAX, Register::R15, 0, 8),
        (Register::EAX, Register::R15D, 0, 4),
        (Register::AX, Register::R15W, 0, 2),
        (Register::SPL, Register::R15L, 4, 1),
        (Register::AL, Register::BL, 0, 1),
    ];
    for (first, last, number, bytes) in groups {
        if (first..=last).contains(&register) {
            return Ok((number + (register as usize - first as usize), bytes));
        }
    }
    unmodelled()
}

/// The bytes in an operand that is a register or memory.
pub fn size(instruction: &Instruction, operand: u32) -> Result<usize, Refusal> {
    match (instruction.op_kind(operand), instruction.memory_size()) {
        (OpKind::Register, _) => Ok(low_part(instruction.op_register(operand))?.1),
        (OpKind::Memory, MemorySize::UInt8) => Ok(1),
        (OpKind::Memory, MemorySize::UInt16) => Ok(2),
        (OpKind::Memory, MemorySize::UInt32) => Ok(4),
        (OpKind::Memory, MemorySize::UInt64 | MemorySize::Int64) => Ok(8),
        _ => unmodelled(),
    }
}

impl Cpu<'_> {
    pub fn flag(&mut self, flag: Flag) -> Value {
        *self.flags[flag as usize].get_or_insert_with(|| {
            let bit: Value = self.values.unknown();
            self.values.assume_bit(bit);
            bit
        })
    }

    /// A register or memory, zero-extended, or an immediate as the instruction extends it.
    pub fn read(&mut self, instruction: &Instruction, operand: u32) -> Result<Value, Refusal> {
        match instruction.op_kind(operand) {
            OpKind::Register => {
                let (number, bytes): (usize, usize) = low_part(instruction.op_register(operand))?;
                Ok(self.values.truncate(self.registers[number], bytes))
            }
            OpKind::Memory => {
                let address: Value = self.address(instruction)?;
                self.memory.load(&mut self.values, address, size(instruction, operand)?)
            }
            _ => match instruction.try_immediate(operand) {
                Ok(immediate) => Ok(self.values.constant(immediate)),
                Err(_) => unmodelled(),
            },
        }
    }

    /// Writes as much of the value as the operand holds.
    pub fn write(
        &mut self,
        instruction: &Instruction,
        operand: u32,
        value: Value,
    ) -> Result<(), Refusal> {
        if instruction.op_kind(operand) == OpKind::Memory {
            let address: Value = self.address(instruction)?;
            let bytes: usize = size(instruction, operand)?;
            return self.memory.store(&mut self.values, address, bytes, value);
        }
        let (number, bytes): (usize, usize) = low_part(instruction.op_register(operand))?;
        let mut value: Value = self.values.truncate(value, bytes);
        // Writing 32 bits clears the rest of a register, and writing fewer keeps it.
        if bytes < 4 {
            let kept: Value =
                self.values.apply_constant(And, self.registers[number], u64::MAX << (8 * bytes));
            value = self.values.apply(Or, [kept, value, ZERO]);
        }
        self.set_register(number, value)
    }

    pub fn set_register(&mut self, number: usize, value: Value) -> Result<(), Refusal> {
        self.registers[number] = value;
        if number == RSP { self.memory.move_stack_pointer(&self.values, value) } else { Ok(()) }
    }

    /// The base must be a 64-bit register, which rules out absolute and `rip`-relative addresses.
    pub fn address(&mut self, instruction: &Instruction) -> Result<Value, Refusal> {
        let base: Value = self.registers[number(instruction.memory_base())?];
        let index: Value = match instruction.memory_index() {
            Register::None => ZERO,
            index => {
                let scale: u64 = instruction.memory_index_scale().into();
                self.values.apply_constant(LowProduct, self.registers[number(index)?], scale)
            }
        };
        let displacement: Value = self.values.constant(instruction.memory_displacement64());
        Ok(self.values.apply(Sum, [base, index, displacement]))
    }
}
