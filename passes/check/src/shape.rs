//! What a backend takes for granted, checked on the ranges that the program claims.

use fiatgen_ir::{Assign, Interval, Op, Operand, Program, Stmt, ValueId};

use crate::{Unproved, Widths, require};

/// No width or shift is larger than this.
pub(crate) const MAX_SHIFT: u32 = 1 << 16;

/// Checks that each value is assigned once and before its use, and that what runs fits the machine.
pub(crate) fn check(program: &Program, widths: Widths) -> Result<(), Unproved> {
    require(is_single_assignment(program), None, || {
        "each value is assigned once, before its use".to_owned()
    })?;
    for assign in program.assignments() {
        require(is_well_formed(assign), Some(assign.span), || {
            format!("`{assign}` is well formed")
        })?;
    }
    for assign in program.executed() {
        require(fits_machine(program, assign, widths), Some(assign.span), || {
            format!("`{assign}` fits the machine")
        })?;
    }
    Ok(())
}

fn is_single_assignment(program: &Program) -> bool {
    let mut assigned: Vec<bool> = vec![false; program.ranges.len()];
    let assign = |assigned: &mut [bool], ids: &[ValueId]| {
        ids.iter().all(|id| {
            assigned.get_mut(id.index()).is_some_and(|seen| !std::mem::replace(seen, true))
        })
    };
    let has = |assigned: &[bool], operand: &Operand| {
        operand.value().is_none_or(|id| assigned.get(id.index()) == Some(&true))
    };
    program.inputs.iter().all(|ids| assign(&mut assigned, ids))
        && program.body.iter().all(|stmt| match stmt {
            Stmt::Assign(a) => {
                a.args.iter().all(|arg| has(&assigned, arg)) && assign(&mut assigned, &a.results)
            }
            Stmt::Assert(left, right, _) => has(&assigned, left) && has(&assigned, right),
        })
        && program.outputs.iter().flatten().all(|limb| has(&assigned, limb))
}

fn is_well_formed(assign: &Assign) -> bool {
    let (operands, results): (usize, usize) = match &assign.op {
        Op::Copy | Op::Barrier | Op::Comment(_) | Op::Shl(_) | Op::Shr(_) | Op::Signed(1..) => {
            (1, 1)
        }
        Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor => (2, 1),
        Op::MulLow(_) | Op::MulHigh(_) | Op::ShrDouble { .. } => (2, 1),
        Op::MulSplit(_) => (2, 2),
        Op::Select => (3, 1),
        Op::AddCarry(_) | Op::SubBorrow(_) => (3, 2),
        Op::Weighted(shifts) if shifts.iter().all(|&k| k <= MAX_SHIFT) => (shifts.len(), 1),
        Op::Weighted(_) | Op::Signed(0) => return false,
    };
    let (_, width, shift) = assign.op.primitive();
    (assign.args.len(), assign.results.len()) == (operands, results)
        && width.max(shift) <= Some(MAX_SHIFT)
}

fn fits_machine(program: &Program, assign: &Assign, widths: Widths) -> bool {
    let ranges: Vec<Interval> = assign.args.iter().map(|arg| program.range(arg)).collect();
    let results = assign.results.iter().map(|id| &program.ranges[id.index()]);
    let on_words =
        |w: u32| w == widths.register_bits && ranges.iter().all(|range| range.fits_unsigned(w));
    ranges.iter().chain(results).all(|range| range.narrowest_type().bits <= widths.widest_bits)
        && match assign.op {
            Op::Add
            | Op::Sub
            | Op::Mul
            | Op::And
            | Op::Or
            | Op::Xor
            | Op::Copy
            | Op::Barrier
            | Op::Comment(_)
            | Op::Shl(_)
            | Op::Shr(_) => true,
            Op::Select => ranges[0].fits_unsigned(1),
            Op::AddCarry(w) | Op::SubBorrow(w) => ranges[0].fits_unsigned(1) && on_words(w),
            Op::MulSplit(w) | Op::MulLow(w) | Op::MulHigh(w) => on_words(w),
            Op::ShrDouble { width, shift } => 0 < shift && shift < width && on_words(width),
            Op::Signed(_) | Op::Weighted(_) => false,
        }
}
