//! Whether a machine can run a program as it stands.

use fiatgen_ir::{Assign, Interval, Op, Operand, Program};
use fiatgen_targets::Target;

use crate::Error;

/// Finds the first statement that runs and that `target` has no form for.
pub(crate) fn check(program: &Program, target: &Target) -> Result<(), Error> {
    for assign in program.executed() {
        let widest: u32 = target.widest_bits;
        let constants = assign
            .args
            .iter()
            .filter_map(Operand::constant)
            .map(|x| Interval::point(x.clone()).narrowest_type());
        let results = assign.results.iter().map(|id| program.ranges[id.index()].narrowest_type());
        if let Some(needed) = results.chain(constants).map(|ty| ty.bits).find(|&bits| bits > widest)
        {
            return Err(Error::TooWide { needed, widest, span: assign.span });
        }
        if let Some(reason) = objection(program, assign, target) {
            return Err(Error::Unsupported {
                operation: assign.op.to_string(),
                reason,
                span: assign.span,
            });
        }
    }
    Ok(())
}

fn objection(program: &Program, assign: &Assign, target: &Target) -> Option<&'static str> {
    let fit =
        |args: &[Operand], bits: u32| args.iter().all(|arg| program.range(arg).fits_unsigned(bits));
    let takes_bit: bool = matches!(assign.op, Op::Select | Op::AddCarry(_) | Op::SubBorrow(_));
    match assign.op {
        Op::Weighted(_) | Op::Signed(_) => Some("it is only for assertions"),
        _ if takes_bit && !fit(&assign.args[..1], 1) => Some("its first operand must be 0 or 1"),
        Op::ShrDouble { width, shift } if shift == 0 || shift >= width => {
            Some("it must shift by less than a word, and not by 0")
        }
        Op::AddCarry(width)
        | Op::SubBorrow(width)
        | Op::MulSplit(width)
        | Op::MulLow(width)
        | Op::MulHigh(width)
        | Op::ShrDouble { width, .. } => match () {
            () if width != target.register_bits => {
                Some("its width must be at most that of a register")
            }
            () if !fit(&assign.args, width) => Some("its operands must be unsigned words"),
            () => None,
        },
        _ => None,
    }
}
