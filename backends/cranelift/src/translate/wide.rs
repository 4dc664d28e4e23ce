//! Values of two words.
//!
//! Cranelift has no carry chains, but its `i128` sum is one addition and one with a carry. So rows
//! of products reach it as such sums. Its `i128` shifts and selects are slow, and are made here.

use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};
use fiatgen_ir::{Assign, Int, Op, Operand, int};

use super::Translator;

/// The low word and the high word.
type Halves = [Value; 2];

impl Translator<'_> {
    pub(super) fn is_wide(&self, operand: &Operand) -> bool {
        self.program.range(operand).narrowest_type().bits > 64
    }

    /// The low 128 bits of the result, or `None` for an operation that takes words alone.
    pub(super) fn wide(&mut self, assign: &Assign) -> Option<Value> {
        let [low, high]: Halves = match (&assign.op, &assign.args[..]) {
            (Op::Add | Op::Sub | Op::Mul, [a, b]) => {
                let (a, b): (Value, Value) = (self.extended(a), self.extended(b));
                let ins = self.builder.ins();
                return Some(match assign.op {
                    Op::Add => ins.iadd(a, b),
                    Op::Sub => ins.isub(a, b),
                    _ => ins.imul(a, b),
                });
            }
            (Op::Copy | Op::Barrier | Op::Comment(_), [a]) => return Some(self.extended(a)),
            (Op::And | Op::Or | Op::Xor, [a, b]) => {
                let (a, b): (Halves, Halves) = (self.halves(a), self.halves(b));
                [0, 1].map(|i: usize| match assign.op {
                    Op::And => self.builder.ins().band(a[i], b[i]),
                    Op::Or => self.builder.ins().bor(a[i], b[i]),
                    _ => self.builder.ins().bxor(a[i], b[i]),
                })
            }
            (Op::Select, [bit, a, b]) => {
                let (bit, a, b): (Value, Halves, Halves) =
                    (self.read(bit), self.halves(a), self.halves(b));
                [0, 1].map(|i: usize| self.builder.ins().select_spectre_guard(bit, b[i], a[i]))
            }
            (&Op::Shl(count), [a]) => {
                let ([low, high], zero): (Halves, Value) =
                    (self.halves(a), self.builder.ins().iconst(I64, 0));
                self.window([zero, zero, low, high], 128 - count.min(128))
            }
            (&Op::Shr(count), [a]) => {
                let [low, high]: Halves = self.halves(a);
                let fill: Value = match self.may_be_negative(a) {
                    true => self.builder.ins().sshr_imm_u(high, 63),
                    false => self.builder.ins().iconst(I64, 0),
                };
                self.window([low, high, fill, fill], count.min(128))
            }
            _ => return None,
        };
        Some(self.builder.ins().iconcat(low, high))
    }

    /// The 128 bits of `words` from bit `start`, which is at most 128.
    fn window(&mut self, words: [Value; 4], start: u32) -> Halves {
        let (first, shift): (usize, u32) = (start as usize / 64, start % 64);
        [first, first + 1].map(|i: usize| {
            if shift == 0 { words[i] } else { self.shr_double(words[i], words[i + 1], shift) }
        })
    }

    fn halves(&mut self, operand: &Operand) -> Halves {
        let whole: Value = self.extended(operand);
        self.builder.ins().isplit(whole).into()
    }

    fn extended(&mut self, operand: &Operand) -> Value {
        let value: Value = match operand {
            Operand::Const(x) if self.is_wide(operand) => {
                let word = |x: &Int| int::low_u64(x) as i64;
                let [low, high]: Halves =
                    [word(x), word(&(x >> 64))].map(|half| self.builder.ins().iconst(I64, half));
                return self.builder.ins().iconcat(low, high);
            }
            _ => self.read(operand),
        };
        match self.builder.func.dfg.value_type(value) {
            I128 => value,
            _ if self.may_be_negative(operand) => self.builder.ins().sextend(I128, value),
            _ => self.builder.ins().uextend(I128, value),
        }
    }
}
