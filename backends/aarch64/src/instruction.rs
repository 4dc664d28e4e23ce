//! Instructions, whose operands are values before allocation and registers after it.

/// A 64-bit register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Register {
    /// `xzr`.
    #[default]
    Zero,
    Stack,
    X(u8),
}

/// An operand that the operation does not have is the default of `R`, which reads as zero.
#[derive(Clone, Copy, Debug)]
pub struct Instruction<R = Register> {
    pub op: Op,
    pub to: [R; 2],
    pub from: [R; 3],
}

/// Below, `a`, `b` and `c` are the operands that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `a + second` or `a - second`.
    Arithmetic {
        sign: Sign,
        second: Second,
        sets_flags: bool,
    },
    /// `a + b + carry` or `a - b - borrow`.
    WithCarry {
        sign: Sign,
        sets_flags: bool,
    },
    Bitwise(Bitwise, Second),
    /// The low word of `a * b + c`.
    MultiplyAdd,
    MultiplyHigh,
    /// By 1 to 63 bits.
    Shift(Shift, u32),
    /// The low word of `a:b` shifted right.
    Extract(u32),
    /// `a` after a carry or a borrow, else `b`.
    Select(Sign),
    /// The carry or the borrow, as 0 or 1.
    Bit(Sign),
    /// The carry or the borrow, as 0 or all ones.
    Mask(Sign),
    /// 16 bits, and how far they are shifted left.
    MoveWide(Fill, u16, u32),
    /// From `a` plus the offset.
    Load(Access),
    /// `b`, and `c` if it is a pair, to `a` plus the offset.
    Store(Access),
    Return,
}

/// Also how to read C, which an addition sets on a carry and a subtraction clears on a borrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Plus,
    Minus,
}

/// The second operand of an arithmetic or bitwise instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Second {
    /// `b`, shifted.
    Shifted(Shift, u32),
    Immediate(u64),
}

impl Second {
    pub const PLAIN: Second = Second::Shifted(Shift::Left, 0);
}

/// These three are numbered as in the encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And = 0,
    Or = 1,
    Xor = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Left = 0,
    Right = 1,
    SignedRight = 2,
}

/// What a wide move does with the other 48 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    /// Sets them, and inverts its own 16.
    Ones = 0,
    Zeros = 2,
    Keep = 3,
}

/// 1, 2, 4 or 8 bytes at an offset, or [`Access::PAIR`] bytes for two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub offset: u32,
    pub bytes: u32,
}

impl Access {
    pub const PAIR: u32 = 16;

    /// Whether one instruction can hold the offset.
    pub fn is_near(self) -> bool {
        if self.bytes == Self::PAIR { self.offset < 512 } else { self.offset / self.bytes < 4096 }
    }
}

impl<R: Copy + Default> Instruction<R> {
    pub fn new(op: Op, to: &[R], from: &[R]) -> Self {
        let at = |operands: &[R], index: usize| operands.get(index).copied().unwrap_or_default();
        Self {
            op,
            to: [0, 1].map(|index| at(to, index)),
            from: [0, 1, 2].map(|index| at(from, index)),
        }
    }
}

impl Op {
    /// Adds or subtracts a constant, and leaves the flags alone.
    pub fn offset(sign: Sign, constant: u32) -> Op {
        Op::Arithmetic { sign, second: Second::Immediate(constant.into()), sets_flags: false }
    }
}
