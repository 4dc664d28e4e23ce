//! The operations of a flat program.

use std::fmt;

use crate::int::Int;
use crate::{Answer, Prim, TooLarge};

/// A primitive whose widths and shift counts are known.
///
/// Each means what its [`Prim`] means, on unbounded integers: nothing wraps unless it says so.
/// In code that runs, the operands of an operation with a width `w` are unsigned words of `w` bits,
/// and carries, borrows and the bit of a select are 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `a + b`
    Add,
    /// `a - b`
    Sub,
    /// `a * b`
    Mul,
    /// `a & b`
    And,
    /// `a | b`
    Or,
    /// `a ^ b`
    Xor,
    /// `a << k`
    Shl(u32),
    /// `a >> k`, rounded down.
    Shr(u32),
    /// `a` itself, with a narrower range: what is left of a `clip`.
    Copy,
    /// `a` itself, hidden from the optimiser of the generated code.
    Barrier,
    /// `a` itself, with the user's text as a comment.
    Comment(Box<str>),
    /// `(bit, a, b)` gives `a` if the bit is 0, else `b`.
    Select,
    /// `(carry, a, b)` gives `(sum, carry)`.
    AddCarry(u32),
    /// `(borrow, a, b)` gives `(a - b - borrow, borrow)`.
    SubBorrow(u32),
    /// `(a, b)` gives `(low, high)`.
    MulSplit(u32),
    /// The low word of `a * b`. With a power of two for `b`, a shift that drops bits.
    MulLow(u32),
    /// The high word of `a * b`.
    MulHigh(u32),
    /// `(low, high)` gives the low word of both words shifted right, with `0 < shift < width`.
    ShrDouble {
        /// The width of a word.
        width: u32,
        /// How far to shift.
        shift: u32,
    },
    /// A word read as two's complement. Only in ghost code.
    Signed(u32),
    /// The sum of each operand shifted left by its entry. Only in ghost code.
    Weighted(Box<[u32]>),
}

impl Op {
    /// Its primitive, and the constants that go before and after the operands.
    ///
    /// `clip`, `comment` and `weighted` take their other arguments in forms of their own.
    pub fn primitive(&self) -> (Prim, Option<u32>, Option<u32>) {
        match *self {
            Op::Add => (Prim::Add, None, None),
            Op::Sub => (Prim::Sub, None, None),
            Op::Mul => (Prim::Mul, None, None),
            Op::And => (Prim::And, None, None),
            Op::Or => (Prim::Or, None, None),
            Op::Xor => (Prim::Xor, None, None),
            Op::Shl(k) => (Prim::Shl, None, Some(k)),
            Op::Shr(k) => (Prim::Shr, None, Some(k)),
            Op::Select => (Prim::Select, None, None),
            Op::AddCarry(w) => (Prim::AddCarry, Some(w), None),
            Op::SubBorrow(w) => (Prim::SubBorrow, Some(w), None),
            Op::MulSplit(w) => (Prim::MulSplit, Some(w), None),
            Op::MulLow(w) => (Prim::MulLow, Some(w), None),
            Op::MulHigh(w) => (Prim::MulHigh, Some(w), None),
            Op::ShrDouble { width, shift } => (Prim::ShrDouble, Some(width), Some(shift)),
            Op::Signed(w) => (Prim::Signed, Some(w), None),
            Op::Copy => (Prim::Clip, None, None),
            Op::Barrier => (Prim::ValueBarrier, None, None),
            Op::Comment(_) => (Prim::Comment, None, None),
            Op::Weighted(_) => (Prim::Weighted, None, None),
        }
    }

    /// The results on these operands. Panics if their number is wrong.
    pub fn apply(&self, args: &[&Int]) -> Result<Vec<Int>, TooLarge> {
        match self {
            Op::Copy | Op::Comment(_) => return Ok(vec![args[0].clone()]),
            Op::Weighted(shifts) => {
                let shifts: Vec<Int> = shifts.iter().map(|&k| Int::from(k)).collect();
                return Ok(vec![Prim::weighted(shifts.iter().zip(args.iter().copied()))?]);
            }
            _ => {}
        }
        let (prim, before, after) = self.primitive();
        let (before, after) = (before.map(Int::from), after.map(Int::from));
        let all: Vec<&Int> = before.iter().chain(args.iter().copied()).chain(&after).collect();
        match prim.apply(&all)? {
            Some(Answer::Int(x)) => Ok(vec![x]),
            Some(Answer::Pair(low, high)) => Ok(vec![low, high]),
            _ => panic!("{self} does not take {} operands", args.len()),
        }
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Op::Add => f.write_str("add"),
            Op::Sub => f.write_str("sub"),
            Op::Mul => f.write_str("mul"),
            Op::And => f.write_str("and"),
            Op::Or => f.write_str("or"),
            Op::Xor => f.write_str("xor"),
            Op::Copy => f.write_str("copy"),
            Op::Barrier => f.write_str("barrier"),
            Op::Comment(text) => write!(f, "comment<{text:?}>"),
            Op::Select => f.write_str("select"),
            Op::Shl(k) => write!(f, "shl<{k}>"),
            Op::Shr(k) => write!(f, "shr<{k}>"),
            Op::AddCarry(w) => write!(f, "add_carry<{w}>"),
            Op::SubBorrow(w) => write!(f, "sub_borrow<{w}>"),
            Op::MulSplit(w) => write!(f, "mul_split<{w}>"),
            Op::MulLow(w) => write!(f, "mul_low<{w}>"),
            Op::MulHigh(w) => write!(f, "mul_high<{w}>"),
            Op::ShrDouble { width, shift } => write!(f, "shr_double<{width}, {shift}>"),
            Op::Signed(w) => write!(f, "signed<{w}>"),
            Op::Weighted(shifts) => write!(f, "weighted<{shifts:?}>"),
        }
    }
}
