//! The constants that fit in an instruction, and the instructions that build the rest.

use crate::instruction::{Bitwise, Fill, Op, Second};

/// The fields `sh:imm12` of an addition or a subtraction.
pub fn arithmetic(constant: u64) -> Option<u32> {
    match constant {
        ..0x1000 => Some(constant as u32),
        _ if constant & !0xff_f000 == 0 => Some(1 << 12 | constant as u32 >> 12),
        _ => None,
    }
}

/// The fields `N:immr:imms` of a bitwise instruction, which takes a repeated, rotated run of ones.
pub fn bitwise(constant: u64) -> Option<u32> {
    let period: u32 =
        [2, 4, 8, 16, 32, 64].into_iter().find(|&k| constant.rotate_right(k) == constant)?;
    let run_starts: u64 = constant & !constant.rotate_left(1);
    if run_starts.count_ones() != 64 / period {
        return None;
    }
    let start: u32 = run_starts.trailing_zeros();
    let length: u32 = constant.rotate_right(start).trailing_ones();
    let size_and_length: u32 = (2 * period).wrapping_neg() & 63 | (length - 1);
    Some((period / 64) << 12 | ((period - start) % period) << 6 | size_and_length)
}

/// One to four operations that read nothing and leave the constant in one register.
pub fn build(constant: u64) -> Vec<Op> {
    let parts_other_than = |filler: u16| -> Vec<(u16, u32)> {
        let parts = [0, 16, 32, 48].map(|shift: u32| ((constant >> shift) as u16, shift));
        parts.into_iter().filter(|&(part, _)| part != filler).collect()
    };
    let (over_zeros, over_ones) = (parts_other_than(0), parts_other_than(0xffff));
    let (fill, filler, parts) = if over_ones.len() < over_zeros.len() {
        (Fill::Ones, 0xffff, over_ones)
    } else {
        (Fill::Zeros, 0, over_zeros)
    };
    if parts.len() > 1 && bitwise(constant).is_some() {
        return vec![Op::Bitwise(Bitwise::Or, Second::Immediate(constant))];
    }
    let (first, shift): (u16, u32) = parts.first().copied().unwrap_or((filler, 0));
    let rest = parts.iter().skip(1).map(|&(part, shift)| Op::MoveWide(Fill::Keep, part, shift));
    [Op::MoveWide(fill, first ^ filler, shift)].into_iter().chain(rest).collect()
}
