//! The machine's instructions.

use std::fmt;

/// How many registers there are besides `RegZero` and `RegMod`.
pub(crate) const GENERAL_REGISTERS: usize = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    Zero,
    Modulus,
    /// Holds a constant of the file. These count down from the last general register.
    Constant(usize),
    /// Before allocation there is one for each value, without limit.
    General(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Half {
    Lower,
    Upper,
}

/// The flags that a select can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Carry,
    TopBit,
    LowBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    /// The second operand is first shifted: left if `shift` is positive, right if it is negative.
    Sum {
        subtracts: bool,
        with_carry: bool,
        shift: i32,
    },
    Product(Half, Half),
    /// The high word, then the low word, shifted right together.
    JoinedShift(u32),
    ModularSum,
    Select(Flag),
}

pub(crate) struct Instruction {
    pub(crate) opcode: Opcode,
    pub(crate) result: Register,
    pub(crate) operands: Vec<Register>,
}

/// One function, with the register of each limb of its arguments.
pub(crate) struct Routine {
    pub(crate) inputs: Vec<Vec<Register>>,
    pub(crate) body: Vec<Instruction>,
    pub(crate) outputs: Vec<Vec<Register>>,
}

impl Opcode {
    pub(crate) fn mnemonic(self, width: u32) -> String {
        let letter = |half: Half| if half == Half::Lower { 'L' } else { 'U' };
        match self {
            Opcode::Sum { subtracts, with_carry, .. } => {
                [if subtracts { "SUB" } else { "ADD" }, if with_carry { "C" } else { "" }].concat()
            }
            Opcode::Product(a, b) => format!("MUL{}{}{}", width / 2, letter(a), letter(b)),
            Opcode::JoinedShift(_) => "RSHI".to_owned(),
            Opcode::ModularSum => "ADDM".to_owned(),
            Opcode::Select(Flag::Carry) => "SELC".to_owned(),
            Opcode::Select(Flag::TopBit) => "SELM".to_owned(),
            Opcode::Select(Flag::LowBit) => "SELL".to_owned(),
        }
    }

    /// The immediate to print after the registers, if there is one.
    pub(crate) fn immediate(self) -> Option<i64> {
        match self {
            Opcode::Sum { shift, .. } if shift != 0 => Some(shift.into()),
            Opcode::JoinedShift(shift) => Some(shift.into()),
            _ => None,
        }
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Register::Zero => f.write_str("RegZero"),
            Register::Modulus => f.write_str("RegMod"),
            Register::Constant(index) => write!(f, "R{}", GENERAL_REGISTERS - 1 - index),
            Register::General(index) => write!(f, "R{index}"),
        }
    }
}
