//! Instructions as the GNU and LLVM assemblers read them.
//!
//! An alias is used only where it stands for one encoding, so that the text gives the proved bytes.

use std::fmt::{self, Display, Formatter};

use crate::instruction::Register::{self, Zero};
use crate::instruction::{Access, Bitwise, Fill, Instruction, Op, Second, Shift, Sign};

impl Display for Register {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Register::Zero => f.write_str("xzr"),
            Register::Stack => f.write_str("sp"),
            Register::X(number) => write!(f, "x{number}"),
        }
    }
}

impl Display for Instruction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Instruction { op, to: [d, second_result], from: [a, b, c] } = *self;
        let operand = |second: Second| match second {
            Second::Shifted(_, 0) => b.to_string(),
            Second::Shifted(shift, count) => format!("{b}, {} #{count}", shift_name(shift)),
            Second::Immediate(x @ ..256) => format!("#{x}"),
            Second::Immediate(x) => format!("#{x:#x}"),
        };
        let suffix = |sets_flags: bool| if sets_flags { "s" } else { "" };
        let condition = |sign: Sign| by_sign(sign, "cs", "cc");
        match op {
            Op::Arithmetic { sign, second, sets_flags: true } if d == Zero => {
                write!(f, "{} {a}, {}", by_sign(sign, "cmn", "cmp"), operand(second))
            }
            Op::Arithmetic { sign, second, sets_flags } => {
                let name: &str = by_sign(sign, "add", "sub");
                write!(f, "{name}{} {d}, {a}, {}", suffix(sets_flags), operand(second))
            }
            Op::WithCarry { sign, sets_flags } => {
                write!(f, "{}{} {d}, {a}, {b}", by_sign(sign, "adc", "sbc"), suffix(sets_flags))
            }
            Op::Bitwise(Bitwise::Or, Second::PLAIN) if a == Zero => write!(f, "mov {d}, {b}"),
            Op::Bitwise(Bitwise::And, second) => write!(f, "and {d}, {a}, {}", operand(second)),
            Op::Bitwise(Bitwise::Or, second) => write!(f, "orr {d}, {a}, {}", operand(second)),
            Op::Bitwise(Bitwise::Xor, second) => write!(f, "eor {d}, {a}, {}", operand(second)),
            Op::MultiplyAdd if c == Zero => write!(f, "mul {d}, {a}, {b}"),
            Op::MultiplyAdd => write!(f, "madd {d}, {a}, {b}, {c}"),
            Op::MultiplyHigh => write!(f, "umulh {d}, {a}, {b}"),
            Op::Shift(shift, count) => write!(f, "{} {d}, {a}, #{count}", shift_name(shift)),
            Op::Extract(count) => write!(f, "extr {d}, {a}, {b}, #{count}"),
            Op::Select(sign) => write!(f, "csel {d}, {a}, {b}, {}", condition(sign)),
            Op::Bit(sign) => write!(f, "cset {d}, {}", condition(sign)),
            Op::Mask(sign) => write!(f, "csetm {d}, {}", condition(sign)),
            Op::MoveWide(fill, part, shift) => {
                let name: &str = match fill {
                    Fill::Ones => "movn",
                    Fill::Zeros => "movz",
                    Fill::Keep => "movk",
                };
                write!(f, "{name} {d}, #{part:#x}")?;
                if shift == 0 { Ok(()) } else { write!(f, ", lsl #{shift}") }
            }
            Op::Load(access) => transfer(f, "ld", access, a, [d, second_result]),
            Op::Store(access) => transfer(f, "st", access, a, [b, c]),
            Op::Return => f.write_str("ret"),
        }
    }
}

fn transfer(
    f: &mut Formatter<'_>,
    verb: &str,
    Access { offset, bytes }: Access,
    base: Register,
    [first, second]: [Register; 2],
) -> fmt::Result {
    let low_half = || first.to_string().replacen('x', "w", 1);
    match bytes {
        1 => write!(f, "{verb}rb {}", low_half()),
        2 => write!(f, "{verb}rh {}", low_half()),
        4 => write!(f, "{verb}r {}", low_half()),
        8 => write!(f, "{verb}r {first}"),
        _ => write!(f, "{verb}p {first}, {second}"),
    }?;
    if offset == 0 { write!(f, ", [{base}]") } else { write!(f, ", [{base}, #{offset}]") }
}

fn by_sign(sign: Sign, plus: &'static str, minus: &'static str) -> &'static str {
    if sign == Sign::Plus { plus } else { minus }
}

fn shift_name(shift: Shift) -> &'static str {
    match shift {
        Shift::Left => "lsl",
        Shift::Right => "lsr",
        Shift::SignedRight => "asr",
    }
}
