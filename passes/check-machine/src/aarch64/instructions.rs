//! Decodes each modelled instruction and says what it does.
//!
//! The classes and their fields are those of the Arm Architecture Reference Manual, "A64
//! instruction set encoding". Arithmetic is modelled on whole registers only.

use super::state::{Bit, Cpu};
use crate::operation::Operation::{self, *};
use crate::values::{Value, ZERO};
use crate::{Refusal, refuse, require};

/// An instruction's 32 bits.
#[derive(Clone, Copy)]
struct Word(u32);

impl Word {
    fn field(self, lowest: u32, width: u32) -> u32 {
        self.0 >> lowest & ((1 << width) - 1)
    }

    fn bit(self, position: u32) -> bool {
        self.field(position, 1) == 1
    }

    fn register(self, lowest: u32) -> usize {
        self.field(lowest, 5) as usize
    }

    fn is(self, mask: u32, pattern: u32) -> bool {
        self.0 & mask == pattern
    }
}

impl Cpu<'_> {
    pub fn execute(&mut self, word: u32) -> Result<(), Refusal> {
        let w: Word = Word(word);
        let (d, n, m): (usize, Value, Value) =
            (w.register(0), self.read(w.register(5)), self.read(w.register(16)));
        let (amount, immr): (u32, u32) = (w.field(10, 6), w.field(16, 6));

        let result: Value = match () {
            // add, adds, sub, subs: shifted register
            () if w.is(0x9f20_0000, 0x8b00_0000) => {
                let second: Value = self.shifted(m, w.field(22, 2), amount)?;
                self.add_or_subtract(w, [n, second, ZERO])
            }
            // adc, adcs, sbc, sbcs
            () if w.is(0x9fe0_fc00, 0x9a00_0000) => {
                let carry: Value = self.word_of(self.flag(w.bit(30))?);
                self.add_or_subtract(w, [n, m, carry])
            }
            // add, adds, sub, subs: immediate
            () if w.is(0x9f80_0000, 0x9100_0000) => {
                let immediate: u32 = w.field(10, 12) << (12 * w.field(22, 1));
                let second: Value = self.values.constant(immediate.into());
                let result: Value =
                    self.add_or_subtract(w, [self.registers[w.register(5)], second, ZERO]);
                if !w.bit(29) {
                    return self.write_or_move_stack(d, result);
                }
                result
            }
            // madd
            () if w.is(0xffe0_8000, 0x9b00_0000) => {
                let product: Value = self.values.apply(LowProduct, [n, m, ZERO]);
                self.values.apply(Sum, [product, self.read(w.register(10)), ZERO])
            }
            // umulh
            () if w.is(0xffe0_fc00, 0x9bc0_7c00) => self.values.apply(HighProduct, [n, m, ZERO]),
            // and, orr, eor: shifted register
            () if w.is(0x9f20_0000, 0x8a00_0000) => {
                let second: Value = self.shifted(m, w.field(22, 2), amount)?;
                self.values.apply(bitwise(w)?, [n, second, ZERO])
            }
            // and, orr, eor: immediate
            () if w.is(0x9f80_0000, 0x9200_0000) => {
                let result: Value = self.values.apply_constant(bitwise(w)?, n, bit_pattern(w)?);
                return self.write_or_move_stack(d, result);
            }
            // movn, movz, movk
            () if w.is(0x9f80_0000, 0x9280_0000) => self.move_wide(w)?,
            // lsr, lsl and asr, which are cases of ubfm and sbfm
            () if w.is(0xffc0_fc00, 0xd340_fc00) => self.shifted(n, 1, immr)?,
            () if w.is(0xffc0_0000, 0xd340_0000) && amount + 1 == immr => {
                self.shifted(n, 0, 63 - amount)?
            }
            () if w.is(0xffc0_fc00, 0x9340_fc00) => self.shifted(n, 2, immr)?,
            // extr
            () if w.is(0xffe0_0000, 0x93c0_0000) => {
                self.values.apply(ShiftRight(amount as u8), [m, n, ZERO])
            }
            // csel on cs or cc
            () if w.is(0xffe0_ec00, 0x9a80_2000) => self.select(self.flag(w.bit(12))?, m, n),
            // cset and csetm, whose encodings hold the opposite condition
            () if w.is(0xffff_efe0, 0x9a9f_27e0) => self.word_of(self.flag(!w.bit(12))?),
            () if w.is(0xffff_efe0, 0xda9f_23e0) => {
                let ones: Value = self.values.constant(u64::MAX);
                self.select(self.flag(!w.bit(12))?, ZERO, ones)
            }
            // ldr and str of 1, 2, 4 or 8 bytes: unsigned offset
            () if w.is(0x3f80_0000, 0x3900_0000) => {
                let size: u32 = w.field(30, 2);
                return self.transfer(w, &[d], (w.field(10, 12) << size).into(), 1 << size);
            }
            // ldp and stp: signed offset
            () if w.is(0xff80_0000, 0xa900_0000) => {
                require(!w.bit(22) || d != w.register(10), || {
                    "a load of a pair into one register is unpredictable".to_owned()
                })?;
                let words: i64 = i64::from(w.field(15, 6)) - 64 * i64::from(w.bit(21));
                return self.transfer(w, &[d, w.register(10)], 8 * words, 8);
            }
            () if w.is(0x7fe0_f800, 0x1ac0_0800) => {
                return refuse("a division is not modelled, because its time depends on data");
            }
            () if w.is(0x1c00_0000, 0x1400_0000) && !w.is(0xfe00_0000, 0xd400_0000) => {
                return refuse("a branch is not modelled: the code must be straight-line");
            }
            () => return unmodelled(),
        };
        self.write(d, result)
    }

    fn add_or_subtract(&mut self, w: Word, operands: [Value; 3]) -> Value {
        let subtracts: bool = w.bit(30);
        let [result, carry] = if subtracts { [Difference, Borrow] } else { [Sum, Carry] };
        if w.bit(29) {
            let value: Value = self.values.apply(carry, operands);
            self.carry = Some(Bit { value, is_inverted: subtracts });
        }
        self.values.apply(result, operands)
    }

    /// `kind` is 0 for `lsl`, 1 for `lsr` and 2 for `asr`.
    fn shifted(&mut self, word: Value, kind: u32, amount: u32) -> Result<Value, Refusal> {
        Ok(match (kind, amount) {
            (0..3, 0) => word,
            (0, _) => self.values.apply_constant(LowProduct, word, 1 << amount),
            (1, _) => self.values.apply(ShiftRight(amount as u8), [word, ZERO, ZERO]),
            (2, _) => self.values.apply(SignedShiftRight(amount as u8), [word, ZERO, ZERO]),
            _ => return unmodelled(),
        })
    }

    fn select(&mut self, bit: Bit, if_clear: Value, if_set: Value) -> Value {
        let (zero, one) = if bit.is_inverted { (if_set, if_clear) } else { (if_clear, if_set) };
        self.values.apply(Select, [bit.value, zero, one])
    }

    fn move_wide(&mut self, w: Word) -> Result<Value, Refusal> {
        let position: u32 = 16 * w.field(21, 2);
        let part: u64 = u64::from(w.field(5, 16)) << position;
        let constant: u64 =
            match (w.field(29, 2), self.values.as_constant(self.read(w.register(0)))) {
                (0, _) => !part,
                (2, _) => part,
                (3, Some(old)) => old & !(0xffff << position) | part,
                _ => return unmodelled(),
            };
        Ok(self.values.constant(constant))
    }

    /// Loads or stores the registers at consecutive addresses.
    fn transfer(
        &mut self,
        w: Word,
        registers: &[usize],
        offset: i64,
        bytes: usize,
    ) -> Result<(), Refusal> {
        let base: Value = self.registers[w.register(5)];
        for (offset, &register) in (offset..).step_by(bytes).zip(registers) {
            let address: Value = self.values.apply_constant(Sum, base, offset as u64);
            if w.bit(22) {
                let value: Value = self.memory.load(&mut self.values, address, bytes)?;
                self.write(register, value)?;
            } else {
                let value: Value = self.read(register);
                self.memory.store(&mut self.values, address, bytes, value)?;
            }
        }
        Ok(())
    }
}

fn bitwise(w: Word) -> Result<Operation, Refusal> {
    [And, Or, Xor].get(w.field(29, 2) as usize).copied().map_or_else(unmodelled, Ok)
}

/// The immediate of a bitwise instruction: a rotated run of ones, repeated to fill the word.
fn bit_pattern(w: Word) -> Result<u64, Refusal> {
    let Some(log_size @ 1..) = (w.field(22, 1) << 6 | (w.field(10, 6) ^ 63)).checked_ilog2() else {
        return unmodelled();
    };
    let size: u32 = 1 << log_size;
    let (ones, rotation): (u32, u32) = (w.field(10, log_size) + 1, w.field(16, log_size));
    if ones == size {
        return unmodelled();
    }
    Ok((0..64).filter(|position| (position + rotation) % size < ones).map(|bit| 1 << bit).sum())
}

fn unmodelled<T>() -> Result<T, Refusal> {
    refuse("this instruction is not modelled")
}
