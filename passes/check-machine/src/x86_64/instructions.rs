//! What each modelled instruction does.
//!
//! A flag that the manual leaves undefined becomes unknown. So does one that is defined but of no
//! use to field arithmetic, such as OF after `add`: knowing less can only lead to a refusal.

use iced_x86::{Instruction, Mnemonic as M, OpKind};

use super::operands::{Cpu, Flag, RAX, RDX, RSP, size, unmodelled};
use crate::operation::Operation::{self, *};
use crate::values::{Value, ZERO};
use crate::{Refusal, refuse};

const UNKNOWN_FLAGS: [Option<Value>; 2] = [None; 2];

impl Cpu<'_> {
    /// Runs the instruction that was decoded from `bytes`.
    pub fn execute(&mut self, i: &Instruction, bytes: &[u8]) -> Result<(), Refusal> {
        if matches!(i.mnemonic(), M::Div | M::Idiv) {
            return refuse("a division is not modelled, because its time depends on data");
        } else if i.op0_kind() == OpKind::NearBranch64 {
            return refuse("a branch is not modelled: the code must be straight-line");
        }
        let width: usize = if i.op_count() == 0 { 8 } else { size(i, 0)? };
        if !has_plain_prefixes(i.mnemonic(), width, bytes) {
            return unmodelled();
        }
        match (i.mnemonic(), width) {
            (M::Mov, _) | (M::Movzx, 4 | 8) => {
                let value: Value = self.read(i, 1)?;
                self.write(i, 0, value)
            }
            (M::Lea, 8) => {
                let address: Value = self.address(i)?;
                self.write(i, 0, address)
            }
            (M::Push, 8) if i.op0_kind() == OpKind::Register => {
                let value: Value = self.read(i, 0)?;
                let top: Value = self.move_stack(-8)?;
                self.memory.store(&mut self.values, top, 8, value)
            }
            (M::Pop, 8) if i.op0_kind() == OpKind::Register => {
                let value: Value = self.memory.load(&mut self.values, self.registers[RSP], 8)?;
                self.move_stack(8)?;
                self.write(i, 0, value)
            }

            (M::Add, 8) => self.with_carry(i, [Sum, Carry], ZERO),
            (M::Sub | M::Cmp, 8) => self.with_carry(i, [Difference, Borrow], ZERO),
            (M::Adc | M::Sbb, 8) => {
                let carry: Value = self.flag(Flag::Carry);
                let is_sum: bool = i.mnemonic() == M::Adc;
                self.with_carry(i, if is_sum { [Sum, Carry] } else { [Difference, Borrow] }, carry)
            }
            (M::Adcx, 8) => self.add_on_chain(i, Flag::Carry),
            (M::Adox, 8) => self.add_on_chain(i, Flag::Overflow),
            (M::Neg, 8) => {
                let operands: [Value; 3] = [ZERO, self.read(i, 0)?, ZERO];
                self.flags = [Some(self.values.apply(Borrow, operands)), None];
                self.compute(i, Difference, operands)
            }

            (M::Mulx, 8) => {
                let factors: [Value; 3] = [self.registers[RDX], self.read(i, 2)?, ZERO];
                let low: Value = self.values.apply(LowProduct, factors);
                // If both go to one register, the high word stays.
                self.write(i, 1, low)?;
                self.compute(i, HighProduct, factors)
            }
            (M::Mul, 8) => {
                let factors: [Value; 3] = [self.registers[RAX], self.read(i, 0)?, ZERO];
                self.registers[RAX] = self.values.apply(LowProduct, factors);
                self.registers[RDX] = self.values.apply(HighProduct, factors);
                self.flags = UNKNOWN_FLAGS;
                Ok(())
            }
            (M::Imul, 8) if i.op_count() > 1 => {
                let last: u32 = i.op_count() - 1;
                let factors: [Value; 3] = [self.read(i, last - 1)?, self.read(i, last)?, ZERO];
                self.flags = UNKNOWN_FLAGS;
                self.compute(i, LowProduct, factors)
            }

            (M::And | M::Test, 4 | 8) => self.bitwise(i, And),
            (M::Or, 4 | 8) => self.bitwise(i, Or),
            (M::Xor, 4 | 8) => self.bitwise(i, Xor),

            (M::Shl | M::Shr | M::Sar | M::Shld | M::Shrd, 8) => {
                self.flags = UNKNOWN_FLAGS;
                self.shift(i, 0)
            }
            (M::Shlx | M::Shrx | M::Sarx | M::Rorx, 8) => self.shift(i, 1),

            (M::Cmovb, 8) => self.move_if(i, Flag::Carry, true),
            (M::Cmovae, 8) => self.move_if(i, Flag::Carry, false),
            (M::Cmovo, 8) => self.move_if(i, Flag::Overflow, true),
            (M::Cmovno, 8) => self.move_if(i, Flag::Overflow, false),
            (M::Setb, 1) => self.set_if(i, Flag::Carry, true),
            (M::Setae, 1) => self.set_if(i, Flag::Carry, false),
            (M::Seto, 1) => self.set_if(i, Flag::Overflow, true),
            (M::Setno, 1) => self.set_if(i, Flag::Overflow, false),
            (M::Bt, 8) if i.op1_kind() == OpKind::Immediate8 => {
                let operands: [Value; 3] = [self.read(i, 0)?, ZERO, ZERO];
                let shifted: Value = self.values.apply(ShiftRight(i.immediate8() % 64), operands);
                self.flags = [Some(self.values.apply_constant(And, shifted, 1)), None];
                Ok(())
            }
            (M::Clc, _) => {
                self.flags[Flag::Carry as usize] = Some(ZERO);
                Ok(())
            }
            _ => unmodelled(),
        }
    }

    /// Writes the result to the first operand, unless the instruction only sets flags.
    fn compute(
        &mut self,
        i: &Instruction,
        operation: Operation,
        operands: [Value; 3],
    ) -> Result<(), Refusal> {
        let result: Value = self.values.apply(operation, operands);
        if matches!(i.mnemonic(), M::Cmp | M::Test) { Ok(()) } else { self.write(i, 0, result) }
    }

    fn move_stack(&mut self, bytes: i64) -> Result<Value, Refusal> {
        let top: Value = self.values.apply_constant(Sum, self.registers[RSP], bytes as u64);
        self.set_register(RSP, top).map(|()| top)
    }

    fn with_carry(
        &mut self,
        i: &Instruction,
        [result, carry_out]: [Operation; 2],
        carry_in: Value,
    ) -> Result<(), Refusal> {
        let operands: [Value; 3] = [self.read(i, 0)?, self.read(i, 1)?, carry_in];
        self.flags = [Some(self.values.apply(carry_out, operands)), None];
        self.compute(i, result, operands)
    }

    fn add_on_chain(&mut self, i: &Instruction, flag: Flag) -> Result<(), Refusal> {
        let operands: [Value; 3] = [self.read(i, 0)?, self.read(i, 1)?, self.flag(flag)];
        self.flags[flag as usize] = Some(self.values.apply(Carry, operands));
        self.compute(i, Sum, operands)
    }

    fn bitwise(&mut self, i: &Instruction, operation: Operation) -> Result<(), Refusal> {
        let operands: [Value; 3] = [self.read(i, 0)?, self.read(i, 1)?, ZERO];
        self.flags = [Some(ZERO); 2];
        self.compute(i, operation, operands)
    }

    /// Shifts the operand at `source` by the last operand.
    fn shift(&mut self, i: &Instruction, source: u32) -> Result<(), Refusal> {
        let (word, count): (Value, Value) =
            (self.read(i, source)?, self.read(i, i.op_count() - 1)?);
        let Some(count) = self.values.as_constant(count).map(|count| (count % 64) as u8) else {
            return refuse("a shift whose count may depend on data is not modelled");
        };
        let (operation, low, high): (Operation, Value, Value) = match i.mnemonic() {
            M::Shl | M::Shlx => (LowProduct, word, self.values.constant(1 << count)),
            M::Shr | M::Shrx => (ShiftRight(count), word, ZERO),
            M::Sar | M::Sarx => (SignedShiftRight(count), word, ZERO),
            M::Rorx => (ShiftRight(count), word, word),
            M::Shrd => (ShiftRight(count), word, self.read(i, 1)?),
            M::Shld => (ShiftRight(64 - count), self.read(i, 1)?, word),
            _ => return unmodelled(),
        };
        self.compute(i, operation, [low, high, ZERO])
    }

    fn move_if(&mut self, i: &Instruction, flag: Flag, is_set: bool) -> Result<(), Refusal> {
        let (old, new, bit) = (self.read(i, 0)?, self.read(i, 1)?, self.flag(flag));
        self.compute(i, Select, if is_set { [bit, old, new] } else { [bit, new, old] })
    }

    fn set_if(&mut self, i: &Instruction, flag: Flag, is_set: bool) -> Result<(), Refusal> {
        let operands: [Value; 3] = [self.flag(flag), self.values.constant((!is_set).into()), ZERO];
        self.compute(i, Xor, operands)
    }
}

/// Whether the instruction has the one prefix that it needs, if any, and then at most a REX byte.
/// Other prefixes change segments and address sizes, or mean different things on different CPUs.
fn has_plain_prefixes(mnemonic: M, width: usize, bytes: &[u8]) -> bool {
    let needed: &[u8] = match (mnemonic, width) {
        (M::Adcx, _) | (M::Mov, 2) => &[0x66],
        (M::Adox, _) => &[0xf3],
        _ => &[],
    };
    let is_prefix = |byte: &u8| matches!(byte, 0x26 | 0x2e | 0x36 | 0x3e | 0x40..=0x4f | 0x64..=0x67 | 0xf0 | 0xf2 | 0xf3);
    match bytes.strip_prefix(needed) {
        Some([0x40..=0x4f, opcode, ..] | [opcode, ..]) => !is_prefix(opcode),
        _ => false,
    }
}
