//! Runs a flat program through the engine again, with other rules.

use fiatgen_ir::{Arena, Assign, Int, Interval, Op, Operand, Prim, Program, Stmt};
use fiatgen_rewrite::{Engine, RuleSet, Value};

use crate::Problem;

/// Rewrites the code that runs. Ghost code is rebuilt as it is, on the new values.
pub fn replay(program: &Program, rules: &RuleSet<'_>) -> Result<Program, Problem> {
    let arena: Arena = Arena::default();
    let mut engine: Engine<'_> = crate::engine(&arena, rules);
    let mut values: Vec<Value<'_>> = vec![Value::UNIT; program.ranges.len()];
    for id in program.inputs.iter().flatten() {
        values[id.index()] = engine.input("input", Some(&program.ranges[id.index()]));
    }
    let (live, used): (Vec<bool>, Vec<bool>) = (program.live(), used_values(program));
    for stmt in &program.body {
        match stmt {
            Stmt::Assert(left, right, span) => {
                let fact: Value<'_> = engine.call_prim(
                    Prim::Assert,
                    &[read(&values, left), read(&values, right)],
                    *span,
                    false,
                )?;
                engine.share(fact, "_");
            }
            Stmt::Assign(assign) => {
                // Ghost code that takes a part of a split value must get the part that runs.
                let rewriting: bool =
                    assign.is_live(&live) || matches!(assign.op, Op::And | Op::Shr(_));
                let (prim, args) = call(&arena, program, assign, &values);
                let result: Value<'_> = engine.call_prim(prim, &args, assign.span, rewriting)?;
                match assign.results[..] {
                    // Left without a name, so that later rules can see how it is made.
                    [id] => values[id.index()] = result,
                    // Shown as a projection, so that a rule can spare the other half.
                    [low, high] if has_unused_half(assign, &used) => {
                        let (half, id) =
                            if used[low.index()] { (Prim::Fst, low) } else { (Prim::Snd, high) };
                        values[id.index()] =
                            engine.call_prim(half, &[result], assign.span, true)?;
                    }
                    _ => {
                        for (id, half) in assign
                            .results
                            .iter()
                            .zip(engine.unpack(result, ["low", "high"].into_iter()))
                        {
                            values[id.index()] = half;
                        }
                    }
                }
            }
        }
    }
    let inputs: Vec<Vec<Value<'_>>> = program
        .inputs
        .iter()
        .map(|ids| ids.iter().map(|id| values[id.index()]).collect())
        .collect();
    let outputs: Vec<Vec<Value<'_>>> = program
        .outputs
        .iter()
        .map(|limbs| limbs.iter().map(|limb| read(&values, limb)).collect())
        .collect();
    crate::flatten(engine.residual(), &inputs, &outputs)
}

/// Whether some product has a half that nothing reads, not even an assertion.
pub fn has_unused_halves(program: &Program) -> bool {
    let used: Vec<bool> = used_values(program);
    program.assignments().any(|assign| has_unused_half(assign, &used))
}

fn has_unused_half(assign: &Assign, used: &[bool]) -> bool {
    matches!(assign.op, Op::MulSplit(_)) && assign.results.iter().any(|id| !used[id.index()])
}

fn used_values(program: &Program) -> Vec<bool> {
    let mut used: Vec<bool> = vec![false; program.ranges.len()];
    let mut mark =
        |operand: &Operand| operand.value().into_iter().for_each(|id| used[id.index()] = true);
    program.outputs.iter().flatten().for_each(&mut mark);
    for stmt in &program.body {
        match stmt {
            Stmt::Assign(assign) => assign.args.iter().for_each(&mut mark),
            Stmt::Assert(left, right, _) => [left, right].into_iter().for_each(&mut mark),
        }
    }
    used
}

fn read<'a>(values: &[Value<'a>], operand: &'a Operand) -> Value<'a> {
    match operand {
        Operand::Value(id) => values[id.index()],
        Operand::Const(x) => Value::Int(x),
    }
}

/// A statement as a primitive and its arguments.
fn call<'a>(
    arena: &'a Arena,
    program: &'a Program,
    assign: &'a Assign,
    values: &[Value<'a>],
) -> (Prim, Vec<Value<'a>>) {
    let count = |bits: u32| Value::Int(arena.int(Int::from(bits)));
    let operands = assign.args.iter().map(|arg| read(values, arg));
    let (prim, before, after) = assign.op.primitive();
    let args: Vec<Value<'a>> = match &assign.op {
        Op::Copy => {
            let Interval { lo, hi } = &program.ranges[assign.results[0].index()];
            [Value::Int(lo), Value::Int(hi)].into_iter().chain(operands).collect()
        }
        Op::Comment(text) => [Value::Str(text)].into_iter().chain(operands).collect(),
        Op::Weighted(shifts) => {
            let terms: Vec<Value<'a>> = shifts
                .iter()
                .zip(operands)
                .map(|(&k, x)| Value::Tuple(arena.alloc([count(k), x])))
                .collect();
            vec![Value::list(arena, &terms, Value::Nil)]
        }
        _ => before.map(count).into_iter().chain(operands).chain(after.map(count)).collect(),
    };
    (prim, args)
}
