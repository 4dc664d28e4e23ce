//! Runs a program on symbols.

use fiatgen_ir::{Interval, MAX_INT_BITS, Op, Operand, Program, Span, Stmt, ValueId};
use smallvec::SmallVec;

use crate::{Lemmas, Symbol, Symbols, Unproved, range, require};

/// The outputs, once every assertion is proved and every value is shown to stay in its range.
pub(crate) fn run(
    symbols: &mut Symbols,
    lemmas: &mut Lemmas,
    program: &Program,
    inputs: &[Vec<Symbol>],
) -> Result<Vec<Vec<Symbol>>, Unproved> {
    let mut values: Vec<Option<(Symbol, Option<Span>)>> = vec![None; program.ranges.len()];
    for (id, &symbol) in program.inputs.iter().flatten().zip(inputs.iter().flatten()) {
        values[id.index()] = Some((symbol, None));
    }
    let read =
        |symbols: &mut Symbols, values: &[Option<(Symbol, _)>], operand: &Operand| match operand {
            Operand::Value(id) => {
                values[id.index()].expect("the shape of the program was checked").0
            }
            Operand::Const(x) => symbols.constant(x.clone()),
        };
    // The library's own assertions can also have one value on both sides, but never a sum.
    let mut is_sum: Vec<bool> = vec![false; program.ranges.len()];
    for assign in program.assignments() {
        is_sum[assign.results[0].index()] = matches!(assign.op, Op::Add | Op::Sub);
    }
    for stmt in &program.body {
        match stmt {
            Stmt::Assign(assign) => {
                let args: SmallVec<[Symbol; 4]> =
                    assign.args.iter().map(|arg| read(symbols, &values, arg)).collect();
                for (id, symbol) in assign.results.iter().zip(symbols.apply(&assign.op, &args)) {
                    // Each squaring doubles the length of a range.
                    let bits: u32 = range::magnitude_bits(symbols.range(symbol));
                    require(bits <= MAX_INT_BITS, Some(assign.span), || {
                        format!("{id} has at most {MAX_INT_BITS} bits")
                    })?;
                    values[id.index()] = Some((symbol, Some(assign.span)));
                }
            }
            Stmt::Assert(left @ Operand::Value(id), right, _)
                if left == right && is_sum[id.index()] =>
            {
                let offered: Symbol = read(symbols, &values, left);
                lemmas.offer(symbols, offered);
            }
            Stmt::Assert(left, right, span) => {
                let (a, b): (Symbol, Symbol) =
                    (read(symbols, &values, left), read(symbols, &values, right));
                require(symbols.prove_equal(a, b), Some(*span), || {
                    format!("the assertion {left} == {right} holds")
                })?;
            }
        }
    }
    // Operations mean what they do on unbounded integers, so nothing above relied on the ranges.
    for (id, (value, claimed)) in (0..).map(ValueId).zip(values.iter().zip(&program.ranges)) {
        if let Some((symbol, span)) = *value {
            let known: &Interval = symbols.range(symbol);
            require(known.is_within(claimed), span, || {
                format!("{id} stays in {claimed}; it is known to be in {known}")
            })?;
        }
    }
    Ok(program
        .outputs
        .iter()
        .map(|limbs| limbs.iter().map(|limb| read(symbols, &values, limb)).collect())
        .collect())
}
