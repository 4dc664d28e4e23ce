//! Instructions to bytes.

use crate::immediate;
use crate::instruction::{Access, Instruction, Op, Register, Second, Shift, Sign};

/// The 32 bits of an instruction, or `None` if a constant does not fit in it.
pub fn encode(&Instruction { op, to, from }: &Instruction) -> Option<u32> {
    let ([d, second_result], [a, b, c]) = (to.map(number), from.map(number));
    let (two, three): (u32, u32) = (a << 5 | d, b << 16 | a << 5 | d);
    let shifted = |shift: Shift, count: u32| (shift as u32) << 22 | count << 10 | three;
    let variant = |sign: Sign, sets_flags: bool| {
        u32::from(sign == Sign::Minus) << 30 | u32::from(sets_flags) << 29
    };
    // `cset` and `csetm` are written with the condition under which they give 0.
    let opposite = |sign: Sign| (condition(sign) ^ 1) << 12;
    Some(match op {
        Op::Arithmetic { sign, second, sets_flags } => {
            variant(sign, sets_flags)
                | match second {
                    Second::Shifted(shift, count) => 0x8b00_0000 | shifted(shift, count),
                    Second::Immediate(x) => 0x9100_0000 | immediate::arithmetic(x)? << 10 | two,
                }
        }
        Op::WithCarry { sign, sets_flags } => 0x9a00_0000 | variant(sign, sets_flags) | three,
        Op::Bitwise(kind, second) => {
            (kind as u32) << 29
                | match second {
                    Second::Shifted(shift, count) => 0x8a00_0000 | shifted(shift, count),
                    Second::Immediate(x) => 0x9200_0000 | immediate::bitwise(x)? << 10 | two,
                }
        }
        Op::MultiplyAdd => 0x9b00_0000 | c << 10 | three,
        Op::MultiplyHigh => 0x9bc0_7c00 | three,
        Op::Shift(Shift::Left, count) => {
            0xd340_0000 | (64 - count) << 16 | (63 - count) << 10 | two
        }
        Op::Shift(Shift::Right, count) => 0xd340_fc00 | count << 16 | two,
        Op::Shift(Shift::SignedRight, count) => 0x9340_fc00 | count << 16 | two,
        Op::Extract(count) => 0x93c0_0000 | count << 10 | three,
        Op::Select(sign) => 0x9a80_0000 | condition(sign) << 12 | three,
        Op::Bit(sign) => 0x9a80_0400 | opposite(sign) | three,
        Op::Mask(sign) => 0xda80_0000 | opposite(sign) | three,
        Op::MoveWide(fill, part, shift) => {
            0x9280_0000 | (fill as u32) << 29 | (shift / 16) << 21 | u32::from(part) << 5 | d
        }
        Op::Load(access) => 1 << 22 | transfer(access, a, [d, second_result])?,
        Op::Store(access) => transfer(access, a, [b, c])?,
        Op::Return => 0xd65f_03c0,
    })
}

fn transfer(access: Access, base: u32, [first, second]: [u32; 2]) -> Option<u32> {
    let Access { offset, bytes } = access;
    let form: u32 = match bytes {
        Access::PAIR => 0xa900_0000 | (offset / 8) << 15 | second << 10,
        _ => 0x3900_0000 | bytes.ilog2() << 30 | (offset / bytes) << 10,
    };
    access.is_near().then_some(form | base << 5 | first)
}

/// `cs` or `cc`.
fn condition(sign: Sign) -> u32 {
    match sign {
        Sign::Plus => 0b0010,
        Sign::Minus => 0b0011,
    }
}

fn number(register: Register) -> u32 {
    match register {
        Register::X(number) => number.into(),
        Register::Zero | Register::Stack => 31,
    }
}
