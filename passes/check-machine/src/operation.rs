//! The operations on 64-bit words in which both programs and instructions are expressed.

/// A total function of the words `a`, `b` and `c`. An operand that it does not read is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// The low word of `a + b + c`.
    Sum,
    /// The high word of `a + b + c`.
    Carry,
    /// The low word of `a - b - c`.
    Difference,
    /// 1 if `a - b - c` is negative, else 0.
    Borrow,
    /// The low word of `a * b`, which also stands for left shifts.
    LowProduct,
    /// The high word of `a * b`.
    HighProduct,
    And,
    Or,
    Xor,
    /// The low word of `b:a` shifted right by at most 64 bits. With `b` = 0, a plain shift.
    ShiftRight(u8),
    /// `a`, as two's complement, shifted right by less than 64 bits.
    SignedShiftRight(u8),
    /// `b` if `a` is 0, else `c`.
    Select,
}

impl Operation {
    pub fn evaluate(self, [a, b, c]: [u64; 3]) -> u64 {
        let [wide_a, wide_b, wide_c]: [u128; 3] = [a, b, c].map(u128::from);
        match self {
            Operation::Sum => (wide_a + wide_b + wide_c) as u64,
            Operation::Carry => ((wide_a + wide_b + wide_c) >> 64) as u64,
            Operation::Difference => a.wrapping_sub(b).wrapping_sub(c),
            Operation::Borrow => u64::from(wide_a < wide_b + wide_c),
            Operation::LowProduct => a.wrapping_mul(b),
            Operation::HighProduct => ((wide_a * wide_b) >> 64) as u64,
            Operation::And => a & b,
            Operation::Or => a | b,
            Operation::Xor => a ^ b,
            Operation::ShiftRight(count) => ((wide_b << 64 | wide_a) >> count) as u64,
            Operation::SignedShiftRight(count) => (a as i64 >> count) as u64,
            Operation::Select if a == 0 => b,
            Operation::Select => c,
        }
    }

    /// The operands whose order does not matter.
    pub fn interchangeable(self) -> std::ops::Range<usize> {
        match self {
            Operation::Sum | Operation::Carry => 0..3,
            Operation::Difference | Operation::Borrow => 1..3,
            Operation::LowProduct | Operation::HighProduct => 0..2,
            Operation::And | Operation::Or | Operation::Xor => 0..2,
            Operation::ShiftRight(_) | Operation::SignedShiftRight(_) | Operation::Select => 0..0,
        }
    }
}
